// bug: `i > 0` becomes `i > 1`
#include "notions.h"

/*@ requires \valid_read(a + (0 .. n - 1)) && \valid(b + (0 .. n - 1)) && \separated(a + (0 .. n - 1), b + (0 .. n - 1));
    assigns b[0 .. n - 1];
    ensures \forall integer k; 0 <= k < n ==> b[k] == a[k]; */
void copy_backward(const int *a, count n, int *b) {
  for (count i = n; i > 0; i--) b[i - 1] = a[i - 1];
}
