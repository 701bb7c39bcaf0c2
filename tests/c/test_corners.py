"""Rare C, in which each assertion fails in a compiled run."""

import pytest

from tests.support import check_c, run

PROGRAMS = {
    "an if is a block": "if (sizeof(enum { A = 2 })) {} assert(A == 2);",
    "a switch is a block": "switch (sizeof(enum { A = 2 })) {} assert(A == 2);",
    "a branch is a block": "if (0) (void)sizeof(enum { A = 2 }); else assert(A == 2);",
    "a loop's body is a block": "do (void)sizeof(enum { A = 2 }); while (({ assert(A == 2); 0; }));",
    "a goto passes an initialiser": "goto on; const int k = 5; on: assert(k == 5);",
    "a switch passes an initialiser": "switch (x) { const int k = 5; case 1: assert(k == 5); }",
    "a printed pointer is read back": """
        char text[32]; int *p;
        sprintf(text, "%p", &x); sscanf(text, "%p", &p);
        *p = 2; assert(x == 1);""",
    "a const length is variable": """
        const int k = 2; int a[k]; char b[2][sizeof a];
        (void)sizeof b[x++]; assert(x == 1);""",
}


@pytest.mark.parametrize("name", PROGRAMS)
def test_it_is_not_proved(name):
    start = "#include <assert.h>\n#include <stdio.h>\nenum { A = 1 };\nint main(void) { int x = 1;"
    result = run(f"{start} {PROGRAMS[name]} }}", "c")
    assert not result.errors
    assert result.checks[-1].kind == "assert" and result.checks[-1].status != "proved"


@pytest.mark.parametrize("definition", ["s { char c; int i; } PACKED", "PACKED s { char c; int i; }"])
def test_an_unread_macro_may_pack_a_struct(definition):
    check_c(f"""
        #include "absent.h"
        struct {definition};
        int main(void) {{ assert(sizeof(struct s) == 8); }} // unknown: `PACKED`
    """)
