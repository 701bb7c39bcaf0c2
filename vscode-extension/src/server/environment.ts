import { createHash } from "node:crypto";
import { existsSync } from "node:fs";
import { readdir, readFile, rm, writeFile } from "node:fs/promises";
import * as path from "node:path";
import { lock } from "proper-lockfile";
import { setTimeout } from "node:timers/promises";
import { NoPython, type Python } from "./python";
import { run, RunError, type RunOptions } from "./run";
import { inEnvironment, type Host } from "./search";

export interface InstallOptions extends RunOptions {
  findPythons: () => Promise<Python[]>;
  report: (message: string) => void;
}

const unreachable = /\w*(Connection|Timeout|Proxy|SSL|Resolution|Protocol)\w*Error|Could not fetch URL/;

/** A Python environment that belongs to the extension, with the wheel that the extension carries. */
export class PrivateEnvironment {
  readonly server: string;
  private readonly python: string;
  /** Holds the hash of the installed wheel. It is written last, so a broken install has none. */
  private readonly stamp: string;

  constructor(
    host: Host,
    private readonly root: string,
    private readonly bundled: string,
  ) {
    this.server = inEnvironment(host, root, "oasis-lsp");
    this.python = inEnvironment(host, root, "python");
    this.stamp = path.join(root, "wheel.sha256");
  }

  async state(): Promise<"absent" | "outdated" | "ready"> {
    const installed = await readFile(this.stamp, "utf8").catch(() => undefined);
    if (installed === undefined) return "absent";
    // An upgrade of the system can take away the Python that the environment links to.
    const whole = existsSync(this.python) && existsSync(this.server);
    return whole && installed === (await this.wheel()).hash ? "ready" : "outdated";
  }

  /** Make the next install start from nothing. */
  async discard(): Promise<void> {
    await rm(this.stamp, { force: true });
  }

  async install(options: InstallOptions): Promise<void> {
    const release = await this.lock(options);
    try {
      const state = await this.state();
      if (state === "ready") return;
      const { file, hash } = await this.wheel();
      const isUpdated = state === "outdated" && (await this.update(file, options));
      if (!isUpdated) await this.create(file, options);
      await writeFile(this.stamp, hash);
    } finally {
      await release().catch(() => undefined);
    }
  }

  /** False if this environment's Python is gone, or is too old or too new for the solvers of today. */
  private async update(wheel: string, options: InstallOptions): Promise<boolean> {
    if (!(await this.pip(options, "--version").catch(() => false))) return false;
    // pip would skip a wheel that has changed but kept its version number.
    await this.pip(options, "install", "--force-reinstall", "--no-deps", wheel);
    return (await this.fill(wheel, options)) === undefined;
  }

  /** With the first Python for which every package has a wheel. */
  private async create(wheel: string, options: InstallOptions): Promise<void> {
    const lacks: string[] = [];
    for (const { program, kind } of await options.findPythons()) {
      options.report("making a Python environment");
      await this.discard();
      await run(program, ["-I", "-m", "venv", "--clear", this.root], options);
      const lacking = await this.fill(wheel, options);
      if (lacking === undefined) return;
      lacks.push(`no wheel of ${lacking} for Python ${kind}`);
    }
    throw new NoPython(
      `OASIS could not be installed: pip's package index has ${lacks.join(", and ")}. ` +
        "Install another version of Python, then try again.",
    );
  }

  /** Gives the package that has no wheel for this Python, if that is what stops pip. */
  private async fill(wheel: string, options: InstallOptions): Promise<string | undefined> {
    try {
      await this.pip(options, "install", "--only-binary=:all:", "--progress-bar=off", wheel);
      return undefined;
    } catch (error) {
      if (!(error instanceof RunError)) throw error;
      // An index that is out of reach ends in the same last words as one that lacks the wheel.
      const offline = error.lines.findLast((line) => unreachable.test(line));
      const lacking = /^No matching distribution found for ([\w.-]+)/.exec(error.message)?.[1];
      if (lacking && !offline) return lacking;
      if (!lacking || !offline) throw error;
      const cause = unreachable.exec(offline)?.[0] ?? "";
      throw new Error(`pip cannot reach its package index (${cause})`, { cause: error });
    }
  }

  private pip(options: RunOptions, ...args: string[]): Promise<string> {
    return run(
      this.python,
      ["-I", "-m", "pip", "--disable-pip-version-check", "--no-input", ...args],
      options,
    );
  }

  /** After an update of the extension, every open window comes here at once. */
  private async lock({ report, signal, onLine }: InstallOptions): Promise<() => Promise<void>> {
    for (;;) {
      try {
        return await lock(this.root, { realpath: false, onCompromised: (error) => onLine(error.message) });
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code !== "ELOCKED") throw error;
        report("waiting for another window");
        await setTimeout(1000, undefined, { signal });
      }
    }
  }

  private async wheel(): Promise<{ file: string; hash: string }> {
    const name = (await readdir(this.bundled)).find((entry) => entry.endsWith(".whl"));
    if (!name) throw new Error("this copy of the extension holds no server");
    const file = path.join(this.bundled, name);
    return {
      file,
      hash: createHash("sha256")
        .update(await readFile(file))
        .digest("hex"),
    };
  }
}
