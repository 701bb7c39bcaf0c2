import { randomUUID } from "node:crypto";
import * as path from "node:path";
import * as vscode from "vscode";
import { Place } from "../documents";
import type { Results } from "../results";
import { coalesce } from "../coalesce";
import type { Server } from "../server/server";
import type { Content } from "../webview/content";

/** The panel that plots a loop's states. It follows that loop through edits. */
export class PlotPanel implements vscode.Disposable {
  private panel: vscode.WebviewPanel | undefined;
  private place: Place | undefined;
  private content: Content = { notice: "" };
  private readonly subscriptions: vscode.Disposable;

  constructor(
    private readonly server: Server,
    private readonly results: Results,
    private readonly root: vscode.Uri,
  ) {
    this.subscriptions = vscode.Disposable.from(
      vscode.commands.registerCommand("oasis.plot", (...args: unknown[]) => this.show(Place.from(args))),
      vscode.workspace.onDidChangeTextDocument((edit) => this.place?.follow(edit)),
      results.onDidChange((document) => {
        if (document === this.place?.document) this.refresh();
      }),
    );
  }

  dispose(): void {
    this.panel?.dispose();
    this.subscriptions.dispose();
  }

  private show(place: Place | undefined): void {
    if (!place) return;
    this.place = place;
    this.panel ??= this.create();
    this.panel.title = `States of ${path.posix.basename(place.document.uri.path)}`;
    this.panel.reveal(undefined, true);
    this.refresh();
  }

  private refresh(): void {
    const notice = this.whyNotNow();
    this.post({ notice: notice ?? "Sampling states…" });
    if (!notice) void this.fetch();
  }

  private whyNotNow(): string | undefined {
    if (!this.place || this.place.document.isClosed) return "The file was closed.";
    const state = this.results.of(this.place.document)?.state ?? "unchecked";
    if (state === "running") return "Checking…";
    if (state === "unchecked") return "The plot appears once this text has been checked.";
    return undefined;
  }

  private readonly fetch = coalesce(async () => {
    const place = this.place;
    if (!place || this.whyNotNow()) return;
    const plot = await this.server.ask("oasis/plot", place);
    if (place !== this.place || this.whyNotNow()) return;
    this.post(
      plot ? { plot } : { notice: "Nothing to plot here: that takes a loop with two integer variables." },
    );
  });

  private post(content: Content): void {
    this.content = content;
    void this.panel?.webview.postMessage(content);
  }

  private create(): vscode.WebviewPanel {
    const [media, out] = [vscode.Uri.joinPath(this.root, "media"), vscode.Uri.joinPath(this.root, "out")];
    const panel = vscode.window.createWebviewPanel(
      "oasis.plot",
      "States",
      { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true },
      { enableScripts: true, enableForms: false, localResourceRoots: [media, out] },
    );
    const { webview } = panel;
    const address = (folder: vscode.Uri, name: string) =>
      webview.asWebviewUri(vscode.Uri.joinPath(folder, name)).toString();
    const nonce = randomUUID();
    // Nothing from a file is in this page: it arrives by message, and is set as text.
    webview.html = `<!DOCTYPE html>
      <html lang="en">
        <head>
          <meta charset="utf-8">
          <meta http-equiv="Content-Security-Policy"
                content="default-src 'none'; base-uri 'none'; style-src ${webview.cspSource}; script-src 'nonce-${nonce}'">
          <link rel="stylesheet" href="${address(media, "plot.css")}">
        </head>
        <body><script nonce="${nonce}" src="${address(out, "plot.js")}"></script></body>
      </html>`;
    // The page is loaded anew each time its tab comes to the front, and then asks for its content.
    webview.onDidReceiveMessage(() => this.post(this.content));
    panel.onDidDispose(() => (this.panel = this.place = undefined));
    return panel;
  }
}
