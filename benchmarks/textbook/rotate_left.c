// bug: `a[n - 1] = first` becomes `a[n - 1] = a[0]`
/*@ requires n > 0 && \valid(a + (0 .. n - 1));
    assigns a[0 .. n - 1];
    ensures a[n - 1] == \old(a[0]);
    ensures \forall integer k; 0 <= k < n - 1 ==> a[k] == \old(a[k + 1]); */
void rotate_left(int *a, int n) {
  int first = a[0];
  for (int i = 1; i < n; i++) a[i - 1] = a[i];
  a[n - 1] = first;
}
