import { copyFileSync, mkdirSync } from "node:fs";
import * as path from "node:path";
import { expect, test, type Locator } from "@playwright/test";
import { extensionRoot } from "./codeServer";
import type { Editor } from "./editor";

const documented = ["array", "hover", "counterexample", "stepping", "plot-dark", "dimming"];

/**
 * Write .editor/screenshots/NAME.png: the window, or its editors down to the lowest of `parts`.
 * `npm run screenshots` also refreshes those that the docs show.
 */
export async function screenshot(editor: Editor, name: string, ...parts: Locator[]): Promise<void> {
  const { page } = editor;
  // VS Code redraws lenses a moment after all else.
  if (name !== "running") await expect(editor.lens("Checking")).toHaveCount(0);
  const file = path.join(extensionRoot, ".editor/screenshots", `${name}.png`);
  const editors = await page.locator(".part.editor").boundingBox();
  const boxes = (await Promise.all(parts.map((part) => part.boundingBox()))).filter((box) => box !== null);
  const top = Math.min(editors?.y ?? 0, ...boxes.map((box) => box.y - 6));
  const bottom = Math.max(...boxes.map((box) => box.y + box.height + 12));
  const clip = editors && boxes.length > 0 ? { ...editors, y: top, height: bottom - top } : undefined;
  await page.screenshot({ path: file, clip });
  if (test.info().config.updateSnapshots === "changed" && documented.includes(name)) {
    const images = path.join(extensionRoot, "../docs/images");
    mkdirSync(images, { recursive: true });
    copyFileSync(file, path.join(images, `${name}.png`));
  }
}
