/** A project of several files, as people have them. */
import { expect } from "@playwright/test";
import type { Editor } from "./support/editor";
import { test } from "./support/fixtures";
import { collatz } from "./support/programs";
import { screenshot } from "./support/screenshot";

const header = `#ifndef STATS_H
#define STATS_H
#define BINS 8
static inline int per_bin(int total, int n) { return n ? total / n : 0; }
int mean(int total, int count);
#endif
`;

const stats = `#include "stats.h"
int bins[BINS];
int mean(int total, int count) {
  return total / count;
}
void reset(int value) {
  for (int i = 0; i <= BINS; i++)
    bins[i] = value;
}
int nearest(float x) {
  int k = x * BINS;
  return bins[k] + bins[k + 1];
}
int sum(void) {
  int all = 0;
  for (int j = 0; j < BINS; j++)
    all += bins[j];
  return all;
}
`;

const report = `#include "stats.h"
int shown[BINS];
int middle(void) {
  return BINS / 2;
}
void underline(void) {
  for (int i = 0; i < middle(); i++)
    shown[i] = 1;
}
void wipe(void) {
  for (int j = 0; j < BINS; j++)
    shown[j] = 0;
}
int scaled(int by) {
  return 100 / by;
}
`;

test.beforeEach(({ editor }) => {
  editor.write({ "stats.h": header, "stats.c": stats, "report.c": report });
});

async function problems(editor: Editor, errors: number, warnings: number): Promise<void> {
  const counts = new RegExp(`^\\s*${errors}\\s+${warnings}\\s*$`);
  await expect(editor.page.locator("[id='status.problems']")).toHaveText(counts);
}

/** The title of the quick fix that was made. */
async function quickFix(editor: Editor, line: string, title: string): Promise<string> {
  const row = editor.page.locator(".action-widget .monaco-list-row").filter({ hasText: title });
  await editor.endOf(line);
  await expect(async () => {
    await editor.page.keyboard.press("Escape");
    await editor.page.keyboard.press("Control+.");
    await expect(row).toBeVisible({ timeout: 10_000 });
  }).toPass();
  await screenshot(editor, `fix-${title.replace(/\W+/g, "-")}`);
  const text = await row.innerText();
  await expect(async () => {
    if (!(await row.getAttribute("class"))?.includes("focused"))
      await editor.page.keyboard.press("ArrowDown");
    await expect(row).toHaveClass(/focused/, { timeout: 200 });
  }).toPass();
  await editor.page.keyboard.press("Enter");
  await expect(editor.page.locator(".tab.dirty")).toHaveCount(1);
  await editor.save();
  return text;
}

test("only the bug is an error, and quick fixes answer the rest", async ({ editor }) => {
  await editor.open("stats.c", stats);
  await expect(editor.status).toContainText("1 of 5 violated");
  await problems(editor, 1, 1);
  expect(await editor.gutter("total / count")).toEqual(["needs"]);
  await expect(editor.code.locator(".squiggly-hint").first()).toBeAttached();
  await editor.run("View: Focus Problems");
  await expect(editor.page.locator(".markers-panel")).toContainText("`mean` needs `count != 0`");
  await screenshot(editor, "problems");
  await editor.run("View: Toggle Problems");

  await editor.configure({ "oasis.severity": { needs: "error", "bounds.undecided": "warning" } });
  await problems(editor, 2, 1);
  await editor.configure({});

  await quickFix(editor, "total / count", "Insert for mean: requires count != 0;");
  expect(editor.saved).toContain("/*@ requires count != 0; */\nint mean");
  await expect.poll(() => editor.gutter("total / count")).toEqual(["proved"]);
  await quickFix(editor, "bins[i] = value", "Silence this line");
  await expect(editor.status).toContainText("undecided");
  await problems(editor, 0, 0);

  const title = await quickFix(editor, "int j = 0", "Insert invariant");
  const clauses = [...editor.saved.matchAll(/loop \w+ ([^;]*);/g)].map(([, clause]) => clause);
  expect(
    title
      .replace(/Insert|\w+:/g, "")
      .split(/;|&&/)
      .map((part) => part.trim()),
  ).toEqual(clauses);
});

