// What the C library's functions do to the program's own variables, and the ranges of their results.
//
// A paragraph is a contract and the prototypes that have it, one a line. `int {f g}(int);` stands for two.
// `__state` is what only the library can name. A `FILE *` is `struct __file *`, and a pointer to any other
// struct is `void *`. An `assigns` may speak of the result.
// Beyond its contract, a result is approximated, unless it is an `input`. With `into`
// it points into the first argument, or else `*end` does. A buffer that no `requires` names stays unchecked.
// `intrinsics.py` has all of allocation, copying, `strlen`, `strcmp` and `memchr`, and `texts.py` has what
// `fgets` and `sprintf` write. `streams.py` opens, checks and closes streams.
// A function that is not here, or that has no `assigns`, may change all that other files can reach.

// ISO C and the compilers reserve these names, so they need no declaration.

void {exit _Exit quick_exit thrd_exit}(int) __attribute__((noreturn));
void {abort __builtin_unreachable __builtin_trap}(void) __attribute__((noreturn));
void {longjmp _longjmp __builtin_longjmp}(void *, int) __attribute__((noreturn));
void _exit(int) __attribute__((noreturn));
int {setjmp _setjmp __builtin_setjmp}(void *) __attribute__((returns_twice));
int __sigsetjmp(void *, int) __attribute__((returns_twice));

/*@ assigns __state; ensures 0 <= \result <= RAND_MAX; */
int rand(void) __attribute__((input));

/*@ assigns __state; ensures -1 <= \result <= UCHAR_MAX; */
int getchar(void) __attribute__((input));
int {getc fgetc}(struct __file *) __attribute__((input));

/*@ assigns \nothing; ensures c == 0 ==> \result == 0; */
int {isalnum isalpha isblank isdigit isgraph islower isprint ispunct isspace isupper isxdigit}(int c);

/*@ assigns \nothing; */
int iscntrl(int);
int {tolower toupper abs}(int);
long labs(long);
long long llabs(long long);
intmax_t imaxabs(intmax_t);
struct __div div(int, int);
struct __ldiv ldiv(long, long);
struct __lldiv lldiv(long long, long long);
struct __imaxdiv imaxdiv(intmax_t, intmax_t);
double difftime(long, long);
double {fabs floor ceil round trunc}(double);
float {fabsf floorf ceilf roundf truncf}(float);
double {fmin fmax copysign}(double, double);
float {fminf fmaxf copysignf}(float, float);
double {__builtin_huge_val __builtin_inf}(void);
float {__builtin_huge_valf __builtin_inff}(void);
long double {__builtin_huge_vall __builtin_infl}(void);
double __builtin_nan(const char *);
float __builtin_nanf(const char *);
uint16_t __builtin_bswap16(uint16_t);
uint32_t __builtin_bswap32(uint32_t);
uint64_t __builtin_bswap64(uint64_t);
void __builtin_prefetch(const void *, ...);
void *__builtin_alloca(size_t);

/*@ assigns \nothing; ensures 0 <= \result <= 8 * sizeof(int); */
int {__builtin_popcount __builtin_ffs}(unsigned);

/*@ assigns \nothing; ensures 0 <= \result <= 64; */
int {__builtin_popcountl __builtin_ffsl}(unsigned long);
int {__builtin_popcountll __builtin_ffsll}(unsigned long long);

/*@ assigns \nothing; */
int {__builtin_clz __builtin_ctz __builtin_parity}(unsigned);
int {__builtin_clzl __builtin_ctzl __builtin_parityl}(unsigned long);
int {__builtin_clzll __builtin_ctzll __builtin_parityll}(unsigned long long);

/*@ assigns \nothing; ensures \result <= (sizeof(size_t) < 8 ? SIZE_MAX - 1 : PTRDIFF_MAX); */
size_t strlen(const char *);
size_t wcslen(const void *);

/*@ requires valid_read_string(s) && valid_read_string(t); assigns \nothing; ensures \result <= strlen(s); */
size_t {strspn strcspn}(const char *s, const char *t);

/*@ assigns ((char *)to)[0 .. n - 1]; */
void *memset(void *to, int, size_t n);
void *{memcpy memmove}(void *to, const void *, size_t n);
char *strncpy(char *to, const char *, size_t n);

/*@ assigns to[..]; */
char *{strcpy strcat}(char *to, const char *);
char *strncat(char *to, const char *, size_t);

/*@ requires \valid(to); assigns *to; */
double frexp(double, int *to);
double modf(double, double *to);

