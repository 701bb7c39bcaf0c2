/* Pragmas, wide enums, and places where compilers differ. */
#pragma pack(push, 2)
struct p2 { char c; long l; int b : 12; };
struct p3 { char c; long l __attribute__((aligned(8))); };
#pragma pack(pop)
struct q { char c; long l; };
#pragma pack(1)
struct r { char c; struct q q; };
#pragma pack()
enum big { B1 = 0x80000000, B2 };
enum neg { N1 = -1, N2 = 0x80000000 };
enum huge { H1 = 0x100000000, H2 = sizeof(H1), H3 = 1 };
enum self { S1 = 1u, S2 = S1 - 2, S3 = sizeof(enum big) };
struct w { unsigned long a : 32; long b : 20; unsigned long long c : 64; unsigned d : 8 * sizeof(int); unsigned long e : 31;};
struct __attribute__((packed)) pb { char a : 7; char b : 3; short c : 15; };
struct al { char c; int : 3 __attribute__((aligned(4))); };
struct vf { char c; __builtin_va_list v; _Complex float z; };
typedef struct fwd __attribute__((aligned(32))) fwd_t;
struct fwd { char c; };
struct __attribute__((packed)) early;
struct early { char c; int i; };
__attribute__((packed)) struct ignored { char c; int i; };
typedef struct { char c; int i; } notpacked __attribute__((packed));
struct ptrattr { char c; int * __attribute__((aligned(16))) p; };
struct lowered { char c; int i __attribute__((aligned(1))); };
struct pe { char c; enum { X } __attribute__((packed)) e; };
typedef char A3[3]; typedef const A3 CA3;
typedef int fn(int); fn g;
static const int k = 4; extern const int ek; const int ek = 5; static const volatile int cv = 1;
struct tm1 { const int a; } cs = {1};
int arr[k];
long f(struct w *w, enum big b, enum neg n, int i, unsigned char u, _Bool t, CA3 ca, fn h, _Atomic int at) {
    long x = B1 - 1 + B2 + N1 + N2 + H1 + H2 + H3 + S2 + S3;
    x = w->a - 1; x = w->b - 1; x = w->c - 1; x = w->d - 1; x = w->e - 1; x = (w->b += 1) - 1;
    x = (i ? w->e : w->e) - 1;
    x = b + 1; x = n + 1; x = sizeof(fwd_t); x = _Alignof(fwd_t); x = sizeof(void); x = sizeof(g);
    x = sizeof(*g); x = sizeof(&g); x = sizeof *h;
    x = sizeof(ca); x = sizeof *ca; x = sizeof(t++); x = sizeof(!x); x = sizeof(0, arr);
    x = sizeof(({ arr; })); x = sizeof(1 ? arr : arr);
    x = at + 1; x = ek + k + cv + cs.a; x = sizeof("a\0b" "\x41" "1"); x = '\200';
    x = (unsigned char)255.9; x = (int)-0.0; x = (long)1e18; x = (long)9007199254740993.0;
    x = (long)123456789.5f; x = (int)2.99999999f; x = (int) 0.1e1; x = (_Bool)1e-400; x = (_Bool)1e-50f;
    x = (long)4503599627370497.5; x = (long)4503599627370497.5L; x = (long)0.99999999999999999L;
    x = 1L << 31; x = -1 << 1; x = 0x7fffffff + 1u; x = -2147483648; x = -0x80000000;
    x = 18446744073709551615u;
    x = __builtin_types_compatible_p(__typeof__(k), int);
    x = __builtin_types_compatible_p(enum big, enum self);
    x = __builtin_types_compatible_p(__typeof__(b + 0), enum self);
    x = __builtin_types_compatible_p(__typeof__(S1), enum self);
    x = __builtin_types_compatible_p(_Atomic int, int); x = __builtin_types_compatible_p(char, signed char);
    x = __builtin_types_compatible_p(__typeof__(&arr), int(*)[4]);
    x = __builtin_types_compatible_p(__typeof__(*g), fn);
    x = __builtin_types_compatible_p(__typeof__((const int)1) *, int *);
    x = __builtin_types_compatible_p(__typeof__(cs.a) *, int *);
    x = __builtin_types_compatible_p(int (*)(const int), int (*)(int));
    x = _Generic(&k, int *: 1, const int *: 2); x = _Generic(ca, char *: 1, const char *: 2);
    x = _Generic(g, fn *: 1, default: 2); x = _Generic(1 ? (void *)0 : &i, int *: 1, void *: 2);
    x = _Generic(1 ? (void *)(i * 0l) : &i, int *: 1, void *: 2);
    x = _Generic((enum big)0, enum self: 1, default: 2); x = _Generic(at, int: 1, default: 2);
    x = _Generic(1.0f + 1, float: 1, default: 2);
    x = __builtin_constant_p(k); x = __builtin_constant_p("a"); x = __builtin_offsetof(struct q, l);
    x = (long)&((struct q *)0)->l; x = sizeof(struct early); x = sizeof(struct ignored);
    x = sizeof(notpacked);
    x = __builtin_bswap32(i); x = __builtin_bswap64(i); x = __builtin_strlen("a");
    x = __builtin_abs(i); x = __builtin_isnan(1.0); x = abs(i); x = strlen("a"); x = sizeof(labs(1));
    return x;
}
