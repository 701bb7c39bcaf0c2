"""The heap, the ends of lives, and linked structures."""

import pytest

from oasis_engine.frontend.options import ReadOptions
from oasis_engine.frontend.read import read
from tests.support import run

from .memory import check_memory


@pytest.mark.parametrize(
    "slip",
    [
        "p[2] = 0;",
        "p[-1] = 0;",
        "free(p); *p = 0;",
        "free(p); free(p);",
        "free(p + 1);",
        "int x; free(&x);",
        "p = 0; *p = 0;",
        "int *unset; *unset = 0;",
        "{ int x; p = &x; } *p = 0;",
        "p = gone(); *p = 0;",
        "if (realloc(p, 16)) *p = 0;",
        'char *text = "a"; *text = 0;',
    ],
)
def test_each_slip_is_found(slip):
    check_memory(f"""
        static int *gone(void) {{ return alloca(4); }}
        int main(void) {{
            int *p = calloc(2, sizeof *p);
            if (!p) return 1;
            assert(p[1] == 0);    // proved
            {slip}                // violated
        }}
    """)


def test_a_failed_allocation_is_not_invented():
    check_memory("""
        int main(void) {
            int *p = malloc(sizeof *p);
            *p = 0;               // unknown: alloc
        }
    """)


def test_a_block_is_not_the_one_that_it_replaces():
    check_memory("""
        int main(void) {
            int *p = 0;
            for (int i = 1; i < 3; i++) {
                if (!(p = realloc(p, i * sizeof *p))) return 1;
                p[i - 1] = i;     // proved
            }
            assert(p[0] == 1);    // proved
        }
    """)


def test_blocks_from_one_loop_have_their_own_lives():
    check_memory("""
        int main(void) {
            int *all[2];
            for (int i = 0; i < 2; i++) {
                if (!(all[i] = malloc(sizeof(int)))) return 1;
                *all[i] = i;
            }
            free(all[0]);
            assert(*all[1] == 1);   // proved
            return *all[0];         // violated
        }
    """)


def test_a_bug_in_a_list_is_found_by_running():
    check_memory("""
        struct node { struct node *next; };
        int main(void) {
            struct node *head = 0;
            for (int i = 0; i < 3; i++) {
                struct node *new = malloc(sizeof *new);
                if (!new) return 1;
                new->next = head, head = new;
            }
            return !head->next->next->next->next;   // violated
        }
    """)


def test_a_proof_that_needs_the_shape_of_a_list_is_undecided():
    check_memory(r"""
        struct node { struct node *next; int value; };
        /*@ requires \valid(list) && \valid(list->next); */
        int third(struct node *list) {
            struct node *second = list->next;   // proved
            return second->next->value;         // unknown: not followed
        }
    """)


def test_an_open_access_to_a_node_names_the_shape():
    text = """
        void *malloc(unsigned long), free(void *);
        struct node { struct node *next; };
        void f(int n) {
            struct node *head = 0, *new;
            while (n-- > 0 && (new = malloc(sizeof *new))) new->next = head, head = new;
            for (; head; head = new) new = head->next, free(head);
        }
    """
    function = read(text, "c", ReadOptions(checks=("memory",))).functions[0]
    assert all(check.is_linked for check in function.problem.checks)
    checks = run(text, "c", checks=("memory",), timeout=2).checks
    reasons = [each.reason for each in checks if each.status != "proved"]
    assert reasons and all("shape" in reason or "while reading" in reason for reason in reasons)


def test_the_arguments_are_what_c_promises():
    check_memory("""
        int main(int argc, char **argv) {
            assert(argc >= 0 && !argv[argc]);   // proved
            if (argc > 2) puts(argv[2]);        // proved
            return argv[1][0];                  // violated
        }
    """)
