#include <stdio.h>
/*@ requires 0 <= n < 9; assigns \nothing; ensures \result >= \old(n); */ int up(int n);
int g; void die(void) __attribute__((noreturn));
//@ ensures \result > 0 ==> x != 0;
static int f(int x) { return x > 0 ? f(x - 1) + g++ : 0; }
int main(void) { int i = up(2), k; double d = 1e3; scanf("%d", &k);
again: switch (i++) { case 1 ... 3: continue_: if (k-- && f(k)) goto again; default: break; case 'a': die(); }
  /*@ loop invariant \at(g, Pre) <= i || \forall integer j; j > 0; loop assigns i; */
  do { asm("" : "=r"(k)); /*@ assert i != -1; */ } while (i /= 2, (int)d-- > abs(k));
  assert((int[]){1, [2] = 3}[1] == _Generic(i, int: 0)); }
