"""What a quantified fact says of an array: in plain words, and as a stretch to draw."""

from __future__ import annotations

from typing import NamedTuple, Protocol

from oasis_engine.data import terms as t
from oasis_engine.data.binders import tidied
from oasis_engine.data.outcome import Stretch
from oasis_engine.data.polynomial import polynomial
from oasis_engine.data.subscripts import cell_name
from oasis_engine.data.terms import MINUS_ONE, ONE, TRUE, ZERO, Op, Term
from oasis_engine.explain.sentence import Sentence

_VERBS = {
    "==": "equals", "!=": "differs from", "<=": "is at most", "<": "is less than", ">=": "is at least",
    ">": "is greater than",
}  # fmt: skip
_CONVERSE = {"<=": ">=", "<": ">"}
_ORDERS = {"<=": "sorted", "<": "strictly rising", ">=": "sorted downwards", ">": "strictly falling"}


class Cell(NamedTuple):
    """Its `form` has a `[]` for each subscript. With a `label`, it is as it was there."""

    form: str
    subscripts: list[Term]
    label: str


class Speaker(Protocol):
    def say(self, term: Term) -> str: ...

    def cell(self, term: Term) -> Cell: ...

    def changes(self, term: Term) -> bool: ...


class Range(NamedTuple):
    low: Term
    end: Term


class Told(NamedTuple):
    """`words` quote code between backticks. The `stretch` is drawn over the `range`."""

    words: str = ""
    stretch: Stretch | None = None
    range: Range | None = None


def told(sentence: Sentence, speaker: Speaker) -> Told:
    """Nothing, for a sentence that words would make no clearer."""
    return _Teller(sentence, speaker).told()


