"""ACSL annotations to clauses. What cannot be read is reported, and stays as an `Opaque` term."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from oasis_engine.data.problem import Message, Span
from oasis_engine.frontend.c.limits import MAX_DEPTH, ReadError
from oasis_engine.frontend.c.preprocess.lexer import CLAUSE_WORDS, is_word
from oasis_engine.frontend.c.syntax import tree
from oasis_engine.frontend.c.syntax.automaton import END, Automaton
from oasis_engine.frontend.c.syntax.declarations import Declarations
from oasis_engine.frontend.c.syntax.diagnose import quote, syntax_error
from oasis_engine.frontend.c.syntax.expressions import too_deep
from oasis_engine.frontend.c.syntax.scopes import Scopes
from oasis_engine.frontend.c.syntax.standard import OF_MEMORY, TYPEDEFS
from oasis_engine.frontend.c.syntax.tokens import STRAY, WORD, Tokens
from oasis_engine.frontend.c.syntax.tree import Expression
from oasis_engine.frontend.grammar import load_tables

_READ = ("assert", "requires", "ensures", "assigns", "assumes", "loop invariant", "loop assigns")
_DEFINITIONS = frozenset({"predicate", "logic", "lemma", "axiomatic", "inductive", "type", "global", "ghost"})
_BINDERS = frozenset({"\\forall", "\\exists", "\\let", "\\lambda"})
_LOGIC_TYPES = ("integer", "boolean", "real")


class Annotations:
    """Reads the annotations of one item."""

    def __init__(self, tokens: Tokens, scopes: Scopes) -> None:
        self.warnings: list[Message] = []
        self._tokens = tokens
        self._scopes = scopes
        self._assumed: list[Expression] = []
        self._has_assigns = self._is_framed = False

    def read(self, start: int, stop: int) -> list[tree.Clause]:
        """The clauses in these tokens. A behavior goes on from one `//@` line to the next."""
        texts = self._tokens.texts
        if start < stop and texts[start] in _DEFINITIONS:
            what = "ghost code is" if texts[start] == "ghost" else "logic definitions are"
            self._warn(start, stop, f"{what} not supported, so this annotation is not used")
            return []
        found = (self._clause(first, last) for first, last in self._clauses(start, stop))
        return [clause for clause in found if clause]

    def _clauses(self, start: int, stop: int) -> Iterator[tuple[int, int]]:
        texts = self._tokens.texts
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

    def _clause(self, first: int, stop: int) -> tree.Clause | None:
        texts = self._tokens.texts
        if texts[first] == "behavior" and first + 3 <= stop and texts[first + 2] == ":":
            self._assumed, self._is_framed = [], self._has_assigns
            first += 3
            if first == stop:
                return None
        start = first
        is_partial = texts[first] == "for" and ":" in texts[first : stop - 1]
        if is_partial:
            start = texts.index(":", first) + 1
        checks = texts[start] == "check"
        start += checks and start + 1 < stop and texts[start + 1] in ("loop", "requires", "ensures")
        length = 2 if texts[start] == "loop" and start + 1 < stop else 1
        kind: Any = "assert" if texts[start] == "check" else " ".join(texts[start : start + length])
        if kind not in _READ:
            self._warn(first, stop, _unused(kind))
            frees = kind == "frees" and "\\nothing" not in texts[start:stop]
            return self._slip("assigns" if frees else kind, self._tokens.span(first, stop - 1))
        span = self._tokens.span(first, stop - 1)
        try:
            if is_partial:
                raise ReadError(span, "`for` a behavior is not supported")
            terms = self._terms(kind, start + length, stop - (texts[stop - 1] == ";"), span)
        except ReadError as error:
            self.warnings.append(Message(error.message.span, f"this `{kind}` cannot be read: {error}"))
            terms = (tree.Opaque(span, "an annotation that cannot be read"),)
        if kind == "assumes":
            self._assumed.append(terms[0])
            return None
        if kind == "assigns" and (self._assumed or self._is_framed):
            self._warn(first, stop, "the `assigns` of a behavior is neither checked nor used")
            return None  # It says nothing of the calls that its behavior does not cover.
        if self._assumed and kind in ("requires", "ensures"):
            for assumed in reversed(self._assumed):
                before = tree.At(assumed.span, assumed, "Old") if kind == "ensures" else assumed
                terms = (tree.Binary(span, "==>", before, terms[0]),)
        self._has_assigns |= kind == "assigns"
        return tree.Clause(kind, terms, span)

    def _slip(self, kind: str, span: Span) -> tree.Clause | None:
        """Without a `frees`, or a misspelt `assumes` or `assigns`, a contract would promise too much."""
        from difflib import get_close_matches

        meant = get_close_matches(kind[:40], ["assumes", "assigns"], n=1, cutoff=0.75)
        unread = tree.Opaque(span, "an annotation that cannot be read")
        self._assumed += [unread] * (meant == ["assumes"])
        return tree.Clause("assigns", (unread,), span) if meant == ["assigns"] else None

    def _terms(self, kind: str, start: int, stop: int, span: Span) -> tuple[Expression, ...]:
        whole = self._tokens
        is_frame = kind.endswith("assigns")
        if is_frame and "\\from" in whole.texts[start:stop]:
            stop = whole.texts.index("\\from", start)
        if start >= stop:
            raise ReadError(span, "expected an expression")
        if is_frame and stop == start + 1 and whole.texts[start] == "\\nothing":
            return ()
        tokens = whole.part(start, stop)
        builder = _Terms(tokens, self._scopes)
        tables = load_tables("acsl.lark", "predicate", "locations")
        automaton = Automaton(tables, "locations" if is_frame else "predicate", builder)
        index = 0
        while index < len(tokens.kinds):
            terminal, after = self._terminal(tokens, index, automaton)
            if len(automaton.stack) > 2 * MAX_DEPTH:
                raise too_deep(span, MAX_DEPTH)
            if not automaton.feed(terminal, index, after - 1):
                raise syntax_error(tokens, index, automaton, "the end of the clause")
            index = after
        if is_frame:
            return tuple(automaton.result)
        for part in builder.unsupported:
            self.warnings.append(Message(part.span, f"{part.what} is not supported, so its value is unknown"))
        return (automaton.result,)

    def _terminal(self, tokens: Tokens, index: int, automaton: Automaton) -> tuple[str, int]:
        kind = tokens.kinds[index]
        text = tokens.texts[index] if kind != END else ""
        if text in _BINDERS:
            return "LET" if text == "\\let" else "BINDER", index + 1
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

    def _warn(self, first: int, stop: int, text: str) -> None:
        self.warnings.append(Message(self._tokens.span(first, stop - 1), text))


def _unused(kind: str) -> str:
    if kind in ("loop variant", "terminates", "decreases"):
        return f"`{kind}` is not checked: termination is not proved"
    from difflib import get_close_matches

    near = ["loop invariant"] if kind == "invariant" else get_close_matches(kind[:40], _READ, 1, 0.8)
    if near:
        return f"{quote(kind)} is not understood, so this annotation is not used; did you mean `{near[0]}`?"
    known = "supported" if kind.split(" ")[0] in CLAUSE_WORDS else "an ACSL clause"
    return f"{quote(kind)} is not {known}, so this annotation is not used"


class _Terms(Declarations):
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

    def application(self, index: int, *lists: Any) -> Expression:
        span = self.span()
        match self.texts[index], lists[-1]:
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
            case word, [*operands] if word in OF_MEMORY and len(lists) == 1:
                return tree.Call(span, tree.Name(span, str(word)), tuple(operands))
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
