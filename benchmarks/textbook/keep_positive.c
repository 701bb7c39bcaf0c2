// bug: `a[i] > 0` becomes `a[i] >= 0`
#include "notions.h"

/*@ requires n >= 0 && \valid_read(a + (0 .. n - 1)) && \valid(b + (0 .. n - 1)) && \separated(a + (0 .. n - 1), b + (0 .. n - 1));
    assigns b[0 .. n - 1];
    ensures 0 <= \result <= n;
    ensures \forall integer k; 0 <= k < \result ==> b[k] > 0 && Holds(a, n, b[k]); */
int keep_positive(const int *a, int n, int *b) {
  int kept = 0;
  for (int i = 0; i < n; i++)
    if (a[i] > 0) b[kept++] = a[i];
  return kept;
}
