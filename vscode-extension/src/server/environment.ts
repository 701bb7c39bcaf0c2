import { createHash } from "node:crypto";
import { existsSync } from "node:fs";
import { readdir, readFile, rm, writeFile } from "node:fs/promises";
import * as path from "node:path";
import { lock } from "proper-lockfile";
import { setTimeout } from "node:timers/promises";
import { run, type RunOptions } from "./run";
import { inEnvironment, type Host } from "./search";

export interface InstallOptions extends RunOptions {
  findPython: () => Promise<string>;
  report: (message: string) => void;
}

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
      const pip = (...args: string[]) =>
        run(this.python, ["-I", "-m", "pip", "--disable-pip-version-check", "--no-input", ...args], options);
      const reusable = state === "outdated" && (await pip("--version").catch(() => false));
      if (!reusable) {
        const python = await options.findPython();
        options.report("making a Python environment");
        await run(python, ["-I", "-m", "venv", "--clear", this.root], options);
      }
      const { file, hash } = await this.wheel();
      // pip would skip a wheel that has changed but kept its version number.
      if (reusable) await pip("install", "--force-reinstall", "--no-deps", file);
      await pip("install", "--only-binary=:all:", "--progress-bar=off", file);
      await writeFile(this.stamp, hash);
    } finally {
      await release().catch(() => undefined);
    }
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
