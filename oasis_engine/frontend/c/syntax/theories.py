"""ACSL's predicates, logic functions, axioms and lemmas."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from oasis_engine.data.problem import Message
from oasis_engine.frontend.c.limits import ReadError
from oasis_engine.frontend.c.syntax import tree
from oasis_engine.frontend.c.syntax.diagnose import quote
from oasis_engine.frontend.c.syntax.formulas import Formulas
from oasis_engine.frontend.c.syntax.tokens import WORD, mentions

_STATEMENTS = ("axiom", "lemma", "case")
_FUNCTIONS = ("predicate", "logic", "inductive")


def definitions(f: Formulas, start: int, stop: int) -> Iterator[tree.Definition]:
    texts = f.tokens.texts
    for first, last in f.sentences(start, stop):
        while first < last:
            if texts[first] == "}":
                first += 1
            elif texts[first] in ("axiomatic", "inductive") and (brace := _opening(f, first, last)):
                yield from [_function(f, first, brace)] if texts[first] == "inductive" else []
                first = brace + 1
            else:
                yield from _sentence(f, first, last)
                break


def _opening(f: Formulas, first: int, stop: int) -> int | None:
    """The brace that opens a block, and not a list of labels."""
    texts = f.tokens.texts
    braces = (index for index in range(first + 1, stop - 1) if texts[index] == "{")
    return next((at for at in braces if texts[first] == "axiomatic" or texts[at + 1] == "case"), None)


def _sentence(f: Formulas, first: int, stop: int) -> Iterator[tree.Definition]:
    texts = f.tokens.texts
    start = first + (texts[first] in ("check", "admit") and first + 1 < stop)
    if texts[start] in _STATEMENTS and ":" in texts[start + 2 : stop]:
        kind: Any = "axiom" if texts[first] == "admit" else str(texts[start])
        colon = texts.index(":", start + 2)
        [body] = f.terms(kind, first, colon + 1, stop)
        span, labels = f.tokens.span(first, stop - 1), mentions(texts[start + 2 : colon])
        yield tree.Definition(
            kind, str(texts[start + 1]), span, mentions(texts[colon:stop]), labels, (), None, body
        )
    elif texts[first] in _FUNCTIONS:
        end = next((at for at in range(first, stop) if texts[at] in ("=", "reads", ";")), stop)
        made = _function(f, first, end)
        if end < stop and texts[end] != ";":
            found = f.terms(texts[first], first, end + 1, stop, is_list=texts[end] == "reads")
            made = replace(made, body=found[0]) if texts[end] == "=" else replace(made, reads=found)
        yield made
    elif texts[first] != ";":
        what = (
            "invariants of data are"
            if texts[first] == "global" or "invariant" in texts[first : first + 3]
            else ""
        )
        f.warn(
            first,
            stop,
            f"{what or quote(texts[first]) + ' is'} not supported, so this is neither checked nor used",
        )
        if what or texts[start] in _STATEMENTS:  # It may rule out the values that a failing run begins with.
            span = f.tokens.span(first, stop - 1)
            unread = tree.Opaque(span, "an annotation that is not supported")
            yield tree.Definition("axiom", "", span, mentions(texts[first:stop]), body=unread)


def _function(f: Formulas, first: int, stop: int) -> tree.Definition:
    tokens, span = f.tokens, f.tokens.span(first, stop - 1)
    kind: Any = str(tokens.texts[first])
    try:
        if first + 1 == stop:
            raise ReadError(span, "expected a name")
        result, name, labels, parameters = f.parse("head", first + 1, stop)
    except ReadError as error:
        f.warnings.append(Message(error.message.span, f"this `{kind}` cannot be read: {error}"))
        end = next((at for at in range(first, stop) if tokens.texts[at] in ("(", "{")), stop)
        names = [str(tokens.texts[at]) for at in range(first, end) if tokens.kinds[at] == WORD]
        return tree.Definition(kind, names[-1], span, ())
    return tree.Definition(
        kind, str(tokens.texts[first + 1 + name]), span, (), labels or (), parameters or (), result
    )
