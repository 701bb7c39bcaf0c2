/* Promotions, conversions, literals and folding. */
enum colour { RED, GREEN = 5, BLUE };
enum sign { DOWN = -1, UP = 1 };
enum __attribute__((packed)) small { ONE = 1, MANY = 200 };
struct bits { unsigned a : 3; int b : 5; unsigned c : 16; _Bool d : 1; enum colour e : 4; unsigned char f : 2; };
static const short limit = -7 / 2;
static const unsigned char wrapped = 300;

long mixed(char c, unsigned char uc, short s, unsigned short us, int i, unsigned u, long l, unsigned long ul,
           long long ll, _Bool b, float f, double d, enum colour e, enum sign g, enum small m, struct bits *p) {
    l = c + uc, l = us * us, l = i + u, l = u + l, l = ul + ll, l = u - ll, l = b + b, l = -us, l = ~uc, l = +b;
    l = c << l, l = ul >> c, l = us << 1, l = i < u, l = l < u, l = !ul, l = ul && f;
    d = f + i, d = f * d, d = ll / f, d = 1.0L * f, d = -f, d = 1.5f, d = 0x1p3;
    l = i ? u : l, l = i ? c : uc, l = i ? us : s, d = i ? f : ul, l = u ?: s;
    l = e + 1, l = g + 1, l = m + 1, l = -e, l = e < g, l = i ? e : g, l = RED - 1;
    l = p->a - 1, l = p->b + u, l = p->c * 2, l = p->d + 1, l = p->e - 1, l = -p->f, l = (p->a = 9) - 1;
    c += l, uc <<= ul, us /= s, u %= ll, f /= i, i /= d, b |= 2, p->a /= i, s++, --uc;
    l = (c, us), l = (c = i), l = ({ us; }), l = (uc++) + 1;
    return limit + wrapped;
}

unsigned long long folded(int n) {
    unsigned long long x = 0;
    x = 32767, x = 32768, x = 0x8000, x = 65536, x = 2147483647, x = 2147483648, x = 0x80000000, x = 4294967296;
    x = 0xffffffffffffffff, x = 017777777777, x = 020000000000, x = 1u, x = 1l, x = 0xffffffffl, x = 1ull, x = 0b101;
    x = 'a', x = '\377', x = '\x80', x = '\0', x = 'ab', x = L'a', x = u'a', x = U'a', x = '\e', x = L'\xff';
    x = -1 < 1u, x = -1l < 1u, x = -1 / 2u, x = -7 % 2, x = 7 / -2, x = -8 >> 1, x = ~0u >> 1, x = 1u << 15;
    x = (char)200, x = (unsigned char)-1, x = (short)70000, x = (_Bool)256, x = (int)2.9, x = (int)-2.9;
    x = (_Bool)0.5, x = (long long)16777217.0f, x = (int)1e3, x = (long long)0.99999999999999999999;
    x = 0 && n / 0, x = 1 || n, x = 1 ? -1 : 1u, x = 0 ?: 3, x = !5, x = -(-32767 - 1l), x = BLUE * MANY;
    x = sizeof 'a', x = sizeof "abc", x = sizeof L"ab", x = sizeof u"a" "b", x = sizeof(1 ? 'a' : 1l);
    x = sizeof(long double), x = sizeof(enum small), x = sizeof(n, (char)n), x = sizeof(n++), x = sizeof __func__;
    x = _Alignof(long long), x = _Alignof(long double), x = __alignof__(double), x = _Alignof(short[3]);
    x = _Generic(n + 1u, int: 1, unsigned: 2, default: 3), x = _Generic("a", char *: 1, const char *: 2);
    x = _Generic((char)0, signed char: 1, unsigned char: 2, char: 3), x = _Generic(limit, short: 1, default: 2);
    x = __builtin_types_compatible_p(long, long long), x = __builtin_types_compatible_p(const int, int);
    x = __builtin_types_compatible_p(enum colour, unsigned), x = __builtin_types_compatible_p(int[], int[2]);
    x = __builtin_choose_expr(sizeof(long) == 8, 1l, (char)2), x = __builtin_constant_p(3), x = __builtin_expect(2, 1);
    switch ((char)n) { case 'a' ... 'c': case 1000: case -1u / 4: x = 1; }
    return x;
}