/*@ assigns __state; */
double {sin cos tan asin acos atan sinh cosh tanh exp exp2 expm1 log log2 log10 log1p sqrt cbrt rint}(double);
float {sinf cosf tanf asinf acosf atanf sinhf coshf tanhf expf exp2f logf log2f log10f sqrtf cbrtf rintf}(float);
double {erf erfc tgamma}(double);
double {atan2 pow hypot fmod}(double, double);
float {atan2f powf hypotf fmodf}(float, float);
double fma(double, double, double);
double ldexp(double, int);
float ldexpf(float, int);
long {lround lrint}(double);
long long {llround llrint}(double);
void *malloc(size_t);
void *{calloc aligned_alloc}(size_t, size_t);
void *realloc(void *, size_t);
void free(void *);
void srand(unsigned);
char *strdup(const char *);
char *strndup(const char *, size_t);
char *strerror(int);
long clock(void);
void *tmpfile(void);
int putchar(int);
int {putc fputc ungetc}(int, struct __file *);
int {fflush fclose feof ferror}(struct __file *);
int fseek(struct __file *, long, int);
long ftell(struct __file *);
void {rewind clearerr}(struct __file *);
int printf(const char *, ...) __attribute__((format(printf, 1, 2)));
int fprintf(struct __file *, const char *, ...) __attribute__((format(printf, 2, 3)));
int vprintf(const char *, void *) __attribute__((format(printf, 1, 0)));
int vfprintf(struct __file *, const char *, void *) __attribute__((format(printf, 2, 0)));
int scanf(const char *, ...) __attribute__((input, format(scanf, 1, 2)));
int fscanf(struct __file *, const char *, ...) __attribute__((input, format(scanf, 2, 3)));

/*@ requires valid_read_string(s); assigns __state; */
int {puts remove}(const char *s);
int fputs(const char *s, struct __file *);
char *getenv(const char *s);
int sscanf(const char *s, const char *, ...) __attribute__((format(scanf, 2, 3)));
int atoi(const char *s);
long atol(const char *s);
long long atoll(const char *s);
double atof(const char *s);

/*@ requires valid_read_string(s) && valid_read_string(t); assigns __state; */
void *fopen(const char *s, const char *t);
int rename(const char *s, const char *t);

/*@ requires s != \null ==> valid_read_string(s); assigns __state; */
void perror(const char *s);

/*@ requires \valid(to); assigns __state; */
int sprintf(char *to, const char *, ...) __attribute__((format(printf, 2, 3)));
int vsprintf(char *to, const char *, void *) __attribute__((format(printf, 2, 0)));

/*@ requires n > 0 ==> \valid(to); assigns __state; */
int snprintf(char *to, size_t n, const char *, ...) __attribute__((format(printf, 3, 4)));
int vsnprintf(char *to, size_t n, const char *, void *) __attribute__((format(printf, 3, 0)));

/*@ assigns __state, ((char *)to)[..]; */
char *gets(char *to);
long long mktime(void *to);

/*@ requires \valid(to + (0 .. n - 1)) && valid_read_string(s); assigns __state, to[0 .. n - 1];
    ensures \result == 0 || \result < n && strlen(to) == \result; */
size_t strftime(char *to, size_t n, const char *s, const void *);

/*@ requires \valid(to + (0 .. n - 1)) && valid_read_string(s); assigns __state, to[0 .. n - 1];
    ensures \result < n ==> strlen(to) == \result; */
size_t strxfrm(char *to, const char *s, size_t n);

/*@ requires valid_read_string(s) && (end != \null ==> \valid(end)); assigns __state;
    ensures end != \null ==> s <= *end <= s + strlen(s); */
long strtol(const char *s, char **end, int) __attribute__((into));
long long strtoll(const char *s, char **end, int) __attribute__((into));
unsigned long strtoul(const char *s, char **end, int) __attribute__((into));
unsigned long long strtoull(const char *s, char **end, int) __attribute__((into));
double strtod(const char *s, char **end) __attribute__((into));
float strtof(const char *s, char **end) __attribute__((into));
long double strtold(const char *s, char **end) __attribute__((into));

/*@ requires to != \null ==> \valid(to); assigns __state, ((char *)to)[0 .. 7]; */
long long time(long *to);

/*@ requires (s != \null ==> valid_string(s)) && valid_read_string(t); */
char *strtok(char *s, const char *t);

/*@ requires \valid((char *)all + (0 .. n * size - 1)); */
void qsort(void *all, size_t n, size_t size, int (*)(const void *, const void *));

/*@ requires valid_read_string(a) && valid_read_string(b); assigns \nothing; */
int {strcmp strcoll}(const char *a, const char *b);

/*@ requires \valid_read((char *)a + (0 .. n - 1)) && \valid_read((char *)b + (0 .. n - 1)); assigns \nothing; */
int memcmp(const void *a, const void *b, size_t n);

/*@ requires \valid_read(a + (0 .. (strlen(a) < n ? strlen(a) : n - 1)))
          && \valid_read(b + (0 .. (strlen(b) < n ? strlen(b) : n - 1))); assigns \nothing;
    ensures \result == 0 ==> strlen(a) == strlen(b) || n <= strlen(a) && n <= strlen(b); */
int strncmp(const char *a, const char *b, size_t n);

