"""Parses one top-level item. The result depends on nothing but the `Piece`, so it can be reused."""

from __future__ import annotations

import hashlib
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

from oasis_engine.data.problem import Message, Span
from oasis_engine.frontend.c.limits import MAX_DEPTH, ReadError
from oasis_engine.frontend.c.preprocess.lexer import CLOSE, FAULT, OPEN, lex
from oasis_engine.frontend.c.syntax import tree
from oasis_engine.frontend.c.syntax.automaton import Automaton
from oasis_engine.frontend.c.syntax.expressions import as_argument, check_depth, too_deep
from oasis_engine.frontend.c.syntax.scopes import Meaning, Scopes
from oasis_engine.frontend.c.syntax.split import function_name
from oasis_engine.frontend.c.syntax.statements import CONTRACT, Statements
from oasis_engine.frontend.c.syntax.tokens import (
    Tokens,
    c_tables,
    ghost_code,
    kind_of,
    mentions,
    opens_theory,
)
from oasis_engine.frontend.c.syntax.words import CONTEXTUAL, Words

if TYPE_CHECKING:
    from oasis_engine.frontend.c.syntax.acsl import Annotations


class Piece(NamedTuple):
    """An item's tokens, with offsets into its own `source`, and what earlier items made each mean."""

    texts: tuple[str, ...]
    starts: tuple[int, ...]
    ends: tuple[int, ...]
    meanings: tuple[Meaning | None, ...]
    source: str
    is_script: bool


class Parsed(NamedTuple):
    node: tree.FunctionDefinition | tree.Declaration | tree.Theory | tree.Unreadable
    key: bytes
    declared: dict[str, Meaning]
    errors: tuple[Message, ...]
    warnings: tuple[Message, ...]


def parse_item(piece: Piece) -> Parsed:
    key = hashlib.blake2b(ascii(piece).encode(), digest_size=16).digest()
    scopes = Scopes(
        {text: meaning for text, meaning in zip(piece.texts, piece.meanings, strict=True) if meaning}
    )
    try:
        tokens = Tokens(*piece[:3], piece.source)
        if (
            not piece.is_script
            and len(piece.texts) > 2
            and piece.texts[0] == OPEN
            and opens_theory(piece.texts, 1)
        ):
            return _theory(tokens, scopes, key)
        node, warnings = _Parser(tokens, scopes, piece.is_script).run()
    except ReadError as error:
        # A fault of the preprocessor is the cause of whatever else went wrong.
        faults = (
            Message(Span(start, end), text.removeprefix(FAULT))
            for text, start, end in zip(*piece[:3], strict=True)
            if text.startswith(FAULT)
        )
        return Parsed(_unreadable(piece), key, {}, (next(faults, error.message),), ())
    return Parsed(node or _unreadable(piece), key, scopes.exported, (), tuple(warnings))


def _theory(tokens: Tokens, scopes: Scopes, key: bytes) -> Parsed:
    from oasis_engine.frontend.c.syntax.formulas import Formulas
    from oasis_engine.frontend.c.syntax.theories import definitions

    formulas = Formulas(tokens, scopes)
    node = tree.Theory(tuple(definitions(formulas, 1, len(tokens.texts) - 1)))
    check_depth(node, tokens.span(0, 0), MAX_DEPTH)
    return Parsed(node, key, {}, (), tuple(formulas.warnings))


def parse_declaration(text: str) -> tree.Declaration:
    """For a text of our own, which needs no preprocessing."""
    texts, starts, ends = zip(*(token for segment in lex(text) for token in segment.tokens), strict=True)
    node, warnings = _Parser(Tokens(texts, starts, ends, text), Scopes({}), is_script=False).run()
    assert isinstance(node, tree.Declaration) and not warnings, warnings
    return node


def _unreadable(piece: Piece) -> tree.Unreadable:
    words = mentions(piece.texts, in_strings=any(kind_of(text) == "ASSEMBLY" for text in piece.texts))
    name = "main" if piece.is_script else function_name(piece.texts)
    return tree.Unreadable(name, words, Span(0, len(piece.source)))


