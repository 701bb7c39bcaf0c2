"""The command line's grammar and help."""

from __future__ import annotations

import argparse
import os
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, NoReturn

from oasis_engine import __version__
from oasis_engine.api.options import CHECKS, ENGINES, LANGUAGES, TARGETS, Options
from oasis_engine.cli.terminal import printable
from oasis_engine.data.problem import Language

if TYPE_CHECKING:
    from oasis_engine.cli.findings import Baseline

_DEFAULTS = Options()
_SOLVERS = {"z3": "z3-solver", "OR-Tools (CP-SAT)": "ortools", "python-flint": "python-flint"}

_EXAMPLES = """examples:
  oasis check ring_buffer.c            prove its assertions, divisions and array bounds
  oasis check --jobs 2 src/            all .c, .loop and .sl files in a folder
  oasis check -p build                 all C files of build/compile_commands.json
  oasis solve tickets.sl               answer a SyGuS-Inv problem
  oasis annotate --in-place search.c   write the invariants into the file, in ACSL
  oasis lower --to horn paper.loop     the same problem for a Horn clause solver

`oasis COMMAND --help` lists a command's options."""
_CHECK = """examples:
  oasis check -I include -DSIZE=64 queue.c
  oasis check -p build
  oasis check --checks assert,overflow --timeout 60 sum.c
  oasis check --format sarif --jobs 2 src/ > oasis.sarif
  oasis check --baseline oasis.sarif src/
  echo 'i = 0; while (i < 9) i++; assert(i == 9);' | oasis check -

exit status:
  0 all is proved      2 bad input or usage (wins over 1)
  1 a check fails      3 something is undecided"""
_SOLVE = """example:
  oasis solve --timeout 60 tickets.sl

The reply is `( (define-fun ...) )`, `infeasible` or `fail`. The exit status is 0 with a reply,
and 2 on bad input."""
_ANNOTATE = """examples:
  oasis annotate search.c > annotated.c && frama-c -wp annotated.c
  oasis annotate --in-place search.c"""
_LOWER = """examples:
  oasis lower --to sygus paper.loop
  oasis lower --to horn --function find search.c | z3 -in"""


@dataclass(frozen=True, slots=True)
class Arguments:
    command: str
    paths: list[str]
    options: Options
    language: Language | None = None
    jobs: int = 1
    format: str = "text"
    in_place: bool = False
    to: Literal["sygus", "horn"] = "sygus"
    function: str | None = None
    baseline: Baseline | None = None


class _Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings, formatter_class=argparse.RawDescriptionHelpFormatter, allow_abbrev=False)

    def error(self, message: str) -> NoReturn:
        super().error(printable(message))


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        from importlib.metadata import PackageNotFoundError, version

        print(f"oasis {__version__}")
        for name, distribution in _SOLVERS.items():
            try:
                print(name, version(distribution))
            except PackageNotFoundError:
                print(name, "is not installed")
        print("Python", sys.version.split()[0])
        parser.exit()


class _Define(argparse.Action):
    """As for a compiler, the last `-D` or `-U` of a name counts. In `Options`, `undefines` always do."""

    def __call__(self, *call: Any, **_: Any) -> None:
        given, define = call[1:3]
        name = define.partition("=")[0].partition("(")[0]
        given.defines = [*given.defines, define]
        given.undefines = [other for other in given.undefines if other != name]


def parse(words: Sequence[str]) -> Arguments:
    """Raises SystemExit after help or an error."""
    top, commands = _parsers()
    if not words or words[0] not in commands:
        top.parse_args(words)
        top.error("choose a command")
    parser = commands[words[0]]
    # Unlike `parse_args`, this lets options stand between the paths, as compilers do.
    intermixed = "--" not in words
    given = vars((parser.parse_intermixed_args if intermixed else parser.parse_args)(words[1:]))
    try:
        options = Options(
            timeout=given.pop("timeout"),
            engine=given.pop("engine", _DEFAULTS.engine),
            checks=given.pop("checks", _DEFAULTS.checks),
            include_paths=tuple(given.pop("include_paths", ())),
            defines=tuple(given.pop("defines", ())),
            undefines=tuple(given.pop("undefines", ())),
            target=given.pop("target", None),
            compiler=given.pop("compiler", None),
            database=given.pop("database", None),
            contracts=given.pop("contracts", False),
        )
    except ValueError as error:
        parser.error(str(error))
    if sys.platform == "win32":
        given["paths"] = [path for pattern in given["paths"] for path in _matches(pattern)]
    if words[0] != "check" and len(given["paths"]) > 1:
        parser.error(f"name one file, not {len(given['paths'])}")
    if not given["paths"] and options.database in (None, "none"):
        parser.error("name a PATH, or a project with -p")
    if given.get("jobs") is None:
        given["jobs"] = 1 if given["paths"] else _cores()
    arguments = Arguments(words[0], options=options, **given)
    if arguments.jobs < 1:
        parser.error("--jobs must be at least 1")
    if arguments.in_place and arguments.paths == ["-"]:
        parser.error("--in-place needs a file, not standard input")
    return arguments


