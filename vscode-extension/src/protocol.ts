/** The messages beyond standard LSP. server/protocol.py defines them. All strings are plain text. */
import type { Range } from "vscode-languageclient";

export type MarkState = "running" | "proved" | "qualified" | "violated" | "needs" | "undecided" | "outdated";
export type FileState =
  Exclude<MarkState, "qualified" | "needs" | "outdated"> | "off" | "unchecked" | "error" | "empty";

export interface Loop {
  range: Range;
  extent: Range;
  invariant: string | null;
  relevant: string[];
  irrelevant: string[];
  dimmed: Range[];
}

export interface Step {
  range: Range;
  kind: "input" | "loop" | "failure";
  label: string;
  values: { name: string; value: string; changed: boolean }[];
  skipped: number;
}

export interface Counterexample {
  range: Range;
  message: string;
  steps: Step[];
}

export interface Status {
  uri: string;
  version: number;
  state: FileState;
  summary: string;
  hasBug: boolean;
  detail: string;
  marks: { range: Range; state: MarkState }[];
  loops: Loop[];
  counterexamples: Counterexample[];
}

export type Point = [x: number, y: number];

export interface Plot {
  version: number;
  range: Range;
  title: string;
  invariant: string | null;
  axes: [x: string, y: string];
  fixed: { name: string; value: string }[];
  reachable: Point[];
  bad: Point[];
  xs: number[];
  ys: number[];
  region: boolean[][];
}

export interface System {
  version: number;
  title: string;
  text: string;
}

/** The answer to each request about a position in a document. */
export interface Answers {
  "oasis/plot": Plot;
  "oasis/system": System;
}
