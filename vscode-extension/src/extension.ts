import * as vscode from "vscode";
import type { Middleware } from "vscode-languageclient";
import { isSwitchedOn, Place } from "./documents";
import { Results } from "./results";
import { Server } from "./server/server";
import { showActions } from "./views/actions";
import { showDecorations } from "./views/decorations";
import { PlotPanel } from "./views/plotPanel";
import { showStatusBar } from "./views/statusBar";
import { Stepper } from "./views/stepper";
import { SystemView } from "./views/systemView";

let active: Server | undefined;

export function activate(context: vscode.ExtensionContext): void {
  const log = vscode.window.createOutputChannel("OASIS", { log: true });
  const results = new Results();
  const server = (active = new Server(context, results, log));
  const systems = new SystemView(server, results);
  server.middleware = { executeCommand: routeCommands(server, results, systems) };
  context.subscriptions.push(
    log,
    results,
    systems,
    showStatusBar(server, results),
    showDecorations(results, vscode.Uri.joinPath(context.extensionUri, "media")),
    new Stepper(results),
    new PlotPanel(server, results, context.extensionUri),
    vscode.commands.registerCommand("oasis.restart", () => server.restart()),
    vscode.commands.registerCommand("oasis.showLog", () => log.show(true)),
    followView(server),
    startWhenNeeded(server),
  );
}

export async function deactivate(): Promise<void> {
  await active?.close();
}

/** Someone who has switched C off gets no process, and no offer to install one, for a C file. */
function startWhenNeeded(server: Server): vscode.Disposable {
  function update(choiceChanged = false) {
    const due =
      server.state === "unneeded" ? vscode.workspace.textDocuments.some(isSwitchedOn) : choiceChanged;
    if (due) void server.restart();
  }
  update();
  return vscode.Disposable.from(
    vscode.workspace.onDidOpenTextDocument(() => update()),
    vscode.workspace.onDidGrantWorkspaceTrust(() => update(true)),
    // The server takes up all other settings as it runs.
    vscode.workspace.onDidChangeConfiguration((change) =>
      update(["oasis.serverPath", "oasis.pythonPath"].some((name) => change.affectsConfiguration(name))),
    ),
  );
}

function followView(server: Server): vscode.Disposable {
  function tell() {
    const { visibleTextEditors, activeTextEditor } = vscode.window;
    for (const editor of [...visibleTextEditors, activeTextEditor]) if (editor) server.tellView(editor);
  }
  return vscode.Disposable.from(
    server.onDidChangeState(tell),
    vscode.window.onDidChangeVisibleTextEditors(tell),
    vscode.window.onDidChangeTextEditorVisibleRanges(({ textEditor }) => server.tellView(textEditor)),
  );
}

/** Fills in the arguments of the server's commands, and takes over the two that VS Code can show better. */
function routeCommands(server: Server, results: Results, systems: SystemView): Middleware["executeCommand"] {
  return (command, args, send): unknown => {
    if (command === "oasis.cancel") return send(command, args.slice(0, 1));
    const place = Place.from(args);
    if (!place) return undefined;
    switch (command) {
      case "oasis.actions":
        return showActions(server, results, place);
      case "oasis.showSystem":
        return systems.show(place);
      case "oasis.check":
        return send(command, [place.uri]);
      default:
        return send(command, typeof args[0] === "string" ? args : [place.uri]);
    }
  };
}
