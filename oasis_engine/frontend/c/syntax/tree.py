"""The syntax tree of C, of the `.loop` dialect and of ACSL annotations.

Every span inside an `Item` counts from that item's `offset`, so the tree of a function is the same
object wherever edits move it. A macro's own tokens have the span of its use, and all that comes
from a system header has the span of the `#include` line. Nodes compare and hash by identity.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, dataclass_transform

from oasis_engine.data.problem import Message, Span
from oasis_engine.data.program import Header, Silence, Stamps
from oasis_engine.frontend.c.target.model import Target


@dataclass_transform(frozen_default=True, eq_default=False)
class Node:
    """Each subclass is a frozen dataclass."""

    def __init_subclass__(cls) -> None:
        dataclass(frozen=True, eq=False)(cls)


def walk(*roots: Node) -> Iterator[Node]:
    """Each node once, in no particular order."""
    pending, seen = list(roots), set(roots)
    while pending:
        yield (node := pending.pop())
        for field in vars(node).values():
            parts = {each for each in (field if type(field) is tuple else (field,)) if isinstance(each, Node)}
            pending += parts - seen
            seen |= parts


class Attribute(Node):
    """An attribute in any spelling, without its underscores. `_Alignas` is `aligned`, and an assembler
    name is `asm`. One that `is_macro` is a word that no header defined, which could stand for anything.

    `mentions` are the words of its arguments, in strings too. An `inner` one stands inside a declarator,
    where it may belong to a part of the type.
    """

    name: str
    arguments: tuple[Expression, ...] = ()
    mentions: tuple[str, ...] = ()
    is_macro: bool = False
    inner: bool = False


Attributes = tuple[Attribute, ...]


# Types. `const` and `volatile` are a `Qualified` around the type that they qualify.

BasicName = Literal[
    "void", "_Bool", "char", "signed char", "unsigned char", "short", "unsigned short", "int",
    "unsigned int", "long", "unsigned long", "long long", "unsigned long long", "__int128",
    "unsigned __int128", "float", "double", "long double", "_Complex",
]  # fmt: skip


class Basic(Node):
    name: BasicName


class Named(Node):
    """A typedef name. It may never have been declared."""

    name: str
    span: Span


class Qualified(Node):
    """Only a type name has its `attributes` here."""

    type: Type
    const: bool = False
    volatile: bool = False
    restrict: bool = False
    atomic: bool = False
    attributes: Attributes = ()


class Pointer(Node):
    target: Type


class Array(Node):
    element: Type
    length: Expression | None


class Parameter(Node):
    """Array and function types are as written, not yet adjusted to pointers."""

    name: str | None
    type: Type
    span: Span
    attributes: Attributes = ()


class Signature(Node):
    """`()` and the list of names of an old definition are no `prototype`."""

    result: Type
    parameters: tuple[Parameter, ...]
    variadic: bool = False
    prototype: bool = True


class Field(Node):
    name: str | None
    type: Type
    bits: Expression | None = None
    attributes: Attributes = ()


class Record(Node):
    """The declarators of one declaration share one `Record` or `Enum` object."""

    kind: Literal["struct", "union"]
    tag: str | None
    fields: tuple[Field, ...] | None
    attributes: Attributes = ()


class Enumerator(Node):
    name: str
    value: Expression | None
    span: Span


class Enum(Node):
    tag: str | None
    enumerators: tuple[Enumerator, ...] | None
    attributes: Attributes = ()
    underlying: Type | None = None


class TypeOf(Node):
    """With no operand, `__auto_type`."""

    operand: Expression | None


Type = Basic | Named | Qualified | Pointer | Array | Signature | Record | Enum | TypeOf


class Expression(Node):
    span: Span


class Name(Expression):
    name: str


class Integer(Expression):
    """`\\true` is 1."""

    value: int
    unsigned: bool = False
    longs: int = 0
    decimal: bool = True


class Floating(Expression):
    text: str


class Character(Expression):
    """`prefix` is "", "L", "u8", "u" or "U". There are no `codes` if they depend on an encoding."""

    prefix: str
    codes: tuple[int, ...] | None


class String(Expression):
    """As for a `Character`. The final zero is not among the `codes`."""

    prefix: str
    codes: tuple[int, ...] | None


class Unary(Expression):
    operator: Literal["+", "-", "!", "~", "*", "&"]
    operand: Expression


class Step(Expression):
    operator: Literal["++", "--"]
    operand: Expression
    prefix: bool


class Binary(Expression):
    """C's operators with `&&`, `||` and `,`; in ACSL also `==>`, `<==>` and `^^`."""

    operator: str
    left: Expression
    right: Expression


class Chain(Expression):
    """ACSL's `a <= b < c`, with at least two operators."""

    operators: tuple[str, ...]
    operands: tuple[Expression, ...]


class Assign(Expression):
    """`operator` is None for `=`, and `+` for `+=`."""

    operator: str | None
    target: Expression
    value: Expression


