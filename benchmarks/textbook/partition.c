// bug: `a[split++] = held` becomes `a[split] = held`
#include "notions.h"

/*@ requires n >= 0 && \valid(a + (0 .. n - 1));
    assigns a[0 .. n - 1];
    ensures 0 <= \result <= n && AtMost(a, 0, \result, pivot);
    ensures \forall integer k; \result <= k < n ==> a[k] > pivot; */
int partition(int *a, int n, int pivot) {
  int split = 0;
  for (int i = 0; i < n; i++)
    if (a[i] <= pivot) {
      int held = a[i];
      a[i] = a[split];
      a[split++] = held;
    }
  return split;
}