def _matches(pattern: str) -> list[str]:
    """Windows's shells leave `*` and `?` to the program. With no match the word stays, and gets its error."""
    from glob import glob

    is_pattern = "*" in pattern or "?" in pattern
    return (is_pattern and sorted(glob(pattern.replace("[", "[[]"), recursive=True))) or [pattern]


def _baseline(path: str) -> Baseline:
    from oasis_engine.cli.findings import BaselineError, read_baseline

    try:
        return read_baseline(path)
    except BaselineError as error:
        raise argparse.ArgumentTypeError(f"{path}: {error}") from None


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _parsers() -> tuple[_Parser, dict[str, _Parser]]:
    about = "Short, proved loop invariants, or the run that breaks your assertion."
    top = _Parser(prog="oasis", description=about, epilog=_EXAMPLES)
    top.add_argument("--version", action=_Version, nargs=0, help="show the versions of oasis and its solvers")
    commands = top.add_subparsers(title="commands", metavar="COMMAND")

    def command(name: str, purpose: str, epilog: str) -> _Parser:
        sentence = f"{purpose[0].upper()}{purpose[1:]}."
        parser = commands.add_parser(name, help=purpose, description=sentence, epilog=epilog)
        limit = "wall time for each file, reading included (default: %(default)g)"
        parser.add_argument("--timeout", type=float, default=_DEFAULTS.timeout, metavar="S", help=limit)
        if name != "lower":
            which = "auto: all provers (default); oasis: the method of the OASIS paper alone"
            parser.add_argument("--engine", choices=ENGINES, default=_DEFAULTS.engine, help=which)
        if name != "solve":
            _add_reading(parser)
        return parser

    check = command("check", "prove each check, or show a run that breaks it", _CHECK)
    check.add_argument("paths", nargs="*", metavar="PATH", help="files or folders; - is standard input")
    formats = "json is one object for each file, one a line (default: text)"
    check.add_argument("--format", choices=("text", "json", "sarif"), default="text", help=formats)
    known = "an earlier log of --format sarif: only findings that it lacks count for the exit status"
    check.add_argument("--baseline", type=_baseline, metavar="FILE.sarif", help=known)
    at_once = "files at once (default: 1, or one for each core with -p and no PATH)"
    check.add_argument("--jobs", "-j", type=int, metavar="N", help=at_once)

    solve = command("solve", "answer a SyGuS-Inv problem", _SOLVE)
    solve.add_argument("paths", nargs=1, metavar="FILE.sl", help="- is standard input")

    annotate = command("annotate", "add ACSL loop annotations to a C file", _ANNOTATE)
    annotate.add_argument("paths", nargs=1, metavar="FILE.c", help="- is standard input")
    annotate.add_argument("--in-place", action="store_true", help="replace the file, and do not print it")
    needed = "also write the preconditions that the checks need, as `requires`"
    annotate.add_argument("--contracts", action="store_true", help=needed)

    lower = command("lower", "print the transition system that the engine sees", _LOWER)
    lower.add_argument("paths", nargs=1, metavar="FILE", help="- is standard input")
    lower.add_argument("--to", choices=("sygus", "horn"), default="sygus", help="(default: sygus)")
    lower.add_argument("--function", metavar="NAME", help="only this function")

    for parser in (check, lower):
        told = "for standard input, or a file whose name does not tell"
        parser.add_argument("--language", choices=LANGUAGES, help=told)
    return top, {"check": check, "solve": solve, "annotate": annotate, "lower": lower}


def _add_reading(parser: _Parser) -> None:
    kinds = f"some of {','.join(CHECKS)} (default: {','.join(_DEFAULTS.checks)}"
    kinds += f", and a try at {' and '.join(_DEFAULTS.tried[:2])})"
    parser.add_argument("--checks", type=_listed, default=_DEFAULTS.checks, metavar="LIST", help=kinds)
    many: dict[str, Any] = {"action": "append", "default": []}
    parser.add_argument("-I", dest="include_paths", metavar="DIR", help="look for headers here too", **many)
    parser.add_argument(
        "-D", dest="defines", metavar="NAME[=VALUE]", help="define a macro", action=_Define, default=[]
    )
    parser.add_argument("-U", dest="undefines", metavar="NAME", help="undefine a macro", **many)
    targets = f"the machine that the C is for: {', '.join(TARGETS)} (default: the compiler's own)"
    parser.add_argument("--target", metavar="NAME", help=targets)
    compiler = "the compiler whose headers are read, or none for the built-in ones (default: one on PATH)"
    parser.add_argument("--compiler", metavar="PATH|none", help=compiler)
    database = "the folder of compile_commands.json or compile_flags.txt (default: one above the file)"
    parser.add_argument("-p", dest="database", metavar="DIR|none", help=database)


def _listed(text: str) -> tuple[str, ...]:
    return tuple(word.strip() for word in text.split(","))
