"""SyGuS terms to `Term`s: names resolved, sorts checked and definitions expanded, without recursion."""

from __future__ import annotations

from collections.abc import Generator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from oasis_engine.data.terms import BUILD, FALSE, TRUE, ZERO, Op, Sort, Term, eq, mod, num, subterms
from oasis_engine.frontend.numerals import MAX_BITS, MAX_DIGITS, read_integer
from oasis_engine.frontend.sygus.operators import MISSPELT, OPERATORS
from oasis_engine.frontend.sygus.theories import word_refusal
from oasis_engine.frontend.sygus.tree import (
    NUMERAL,
    Group,
    Let,
    Node,
    PlainGroup,
    Refusal,
    Word,
    quoted,
    suggestion,
)

MAX_EXPANSION = 500_000
"""How many terms calls of definitions may add to a problem."""

_Evaluation = Generator[Node, Term, Term]
"""Yields each subterm that it needs, and is sent its value."""


@dataclass(frozen=True)
class Definition:
    parameters: tuple[Term, ...]
    body: Term
    calls: dict[tuple[Term, ...], Term] = field(default_factory=dict)

    @cached_property
    def nodes(self) -> list[Term]:
        return [term for term in subterms(self.body) if term.args]


class Formulas:
    """`constants` are the names that every term may read. `unavailable` says why others cannot be used."""

    def __init__(self) -> None:
        self.sorts = {"Int": Sort.INT, "Bool": Sort.BOOL}
        self.constants: dict[str, Term] = {"true": TRUE, "false": FALSE}
        self.definitions: dict[str, Definition] = {}
        self.unavailable: dict[str, str] = {}
        self._scope: dict[str, Term] = {}
        self._expanded = 0

    def sort(self, node: Node) -> Sort:
        if isinstance(node, Word) and node.text in self.sorts:
            return self.sorts[node.text]
        word = _leading_word(node)
        if reason := word_refusal(word):
            raise Refusal(node, f"the sort {quoted(word)} {reason}")
        hint = suggestion(word.capitalize(), self.sorts) or "; expected `Int` or `Bool`"
        raise Refusal(node, f"unknown sort {quoted(word)}{hint}")

    def term(self, root: Node, scope: dict[str, Term]) -> Term:
        self._scope = dict(scope)
        pending: list[_Evaluation] = []
        node = root
        while True:
            value: Term | None = None
            if isinstance(node, Word):
                value = self._constant(node.text) or self._unknown(node)
            elif isinstance(node, PlainGroup):
                value = self._plain(node)
            else:
                pending.append(self._let(node) if isinstance(node, Let) else self._group(node))
            while pending:
                try:
                    node = next(pending[-1]) if value is None else pending[-1].send(value)
                    break
                except StopIteration as done:
                    pending.pop()
                    value = done.value
            else:
                assert value is not None
                return value

    def call(self, definition: Definition, args: tuple[Term, ...], place: Node) -> Term:
        if args == definition.parameters:
            return definition.body
        if args not in definition.calls:
            self._spend(len(definition.nodes), place)
            image = dict(zip(definition.parameters, args, strict=True))
            for term in definition.nodes:
                new = tuple([image.get(arg, arg) for arg in term.args])
                if new != term.args:
                    image[term] = _bounded(BUILD[term.op](*new), place)
            definition.calls[args] = image.get(definition.body, definition.body)
        return definition.calls[args]

    def _spend(self, terms: int, place: Node) -> None:
        self._expanded += terms
        if self._expanded > MAX_EXPANSION:
            raise Refusal(place, f"the problem expands to more than the limit of {MAX_EXPANSION:,} terms")

    def _constant(self, word: str) -> Term | None:
        term = self._scope.get(word) or self.constants.get(word)
        if term is None and len(word) <= MAX_DIGITS and NUMERAL.fullmatch(word):
            return num(read_integer(word))
        return term

    def _plain(self, group: PlainGroup) -> Term:
        head, *words = group.text[1:-1].split() or [""]
        if not head:
            raise Refusal(group, "expected a term, but found `()`")
        self._require_function(head, group)
        args = [self._constant(word) or self._unknown(group.items[i]) for i, word in enumerate(words, 1)]
        return self._apply(head, args, group)

    def _group(self, group: Group) -> _Evaluation:
        if not group.items:
            raise Refusal(group, "expected a term, but found `()`")
        head, *rest = group.items
        if not isinstance(head, Word):
            return (yield from self._indexed(head, rest))
        if head.text == "!" and rest:
            return (yield rest[0])
        self._require_function(head.text, group)
        args = []
        for item in rest:
            args.append((yield item))
        return self._apply(head.text, args, group)

    def _indexed(self, head: Node, rest: Sequence[Node]) -> _Evaluation:
        match [] if isinstance(head, Let | Word) else head.items, rest:
            case [Word("_"), Word("divisible"), Word() as index], [argument]:
                divisor, dividend = (yield index), (yield argument)
                if divisor.op is Op.CONST and divisor.sort is Sort.INT and divisor.value > 0:
                    _expect(dividend, Sort.INT, argument, "`divisible`")
                    return eq(mod(dividend, divisor), ZERO)
        word = _leading_word(head)
        if reason := word_refusal(word):
            raise Refusal(head, f"{quoted(word)} {reason}")
        raise Refusal(head, "expected the name of a function here: is there a pair of brackets too many?")

    def _let(self, let: Let) -> _Evaluation:
        values: dict[str, Term] = {}
        for name, sort, node in let.bindings:
            require_name(name)
            if name.text in values:
                raise Refusal(name, f"this `let` binds {quoted(name.text)} twice")
            values[name.text] = yield node
            if sort is not None:
                _expect(values[name.text], self.sort(sort), node, quoted(name.text))
        shadowed = {name: self._scope[name] for name in values if name in self._scope}
        self._scope.update(values)
        body = yield let.body
        for bound in values:
            del self._scope[bound]
        self._scope.update(shadowed)
        return body

    def _require_function(self, name: str, group: Group | PlainGroup) -> None:
        if name in self.definitions or name in OPERATORS:
            return
        head = group.items[0]
        if self._constant(name):
            raise Refusal(head, f"{quoted(name)} is not a function: write it without brackets")
        if name in ("let", "!"):
            form = "(let ((NAME TERM) ...) TERM)" if name == "let" else "(! TERM :ATTRIBUTE ...)"
            raise Refusal(head, f"expected the form `{form}`")
        word = _leading_word(group)
        reason = self.unavailable.get(word) or word_refusal(word)
        hint = suggestion(name, [*self.definitions, *OPERATORS])
        if name in MISSPELT:
            hint = f"; did you mean `{MISSPELT[name]}`?"
        raise Refusal(
            head, f"{quoted(word)} {reason}" if reason else f"unknown function {quoted(name)}{hint}"
        )

    def _unknown(self, word: Word) -> Term:
        name = word.text
        if NUMERAL.fullmatch(name):
            raise Refusal(word, f"this number has more than the limit of {MAX_DIGITS:,} digits")
        if name in self.definitions or name in OPERATORS:
            raise Refusal(word, f"{quoted(name)} is a function: write `({name} ...)`, with its arguments")
        if reason := self.unavailable.get(name) or word_refusal(name):
            raise Refusal(word, f"{quoted(name)} {reason}")
        raise Refusal(word, f"unknown name {quoted(name)}{suggestion(name, [*self._scope, *self.constants])}")

    def _apply(self, name: str, args: list[Term], group: Group | PlainGroup) -> Term:
        sorts = [arg.sort for arg in args]
        if definition := self.definitions.get(name):
            wanted = [parameter.sort for parameter in definition.parameters]
            if sorts != wanted:
                _require_count(name, len(args), len(wanted), len(wanted), group)
                _expect_all(args, wanted, group, name)
            return self.call(definition, tuple(args), group)
        build, sort, least, most = OPERATORS[name]
        _require_count(name, len(args), least, most, group)
        wanted = [Sort.BOOL, sorts[1], sorts[1]] if name == "ite" else [sort or sorts[0]] * len(args)
        if sorts != wanted:
            _expect_all(args, wanted, group, name)
        if name == "distinct":
            self._spend(len(args) ** 2 // 2, group)
        elif name == "*" and sum(_constant_bits(arg) for arg in args) > 2 * MAX_BITS:
            raise Refusal(group, _TOO_LARGE)
        return _bounded(build(*args), group)


_TOO_LARGE = f"this product has more than the limit of {MAX_DIGITS:,} digits"


def require_name(word: Word) -> None:
    if word.text in ("true", "false") or NUMERAL.fullmatch(word.text):
        raise Refusal(word, f"expected a name, but found {quoted(word.text)}")


def _constant_bits(term: Term) -> int:
    return (term.args[0] if term.op is Op.MUL else term).value.bit_length()


def _bounded(term: Term, place: Node) -> Term:
    """Constants fold, so a few dozen squarings would fill the memory."""
    if term.sort is Sort.INT and _constant_bits(term) > MAX_BITS:
        raise Refusal(place, _TOO_LARGE)
    return term


def _leading_word(node: Node) -> str:
    """What names a sort or an operator: `BitVec` in `(_ BitVec 8)`."""
    items = [node] if isinstance(node, Word | Let) else node.items
    return next((item.text for item in items if isinstance(item, Word) and item.text != "_"), "(")


def _require_count(name: str, count: int, least: int, most: int | None, place: Node) -> None:
    if count < least or (most is not None and count > most):
        wanted = f"{'' if most else 'at least ' if least else 'exactly '}{least} argument{'s' * (least != 1)}"
        raise Refusal(place, f"{quoted(name)} takes {wanted}, but has {count} here")


def _expect_all(args: list[Term], sorts: list[Sort], group: Group | PlainGroup, name: str) -> None:
    for arg, sort, node in zip(args, sorts, group.items[1:], strict=True):
        _expect(arg, sort, node, quoted(name))


def _expect(term: Term, sort: Sort, place: Node, user: str) -> None:
    if term.sort is not sort:
        raise Refusal(place, f"{user} needs a term of sort {sort} here, but this one is {term.sort}")
