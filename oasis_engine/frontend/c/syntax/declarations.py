"""Builds types and declarations. Each public method is an alias in the C grammar."""

from __future__ import annotations

import re
from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, get_args

from oasis_engine.data.problem import Span
from oasis_engine.frontend.c.limits import ReadError
from oasis_engine.frontend.c.syntax import tree
from oasis_engine.frontend.c.syntax.expressions import Expressions
from oasis_engine.frontend.c.syntax.scopes import Scopes
from oasis_engine.frontend.c.syntax.standard import TYPEDEFS
from oasis_engine.frontend.c.syntax.tokens import Tokens
from oasis_engine.frontend.c.syntax.tree import Expression, Type

Specifiers = list[int | Type]
Derivation = Callable[[Type], Type]
INT = tree.Basic("int")

# Attributes, and macros of missing headers whose names say that they are more than attributes.
_ALTERING = re.compile(r"^_*(mode|vector_size|packed)_*$|VOLATILE|ATOMIC|SIGNED|LONG|SHORT|STATIC|EXTERN")


def _basic_types() -> dict[tuple[str, ...], tree.Basic]:
    """Each way to spell a basic type, by its sorted words."""
    spellings = {}
    for name in get_args(tree.BasicName):
        words = [word.strip("_") for word in name.split() if word != "int"]
        has_int = name.endswith(("int", "short", "long"))
        signable = (has_int or name == "__int128") and "unsigned" not in words
        for extra in ([], ["int"])[: 1 + has_int]:
            for sign in ([], ["signed"])[: 1 + signable]:
                spellings[tuple(sorted(words + extra + sign))] = tree.Basic(name)
    return spellings


_BASIC_TYPES = _basic_types()


@dataclass(slots=True)
class Shape:
    """A declarator: its name's token, and what it derives from the base type, nearest the name first."""

    name: int | None = None
    derivations: list[Derivation] = field(default_factory=list)
    old_style: bool = False

    def apply(self, base: Type) -> Type:
        for derive in reversed(self.derivations):
            base = derive(base)
        return base


class Base(NamedTuple):
    """What the specifiers say. `words` are their keywords and attributes, without underscores."""

    type: Type
    words: list[str]


@dataclass(slots=True)
class Declaring:
    base: Base
    next_token: int
    declarators: list[tree.Declarator] = field(default_factory=list)


class Designated(NamedTuple):
    value: Expression