class Conditional(Expression):
    """`then` is None in GNU's `a ?: b`."""

    condition: Expression
    then: Expression | None
    otherwise: Expression


class Call(Expression):
    """`macro` is the one whose use in the text gave the function's name."""

    function: Expression
    arguments: tuple[Expression, ...]
    macro: str = ""


class Index(Expression):
    array: Expression
    index: Expression


class Member(Expression):
    record: Expression
    name: str
    arrow: bool


class Cast(Expression):
    type: Type
    operand: Expression


class SizeOf(Expression):
    operand: Expression | Type


class AlignOf(Expression):
    operand: Expression | Type


class TypeArgument(Expression):
    """A type that is given to a builtin or a macro."""

    type: Type


class Association(Node):
    """`default` has no type."""

    type: Type | None
    value: Expression


class Generic(Expression):
    control: Expression
    associations: tuple[Association, ...]


class Indices(Node):
    """The designator `[first]`, or GNU's `[first ... last]`."""

    first: Expression
    last: Expression | None


class Element(Node):
    designators: tuple[str | Indices, ...]
    value: Expression


class Initializers(Expression):
    """`{...}`. Each of the `macros` among its elements may stand for any number of them."""

    elements: tuple[Element, ...]
    macros: Attributes = ()


class MacroCall(Call):
    """It can only be the use of a macro, though none is defined."""


class Unparsed(Expression):
    """A macro's argument that is neither an expression nor a type."""

    words: tuple[str, ...]


class CompoundLiteral(Expression):
    type: Type
    initializers: Initializers


class BlockValue(Expression):
    """GNU's `({ ...; value; })`."""

    block: Block


class Opaque(Expression):
    """A value that the tree does not describe; `what` names it for people. It may be a part of one of
    its `operands`."""

    what: str
    operands: tuple[Expression, ...] = ()


class Range(Expression):
    """ACSL's `low .. high`. Either end may be left out."""

    low: Expression | None
    high: Expression | None


class Choice(Expression):
    """The `*` of a `.loop` file: a condition that may go either way."""


class Result(Expression):
    """ACSL's `\\result`."""


class At(Expression):
    """ACSL's `\\at(operand, label)`. `\\old(x)` has the label `Old`."""

    operand: Expression
    label: str


ASSUMED = "\\assumed"
"""The label of a behavior's `assumes`: as `Old`, but `Here` means it too."""


class Binder(Expression):
    """ACSL's `\\forall`, `\\exists` or `\\lambda`."""

    word: str
    variables: tuple[Parameter, ...]
    body: Expression


class Let(Expression):
    name: str
    value: Expression
    body: Expression


class Application(Expression):
    """Of a predicate or a logic function, or of `\\sum` and its like."""

    name: str
    labels: tuple[str, ...]
    arguments: tuple[Expression, ...]


ClauseKind = Literal[
    "assert", "requires", "ensures", "assigns", "assumes", "complete behaviors", "disjoint behaviors",
    "loop invariant", "loop assigns", "ghost", "loop variant", "terminates", "decreases",
]  # fmt: skip
Stance = Literal["assert", "check", "admit"]
"""Whether a clause is both checked and assumed, only checked, or only assumed."""


class Clause(Node):
    """One ACSL clause. `span` runs from its keyword to its semicolon.

    `terms` is the one predicate, or the locations of an `assigns` (none for `\\nothing`). A clause that
    cannot be read has one `Opaque` term, and is in `Item.warnings`. That of `ghost` code is a `BlockValue`,
    or is `Unparsed`. `behaviors` are those that it lists, or the one that an `assumes` belongs to.
    """

    kind: ClauseKind
    terms: tuple[Expression, ...]
    span: Span
    behaviors: tuple[str, ...] = ()
    stance: Stance = "assert"


class Definition(Node):
    """Of the logic. A `case` belongs to the `inductive` before it. What cannot be read has no `parameters`,
    or has an `Opaque` for its `body`. `mentions` are all its words."""

    kind: Literal["predicate", "logic", "inductive", "case", "axiom", "lemma"]
    name: str
    span: Span
    mentions: tuple[str, ...]
    labels: tuple[str, ...] = ()
    parameters: tuple[Parameter, ...] | None = None
    result: Type | None = None
    body: Expression | None = None
    reads: tuple[Expression, ...] = ()


class Theory(Node):
    """An annotation that stands alone, with its `axiomatic` blocks opened."""

    definitions: tuple[Definition, ...]


class Statement(Node):
    span: Span


class Declarator(Node):
    """`span` is the name's. The `attributes` include those of the specifiers."""

    name: str
    type: Type
    initializer: Expression | None
    span: Span
    attributes: Attributes = ()


class Declaration(Statement):
    """`base` is what the specifiers say, which may define a tag or enumerators."""

    storage: Literal["typedef", "extern", "static"] | None
    base: Type
    declarators: tuple[Declarator, ...]
    contract: tuple[Clause, ...] = ()


