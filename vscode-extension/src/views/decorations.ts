/** Gutter marks, and the dimming of irrelevant variables. */
import * as vscode from "vscode";
import { toRange } from "../documents";
import type { MarkState, Status } from "../protocol";
import type { Results } from "../results";

const worstFirst: MarkState[] = ["violated", "undecided", "running", "qualified", "proved"];

/** A line shows the worst of its marks, so that a tick never hides a failure. */
function markedLines(status: Status | undefined): Map<number, MarkState> {
  const lines = new Map<number, MarkState>();
  for (const state of worstFirst.toReversed()) {
    for (const mark of status?.marks ?? []) {
      if (mark.state === state) lines.set(mark.range.start.line, state);
    }
  }
  return lines;
}

export function showDecorations(results: Results, media: vscode.Uri): vscode.Disposable {
  const dimmed = vscode.window.createTextEditorDecorationType({ opacity: "0.35" });
  const gutters = new Map(
    worstFirst.map((state) => [
      state,
      vscode.window.createTextEditorDecorationType({
        gutterIconPath: vscode.Uri.joinPath(media, `${state}.svg`),
        gutterIconSize: "75%",
      }),
    ]),
  );

  function update() {
    const settings = vscode.workspace.getConfiguration("oasis");
    for (const editor of vscode.window.visibleTextEditors) {
      const status = results.of(editor.document);
      const lines = [...markedLines(settings.get("gutterMarks") ? status : undefined)];
      for (const [state, gutter] of gutters) {
        const marked = lines.filter(([, shown]) => shown === state);
        editor.setDecorations(
          gutter,
          marked.map(([line]) => new vscode.Range(line, 0, line, 0)),
        );
      }
      const loops = settings.get("dimIrrelevant") ? (status?.loops ?? []) : [];
      editor.setDecorations(dimmed, loops.flatMap((loop) => loop.dimmed).map(toRange));
    }
  }

  return vscode.Disposable.from(
    dimmed,
    ...gutters.values(),
    results.onDidChange(update),
    vscode.window.onDidChangeVisibleTextEditors(update),
    vscode.workspace.onDidChangeConfiguration(update),
    vscode.commands.registerCommand("oasis.toggleDimming", toggleDimming),
  );
}

async function toggleDimming(): Promise<void> {
  const settings = vscode.workspace.getConfiguration("oasis");
  const global = settings.inspect("dimIrrelevant")?.workspaceValue === undefined;
  await settings.update("dimIrrelevant", !settings.get("dimIrrelevant"), global);
}
