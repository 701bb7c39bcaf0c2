"""Pointers, structs and views through other types."""

from .memory import check_memory


def test_pointers_are_objects_and_offsets():
    check_memory("""
        int main(void) {
            int a[4] = {1, 2}, x = 0, *p = a + 1, *q = &x, **pp = &q;
            assert(p - a == 1 && p > a && p != q && q && p[1] == 0);    // proved
            *pp = p++;
            **pp = 7;
            assert(a[1] == 7 && x == 0 && (char *)p - (char *)a == 8);  // proved
            return p[2];                                                // violated
        }
    """)


def test_a_call_through_a_pointer_has_few_targets():
    check_memory("""
        static int x;
        static void one(void) { x = 1; }
        static void two(void) { x = 2; }
        int main(void) {
            void (*table[3])(void) = {one, two};
            int k = rand() % 2;
            table[k]();
            assert(x == k + 1);    // proved
            table[k + 1]();        // violated
        }
    """)


def test_a_call_through_a_pointer_gives_its_targets_result():
    check_memory("""
        static int one(void) { return 1; }
        static int two(void) { return 2; }
        int main(void) {
            int (*table[2])(void) = {one, two}, sum = 0;
            for (int i = 0; i < 2; i++) sum += table[i]();
            assert(sum == 3);      // proved
        }
        static int apply(int (*f)(void)) { return f(); }
        void twice(void) {
            int (*table[2])(void) = {one, two};
            assert(apply(one) == 1);                 // proved
            assert(apply(table[rand() % 2]) == 1);   // violated
        }
    """)


def test_structs_are_copied_passed_and_returned():
    check_memory("""
        struct pair { int a, b; };
        struct box { struct pair corners[2]; char name[4]; int depth : 3; };
        static struct pair turn(struct pair p) { struct pair q = {p.b, p.a}; p.a = 9; return q; }
        int main(void) {
            struct box one = {{{1, 2}, [1].b = 4}, "ab", 7}, other = one;
            other.corners[1] = turn(one.corners[0]);
            assert(other.corners[1].a == 2 && one.corners[0].a == 1 && one.corners[1].b == 4);  // proved
            assert(other.depth == -1 && strlen(other.name) == 2);                               // proved
        }
    """)


def test_arrays_of_arrays_and_of_variable_length():
    check_memory("""
        int main(void) {
            int n = rand() % 3 + 2, grid[n][n], (*row)[n] = grid;
            grid[1][1] = 5;
            assert(row[1][1] == 5);   // proved
            row[2][0] = 0;            // violated
        }
    """)


def test_a_view_through_another_type_is_exact_or_marked():
    check_memory("""
        int main(void) {
            union { int whole; char bytes[4]; short low; } u = {0x01020304};
            u.bytes[1] = 0;
            assert(u.low == 4);       // proved
            int i = 0;
            *(float *)&i = 1;
            assert(i == 0);           // unknown: floating-point
        }
    """)


def test_what_runs_out_of_a_member_leaves_no_stale_neighbour():
    check_memory("""
        struct record { char name[4]; int count; };
        void copied(void) {
            struct record r = {"", 0};
            memcpy(r.name, "abcdefg", 8);
            assert(r.count == 0);     // violated
        }
        void walked(int k) {
            struct record r[2] = {0};
            char *p = r[k > 0].name;
            p[3] = 1;                 // proved
            p[4] = 1;                 // unknown: leave the member `name`
        }
    """)


def test_all_bytes_of_a_bit_field_are_checked():
    check_memory("""
        struct wide { int a, b : 20; };
        int main(void) {
            struct wide *p = malloc(5);
            if (p) p->b = 1;          // violated
        }
    """)


def test_static_data_starts_as_it_is_written():
    check_memory("""
        int x = 1, *p = &x, **q = &p;
        const char *names[] = {"a", "bc"};
        int main(void) {
            **q = 3;
            assert(x == 3 && names[1][1] == 'c');   // proved
            return names[0][2];                     // violated
        }
    """)


def test_an_initialiser_that_is_not_followed_gives_no_input():
    check_memory("""
        int x, *chosen[1] = {1 ? &x : 0};
        int main(void) {
            int a[2] = {1, a[0] + 1};
            assert(a[1] == 2);         // unknown: order
            assert(*chosen[0] == 0);   // unknown: initialiser
        }
    """)


def test_code_elsewhere_changes_only_what_it_can_reach():
    check_memory("""
        void elsewhere(void *);
        void f(void) {
            int x = 1, y = 1, *p = &y;
            struct { int *to; } s = {&x};
            elsewhere(&s);
            assert(*p == 1);          // proved
            assert(x == 1);           // unknown: `elsewhere`
        }
    """)


def test_a_callers_pointer_may_be_to_a_constant():
    check_memory(r"""
        const int table[2] = {1, 2};
        void handler(void) {}
        void data(const int *p) { if (p == table) assert(0); }                   // unknown
        void code(void (*p)(void)) { if (p == handler) assert(0); }              // unknown
        void both(int *restrict p, int *q) { if (p && p == q) assert(0); }       // unknown
        void fresh(int *p) { int own; if (p == &own) assert(0); }
    """)


def test_accesses_that_are_not_modelled_stay_open():
    check_memory("""
        int main(void) {
            char bytes[2];
            int sum[1];
            void *(*fill)(void *, int, size_t) = memset;   // unknown: `memset`
            __builtin_add_overflow(1, 2, sum + 1);         // unknown: `__builtin_add_overflow`
        }
    """)


def test_bit_operations_obey_their_laws_and_are_exact_in_runs():
    check_memory("""
        char slots[16];
        void laws(unsigned x, unsigned mask, int n) {
            if (mask < 16) slots[x & mask] = 0;               // proved
            if (x) assert((x & (x - 1)) < x);                 // proved
            if (0 <= n && n < 32) assert(x >> n <= x);        // proved
            if (x < 16 && mask <= 16) slots[x ^ mask] = 0;    // violated
        }
        int main(void) {
            int a = -8, b = 5, n = 1;
            assert(a >> n == -4 && (a | b) == -3 && (a ^ n) == -7 && b << n == 10);  // proved
        }
    """)
