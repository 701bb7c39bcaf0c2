// bug: `least = a[0]` becomes `least = 0`
#include "notions.h"

/*@ requires n > 0 && \valid_read(a + (0 .. n - 1));
    assigns \nothing;
    ensures \forall integer k; 0 <= k < n ==> \result <= a[k];
    ensures Holds(a, n, \result); */
int smallest(const int *a, int n) {
  int least = a[0];
  for (int i = 1; i < n; i++) least = a[i] < least ? a[i] : least;
  return least;
}
