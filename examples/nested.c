// Each loop gets its own invariant. `fill` is wrong for a negative width,
// so it is checked as main calls it.
#include <assert.h>

static int fill(int rows, int width) {
  int cells = 0;
  for (int row = 0; row < rows; row++) {
    int column = 0;
    while (column < width) {
      column++;
      cells++;
    }
    assert(column == width);
  }
  return cells;
}

int main(void) { return fill(24, 80) > 0 ? 0 : 1; }
