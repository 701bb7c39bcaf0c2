// Writes oasis-invariants.vsix: the client, and the server as a wheel built from this checkout.
import { execFileSync } from "node:child_process";
import { copyFileSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import path from "node:path";
import { createVSIX } from "@vscode/vsce";
import { build } from "esbuild";

process.chdir(path.resolve(import.meta.dirname, ".."));

function buildWheel() {
  const windows = process.platform === "win32";
  const venv = path.resolve("../.venv", windows ? "Scripts/python.exe" : "bin/python");
  const python = process.env.PYTHON ?? (existsSync(venv) ? venv : windows ? "python" : "python3");
  rmSync("bundled", { recursive: true, force: true });
  // Going by way of the sdist keeps the leftovers of earlier builds out of the wheel.
  execFileSync(python, ["-m", "build", "--quiet", "--outdir", "bundled", ".."], { stdio: "inherit" });
}

async function bundle() {
  rmSync("out", { recursive: true, force: true });
  const common = { bundle: true, minify: true, keepNames: true, outdir: "out", target: "es2023" };
  await build({ ...common, entryPoints: ["src/webview/plot.ts"] });
  const { metafile } = await build({
    ...common,
    entryPoints: ["src/extension.ts"],
    platform: "node",
    external: ["vscode"],
    metafile: true,
  });
  writeFileSync("out/third-party-licenses.txt", licenses(Object.keys(metafile.inputs)));
}

function licenses(sources) {
  const packages = new Set(sources.flatMap((file) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(file) ?? []));
  return [...packages]
    .sort()
    .map((folder) => {
      const license = readdirSync(folder).find((name) => /^licen[cs]e/i.test(name));
      return `${path.basename(folder)}\n\n${readFileSync(path.join(folder, license), "utf8")}`;
    })
    .join("\n\n");
}

buildWheel();
await bundle();
copyFileSync("../LICENSE", "LICENSE");
await createVSIX({ packagePath: "oasis-invariants.vsix", dependencies: false, allowMissingRepository: true });
