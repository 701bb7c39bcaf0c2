// bug: `at >= 0 &&` becomes `at > 0 &&`
/*@ requires n >= 0 && \valid_read(a + (0 .. n - 1));
    assigns \nothing;
    ensures -1 <= \result < n;
    ensures \result >= 0 ==> a[\result] == v;
    ensures \forall integer k; \result < k < n ==> a[k] != v; */
int find_last(const int *a, int n, int v) {
  int at = n - 1;
  while (at >= 0 && a[at] != v) at--;
  return at;
}
