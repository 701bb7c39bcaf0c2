import * as vscode from "vscode";
import { findDocument } from "./documents";
import type { Status } from "./protocol";

/** The server's last word on each document. No view can get at a status of any other text. */
export class Results implements vscode.Disposable {
  private readonly statuses = new Map<vscode.TextDocument, Status>();
  private readonly changed = new vscode.EventEmitter<vscode.TextDocument>();
  readonly onDidChange = this.changed.event;

  private readonly subscriptions = vscode.Disposable.from(
    this.changed,
    vscode.workspace.onDidCloseTextDocument((document) => this.forget(document)),
    vscode.workspace.onDidChangeTextDocument(({ document, contentChanges }) => {
      if (contentChanges.length > 0 && this.statuses.has(document)) this.changed.fire(document);
    }),
  );

  of(document: vscode.TextDocument): Status | undefined {
    const status = this.statuses.get(document);
    return status?.version === document.version ? status : undefined;
  }

  /** Whether the document has been edited, and the server has yet to say what that leaves true. */
  isAwaited(document: vscode.TextDocument): boolean {
    return this.statuses.has(document) && !this.of(document);
  }

  accept(status: Status): void {
    const document = findDocument(status.uri);
    if (document?.version !== status.version) return;
    this.statuses.set(document, status);
    this.changed.fire(document);
  }

  clear(): void {
    for (const document of [...this.statuses.keys()]) this.forget(document);
  }

  dispose(): void {
    this.subscriptions.dispose();
  }

  private forget(document: vscode.TextDocument): void {
    if (this.statuses.delete(document)) this.changed.fire(document);
  }
}
