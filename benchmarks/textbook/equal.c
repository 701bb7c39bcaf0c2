// bug: `same = 0` becomes `same = !same`
#include "notions.h"

/*@ requires \valid_read(a + (0 .. n - 1)) && \valid_read(b + (0 .. n - 1));
    assigns \nothing;
    ensures \result != 0 <==> Alike{Here,Here}(a, n, b); */
int equal(const int *a, count n, const int *b) {
  int same = 1;
  for (count i = 0; i < n; i++)
    if (a[i] != b[i]) same = 0;
  return same;
}
