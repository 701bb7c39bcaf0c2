import { expect } from "@playwright/test";
import { test } from "./support/fixtures";
import { example } from "./support/programs";
import { screenshot } from "./support/screenshot";

const move = (invariant: string) => `#include <assert.h>

//@ requires n >= 0;
void move(int n) {
  int left = n, done = 0;
  //@ loop invariant ${invariant};
  while (left > 0) {
    left--;
    done++;
  }
  assert(done == n);
}
`;

test("an invariant that is too weak is told what to add, and the quick fix adds it", async ({ editor }) => {
  await editor.open("weak.c", move("left + done == n"));
  const word = editor.line("assert(done").getByText("assert");
  const hover = await editor.hover(word, "too weak for this assertion");
  await expect(hover).toContainText("add `left >= 0`.");
  await expect(hover).toContainText(/It allows: n = \d+, left = -\d+, done = \d+/);
  await screenshot(editor, "too-weak");

  await editor.page.mouse.move(0, 0);
  await word.click({ force: true });
  const fix = editor.page.locator(".action-widget .monaco-list-row").filter({ hasText: "Strengthen" });
  await expect(async () => {
    await editor.page.keyboard.press("Control+.");
    await expect(fix).toBeVisible({ timeout: 5000 });
  }).toPass();
  await editor.page.keyboard.press("Enter");
  await expect(editor.line(/loop.invariant.left.>=.0/)).toBeVisible();
  await editor.save();
  await expect(await editor.hover(word, "Proved")).not.toContainText("too weak");
});

test("the other flaws of a written invariant come with their states", async ({ editor }) => {
  await editor.open("flaws.c", move("done > 0"));
  const clause = editor.line(/loop.invariant/).getByText("invariant");
  const entry = await editor.hover(clause, "false on entry");
  await expect(entry).toContainText("On entry: done = 0");
  await screenshot(editor, "false-on-entry");

  await editor.replaceLine("//@ loop", "//@ loop invariant done <= 1;");
  await editor.save();
  const round = await editor.hover(clause, "not kept by the body");
  await expect(round).toContainText("Before the body: done = 1; after the body: done = 2");
  await screenshot(editor, "not-kept");

  await editor.replaceLine("//@ loop", "//@ loop invariant done <= n;");
  await editor.save();
  const step = await editor.hover(clause, "true, but not inductive");
  await expect(step).toContainText("no run reaches it");
  await screenshot(editor, "not-inductive");
});

test("the plot of a binary search has many states, all within the invariant", async ({ editor }) => {
  await editor.open("binary_search.c", example("binary_search.c"));
  await expect(editor.lens("Proves")).toBeVisible();
  await editor.run("OASIS: Plot States");
  const figure = editor.page.frameLocator("iframe.webview").frameLocator("#active-frame").locator("figure");
  await expect.poll(() => figure.locator(".reachable").count()).toBeGreaterThan(20);
  const areInside = await figure.locator(".reachable").evaluateAll((dots: SVGCircleElement[]) => {
    const region = document.querySelector<SVGPathElement>("figure .region");
    return dots.map(({ cx, cy }) => region?.isPointInFill(new DOMPoint(cx.baseVal.value, cy.baseVal.value)));
  });
  expect(new Set(areInside)).toEqual(new Set([true]));
  await screenshot(editor, "plot-search");
});
