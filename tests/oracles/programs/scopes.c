/* Pointers, functions, variable lengths, and names whose meaning depends on the place. */
typedef int T;
typedef int (*handler)(int, char);
struct later;
extern int table[];
int old();
struct pair { int a[2]; handler call; } make(void);
static int (*pick(int n))[3];

int shadow(int n) {
    int x = sizeof(T);
    { typedef char T; T c = n; x += sizeof c; }
    { long T = 2; x /= T * n; }
    { enum { T = 3 }; x += T; }
    for (short T = 0; T < n; T++) x %= T;
    return x + early(n) + table[n];
}

long pointers(int *p, const int *q, void *v, handler h, struct later *s, int m[][4], char c, int n) {
    long x = p - q;
    x = *(n ? p : q), x = *(n ? p : 0), x = *(n ? p : (void *)0), v = n ? p : v, x = p == v, x = !s;
    x = *(p + c), x = *(c + q), x = m[n][c], x = **m, x = (*m)[1], x = (&m[1])[0][n], x = c[p];
    x = h(c, n), x = (*h)(1, 2), x = (**h)(x, x), x = (&shadow)(c), x = old(c, 1.0f), h = old;
    x = make().a[n], x = make().call(n / c, c), x = (*pick(n))[n], x = (n ? make() : make()).a[0];
    x = (struct pair){{1, 8 / n}}.a[n], x = (int[]){1, 2}[n];
    __typeof__(q) r = q; __typeof__(*q + 1l) y = *r; __auto_type z = c; __auto_type w = m[0];
    return x + y + z + *w;
}

int lengths(int n, int d, int a[n][n / d]) {
    int v[n][2], (*p)[n] = 0;
    typedef char row[n % d];
    row r;
    const int k = 3;
    int fixed[k], x = sizeof v + sizeof v[0] + sizeof *p + sizeof(int[n / d]);
    static int once = 6 / 2;
    __asm__("" : "=r"(v[n][0]) : "r"(n / d));
    x += _Generic(n, int: n / d, default: d / n) + __builtin_choose_expr(0, n % d, d % n);
    x += __builtin_expect(n / d, 0) + ({ int t = v[d][d]; t / d; }) + (n / d ?: r[d]);
    switch (n / d) { case 4 / 2: x /= 2; }
    return x + a[d][n] + fixed[n] + once + n / 2.0;
}

int variadic(int n, ...) {
    __builtin_va_list list;
    __builtin_va_start(list, n);
    n /= __builtin_va_arg(list, long);
    __builtin_va_end(list);
    return n;
}

int ancient(c, f, p) char c; double f; int *p; { return c / *p + f; }
int early(int n) { return ancient(n, 1.0f, &n); }
struct later { int x; };
int table[4];
