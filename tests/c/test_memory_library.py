"""The contracts of the library, each beside a compiled run under AddressSanitizer."""

import subprocess

import pytest

from tests.support import run

from .memory import CHECKS, HEADERS, check_memory

RIGHT = [
    "char b[8] = {0}; fgets(b, 8, stdin); assert(b[7] == 0); puts(b);",
    "char b[8]; if (fgets(b, 4, stdin)) assert(strlen(b) < 4);",
    "char b[64] = {0}; long n = read(0, b, 64); assert(n <= 64); if (n < 64) assert(b[63] == 0);",
    "char b[64] = {0}; if (fread(b, 2, 32, stdin) < 32) assert(b[63] == 0);",
    'char b[4]; if (scanf("%3s", b) == 1) assert(strlen(b) <= 3);',
    'assert(fwrite("ab", 1, 3, stdout) <= 3 && write(1, "ab", 2) <= 2);',
    'char b[5] = "abcd"; assert(sprintf(b, "%d", -12) == 3 && b[3] == 0 && b[4] == 0);',
    'char b[9] = "abcdefg!"; assert(snprintf(b, 4, "%s-%5u%%", "abc", 7u) == 10 && !b[3] && b[7] == \'!\');',
    'assert(snprintf(0, 0, "%lx%c%.2s%o", -1L, 65, "abc", 8) == 21);',
    'char b[11]; sprintf(b, "%d", rand()); snprintf(b, 4, "%f", 1.0); puts(b);',
    'char s[] = "12x", *end; strtol(s, &end, 10); strtod(s, 0); assert(s <= end && end <= s + 3 && !s[3]);',
    "char s[] = \"abc\", *p = memchr(s, 'b', 4); assert(!p || (*p == 'b' && p < s + 4));",
    "char s[] = \"abc\", *p = strrchr(s, 'c'); assert(strchr(s, 0) && (!p || p[1] == 0));",
    'char s[] = "abc", *p = strstr(s, "bc"), *q = strpbrk(s, "c"); assert((!p || p < s + 2) && (!q || *q));',
    'char s[] = "abc"; assert(strspn(s, "ab") <= 3 && strcspn(s, "z") <= 3 && strcmp(s, "abd") < 0);',
    'char s[3] = "abc"; assert(strnlen(s, 3) == 3); exit(strncmp(s, "abc", 3) | memcmp(s, "abc", 3));',
    'char b[6] = "xxxxx"; strncpy(b, "a", 3); assert(!b[2] && b[3]); strncat(b, "bcdefg", 4); assert(!b[5]);',
    'char b[4], *p = strdup("abc"); if (p) assert(*stpcpy(b, p) == 0 && b[2] == p[2]); free(p);',
    'char b[8] = "abcdefg"; if (strxfrm(b, "xy", 4) < 4) assert(strlen(b) < 4); assert(b[4] == \'e\');',
    'int a[3] = {1, 2, 3}; memmove(a + 1, a, 8); memset(a, 0, 4); assert(!a[0] && a[2] == 2); getenv("A");',
]
WRONG = [
    "char b[4]; fgets(b, 8, stdin);",
    "char b[4]; read(0, b, 8);",
    "char b[4]; fread(b, 2, 3, stdin);",
    'char b[4]; scanf("%4s", b);',
    'char b[4]; memset(b, 1, 4); fclose(stdin); scanf("%3s", b); exit(!strlen(b));',
    'fwrite("ab", 2, 2, stdout);',
    'write(1, "ab", 4);',
    'char b[4]; sprintf(b, "%d", 1234);',
    'char b[4]; snprintf(b, 5, "%s", "abcdef");',
    'char s[2] = "12"; puts(s);',
    'char s[2] = "12"; printf("%s", s);',
    'char s[2] = "12"; strtol(s, 0, 10);',
    'char s[2] = "12"; exit(!strspn(s, "12"));',
    'char s[2] = "12"; exit(!strncmp(s, "123", 3));',
    'char b[4] = "ab"; strcat(b, "cd");',
    'char b[4] = "ab"; memcpy(b + 1, b, 2);',
    "int a[2] = {0}; qsort(a, 3, sizeof *a, order);",
]
BODIES = RIGHT + WRONG
PRELUDE = HEADERS + "static int order(const void *a, const void *b) { return *(char *)a - *(char *)b; }\n"


def program(bodies):
    return "".join(f"void f{BODIES.index(body)}(void) {{ {body} }}\n" for body in bodies)


@pytest.mark.parametrize(("bodies", "worst"), [(RIGHT, "proved"), (WRONG, "violated")])
def test_the_verdicts(bodies, worst):
    result = run(PRELUDE + program(bodies), "c", checks=CHECKS)
    for body in bodies:
        own = {each.status for each in result.checks if each.function == f"f{BODIES.index(body)}"}
        assert own == {"proved"} if worst == "proved" else worst in own, body


def test_the_compiled_runs(tmp_path):
    table = ", ".join(f"f{index}" for index in range(len(BODIES)))
    main = f"int main(int n, char **v) {{ ((void (*[])(void)){{{table}}})[atoi(v[1])](); }}"
    command = ["gcc", "-w", "-fno-builtin", "-fsanitize=address", "-o", tmp_path / "all", "-xc", "-"]
    subprocess.run(command, input=PRELUDE + program(BODIES) + main, text=True, check=True)
    options = {"ASAN_OPTIONS": "detect_leaks=0:symbolize=0:strict_string_checks=1"}
    for index, body in enumerate(BODIES):
        own = options if body in WRONG else {"ASAN_OPTIONS": "detect_leaks=0"}
        ended = subprocess.run(
            [tmp_path / "all", str(index)], input=b"a_long_line\n", env=own, capture_output=True
        )
        assert (b"AddressSanitizer" in ended.stderr, ended.returncode != 0) == (body in WRONG,) * 2, body


def test_a_pointer_that_the_library_gives_back_is_not_lost():
    check_memory("""
        void found(void) {
            char s[] = "abc", *p = memchr(s, 'b', 3);
            if (p) *p = 0;
            assert(s[1] == 'b');      // unknown: `memchr`
        }
        void ended(void) {
            char s[] = "12x", *end;
            strtol(s, &end, 10);
            *end = 0;                 // proved
            assert(s[2] == 'x');      // unknown: `strtol`
        }
        void piped(int in, int out) {
            int x = 1, *p = &x, *q;
            if (write(out, &p, sizeof p) < 0 || read(in, &q, sizeof q) != sizeof q) return;
            *q = 2;                   // unknown
            assert(x == 1);           // unknown
        }
    """)
