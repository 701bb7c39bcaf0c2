/** Where programs are looked for. These need no editor, so they can stand in for macOS and Windows. */
import { expect, test } from "@playwright/test";
import { configured, inEnvironment, pythons, servers, type Host } from "../src/server/search";

const linux: Host = {
  platform: "linux",
  env: { PATH: "/work/bin:.::tools:/usr/bin:/workshop" },
  home: "/home/ada",
  folders: ["/work"],
  trusted: true,
};
const mac: Host = { ...linux, platform: "darwin", env: { PATH: "/usr/bin" }, home: "/Users/ada" };
const windows: Host = {
  platform: "win32",
  env: { PATH: String.raw`"C:\My Tools";c:\WORK\bin`, LOCALAPPDATA: String.raw`C:\Users\ada\Local` },
  home: String.raw`C:\Users\ada`,
  folders: [String.raw`C:\work`],
  trusted: true,
};

test("a trusted workspace's environment comes before the PATH", () => {
  expect(servers(linux).slice(0, 3)).toEqual([
    "/work/.venv/bin/oasis-lsp",
    "/work/venv/bin/oasis-lsp",
    "/work/bin/oasis-lsp",
  ]);
});

test("no program is taken from an untrusted workspace, or from a relative folder", () => {
  const untrusted = { ...linux, trusted: false };
  expect(servers(untrusted)).toEqual([
    "/usr/bin/oasis-lsp",
    "/workshop/oasis-lsp",
    "/home/ada/.local/bin/oasis-lsp",
  ]);
  expect(pythons(untrusted).filter((file) => file.startsWith("/work/"))).toEqual([]);
  expect(configured(untrusted, "${workspaceFolder}/.venv/bin/oasis-lsp")).toEqual([]);
  expect(servers({ ...windows, trusted: false }).filter((file) => /work/i.test(file))).toEqual([]);
});

test("a setting is a name, or a path from the root, the home folder or the workspace", () => {
  expect(configured(linux, "lsp")).toContain("/usr/bin/lsp");
  expect(configured(linux, "/opt/lsp")).toEqual(["/opt/lsp"]);
  expect(configured(linux, "~/bin/lsp")).toEqual(["/home/ada/bin/lsp"]);
  expect(configured(linux, "${workspaceFolder}/env/lsp")).toEqual(["/work/env/lsp"]);
  expect(configured(linux, "env/lsp")).toEqual(["/work/env/lsp"]);
});

test("Windows has Scripts, .exe, quoted folders and the py launcher", () => {
  expect(inEnvironment(windows, String.raw`C:\env`, "python")).toBe(String.raw`C:\env\Scripts\python.exe`);
  expect(configured(windows, "D:/tools/lsp.EXE")).toEqual([String.raw`D:\tools\lsp.EXE`]);
  expect(pythons(windows)[0]).toBe(String.raw`C:\My Tools\py.exe`);
  expect(pythons(windows)).toContain(String.raw`C:\Users\ada\Local\Programs\Python\Python312\python.exe`);
});

test("macOS has Homebrew's Python, and Apple's stub is left alone", () => {
  expect(pythons(mac)).toContain("/opt/homebrew/bin/python3");
  expect(pythons(mac)).not.toContain("/usr/bin/python3");
});
