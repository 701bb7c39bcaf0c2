"""Programs that tempt a front end to guess, read with the compiler's headers and with the built-in."""

import pytest

from tests.support import check_c, run

PROGRAMS = {
    # Ranges of the library's results
    "a range is no type": """
        #include <stdlib.h>
        void f(void) { assert(rand() % 7 - 3 >= 0); }                          // violated
        void g(void) { assert(-2 < rand()); }                                  // proved
        void h(void) { int c = getchar() - '0'; assert(c >= -49); assert(c > -2); } // proved violated
        void k(void) { int v = 0; for (int i = 0; i < 9; i++) v -= rand() % 2; assert(!v); } // violated
    """,
    "an untabled function has no guessed type": """
        #include <stdlib.h>
        #include <time.h>
        void f(struct tm *t) { long s = timegm(t); assert(s < 1L << 40); }     // unknown
        int g(unsigned short *s) { int a[4] = {0}; return a[(int)(erand48(s) * 4)]; } // unknown
    """,
    "a standard function that is not declared": """
        void f(void) { long long n = llroundf(1e12f); assert(n < 1LL << 31); } // unknown
        int g(void) { int t[4] = {0}; return t[ffs(2)]; }                      // unknown
    """,
    "a stream that the program feeds is no input": """
        #include <stdio.h>
        void f(void) { ungetc('a', stdin); assert(getchar() == 'a'); }         // unknown
    """,
    "a seed that the program chooses": """
        #include <stdlib.h>
        void f(void) { srand(7); int n = rand(); srand(7); assert(n == rand()); } // unknown
        void g(void) { assert(getchar() != 'a'); }                             // violated
    """,
    "a seed from the clock": """
        #include <stdlib.h>
        #include <time.h>
        void f(void) { srand((unsigned)time(0) + 1); assert(rand() % 2); }     // violated
    """,
    "`auto` alone is `int` only before C23": """
        void f(void) { auto n = 1L << 40; assert(n == 0); }                    // unknown
        void g(void) { auto long n = 1L << 40; assert(n != 0); }               // proved
    """,
    # The order of operands
    "an operand keeps its value while a later one assigns": """
        void f(void) { int i = 0, a[2] = { i, i++ }; assert(!a[0]); assert(a[0]); }         // proved violated
        void g(void) { int i, a[2] = { i = 1, i = 2 }; assert(a[0] == 1 && a[1] == 2); }     // proved
        void h(void) { int i = 0, a[2] = { ++i, ++i }; assert(a[0] == 2); }                  // violated
        void k(void) { char s[2], *p = s, *a[2] = { p, ++p }; assert(a[0] == s); }           // proved
    """,
    "a struct keeps its value while a later operand changes it": """
        struct S { int v; } s;
        static int change(void) { s.v = 7; return 0; }
        static int first(struct S a, int b) { return a.v; }
        void f(void) { s.v = 1; assert(first(s, change()) == 1); }                           // proved
        void g(void) { struct S t = {1}, a[2] = { t, (t.v = 2, t) }; assert(a[0].v == 2); }  // violated
    """,
    "a place stays where it is while a later operand moves its pointer": """
        int x, y, *p;
        static int move(void) { p = &y; return 1; }
        void f(void) { x = y = 0; p = &x; *p = move(); assert(x == 1 && y == 0); }           // proved
        void g(void) { x = y = 0; p = &x; *p += move(); assert(x == 1 && y == 0); }          // proved
    """,
    # Library models
    "scanf changes a variable that it does not set as a whole": """
        #include <stdio.h>
        static int s;
        void f(int n, const char *format) { scanf(format, &n); /*@ assert n == \\at(n, Pre); */ } // unknown
        int g(int n) { if (n != 2) return 0; int a[n]; scanf("%hd", &n); return n < 2 || a[n]; } // violated
        void h(void) { scanf("%2c", (char *)&s); }
        void k(void) { assert(s == 0); }                                                     // unknown
        void m(int n) { scanf("%1$d", &n); /*@ assert n == \\at(n, Pre); */ }                // unknown
    """,
    "a model needs the library's declaration": """
        struct list; int g;
        void errx(int code), rewind(struct list *), keep(int *);
        int close(int *), remove(int *);
        long getchar(void);
        void a(void) { errx(1); assert(0); }                                   // violated
        void b(void) { int h = 0; close(&h); assert(!h); }                     // unknown
        void c(void) { int h = 0; remove(&h); assert(!h); }                    // unknown
        void d(struct list *l) { g = 0; rewind(l); assert(!g); }               // unknown
        void e(void) { assert(getchar() < 256); }                              // unknown
    """,
    "a copy of the library's declaration has its model": """
        struct _IO_FILE; int fclose(struct _IO_FILE *), puts(const char *), g; long time(long *);
        void f(struct _IO_FILE *s) { g = 0; fclose(s); puts(""); time(0); assert(!g); }  // proved
    """,
    "the library calls the program's allocator": """
        #include <stdio.h>
        static int calls;
        void *malloc(size_t n) { calls++; return 0; }
        int main(void) { calls = 0; puts("a"); assert(!calls); }               // unknown
    """,
    "the library calls the program's output routine": """
        #include <stdio.h>
        static int sent;
        int _write(int file, char *text, int n) { sent = 1; return n; }
        void f(void) { sent = 0; printf("a"); assert(!sent); }                 // unknown
    """,
    "noreturn stays where it is written": """
        void stop(void) __attribute__((noreturn)), go(void), on(void (*)(void) __attribute__((noreturn)));
        void f(void) { go(); on(stop); assert(0); }                            // violated
        void g(void) { stop(); assert(0); }                                    // proved
    """,
    "a function may return twice": """
        #include <unistd.h>
        void f(void) { int n = 0; if (!vfork()) { n = 1; _exit(0); } assert(!n); } // unknown
    """,
    "formats": """
        #include <stdio.h>
        void a(void) { long n = 0; printf("%%%ln", &n); assert(!n); }          // unknown
        int b(void) { int d, t[10] = {0}; return scanf("%1d", &d) == 1 ? t[d] : 0; } // unknown
        void c(void) { int x, y = 0, r = scanf("%d %d", &x, &y);
            assert(-1 <= r && r <= 2);                                         // proved
            assert(r == 2 || y == 0);                                          // proved
            assert(y == 0); }                                                  // violated
        void d(void) { char c; assert(scanf(" %c", &c) != 0); }                // proved
        void e(void) { int n = 0, x; if (scanf("%n%d", &n, &x) < 1) assert(!n); } // unknown
        void f(const char *s) { int x; assert(scanf(s, &x) < 2); }             // unknown
    """,
    "a library's macro": """
        #define _GNU_SOURCE
        #include <sys/param.h>
        #include <unistd.h>
        int f(int n) { return howmany(9, n); }                                 // violated
        void g(void) { int n = 0; (void)MAX(n++, -1); assert(n == 1); }        // violated
    """,
    # Check sites
    "lengths": """
        struct pair { int a[2], b; };
        int a(int i) { int t[] = {[3] = 1, 2}; return t[i % 2 + 4]; }          // violated
        int b(void) { struct pair p = {0}, t[] = {p, p, p}; return t[3].b; }   // violated
        int c(int i) { return i == 3 ? "ab"[i] : 0; }                          // violated
        int d(struct pair *p, int i) { return (i ? p : (void *)0)->a[i]; }     // violated violated
    """,
    "unknown lengths and types": """
        #include "absent.h"
        int a(void) { char t[LENGTH]; return t[9]; }                           // unknown
        int b(void) { static char t[sizeof(word)]; return t[9]; }              // unknown
        int c(word w, int n) { return w % n; }                                 // violated
        int d(struct thing *t) { return 9 / t->count; }                        // unknown
    """,
    "an address past the end is not followed": """
        struct cell { int v; } t[2];
        int a(void) { int i = 2; return (&t[i])->v; }                          // violated
        int b(void) { int i = 2; return *(int *)&t[i]; }                       // violated
        void *c(void) { int i = 2; return &*&t[i]; }                           // proved
    """,
    "constants and bit-fields": """
        const int HALF = 0.5 * 8;
        struct wide { unsigned long long n : 48; };
        int a(void) { return 8 % HALF; }                                       // unknown
        int b(int z) { const int one = 3 % z || 1; return one; }               // violated
        int c(struct wide w) { return 3 % w.n; }                               // violated
    """,
    "the library's divisions": """
        #include <inttypes.h>
        #include <stdlib.h>
        int a(int n) { div_t d = div(7, n); return d.rem; }                    // violated
        long b(long n) { return n ? ldiv(7, n).quot : 0; }                     // proved
        void c(void) { div(7, 1LL << 32); }                                    // violated
        void d(int n) { imaxdiv(7, n); }                                       // violated
    """,
    "an assertion of the user's own": """
        #include <stdlib.h>
        _Noreturn void die(int);
        #define STOP() abort()
        #define assert(c) do { if (!(c)) STOP(); } while (0)
        #define MY_ASSERT(c) ((c) ? (void)0 : die(__LINE__))
        #define NEED(c) if (!(c)) exit(1)
        #define POSITIVE(n) assert((n) > 0)
        void a(int n) { n--; POSITIVE(n); }                                    // violated
        void b(int n) { NEED(n > 1);
            MY_ASSERT(n > 0); }                                                // proved
    """,
    "an assertion that is a block": """
        #define assert(c) { if (!(c)) abort(); }
        int f(int n) { assert(n) return n; }                                   // violated
    """,
    "an assertion that is a function": """
        static void assert(int c) { if (c) return; puts("no"); abort(); }      // violated
        int main(void) { assert(0); }
    """,
    "an assertion's handler": """
        void report_failure(int line);
        #define ASSERT(c) if (!(c)) report_failure(__LINE__)
        void a(int n) { ASSERT(n > 0); }                                       // unknown: report_failure
        void b(int n) { ASSERT(n % 2 < 2); }                                   // proved
    """,
    "the library's division behind a pointer": """
        #include <stdlib.h>
        void f(void) { div_t (*p)(int, int) = div; p(1, 0); }                  // unknown
    """,
    "rare declarations": """
        enum small : unsigned char { LOW, HIGH = 255 };
        enum wide : long long { ONE = 1, TWO };
        struct bits { enum small : 3; };
        first = 3, *second; third; fourth, fifth[2];
        int main(void) { enum small s = HIGH; s++;
            assert(!s && sizeof TWO == 8 && _Generic(s, enum small: TWO) == 2); // proved
            assert(first == 3 && !third && sizeof fifth == 2 * sizeof fourth); } // proved
    """,
    "values that an initialiser drops": """
        void a(void) { int n = 0, t[2] = {[0] = n++, [0] = 2}; assert(n); }    // unknown
        void b(void) { int n = 0, t[1] = {1, n++}; assert(n); }                // unknown
        void c(void) { int n = 0; union { int i, j; } u = {.i = n++, .j = 2}; assert(n); } // unknown
        void e(void) { int n = 0, t[1][2] = {[0][1] = n++, [0] = {1}}; assert(n); } // unknown
        void d(void) { int n = 0; struct { int i, j; } s = {.j = n++, .i = 2}; assert(n); } // proved
    """,
    # Callers
    "hidden callers": """
        #include "absent.h"
        static int a(int x) { return 6 % x; }                                  // unknown
        static int b(int x) { return 6 % x; }                                  // unknown
        static int c(int x) { return 6 % x; }                                  // unknown
        static int d(int x) { assert(x); return 1; }                           // unknown
        static int (*const table[])(int) = {a, d};
        void refused(void) { c(0); nothing = ; }                               // error: expected
        int main(void) { a(1); b(1); c(1); EACH(b(0)) {} return table[1](0); }
    """,
    "a call in an operand of asm": """
        static int f(int x) { return 6 % x; }                                  // violated
        int main(void) { f(1); __asm__("" : : "g"(f(0))); }
    """,
    "a precondition behind a pointer": """
        /*@ requires n > 0; */ static int f(int n) { return 6 % n; }           // proved
        int main(void) { int (*p)(int) = f; return p(0); }                     // unknown violated
    """,
    "a destructor": """
        static int open = 1;
        __attribute__((destructor)) static void last(void) { assert(open); }   // unknown
        int main(void) { last(); open = 0; }
    """,
    "a constructor that a block registers": """
        static int ready;
        static void first(void) { ready = 1; }
        int main(void) {
            static void (*p)(void) __attribute__((section(".init_array"), used)) = first;
            assert(!ready); }                                                  // unknown
    """,
    "a macro that may be a constructor": """
        #include "absent.h"
        static int ready;
        EARLY void first(void) { ready = 1; }
        int main(void) { assert(!ready); }                                     // unknown
    """,
    "a macro that may define a constructor": """
        #include "absent.h"
        static int ready;
        TEST(first) { ready = 1; }
        int main(void) { assert(!ready); }                                     // unknown
    """,
    # Contracts
    "frames": """
        int g;
        /*@ behavior small: assumes n < 9; assigns \\nothing; */ void some(int n);
        /*@ assigns ?; */ void unread(void);
        /*@ assigns \\nothing; */ void first(void), second(void);
        void a(void) { g = 0; some(9); assert(!g); }                           // unknown
        void b(void) { g = 0; unread(); assert(!g); }                          // unknown
        void c(void) { g = 0; first(); assert(!g); second(); assert(!g); }     // proved unknown
    """,
    "misspelt clauses": """
        int g, h;
        /*@ behavior small: assume n < 9; assigns \\nothing; */ void some(int n);
        /*@ assigns h; assign g; */ void both(void);
        void a(void) { g = 0; some(9); assert(!g); }                           // unknown
        void b(void) { g = 0; both(); assert(!g); }                            // unknown
    """,
    "a constructor's precondition": """
        int ready;
        /*@ requires ready; */
        __attribute__((constructor)) static void first(void) {}                // unknown
    """,
    # The preprocessor
    "conditions on the system's macros": """
        #include <assert.h>
        #ifndef assert
        #define assert(x)
        #endif
        #if defined __x86_64 || defined __aarch64__ || __SIZEOF_FLOAT__ == 4
        void f(void) { assert(0); }                                            // violated
        #endif
        #if !RAND_MAX
        void g(void) { assert(0); }                                            // violated
        #endif
    """,
    "a condition on an unread header's macro": """
        #include "absent.h"
        #if ORDER == BIG
        #define FIRST 1
        #else
        #define FIRST 0
        #endif
        void f(void) { assert(FIRST); }                                        // unknown unknown
    """,
    "a contract under such a condition": """
        #include "absent.h"
        #ifndef LAX
        /*@ requires n > 0; */ void taken(int n);                              // unknown: LAX
        #endif
        #ifdef STRICT                                                          // unknown: STRICT
        /*@ requires n > 0; */ void left(int n);
        #endif
        void f(void) { taken(0); left(0); }
    """,
    "arithmetic that is made to wrap": """
        __attribute__((optimize("wrapv"))) static int next(int n);
        static int next(int n) { return n + 1; }
        void a(int n) { assert(next(n) > n); }                                 // unknown
        #pragma GCC optimize("no-strict-overflow")
        int between;
        void b(int n) { int m = n + 1;                                         // unknown
            assert(m > n); }                                                   // unknown: optimize
    """,
    "an unread header inside an item": """
        enum { FIRST,
        #include "absent.def"
            LAST };
        int table[] = { 1,
        #include "absent.def"
        };
        void a(void) { assert(LAST == 1); }                                    // unknown: absent.def
        int b(void) { return table[1]; }                                       // unknown: absent.def
        void c(void) { int x = 0;                                              // unknown: absent.def
        #include "absent.def"
            assert(!x); }                                                      // unknown: absent.def
    """,
    "an unread header's assertion": """
        #include "absent.h"
        void f(int x) { REQUIRE(x > 0); }                                      // unknown
        void g(int x) { check(x > 0); }                                        // unknown
        void h(int x) { checksum(x); }
    """,
    "lines and saved macros": """
        #define SIZE 4
        #pragma push_macro("SIZE")
        #undef SIZE
        #pragma pop_macro("SIZE")
        #line 700
        void f(void) { assert(SIZE == 4 && __LINE__ == 700); }                 // proved
    """,
    "a pragma that predefines": """
        #pragma GCC target("avx2")
        void f(void) { int wide = 0;                                           // unknown: __AVX2__
        #ifdef __AVX2__
            wide = 1;
        #endif
            assert(!wide); }                                                   // unknown: __AVX2__
    """,
    # Attributes and builtins
    "attributes": """
        int one; extern int other __attribute__((alias("one")));
        typedef short Far __attribute__((aligned(8))); struct s { char c; Far f; };
        static int narrow(unsigned x __attribute__((mode(HI)))) { return x; }
        void a(void) { one = 0; other = 1; assert(!one); }                     // unknown
        void b(void) { assert(sizeof(struct s) == 16); }                       // proved
        void c(void) { assert(narrow(65537) == 1); }                           // proved
    """,
    "a common symbol may be initialised elsewhere": """
        int shared __attribute__((common));
        int main(void) { assert(!shared); }                                    // unknown
    """,
    "weak symbols": """
        #pragma weak hook
        #pragma weak level
        int next;
        int level = 1, hook(void);
        int hook(void) { return 1; }
        int main(void) { assert(level); assert(hook()); }                      // unknown unknown
    """,
    "operands and types of builtins": """
        void f(void) { int n = 0; __builtin_assume(++n); assert(n); }          // unknown
        static int old(c) short c; { return c; }
        static int old(int);
        void a(void) { assert(__builtin_expect(0u, 1) - 1 < 0); }              // proved
        void b(void) { int n = 0; __builtin_constant_p(n = 1); assert(!n); }   // proved
        void c(void) { int n = 0; *&_Generic(0L, long: n) = 1; assert(!n); }   // violated
        void d(int k) { int n = 0, m[2][k]; (void)sizeof m[n++]; assert(!n); } // unknown unknown
        void e(void) { assert(old(65537) == 1 && sizeof u'x' == 2); }          // proved
    """,
    # What a proof rests on
    "open and failed checks": """
        void a(const int *p) { int t[8], i;
            for (i = 0; p[i]; i++) t[i] = 0;                                   // violated
            assert(i <= 8); }                                                  // proved: rests on 3
        void b(void) { int n = 3;
            assert(n > 3);                                                     // violated
            assert(n < 0); }                                               // proved: unreachable, rests on 6
    """,
}


