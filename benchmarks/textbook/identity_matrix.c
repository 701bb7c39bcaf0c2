// bug: `row == column` becomes `row <= column`
#define SIDE 64
int grid[SIDE][SIDE];

/*@ assigns grid[0 .. SIDE - 1][0 .. SIDE - 1];
    ensures \forall integer x, y; 0 <= x < SIDE && 0 <= y < SIDE ==> grid[x][y] == (x == y ? 1 : 0); */
void identity_matrix(void) {
  for (int row = 0; row < SIDE; row++)
    for (int column = 0; column < SIDE; column++) grid[row][column] = row == column;
}
