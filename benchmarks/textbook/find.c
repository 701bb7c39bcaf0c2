// bug: `i = 0` becomes `i = 1`
#include "notions.h"

/*@ requires \valid_read(a + (0 .. n - 1));
    assigns \nothing;
    behavior present:
      assumes Holds(a, n, v);
      ensures \result < n && a[\result] == v && !Holds(a, \result, v);
    behavior absent:
      assumes !Holds(a, n, v);
      ensures \result == n;
    complete behaviors;
    disjoint behaviors; */
count find(const int *a, count n, int v) {
  for (count i = 0; i < n; i++)
    if (a[i] == v) return i;
  return n;
}