@pytest.mark.parametrize("compiler", [None, "none"])
@pytest.mark.parametrize("name", PROGRAMS)
def test_nothing_is_guessed(name, compiler):
    check_c(PROGRAMS[name], compiler=compiler)


@pytest.mark.parametrize(
    ("header", "macro"), [("stdlib", "offsetof"), ("time", "offsetof"), ("ctype", "NULL")]
)
def test_a_built_in_header_defines_no_more_than_a_real_one(header, macro):
    text = f"#include <{header}.h>\n#ifndef {macro}\nvoid f(void) {{ assert(0); }}\n#endif"
    assert run(text, "c", compiler="none").verdict == "unknown"


def test_the_built_in_headers_know_which_type_has_64_bits():
    text = (
        "#include <stdint.h>\nvoid f(int64_t n) { assert(_Generic(n, long long: 1, default: 0)); } // proved"
    )
    check_c(text, target="aarch64-macos", compiler="none")


def test_a_proof_names_the_header_that_was_not_read():
    [check] = run('\n#include "absent.h"\nint g; int main(void) { assert(!g); }', "c").checks
    assert [(each.range.line, "`absent.h`" in each.text) for each in check.assumptions] == [(2, True)]


def test_an_error_code_that_is_asserted_away_is_a_check():
    check_c("""
        #define _GNU_SOURCE
        #include <assert.h>
        void f(int code) { code++; assert_perror(code); } // violated
    """)


