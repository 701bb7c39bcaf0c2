"""The settings under `oasis`, checked one by one, so that a bad value costs only itself."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from lsprotocol.types import DiagnosticSeverity

from oasis_engine.api.options import CHECKS, ENGINES, TARGETS, Options, is_macro_name, target_named
from oasis_engine.data.outcome import Engine

SECTION = "oasis"
MAX_SECONDS = 86_400
MAX_WORKERS = 64
_LEVELS = {level.name.lower(): level for level in DiagnosticSeverity} | {"off": None}
_NO_SAY = ("show_invariants", "dim_irrelevant", "severity", "workers")
_FAILURES = ("violated", "needs", "endless")
_OF_CHECKS = (*_FAILURES, "undecided", "vacuous", "conditional", "critique")
_GRADED = (
    *_OF_CHECKS,
    *("invariant", "input", "outdated"),
    *CHECKS,
    *(f"{kind}.{code}" for kind in CHECKS for code in _OF_CHECKS),
)


@dataclass(frozen=True, slots=True)
class Settings:
    run: Literal["save", "type", "request"] = "save"
    time_limit: float = 10
    workers: int = 2
    checks: tuple[str, ...] = Options().checks
    languages: tuple[str, ...] = ("c", "loop", "sygus")
    show_invariants: tuple[str, ...] = ("diagnostic", "inlayHint", "codeLens")
    dim_irrelevant: bool = False
    include_paths: tuple[str, ...] = ()
    defines: tuple[str, ...] = ()
    undefines: tuple[str, ...] = ()
    target: str = ""
    compiler: str = ""
    database: str = ""
    engine: Engine = "auto"
    severity: Mapping[str, str] = field(default_factory=dict)

    def checks_like(self, other: Settings) -> bool:
        """Whether a result that was found under the one stands under the other."""
        return self == replace(other, **{name: getattr(self, name) for name in _NO_SAY})

    def level(self, usual: DiagnosticSeverity, code: str, check: str = "") -> DiagnosticSeverity | None:
        """For a diagnostic with this code, on this kind of check. None if it is not to be shown.

        A kind alone grades its failures only, unless it is off. As in `checks`, contracts count as `assert`.
        """
        kind = check if check in CHECKS or not check else "assert"
        is_graded = code in _FAILURES or self.severity.get(kind) == "off"
        names = (f"{kind}.{code}", kind * is_graded, code)
        return next((_LEVELS[self.severity[name]] for name in names if name in self.severity), usual)


@dataclass(frozen=True, slots=True)
class _Rule:
    field: str
    expected: str
    accepts: Callable[[Any], bool]


def _strings(field: str, *allowed: str) -> _Rule:
    def accepts(value: Any) -> bool:
        return isinstance(value, list) and all(
            isinstance(item, str) and (item in allowed or not allowed) for item in value
        )

    return _Rule(field, f"a list of {', '.join(allowed) or 'strings'}", accepts)


def _is_compiler(value: Any) -> bool:
    """A relative path would start in the project, whose files must not choose what is run."""
    return isinstance(value, str) and (os.path.isabs(os.path.expanduser(value)) or not os.path.dirname(value))


_RULES = {
    "run": _Rule("run", "save, type or request", lambda value: value in ("save", "type", "request")),
    "timeLimit": _Rule(
        "time_limit",
        f"a number of seconds above 0 and up to {MAX_SECONDS}",
        lambda value: type(value) in (int, float) and 0 < value <= MAX_SECONDS,
    ),
    "workers": _Rule(
        "workers",
        f"a whole number from 1 to {MAX_WORKERS}",
        lambda value: type(value) is int and 1 <= value <= MAX_WORKERS,
    ),
    "checks": _strings("checks", *CHECKS),
    "languages": _strings("languages", "c", "loop", "sygus"),
    "showInvariants": _strings("show_invariants", "diagnostic", "inlayHint", "codeLens"),
    "dimIrrelevant": _Rule("dim_irrelevant", "true or false", lambda value: type(value) is bool),
    "includePaths": _strings("include_paths"),
    "defines": _strings("defines"),
    "undefines": _Rule(
        "undefines",
        "a list of names of macros",
        lambda value: _strings("undefines").accepts(value) and all(map(is_macro_name, value)),
    ),
    "target": _Rule(
        "target",
        f"one of {', '.join(TARGETS)}",
        lambda value: isinstance(value, str) and (not value or target_named(value) is not None),
    ),
    "compiler": _Rule("compiler", "an absolute path, a name on the PATH, or none", _is_compiler),
    "database": _Rule(
        "database", "a path, or none", lambda value: isinstance(value, str) and "\0" not in value
    ),
    "engine": _Rule("engine", " or ".join(ENGINES), lambda value: value in ENGINES),
    "severity": _Rule(
        "severity",
        f"an object from kinds of diagnostic or of check to one of {', '.join(_LEVELS)}",
        lambda value: (
            isinstance(value, Mapping) and all(k in _GRADED and v in [*_LEVELS] for k, v in value.items())
        ),
    ),
}


def section(sent: object) -> Mapping[str, Any]:
    """Our settings in what a client sent, with or without the section's name around them."""
    if isinstance(sent, Mapping):
        sent = sent.get(SECTION, sent)
    return sent if isinstance(sent, Mapping) else {}


def read_settings(values: Mapping[str, Any]) -> tuple[Settings, list[str]]:
    """The settings, and a complaint for each value that had to give way to its default."""
    fields: dict[str, Any] = {}
    complaints = []
    for name, rule in _RULES.items():
        value = values.get(name)
        if value is None:
            continue
        if rule.accepts(value):
            fields[rule.field] = tuple(value) if isinstance(value, list) else value
        else:
            complaints.append(f"The setting {SECTION}.{name} must be {rule.expected}. Its default is used.")
    return Settings(**fields), complaints


def more_time(seconds: float) -> float:
    """The time limit of the next try."""
    return min(max(3 * seconds, 10), MAX_SECONDS)