class Declarations(Expressions):
    """`set_aside` has the indices of the tokens in attributes, in order."""

    def __init__(self, tokens: Tokens, scopes: Scopes) -> None:
        super().__init__(tokens, scopes)
        self.set_aside: list[int] = []

    def attributes(self, start: int, stop: int) -> list[str]:
        """The words of the attributes among these tokens, and of those that touch them."""
        aside = self.set_aside
        low, high = bisect_left(aside, start), bisect_left(aside, stop)
        while low > 0 and aside[low - 1] == start - 1:
            low, start = low - 1, start - 1
        while high < len(aside) and aside[high] == stop:
            high, stop = high + 1, stop + 1
        return [self.texts[index].strip("_") for index in aside[low:high]]

    def base(self, specifiers: Specifiers) -> Base:
        keywords = [each for each in specifiers if isinstance(each, int)]
        words = [self.texts[index].strip("_") for index in keywords]
        named = [each for each in specifiers if not isinstance(each, int)]
        if named:
            return Base(_qualify(named[0], words), words)
        basics = [index for index in keywords if self.tokens.kinds[index] == "BASIC"]
        spelled = [self.texts[index].strip("_") for index in basics]
        if "Complex" in spelled or "complex" in spelled:
            spelled = ["Complex"]
        basic = _BASIC_TYPES.get(tuple(sorted(spelled)))
        if basic is None:
            said = " ".join(self.texts[index] for index in basics[:6])
            raise ReadError(self.tokens.span(basics[0], basics[-1]), f"`{said}` is not a type")
        return Base(_qualify(basic, words), words)

    def named(self, shape: Shape) -> tuple[str, Span]:
        index = self.first_token if shape.name is None else shape.name
        return str(self.texts[index]), self.tokens.span(index, index)

    # Declarations

    def declare_first(self, specifiers: Specifiers, shape: Shape, value: Expression | None) -> Declaring:
        base, start = self.base(specifiers), shape.name or 0
        attributes = self.attributes(self.first_token, start)
        return self.declare_next(Declaring(Base(base.type, base.words + attributes), start), shape, value)

    def declare_next(self, declaring: Declaring, shape: Shape, value: Expression | None) -> Declaring:
        name, span = self.named(shape)
        own = self.attributes(declaring.next_token, self.last_token + 1)
        words = declaring.base.words + own
        declaring.next_token = self.last_token + 2
        declared = shape.apply(declaring.base.type)
        is_function = isinstance(declared, tree.Signature)
        if not is_function and any(map(_ALTERING.search, words)):
            declared = shape.apply(tree.Qualified(declaring.base.type, altered=True))
        self.scopes.declare(name, "type" if "typedef" in words else "constant" if is_function else "variable")
        declaring.declarators.append(
            tree.Declarator(
                name, declared, value, span, never_returns(words), "cleanup" in words, "constructor" in words
            )
        )
        return declaring

    def declaration(self, declaring: Declaring) -> tree.Declaration:
        words = declaring.base.words
        storage: Any = next((word for word in ("typedef", "extern", "static") if word in words), None)
        return tree.Declaration(self.span(), storage, declaring.base.type, tuple(declaring.declarators))

    def tag_declaration(self, specifiers: Specifiers) -> tree.Declaration:
        return tree.Declaration(self.span(), None, self.base(specifiers).type, ())

    def static_assertion(self, _: object) -> tree.Declaration:
        """The compiler checks it."""
        return tree.Declaration(self.span(), None, INT, ())

    def initializers(self, elements: list[Expression | Designated] | None) -> Expression:
        values = tuple(each.value if isinstance(each, Designated) else each for each in elements or ())
        # A macro of a missing header may stand for any number of elements.
        uncounted = bisect_left(self.set_aside, self.first_token) < bisect_left(
            self.set_aside, self.last_token
        )
        designated = uncounted or any(isinstance(each, Designated) for each in elements or ())
        return tree.Initializers(self.span(), values, designated)

    def designated(self, _: object, value: Expression) -> Designated:
        return Designated(value)

    # Specifiers

    def typedef_name(self, index: int) -> Type:
        name = str(self.texts[index])
        if name not in self.scopes.visible:
            if name in TYPEDEFS:
                return tree.Basic(TYPEDEFS[name])
            self.scopes.declare(name, "guessed type")
        return tree.Named(name, self.span())

    def record(self, kind: int, tag: int) -> Type:
        return tree.Record(self.texts[kind], self._word(tag), None)

    def record_definition(
        self, kind: int, tag: int | None, groups: list[list[tree.Field] | None] | None
    ) -> Type:
        fields = tuple(member for group in groups or () for member in group or ())
        return tree.Record(self.texts[kind], self._word(tag), fields, self._has_attributes())

    def fields(
        self, specifiers: Specifiers, members: list[tuple[Shape, Expression | None]] | None
    ) -> list[tree.Field]:
        base = self.base(specifiers).type
        listed = members or [(Shape(), None)]
        return [tree.Field(self._word(shape.name), shape.apply(base), bits) for shape, bits in listed]

    def field(self, shape: Shape | None, bits: Expression | None = None) -> tuple[Shape, Expression | None]:
        return shape or Shape(), bits

    def enum(self, tag: int) -> Type:
        return tree.Enum(self._word(tag), None)

    def enum_definition(self, tag: int | None, enumerators: list[tree.Enumerator]) -> Type:
        return tree.Enum(self._word(tag), tuple(enumerators), self._has_attributes())

    def enumerator(self, name: int, value: Expression | None) -> tree.Enumerator:
        self.scopes.declare(str(self.texts[name]), "constant")
        return tree.Enumerator(str(self.texts[name]), value, self.tokens.span(name, name))

    def type_of(self, operand: Expression | Type | None = None) -> Type:
        return tree.TypeOf(operand) if operand is None or isinstance(operand, Expression) else operand

    def atomic(self, _: int, inner: Type) -> Type:
        return tree.Qualified(inner, volatile=True)

    def type_name(self, specifiers: Specifiers, shape: Shape | None) -> Type:
        return (shape or Shape()).apply(self.base(specifiers).type)

    # Declarators

    def declared_name(self, index: int) -> Shape:
        return Shape(index)

    def derive(self, shape: Shape | None, derivation: Derivation) -> Shape:
        shape = shape or Shape()
        shape.derivations.append(derivation)
        return shape

    def pointer(self, qualifiers: list[int] | None, shape: Shape | None) -> Shape:
        words = [self.texts[index].strip("_") for index in qualifiers or ()]
        return self.derive(shape, lambda target: _qualify(tree.Pointer(target), words))

    def array(self, _: object, length: Expression | None = None) -> Derivation:
        return lambda element: tree.Array(element, length)

    def parameter(self, specifiers: Specifiers, shape: Shape | None) -> tree.Parameter:
        shape = shape or Shape()
        span = self.span() if shape.name is None else self.named(shape)[1]
        return tree.Parameter(self._word(shape.name), self.type_name(specifiers, shape), span)

    def parameters(self, listed: list[tree.Parameter]) -> Derivation:
        only = listed[0]
        if (
            len(listed) == 1
            and only.name is None
            and isinstance(only.type, tree.Basic)
            and only.type.name == "void"
        ):
            listed = []
        return lambda result: tree.Signature(result, tuple(listed))

    def open_parameters(self, listed: list[tree.Parameter] | None = None) -> Derivation:
        return lambda result: tree.Signature(result, tuple(listed or ()), variadic=True)

    def old_parameters(self, shape: Shape, names: list[int]) -> Shape:
        """In a prototype, these can only be types that were never declared."""
        spans = [(str(self.texts[index]), self.tokens.span(index, index)) for index in names]
        listed = tuple(tree.Parameter(name, tree.Named(name, span), span) for name, span in spans)
        shape = replace(shape, old_style=shape.old_style or not shape.derivations)
        return self.derive(shape, lambda result: tree.Signature(result, listed))

    def _has_attributes(self) -> bool:
        return bool(self.attributes(self.first_token, self.last_token + 1))

    def _word(self, index: int | None) -> str | None:
        return None if index is None else str(self.texts[index])


def never_returns(words: list[str]) -> bool:
    return any(word.lower().replace("_", "").endswith("noreturn") for word in words)


def _qualify(inner: Type, words: list[str]) -> Type:
    const, volatile = "const" in words, "volatile" in words or "Atomic" in words
    return tree.Qualified(inner, const, volatile) if const or volatile else inner
