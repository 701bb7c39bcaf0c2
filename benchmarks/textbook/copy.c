// bug: `i < n` becomes `i + 1 < n`
#include "notions.h"

/*@ requires \valid_read(a + (0 .. n - 1)) && \valid(b + (0 .. n - 1)) && \separated(a + (0 .. n - 1), b + (0 .. n - 1));
    assigns b[0 .. n - 1];
    ensures Alike{Old,Here}(a, n, b); */
void copy(const int *a, count n, int *b) {
  for (count i = 0; i < n; ++i) b[i] = a[i];
}
