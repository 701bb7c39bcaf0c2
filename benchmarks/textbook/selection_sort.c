// bug: `a[j] < a[least]` becomes `a[j] < a[i]`
#include "notions.h"

/*@ requires \valid(p) && \valid(q);
    assigns *p, *q;
    ensures *p == \old(*q) && *q == \old(*p); */
void swap(int *p, int *q) {
  int held = *p;
  *p = *q;
  *q = held;
}

/*@ requires n >= 0 && \valid(a + (0 .. n - 1));
    assigns a[0 .. n - 1];
    ensures Ascending(a, 0, n); */
void selection_sort(int *a, int n) {
  for (int i = 0; i < n; i++) {
    int least = i;
    for (int j = i + 1; j < n; j++)
      if (a[j] < a[least]) least = j;
    swap(a + i, a + least);
  }
}
