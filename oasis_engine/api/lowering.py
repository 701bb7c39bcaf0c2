"""A function's transition system, as text."""

from __future__ import annotations

from typing import Literal

from oasis_engine.api.document import Document, Unread
from oasis_engine.api.results import InputError
from oasis_engine.workers.messages import Export
from oasis_engine.workers.outline import Outline
from oasis_engine.workers.slot import Failed, Overdue, Slot


def lower(slot: Slot, document: Document, to: Literal["sygus", "horn"], function: str | None) -> str:
    """Without a `function`, the text has the checks of the whole file."""
    try:
        outline = document.read(slot, document.request(may_defer=False))
        request = Export(_chosen(document, outline, function), to)
        return "".join(reply for reply in slot.ask(request, document.deadline) if isinstance(reply, str))
    except Unread as unread:
        late = document.refusal("out of time while reading the file")
        raise InputError(unread.result if unread.result.errors else late) from None
    except Failed as error:
        raise InputError(document.refusal(str(error))) from None
    except Overdue:
        raise InputError(document.refusal("out of time while writing the transition system")) from None


def _chosen(document: Document, outline: Outline, function: str | None) -> tuple[int, ...]:
    names = [unit.name for unit in outline.units]
    if function in names:
        return (names.index(function),)
    if outline.errors:
        raise InputError(document.result(errors=document.complaints(outline.errors)))
    if function is not None:
        known = f": choose from {', '.join(names)}" if names else ""
        raise InputError(document.refusal(f"there is no function `{function}`{known}"))
    if not names:
        raise InputError(document.refusal("there is no function in this file"))
    # A function that is called is part of its callers' problems.
    roots = [number for number, unit in enumerate(outline.units) if not unit.callers] or [0]
    return tuple([root for root in roots if outline.units[root].sites] or roots)
