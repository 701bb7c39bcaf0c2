"""The typed tree. Names are resolved, every conversion is a node, and each constant is folded.

An expression either is a `Place`, which names an object, or has a value. A place has a value only under a
`Load` or an `Address`. Spans count as in the syntax tree, and nodes compare by identity.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal, dataclass_transform

from oasis_engine.data.problem import Span
from oasis_engine.frontend.c.syntax.tree import ASSUMED as ASSUMED
from oasis_engine.frontend.c.syntax.tree import ClauseKind, Stance
from oasis_engine.frontend.c.types.ctype import UNBOUNDED, Field, Length, Qualifiers, Type
from oasis_engine.frontend.c.types.entities import Routine, Site, Variable


@dataclass_transform(frozen_default=True, eq_default=False)
class Node:
    """Each subclass is a dataclass. The type checker keeps it frozen, which costs nothing at run time."""

    def __init_subclass__(cls) -> None:
        dataclass(eq=False, repr=False)(cls)


def children(node: Node) -> Iterator[Node]:
    for part in vars(node).values():
        if isinstance(part, Node):
            yield part
        elif type(part) is tuple:
            yield from (each for each in part if isinstance(each, Node))


def walk(*roots: Node) -> Iterator[Node]:
    """These nodes and all below them, even those that are never evaluated."""
    pending = list(reversed(roots))
    while pending:
        yield (node := pending.pop())
        pending += reversed(list(children(node)))


class Expression(Node):
    span: Span
    type: Type


class Statement(Node):
    span: Span


# Places


class Place(Expression):
    qualifiers: Qualifiers


class Named(Place):
    variable: Variable


class Text(Place):
    """A string literal. The final zero is not among its `codes`, which may not be known."""

    codes: tuple[int, ...] | None


class Dereference(Place):
    pointer: Expression


class Index(Place):
    """`base` is a place of array type, or else a pointer or a value of unknown type."""

    base: Expression
    index: Expression


class Member(Place):
    """`p->x` is `(*p).x`. A record that is not known has no `field`."""

    record: Expression
    name: str
    field: Field | None


class CompoundLiteral(Place):
    initializer: Expression


class Undeclared(Place):
    """A name that a header we have not read may declare, or define as a macro."""

    name: str


# Values


class Constant(Expression):
    """An integer. It was folded from `source`, which is therefore never evaluated."""

    value: int
    source: Expression | None = None


class Floating(Expression):
    value: float | None


class Load(Expression):
    place: Place


class Address(Expression):
    """`&place`, or an array that decays."""

    place: Place


class FunctionAddress(Expression):
    routine: Routine


class Convert(Expression):
    operand: Expression


class Unary(Expression):
    operator: Literal["-", "~", "!"]
    operand: Expression


class Binary(Expression):
    """Arithmetic, a shift or a comparison. Integer operands have one type, except in a shift."""

    operator: str
    left: Expression
    right: Expression


class Logical(Expression):
    """`&&` or `||`; in ACSL also `==>`, `<==>` and `^^`."""

    operator: str
    left: Expression
    right: Expression


class Conditional(Expression):
    """`then` is None in GNU's `a ?: b`."""

    condition: Expression
    then: Expression | None
    otherwise: Expression


class Assign(Expression):
    target: Place
    value: Expression


class Update(Expression):
    """`+=`, `++` and their like. The old value is converted to `computed`, and the new one back."""

    target: Place
    operator: str
    operand: Expression
    computed: Type
    postfix: bool = False


class Sequence(Expression):
    """The statements, and then the value: a comma, GNU's `({ ... })`, or a type name with a length."""

    statements: tuple[Statement, ...]
    value: Expression | None


class Call(Expression):
    """`callee` is a routine, or a pointer to one."""

    callee: Routine | Expression
    arguments: tuple[Expression, ...]


class Assert(Expression):
    """`assert` or `assume`, under any of their names."""

    kind: Literal["assert", "assume"]
    condition: Expression


class Input(Expression):
    """A value that the program's environment is free to choose."""

    label: str


class LengthOf(Expression):
    length: Length


class Opaque(Expression):
    """A value that is not known, within `bounds`, and that changes nothing. `what` names it for people."""

    what: str
    bounds: tuple[int, int] | None = None


class Unevaluated(Expression):
    """`value`, beside an `operand` that only has its type looked at, as under `sizeof`."""

    value: Expression
    operand: Expression


class Obscure(Expression):
    """A macro or builtin that we do not know, or a choice among operands that we cannot make.

    It may evaluate each operand any number of times, change the variables among them or keep their
    addresses, and call anything. One that is `unhygienic` may also change any variable in scope, and jump.
    `hides` are the kinds of check that may stand in what could not be parsed.
    """

    what: str
    operands: tuple[Expression, ...]
    unhygienic: bool = False
    hides: tuple[Literal["assert", "division", "bounds", "memory"], ...] = ()


class Part(Node):
    """`path` leads through indices, ranges of them and fields, or is None if it is not known."""

    path: tuple[int | range | Field, ...] | None
    value: Expression


class Initializer(Expression):
    """An aggregate. Later parts override earlier ones, and all else is zero."""

    parts: tuple[Part, ...]


class Result(Expression):
    """ACSL's `\\result`."""


