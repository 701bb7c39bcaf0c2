// bug: `== v` becomes `>= v`
#include "notions.h"

/*@ requires \valid_read(a + (0 .. n - 1));
    assigns \nothing;
    ensures \result == Times(a, n, v) && \result <= n; */
count occurrences(const int *a, count n, int v) {
  count seen = 0;
  for (count i = 0; i < n; i++)
    if (a[i] == v) seen++;
  return seen;
}
