import { expect } from "@playwright/test";
import { test } from "./support/fixtures";
import { collatz, paper } from "./support/programs";
import { screenshot } from "./support/screenshot";

const minutes = `#include <assert.h>

int whole_minutes(int seconds) {
  assert(seconds >= 0);
  int minutes = 0, left = seconds;
  while (left >= 60) {
    left -= 60;
    minutes++;
  }
  assert(60 * minutes <= seconds);
  return minutes;
}
`;

test("the quick fix inserts the invariant as ACSL, which is then proved too", async ({ editor }) => {
  await editor.open("minutes.c", minutes);
  await expect(editor.lens("Proves")).toBeVisible();
  await editor.token("while").click();
  const menu = editor.page.locator(".action-widget");
  await expect(async () => {
    await editor.page.keyboard.press("Control+.");
    await expect(menu).toContainText("Insert invariant", { timeout: 10_000 });
  }).toPass();
  await screenshot(editor, "quick-fix", menu, editor.line("return"));
  await editor.page.keyboard.press("Enter");
  await expect(editor.line(/loop\sinvariant/)).toBeVisible();
  await editor.save();
  expect(editor.saved).toMatch(/loop invariant [^;]*minutes[^]*loop assigns[^]*while/);
  await expect(editor.status).toContainText(/[2-9] proved/);
  await screenshot(editor, "annotated", editor.line("return"));
});

test("the lens leads to the actions, and one of them to Pre, Trans and Post", async ({ editor }) => {
  await editor.open("paper.loop", paper);
  await editor.click(editor.lens("Proves"), editor.quickPick);
  await expect(editor.quickPick).toContainText("Insert invariant");
  await screenshot(editor, "actions", editor.quickPick, editor.line("assert"));
  await editor.quickPick.getByText("Show Pre/Trans/Post").click();
  await expect(editor.page.locator(".editor-group-container").last()).toContainText("synth-inv");
  await screenshot(editor, "system");
});

test("a hard problem can be cancelled, runs out of time, and can be tried again", async ({ editor }) => {
  await editor.open("collatz.loop", collatz);
  await expect(editor.status).toContainText("checking");
  await expect.poll(() => editor.gutter()).toEqual(["running"]);
  await screenshot(editor, "running");
  await editor.run("OASIS: Cancel Checking");
  await expect(editor.status).toContainText("cancelled");

  await editor.configure({ "oasis.timeLimit": 3 });
  await expect(editor.status).toContainText("undecided");
  await expect.poll(() => editor.gutter()).toEqual(["undecided"]);
  await screenshot(editor, "undecided", await editor.hover(editor.token("assert"), "Undecided"));

  await editor.click(editor.status, editor.quickPick);
  await editor.quickPick.getByText("Try again with more time").click();
  await expect(editor.status).toContainText("checking");
});
