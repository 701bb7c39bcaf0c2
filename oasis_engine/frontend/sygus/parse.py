"""SyGuS text to commands, or the first syntax error in words."""

from __future__ import annotations

import re
from functools import cache
from typing import Any

from lark import Lark, Token, Transformer, UnexpectedCharacters, UnexpectedToken

from oasis_engine.data.problem import Span
from oasis_engine.frontend.grammar import load_grammar
from oasis_engine.frontend.sygus.tree import (
    Binding,
    Command,
    DeclareVar,
    DefineFun,
    DefineSort,
    Group,
    InvConstraint,
    Let,
    OtherCommand,
    Parameter,
    PlainGroup,
    Refusal,
    SetLogic,
    Synth,
    Word,
    quoted,
    symbol_text,
)

MAX_NESTING = 10_000

_SHAPES = {
    "set-logic": "(set-logic LOGIC)",
    "define-sort": "(define-sort NAME SORT)",
    "declare-var": "(declare-var NAME SORT)",
    "declare-primed-var": "(declare-primed-var NAME SORT)",
    "define-fun": "(define-fun NAME ((NAME SORT) ...) SORT TERM)",
    "synth-inv": "(synth-inv NAME ((NAME SORT) ...))",
    "synth-fun": "(synth-fun NAME ((NAME SORT) ...) Bool)",
    "inv-constraint": "(inv-constraint INVARIANT PRE TRANS POST)",
    "let": "(let ((NAME TERM) ...) TERM)",
}
_BRACKET = re.compile(r'[()]|;[^\r\n]*|\|[^|]*\||"[^"]*"')
_HEAD = re.compile(r"\(\s*([^\s();]*)")
_PARAMETER = re.compile(r"\(\s*([^\s()]+)\s+([^\s()]+)")


def parse(text: str) -> list[Command]:
    if text.count("(") > MAX_NESTING:
        _open_brackets(text, len(text))
    try:
        commands: Any = _parser().parse(text)
    except (UnexpectedCharacters, UnexpectedToken) as error:
        raise _explain(text, error) from None
    return list(commands)


@cache
def _parser() -> Lark:
    return load_grammar("sygus.lark", transformer=_Builder())


def _word(token: Token) -> Word:
    text, start = token.value, token.start_pos or 0
    return Word(symbol_text(text[1:-1]) if text[0] == "|" else text, start, start + len(text))


def _extent(items: list[Any]) -> Span:
    return Span(items[0].start_pos, items[-1].end_pos)


class _Builder(Transformer[Token, Any]):
    """Runs inside the parser, so no parse tree is built. Brackets are each rule's first and last item."""

    WORD = STRING = SYNTH_INV = SYNTH_FUN = staticmethod(_word)

    def start(self, items: list[Any]) -> list[Command]:
        return items

    def set_logic(self, items: list[Any]) -> Command:
        return SetLogic(items[1])

    def define_sort(self, items: list[Any]) -> Command:
        return DefineSort(items[1], items[-2])

    def declare_var(self, items: list[Any]) -> Command:
        return DeclareVar(items[1], items[2], False, _extent(items))

    def declare_primed_var(self, items: list[Any]) -> Command:
        return DeclareVar(items[1], items[2], True, _extent(items))

    def define_fun(self, items: list[Any]) -> Command:
        return DefineFun(items[1], items[2], items[3], items[4], _extent(items))

    def synth_inv(self, items: list[Any]) -> Command:
        return Synth(items[1], items[2], items[3], None, items[4:-1], _extent(items))

    def synth_fun(self, items: list[Any]) -> Command:
        return Synth(items[1], items[2], items[3], items[4], items[5:-1], _extent(items))

    def inv_constraint(self, items: list[Any]) -> Command:
        return InvConstraint(items[1], items[2], items[3], items[4], _extent(items))

    def other_command(self, items: list[Any]) -> Command:
        return OtherCommand(items[1])

    def plain_parameters(self, items: list[Any]) -> list[Parameter]:
        at = items[0].start_pos
        return [
            Parameter(
                Word(match[1], at + match.start(1), at + match.end(1)),
                Word(match[2], at + match.start(2), at + match.end(2)),
            )
            for match in _PARAMETER.finditer(items[0])
        ]

    def parameters(self, items: list[Any]) -> list[Parameter]:
        return items[1:-1]

    def parameter(self, items: list[Any]) -> Parameter:
        return Parameter(items[1], items[2])

    def plain_group(self, items: list[Any]) -> PlainGroup:
        return PlainGroup(items[0].value, items[0].start_pos, items[0].end_pos)

    def group(self, items: list[Any]) -> Group:
        return Group(items[1:-1], items[0].start_pos, items[-1].end_pos)

    def let(self, items: list[Any]) -> Let:
        return Let(items[2:-3], items[-2], items[0].start_pos, items[-1].end_pos)

    def binding(self, items: list[Any]) -> Binding:
        return Binding(items[1], items[2] if len(items) == 5 else None, items[-2])


