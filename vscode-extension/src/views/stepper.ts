import { isDeepStrictEqual } from "node:util";
import * as vscode from "vscode";
import type * as lsp from "vscode-languageclient";
import { Place, selector, toRange } from "../documents";
import type { Counterexample } from "../protocol";
import type { Results } from "../results";
import { describeStep, latestByLine } from "./stepLabels";
import { withoutIcons } from "./text";

interface Walk {
  document: vscode.TextDocument;
  run: Counterexample;
  index: number;
}

const START = "oasis.stepCounterexample";

function passes(run: Counterexample, loop: lsp.Position): boolean {
  return run.steps.some((step) => step.kind === "loop" && isDeepStrictEqual(step.range.start, loop));
}

function lineStyle(text: string, background?: string): vscode.TextEditorDecorationType {
  return vscode.window.createTextEditorDecorationType({
    isWholeLine: true,
    backgroundColor: background && new vscode.ThemeColor(background),
    after: { color: new vscode.ThemeColor(text), margin: "0 0 0 3ch", fontStyle: "italic" },
  });
}

/** Walks through a counterexample like a debugger, with each state's values on its line. */
export class Stepper implements vscode.CodeLensProvider, vscode.HoverProvider, vscode.Disposable {
  private walk: Walk | undefined;
  private lenses: vscode.CodeLens[][] = [];
  private readonly styles = {
    past: lineStyle("editorCodeLens.foreground"),
    current: lineStyle("editor.foreground", "editor.stackFrameHighlightBackground"),
    failure: lineStyle("editor.foreground", "diffEditor.removedTextBackground"),
  };
  private readonly lensesChanged = new vscode.EventEmitter<void>();
  readonly onDidChangeCodeLenses = this.lensesChanged.event;
  private readonly subscriptions: vscode.Disposable;

  constructor(private readonly results: Results) {
    this.subscriptions = vscode.Disposable.from(
      ...Object.values(this.styles),
      this.lensesChanged,
      results.onDidChange(() => this.dropIfStale()),
      vscode.window.onDidChangeVisibleTextEditors(() => this.draw()),
      vscode.window.onDidChangeActiveTextEditor(() => this.draw()),
      vscode.languages.registerCodeLensProvider(selector, this),
      vscode.languages.registerHoverProvider(selector, this),
      vscode.commands.registerCommand(START, (...args: unknown[]) => this.start(Place.from(args))),
      vscode.commands.registerCommand("oasis.nextStep", () => this.move(1)),
      vscode.commands.registerCommand("oasis.previousStep", () => this.move(-1)),
      vscode.commands.registerCommand("oasis.lastStep", () => this.move(Infinity)),
      vscode.commands.registerCommand("oasis.stopStepping", () => this.stop()),
    );
  }

  /**
   * A walk starts beside the lens that a loop always has: a line of its own would come and go with the failure.
   * The controls stay above the failing check, so that they do not move away from under the mouse.
   */
  provideCodeLenses(document: vscode.TextDocument): vscode.CodeLens[] {
    const lens = (at: lsp.Range, title: string, command: string, ...args: unknown[]) =>
      new vscode.CodeLens(toRange(at), { title, command, arguments: args });
    if (this.walk?.document === document) {
      const { run, index } = this.walk;
      return [
        lens(run.range, "$(debug-step-back) Back", "oasis.previousStep"),
        lens(run.range, "$(debug-step-over) Next", "oasis.nextStep"),
        lens(run.range, "$(debug-continue) To the failure", "oasis.lastStep"),
        lens(run.range, "$(debug-stop) Stop", "oasis.stopStepping"),
        lens(run.range, `Step ${index + 1} of ${run.steps.length}`, ""),
      ];
    }
    const shown = vscode.workspace.getConfiguration("oasis").get<string[]>("showInvariants", []);
    const status = shown.includes("codeLens") ? this.results.of(document) : undefined;
    return (status?.loops ?? [])
      .filter(({ range }) => status?.counterexamples.some((run) => passes(run, range.start)))
      .map(({ range }) =>
        lens(range, "$(debug-alt-small) Step through", START, document.uri.toString(), range.start),
      );
  }

