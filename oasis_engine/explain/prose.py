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
_CONVERSE = {"<=": ">=", "<": ">", ">=": "<=", ">": "<"}
_ORDERS = {
    "<=": "sorted", "<": "strictly rising", ">=": "sorted downwards", ">": "strictly falling",
    "!=": "free of repeats", "==": "uniform",
}  # fmt: skip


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
        subject += f" of `{array}`" * (not is_named)
        words = f"{subject} {self._between(ranges[last])} {verb}"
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
        sentence = self._sentence
        inner = [link for link in sentence.links if all(side.free for side in link.args)]
        names = list(inner[0].args) if inner else sentence.names
        reads = {
            c.subscripts[0]: read for read, c in self._cells.items() if not (c.label or c.subscripts[1:])
        }
        if sentence.is_some or sentence.given is not TRUE or len(inner) > 1 or not set(names) <= set(reads):
            return None
        first, second = (reads[name] for name in names)
        if (compared := self._compared(first)) is None or compared[1] is not second:
            return None
        sign, (array, theirs) = compared[0], (self._cells[read].form for read in (first, second))
        name = array.removesuffix("[]")
        if inner:
            return self._of_order(name, sign, inner[0]) if array == theirs else None
        if not (one and other):
            return None
        words = f"every cell of `{name}` {self._between(one)} {_VERBS[sign]}"
        words += f" every cell of `{theirs.removesuffix('[]')}` {self._between(other)}"
        return self._drawn(words, name, one, f"{sign} all of {cell_name(theirs, [self._dots(other)])}")

    def _of_order(self, array: str, sign: str, inner: Term) -> Told | None:
        """For a cell and a later one. One of the two may be held to a part of the stretch."""
        outer = [link for link in self._sentence.links if link is not inner]
        lows = [[_first(link) for link in outer if link.args[1] is name] for name in inner.args]
        ends = [[_past(link) for link in outer if link.args[0] is name] for name in inner.args]
        if len(lows[0]) != 1 or len(ends[1]) != 1 or len(outer) > 3:
            return None
        whole = Range(lows[0][0], ends[1][0])
        if len(outer) == 2:
            return self._drawn(
                f"`{array}` is {_ORDERS[sign]} {self._between(whole)}", array, whole, _ORDERS[sign]
            )
        if ends[0]:
            part, others = Range(whole.low, ends[0][0]), f"later cell before `{self._say(whole.end)}`"
        else:
            part, sign = Range(lows[1][0], whole.end), _CONVERSE.get(sign, sign)
            others = "earlier cell" + f" from `{self._say(whole.low)}` on" * (whole.low is not ZERO)
        words = f"every cell of `{array}` {self._between(part)} {_VERBS[sign]} every {others}"
        return self._drawn(words, array, part, f"{sign} all {others.split()[0]}")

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
