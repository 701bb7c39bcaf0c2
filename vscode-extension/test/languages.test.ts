import { expect, type Locator } from "@playwright/test";
import { test } from "./support/fixtures";
import { screenshot } from "./support/screenshot";

async function distinctColours(...tokens: Locator[]): Promise<number> {
  const colours = await Promise.all(
    tokens.map((token) => token.evaluate((span) => getComputedStyle(span).color)),
  );
  return new Set(colours).size;
}

test(".loop files have snippets, highlighting and comments", async ({ editor }) => {
  await editor.open("snippet.loop", "");
  await editor.run("Snippets: Insert Snippet");
  await editor.quickPick.getByText("A loop with an assumption and an assertion").click();
  await expect
    .poll(() => distinctColours(...["assume", "while", "n", "0"].map((word) => editor.token(word))))
    .toBe(4);
  await editor.save();
  await screenshot(editor, "loop-snippet");
  await editor.page.keyboard.press("Control+/");
  await expect(editor.line("assume")).toHaveText("// assume(n >= 0);");
});

test(".sl files have snippets, highlighting and comments", async ({ editor }) => {
  await editor.open("snippet.sl", "");
  await editor.run("Snippets: Insert Snippet");
  await editor.quickPick.getByText("A whole invariant problem").click();
  await expect
    .poll(() => distinctColours(...["define-fun", "pre", "Int", "x", "10"].map((word) => editor.token(word))))
    .toBe(5);
  await editor.save();
  await screenshot(editor, "sygus-snippet");
  await editor.page.keyboard.press("Escape");
  await editor.page.keyboard.press("Control+/");
  await expect(editor.line("synth-inv")).toHaveText(/^;\s\(synth-inv/);
});
