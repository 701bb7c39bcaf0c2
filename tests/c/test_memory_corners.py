"""Where a simpler model of memory would prove what is false, or refute what is true."""

import pytest

from .memory import check_memory


def test_a_float_is_seen_by_the_characters_that_may_overlap_it():
    check_memory(r"""
        /*@ requires \valid(f) && \valid(c) && \valid(n); */
        void put(float *f, char *c, int *n) {
            int old = *n;
            char first = *c;
            *f = 2;
            assert(*n == old);     // proved
            assert(*c == first);   // unknown: overlap
        }
    """)


def test_a_call_that_is_not_inlined_may_set_what_a_parameter_points_to():
    check_memory(r"""
        int total;
        static void reset(int n) { if (n > 0) reset(n - 1); else total = 0; }
        /*@ requires \valid(p); */
        void f(int *p) {
            *p = 1;
            reset(3);
            assert(*p == 1);       // unknown: `reset`
        }
    """)


def test_the_members_of_an_anonymous_union_share_their_bytes():
    check_memory("""
        struct value { int kind; union { int whole; short low; }; };
        struct point { int tag; struct { int x, y; }; };
        int main(void) {
            struct point p = {1, {2, 3}};
            struct value v;
            v.whole = 0, v.low = 1;
            assert(p.y == 3);      // proved
            assert(v.whole == 0);  // violated
        }
    """)


@pytest.mark.parametrize(
    ("definition", "claim", "cause"),
    [
        ("struct { char c; int i; } s = {1, 2}", "((char *)&s)[1] == 0", "padding"),
        ("union { char c; long l; } u = {1}", "u.l == 1", "padding"),
        ("struct { struct pair p; } s = {.p = one, .p.a = 5}", "s.p.b == 2", "initialiser"),
        ("struct pair s[2] = {[0 ... 1] = {1, 2}, [1] = {3}}", "s[1].b == 2", "initialiser"),
        ("union { int i; char c; } u = {.i = 0x101, .c = 2}", "u.i == 0x102", "initialiser"),
        ("_Bool b; memset(&b, 2, 1)", "*(char *)&b < 2", "_Bool"),
    ],
)
def test_bytes_that_are_the_compilers_choice_are_not_known(definition, claim, cause):
    check_memory(f"""
        struct pair {{ int a, b; }} one = {{1, 2}};
        int main(void) {{
            {definition};
            assert({claim});       // unknown: {cause}
        }}
    """)


def test_a_null_pointer_that_is_moved_is_not_null():
    check_memory("""
        void tested(void) {
            char *p = 0;
            if (++p) *p = 0;       // unknown: arithmetic on a null pointer
        }
        void freed(void) {
            char *p = 0;
            free(p + 1);           // violated
        }
        void counted(void) {
            char x = 1, *p = (char *)0 + (&x - (char *)0);
            *p = 2;                // unknown
            assert(x == 1);        // unknown
        }
    """)


def test_a_jump_back_ends_no_life():
    check_memory("""
        int used(void) {
            int *p = 0;
        again:
            if (p) return *p;      // unknown: outlives a jump
            int x = 1;
            p = &x;
            goto again;
        }
        void kept(void) {
            int done = 0;
        again:
            if (done) goto end;
            int x = done = 1;
            goto again;
        end:
            assert(x == 1);        // unknown: keeps
        }
    """)


def test_objects_without_names_have_their_own_lives():
    check_memory("""
        struct row { int cells[2]; };
        static struct row made(void) { return (struct row){{1, 2}}; }
        static int *const shared = (int[]){1};
        int literal(void) {
            int *p;
            if (1) p = (int[]){1};
            return *p;                      // violated
        }
        int result(void) {
            assert(made().cells[1] == 2);   // proved
            int *p = made().cells;
            return *p;                      // unknown: temporary
        }
        void later(void) { assert(shared[0]++ == 1); }   // unknown
    """)


def test_a_flexible_member_has_the_room_of_its_object():
    check_memory("""
        struct list { int count, items[]; };
        static struct list fixed = {1, {7}};
        int first(void) { return fixed.items[0]; }   // unknown: size of `fixed`
        int main(void) {
            struct list *p = malloc(sizeof *p + 4);
            if (!p) return 1;
            p->items[0] = 3;                // proved
            if (!(p = realloc(p, sizeof *p + 8))) return 1;
            assert(p->items[0] == 3);       // proved
            return p->items[2];             // violated
        }
    """)


def test_what_may_be_read_may_be_written_only_if_that_is_required_too():
    check_memory(r"""
        /*@ requires \valid_read(p) && (w ==> \valid(p)); */
        void maybe(int *p, int w) { *p = 1; }            // unknown: may be written
        /*@ requires \valid_read(p) && \valid(p + (0 .. n - 1)); */
        void counted(int *p, int n) {
            if (n > 0) *p = 1;                           // proved
            *p = 2;                                      // unknown: may be written
        }
    """)


def test_a_contract_that_frees_is_not_taken_to_keep():
    check_memory(r"""
        /*@ assigns \nothing; frees p; */
        void release(int *p);
        /*@ assigns \nothing; frees \nothing; */
        void show(int *p);
        int main(void) {
            int *p = malloc(sizeof *p);
            if (!p) return 1;
            show(p), *p = 1;       // proved
            release(p), *p = 2;    // unknown: `release`
        }
    """)


def test_input_is_only_what_the_library_could_give():
    check_memory(r"""
        void line(void) {
            char b[64];
            if (!fgets(b, sizeof b, stdin)) return;
            if (b[40] == '\n' && strlen(b) > 40) assert(!b[41]);   // proved
            assert(b[0] != '\n');                                  // violated
        }
        void character(void) {
            char c = ' ';
            if (scanf(" %c", &c) == 1) assert(c != ' ');           // proved
            else assert(c == ' ');                                 // proved
        }
        void ender(void) {
            int n;
            char c;
            if (scanf("%d%c", &n, &c) == 2) assert(c != '5');      // unknown: `scanf`
        }
        int main(int argc, char **argv) {
            char *copy = argc > 0 ? malloc(strlen(*argv) + 1) : 0;
            if (copy) strcpy(copy, *argv);                         // proved
        }
    """)


def test_hidden_accesses_are_checks_too():
    check_memory("""
        void resumed(void) { strtok(0, " "); }                       // unknown: has kept
        void assembled(void) { int *p = 0; __asm__("" : "=m"(*p)); }  // violated
        void shown(void) { __asm__("" : : "m"(*(char *)"a")); }       // proved
    """)
