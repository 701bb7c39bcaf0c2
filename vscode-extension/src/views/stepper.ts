import { isDeepStrictEqual } from "node:util";
import * as vscode from "vscode";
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

function lineStyle(text: string, background?: string): vscode.TextEditorDecorationType {
  return vscode.window.createTextEditorDecorationType({
    isWholeLine: true,
    backgroundColor: background && new vscode.ThemeColor(background),
    after: { color: new vscode.ThemeColor(text), margin: "0 0 0 3ch", fontStyle: "italic" },
  });
}

/** Walks through a counterexample like a debugger, with each state's values on its line. */
export class Stepper implements vscode.CodeLensProvider, vscode.Disposable {
  private walk: Walk | undefined;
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
      vscode.commands.registerCommand("oasis.stepCounterexample", (...args: unknown[]) =>
        this.start(Place.from(args)),
      ),
      vscode.commands.registerCommand("oasis.nextStep", () => this.move(1)),
      vscode.commands.registerCommand("oasis.previousStep", () => this.move(-1)),
      vscode.commands.registerCommand("oasis.lastStep", () => this.move(Infinity)),
      vscode.commands.registerCommand("oasis.stopStepping", () => this.stop()),
    );
  }

  /** The controls stay above the failing check, so that they do not move away from under the mouse. */
  provideCodeLenses(document: vscode.TextDocument): vscode.CodeLens[] {
    const offered = vscode.workspace
      .getConfiguration("oasis")
      .get<string[]>("showInvariants", [])
      .includes("codeLens");
    return (this.results.of(document)?.counterexamples ?? []).flatMap((run) => {
      const lens = (title: string, command: string, ...args: unknown[]) =>
        new vscode.CodeLens(toRange(run.range), { title, command, arguments: args });
      if (this.walk?.document === document && isDeepStrictEqual(this.walk.run, run)) {
        return [
          lens("$(debug-step-back) Back", "oasis.previousStep"),
          lens("$(debug-step-over) Next", "oasis.nextStep"),
          lens("$(debug-continue) To the failure", "oasis.lastStep"),
          lens("$(debug-stop) Stop", "oasis.stopStepping"),
          lens(`Step ${this.walk.index + 1} of ${run.steps.length}`, ""),
        ];
      }
      const place = [document.uri.toString(), run.range.start];
      return offered
        ? [lens("$(debug-alt-small) Step through the counterexample", "oasis.stepCounterexample", ...place)]
        : [];
    });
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
    const runs = [here, onLine].find((some) => some.length > 0) ?? all;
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
    this.lensesChanged.fire();
  }
}
