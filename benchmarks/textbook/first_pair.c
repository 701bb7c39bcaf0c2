// bug: `a[i + 1]` becomes `a[i]`
#include "notions.h"

/*@ requires \valid_read(a + (0 .. n - 1));
    assigns \nothing;
    ensures \result == n || (\result + 1 < n && a[\result] == a[\result + 1]);
    ensures \forall integer k; 0 <= k < \result && k + 1 < n ==> a[k] != a[k + 1]; */
count first_pair(const int *a, count n) {
  if (n > 1)
    for (count i = 0; i < n - 1; i++)
      if (a[i] == a[i + 1]) return i;
  return n;
}
