// bug: `a[--high] = 2` becomes `a[--high] = 2, at++`
#include "notions.h"

/*@ requires n >= 0 && \valid(a + (0 .. n - 1));
    requires \forall integer k; 0 <= k < n ==> 0 <= a[k] <= 2;
    assigns a[0 .. n - 1];
    ensures Ascending(a, 0, n); */
void three_colours(int *a, int n) {
  int low = 0, at = 0, high = n;
  while (at < high)
    if (a[at] == 0) {
      a[at++] = a[low];
      a[low++] = 0;
    } else if (a[at] == 2) {
      a[at] = a[high - 1];
      a[--high] = 2;
    } else
      at++;
}
