import { expect } from "@playwright/test";
import { test } from "./support/fixtures";
import { example, paper } from "./support/programs";
import { screenshot } from "./support/screenshot";

test("the paper's loop is proved, and a false assertion gets the run that breaks it", async ({ editor }) => {
  await editor.open("paper.loop", paper);
  await editor.save();
  await expect(editor.status).toContainText("1 proved");
  await expect(editor.lens("Proves the assertion")).toBeVisible();
  await expect(editor.line("while")).toContainText("invariant");
  await expect.poll(() => editor.gutter()).toEqual(["proved", "proved"]);
  await screenshot(editor, "proved", editor.line("assert"));

  const invariant = await editor.hover(editor.token("while"), "Irrelevant");
  await expect(invariant).toContainText(/Relevant\b.*i, j, k.*Irrelevant\W*n, y/);
  expect((await invariant.innerText()).match(/i == j/g)).toHaveLength(1);
  await screenshot(editor, "hover", invariant, editor.line("assert"));

  await editor.replaceLine("assert", "assert(i + j + k > 2 * n + 2 || n < 2);");
  await expect(editor.status).toContainText("not checked");
  await expect.poll(() => editor.gutter()).toEqual(["outdated", "outdated"]);
  await editor.save();
  await expect(editor.status).toContainText("violated");
  await expect(editor.code.locator(".squiggly-error").first()).toBeAttached();
  await expect.poll(() => editor.gutter()).toEqual(["violated"]);

  const run = await editor.hover(editor.token("assert"), "Counterexample");
  const { i, j, k, n } = await editor.lastRow(run);
  expect(Number(i) + Number(j) + Number(k)).toBeLessThanOrEqual(2 * Number(n) + 2);
  expect(Number(i)).toBe(Number(n) + 1);
  await screenshot(editor, "counterexample", run, editor.line("assert"));
});

test("C is served, and the variables that no proof needs can be dimmed", async ({ editor }) => {
  await editor.open("ring_buffer.c", example("ring_buffer.c"));
  await expect(editor.status).toContainText("proved");
  expect(await editor.dimmed()).toEqual([]);

  await editor.run("OASIS: Toggle Dimming of Irrelevant Variables");
  await expect.poll(() => editor.dimmed()).toContain("hash");
  expect(await editor.dimmed()).not.toContain("head");
  await expect(editor.lens("Proves")).toBeVisible();
  await screenshot(editor, "dimming", editor.line("return hash"));
  await screenshot(editor, "variable", await editor.hover(editor.token("filled"), "relevant"));

  await editor.run("OASIS: Toggle Dimming of Irrelevant Variables");
  await expect.poll(() => editor.dimmed()).toEqual([]);
});

test("a SyGuS problem is proved", async ({ editor }) => {
  await editor.open("tickets.sl", example("tickets.sl"));
  await expect(editor.status).toContainText("1 proved");
  const hover = await editor.hover(editor.token("synth-inv"), "Irrelevant");
  await expect(hover).toContainText(/Irrelevant\W*revenue/);
  await screenshot(editor, "sygus", hover, editor.line("check-synth"));
});

test("after a syntax error nothing says proved", async ({ editor }) => {
  await editor.open("typo.loop", paper);
  await expect(editor.status).toContainText("1 proved");
  await editor.replaceLine("i = j = 0", "i = j = ;");
  await expect(editor.status).toContainText("1 error");
  await expect(editor.lens("Proves")).toHaveCount(0);
  await expect(editor.line("while")).not.toContainText("invariant");
  await expect.poll(() => editor.gutter()).toEqual(["outdated", "outdated"]);
});

test("an invariant of an array is said in words, and drawn", async ({ editor }) => {
  // With the loop on one line and no inlay hint, the hover hides none of it.
  await editor.configure({ "oasis.showInvariants": ["codeLens"] });
  await editor.open("largest.c", example("largest.c").replace(/^\/\/.*\n|(?<=i\+\+\))\n {3}/g, ""));
  await expect(editor.lens(/Proves 2.*ends/)).toBeVisible();
  const invariant = await editor.hover(editor.token("for"), "Every cell of a before i is at most best");
  await expect(invariant).toContainText("<= best");
  await screenshot(editor, "array", invariant, editor.line("return"));
});
