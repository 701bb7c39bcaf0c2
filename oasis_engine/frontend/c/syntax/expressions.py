"""Builds expressions. Each public method is an alias in the grammars."""

from __future__ import annotations

import re
from typing import Any, TypeVar

from oasis_engine.data.problem import Span
from oasis_engine.frontend.c.limits import ReadError
from oasis_engine.frontend.c.syntax import literals, tree
from oasis_engine.frontend.c.syntax.scopes import Scopes
from oasis_engine.frontend.c.syntax.tokens import Tokens
from oasis_engine.frontend.c.syntax.tree import Expression

T = TypeVar("T")
_MACRO_USE = re.compile(r"(\w+)\s*\(")


def check_depth(root: object, span: Span, limit: int) -> None:
    """Those who walk the tree recurse, so it must not be deeper than they are prepared for."""
    level = [root]
    for _ in range(limit):
        fields = [field for node in level for field in vars(node).values()]
        parts = [part for field in fields for part in (field if type(field) is tuple else (field,))]
        level = list({id(part): part for part in parts if isinstance(part, tree.Node)}.values())
        if not level:
            return
    raise too_deep(span, limit)


def too_deep(span: Span, limit: int) -> ReadError:
    return ReadError(span, f"statements or operators are nested deeper than the limit of {limit:,} levels")


def as_argument(given: Expression | tree.Type, span: Span) -> Expression:
    return given if isinstance(given, Expression) else tree.TypeArgument(span, given)


class Expressions:
    def __init__(self, tokens: Tokens, scopes: Scopes) -> None:
        self.tokens = tokens
        self.texts: Any = tokens.texts  # the grammar, not the type checker, knows which signs arrive
        self.scopes = scopes
        self.first_token = self.last_token = 0

    def span(self) -> Span:
        return self.tokens.span(self.first_token, self.last_token)

    def first(self, element: T) -> list[T]:
        return [element]

    def append(self, elements: list[T], element: T) -> list[T]:
        elements.append(element)
        return elements

    def last(self, *children: T) -> T:
        return children[-1]

    def nothing(self, *_: object) -> None:
        return None

    def name(self, index: int) -> Expression:
        return tree.Name(self.span(), str(self.texts[index]))

    def number(self, index: int) -> Expression:
        return literals.number(self.texts[index], self.span())

    def character(self, index: int) -> Expression:
        return literals.character(self.texts[index], self.span())

    def string(self, indices: list[int]) -> Expression:
        return literals.string([self.texts[index] for index in indices], self.span())

    def choice(self, _: int) -> Expression:
        return tree.Choice(self.span())

    def unary(self, sign: int, operand: Expression) -> Expression:
        return tree.Unary(self.span(), self.texts[sign], operand)

    def prefix_step(self, sign: int, operand: Expression) -> Expression:
        return tree.Step(self.span(), self.texts[sign], operand, prefix=True)

    def postfix_step(self, operand: Expression, sign: int) -> Expression:
        return tree.Step(self.span(), self.texts[sign], operand, prefix=False)

    def binary(self, left: Expression, sign: int, right: Expression) -> Expression:
        return tree.Binary(self.span(), self.texts[sign], left, right)

    def assign(self, target: Expression, sign: int, value: Expression) -> Expression:
        return tree.Assign(self.span(), self.texts[sign][:-1] or None, target, value)

    def conditional(
        self, condition: Expression, then: Expression | None, otherwise: Expression
    ) -> Expression:
        return tree.Conditional(self.span(), condition, then, otherwise)

    def index(self, array: Expression, index: Expression) -> Expression:
        return tree.Index(self.span(), array, index)

    def member(self, record: Expression, sign: int, name: int) -> Expression:
        return tree.Member(self.span(), record, str(self.texts[name]), arrow=self.texts[sign] == "->")

    def cast(self, target: tree.Type, operand: Expression) -> Expression:
        return tree.Cast(self.span(), target, operand)

    def size_of(self, operand: Expression | tree.Type) -> Expression:
        return tree.SizeOf(self.span(), operand)

    def call(self, function: Expression, given: list[Expression | tree.Type] | None) -> Expression:
        span = self.span()
        use = (
            _MACRO_USE.match(self.tokens.source, *function.span) if isinstance(function, tree.Name) else None
        )
        arguments = tuple(as_argument(each, span) for each in given or ())
        return tree.Call(span, function, arguments, use[1] if use else "")

    def alignment(self, operand: Expression | tree.Type) -> Expression:
        return tree.AlignOf(self.span(), operand)

    def complex_part(self, operand: Expression) -> Expression:
        return tree.Opaque(self.span(), "a part of a complex number", (operand,))

    def label_address(self, _: int) -> Expression:
        return tree.Opaque(self.span(), "the address of a label")

    def generic(self, control: Expression, associations: list[tree.Association]) -> Expression:
        return tree.Generic(self.span(), control, tuple(associations))

    def association(self, type: tree.Type, value: Expression) -> tree.Association:
        return tree.Association(type, value)

    def fallback(self, value: Expression) -> tree.Association:
        return tree.Association(None, value)

    def block_value(self, block: tree.Block) -> Expression:
        return tree.BlockValue(self.span(), block)

    def compound_literal(self, target: tree.Type, initializers: tree.Initializers) -> Expression:
        return tree.CompoundLiteral(self.span(), target, initializers)
