"""Loop invariants: proved, short, and over the few variables that matter.

>>> from oasis_engine import check_text
>>> check_text("i = 0; while (i < 9) i++; assert(i == 9);", "loop").verdict
'safe'
"""

# Nothing is imported yet: under `python -m`, the current folder would be searched for it.
TYPE_CHECKING = False

if TYPE_CHECKING:
    from oasis_engine.api.options import Options
    from oasis_engine.api.results import (
        Check,
        Contract,
        Critique,
        Database,
        Edit,
        Endless,
        Fact,
        HeaderPlace,
        Input,
        InputError,
        Loop,
        Message,
        Need,
        Range,
        Result,
        Step,
    )
    from oasis_engine.api.session import Session, check_file, check_text

__version__ = "0.1.0"
__all__ = [
    "Check",
    "Contract",
    "Critique",
    "Database",
    "Edit",
    "Endless",
    "Fact",
    "HeaderPlace",
    "Input",
    "InputError",
    "Loop",
    "Message",
    "Need",
    "Options",
    "Range",
    "Result",
    "Session",
    "Step",
    "check_file",
    "check_text",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        from importlib import import_module

        # Late, since workers import this package too and need none of it.
        for home in ("options", "results", "session") if name in __all__ else ():
            if hasattr(module := import_module(f"{__name__}.api.{home}"), name):
                return getattr(module, name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
