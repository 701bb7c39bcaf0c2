// The standard headers, for when there is no compiler to ask. Functions are in `types/library.h`.
//
// Each section names its headers, and the further macros that a real one may define, as a regular expression.
// Any header may define the names that C reserves. `__oasis_unknown_X` is a value in which libraries differ.

// <assert.h> may define assert_perror
#define assert assert
#define static_assert _Static_assert

// <stdbool.h> may define _
#define bool _Bool
#define true 1
#define false 0
#define __bool_true_false_are_defined 1

// <stdnoreturn.h> may define _
#define noreturn _Noreturn

// <stdalign.h> may define _
#define alignas _Alignas
#define alignof _Alignof

// <iso646.h> may define _
#define and &&
#define or ||
#define not !
#define xor ^
#define compl ~
#define bitand &
#define bitor |
#define not_eq !=
#define and_eq &=
#define or_eq |=
#define xor_eq ^=

// <stddef.h> may define unreachable
typedef __SIZE_TYPE__ size_t;
typedef __PTRDIFF_TYPE__ ptrdiff_t;
typedef __WCHAR_TYPE__ wchar_t;
#define NULL ((void *)0)
#define offsetof(type, member) __builtin_offsetof(type, member)

// <stdarg.h> may define _
typedef __builtin_va_list va_list;
#define va_start __builtin_va_start
#define va_arg __builtin_va_arg
#define va_copy __builtin_va_copy
#define va_end __builtin_va_end

// <limits.h> may define \w+_(MAX|MIN|BIT|WIDTH)|MAX_(CANON|INPUT)|PIPE_BUF|PTHREAD_\w+|PAGE_?SIZE|NZERO|NL_\w+
#define CHAR_BIT 8
#define SCHAR_MAX 127
#define SCHAR_MIN (-128)
#define UCHAR_MAX 255
#ifdef __CHAR_UNSIGNED__
#define CHAR_MAX 255
#define CHAR_MIN 0
#else
#define CHAR_MAX 127
#define CHAR_MIN (-128)
#endif
#define SHRT_MAX __SHRT_MAX__
#define SHRT_MIN (-__SHRT_MAX__ - 1)
#define USHRT_MAX __UINT16_MAX__
#define INT_MAX __INT_MAX__
#define INT_MIN (-__INT_MAX__ - 1)
#define UINT_MAX (__INT_MAX__ * 2U + 1U)
#define LONG_MAX __LONG_MAX__
#define LONG_MIN (-__LONG_MAX__ - 1)
#define ULONG_MAX (__LONG_MAX__ * 2UL + 1UL)
#define LLONG_MAX __LONG_LONG_MAX__
#define LLONG_MIN (-__LONG_LONG_MAX__ - 1)
#define ULLONG_MAX (__LONG_LONG_MAX__ * 2ULL + 1ULL)
#define MB_LEN_MAX __oasis_unknown_MB_LEN_MAX
#ifdef __linux__
#define PATH_MAX 4096
#define NAME_MAX 255
#define SSIZE_MAX __PTRDIFF_MAX__
#endif

