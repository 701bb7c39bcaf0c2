// bug: `j = 0` becomes `j = 1`
/*@ requires n >= 0 && \valid_read(a + (0 .. n - 1));
    assigns \nothing;
    ensures \result == 0 <==> \forall integer x, y; 0 <= x < y < n ==> a[x] != a[y]; */
int has_duplicate(const int *a, int n) {
  for (int i = 1; i < n; i++)
    for (int j = 0; j < i; j++)
      if (a[i] == a[j]) return 1;
  return 0;
}
