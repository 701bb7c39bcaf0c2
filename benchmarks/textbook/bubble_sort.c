// bug: `n - 1 - done` becomes `n - 2 - done`
#include "notions.h"

/*@ requires n >= 0 && \valid(a + (0 .. n - 1));
    assigns a[0 .. n - 1];
    ensures Ascending(a, 0, n); */
void bubble_sort(int *a, int n) {
  for (int done = 0; done < n - 1; done++)
    for (int i = 0; i < n - 1 - done; i++)
      if (a[i] > a[i + 1]) {
        int held = a[i];
        a[i] = a[i + 1];
        a[i + 1] = held;
      }
}
