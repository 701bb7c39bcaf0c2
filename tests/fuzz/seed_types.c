#include <stdint.h>
typedef struct node { struct node *next; unsigned tag : 3; char name[8]; } node;
enum color { RED = -1, GREEN, BLUE = GREEN + 4 };
union word { uint32_t all; uint8_t part[4]; } __attribute__((packed));
static const int limit = sizeof(node) / 2; extern long ticks; int *seen = &ticks;
static int (*pick)(int, ...); volatile int port;
int sum(n, a) int n; int a[]; { static short calls; int b[n + 1], s = 0;
  for (unsigned char i = 0; i < n; ++i) s += a[i] << 2 ^ (b[i] = ~i & 0x0f) % 3u;
  return calls++ ? s : ({ typeof(s) t = -s; t; }); }
