import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import * as path from "node:path";
import { expect } from "@playwright/test";
import { test } from "./support/fixtures";

test("results follow the database, and a file outside the workspace", async ({ editor }) => {
  const workspace = path.join(editor.home, "workspace");
  const build = path.join(workspace, "build");
  const size = path.join(editor.home, "vendor/size.def");
  const compile = (count: number) => {
    const entry = { directory: workspace, file: "clear.c", command: `cc -I../vendor -DCOUNT=${count}` };
    writeFileSync(path.join(build, "compile_commands.json"), JSON.stringify([entry]));
  };
  for (const folder of [build, path.dirname(size)]) mkdirSync(folder, { recursive: true });
  writeFileSync(size, "#define SIZE 8\n");
  compile(8);

  const body = "  int a[SIZE];\n  for (int i = 0; i < COUNT; i++) a[i] = 0;\n";
  await editor.open("clear.c", `#include "size.def"\nvoid clear(void) {\n${body}}\n`);
  await expect(editor.status).toContainText("1 proved");
  await expect(editor.status).toHaveAttribute("aria-label", /compile_commands\.json/);

  writeFileSync(size, "#define SIZE 7\n");
  await expect(editor.status).toContainText("violated");
  compile(7);
  await expect(editor.status).toContainText("1 proved");
  rmSync(build, { recursive: true });
  await expect(editor.status).not.toContainText("1 proved");
});
