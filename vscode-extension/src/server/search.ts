/** Where a server or a Python may be, on each platform. Nothing here touches the disk or the editor. */
import * as path from "node:path";

export interface Host {
  platform: NodeJS.Platform;
  env: NodeJS.ProcessEnv;
  home: string;
  folders: string[];
  trusted: boolean;
}

function paths(host: Host): path.PlatformPath {
  return host.platform === "win32" ? path.win32 : path.posix;
}

function program(host: Host, folder: string, name: string): string {
  const suffix = host.platform === "win32" && !/\.exe$/i.test(name) ? ".exe" : "";
  return paths(host).join(folder, name + suffix);
}

export function inEnvironment(host: Host, environment: string, name: string): string {
  return program(host, paths(host).join(environment, host.platform === "win32" ? "Scripts" : "bin"), name);
}

function isInside(host: Host, folder: string, file: string): boolean {
  const relative = paths(host).relative(folder, file);
  return relative.split(paths(host).sep)[0] !== ".." && !paths(host).isAbsolute(relative);
}

/** The PATH, then the usual folders that an editor started from the desktop may not have on it. */
function onPath(host: Host, name: string): string[] {
  const folders = [
    ...(host.env.PATH ?? "").split(paths(host).delimiter).map((entry) => entry.replace(/^"(.*)"$/, "$1")),
    host.env.XDG_BIN_HOME ?? paths(host).join(host.home, ".local", "bin"),
    ...(host.platform === "darwin" ? ["/opt/homebrew/bin", "/usr/local/bin"] : []),
  ];
  return [...new Set(folders)]
    .filter((folder) => paths(host).isAbsolute(folder))
    .filter((folder) => host.trusted || !host.folders.some((root) => isInside(host, root, folder)))
    .map((folder) => program(host, folder, name));
}

/** What a setting may mean: a name on the PATH, or a path from the root, `~` or a trusted workspace. */
export function configured(host: Host, setting: string): string[] {
  const file = setting.replace(/^~(?=[\\/])/, () => host.home).replace(/^\$\{workspaceFolder\}/, ".");
  if (!/[\\/]/.test(file)) return onPath(host, file);
  const roots = paths(host).isAbsolute(file) ? [""] : host.trusted ? host.folders : [];
  return roots.map((root) => program(host, root, file));
}

export function servers(host: Host): string[] {
  const environments = (host.trusted ? host.folders : []).flatMap((folder) =>
    [".venv", "venv"].map((name) => paths(host).join(folder, name)),
  );
  return [
    ...environments.map((root) => inEnvironment(host, root, "oasis-lsp")),
    ...onPath(host, "oasis-lsp"),
  ];
}

export function pythons(host: Host): string[] {
  const minors = [14, 13, 12, 11, 15];
  if (host.platform === "win32") {
    const installs = path.win32.join(host.env.LOCALAPPDATA ?? host.home, "Programs", "Python");
    return [
      ...["py", "python", "python3"].flatMap((name) => onPath(host, name)),
      ...minors.flatMap((minor) =>
        ["", "-arm64"].map((machine) => path.win32.join(installs, `Python3${minor}${machine}`, "python.exe")),
      ),
    ];
  }
  const names = ["python3", ...minors.map((minor) => `python3.${minor}`), "python"];
  if (host.platform !== "darwin") return names.flatMap((name) => onPath(host, name));
  return [
    // Apple's own is too old, or a stub that opens a dialog about Xcode.
    ...names.flatMap((name) => onPath(host, name)).filter((file) => file !== "/usr/bin/python3"),
    "/Library/Frameworks/Python.framework/Versions/Current/bin/python3",
  ];
}
