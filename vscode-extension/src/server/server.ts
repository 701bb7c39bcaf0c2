import { once } from "node:events";
import * as vscode from "vscode";
import { CodeActionRequest, type Middleware } from "vscode-languageclient/node";
import { coalesce } from "../coalesce";
import { isServed, type Place } from "../documents";
import type { Answers, Status } from "../protocol";
import type { Results } from "../results";
import { Client } from "./client";
import { Setup, type Obstacle } from "./setup";

const crashesBeforeGivingUp = 3;
const crashMemoryMs = 3 * 60_000;
const declinedKey = "declinedInstall";

/** Keeps one language server running, or knows why there is none. */
export class Server {
  state: "unneeded" | "starting" | "installing" | "running" | Obstacle = "unneeded";
  /** Set before the first start. */
  middleware: Middleware = {};
  private readonly changed = new vscode.EventEmitter<void>();
  readonly onDidChangeState = this.changed.event;

  private readonly setup: Setup;
  private readonly closing = new AbortController();
  private attempt = new AbortController();
  private client: Client | undefined;
  private crashes: number[] = [];

  constructor(
    private readonly context: vscode.ExtensionContext,
    private readonly results: Results,
    private readonly log: vscode.LogOutputChannel,
  ) {
    this.setup = new Setup(context, log, (busy) => this.enter(busy ? "installing" : "starting"));
  }

  /** A program that never answers is given up, so that it cannot hold back the next. */
  restart(): Promise<void> {
    this.attempt.abort();
    this.enter("starting");
    return this.launch();
  }

  private readonly launch = coalesce(async () => {
    this.attempt = new AbortController();
    const givenUp = AbortSignal.any([this.attempt.signal, this.closing.signal]);
    await this.stop();
    const obstacle = await this.setup
      .launch((program) => this.start(program, givenUp), this.closing.signal)
      .catch((error: unknown) => stopped(`The OASIS server did not start: ${String(error)}`));
    if (givenUp.aborted) return;
    this.enter(obstacle ?? "running");
    if (!(obstacle?.offer && this.context.globalState.get(declinedKey))) void this.explain();
  });

  /** Tell the user what stands in the way, and do what they choose. */
  async explain(): Promise<void> {
    if (typeof this.state === "string") return;
    const { message, remedies, offer } = this.state;
    this.log.warn(message);
    const choice = await (offer
      ? vscode.window.showInformationMessage(message, ...Object.keys(remedies), "Don't Ask Again")
      : vscode.window.showErrorMessage(message, ...Object.keys(remedies)));
    if (choice === undefined) return;
    const remedy = remedies[choice];
    await (remedy ? remedy() : this.context.globalState.update(declinedKey, true));
  }

  /** The answer, unless there is none or the text has changed meanwhile. */
  async ask<Method extends keyof Answers>(
    method: Method,
    place: Place,
  ): Promise<Answers[Method] | undefined> {
    const params = { textDocument: { uri: place.uri }, position: place.position };
    const answer = await this.client
      ?.sendRequest<Answers[Method] | null>(method, params)
      .catch((error: unknown) => {
        this.log.error(`${method}: ${String(error)}`);
      });
    return answer?.version === place.document.version ? answer : undefined;
  }

  /** Only this server's: the editor's own command would add those of every other C extension. */
  async codeActions({ uri, position }: Place): Promise<(vscode.CodeAction | vscode.Command)[]> {
    const client = this.client;
    const actions = await client?.sendRequest(CodeActionRequest.type, {
      textDocument: { uri },
      range: { start: position, end: position },
      context: { diagnostics: [] },
    });
    return client && actions ? client.protocol2CodeConverter.asCodeActionResult(actions) : [];
  }

  /** What is in view is checked first. */
  tellView({ document, visibleRanges }: vscode.TextEditor): void {
    const [first, last] = [visibleRanges[0], visibleRanges.at(-1)];
    if (!this.client?.isRunning() || !first || !last || !isServed(document)) return;
    const range = this.client.code2ProtocolConverter.asRange(first.union(last));
    const params = { textDocument: { uri: document.uri.toString() }, range };
    this.client.sendNotification("oasis/view", params).catch(() => undefined);
  }

  async close(): Promise<void> {
    this.closing.abort();
    await this.stop();
  }

  private async start(program: string, givenUp: AbortSignal): Promise<boolean> {
    if (givenUp.aborted) return false;
    this.log.info(`Starting ${program}`);
    const client: Client = new Client(program, {
      cwd: this.setup.storage,
      log: this.log,
      middleware: this.middleware,
      onClosed: () => {
        if (client === this.client && this.state === "running") this.recover();
      },
    });
    client.onNotification("oasis/status", (status: Status) => {
      if (client === this.client) this.results.accept(status);
    });
    this.client = client;
    await Promise.race([client.start().catch(() => undefined), once(givenUp, "abort")]);
    if (client.isRunning()) return true;
    client.serverProcess?.kill("SIGKILL");
    await this.stop();
    return false;
  }

  private async stop(): Promise<void> {
    const client = this.client;
    this.client = undefined;
    this.results.clear();
    // The library kills a server that does not answer, and then throws.
    await client?.dispose().catch(() => undefined);
  }

  private recover(): void {
    this.client = undefined;
    this.results.clear();
    this.crashes = [...this.crashes.filter((time) => Date.now() - time < crashMemoryMs), Date.now()];
    if (this.crashes.length < crashesBeforeGivingUp) {
      void this.restart();
    } else {
      this.crashes = [];
      this.enter(stopped("The OASIS server keeps stopping, so files are not being checked."));
      void this.explain();
    }
  }

  private enter(state: Server["state"]): void {
    this.state = state;
    void vscode.commands.executeCommand("setContext", "oasis.running", state === "running");
    this.changed.fire();
  }
}

function stopped(message: string): Obstacle {
  const remedies = {
    Restart: () => vscode.commands.executeCommand("oasis.restart"),
    "Show Log": () => vscode.commands.executeCommand("oasis.showLog"),
  };
  return { summary: "stopped", message, remedies };
}
