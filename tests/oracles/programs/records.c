/* Layouts, initialisers and offsets. */
typedef int wide_int __attribute__((aligned(16)));
typedef long long loose __attribute__((aligned(2)));
typedef int byte __attribute__((mode(QI)));
struct plain { char c; double d; short s; long long l; long double x; void *p; };
struct nested { char c; struct plain p[2]; union { int i; char b[5]; }; struct { short lo, hi; }; };
struct flexible { short n; long long items[]; };
struct empty {};
struct zero { char c; int none[0]; };
struct fields { char c; int a : 3, b : 13; int : 0; char d : 7, e : 2; long long f : 33; int : 5; short g; };
struct unnamed { char c; long long : 3; char d; };
struct ending { char c; int : 0; };
union overlay { char c; int a : 9; long long : 40; };
struct __attribute__((packed)) tight { char c; int i; short s : 9; long l : 30; };
struct after { char c; long l; } __attribute__((packed, aligned(2)));
struct member { char c; int i __attribute__((packed)); char d; _Alignas(8) char e; };
struct shared { char c; __attribute__((aligned(8))) char a, b; char x, y __attribute__((aligned(4))), z; };
struct typedefs { char c; wide_int w; char d; loose l; byte b; loose m[2]; };
struct __attribute__((packed)) squeezed { char c; wide_int w; struct member m; };
struct atomic { char c; _Atomic long long l; _Atomic(char) d; };
typedef struct { char c; } __attribute__((aligned(8))) inside;
typedef struct { char c; } outside __attribute__((aligned(8)));
struct both { char c; inside i; char d; outside o; };
struct largest { char c; } __attribute__((aligned));

int grid[][3] = {1, 2, 3, 4}, sparse[] = {[7] = 1, 2, [2 ... 4] = 3};
char text[] = "abc", braced[] = {"abcd"}, lines[][4] = {"a", "b", {'c'}};
struct nested several[] = {{1}, [2].lo = 2, 3, 4};
struct { int a[2]; char s[3]; } elided[] = {1, 2, "x", 3};
union { int i; long l[2]; } choices[] = {1, 2, {.l = {3}}};

unsigned long measure(struct nested *n, int i) {
    struct plain { char c[3]; } local;
    unsigned long x = sizeof local + sizeof n->p[0] + sizeof *n + sizeof n->b;
    x = sizeof grid, x = sizeof sparse, x = sizeof text, x = sizeof braced, x = sizeof lines;
    x = sizeof several / sizeof *several, x = sizeof elided, x = sizeof choices, x = sizeof (int[]){1, 2, 3};
    x = __builtin_offsetof(struct nested, p[1].s), x = __builtin_offsetof(struct nested, hi);
    x = sizeof(wide_int), x = _Alignof(wide_int), x = _Alignof(outside), x = sizeof(outside), x = sizeof(byte);
    x = sizeof(struct { char c; int i; }), x = _Alignof(struct after), x = _Alignof(loose[2]);
    return x + n->p[i].c + n->b[i] / n->lo + grid[i][i % 3] + i[text] + "abc"[i];
}
