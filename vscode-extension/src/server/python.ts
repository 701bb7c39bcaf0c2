/** Finding a Python that can make the private environment, or saying what to do. */
import { isProgram, run, type RunOptions } from "./run";
import { configured, pythons, type Host } from "./search";

export class NoPython extends Error {}

const oldestMinor = 11;
const probe =
  "import sys, importlib.util as u; print(*sys.version_info[:2], u.find_spec('ensurepip') is not None)";

export async function findPython(host: Host, setting: string, options: RunOptions): Promise<string> {
  let tooOld: string | undefined;
  let withoutVenv: string | undefined;
  for (const python of (setting ? configured(host, setting) : pythons(host)).filter(isProgram)) {
    const answer = await run(python, ["-I", "-c", probe], options).catch(() => "");
    options.signal.throwIfAborted();
    const [, minor, venv] = /^3 (\d+) (True|False)$/m.exec(answer) ?? [];
    if (minor === undefined) continue;
    if (Number(minor) < oldestMinor) tooOld ??= `3.${minor}`;
    else if (venv === "False") withoutVenv ??= `3.${minor}`;
    else return python;
  }
  if (withoutVenv) {
    throw new NoPython(
      `OASIS found Python ${withoutVenv}, but without its venv module. ` +
        `On Debian or Ubuntu, run “sudo apt install python${withoutVenv}-venv”, then try again.`,
    );
  }
  const need = `OASIS needs Python 3.${oldestMinor} or newer`;
  if (setting) {
    const fault = tooOld ? `is Python ${tooOld}` : "does not run";
    throw new NoPython(`${need}, but “${setting}” ${fault}. Correct or clear the setting oasis.pythonPath.`);
  }
  const source = host.platform === "linux" ? "with your package manager" : "from python.org";
  throw new NoPython(
    `${need}, and found ${tooOld ? `only ${tooOld}` : "none"}. Install it ${source}, then try again.`,
  );
}