  provideHover(document: vscode.TextDocument, position: vscode.Position): vscode.Hover | undefined {
    const run = this.results
      .of(document)
      ?.counterexamples.find(({ range }) => toRange(range).contains(position));
    if (!run) return undefined;
    const place = encodeURIComponent(JSON.stringify([document.uri.toString(), run.range.start]));
    const link = new vscode.MarkdownString(`[Step through the counterexample](<command:${START}?${place}>)`);
    link.isTrusted = { enabledCommands: [START] };
    return new vscode.Hover(link, toRange(run.range));
  }

  dispose(): void {
    this.subscriptions.dispose();
  }

  private async start(place: Place | undefined): Promise<void> {
    const run = place && (await this.choose(place));
    if (!run) return;
    await vscode.window.showTextDocument(place.document);
    this.walk = { document: place.document, run, index: 0 };
    this.dropIfStale();
    this.move(0);
  }

  private async choose({ document, position }: Place): Promise<Counterexample | undefined> {
    const all = this.results.of(document)?.counterexamples ?? [];
    if (all.length === 0) {
      void vscode.window.showInformationMessage("OASIS has no counterexample for this file as it stands.");
    }
    const here = all.filter((run) => isDeepStrictEqual(run.range.start, position));
    const onLine = all.filter((run) => run.range.start.line === position.line);
    const through = all.filter((run) => passes(run, position));
    const runs = [here, through, onLine].find((some) => some.length > 0) ?? all;
    if (runs.length < 2) return runs[0];
    const items = runs.map((run) => ({
      label: `Line ${run.range.start.line + 1}`,
      description: withoutIcons(run.message),
      run,
    }));
    return (await vscode.window.showQuickPick(items, { placeHolder: "Which counterexample?" }))?.run;
  }

  private move(by: number): void {
    const walk = this.walk;
    if (!walk) return;
    walk.index = Math.max(0, Math.min(walk.run.steps.length - 1, walk.index + by));
    this.draw();
    const step = walk.run.steps[walk.index];
    if (!step) return;
    vscode.window.visibleTextEditors
      .find((editor) => editor.document === walk.document)
      ?.revealRange(toRange(step.range), vscode.TextEditorRevealType.InCenterIfOutsideViewport);
  }

  private stop(): void {
    this.walk = undefined;
    this.draw();
  }

  private dropIfStale(): void {
    const walk = this.walk;
    const runs = walk && this.results.of(walk.document)?.counterexamples;
    if (!runs?.some((run) => isDeepStrictEqual(run, walk?.run))) this.stop();
  }

  private draw(): void {
    for (const editor of vscode.window.visibleTextEditors) {
      const walk = this.walk?.document === editor.document ? this.walk : undefined;
      const steps = walk?.run.steps ?? [];
      const notes = [...latestByLine(steps, walk?.index ?? 0)].map(([line, index]) => ({
        style: index !== walk?.index ? "past" : steps[index]?.kind === "failure" ? "failure" : "current",
        range: new vscode.Range(line, 0, line, 0),
        renderOptions: { after: { contentText: describeStep(steps, index) } },
      }));
      for (const [name, style] of Object.entries(this.styles)) {
        editor.setDecorations(
          style,
          notes.filter((note) => note.style === name),
        );
      }
    }
    const stepping =
      this.walk !== undefined && this.walk.document === vscode.window.activeTextEditor?.document;
    void vscode.commands.executeCommand("setContext", "oasis.stepping", stepping);
    // Each notice makes VS Code wait longer before it asks for any lens, so there is none without a change.
    const lenses = vscode.window.visibleTextEditors.map(({ document }) => this.provideCodeLenses(document));
    if (!isDeepStrictEqual(lenses, this.lenses)) this.lensesChanged.fire();
    this.lenses = lenses;
  }
}
