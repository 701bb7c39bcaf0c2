"""ACSL annotations to clauses. What cannot be read is reported, and stays as an `Opaque` term."""

from __future__ import annotations

from typing import Any

from oasis_engine.data.problem import Span
from oasis_engine.frontend.c.preprocess.lexer import CLAUSE_WORDS
from oasis_engine.frontend.c.syntax import tree
from oasis_engine.frontend.c.syntax.diagnose import quote
from oasis_engine.frontend.c.syntax.formulas import Formulas
from oasis_engine.frontend.c.syntax.scopes import Scopes
from oasis_engine.frontend.c.syntax.tokens import Tokens, opens_theory
from oasis_engine.frontend.c.syntax.tree import Expression

_READ = (
    "assert",
    "requires",
    "ensures",
    "assigns",
    "assumes",
    "loop invariant",
    "loop assigns",
    "loop variant",
    "terminates",
    "decreases",
)
_OF_BEHAVIORS = ("complete behaviors", "disjoint behaviors")


class Annotations(Formulas):
    """Reads the annotations of one item."""

    def __init__(self, tokens: Tokens, scopes: Scopes) -> None:
        super().__init__(tokens, scopes)
        self._behavior: tuple[str, ...] = ()
        self._assumed: list[Expression] = []
        self._has_assigns = self._is_framed = False

    def read(self, start: int, stop: int) -> list[tree.Clause]:
        """The clauses in these tokens. A behavior goes on from one `//@` line to the next."""
        texts, found = self.tokens.texts, list[tree.Clause]()
        if start < stop and opens_theory(texts, start):
            self.warn(
                start, stop, "this annotation is not used: definitions stand outside functions and contracts"
            )
            return []
        for first, last in self.sentences(start, stop):
            while first + 3 <= last and texts[first] == "behavior" and texts[first + 2] == ":":
                self._behavior, self._assumed, self._is_framed = (
                    (str(texts[first + 1]),),
                    [],
                    self._has_assigns,
                )
                span = self.tokens.span(first, first + 2)
                found.append(tree.Clause("assumes", (tree.Integer(span, 1),), span, self._behavior))
                first += 3
            found += filter(None, [self._clause(first, last)] if first < last else [])
        return found

    def _clause(self, first: int, stop: int) -> tree.Clause | None:
        texts, span = self.tokens.texts, self.tokens.span(first, stop - 1)
        start, behaviors = first, tuple[str, ...]()
        if texts[first] == "for" and ":" in texts[first : stop - 1]:
            start = texts.index(":", first) + 1
            behaviors = self._names(first + 1, start - 1)
        stance: Any = texts[start] if texts[start] in ("check", "admit") else "assert"
        start += (
            stance != "assert" and start + 1 < stop and texts[start + 1] in ("loop", "requires", "ensures")
        )
        length = 2 if texts[start] in ("loop", "complete", "disjoint") and start + 1 < stop else 1
        kind: Any = "assert" if texts[start] == stance else " ".join(texts[start : start + length])
        if kind in _OF_BEHAVIORS:
            return tree.Clause(kind, (), span, self._names(start + length, stop), "check")
        if kind not in _READ:
            self.warn(first, stop, _unused(kind))
            frees = kind == "frees" and "\\nothing" not in texts[start:stop]
            return self._slip("assigns" if frees else kind, span)
        terms = self.terms(kind, first, start + length, stop, is_list=kind.endswith("assigns"))
        if kind == "assumes":
            self._assumed.append(terms[0])
            return tree.Clause(kind, terms, span, self._behavior)
        if (kind == "assigns" and (self._assumed or self._is_framed)) or (
            kind == "loop assigns" and behaviors
        ):
            self.warn(first, stop, f"the `{kind}` of a behavior is neither checked nor used")
            return None  # It says nothing of the runs that its behavior does not cover.
        if self._assumed and kind in ("requires", "ensures"):
            for assumed in reversed(self._assumed):
                before = tree.At(assumed.span, assumed, tree.ASSUMED) if kind == "ensures" else assumed
                terms = (tree.Binary(span, "==>", before, terms[0]),)
        self._has_assigns |= kind == "assigns"
        return tree.Clause(kind, terms, span, behaviors, stance)

    def _names(self, start: int, stop: int) -> tuple[str, ...]:
        return tuple(str(text) for text in self.tokens.texts[start:stop] if text not in (",", ";"))

    def _slip(self, kind: str, span: Span) -> tree.Clause | None:
        """Without a `frees`, or a misspelt `assumes` or `assigns`, a contract would promise too much."""
        from difflib import get_close_matches

        meant: Any = next(iter(get_close_matches(kind[:40], ["assumes", "assigns"], n=1, cutoff=0.75)), None)
        unread = tree.Opaque(span, "an annotation that cannot be read")
        self._assumed += [unread] * (meant == "assumes")
        return tree.Clause(meant, (unread,), span, self._behavior * (meant == "assumes")) if meant else None


def _unused(kind: str) -> str:
    from difflib import get_close_matches

    near = (
        [f"loop {kind}"] if kind in ("invariant", "variant") else get_close_matches(kind[:40], _READ, 1, 0.8)
    )
    if near:
        return f"{quote(kind)} is not understood, so this annotation is not used; did you mean `{near[0]}`?"
    known = "supported" if kind.split(" ")[0] in CLAUSE_WORDS else "an ACSL clause"
    return f"{quote(kind)} is not {known}, so this annotation is not used"
