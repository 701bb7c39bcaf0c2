"""The engine: from a task to certified outcomes."""

from oasis_engine.engine.task import solve

__all__ = ["solve"]