class Block(Statement):
    """An empty statement is an empty block."""

    body: tuple[Statement, ...]


class Evaluate(Statement):
    expression: Expression


class TupleAssign(Statement):
    """`(a, b) = (b, a);` in a `.loop` file. Both sides have the same length."""

    targets: tuple[Expression, ...]
    values: tuple[Expression, ...]


class If(Statement):
    condition: Expression
    then: Statement
    otherwise: Statement | None


class Loop(Statement):
    """`while`, `do` or `for`. `clauses` are the `loop ...` annotations before it."""

    kind: Literal["while", "do", "for"]
    keyword: Span
    start: Statement | None
    condition: Expression | None
    step: Expression | None
    body: Statement
    clauses: tuple[Clause, ...] = ()


class MacroLoop(Statement):
    """`list_for_each(p, head) body` with an unknown macro: the body runs any number of times,
    and the macro may assign to its arguments."""

    call: MacroCall
    body: Statement


class Switch(Statement):
    value: Expression
    body: Statement


class Case(Statement):
    """`default` has no `value`; GNU's `case 1 ... 5` has a `last`. In `case 1: case 2: x;` the
    first one's body is an empty block, and the second follows it, wherever a block allows that."""

    value: Expression | None
    last: Expression | None
    body: Statement


class Label(Statement):
    """The name is at the start of `span`."""

    name: str
    body: Statement


class Goto(Statement):
    """The target is an expression in GNU's `goto *p`."""

    target: str | Expression


class Break(Statement):
    pass


class Continue(Statement):
    pass


class Return(Statement):
    value: Expression | None


class Assembly(Statement):
    """It may write its `outputs` and any memory, use what it `mentions`, and jump to its `labels`."""

    outputs: tuple[Expression, ...]
    inputs: tuple[Expression, ...]
    mentions: tuple[str, ...]
    labels: tuple[str, ...] = ()


class Assertion(Statement):
    """ACSL's `assert`, or ghost code."""

    clause: Clause


class FunctionDefinition(Node):
    """A `.loop` file is one definition, named `main`, with no parameters and an empty `name_span`.

    `strays` are the attributes in its body that belong to no declaration. `mentions` are all its words.
    """

    name: str
    name_span: Span
    type: Signature
    body: Block
    span: Span
    static: bool = False
    contract: tuple[Clause, ...] = ()
    attributes: Attributes = ()
    strays: Attributes = ()
    mentions: tuple[str, ...] = ()


class Unreadable(Node):
    """An item with an error. `name` is the function that it seems to define. It may call, change
    or take the address of anything that it `mentions`."""

    name: str | None
    mentions: tuple[str, ...]
    span: Span


class Item(Node):
    """One top-level item. Equal `key`s mean that all but `offset` is equal.

    Its `origin` is the file itself, a header of the user's, or one of the system's or the built-in ones.
    A `doubt` says why the compiler may see other tokens here, or give them another meaning. It completes
    "undecided, because ...". `pack` is the alignment that a `#pragma pack` allows at most: 0 for any, and
    None if that is not known.
    """

    node: FunctionDefinition | Declaration | Theory | Unreadable
    offset: int
    key: bytes
    origin: Literal["file", "header", "system"] = "file"
    errors: tuple[Message, ...] = ()
    warnings: tuple[Message, ...] = ()
    doubt: str | None = None
    pack: int | None = 0
    is_ghost: bool = False


class Unseen(Node):
    """Text that the compiler may act on, and that is in no item: a branch of a conditional that cannot be
    decided, or a pragma that we do not know. It may call, change or define anything that it `mentions`.
    If it `has_code`, it may define a function with checks. `span` is the directive's, in the file."""

    span: Span
    doubt: str
    mentions: tuple[str, ...]
    has_code: bool


class MacroUse(Node):
    """A macro that stands for a number, at an offset of the file."""

    offset: int
    name: str
    value: int


class Unit(Node):
    """A file. Its messages, with spans from the start of the text, include those of its items.

    `missing_headers` were not found, so they may declare anything. `partial_headers` are built-in ones
    that declare less than the system's own would. `target` is None only if the file is refused.
    """

    items: tuple[Item, ...]
    errors: tuple[Message, ...] = ()
    warnings: tuple[Message, ...] = ()
    missing_headers: tuple[tuple[str, Span], ...] = ()
    partial_headers: tuple[str, ...] = ()
    unseen: tuple[Unseen, ...] = ()
    headers: tuple[Header, ...] = ()
    target: Target | None = None
    macro_uses: tuple[MacroUse, ...] = ()
    silences: tuple[Silence, ...] = ()
    sources: Stamps = ()


def moved(span: Span, offset: int) -> Span:
    """From an item's own count to the file's."""
    return Span(span.start + offset, span.end + offset)
