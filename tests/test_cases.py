"""Our examples, and the cases beside the checkout if they are there: each has its right answer."""

import re

import pytest

from oasis_engine.api.files import language_of
from tests.c.memory import check_memory
from tests.support import EXAMPLES, ROOT, run

FOLDER = ROOT.parent / "shared" / "cases"
UNDECIDED = {"digits_fit.c", "stride_by_variable.c"}
"""Beyond the provers. They must still get no wrong answer."""


def result_of(path, **options):
    text = path.read_text()
    if checks := re.search(r"// checks: (.*)", text):
        options["checks"] = tuple(re.findall(r"\w+", checks[1]))
    return run(text, language_of(str(path)), str(path), **options)


def expected(result, label="expect"):
    return "".join(re.findall(rf"{label}: (.*)", result.text)[:1]).split()


@pytest.mark.parametrize("path", sorted(EXAMPLES.rglob("*.*")), ids=lambda path: path.name)
def test_example(path):
    assert result_of(path).verdict == ("unsafe" if path.parent.name == "bugs" else "safe")


@pytest.mark.parametrize(
    "path",
    sorted([*FOLDER.glob("*.*"), *FOLDER.glob("memory/*.c"), *FOLDER.glob("termination/*.c")]),
    ids=lambda path: path.name,
)
def test_case(path):
    result = result_of(path, **({"timeout": 1} if path.name in UNDECIDED else {}))
    assert result.verdict in expected(result) + ["unknown"] * (path.name in UNDECIDED)
    assert not {name for loop in result.loops for name in loop.relevant} & set(expected(result, "irrelevant"))


@pytest.mark.parametrize("compiler", [None, "none"])
@pytest.mark.parametrize("path", sorted(FOLDER.glob("truth/*.c")), ids=lambda path: path.name)
def test_truth(path, compiler):
    result = result_of(path, compiler=compiler)
    assert result.verdict in expected(result)


MEMORY = {
    "the library writes past an array": """
        int main(void) { int got[3]; for (int k = 0; k < 4; k++) scanf("%d", got + k); }  // violated""",
    "a row of variable length": """
        static int last(int w, int rows[][w]) { return rows[1][w]; }  // violated
        int main(void) { int rows[3][3] = {{0}}; return last(3, rows); }""",
    "a caller that gives too little": """
        static void zero(short *to, int n) { while (n-- > 0) to[n] = 0; }  // violated
        int main(void) { short three[3]; zero(three, 4); }""",
    "a walk to the end": """
        int main(void) {
          long cells[7];
          for (long *p = cells + 7; p != cells;) *--p = 1;  // proved
        }""",
    "a walk past the start": """
        int main(void) {
          long cells[7];
          for (long *p = cells + 6; p != cells - 2; p--) *p = 1;  // violated
        }""",
    "an index made of bits": """
        void mark(unsigned char mask) {
          char hit[256];
          for (unsigned part = mask; part; part = (part - 1) & mask) hit[part] = 1;  // proved
        }""",
    "one past a block": """
        void f(unsigned char n) {
          char *row = malloc(n);
          if (row) for (int k = 0; k <= n; k++) row[k] = 0;  // violated
        }""",
    "a read that is bounded": """
        int main(void) {
          char page[32];
          long have = 0, n;
          while (have < 32 && (n = read(0, page + have, 32 - have)) > 0) have += n;  // proved
        }""",
    "parameters that may be one": """
        /*@ requires \\valid(a) && \\valid(b); */
        void f(int *a, int *b) {
          *a = 1, *b = 2;
          assert(*a == 1);  // unknown: overlap
        }""",
    "parameters that are one": """
        static void f(int *a, int *b) {
          *a = 1, *b = 2;
          assert(*a == 1);  // violated
        }
        int main(void) { int x; f(&x, &x); }""",
    "no room for the last zero": """
        int main(void) {
          const char *word = "four";
          char *kept = malloc(strlen(word));
          if (kept) strcpy(kept, word);  // violated
        }""",
    "a field as a counter": """
        struct tray { char slot[6]; int filled; };
        /*@ requires \\valid(t) && 0 <= t->filled <= 6; */
        void drain(struct tray *t) { while (t->filled) t->slot[--t->filled] = 0; }  // proved""",
    "a block that was freed": """
        int main(void) {
          int *p = calloc(1, sizeof *p), sum = 0;
          for (int k = 0; p && k < 2; k++) {
            sum += *p;  // violated
            if (!k) free(p);
          }
        }""",
}


@pytest.mark.parametrize("kind", MEMORY)
def test_kind_of_memory_case(kind):
    check_memory(MEMORY[kind])
