// bug: `low <= high` becomes `low < high`
#include "notions.h"

/*@ requires n >= 0 && \valid_read(a + (0 .. n - 1)) && Ascending(a, 0, n);
    assigns \nothing;
    ensures -1 <= \result < n;
    ensures \result >= 0 ==> a[\result] == v;
    ensures \result < 0 ==> !Holds(a, n, v); */
int binary_search(const int *a, int n, int v) {
  int low = 0, high = n - 1;
  while (low <= high) {
    int middle = low + (high - low) / 2;
    if (a[middle] == v) return middle;
    if (a[middle] < v) low = middle + 1;
    else high = middle - 1;
  }
  return -1;
}
