// bug: `a[middle] < v` becomes `a[middle] <= v`
#include "notions.h"

/*@ requires \valid_read(a + (0 .. n - 1)) && Ascending(a, 0, n);
    assigns \nothing;
    ensures \result <= n;
    ensures \forall integer k; 0 <= k < \result ==> a[k] < v;
    ensures \forall integer k; \result <= k < n ==> v <= a[k]; */
count lower_bound(const int *a, count n, int v) {
  count low = 0, high = n;
  while (low < high) {
    count middle = low + (high - low) / 2;
    if (a[middle] < v) low = middle + 1;
    else high = middle;
  }
  return low;
}
