"""ACSL's terms, lists of locations, and heads of definitions."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from typing import Any, Literal

from oasis_engine.data.problem import Message
from oasis_engine.frontend.c.limits import MAX_DEPTH, ReadError
from oasis_engine.frontend.c.preprocess.lexer import is_word
from oasis_engine.frontend.c.syntax import tree
from oasis_engine.frontend.c.syntax.automaton import END, Automaton
from oasis_engine.frontend.c.syntax.declarations import Declarations
from oasis_engine.frontend.c.syntax.diagnose import quote, syntax_error
from oasis_engine.frontend.c.syntax.expressions import too_deep
from oasis_engine.frontend.c.syntax.scopes import Scopes
from oasis_engine.frontend.c.syntax.standard import FOLDS, OF_MEMORY, TYPEDEFS
from oasis_engine.frontend.c.syntax.tokens import STRAY, WORD, Tokens
from oasis_engine.frontend.c.syntax.tree import Expression
from oasis_engine.frontend.grammar import load_tables

_BINDERS = frozenset({"\\forall", "\\exists", "\\let", "\\lambda"})
_LOGIC_TYPES = ("integer", "boolean", "real")
_TAGS = ("struct", "union", "enum")


class Formulas:
    """Reads parts of one item's `tokens`."""

    def __init__(self, tokens: Tokens, scopes: Scopes) -> None:
        self.warnings: list[Message] = []
        self.tokens, self._scopes = tokens, scopes

    def warn(self, first: int, stop: int, text: str) -> None:
        self.warnings.append(Message(self.tokens.span(first, stop - 1), text))

    def sentences(self, start: int, stop: int) -> Iterator[tuple[int, int]]:
        """Each ends with a semicolon that is no binder's, or with the tokens."""
        texts = self.tokens.texts
        binders = 0
        for index in range(start, stop):
            binders += texts[index] in _BINDERS
            if texts[index] == ";" and binders:
                binders -= 1
            elif texts[index] == ";" or index == stop - 1:
                if index > start or texts[index] != ";":
                    yield start, index + 1
                start = index + 1
        if start < stop:
            yield start, stop

    def terms(
        self, what: str, first: int, start: int, stop: int, is_list: bool = False
    ) -> tuple[Expression, ...]:
        """The predicate or the locations that end the sentence `what`, which begins at `first`."""
        texts, span = self.tokens.texts, self.tokens.span(first, stop - 1)
        stop -= texts[stop - 1] == ";"
        while start + 2 < stop and texts[start + 1] == ":":
            start += 2  # A name.
        if is_list and "\\from" in texts[start:stop]:
            stop = texts.index("\\from", start)
        if is_list and stop == start + 1 and texts[start] == "\\nothing":
            return ()
        try:
            if start >= stop:
                raise ReadError(span, "expected an expression")
            found = self.parse("locations" if is_list else "predicate", start, stop)
        except ReadError as error:
            self.warnings.append(Message(error.message.span, f"this `{what}` cannot be read: {error}"))
            return (tree.Opaque(span, "an annotation that cannot be read"),)
        return tuple(found) if is_list else (found,)

    def parse(self, rule: Literal["predicate", "locations", "head"], start: int, stop: int) -> Any:
        tokens = self.tokens.part(start, stop)
        builder = _Builder(tokens, self._scopes)
        automaton = Automaton(load_tables("acsl.lark", "predicate", "locations", "head"), rule, builder)
        index = 0
        while index < len(tokens.kinds):
            terminal, after = self._terminal(tokens, index, automaton)
            if len(automaton.stack) > 2 * MAX_DEPTH:
                raise too_deep(self.tokens.span(start, stop - 1), MAX_DEPTH)
            if not automaton.feed(terminal, index, after - 1):
                raise syntax_error(tokens, index, automaton, "the end of the clause")
            index = after
        for part in builder.unsupported if rule == "predicate" else ():
            self.warnings.append(Message(part.span, f"{part.what} is not supported, so its value is unknown"))
        return automaton.result

    def _terminal(self, tokens: Tokens, index: int, automaton: Automaton) -> tuple[str, int]:
        kind = tokens.kinds[index]
        text = tokens.texts[index] if kind != END else ""
        if text in _BINDERS:
            return "LET" if text == "\\let" else "BINDER", index + 1
        if kind in _TAGS and tokens.kinds[index + 1] == WORD:
            return "TYPE_WORD", index + 2
        if kind == STRAY:
            is_builtin = text[0] == "\\" and is_word(text[1:])
            kind = "BUILTIN" if is_builtin else text if text in ("==>", "<==>", "^^", "..") else kind
        elif kind in ("BASIC", "QUALIFIER"):
            kind = "TYPE_WORD"
        elif kind == WORD:
            meaning = self._scopes.visible.get(text)
            is_type = meaning == "type" if meaning else text in TYPEDEFS or text in _LOGIC_TYPES
            kind = "TYPE_WORD" if is_type and automaton.accepts(automaton.stack, "TYPE_WORD") else "NAME"
        return kind, index + 1


