"""What only ACSL has: its types, variables and labels, and applications of its definitions."""

from __future__ import annotations

from oasis_engine.data.problem import Span
from oasis_engine.frontend.c.limits import MAX_FOLDS
from oasis_engine.frontend.c.syntax import tree
from oasis_engine.frontend.c.syntax.standard import FOLDS, OF_MEMORY
from oasis_engine.frontend.c.types import operators
from oasis_engine.frontend.c.types import tree as typed
from oasis_engine.frontend.c.types.context import Context
from oasis_engine.frontend.c.types.conversions import is_null, value
from oasis_engine.frontend.c.types.ctype import (
    BOOL,
    UNBOUNDED,
    VOID,
    Array,
    Int,
    Pointer,
    Qualified,
    Type,
    Unknown,
)
from oasis_engine.frontend.c.types.entities import Site, Variable

_TYPES: dict[str, Type] = {"integer": UNBOUNDED, "boolean": BOOL, "real": Unknown("a real number")}
_LABELS = ("", "Here", "Pre", "Old", "Post", "LoopEntry", "LoopCurrent", tree.ASSUMED)


def type_of(c: Context, written: tree.Type) -> Type:
    if isinstance(written, tree.Named) and written.name in _TYPES and c.find(written.name) is None:
        return _TYPES[written.name]
    type, qualifiers = c.resolve(written)
    return Pointer(type.element, qualifiers) if isinstance(type, Array) else type


def variables(c: Context, written: tuple[tree.Parameter, ...]) -> tuple[Variable, ...]:
    """They are declared in the innermost block."""
    made = tuple(Variable(each.name or "", type_of(c, each.type), "logic") for each in written)
    for variable in made:
        c.declare(variable.name, variable)
    return made


def declare_label(c: Context, name: str) -> None:
    c.declare(f"label {name}", Qualified(VOID))


def _opaque(span: Span, what: str) -> typed.Expression:
    return typed.Opaque(span, Unknown(what), what)


def _unknown_label(c: Context, *labels: str) -> str | None:
    unknown = (each for each in labels if each not in _LABELS and c.find(f"label {each}") is None)
    return next((f"the label `{each}`, which a run may not have passed" for each in unknown), None)


def at(c: Context, operand: typed.Expression, label: str, span: Span) -> typed.Expression:
    what = _unknown_label(c, label)
    return _opaque(span, what) if what else typed.At(span, operand.type, operand, label)


def quantified(c: Context, node: tree.Binder) -> typed.Expression:
    with c.block():
        bound, body = variables(c, node.variables), value(c, node.body)
    if node.word == "\\lambda":
        return _opaque(node.span, "`\\lambda`")
    return typed.Quantified(node.span, c.machine.int, node.word == "\\forall", bound, body)


def let(c: Context, node: tree.Let) -> typed.Expression:
    given = value(c, node.value)
    with c.block():
        c.declare(node.name, variable := Variable(node.name, given.type, "logic"))
        body = value(c, node.body)
    return typed.Let(node.span, body.type, variable, given, body)


def application(c: Context, node: tree.Application) -> typed.Expression:
    name, span = node.name, node.span
    if name in FOLDS:
        return _fold(c, node)
    given = tuple(value(c, each) for each in node.arguments)
    if name in OF_MEMORY and name not in c.file.logic and len(node.labels) < 2:
        made = typed.Builtin(
            span, Pointer(c.machine.char) if name == "\\base_addr" else UNBOUNDED, name, given
        )
        return at(c, made, node.labels[0], span) if node.labels else made
    if name not in c.file.logic:
        return _opaque(span, f"the logic function `{name}`, which is not defined")
    fits = {each: fit for each in c.file.logic[name] if (fit := _fit(each, given)) is not None}
    best = [each for each, fit in fits.items() if fit == max(fits.values())]
    if len(best) != 1:
        unread = (each.obstacle for each in c.file.logic[name])
        return _opaque(span, next(filter(None, unread), f"`{name}`, of which no one definition fits"))
    [own] = best
    labels = node.labels or ("",)
    if len(labels) != len(own.labels):
        return _opaque(span, f"`{name}`, which takes {len(own.labels)} label{'s' * (len(own.labels) > 1)}")
    what = _unknown_label(c, *labels)
    return _opaque(span, what) if what else typed.Applied(span, own.type, own, labels, given)


def _fit(definition: typed.Definition, arguments: tuple[typed.Expression, ...]) -> int | None:
    """The higher, the closer its parameters' types are to the arguments'."""
    if len(definition.parameters) != len(arguments):
        return None
    total = 0
    for parameter, argument in zip(definition.parameters, arguments, strict=True):
        wanted, given = parameter.type, argument.type
        if isinstance(wanted, Int) and isinstance(given, Int):
            total += (wanted == given) + wanted.includes(given) * (1 if wanted == UNBOUNDED else 2)
        elif isinstance(wanted, Pointer) and isinstance(given, Pointer) and wanted.target == given.target:
            total += 3
        elif not (
            wanted == given
            or isinstance(given, Unknown)
            or (isinstance(wanted, Pointer) and is_null(argument))
        ):
            return None
    return total


def _fold(c: Context, node: tree.Application) -> typed.Expression:
    """As a function of its own, which takes the last value off the range."""
    span, word, (low, high, function) = node.span, node.name, node.arguments
    if not (
        isinstance(function, tree.Binder) and function.word == "\\lambda" and len(function.variables) == 1
    ):
        return _opaque(span, f"this use of `{word}`")
    if c.folds == MAX_FOLDS:
        return _opaque(span, f"`{word}` and its kin, nested past the limit of {MAX_FOLDS}")
    c.folds += 1
    try:
        with c.block():
            [index], part = variables(c, function.variables), value(c, function.body)
    finally:
        c.folds -= 1
    if isinstance(part.type, Unknown):
        return _opaque(span, part.type.reason)
    if not (isinstance(part.type, Int) and isinstance(index.type, Int)):
        return _opaque(span, f"`{word}` over what is no integer")
    named = [each.label for each in typed.walk(part) if isinstance(each, typed.At)]
    named += [label for each in typed.walk(part) if isinstance(each, typed.Applied) for label in each.labels]
    labels, start = tuple(dict.fromkeys(["", *named])), Variable("start", UNBOUNDED, "logic")
    own = typed.Definition(
        word, Site(c.owner, span), 0, labels, (start, index), is_recursive=True, is_fold=True
    )
    first, last = (typed.Bound(span, UNBOUNDED, each) for each in (start, index))
    zero, one = (typed.Constant(span, UNBOUNDED, each) for each in (0, 1))

    def binary(sign: str, left: typed.Expression, right: typed.Expression) -> typed.Expression:
        return operators.binary(c, sign, left, right, span)

    def choice(test: typed.Expression, then: typed.Expression, other: typed.Expression) -> typed.Expression:
        return operators.conditional(c, test, then, other, span)

    rest = typed.Applied(span, UNBOUNDED, own, labels, (first, binary("-", last, one)))
    if word in ("\\min", "\\max"):
        empty: typed.Expression = typed.Applied(span, UNBOUNDED, own, labels, (first, last))
        better = choice(binary("<" if word == "\\min" else ">", part, rest), part, rest)
        step = choice(binary("==", first, last), part, better)
    elif word == "\\product":
        empty, step = one, binary("*", rest, part)
    else:
        empty, step = zero, binary("+", rest, choice(part, one, zero) if word == "\\numof" else part)
    own.body = choice(binary("<", last, first), empty, step)
    return typed.Applied(span, UNBOUNDED, own, labels, (value(c, low), value(c, high)))
