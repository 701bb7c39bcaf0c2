// bug: `low < high` becomes `low + 1 < high`
/*@ requires n >= 0 && \valid_read(a + (0 .. n - 1));
    assigns \nothing;
    ensures \result == 1 <==> \forall integer k; 0 <= k < n ==> a[k] == a[n - 1 - k]; */
int is_palindrome(const int *a, int n) {
  for (int low = 0, high = n - 1; low < high; low++, high--)
    if (a[low] != a[high]) return 0;
  return 1;
}
