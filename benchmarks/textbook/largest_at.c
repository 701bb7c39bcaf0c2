// bug: `a[best] < a[i]` becomes `a[best] <= a[i]`
#include "notions.h"

/*@ requires n > 0 && \valid_read(a + (0 .. n - 1));
    assigns \nothing;
    ensures \result < n && AtMost(a, 0, n, a[\result]);
    ensures \forall integer k; 0 <= k < \result ==> a[k] < a[\result]; */
count largest_at(const int *a, count n) {
  count best = 0;
  for (count i = 1; i < n; i++)
    if (a[best] < a[i]) best = i;
  return best;
}
