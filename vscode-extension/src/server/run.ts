import { spawn } from "node:child_process";
import { lstatSync } from "node:fs";
import { createInterface } from "node:readline";

export interface RunOptions {
  /** Never the workspace: Python and its version managers read files in the current folder. */
  cwd: string;
  signal: AbortSignal;
  onLine: (line: string) => void;
}

/** Run a program without a shell, and give its standard output. A failure is its last complaint. */
export function run(program: string, args: string[], { cwd, signal, onLine }: RunOptions): Promise<string> {
  onLine(`> ${program} ${args.join(" ")}`);
  return new Promise((resolve, reject) => {
    const child = spawn(program, args, { cwd, signal, stdio: ["ignore", "pipe", "pipe"], windowsHide: true });
    const output: string[] = [];
    const errors: string[] = [];
    for (const [input, lines] of [
      [child.stdout, output],
      [child.stderr, errors],
    ] as const) {
      createInterface({ input }).on("line", (line) => {
        if (line.trim()) lines.push(line.trim());
        onLine(line);
      });
    }
    child.on("error", reject);
    child.on("close", (code) => {
      const complaint = errors.findLast((line) => /^error/i.test(line)) ?? errors.at(-1);
      if (code === 0) resolve(output.join("\n"));
      else reject(new Error(complaint?.replace(/^error:\s*/i, "") ?? `${program} stopped early`));
    });
  });
}

/** Links are not followed, since Python from the Microsoft Store is one that cannot be. */
export function isProgram(file: string): boolean {
  try {
    return !lstatSync(file).isDirectory();
  } catch {
    return false;
  }
}
