"""Builds types and declarations. Each public method is an alias in the C grammar."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, get_args

from oasis_engine.data.problem import Span
from oasis_engine.frontend.c.limits import ReadError
from oasis_engine.frontend.c.syntax import tree
from oasis_engine.frontend.c.syntax.attributes import Aside, Fragment
from oasis_engine.frontend.c.syntax.expressions import Expressions
from oasis_engine.frontend.c.syntax.scopes import Meaning, Scopes
from oasis_engine.frontend.c.syntax.standard import TYPEDEFS
from oasis_engine.frontend.c.syntax.tokens import Tokens
from oasis_engine.frontend.c.syntax.tree import Expression, Type

Specifiers = list[int | Type]
Derivation = Callable[[Type], Type]
INT = tree.Basic("int")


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
    """A declarator: its name's token, and what it derives from the base type, nearest the name first.

    It runs from the token `first` to `last`.
    """

    name: int | None = None
    derivations: list[Derivation] = field(default_factory=list)
    old_style: bool = False
    first: int = 0
    last: int = 0

    def apply(self, base: Type) -> Type:
        for derive in reversed(self.derivations):
            base = derive(base)
        return base


class Base(NamedTuple):
    """What the specifiers say. `words` are their keywords, without underscores."""

    type: Type
    words: list[str]


@dataclass(slots=True)
class Declaring:
    base: Base
    attributes: tree.Attributes
    declarators: list[tree.Declarator] = field(default_factory=list)


Member = tuple[Shape, Expression | None, tree.Attributes]


class Declarations(Expressions):
    def __init__(self, tokens: Tokens, scopes: Scopes, fragment: Fragment) -> None:
        super().__init__(tokens, scopes)
        self.fragment = fragment
        self.aside = Aside(tokens, fragment)

    def of_specifiers(self, base: Base, shape: Shape) -> tree.Attributes:
        """The attributes before the first declarator."""
        noreturn = (tree.Attribute("noreturn"),) * ("Noreturn" in base.words)
        return noreturn + self.aside.take(self.first_token, shape.first, before=True)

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
        base = self.base(specifiers)
        is_untyped = all(isinstance(each, int) and self.tokens.kinds[each] != "BASIC" for each in specifiers)
        if value and is_untyped and "auto" in base.words:  # It is `int` in C89, and the value's type in C23.
            base = base._replace(type=tree.Named("auto", self.span()))
        return self.declare_next(Declaring(base, self.of_specifiers(base, shape)), shape, value)

    def declare_untyped(self, shape: Shape, value: Expression | None = None) -> Declaring:
        """C89's `int` that goes without saying. With a name that is known, it is a stray statement."""
        name, span = self.named(shape)
        if name in self.scopes.visible:
            raise ReadError(span, f"expected a type before `{name}`")
        return self.declare_first([], shape, value)

    def declare_next(self, declaring: Declaring, shape: Shape, value: Expression | None) -> Declaring:
        name, span = self.named(shape)
        attributes = declaring.attributes + self.aside.of_declarator(shape.first, shape.last, self.last_token)
        declared = shape.apply(declaring.base.type)
        meaning: Meaning = "constant" if isinstance(declared, tree.Signature) else "variable"
        self.scopes.declare(name, "type" if "typedef" in declaring.base.words else meaning)
        declaring.declarators.append(tree.Declarator(name, declared, value, span, attributes))
        return declaring

    def declaration(self, declaring: Declaring) -> tree.Declaration:
        words = declaring.base.words
        storage: Any = next((word for word in ("typedef", "extern", "static") if word in words), None)
        return tree.Declaration(self.span(), storage, declaring.base.type, tuple(declaring.declarators))

    def tag_declaration(self, specifiers: Specifiers) -> tree.Declaration:
        base = self.base(specifiers).type
        macros = tuple(
            a for a in self.aside.take(self.first_token, self.last_token, before=True) if a.is_macro
        )
        if macros and isinstance(base, tree.Record | tree.Enum):
            base = replace(base, attributes=base.attributes + macros)
        return tree.Declaration(self.span(), None, base, ())

    def static_assertion(self, _: object) -> tree.Declaration:
        """The compiler checks it."""
        return tree.Declaration(self.span(), None, INT, ())

    def initializers(self, elements: list[tree.Element] | None) -> Expression:
        macros = self.aside.take(self.first_token, self.last_token)
        return tree.Initializers(self.span(), tuple(elements or ()), macros)

    def element(self, value: Expression) -> tree.Element:
        return tree.Element((), value)

    def designated(self, designators: list[str | tree.Indices], value: Expression) -> tree.Element:
        return tree.Element(tuple(designators), value)

    def old_designated(self, name: int, value: Expression) -> tree.Element:
        return tree.Element((self.field_name(name),), value)

    def indices(self, first: Expression, last: Expression | None) -> tree.Indices:
        return tree.Indices(first, last)

    def field_name(self, name: int) -> str:
        return str(self.texts[name])

    # Specifiers

    def typedef_name(self, index: int) -> Type:
        name = str(self.texts[index])
        if name not in self.scopes.visible and name not in TYPEDEFS:
            self.scopes.declare(name, "guessed type")
        return tree.Named(name, self.span())

    def record(self, kind: int, tag: int) -> Type:
        return tree.Record(self.texts[kind], self._word(tag), None, self.aside.take(kind, tag))

    def record_definition(
        self, kind: int, tag: int | None, groups: list[list[tree.Field] | None] | None
    ) -> Type:
        fields = tuple(member for group in groups or () for member in group or ())
        attributes = self.aside.take(kind, self.last_token, after=True)
        return tree.Record(self.texts[kind], self._word(tag), fields, attributes)

    def fields(self, specifiers: Specifiers, members: list[Member] | None) -> list[tree.Field]:
        base = self.base(specifiers).type
        shared = self.aside.take(self.first_token, self.last_token, before=True)
        return [
            tree.Field(self._word(shape.name), shape.apply(base), bits, shared + own)
            for shape, bits, own in members or [(Shape(), None, ())]
        ]

    def field(self, shape: Shape | None, bits: Expression | None = None) -> Member:
        shape = shape or Shape(first=self.first_token, last=self.first_token)
        return shape, bits, self.aside.of_declarator(shape.first, shape.last, self.last_token)

    def enum(self, tag: int) -> Type:
        return tree.Enum(self._word(tag), None, self.aside.take(self.first_token, tag))

    def enum_definition(
        self, tag: int | None, underlying: Type | None, enumerators: list[tree.Enumerator]
    ) -> Type:
        attributes = self.aside.take(self.first_token, self.last_token, after=True)
        return tree.Enum(self._word(tag), tuple(enumerators), attributes, underlying)

    def underlying(self, _: int, specifiers: Specifiers) -> Type:
        return self.base(specifiers).type

    def enumerator(self, name: int, value: Expression | None) -> tree.Enumerator:
        self.scopes.declare(str(self.texts[name]), "constant")
        return tree.Enumerator(str(self.texts[name]), value, self.tokens.span(name, name))

    def type_of(self, operand: Expression | Type | None = None) -> Type:
        return tree.TypeOf(operand) if operand is None or isinstance(operand, Expression) else operand

    def atomic(self, _: int, inner: Type) -> Type:
        return tree.Qualified(inner, atomic=True)

    def type_name(self, specifiers: Specifiers, shape: Shape | None) -> Type:
        named = (shape or Shape()).apply(self.base(specifiers).type)
        attributes = self.aside.take(self.first_token, self.last_token, before=True, after=True)
        return tree.Qualified(named, attributes=attributes) if attributes else named

    # Declarators

    def declared_name(self, index: int) -> Shape:
        return Shape(index, first=index, last=index)

    def derive(self, shape: Shape | None, derivation: Derivation) -> Shape:
        shape = shape or Shape()
        shape.derivations.append(derivation)
        shape.first, shape.last = self.first_token, self.last_token
        return shape

    def pointer(self, qualifiers: list[int] | None, shape: Shape | None) -> Shape:
        words = [self.texts[index].strip("_") for index in qualifiers or ()]
        return self.derive(shape, lambda target: _qualify(tree.Pointer(target), words))

    def array(self, _: object, length: Expression | None = None) -> Derivation:
        return lambda element: tree.Array(element, length)

    def parameter(self, specifiers: Specifiers, shape: Shape | None) -> tree.Parameter:
        shape = shape or Shape()
        span = self.span() if shape.name is None else self.named(shape)[1]
        attributes = self.aside.take(self.first_token, self.last_token, before=True, after=True)
        return tree.Parameter(
            self._word(shape.name), shape.apply(self.base(specifiers).type), span, attributes
        )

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

    def no_parameters(self) -> Derivation:
        return lambda result: tree.Signature(result, (), prototype=False)

    def old_parameters(self, shape: Shape, names: list[int]) -> Shape:
        """In a prototype, these can only be types that were never declared."""
        spans = [(str(self.texts[index]), self.tokens.span(index, index)) for index in names]
        listed = tuple(tree.Parameter(name, tree.Named(name, span), span) for name, span in spans)
        shape = replace(shape, old_style=shape.old_style or not shape.derivations)
        return self.derive(shape, lambda result: tree.Signature(result, listed))

    def _word(self, index: int | None) -> str | None:
        return None if index is None else str(self.texts[index])


def _qualify(inner: Type, words: list[str]) -> Type:
    flags = "const" in words, "volatile" in words, "restrict" in words, "Atomic" in words
    return tree.Qualified(inner, *flags) if any(flags) else inner