@pytest.mark.parametrize(
    ("use", "status"), [("down(3)", "unknown"), ("int (*p)(int) = down; p(1)", "violated")]
)
def test_a_function_of_a_header_is_checked_where_it_is_not_inlined(tmp_path, use, status):
    (tmp_path / "down.h").write_text(
        "static int down(int n) { return n < 1 ? 0 : 6 % (n - 1) + down(n - 1); }"
    )
    text = f'#include "down.h"\nint main(void) {{ {use}; }}'
    assert [each.status for each in run(text, "c", str(tmp_path / "main.c")).checks] == [status]


@pytest.mark.parametrize(
    ("body", "absent"),
    [
        ("int i, x; for (i = 0; i < 3; i++) set(&x);", "loop assigns"),
        ("int i; for (i = 0; i < 3; i++) { extern int later; later = 1; }", "loop assigns"),
        ("int i, real = 0; for (i = 0; i < 3; i++) real++;", "loop assigns"),
        ("int real = 0; while (real < 3) real++; int i = real;", "/*@ loop"),
    ],
)
def test_no_annotation_is_false_or_unreadable(body, absent):
    result = run(f"/*@ requires p; */ void set(int *p); void f(void) {{ {body} assert(i == 3); }}", "c")
    assert result.loops[0].invariant and absent not in result.annotated()
