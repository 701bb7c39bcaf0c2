import { existsSync, mkdirSync, realpathSync, symlinkSync, writeFileSync } from "node:fs";
import * as path from "node:path";
import { expect, test } from "@playwright/test";
import { checkout, checkoutServer } from "./support/codeServer";
import { Editor } from "./support/editor";
import { example, paper } from "./support/programs";
import { screenshot } from "./support/screenshot";

let editor: Editor;
const at = (...parts: string[]) => path.join(editor.home, ...parts);

/** A machine with neither a server nor Python, and an untrusted workspace that brings both. */
test.beforeAll(async () => {
  editor = await Editor.start((home) => {
    const own = path.join(home, "workspace/.venv/bin");
    for (const folder of [own, path.join(home, "workspace/.vscode"), path.join(home, "bin")]) {
      mkdirSync(folder, { recursive: true });
    }
    for (const name of ["oasis-lsp", "python3"]) {
      const script = `#!/bin/sh\n: > '${home}/workspace-ran'\nexec '${checkoutServer}'\n`;
      writeFileSync(path.join(own, name), script, { mode: 0o755 });
    }
    const chosen = { "oasis.serverPath": `${own}/oasis-lsp`, "oasis.pythonPath": `${own}/python3` };
    writeFileSync(path.join(home, "workspace/.vscode/settings.json"), JSON.stringify(chosen));
    const bin = path.join(home, "bin");
    return { untrusted: true, env: { PATH: `${own}:${bin}`, XDG_BIN_HOME: bin } };
  });
});

test.afterEach(() => editor.recordFailure(test.info()));
test.afterAll(() => editor.stop());
test.describe.configure({ mode: "serial" });

test("the first start offers to install, and says so when Python is missing", async () => {
  await editor.open("paper.loop", paper);
  await expect(editor.status).toContainText("not installed");
  await screenshot(editor, "first-start");
  await editor.answer("Install it?", "Install");
  await expect(editor.notification("needs Python 3.11 or newer, and found none")).toBeVisible();
  await expect(editor.status).toContainText("needs Python");
  await screenshot(editor, "no-python");
});

test("with Python, the bundled wheel is installed and proves the loop", async () => {
  test.setTimeout(30 * 60_000);
  symlinkSync(realpathSync(path.join(checkout, ".venv/bin/python")), at("bin/python3"));
  await editor.answer("needs Python", "Try Again");
  await expect(editor.notification(/Installing OASIS: (fetching|unpacking)/)).toBeVisible();
  await screenshot(editor, "installing");
  await expect(editor.status).not.toContainText("installing", { timeout: 25 * 60_000 });
  await expect(editor.status).toContainText("1 proved");
});

test("it proves an invariant of an array, without a C compiler on PATH and with one", async () => {
  const program = `#include <stdlib.h>\n${example("largest.c")}`;
  const proves = async (name: string) => {
    await editor.reset();
    await editor.open(name, program);
    await editor.hover(editor.token("for"), "Every cell of a before i is at most best");
    await expect(editor.status).toContainText("1 proved");
  };
  await proves("without.c");
  await expect(editor.status).toHaveAttribute("aria-label", /built-in headers/);
  symlinkSync(realpathSync("/usr/bin/cc"), at("bin/cc"));
  await editor.run("OASIS: Restart Server");
  await proves("with.c");
  await expect(editor.status).not.toHaveAttribute("aria-label", /built-in headers/);
});

test("the workspace's own server runs only once the workspace is trusted", async () => {
  expect(existsSync(at("workspace-ran"))).toBe(false);
  await editor.run("Workspaces: Manage Workspace Trust");
  await editor.page
    .getByRole("button", { name: /^Trust/ })
    .first()
    .click();
  await expect.poll(() => existsSync(at("workspace-ran"))).toBe(true);
});
