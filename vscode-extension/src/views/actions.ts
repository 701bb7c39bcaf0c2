/** The menu behind a code lens and the status bar item. */
import * as vscode from "vscode";
import type { Place } from "../documents";
import type { Results } from "../results";
import type { Server } from "../server/server";
import { withoutIcons } from "./text";

interface Item extends vscode.QuickPickItem {
  edit?: vscode.WorkspaceEdit;
  command?: Pick<vscode.Command, "command" | "arguments">;
}

const icons: Record<string, string> = { "oasis.retry": "watch", "oasis.showSystem": "symbol-structure" };

function fromServer(action: vscode.CodeAction | vscode.Command): Item {
  const { edit, command } =
    action instanceof vscode.CodeAction ? action : { edit: undefined, command: action };
  return {
    label: `$(${icons[command?.command ?? ""] ?? "edit"}) ${withoutIcons(action.title)}`,
    edit,
    command,
  };
}

export async function showActions(server: Server, results: Results, place: Place): Promise<void> {
  const { document } = place;
  const version = document.version;
  const status = results.of(document);
  const own = (label: string, command: string, when = true): Item[] =>
    when ? [{ label, command: { command, arguments: [place.uri, place.position] } }] : [];
  const dimming = vscode.workspace.getConfiguration("oasis").get("dimIrrelevant");
  const hasLoops = Boolean(status?.loops.length);
  const offered = (await server.codeActions(place)).map(fromServer);
  // The server offers these only on the line of a loop or a check, and the status bar is on no line.
  const lacks = (command: string) => !offered.some((item) => item.command?.command === command);
  const items: Item[] = [
    ...own(
      "$(debug-alt-small) Step through the counterexample",
      "oasis.stepCounterexample",
      Boolean(status?.counterexamples.length),
    ),
    ...offered,
    ...own(
      "$(watch) Try again with more time",
      "oasis.retry",
      status?.state === "undecided" && lacks("oasis.retry"),
    ),
    ...own(
      "$(symbol-structure) Show Pre/Trans/Post",
      "oasis.showSystem",
      hasLoops && lacks("oasis.showSystem"),
    ),
    ...own("$(graph-scatter) Plot states", "oasis.plot", hasLoops),
    ...own(
      `$(eye) ${dimming ? "Stop dimming" : "Dim"} irrelevant variables`,
      "oasis.toggleDimming",
      hasLoops,
    ),
    { label: "", kind: vscode.QuickPickItemKind.Separator },
    ...(status?.state === "running"
      ? own("$(stop-circle) Cancel", "oasis.cancel")
      : own("$(play) Check file", "oasis.check")),
    {
      label: "$(gear) Settings",
      command: { command: "workbench.action.openSettings", arguments: ["oasis."] },
    },
    ...own("$(output) Show log", "oasis.showLog"),
  ];
  const { edit, command } =
    (await vscode.window.showQuickPick(items, { placeHolder: status?.detail ?? "OASIS" })) ?? {};
  if (edit && document.version === version) await vscode.workspace.applyEdit(edit);
  if (command)
    await vscode.commands.executeCommand(command.command, ...((command.arguments ?? []) as unknown[]));
}
