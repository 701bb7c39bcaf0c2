import { mkdirSync } from "node:fs";
import { homedir } from "node:os";
import * as path from "node:path";
import * as vscode from "vscode";
import { PrivateEnvironment } from "./environment";
import { findPythons, NoPython } from "./python";
import { isProgram } from "./run";
import { configured, servers, type Host } from "./search";

/** Why there is no server: a word for the status bar, a sentence, and the ways out. */
export interface Obstacle {
  summary: string;
  message: string;
  remedies: Record<string, () => unknown>;
  /** An offer is shown unasked only until it is declined. */
  offer?: boolean;
}

const command =
  (name: string, ...args: unknown[]) =>
  () =>
    vscode.commands.executeCommand(name, ...args);
const openSetting = (name: string) => command("workbench.action.openSettings", `oasis.${name}`);
const setting = (name: string) => vscode.workspace.getConfiguration("oasis").get(name, "").trim();

function currentHost(): Host {
  return {
    platform: process.platform,
    env: process.env,
    home: homedir(),
    folders: (vscode.workspace.workspaceFolders ?? []).map((folder) => folder.uri.fsPath),
    trusted: vscode.workspace.isTrusted,
  };
}

/** Gets a server going: the configured one, an installed one, or the extension's own. */
export class Setup {
  /** Where programs run. */
  readonly storage: string;
  private readonly environment: PrivateEnvironment;
  private consented = false;

  constructor(
    context: vscode.ExtensionContext,
    private readonly log: vscode.LogOutputChannel,
    private readonly onInstalling: (busy: boolean) => void,
  ) {
    this.storage = context.globalStorageUri.fsPath;
    const root = path.join(this.storage, "server");
    this.environment = new PrivateEnvironment(currentHost(), root, context.asAbsolutePath("bundled"));
  }

  /** Hand programs to `start` until one runs. */
  async launch(
    start: (program: string) => Promise<boolean>,
    signal: AbortSignal,
  ): Promise<Obstacle | undefined> {
    mkdirSync(this.storage, { recursive: true });
    const chosen = setting("serverPath");
    if (chosen) {
      const program = configured(currentHost(), chosen).find(isProgram);
      if (program && (await start(program))) return undefined;
      return {
        summary: "no server",
        message: `The setting oasis.serverPath names “${chosen}”, which ${program ? "did not start" : "does not exist"}.`,
        remedies: { "Open Setting": openSetting("serverPath"), "Show Log": command("oasis.showLog") },
      };
    }
    for (const program of servers(currentHost()).filter(isProgram)) {
      if (await start(program)) return undefined;
    }
    const obstacle = await this.prepareEnvironment(signal);
    if (obstacle || (await start(this.environment.server))) return obstacle;
    return {
      summary: "no server",
      message: "The OASIS server did not start.",
      remedies: {
        Reinstall: () => this.environment.discard().then(this.consent),
        "Show Log": command("oasis.showLog"),
      },
    };
  }

  private readonly consent = () => {
    this.consented = true;
    return vscode.commands.executeCommand("oasis.restart");
  };

  private async prepareEnvironment(signal: AbortSignal): Promise<Obstacle | undefined> {
    const state = await this.environment.state();
    if (state === "ready") return undefined;
    const offer: Obstacle = {
      summary: "not installed",
      message:
        "OASIS needs its server to find invariants. Install it? It goes into a private Python " +
        "environment, with solvers that pip downloads (about 400 MB on disk).",
      remedies: { Install: this.consent, "Use My Own": openSetting("serverPath") },
      offer: true,
    };
    if (state === "absent" && !this.consented) return offer;
    this.onInstalling(true);
    try {
      await this.install(state === "absent" ? "Installing OASIS" : "Updating OASIS", signal);
      return undefined;
    } catch (error) {
      const retry = { "Try Again": this.consent };
      if (error instanceof NoPython) {
        const remedies = { ...retry, "Choose a Python": openSetting("pythonPath") };
        return { summary: "needs Python", message: error.message, remedies };
      }
      const cancelled = (error as Error).name === "AbortError";
      if (cancelled) this.consented = false;
      return {
        summary: "not installed",
        message: cancelled
          ? "The installation of OASIS was cancelled."
          : `OASIS could not be installed: ${(error as Error).message}.`,
        remedies: { ...retry, "Show Log": command("oasis.showLog") },
      };
    } finally {
      this.onInstalling(false);
    }
  }

  private async install(title: string, closing: AbortSignal): Promise<void> {
    const location = vscode.ProgressLocation.Notification;
    await vscode.window.withProgress({ title, location, cancellable: true }, (progress, token) => {
      const cancel = new AbortController();
      token.onCancellationRequested(() => cancel.abort());
      const report = (message: string) => progress.report({ message });
      const onLine = (line: string) => {
        this.log.info(line);
        const fetched = /^Collecting ([\w.-]+)/.exec(line)?.[1];
        if (fetched) report(`fetching ${fetched}`);
        if (line.startsWith("Installing collected")) report("unpacking");
      };
      const options = { cwd: this.storage, signal: AbortSignal.any([closing, cancel.signal]), onLine };
      return this.environment.install({
        ...options,
        report,
        findPythons: () => findPythons(currentHost(), setting("pythonPath"), options),
      });
    });
  }
}
