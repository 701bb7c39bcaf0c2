import { chmodSync, writeFileSync } from "node:fs";
import * as path from "node:path";
import { expect } from "@playwright/test";
import { test } from "./support/fixtures";
import { paper } from "./support/programs";

test("settings take effect without a restart", async ({ editor }) => {
  await editor.open("paper.loop", paper);
  await expect(editor.line("while")).toContainText("invariant");
  const server = editor.servers();

  await editor.configure({ "oasis.showInvariants": [], "oasis.gutterMarks": false });
  await expect(editor.line("while")).not.toContainText("invariant");
  await expect(editor.lens("Proves")).toHaveCount(0);
  await expect.poll(() => editor.gutter()).toEqual([]);

  await editor.configure({ "oasis.languages": ["c"] });
  await expect(editor.status).toBeHidden();

  await editor.configure({ "oasis.run": "type" });
  await expect(editor.status).toContainText("1 proved");
  await editor.replaceLine("assert", "assert(i <= n);");
  await expect(editor.status).toContainText("violated");
  expect(editor.servers()).toEqual(server);
});

test("defines reach the preprocessor", async ({ editor }) => {
  const fill = "void fill(void) {\n  int a[8];\n  for (int i = 0; i < COUNT; i++) a[i] = 0;\n}\n";
  await editor.configure({ "oasis.defines": ["COUNT=8"] });
  await editor.open("fill.c", fill);
  await expect(editor.status).toContainText("1 proved");
  await editor.configure({ "oasis.defines": ["COUNT=9"] });
  await expect(editor.status).toContainText("violated");
});

test("a server that is killed is replaced", async ({ editor }) => {
  await editor.open("paper.loop", paper);
  await expect(editor.status).toContainText("1 proved");
  const killed = editor.servers();
  expect(killed).toHaveLength(1);
  for (const pid of killed) process.kill(pid, "SIGKILL");
  await editor.replaceLine("assert", "assert(i <= n);");
  await editor.save();
  await expect(editor.status).toContainText("violated");
});

test("a server that is missing, fails or never answers does not stand in the way", async ({ editor }) => {
  const script = (name: string, body: string) => {
    const file = path.join(editor.home, name);
    writeFileSync(file, `#!/bin/sh\n${body}\n`);
    chmodSync(file, 0o755);
    return file;
  };
  await editor.open("paper.loop", paper);
  await editor.configure({ "oasis.serverPath": path.join(editor.home, "missing") });
  await expect(editor.notification("does not exist")).toBeVisible();
  await editor.configure({ "oasis.serverPath": script("failing", "exit 1") });
  await expect(editor.notification("did not start")).toBeVisible();
  await expect(editor.status).toContainText("no server");
  await editor.configure({ "oasis.serverPath": script("silent", "exec sleep 900") });
  await expect(editor.status).toContainText("starting");
  await editor.configure({});
  await expect(editor.status).toContainText("1 proved");
});
