// bug: `b[i - 1] +` becomes `a[i - 1] +`
/*@ requires n > 0 && \valid_read(a + (0 .. n - 1)) && \valid(b + (0 .. n - 1)) && \separated(a + (0 .. n - 1), b + (0 .. n - 1));
    assigns b[0 .. n - 1];
    ensures b[0] == a[0];
    ensures \forall integer k; 0 < k < n ==> b[k] == b[k - 1] + a[k]; */
void prefix_sums(const int *a, int n, int *b) {
  b[0] = a[0];
  for (int i = 1; i < n; i++) b[i] = b[i - 1] + a[i];
}
