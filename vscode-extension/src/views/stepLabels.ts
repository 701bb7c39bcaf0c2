import type { Step } from "../protocol";

/** What a step shows at the end of its line. A value that has changed shows where it came from. */
export function describeStep(steps: Step[], index: number): string {
  const step = steps[index];
  if (!step) return "";
  const before = new Map(steps[index - 1]?.values.map(({ name, value }) => [name, value]));
  const values = step.values.map(({ name, value, changed }) => {
    const old = changed && step.skipped === 0 ? before.get(name) : undefined;
    return old === undefined || old === value ? `${name} = ${value}` : `${name} = ${old} → ${value}`;
  });
  const gap = step.skipped > 0 ? ` (${step.skipped.toLocaleString("en")} states skipped)` : "";
  return [step.label + gap, values.join(", ")].filter(Boolean).join(": ");
}

/** For each line that the run has visited up to step `index`, its latest step there. */
export function latestByLine(steps: Step[], index: number): Map<number, number> {
  return new Map(steps.slice(0, index + 1).map((step, i) => [step.range.start.line, i]));
}