test("typing greys a function and its callers, moves the rest, and undo brings all back", async ({
  editor,
}) => {
  await editor.open("report.c", report);
  await expect(editor.status).toContainText("can fail");
  await expect(editor.lens("Checking")).toHaveCount(0);
  const lenses = editor.code.locator(".codelens-decoration");
  await expect(lenses).toHaveCount(2);
  const before = await editor.gutter();

  // From here on, the last line may only ever be where it is.
  const stop = await editor.watchTop("100 / by");
  await editor.endOf("BINS / 2");
  await editor.page.keyboard.type(" if while", { delay: 200 });
  await expect(editor.status).toContainText("error");
  await expect(editor.lens("Outdated")).toBeVisible();
  await expect.poll(() => editor.gutter("shown[i]")).toEqual(["outdated"]);
  expect(await editor.gutter("shown[j]")).toEqual(["proved"]);
  await expect(editor.lens("Proves")).toBeVisible();
  await problems(editor, 1, 1);
  await screenshot(editor, "typing", editor.line("100 / by"));

  await expect(async () => {
    await editor.page.keyboard.press("Control+z");
    await expect(editor.page.locator(".tab.dirty")).toHaveCount(0, { timeout: 500 });
  }).toPass();
  await expect.poll(() => editor.gutter()).toEqual(before);
  await expect(editor.status).toContainText("can fail");
  await editor.page.keyboard.type(" ");
  await editor.save();
  await expect(editor.status).toContainText("can fail");
  await expect(editor.lens(/Checking|Outdated/)).toHaveCount(0);
  expect(await stop()).toHaveLength(1);

  await editor.endOf("shown[j]");
  await editor.page.keyboard.press("Enter");
  await expect.poll(() => editor.gutter("shown[j]")).toEqual(["outdated"]);
  expect(await editor.gutter("100 / by")).toEqual(["needs"]);
  await problems(editor, 0, 1);
});

test("a click in the gutter of a marked line sets a breakpoint", async ({ editor }) => {
  await editor.configure({ "debug.allowBreakpointsEverywhere": true });
  await editor.open("report.c", report);
  await expect.poll(() => editor.gutter("shown[j]")).toEqual(["proved"]);
  await expect(editor.lens("Checking")).toHaveCount(0);
  const [margin, line] = await Promise.all(
    [editor.code.locator(".glyph-margin"), editor.line("shown[j]")].map((each) => each.boundingBox()),
  );
  if (!margin || !line) throw new Error("The line is not in view.");
  await editor.page.mouse.click(margin.x + margin.width / 2, line.y + line.height / 2);
  await expect(editor.code.locator(".codicon-debug-breakpoint")).toBeVisible();
  expect(await editor.gutter("shown[j]")).toEqual(["proved"]);
  await screenshot(editor, "breakpoint", editor.line("100 / by"));
  await editor.run("Remove All Breakpoints");
});

test("lines stay where they are as a failure comes and goes", async ({ editor }) => {
  await editor.open("report.c", report);
  await expect(editor.status).toContainText("1 of 3 can fail");
  await expect(editor.code.locator(".codelens-decoration")).toHaveCount(2);
  await expect(editor.lens("Checking")).toHaveCount(0);
  const stop = await editor.watchTop("100 / by");
  await editor.replaceLine("shown[j]", "shown[j + 1] = 0;");
  await editor.save();
  await expect(editor.lens("Step through")).toBeVisible();
  await screenshot(editor, "failure", editor.line("100 / by"));
  await editor.replaceLine("shown[j + 1]", "shown[j] = 1;");
  await editor.save();
  await expect(editor.status).toContainText("1 of 3 can fail");
  await expect(editor.lens("Step through")).toHaveCount(0);
  expect(await stop()).toHaveLength(1);

  const hover = await editor.hover(editor.line("100 / by").getByText("100"), "Counterexample");
  expect((await hover.innerText()).match(/by != 0|by = 0/g)).toEqual(["by != 0", "by = 0"]);
  await screenshot(editor, "needs");
  await hover.getByText("Step through the counterexample").click();
  await expect(editor.lens("Step 1 of")).toBeVisible();
});

test("a written invariant on a header's constant is told what it lacks", async ({ editor }) => {
  const loop = "  //@ loop invariant left + done == BINS;\n  while (left > 0) { left--; done++; }\n";
  const body = `  int left = BINS, done = 0;\n${loop}  assert(done == BINS);\n`;
  await editor.open("drain.c", `#include <assert.h>\n#include "stats.h"\nvoid drain(void) {\n${body}}\n`);
  const hover = await editor.hover(editor.line("assert(done").getByText("assert"), "too weak");
  await expect(hover).toContainText("add `left >= 0`.");
  expect((await hover.innerText()).match(/too weak/g)).toHaveLength(1);
  await screenshot(editor, "project-too-weak");
});

test("an opened header is checked", async ({ editor }) => {
  await editor.open("stats.h", header);
  await expect(editor.status).toContainText("1 proved");
});

test("a lens leaves off checking, even if the editor loses the focus as the run ends", async ({ editor }) => {
  await editor.open("collatz.loop", collatz);
  await expect(editor.lens("Checking")).toBeVisible();
  await editor.run("OASIS: Cancel Checking");
  await editor.page.keyboard.press("F1");
  await expect(editor.lens("Not checked")).toBeVisible();
});
