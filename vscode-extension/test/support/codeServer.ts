/** Runs code-server, a real VS Code, with the packaged extension and a profile of its own. */
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, writeFileSync } from "node:fs";
import * as path from "node:path";

export const extensionRoot = path.resolve(__dirname, "../..");
export const checkout = path.dirname(extensionRoot);
export const checkoutServer = path.join(checkout, ".venv/bin/oasis-lsp");
const entry = path.join(extensionRoot, ".editor/code-server/node_modules/code-server/out/node/entry.js");

export interface Launch {
  settings?: Record<string, unknown>;
  env?: NodeJS.ProcessEnv;
  /** Whether the workspace starts in restricted mode. */
  untrusted?: boolean;
}

export interface CodeServer {
  host: string;
  pid: number;
  stop: () => Promise<void>;
}

const quiet = {
  // No test may depend on how busy the machine is.
  "oasis.timeLimit": 600,
  "workbench.startupEditor": "none",
  "workbench.colorTheme": "Default Dark Modern",
  "workbench.activityBar.location": "hidden",
  "workbench.layoutControl.enabled": false,
  "workbench.tips.enabled": false,
  "window.commandCenter": false,
  "security.workspace.trust.startupPrompt": "never",
  "security.workspace.trust.banner": "never",
  "breadcrumbs.enabled": false,
  "editor.minimap.enabled": false,
  "editor.fontFamily": "JetBrains Mono, DejaVu Sans Mono, monospace",
  "editor.cursorBlinking": "solid",
  "editor.occurrencesHighlight": "off",
  "editor.renderLineHighlight": "none",
  "editor.stickyScroll.enabled": false,
  "editor.quickSuggestions": { other: "off" },
  "files.autoSave": "off",
  "files.hotExit": "off",
  "git.enabled": false,
  "extensions.ignoreRecommendations": true,
  "remote.autoForwardPorts": false,
  "chat.commandCenter.enabled": false,
};

function write(home: string, scope: "User" | "Machine", settings: Record<string, unknown>): void {
  mkdirSync(path.join(home, "data", scope), { recursive: true });
  writeFileSync(path.join(home, "data", scope, "settings.json"), JSON.stringify(settings));
}

/** As the machine's settings: code-server does not notice a change to the user's. */
export function writeSettings(home: string, settings: Record<string, unknown>): void {
  write(home, "Machine", settings);
}

export async function startCodeServer(home: string, launch: Launch): Promise<CodeServer> {
  write(home, "User", quiet);
  writeSettings(home, launch.settings ?? {});
  // VSCODE_CLI keeps VS Code from replacing this environment with that of a login shell.
  const env = {
    ...process.env,
    EXTENSIONS_GALLERY: "{}",
    VSCODE_CLI: "1",
    XDG_DATA_HOME: home,
    ...launch.env,
  };
  const common = [
    entry,
    `--config=${path.join(home, "config.yaml")}`,
    `--user-data-dir=${path.join(home, "data")}`,
    `--extensions-dir=${path.join(home, "extensions")}`,
    "--disable-telemetry",
    "--disable-update-check",
  ];
  const vsix = path.join(extensionRoot, "oasis-invariants.vsix");
  execFileSync(process.execPath, [...common, "--install-extension", vsix], { env });
  const trust = launch.untrusted ? [] : ["--disable-workspace-trust"];
  const serve = ["--bind-addr=127.0.0.1:0", "--auth=none", "--disable-proxy", ...trust];
  const child = spawn(process.execPath, [...common, ...serve], { env, detached: true });
  const { pid } = child;
  if (pid === undefined) throw new Error("code-server did not start");
  const kill = () => {
    if (child.exitCode === null && child.signalCode === null) process.kill(-pid, "SIGKILL");
  };
  process.once("exit", kill);
  const exited = once(child, "exit");
  const host = await new Promise<string>((resolve, reject) => {
    let output = "";
    const read = (chunk: Buffer) => {
      output += chunk.toString();
      const address = /listening on http:\/\/(127\.0\.0\.1:\d+)/.exec(output)?.[1];
      if (address) resolve(address);
    };
    child.stdout.on("data", read);
    child.stderr.on("data", read);
    void exited.then(() => reject(new Error(`code-server stopped:\n${output}`)));
  });
  const stop = async () => {
    kill();
    await exited;
  };
  return { host, pid, stop };
}
