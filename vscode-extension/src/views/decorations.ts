/** The marks on the lines of checks, and the dimming of irrelevant variables. */
import * as vscode from "vscode";
import { toRange } from "../documents";
import type { MarkState, Status } from "../protocol";
import type { Results } from "../results";

const worstFirst: MarkState[] = [
  "violated",
  "needs",
  "undecided",
  "running",
  "outdated",
  "qualified",
  "proved",
];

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

/**
 * VS Code sets no breakpoint on a click where the glyph margin holds an extension's icon. So a mark is drawn
 * over the indentation, beside the gutter, or after a line that has none. Neither moves any text.
 */
function markType(icon: vscode.Uri, isIndented: boolean): vscode.TextEditorDecorationType {
  const mark = { contentIconPath: icon, width: "12px", height: "12px" };
  return vscode.window.createTextEditorDecorationType({
    rangeBehavior: vscode.DecorationRangeBehavior.ClosedClosed,
    ...(isIndented
      ? { before: { ...mark, margin: "0 -12px 0 0" } }
      : { after: { ...mark, margin: "0 0 0 1ch" } }),
  });
}

export function showDecorations(results: Results, media: vscode.Uri): vscode.Disposable {
  const dimmed = vscode.window.createTextEditorDecorationType({ opacity: "0.35" });
  const marks = worstFirst.flatMap((state) =>
    [true, false].map((isIndented) => ({
      state,
      isIndented,
      type: markType(vscode.Uri.joinPath(media, `${state}.svg`), isIndented),
    })),
  );

  function update() {
    const settings = vscode.workspace.getConfiguration("oasis");
    // Until the server has spoken of an edit, VS Code moves the decorations with the text.
    for (const editor of vscode.window.visibleTextEditors.filter(
      ({ document }) => !results.isAwaited(document),
    )) {
      const status = results.of(editor.document);
      const lines = [...markedLines(settings.get("gutterMarks") ? status : undefined)].map(
        ([number, state]) => {
          const { text, range } = editor.document.lineAt(number);
          const isIndented = /^(\t| \s)/.test(text);
          const at = isIndented ? range.start : range.end;
          return { state, isIndented, range: new vscode.Range(at, at) };
        },
      );
      for (const { state, isIndented, type } of marks) {
        const own = lines.filter((line) => line.state === state && line.isIndented === isIndented);
        editor.setDecorations(
          type,
          own.map(({ range }) => range),
        );
      }
      const loops = settings.get("dimIrrelevant") ? (status?.loops ?? []) : [];
      editor.setDecorations(dimmed, loops.flatMap((loop) => loop.dimmed).map(toRange));
    }
  }

  return vscode.Disposable.from(
    dimmed,
    ...marks.map(({ type }) => type),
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
