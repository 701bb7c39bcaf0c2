import * as path from "node:path";
import * as vscode from "vscode";
import type { Place } from "../documents";
import type { Results } from "../results";
import type { Server } from "../server/server";

const scheme = "oasis-system";

/** Pre, Trans and Post in a read-only document that keeps up with its source. */
export class SystemView implements vscode.TextDocumentContentProvider, vscode.Disposable {
  private readonly sources = new Map<string, Place>();
  private readonly changed = new vscode.EventEmitter<vscode.Uri>();
  readonly onDidChange = this.changed.event;
  private readonly subscriptions: vscode.Disposable;

  constructor(
    private readonly server: Server,
    results: Results,
  ) {
    this.subscriptions = vscode.Disposable.from(
      this.changed,
      vscode.workspace.registerTextDocumentContentProvider(scheme, this),
      vscode.workspace.onDidChangeTextDocument((edit) => this.sources.forEach((place) => place.follow(edit))),
      results.onDidChange((document) => {
        if (!results.of(document)) return;
        for (const [uri, place] of this.sources) {
          if (place.document === document) this.changed.fire(vscode.Uri.parse(uri));
        }
      }),
    );
  }

  async show(place: Place): Promise<void> {
    const name = `${path.posix.basename(place.document.uri.path)} (Pre, Trans, Post).sl`;
    const uri = vscode.Uri.from({ scheme, path: `/${name}`, query: place.uri });
    this.sources.set(uri.toString(), place);
    this.changed.fire(uri);
    await vscode.window.showTextDocument(uri, { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true });
  }

  async provideTextDocumentContent(uri: vscode.Uri): Promise<string> {
    const place = this.sources.get(uri.toString());
    if (!place || place.document.isClosed)
      return "; The source was closed. Run “OASIS: Show Pre/Trans/Post” in it again.\n";
    const system = await this.server.ask("oasis/system", place);
    return system?.text ?? "; Nothing to show: no function could be read at this place in the file.\n";
  }

  dispose(): void {
    this.subscriptions.dispose();
  }
}
