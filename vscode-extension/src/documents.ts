/** Which documents are served, and places in them. */
import * as vscode from "vscode";
import type * as lsp from "vscode-languageclient";

export const selector = [
  ...["c", "loop", "sygus"].flatMap((language) =>
    ["file", "untitled"].map((scheme) => ({ language, scheme })),
  ),
  // VS Code takes every header for C++. The server passes over those that are.
  { language: "cpp", scheme: "file", pattern: "**/*.h" },
];

export function isServed(document: vscode.TextDocument): boolean {
  return vscode.languages.match(selector, document) > 0;
}

export function isSwitchedOn(document: vscode.TextDocument): boolean {
  const languages = vscode.workspace.getConfiguration("oasis").get("languages");
  const language = document.languageId === "cpp" ? "c" : document.languageId;
  return isServed(document) && (!Array.isArray(languages) || languages.includes(language));
}

export function findDocument(uri: string): vscode.TextDocument | undefined {
  const wanted = vscode.Uri.parse(uri).toString();
  return vscode.workspace.textDocuments.find((document) => document.uri.toString() === wanted);
}

export function toRange({ start, end }: lsp.Range): vscode.Range {
  return new vscode.Range(start.line, start.character, end.line, end.character);
}

/** What a command acts on. */
export class Place {
  private offset: number;

  constructor(
    readonly document: vscode.TextDocument,
    { line, character }: lsp.Position,
  ) {
    this.offset = document.offsetAt(new vscode.Position(line, character));
  }

  /** Lenses pass a URI string and a position, title buttons a `Uri`, and the palette nothing. */
  static from([uri, position]: unknown[]): Place | undefined {
    const named = typeof uri === "string" || uri instanceof vscode.Uri;
    const document = named ? findDocument(uri.toString()) : vscode.window.activeTextEditor?.document;
    if (!document || !isServed(document)) return undefined;
    const editor = [vscode.window.activeTextEditor, ...vscode.window.visibleTextEditors].find(
      (candidate) => candidate?.document === document,
    );
    const given = typeof uri === "string" ? (position as lsp.Position | undefined) : undefined;
    return new Place(document, given ?? editor?.selection.active ?? { line: 0, character: 0 });
  }

  get uri(): string {
    return this.document.uri.toString();
  }

  get position(): lsp.Position {
    const { line, character } = this.document.positionAt(this.offset);
    return { line, character };
  }

  /** Stay on the same text through an edit. */
  follow({ document, contentChanges }: vscode.TextDocumentChangeEvent): void {
    if (document !== this.document) return;
    for (const { rangeOffset, rangeLength, text } of contentChanges) {
      if (rangeOffset + rangeLength <= this.offset) this.offset += text.length - rangeLength;
    }
  }
}
