import { readFileSync } from "node:fs";
import * as path from "node:path";
import { checkout } from "./codeServer";

export function example(name: string): string {
  return readFileSync(path.join(checkout, "examples", name), "utf8");
}

/** The working example of the paper. */
export const paper = `assume(k >= 0 && n >= 0);
i = j = 0;
while (i <= n) {
  (i, j, y) = (i + 1, j + 1, i * j);
}
assert(i + j + k >= 2 * n || y >= n * n);
`;

/** There is only one run, so each of its states is known. */
export const overshoot = `goal = 10;
position = 0;
while (position < goal) {
  position += 3;
}
assert(position == goal);
`;

/** True as far as anyone has counted, and out of any prover's reach. */
export const collatz = `assume(n >= 1 && n <= 1000000000);
x = n;
steps = 0;
while (x != 1) {
  x = x % 2 == 0 ? x / 2 : 3 * x + 1;
  steps++;
}
assert(steps <= 5000);
`;
