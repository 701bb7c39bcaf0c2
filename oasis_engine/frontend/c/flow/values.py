"""What expressions are lowered to."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Literal, NamedTuple

from oasis_engine.data import terms as t
from oasis_engine.data.terms import Sort, Term
from oasis_engine.frontend.c.flow.graph import Mark, Slot
from oasis_engine.frontend.c.types import ctype
from oasis_engine.frontend.c.types import tree as typed
from oasis_engine.frontend.c.types.ctype import Int, Pointer, Record
from oasis_engine.frontend.c.types.entities import Variable


class Value(NamedTuple):
    """An integer has a `term`, which is Boolean if it is the outcome of a test.

    That of a pointer is its slot, and that of a struct or an array is a pointer to it. With none, `origin`
    says in words why the value is not known.
    """

    type: ctype.Type
    term: Term | None = None
    origin: str = ""


NOTHING = Value(ctype.VOID, origin="the value of a void expression")


def is_held(type: ctype.Type) -> bool:
    """Whether a value of the type can have a term."""
    return isinstance(type, Int | Pointer | Record)


def as_truth(term: Term) -> Term:
    return term if term.sort is Sort.BOOL else t.ne(term, t.ZERO)


def as_number(term: Term) -> Term:
    return t.ite(term, t.ONE, t.ZERO) if term.sort is Sort.BOOL else term


def obstacle(*values: Value) -> str:
    """Names, for people, what keeps the first unmodelled value from being known."""
    for value in values:
        match value.type:
            case ctype.Float():
                return "floating-point arithmetic"
            case ctype.Pointer():
                return "the value of a pointer"
            case ctype.Unknown(reason):
                return reason
            case Int():
                continue
        return value.origin or "a value of unknown type"
    return "a value of unknown type"


class Place(NamedTuple):
    """All of the variable `root`, or else what `pointer` points to, which lies in `root` if there is one.

    `hidden` says why its value is not modelled, if it is not. A bit-field holds only the values of its
    `narrow` type. An access to it is a check that stands at `checked`.
    """

    type: ctype.Type
    root: Slot | None = None
    pointer: Term | None = None
    hidden: str | None = None
    narrow: Int | None = None
    checked: typed.Expression | None = None

    @property
    def slot(self) -> Slot | None:
        """The slot that holds its value."""
        own = self.root if self.pointer is None else None
        return own if own and own.declared == self.type and (own.type or own.is_pointer) else None


class Moment(NamedTuple):
    """When variables are read. At the `exit`, a parameter still means its value on entry.

    `before` gives the values on entry, if the entry is not this function's own, and `label` remembers
    the memory there. What is `stated` stands in a precondition, of which `promised` is a conjunct.
    `bound` has the values of the logic's own variables, and `labels` the moments that a definition names.
    """

    name: Literal["here", "entry", "loop entry", "exit", "mark"] = "here"
    before: Callable[[Slot], Term] | None = None
    result: Term | None = None
    label: object = None
    stated: bool = False
    promised: typed.Expression | None = None
    bound: Mapping[Variable, Term] = {}
    labels: Mapping[str, Moment] = {}
    mark: Mark | None = None

    def promising(self, whole: typed.Expression, part: typed.Expression) -> Moment:
        """For a part that holds if the whole does."""
        return self._replace(promised=part) if self.promised is whole else self

    def binding(self, variable: Variable, value: Term) -> Moment:
        return self._replace(bound={**self.bound, variable: value})
