// bug: `j > 0` becomes `j > 1`
#include "notions.h"

/*@ requires n >= 0 && \valid(a + (0 .. n - 1));
    assigns a[0 .. n - 1];
    ensures Ascending(a, 0, n); */
void insertion_sort(int *a, int n) {
  for (int i = 1; i < n; i++) {
    int held = a[i], j = i;
    for (; j > 0 && a[j - 1] > held; j--) a[j] = a[j - 1];
    a[j] = held;
  }
}