class _Parser:
    def __init__(self, tokens: Tokens, scopes: Scopes, is_script: bool, start: str = "") -> None:
        self._tokens, self._scopes, self._is_script = tokens, scopes, is_script
        self._builder = Statements(tokens, scopes, self._fragment, is_script)
        self._automaton = Automaton(c_tables(), start or ("script" if is_script else "item"), self._builder)
        self._annotations: Annotations | None = None
        self._warnings: list[Message] = []

    def run(self) -> tuple[tree.FunctionDefinition | tree.Declaration | None, list[Message]]:
        first = self._feed()
        node: tree.FunctionDefinition | tree.Declaration | None = self._automaton.result
        if isinstance(node, tree.Declaration) and any(
            isinstance(each.type, tree.Signature) for each in node.declarators
        ):
            node = replace(node, contract=self._builder.take(first, *CONTRACT))
        if node and len(self._tokens.texts) > MAX_DEPTH // 2:
            check_depth(
                node,
                self._tokens.span(first, first) if first < len(self._tokens.texts) else node.span,
                MAX_DEPTH,
            )
        warnings = self._warnings + (self._annotations.warnings if self._annotations else [])
        left = [clause for clauses in self._builder.clauses.values() for clause in clauses]
        return node, warnings + [_misplaced(clause) for clause in left if clause.kind != "assumes"]

    def _feed(self) -> int:
        """Returns the index of the first token that is no annotation or attribute."""
        tokens, automaton, builder = self._tokens, self._automaton, self._builder
        words = Words(tokens, self._scopes, automaton, self._is_script)
        kinds = tokens.kinds
        clauses: list[tree.Clause] = []
        first = index = 0
        while index < len(kinds):
            kind = kinds[index]
            terminal, after = words.read(index) if kind in CONTEXTUAL else (kind, index + 1)
            if terminal is None:
                if kind == OPEN:
                    clauses += self._annotation(index + 1, after - (tokens.texts[after - 1] == CLOSE))
                else:
                    builder.aside.add(index, after)
                first = after if first == index else first
            else:
                if clauses:
                    builder.clauses[index], clauses = clauses, []
                if not automaton.feed(terminal, index, after - 1):
                    from oasis_engine.frontend.c.syntax.diagnose import syntax_error

                    ending = "the end of the file" if self._is_script else "nothing after this"
                    raise syntax_error(tokens, index, automaton, ending)
                if len(automaton.stack) > 8 * MAX_DEPTH:
                    raise too_deep(tokens.span(index, index), MAX_DEPTH)
            index = after
        for text in tokens.texts:
            if text.startswith(FAULT):  # inside an attribute or an annotation
                raise ReadError(Span(0, 0), text)
        return first

    def _fragment(self, start: int, stop: int) -> tree.Expression:
        span = self._tokens.span(start, stop - 1)
        scopes = Scopes(self._scopes.visible)  # A parse that fails may leave blocks open.
        parser = _Parser(self._tokens.part(start, stop), scopes, self._is_script, "fragment")
        with suppress(ReadError):
            parser._feed()
            if not parser._builder.clauses and not parser._builder.aside.take(0, stop - start):
                return as_argument(parser._automaton.result, span)
        return tree.Unparsed(span, tuple(map(str, self._tokens.texts[start:stop])))

    def _ghost(self, start: int, stop: int) -> tree.Clause:
        whole, span = self._tokens, self._tokens.span(start - 1, stop - 1)
        texts, scopes = ghost_code(whole.texts[start:stop]), Scopes(self._scopes.visible)
        try:
            tokens = Tokens(texts, whole.starts[start:stop], whole.ends[start:stop], whole.source)
            node, warnings = _Parser(tokens, scopes, self._is_script, "script").run()
        except ReadError as error:
            self._warnings.append(Message(span, f"this ghost code cannot be read: {error}"))
            return tree.Clause("ghost", (tree.Unparsed(span, tuple(map(str, texts))),), span)
        assert isinstance(node, tree.FunctionDefinition)
        self._warnings += warnings
        for name, meaning in scopes.exported.items():
            self._scopes.declare(name, meaning)
        return tree.Clause("ghost", (tree.BlockValue(span, node.body),), span)

    def _annotation(self, start: int, stop: int) -> list[tree.Clause]:
        if start < stop and self._tokens.texts[start] == "ghost":
            return [self._ghost(start + 1, stop)]
        if self._annotations is None:
            from oasis_engine.frontend.c.syntax.acsl import Annotations

            self._annotations = Annotations(self._tokens, self._scopes)
        return self._annotations.read(start, stop)


def _misplaced(clause: tree.Clause) -> Message:
    if clause.kind in ("assert", "ghost"):
        what = "an `assert` annotation" if clause.kind == "assert" else "ghost code"
        raise ReadError(clause.span, f"{what} must stand where a statement can")
    place = "a `while`, `for` or `do`" if clause.kind.startswith("loop") else "a function"
    return Message(clause.span, f"this `{clause.kind}` is not used: it must stand directly before {place}")
