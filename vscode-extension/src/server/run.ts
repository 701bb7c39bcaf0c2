import { spawn } from "node:child_process";
import { lstatSync } from "node:fs";
import { createInterface } from "node:readline";

export interface RunOptions {
  /** Never the workspace: Python and its version managers read files in the current folder. */
  cwd: string;
  signal: AbortSignal;
  onLine: (line: string) => void;
}

/** The message is the program's last complaint, and `lines` are all that it wrote to standard error. */
export class RunError extends Error {
  constructor(
    program: string,
    readonly lines: string[],
  ) {
    const complaint = lines.findLast((line) => /^error/i.test(line)) ?? lines.at(-1);
    super(complaint?.replace(/^error:\s*/i, "") ?? `${program} stopped early`);
  }
}

/** Run a program without a shell, and give its standard output. */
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
      if (code === 0) resolve(output.join("\n"));
      else reject(new RunError(program, errors));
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
