"""The native libraries that we can do without: some machines have no wheel of them, or a broken one."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

_IDLE = {
    "ortools": "the paper's method",
    "python-flint": "the paper's method and the search for polynomial equalities",
}
_lacking: dict[str, str] = {}


class Lacking(Exception):
    """The message says which library, why, and what cannot run."""


@contextmanager
def loading(package: str) -> Iterator[None]:
    """Goes around an import from it. Raises `Lacking`, and does not try a second time."""
    if package not in _lacking:
        try:
            yield
            return
        except MemoryError:
            raise
        except Exception as error:  # Besides ImportError: a system library's OSError, protobuf's own error.
            cause = " ".join(str(error).split())[:200] or type(error).__name__
            _lacking[package] = f"{_IDLE[package]} cannot run, as `{package}` cannot be loaded ({cause})"
    raise Lacking(_lacking[package])


def lacking() -> tuple[str, ...]:
    """A sentence for each that this process has tried to load in vain."""
    return tuple(_lacking.values())
