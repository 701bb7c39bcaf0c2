/** Finding the Pythons that can make the private environment, or saying what to do. */
import { isProgram, run, type RunOptions } from "./run";
import { configured, pythons, type Host } from "./search";

export class NoPython extends Error {}

/** Pythons of one `kind`, such as “3.13 on win-amd64”, take the same wheels. */
export interface Python {
  program: string;
  kind: string;
}

const oldestMinor = 11;
const probe =
  "import sys, sysconfig as c, importlib.util as u; print(*sys.version_info[:2], " +
  "u.find_spec('ensurepip') is not None, getattr(sys, 'abiflags', '') + ':' + c.get_platform())";

/** As the marker on OR-Tools in pyproject.toml. Elsewhere the server runs without the paper's method. */
function hasOrTools(minor: number, platform: string): boolean {
  return minor < 15 && platform !== "win-arm64";
}

/** One of each kind, those that can run every prover first. Throws `NoPython` rather than give none. */
export async function findPythons(host: Host, setting: string, options: RunOptions): Promise<Python[]> {
  let tooOld: string | undefined;
  let withoutVenv: string | undefined;
  const whole: Python[] = [];
  const partial: Python[] = [];
  for (const program of (setting ? configured(host, setting) : pythons(host)).filter(isProgram)) {
    const answer = await run(program, ["-I", "-c", probe], options).catch(() => "");
    options.signal.throwIfAborted();
    const [, minor, venv, flags = "", platform = ""] =
      /^3 (\d+) (True|False) (\w*):(\S+)$/m.exec(answer) ?? [];
    const kind = `3.${minor ?? ""}${flags} on ${platform}`;
    if (minor === undefined || [...whole, ...partial].some((other) => other.kind === kind)) continue;
    if (Number(minor) < oldestMinor) tooOld ??= `3.${minor}`;
    else if (venv === "False") withoutVenv ??= `3.${minor}`;
    else (hasOrTools(Number(minor), platform) ? whole : partial).push({ program, kind });
  }
  if (whole.length + partial.length > 0) return [...whole, ...partial];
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
