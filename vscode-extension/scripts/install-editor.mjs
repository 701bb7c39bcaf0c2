// Installs code-server, a real VS Code that runs in a browser, into .editor/ for the tests.
import { execSync } from "node:child_process";
import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import path from "node:path";

// The last release for Node 20. It is VS Code 1.100.
const version = "4.100.3";
const home = path.resolve(import.meta.dirname, "../.editor/code-server");
const stamp = path.join(home, `installed-${version}`);

function npm(command, cwd) {
  // argon2 is compiled against the headers of this Node, so that npm's registry is the only download.
  const env = {
    ...process.env,
    npm_config_nodedir: path.resolve(process.execPath, "../.."),
    npm_config_build_from_source: "true",
  };
  execSync(`npm ${command} --no-audit --no-fund --loglevel=error`, { cwd, env, stdio: "inherit" });
}

if (!existsSync(stamp)) {
  console.log(`Installing code-server ${version} (300 MB, once)`);
  mkdirSync(home, { recursive: true });
  writeFileSync(path.join(home, "package.json"), '{ "private": true }\n');
  npm(`install --ignore-scripts --save-exact code-server@${version}`, home);
  npm("rebuild argon2", home);
  npm("install --omit=dev --ignore-scripts", path.join(home, "node_modules/code-server/lib/vscode"));
  writeFileSync(stamp, "");
}
