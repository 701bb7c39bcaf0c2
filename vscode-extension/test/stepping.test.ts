import { expect } from "@playwright/test";
import { test } from "./support/fixtures";
import { example, overshoot } from "./support/programs";
import { screenshot } from "./support/screenshot";

test("a counterexample's values appear on the lines, step by step", async ({ editor }) => {
  const { keyboard } = editor.page;
  await editor.open("overshoot.loop", overshoot);
  await editor.click(editor.lens("Step through"), editor.lens("Step 1 of"));
  await expect.poll(() => editor.note("while")).toContain("position = 0");

  await keyboard.press("F10");
  await expect.poll(() => editor.note("while")).toContain("position = 0 → 3");
  await keyboard.press("F10");
  await expect.poll(() => editor.note("while")).toContain("position = 3 → 6");
  await keyboard.press("Shift+F10");
  await expect.poll(() => editor.note("while")).toContain("position = 0 → 3");
  expect(await editor.note("assert")).toBe("");

  await editor.click(editor.lens("To the failure"), editor.lens(/Step (\d+) of \1/));
  await expect.poll(() => editor.note("assert")).toMatch(/fails.*position = 12/);

  await keyboard.press("Escape");
  await expect.poll(() => editor.note("assert")).toBe("");
});

test("inputs are steps too, and an edit ends the walk", async ({ editor }) => {
  await editor.open("overshoot.loop", example("bugs/overshoot.loop"));
  await expect(editor.status).toContainText("violated");
  await editor.run("OASIS: Step Through Counterexample");
  await expect.poll(() => editor.note("assume")).toMatch(/goal = \d+/);
  await editor.run("OASIS: Skip to the Failure");
  await expect.poll(() => editor.note("assert")).toContain("fails");
  await expect(editor.lens(/Step (\d+) of \1/)).toBeVisible();
  await screenshot(editor, "stepping", editor.line("assert"));

  await editor.replaceLine("position = 0;", "position = goal;");
  await expect.poll(() => editor.note("assert")).toBe("");
  await expect(editor.lens("Next")).toHaveCount(0);
});