class _Builder(Declarations):
    """The aliases that only the ACSL grammar has."""

    def __init__(self, tokens: Tokens, scopes: Scopes) -> None:
        super().__init__(tokens, scopes, lambda start, stop: tree.Unparsed(tokens.span(start, stop - 1), ()))
        self.unsupported: list[tree.Opaque] = []

    def _opaque(self, what: str) -> Expression:
        opaque = tree.Opaque(self.span(), what)
        while self.unsupported and self.unsupported[-1].span.start >= opaque.span.start:
            self.unsupported.pop()
        self.unsupported.append(opaque)
        return opaque

    def pair(self, sign: int, operand: Expression) -> tuple[str, Expression]:
        return self.texts[sign], operand

    def chain(self, first: Expression, links: list[tuple[str, Expression]]) -> Expression:
        signs, operands = zip(*links, strict=True)
        if len(links) == 1:
            return tree.Binary(self.span(), signs[0], first, operands[0])
        directions = [sign[0] for sign in signs if sign != "=="]
        if "!" in directions or any(a != b for a, b in pairwise(directions)):
            raise ReadError(self.span(), "the comparisons of a chain must all point the same way")
        return tree.Chain(self.span(), signs, (first, *operands))

    def builtin(self, index: int) -> Expression:
        word = self.texts[index]
        if word in ("\\true", "\\false"):
            return tree.Integer(self.span(), int(word == "\\true"))
        if word == "\\null":
            return tree.Name(self.span(), "nullptr")
        return tree.Result(self.span()) if word == "\\result" else self._opaque(quote(word))

    def labels(self, names: list[int]) -> tuple[str, ...]:
        return tuple(str(self.texts[name]) for name in names)

    def constant(self, name: int, labels: tuple[str, ...]) -> Expression:
        return self.application(name, labels, [])

    def head(self, *parts: Any) -> tuple[Any, ...]:
        return parts

    def application(
        self, index: int, labels: tuple[str, ...] | None, arguments: list[Expression]
    ) -> Expression:
        span, name = self.span(), str(self.texts[index])
        if name[0] != "\\" or name in OF_MEMORY or (name in FOLDS and len(arguments) == 3):
            return tree.Application(span, name, labels or (), tuple(arguments))
        match name, arguments:
            case "\\old", [operand]:
                return tree.At(span, operand, "Old")
            case "\\at", [operand, tree.Name(name=label)]:
                return tree.At(span, operand, label)
            case "\\abs", [operand] if self._may_copy():
                negative = tree.Binary(span, "<", operand, tree.Integer(span, 0))
                return tree.Conditional(span, negative, tree.Unary(span, "-", operand), operand)
            case ("\\min" | "\\max") as word, [left, right] if self._may_copy():
                first = tree.Binary(span, "<" if word == "\\min" else ">", left, right)
                return tree.Conditional(span, first, left, right)
        return self._opaque(quote(self.texts[index]))

    def _may_copy(self) -> bool:
        """A conditional repeats the operands, which must not compound without bound."""
        inside = self.texts[self.first_token + 1 : min(self.last_token, self.first_token + 1000)]
        nested = sum(word in ("\\abs", "\\min", "\\max") for word in inside)
        return nested <= 3 and len(inside) < 999

    def binder(self, index: int, variables: tuple[tree.Parameter, ...], body: Expression) -> Expression:
        return tree.Binder(self.span(), str(self.texts[index]), variables, body)

    def let(self, _: int, name: int, value: Expression, body: Expression) -> Expression:
        return tree.Let(self.span(), str(self.texts[name]), value, body)

    def variable(self, *parts: Any) -> tuple[Any, ...]:
        return parts

    def variables(self, written: list[tuple[Any, ...]]) -> tuple[tree.Parameter, ...]:
        """One with no type has that of the one before it."""
        found, base = [], None
        for words, stars, name, dimensions in written:
            span, base = self.tokens.span(name, name), words or base
            if base is None:
                raise ReadError(span, f"{quote(self.texts[name])} has no type")
            type = self.logic_type(base, stars)
            for [length] in reversed(dimensions or ()):
                type = tree.Array(type, None if length is None else self.number(length))
            found.append(tree.Parameter(str(self.texts[name]), type, span))
        return tuple(found)

    def interval(self, low: Expression | None, high: Expression | None) -> Expression:
        return tree.Range(self.span(), low, high)

    def logic_type(self, words: list[int], stars: list[int] | None) -> tree.Type:
        names = [index for index in words if self.tokens.kinds[index] == WORD]
        if names and self.texts[names[0]] in _LOGIC_TYPES and self.texts[names[0]] not in self.scopes.visible:
            return tree.Named(str(self.texts[names[0]]), self.span())
        found: tree.Type
        if tags := [
            (self.texts[index], str(self.texts[index + 1])) for index in words if self.texts[index] in _TAGS
        ]:
            kind, tag = tags[0]
            found = (
                tree.Enum(tag, None)
                if kind == "enum"
                else tree.Record("union" if kind == "union" else "struct", tag, None)
            )
        else:
            found = self.typedef_name(names[0]) if names else self.base([*words]).type
        for _ in stars or ():
            found = tree.Pointer(found)
        return found

    def logic_cast(self, target: tree.Type, operand: Expression) -> Expression:
        if (
            isinstance(target, tree.Named)
            and target.name in _LOGIC_TYPES
            and target.name not in self.scopes.visible
        ):
            return operand if target.name == "integer" else self._opaque(f"a cast to `{target.name}`")
        return self.cast(target, operand)
