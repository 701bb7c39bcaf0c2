/* What gcc's copy of a generated program runs against. */
#include <limits.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef __int128 wide;

void *memset(void *, int, size_t);
void *memcpy(void *, const void *, size_t);
void qsort(void *, size_t, size_t, int (*)(const void *, const void *));
int snprintf(char *, size_t, const char *, ...), sscanf(const char *, const char *, ...);
int atoi(const char *), strcmp(const char *, const char *), isdigit(int), toupper(int);
long strtol(const char *, char **, int);
size_t strlen(const char *);
double frexp(double, int *);
struct tm { int tm_sec, tm_min; };
unsigned long input(int line);
void finish(const char *outcome, int line);
void spend(void);
int discard(const char *, ...);
void touch(int *), keep(int *), poke(void);
extern int judging, trusting, heeding;
extern long judged;

/* Variables in this section are put back before each run. */
#define RESET __attribute__((section("state")))
#define COMPUTED(e) ({ __auto_type computed = +(e); computed; })
#define CLAUSE(kind, line, e) ({ judging = 1; if (!(e)) finish(kind, line); judging = 0; })
#define CLAIM(e) ({ spend(); if (trusting) CLAUSE("claim", __LINE__, e); })
#define INVARIANT(e) ({ if (heeding) CLAUSE("invariant", 0, e); })
#define JUDGED(e) (judged++, (e))
#define AS_C(e) ({ judging = 2; int holds = JUDGED(e); judging = 1; holds; })
#define REQUIRE(e) CLAUSE("requires", 0, e)
#define RETURN(type, promise, e) ({ type result = (e); CLAUSE("ensures", 0, promise); return result; })

#define assert(e) ((e) ? (void)0 : finish("assert", __LINE__))
#define reach_error() assert(0)
#define assume(e) ((e) ? (void)0 : finish("end", 0))
#define __VERIFIER_assume assume
#define exit(code) assume(0)
#define abort() assume(0)
#define printf discard
#define abs(e) ({ int signed_value = (e); signed_value < 0 ? -signed_value : signed_value; })

#define INPUT input(__LINE__)
#define ask() ((int)INPUT)
#define rand() ((int)(INPUT & INT_MAX))
#define getchar() ({ long got = INPUT; (int)(got == -1 ? got : got & 255); })
#define __VERIFIER_nondet_int() ((int)INPUT)
#define __VERIFIER_nondet_uint() ((unsigned)INPUT)
#define __VERIFIER_nondet_char() ((char)INPUT)
#define __VERIFIER_nondet_uchar() ((unsigned char)INPUT)
#define __VERIFIER_nondet_short() ((short)INPUT)
#define __VERIFIER_nondet_ushort() ((unsigned short)INPUT)
#define __VERIFIER_nondet_long() ((long)INPUT)
#define __VERIFIER_nondet_ulong() INPUT
#define __VERIFIER_nondet_bool() (INPUT % 4 != 0)