class _Teller:
    def __init__(self, sentence: Sentence, speaker: Speaker) -> None:
        self._sentence, self._speaker, self._say = sentence, speaker, speaker.say
        reads = [each for each in t.subterms(sentence.claim) if each.op is Op.SELECT]
        reads.sort(key=lambda each: not speaker.changes(each.args[0]))
        self._cells = {each: cell for each in reads if not (cell := speaker.cell(each)).form.endswith(")")}

    def told(self) -> Told:
        names, ranges = self._sentence.names, [self._range(name) for name in self._sentence.names]
        if len(names) == 2 and (pairs := self._of_pairs(*ranges)):
            return pairs
        known = {name: own for name, own in zip(names, ranges, strict=True) if own}
        for read, (form, subscripts, label) in self._cells.items():
            moving = [each for each in subscripts if each.free]
            if len(known) == len(names) == len(moving) and set(moving) == set(names) and not label:
                return self._of_each(read, form, subscripts, known)
        if len(names) > 1 or not known:
            return Told()
        which = f"{'some' if self._sentence.is_some else 'every'} `{names[0].name}`"
        return Told(f"for {which} {self._between(known[names[0]])}, `{self._claim()}`")

    def _range(self, name: Term) -> Range | None:
        links = [link for link in self._sentence.links if name in link.args]
        lows = [_first(link) for link in links if link.args[1] is name]
        ends = [_past(link) for link in links if link.args[0] is name]
        return (
            Range(*lows, *ends) if len(lows) == len(ends) == 1 and not lows[0].free | ends[0].free else None
        )

    def _of_each(self, read: Term, form: str, subscripts: list[Term], ranges: dict[Term, Range]) -> Told:
        is_some, say = self._sentence.is_some, self._say
        verb, label, is_named = self._predicate(read)
        subject = f"{'some' if is_some else 'every'} cell" + f" `{say(read)}`" * is_named
        *outer, last = subscripts
        if last not in ranges or any(each.free for each in outer):
            block = cell_name(form, (self._dots(ranges[e]) if e.free else say(e) for e in subscripts))
            return Told(f"{subject} of `{block}` {verb}")
        array = cell_name(form, map(say, outer)).removesuffix("[]")
        words = f"{subject} of `{array}` {self._between(ranges[last])} {verb}"
        return self._drawn(words, array, ranges[last], "some " * is_some + label)

    def _predicate(self, read: Term) -> tuple[str, str, bool]:
        """Of the cell, in words and for a drawing, and whether they speak of its index."""
        if self._sentence.given is not TRUE or not (compared := self._compared(read)):
            return f"has `{self._claim()}`", self._claim(), True
        (sign, other), own = compared, self._cells[read]
        text, twin = self._say(other), self._cells.get(other)
        if twin and twin.subscripts == own.subscripts:
            if (twin.form, twin.label, sign) == (own.form, "Pre", "=="):
                return "is as it was when the function began", "unchanged", False
            if not twin.label and twin.form.count("[]") == 1:
                return (
                    f"{_VERBS[sign]} the same cell of `{twin.form.removesuffix('[]')}`",
                    self._claim(),
                    False,
                )
        return f"{_VERBS[sign]} `{text}`", self._claim() if other.free else f"{sign} {text}", bool(other.free)

    def _compared(self, read: Term) -> tuple[str, Term] | None:
        claim = self._sentence.claim
        relation = claim.args[0] if claim.op is Op.NOT else claim
        if not t.is_comparison(relation) or read not in relation.args:
            return None
        sign = "!=" if claim.op is Op.NOT else "==" if relation.op is Op.EQ else str(relation.op)
        left, right = relation.args
        return (sign, right) if left is read else (_CONVERSE.get(sign, sign), left)

    def _of_pairs(self, one: Range | None, other: Range | None) -> Told | None:
        sentence, links = self._sentence, self._sentence.links
        names = list(links[1].args) if len(links) == 3 else sentence.names
        reads = {
            c.subscripts[0]: read for read, c in self._cells.items() if not (c.label or c.subscripts[1:])
        }
        if (
            sentence.is_some
            or sentence.given is not TRUE
            or not set(names) == set(sentence.names) <= set(reads)
        ):
            return None
        first, second = (reads[name] for name in names)
        if (compared := self._compared(first)) is None or compared[1] is not second:
            return None
        sign, (array, theirs) = compared[0], (self._cells[read].form for read in (first, second))
        name = array.removesuffix("[]")
        if one and other and len(links) == 4:
            words = f"every cell of `{name}` {self._between(one)} {_VERBS[sign]}"
            words += f" every cell of `{theirs.removesuffix('[]')}` {self._between(other)}"
            return self._drawn(words, name, one, f"{sign} all of {cell_name(theirs, [self._dots(other)])}")
        if len(links) != 3 or [links[0].args[1], links[2].args[0]] != names or array != theirs:
            return None
        whole = Range(_first(links[0]), _past(links[2]))
        if whole.low.free or whole.end.free or sign not in _ORDERS:
            return None
        return self._drawn(f"`{name}` is {_ORDERS[sign]} {self._between(whole)}", name, whole, _ORDERS[sign])

    def _drawn(self, words: str, array: str, own: Range, label: str) -> Told:
        (low, end), (low_moves, end_moves) = map(self._say, own), map(self._speaker.changes, own)
        return Told(words, Stretch(array, low, end, label, low_moves, end_moves), own)

    def _claim(self) -> str:
        given, claim = self._sentence.given, self._sentence.claim
        if given is TRUE or self._sentence.is_some:
            return self._say(t.and_(given, claim))
        return f"{self._say(given)} ==> {self._say(claim)}"

    def _between(self, own: Range) -> str:
        is_closed = own.end.op is Op.ADD and polynomial(own.end).get((), 0) > 0
        end = self._say(_last(own) if is_closed else own.end)
        if own.low is ZERO:
            return f"up to `{end}`" if is_closed else f"before `{end}`"
        return f"from `{self._say(own.low)}` to `{self._say(_last(own))}`"

    def _dots(self, own: Range) -> str:
        return f"{self._say(own.low)} .. {self._say(_last(own))}"


def _first(link: Term) -> Term:
    return tidied(t.add(link.args[0], ONE if link.op is Op.LT else ZERO))


def _past(link: Term) -> Term:
    return tidied(t.add(link.args[1], ONE if link.op is Op.LE else ZERO))


def _last(own: Range) -> Term:
    return tidied(t.add(own.end, MINUS_ONE))
