/** Choosing a Python, and saying why pip failed. Scripts stand in for the Pythons, so no index is asked. */
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import * as path from "node:path";
import { expect, test } from "@playwright/test";
import { PrivateEnvironment } from "../src/server/environment";
import { findPythons, NoPython } from "../src/server/python";
import type { Host } from "../src/server/search";

const noWheel = "ERROR: No matching distribution found for ortools<10,>=9.15";

/** Each Python is its answer to the probe, and what its pip complains of. Gives the answer of the one used. */
async function install(...pythons: [answer: string, complaint?: string][]): Promise<string> {
  const home = test.info().outputPath();
  const root = path.join(home, "server");
  const folders = pythons.map(([answer, complaint], number) => {
    const folder = path.join(home, String(number));
    const script = `#!/bin/sh
      case "$3" in
        venv) mkdir -p '${root}/bin'; cp "$0" '${root}/bin/python'; echo '${answer}' > '${root}/used';;
        pip) ${complaint ? `echo "${complaint}" >&2; exit 1` : "true"};;
        *) echo '${answer}';;
      esac`;
    mkdirSync(folder, { recursive: true });
    writeFileSync(path.join(folder, "python3"), script, { mode: 0o755 });
    return folder;
  });
  writeFileSync(path.join(home, "oasis.whl"), "");
  const host: Host = {
    platform: "linux",
    env: { PATH: folders.join(":") },
    home,
    folders: [],
    trusted: true,
  };
  const options = {
    cwd: home,
    signal: new AbortController().signal,
    onLine: () => undefined,
  };
  await new PrivateEnvironment(host, root, home).install({
    ...options,
    report: () => undefined,
    findPythons: () => findPythons(host, "", options),
  });
  return readFileSync(path.join(root, "used"), "utf8").trim();
}

test("a Python that has OR-Tools goes before one that comes first", async () => {
  const best = "3 12 True :win-amd64";
  expect(await install(["3 15 True :win-amd64"], ["3 13 True :win-arm64"], [best])).toBe(best);
});

test("a Python without OR-Tools is better than none", async () => {
  expect(await install(["3 9 True :linux-x86_64"], ["3 15 True :linux-x86_64"])).toContain("3 15");
});

test("a Python that lacks a wheel gives way to the next", async () => {
  const next = "3 13 True :linux-x86_64";
  expect(await install(["3 13 True t:linux-x86_64", noWheel], [next])).toBe(next);
});

test("a missing wheel is not blamed on the network", async () => {
  const failure = await install(["3 13 True :win32", noWheel]).catch((error: unknown) => error);
  expect(failure).toBeInstanceOf(NoPython);
  expect(String(failure)).toContain("no wheel of ortools for Python 3.13 on win32");
});

test("the network is not blamed on a missing wheel", async () => {
  const retry = "WARNING: Retrying after connection broken by 'NewConnectionError('refused')'";
  await expect(install(["3 13 True :win32", `${retry}\n${noWheel}`])).rejects.toThrow(
    "pip cannot reach its package index (NewConnectionError)",
  );
});

test("any other failure is told in pip's words", async () => {
  await expect(install(["3 13 True :win32", "ERROR: No space left on device"])).rejects.toThrow(
    /^No space left on device$/,
  );
});
