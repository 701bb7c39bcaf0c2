/* Types and predicates that several of these programs share. */
typedef unsigned int count;

/*@
  predicate Ascending(int *a, integer from, integer to) =
    \forall integer x, y; from <= x < y < to ==> a[x] <= a[y];

  predicate Holds(int *a, integer n, int v) = \exists integer x; 0 <= x < n && a[x] == v;

  predicate Alike{K,L}(int *a, integer n, int *b) =
    \forall integer x; 0 <= x < n ==> \at(a[x], K) == \at(b[x], L);

  predicate AtMost(int *a, integer from, integer to, integer v) =
    \forall integer x; from <= x < to ==> a[x] <= v;

  logic integer Total(int *a, integer n) = n <= 0 ? 0 : Total(a, n - 1) + a[n - 1];

  logic integer Times(int *a, integer n, int v) = n <= 0 ? 0 : Times(a, n - 1, v) + (a[n - 1] == v ? 1 : 0);
*/
