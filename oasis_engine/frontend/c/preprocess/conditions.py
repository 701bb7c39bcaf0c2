"""The value of an `#if` condition, in `intmax_t` and `uintmax_t` (C99 6.10.1)."""

from __future__ import annotations

import operator
from collections.abc import Callable
from functools import lru_cache

from oasis_engine.data.problem import Span
from oasis_engine.frontend.c.limits import MAX_BRACKETS, ReadError
from oasis_engine.frontend.c.preprocess.lexer import Token, is_word
from oasis_engine.frontend.c.preprocess.standard import CONSTANTS
from oasis_engine.frontend.c.syntax import tree
from oasis_engine.frontend.c.syntax.automaton import Automaton
from oasis_engine.frontend.c.syntax.diagnose import syntax_error
from oasis_engine.frontend.c.syntax.expressions import Expressions, check_depth
from oasis_engine.frontend.c.syntax.scopes import Scopes
from oasis_engine.frontend.c.syntax.tokens import WORD, Tokens, c_tables

_NOWHERE = Span(0, 0)
_ARITHMETIC = {
    "+": operator.add, "-": operator.sub, "*": operator.mul, "&": operator.and_, "|": operator.or_,
    "^": operator.xor,
}  # fmt: skip
_COMPARISONS = {
    "<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge, "==": operator.eq,
    "!=": operator.ne,
}  # fmt: skip

_Value = tuple[int, bool]
"""A number, and whether it is unsigned."""


def answer_queries(
    tokens: list[Token], is_defined: Callable[[str], bool], exists: Callable[[list[Token]], bool]
) -> list[Token]:
    """Replaces `defined X` and `__has_include(<x.h>)`, whose operands must not be expanded."""
    words = [token[0] for token in tokens]
    output: list[Token] = []
    index = 0
    while index < len(tokens):
        word, start, end = tokens[index]
        index += 1
        if word in ("defined", "__has_include"):
            after = _after_arguments(words, index)
            operand = tokens[index + 1 : after - 1] if after > index else tokens[index : index + 1]
            index = max(after, index + 1)
            if word == "defined" and not (len(operand) == 1 and is_word(operand[0][0])):
                raise ReadError(Span(start, end), "expected a macro's name after `defined`")
            word = str(int(is_defined(operand[0][0]) if word == "defined" else exists(operand)))
        output.append((word, start, end))
    return output


def holds(tokens: list[Token], span: Span) -> bool:
    """A word that is no macro is 0, and so is a call of one, such as `__has_feature(x)`."""
    words = [token[0] for token in tokens]
    kept = []
    index = 0
    while index < len(words):
        word = words[index]
        index += 1
        if is_word(word) and word not in CONSTANTS:
            word, index = "0", _after_arguments(words, index)
        kept.append(word)
    try:
        return _holds(tuple(kept))
    except ReadError as error:
        raise ReadError(span, f"in this condition: {error}") from None


def _after_arguments(words: list[str], start: int) -> int:
    if words[start : start + 1] != ["("]:
        return start
    depth = 0
    for index in range(start, len(words)):
        depth += (words[index] == "(") - (words[index] == ")")
        if depth == 0:
            return index + 1
    raise ReadError(_NOWHERE, "expected `)` in this condition")


@lru_cache(maxsize=1024)
def _holds(words: tuple[str, ...]) -> bool:
    if "{" in words:
        raise ReadError(_NOWHERE, "expected integer constants and operators only")
    zeros = (0,) * len(words)
    tokens = Tokens(words, zeros, zeros, "")
    automaton = Automaton(c_tables(), "condition", Expressions(tokens, Scopes({})))
    for index, kind in enumerate(tokens.kinds):
        if not automaton.feed("NAME" if kind == WORD else kind, index, index):
            raise syntax_error(tokens, index, automaton, "the end of the line")
    check_depth(automaton.result, _NOWHERE, MAX_BRACKETS)
    return _evaluate(automaton.result, live=True)[0] != 0


def _evaluate(node: tree.Expression, live: bool) -> _Value:
    """An operand that is not `live` still gives its type, but cannot fail."""
    match node:
        case tree.Integer():
            return _wrap(node.value, node.unsigned or node.value >= 2**63)
        case tree.Unary(operator="+" | "-" | "~" | "!"):
            value, unsigned = _evaluate(node.operand, live)
            if node.operator == "!":
                return int(not value), False
            return _wrap({"+": value, "-": -value, "~": ~value}[node.operator], unsigned)
        case tree.Conditional(then=tree.Expression() as then):
            chosen = _evaluate(node.condition, live)[0] != 0
            yes, no = _evaluate(then, live and chosen), _evaluate(node.otherwise, live and not chosen)
            return _wrap(yes[0] if chosen else no[0], yes[1] or no[1])
        case tree.Binary(operator="&&" | "||"):
            first = _evaluate(node.left, live)[0] != 0
            settled = first == (node.operator == "||")
            second = _evaluate(node.right, live and not settled)[0] != 0
            return int(first if settled else second), False
        case tree.Binary():
            return _apply(node.operator, _evaluate(node.left, live), _evaluate(node.right, live), live)
    raise ReadError(_NOWHERE, "expected integer constants and operators only")


def _apply(sign: str, left: _Value, right: _Value, live: bool) -> _Value:
    if sign == ",":
        return right
    if sign in ("<<", ">>"):
        count = max(-64, min(right[0] if sign == "<<" else -right[0], 64))
        return _wrap(left[0] << count if count >= 0 else left[0] >> -count, left[1])
    unsigned = left[1] or right[1]
    a, b = _wrap(left[0], unsigned)[0], _wrap(right[0], unsigned)[0]
    if sign in _COMPARISONS:
        return int(_COMPARISONS[sign](a, b)), False
    if sign in _ARITHMETIC:
        return _wrap(_ARITHMETIC[sign](a, b), unsigned)
    if b == 0 and live:
        raise ReadError(_NOWHERE, "division by zero")
    quotient = abs(a) // abs(b or 1) * (1 if (a < 0) == (b < 0) else -1)
    return _wrap(quotient if sign == "/" else a - quotient * b, unsigned)


def _wrap(value: int, unsigned: bool) -> _Value:
    return (value % 2**64 if unsigned else (value + 2**63) % 2**64 - 2**63), unsigned