class Range(Expression):
    """ACSL's `low .. high`."""

    low: Expression | None
    high: Expression | None


class Builtin(Expression):
    """`\\valid`, `strlen` or another of ACSL's functions of pointers."""

    name: str
    operands: tuple[Expression, ...]


class At(Expression):
    """ACSL's `\\at(operand, label)`. `\\old(x)` has the label `Old`."""

    operand: Expression
    label: str


class Bound(Expression):
    """A variable of the logic. It is the same at every label."""

    variable: Variable


class Quantified(Expression):
    is_universal: bool
    variables: tuple[Variable, ...]
    body: Expression


class Let(Expression):
    variable: Variable
    value: Expression
    body: Expression


class Applied(Expression):
    """It has one label for each of the definition's. The empty one is the moment at which it stands."""

    definition: Definition
    labels: tuple[str, ...]
    arguments: tuple[Expression, ...]


@dataclass(eq=False, repr=False, slots=True)
class Definition:
    """A predicate or a logic function. Its first label holds where its `body` names none.

    With no body, the `axioms` that mention it are all that is known. Later ones have a higher `order`.
    It `is_stateful` if it is declared to depend on memory, and `is_fold` if it stands for one use of `\\sum`
    or its like. `obstacle` says why it cannot be used.
    """

    name: str
    site: Site
    order: int = 0
    labels: tuple[str, ...] = ("",)
    parameters: tuple[Variable, ...] = ()
    type: Type = UNBOUNDED
    body: Expression | None = None
    reads: tuple[Expression, ...] = ()
    axioms: list[Law] = field(default_factory=list)
    is_stateful: bool = False
    is_inductive: bool = False
    is_recursive: bool = False
    is_fold: bool = False
    obstacle: str | None = None

    @property
    def is_inlined(self) -> bool:
        return self.body is not None and not self.is_recursive


@dataclass(eq=False, repr=False, slots=True)
class Law:
    """The `claim` holds for all values of the `variables`, and for any memory at each of the `labels`."""

    kind: Literal["axiom", "lemma", "case"]
    name: str
    site: Site
    labels: tuple[str, ...]
    variables: tuple[Variable, ...]
    claim: Expression
    mentions: tuple[str, ...]


def expanded(*roots: Node) -> Iterator[Node]:
    """As `walk`, and then the bodies and the axioms of the definitions that they apply, each once."""
    pending, seen = list(roots), set[object]()
    while pending:
        for node in walk(pending.pop()):
            yield node
            if isinstance(node, Applied) and (own := node.definition) not in seen:
                seen.add(own)
                pending += [own.body] if own.body else [*own.reads, *(law.claim for law in own.axioms)]


# Statements and functions


class Clause(Node):
    """`terms` is the one predicate, or the locations of an `assigns`."""

    kind: ClauseKind
    terms: tuple[Expression, ...]
    span: Span
    behaviors: tuple[str, ...] = ()
    stance: Stance = "assert"


class Block(Statement):
    body: tuple[Statement, ...]


class Define(Statement):
    """A local variable comes into scope. A static one's initialiser is evaluated by the compiler."""

    variable: Variable
    initializer: Expression | None


class Hide(Statement):
    """A type, a constant or a function takes a name, to the end of the block."""

    name: str


class Measure(Statement):
    length: Length
    value: Expression


class Evaluate(Statement):
    expression: Expression


class TupleAssign(Statement):
    targets: tuple[Place, ...]
    values: tuple[Expression, ...]


class If(Statement):
    condition: Expression
    then: Statement
    otherwise: Statement | None


class Loop(Statement):
    """The start of a `for` stands before it, in a block around both."""

    keyword: Span
    clauses: tuple[Clause, ...]
    condition: Expression | None
    body: Statement
    step: Expression | None
    tests_first: bool


class Switch(Statement):
    value: Expression
    body: Statement


class Case(Statement):
    """`default` has no `value`. Only GNU's `case 1 ... 5` has a `last`."""

    value: Expression | None
    last: Expression | None
    body: Statement


class Label(Statement):
    """The name is at the start of `span`."""

    name: str
    body: Statement


class Goto(Statement):
    target: str | Expression


class Break(Statement):
    pass


class Continue(Statement):
    pass


class Return(Statement):
    value: Expression | None


class Assembly(Statement):
    """It may write its operands and any memory, and jump to its `labels`."""

    operands: tuple[Expression, ...]
    labels: tuple[str, ...]
    outputs: int


class Ghost(Statement):
    """The ghost code that follows has a loop or a call."""


class Assertion(Statement):
    clause: Clause


@dataclass(eq=False, slots=True)
class Contract:
    """The clauses of one declaration, over its own parameters. Their spans count from `owner`."""

    owner: str
    parameters: tuple[Variable, ...]
    clauses: tuple[Clause, ...]


class Function(Node):
    """`prologue` measures the arrays in the parameters' types. `implicit` are a `.loop` file's variables.

    It may call, change or keep the address of what is `obscured`, in ways that the tree does not show.
    A `doubt` says why its body may not mean what it reads.
    """

    routine: Routine
    span: Span
    parameters: tuple[Named, ...]
    prologue: tuple[Statement, ...]
    body: tuple[Statement, ...]
    contract: Contract | None
    implicit: tuple[Named, ...]
    obscured: frozenset[str]
    doubt: str | None