// <stdint.h> may define (U?INT\w*|SIZE|PTRDIFF|SIG_ATOMIC|WCHAR|WINT)_(MAX|MIN|WIDTH)
typedef __INT64_TYPE__ int64_t;
typedef __UINT64_TYPE__ uint64_t;
#define INT8_MAX 127
#define INT8_MIN (-128)
#define UINT8_MAX 255
#define INT16_MAX 32767
#define INT16_MIN (-32767 - 1)
#define UINT16_MAX __UINT16_MAX__
#define INT32_MAX __INT32_MAX__
#define INT32_MIN (-__INT32_MAX__ - 1)
#define UINT32_MAX __UINT32_MAX__
#define INT64_MAX __INT64_MAX__
#define INT64_MIN (-__INT64_MAX__ - 1)
#define UINT64_MAX __UINT64_MAX__
#define INTMAX_MAX __INTMAX_MAX__
#define INTMAX_MIN (-__INTMAX_MAX__ - 1)
#define UINTMAX_MAX __UINTMAX_MAX__
#define INTPTR_MAX __INTPTR_MAX__
#define INTPTR_MIN (-__INTPTR_MAX__ - 1)
#define UINTPTR_MAX __UINTPTR_MAX__
#define PTRDIFF_MAX __PTRDIFF_MAX__
#define PTRDIFF_MIN (-__PTRDIFF_MAX__ - 1)
#define SIZE_MAX __SIZE_MAX__
#define INT8_C(n) n
#define UINT8_C(n) n
#define INT16_C(n) n
#define UINT16_C(n) (n + 0 * __UINT16_MAX__)
#define INT32_C(n) (n + 0 * __INT32_MAX__)
#define UINT32_C(n) (n##U + 0 * __UINT32_MAX__)
#define INT64_C(n) (n + 0 * __INT64_MAX__)
#define UINT64_C(n) (n##U + 0 * __UINT64_MAX__)
#define INTMAX_C(n) (n + 0 * __INTMAX_MAX__)
#define UINTMAX_C(n) (n##U + 0 * __UINTMAX_MAX__)

// <inttypes.h> may define (PRI|SCN)\w+|[a-z]\w*
#include <stdint.h>

// <stdio.h> may define [a-z]\w*|[LP]_\w+|SEEK_\w+|(FOPEN|TMP)_MAX|RENAME_\w+
#define NULL ((void *)0)
typedef struct __file FILE;
extern FILE *stdin, *stdout, *stderr;
#define EOF (-1)
#define SEEK_SET 0
#define SEEK_CUR 1
#define SEEK_END 2
#define BUFSIZ __oasis_unknown_BUFSIZ
#define FILENAME_MAX __oasis_unknown_FILENAME_MAX

// <stdlib.h> may define [a-z]\w*|\w+_ENDIAN|BYTE_ORDER|FD_\w+|NFDBITS|MB_CUR_MAX|W(IF|NO|STOP|EXIT|TERM|UNTR|CONT|CORE)\w+
#define NULL ((void *)0)
#define EXIT_SUCCESS 0
#define EXIT_FAILURE 1
#if defined __linux__ || defined __APPLE__
#define RAND_MAX 2147483647
#elif defined _WIN32 || __SIZEOF_INT__ == 2
#define RAND_MAX 32767
#else
#define RAND_MAX __oasis_unknown_RAND_MAX
#endif

// <ctype.h> <setjmp.h> may define [a-z]\w*|NULL

// <string.h> <wchar.h> may define [a-z]\w*|WCHAR_(MAX|MIN)|WEOF
#define NULL ((void *)0)

// <errno.h> may define E[A-Z0-9]+
#define errno errno
#ifdef __linux__
#define EPERM 1
#define ENOENT 2
#define EINTR 4
#define EIO 5
#define EAGAIN 11
#define ENOMEM 12
#define EINVAL 22
#define EDOM 33
#define ERANGE 34
#endif

// <math.h> may define [a-z]\w*|(FP|M|MATH)_\w+|HUGE\w*|INFINITY|S?NAN\w*|MAXFLOAT

// <float.h> may define (FLT|DBL|LDBL|DECIMAL)_\w+

// <complex.h> may define [a-z]\w*|I|CMPLX\w*
#define complex _Complex

// <time.h> may define [a-z]\w*|(CLOCKS?|TIMER?|CLK|ADJ|MOD|STA)_\w+
#define NULL ((void *)0)
#ifdef __LP64__
typedef long time_t;
#endif

// <unistd.h> may define .*
#define NULL ((void *)0)
#define STDIN_FILENO 0
#define STDOUT_FILENO 1
#define STDERR_FILENO 2
#if defined __linux__ || defined __APPLE__
ssize_t read(int, void *, size_t);
ssize_t write(int, const void *, size_t);
int close(int);
unsigned sleep(unsigned);
#endif

// <sys/param.h> may define .*
#include <limits.h>
#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))
#define howmany(x, y) (((x) + ((y) - 1)) / (y))
#define roundup(x, y) (howmany(x, y) * (y))