/*@ assigns \nothing; */
void *memchr(const void *, int, size_t);

/*@ requires valid_read_string(s); assigns \nothing;
    ensures \result == \null ? (char)c != 0 : s <= \result <= s + strlen(s) && *\result == (char)c; */
char *{strchr strrchr}(const char *s, int c) __attribute__((into));

/*@ requires valid_read_string(s) && valid_read_string(t); assigns \nothing;
    ensures \result == \null || s <= \result <= s + strlen(s) - strlen(t); */
char *strstr(const char *s, const char *t) __attribute__((into));

/*@ requires valid_read_string(s) && valid_read_string(t); assigns \nothing;
    ensures \result == \null || s <= \result < s + strlen(s); */
char *strpbrk(const char *s, const char *t) __attribute__((into));

/*@ requires \valid(to + (0 .. n - 1)); assigns __state; */
char *fgets(char *to, int n, struct __file *) __attribute__((input, into));

/*@ requires \valid((char *)to + (0 .. size * n - 1));
    assigns __state, ((char *)to)[0 .. (\result < n ? size * \result + size - 2 : size * n - 1)];
    ensures \result <= n && (size == 0 ==> \result == 0); */
size_t fread(void *to, size_t size, size_t n, struct __file *) __attribute__((input));

/*@ requires \valid_read((char *)from + (0 .. size * n - 1)); assigns __state; ensures \result <= n; */
size_t fwrite(const void *from, size_t size, size_t n, struct __file *);

// POSIX and GNU: a program may have a function of its own by one of these names. 0x20 is `MSG_TRUNC`.

void {pthread_exit}(void *) __attribute__((noreturn));
void siglongjmp(void *, int) __attribute__((noreturn));
void {err errx}(int, const char *, ...) __attribute__((noreturn));
int sigsetjmp(void *, int) __attribute__((returns_twice));
int vfork(void) __attribute__((returns_twice));
int getcontext(void *) __attribute__((returns_twice));

/*@ assigns __state; ensures 0 <= \result <= 2147483647; */
long {random lrand48}(void) __attribute__((input));

/*@ assigns \nothing; */
int isascii(int);
size_t strnlen(const char *, size_t);
uint32_t {htonl ntohl}(uint32_t);
uint16_t {htons ntohs}(uint16_t);
void *alloca(size_t);

/*@ requires valid_read_string(a) && valid_read_string(b); assigns \nothing; */
int strcasecmp(const char *a, const char *b);

/*@ requires \valid_read(a + (0 .. (strlen(a) < n ? strlen(a) : n - 1)))
          && \valid_read(b + (0 .. (strlen(b) < n ? strlen(b) : n - 1))); assigns \nothing; */
int strncasecmp(const char *a, const char *b, size_t n);

/*@ assigns ((char *)to)[..]; */
char *stpcpy(char *to, const char *);
void *mempcpy(void *to, const void *, size_t);
void bzero(void *to, size_t);

/*@ requires valid_read_string(s); assigns __state; */
int open(const char *s, int, ...);
int {unlink chdir rmdir}(const char *s);
int access(const char *s, int);
void *fdopen(int, const char *s);

/*@ requires valid_read_string(s) && valid_read_string(t); assigns __state; */
void *popen(const char *s, const char *t);

/*@ assigns __state; */
int {close isatty}(int);
int {fileno pclose}(struct __file *);
long lseek(int, long, int);
unsigned sleep(unsigned);
int usleep(unsigned);
void srandom(unsigned);
void srand48(long);
double drand48(void);
int dprintf(int, const char *, ...) __attribute__((format(printf, 2, 3)));

/*@ requires \valid(to); assigns __state, *to; */
int asprintf(char **to, const char *, ...) __attribute__((format(printf, 2, 3)));

/*@ requires \valid((char *)to + (0 .. n - 1)); assigns __state, ((char *)to)[0 .. \result - 1];
    ensures -1 <= \result <= n; */
ssize_t read(int, void *to, size_t n) __attribute__((input));
ssize_t pread(int, void *to, size_t n, long) __attribute__((input));

/*@ requires \valid((char *)to + (0 .. n - 1));
    assigns __state, ((char *)to)[0 .. (\result < n ? \result : n) - 1];
    ensures -1 <= \result && ((flags & 0x20) == 0 ==> \result <= n); */
ssize_t recv(int, void *to, size_t n, int flags) __attribute__((input));

/*@ requires \valid_read((char *)from + (0 .. n - 1)); assigns __state; ensures -1 <= \result <= n; */
ssize_t write(int, const void *from, size_t n);
ssize_t pwrite(int, const void *from, size_t n, long);
ssize_t send(int, const void *from, size_t n, int);

/*@ requires valid_read_string(s) && \valid(to + (0 .. n - 1)); assigns __state, to[0 .. \result - 1];
    ensures -1 <= \result <= n; */
ssize_t readlink(const char *s, char *to, size_t n);