def _open_brackets(text: str, end: int) -> list[int]:
    """Where the brackets that are still open at `end` start, outermost first."""
    brackets: list[int] = []
    for match in _BRACKET.finditer(text, 0, end):
        if match[0] == "(":
            brackets.append(match.start())
            if len(brackets) > MAX_NESTING:
                limit = f"brackets nest deeper than the limit of {MAX_NESTING:,} levels"
                raise Refusal(Span(*match.span()), limit)
        elif match[0] == ")" and brackets:
            brackets.pop()
    return brackets


def _head(text: str, bracket: int) -> str:
    match = _HEAD.match(text, bracket)
    return match[1] if match else ""


def _explain(text: str, error: UnexpectedCharacters | UnexpectedToken) -> Refusal:
    if isinstance(error, UnexpectedCharacters):
        start = error.pos_in_stream or 0
        what = "quoted symbol" if text[start] == "|" else "string"
        return Refusal(Span(start, start + 1), f"this {what} is never closed: expected another {text[start]}")
    at_end = error.token.type == "$END"
    start = len(text) if at_end else error.token.start_pos
    found = "(" if error.token.startswith("(") else str(error.token)
    place = Span(start, start + len(found))
    brackets = _open_brackets(text, start)
    if not brackets:
        if found == ")":
            return Refusal(place, "this `)` closes nothing: there is one too many in the command before it")
        return Refusal(place, f"expected a command, such as `(define-fun ...)`, but found {quoted(found)}")
    command = _head(text, brackets[0])
    starts_command = found == "(" and _head(text, start) in _SHAPES.keys() - {"let"} | {"check-synth"}
    if at_end or starts_command:
        place = Span(brackets[0], brackets[0] + 1)
        return Refusal(place, f"this {quoted('(' + command)} is never closed: a `)` is missing")
    expected = "a name" if error.expected == {"WORD"} else _expectation(error.expected)
    # Inside a term only `let` has a shape to break, and the error is at most three brackets into it.
    inner = ["let"] if "let" in [_head(text, bracket) for bracket in brackets[1:][-3:]] else []
    shape = _SHAPES.get(next(iter(inner), command))
    reminder = f"; the form is `{shape}`" if shape else ""
    return Refusal(place, f"expected {expected}, but found {quoted(found)}{reminder}")


def _expectation(terminals: set[str]) -> str:
    if "DEFINE_FUN" in terminals:
        return "the name of a command"
    if "PLAIN_PARAMETERS" in terminals:
        return "a list of parameters"
    if "PLAIN_GROUP" in terminals:
        return "a term"
    if "WORD" in terminals:
        return "a sort"
    return " or ".join(text for name, text in (("OPEN", "`(`"), ("CLOSE", "`)`")) if name in terminals)
