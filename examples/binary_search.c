// No assertion is needed: array bounds and divisions are checked by default.
// Try `oasis annotate` on this file, and `--checks bounds,overflow`.
#define SIZE 1000

int table[SIZE];

int find(int key) {
  int low = 0, high = SIZE - 1;
  while (low <= high) {
    int middle = low + (high - low) / 2;
    if (table[middle] == key) return middle;
    if (table[middle] < key)
      low = middle + 1;
    else
      high = middle - 1;
  }
  return -1;
}
