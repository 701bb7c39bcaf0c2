import * as vscode from "vscode";
import { isServed, isSwitchedOn } from "../documents";
import type { FileState } from "../protocol";
import type { Results } from "../results";
import type { Server } from "../server/server";
import { withoutIcons } from "./text";

const icons: Record<FileState, string> = {
  off: "circle-slash",
  unchecked: "circle-large-outline",
  running: "sync~spin",
  proved: "pass",
  violated: "error",
  undecided: "question",
  error: "warning",
  empty: "dash",
};

/** The active file's verdict, or the state of the server. */
export function showStatusBar(server: Server, results: Results): vscode.Disposable {
  const item = vscode.window.createStatusBarItem("status", vscode.StatusBarAlignment.Left);
  item.name = "OASIS";

  function show(icon: string, summary: string, detail: string, command: string, alarm?: "error" | "warning") {
    item.text = `$(${icon}) OASIS: ${withoutIcons(summary)}`;
    item.tooltip = detail;
    item.accessibilityInformation = { label: `OASIS: ${summary}. ${detail}`, role: "button" };
    item.command = command;
    item.backgroundColor = alarm && new vscode.ThemeColor(`statusBarItem.${alarm}Background`);
    item.show();
  }

  function update() {
    const document = vscode.window.activeTextEditor?.document;
    const status = document && results.of(document);
    void vscode.commands.executeCommand("setContext", "oasis.hasLoops", Boolean(status?.loops.length));
    void vscode.commands.executeCommand(
      "setContext",
      "oasis.serves",
      Boolean(document && isServed(document)),
    );
    if (!document || !isSwitchedOn(document) || server.state === "unneeded") {
      item.hide();
    } else if (server.state === "starting" || server.state === "installing") {
      show(icons.running, server.state, "Click to see the log.", "oasis.showLog");
    } else if (server.state !== "running") {
      const { summary, message, offer } = server.state;
      show(
        offer ? "cloud-download" : "warning",
        summary,
        message,
        "oasis.explain",
        offer ? undefined : "warning",
      );
    } else if (status) {
      const isViolated = status.state === "violated";
      const icon = isViolated && !status.hasBug ? "warning" : icons[status.state];
      show(
        icon,
        status.summary,
        status.detail,
        "oasis.actions",
        isViolated && status.hasBug ? "error" : undefined,
      );
    } else {
      show(icons.unchecked, "not checked", "This text has not been checked yet.", "oasis.actions");
    }
  }

  update();
  return vscode.Disposable.from(
    item,
    server.onDidChangeState(update),
    results.onDidChange(update),
    vscode.window.onDidChangeActiveTextEditor(update),
    vscode.workspace.onDidChangeConfiguration(update),
    // A change of language closes the document and opens it again.
    vscode.workspace.onDidOpenTextDocument(update),
    vscode.commands.registerCommand("oasis.explain", () => server.explain()),
  );
}
