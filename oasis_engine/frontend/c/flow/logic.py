"""ACSL terms and predicates. Their integers are mathematical, and they have no effects."""

from __future__ import annotations

from collections.abc import Mapping

from oasis_engine.data import terms as t
from oasis_engine.data.problem import Span
from oasis_engine.data.terms import Sort, Term
from oasis_engine.frontend.c.flow import graph as flow
from oasis_engine.frontend.c.flow import memory, moments, places, pointers
from oasis_engine.frontend.c.flow.abstraction import Function, Lane, Source
from oasis_engine.frontend.c.flow.arithmetic import COMPARISONS
from oasis_engine.frontend.c.flow.builder import Builder
from oasis_engine.frontend.c.flow.mentions import root
from oasis_engine.frontend.c.flow.operations import MOST_INLINED, Unmodelled, described, operation
from oasis_engine.frontend.c.flow.values import Moment, Place, as_number, as_truth
from oasis_engine.frontend.c.limits import MAX_QUANTIFIED, TOO_QUANTIFIED
from oasis_engine.frontend.c.types import tree as typed
from oasis_engine.frontend.c.types.conversions import is_null
from oasis_engine.frontend.c.types.ctype import Array, Int, Pointer
from oasis_engine.frontend.c.types.entities import Variable

HERE = Moment()


def formula(b: Builder, node: typed.Expression, moment: Moment = HERE) -> Term:
    try:
        return as_truth(term(b, node, moment))
    except Unmodelled as unmodelled:
        return b.approximate_truth(unmodelled.construct, node.span)


def term(b: Builder, node: typed.Expression, moment: Moment) -> Term:
    match node:
        case typed.Load(place=typed.Named() as named) if places.whole(b, named.variable).slot:
            return moments.value(b, named, moment)
        case typed.Load() if isinstance(node.type, Int | Pointer):
            return _load(b, node.place, moment)
        case typed.Address():
            return address(b, node.place, moment)
        case typed.Builtin():
            return b.builtin(node, moment)
        case typed.Convert(type=Pointer(), operand=operand) if isinstance(operand.type, Pointer) or is_null(
            operand
        ):
            return term(b, operand, moment)
        case typed.Binary() if isinstance(node.left.type, Pointer) or isinstance(node.right.type, Pointer):
            return _of_pointers(b, node, moment)
        case typed.Logical(operator="&&") if moment.promised is node:
            return t.and_(
                *(formula(b, side, moment.promising(node, side)) for side in (node.left, node.right))
            )
        case typed.Result():
            if moment.name != "exit":
                raise b.refuse(node.span, "`\\result` is only allowed in an `ensures`")
            if moment.result is None or not isinstance(node.type, Int | Pointer):
                raise Unmodelled("a result that is no integer or pointer")
            return moment.result
        case typed.At():
            return term(b, node.operand, moments.at(b, node.label, moment).promising(node, node.operand))
        case typed.Bound():
            return moment.bound[node.variable]
        case typed.Let():
            inner = moment.binding(node.variable, term(b, node.value, moment))
            return term(b, node.body, inner.promising(node, node.body))
        case typed.Quantified():
            return _quantified(b, node, moment)
        case typed.LengthOf():
            return pointers.length_of(b, node.length, node.span)
        case typed.Applied():
            return _applied(b, node, moment)
    return operation(node, lambda part: term(b, part, moment), lambda part: formula(b, part, moment))


def _quantified(b: Builder, node: typed.Quantified, moment: Moment) -> Term:
    names = {each: b.bound(each.name) for each in node.variables}
    types = tuple((name, each.type) for each, name in names.items() if isinstance(each.type, Int))
    if len(types) < len(names):
        raise Unmodelled("a quantifier over what is no integer")
    if b.quantified + len(names) > MAX_QUANTIFIED:
        raise Unmodelled(TOO_QUANTIFIED)
    b.emit(flow.Bind())
    b.quantified += len(names)
    body = formula(b, node.body, moment._replace(bound={**moment.bound, **names}))
    b.quantified -= len(names)
    holds, sign = b.temporary(sort=Sort.BOOL), as_truth if node.is_universal else t.not_
    b.emit(flow.Quantify(holds, types, sign(body), b.site(node.span)))
    return sign(holds)


def _applied(b: Builder, node: typed.Applied, moment: Moment) -> Term:
    own = node.definition
    b.applications += 1
    if own.obstacle or b.applications > MOST_INLINED:
        raise Unmodelled(own.obstacle or f"`{own.name}`, which grows too large when it is written out")
    given = dict(zip(own.parameters, (term(b, each, moment) for each in node.arguments), strict=True))
    labels = dict(zip(own.labels, (moments.at(b, each, moment) for each in node.labels), strict=True))
    first = labels[own.labels[0]]
    with b.pinned(node.span):
        if own.body and own.is_inlined:
            inner = first._replace(bound=given, labels={"Here": first, **labels})
            return term(b, own.body, inner._replace(promised=own.body if moment.promised is node else None))
        function = b.theory.function(own)
        b.applied[function] = None
        b.graph.signatures |= dict.fromkeys(each.signature() for each in (function, *function.others))
        return function.applied(_arguments(b, function, {**moment.bound, **given}, labels, node.span))


def _arguments(
    b: Builder, function: Function, bound: Mapping[Variable, Term], labels: Mapping[str, Moment], span: Span
) -> list[Term]:
    def read(source: Source) -> Term:
        return (
            bound[source.variable]
            if source.label is None
            else term(b, source.node(span), labels[source.label])
        )

    found: list[Term] = []
    starts: dict[Source, Term] = {}
    for key in function.inputs:
        if isinstance(key, Lane):
            cells, start = _view(b, read(key.source), key, moments.label_of(b, labels[key.label]), span)
            starts.setdefault(key.source, start)
            found.append(cells)
        else:
            found.append(starts.get(key) or as_number(read(key)))
    return found


def _view(b: Builder, pointer: Term, lane: Lane, at: object, span: Span) -> tuple[Term, Term]:
    """An array, and the index in it of the cell that the pointer points to."""
    type, size = lane.source.element, b.file.machine.size_of(lane.source.element)
    if not isinstance(size, int):
        raise Unmodelled("a pointer to a type of unknown size")
    # A step that is no constant makes the object an array.
    b.emit(flow.Set(nowhere := b.temporary(), t.ZERO))
    pointer = pointers.advance(b, pointer, nowhere, type, span)
    for field in lane.fields:
        pointer, type = pointers.enter(b, pointer, type, field, span), field.type
    cells, start = b.temporary(sort=Sort.ARRAY), b.temporary()
    b.emit(memory.View(start, pointer, lane.type, b.site(span), at, cells=cells, stride=size))
    return cells, start


def address(b: Builder, node: typed.Expression, moment: Moment) -> Term:
    match node:
        case typed.Named() if not node.variable.aliased:
            return pointers.locate(b, b.slot_of(node.variable))
        case typed.Dereference() if isinstance(node.pointer.type, Pointer):
            return term(b, node.pointer, moment)
        case typed.Member() if node.field:
            return pointers.enter(b, address(b, node.record, moment), node.record.type, node.field, node.span)
        case typed.Index() if isinstance(node.base.type, Array | Pointer):
            start = (address if isinstance(node.base.type, Array) else term)(b, node.base, moment)
            return pointers.advance(b, start, as_number(term(b, node.index, moment)), node.type, node.span)
    raise Unmodelled(described(node))


def _load(b: Builder, node: typed.Place, moment: Moment) -> Term:
    variable = root(node)
    if (hidden := variable and b.slot_of(variable).hidden) or node.qualifiers.volatile:
        raise Unmodelled(hidden or "a read of volatile memory")
    if variable and variable.storage == "local" and moment.name in ("entry", "exit"):
        raise Unmodelled(f"the value that `{variable.name}` had at the start")
    place = Place(node.type, pointer=address(b, node, moment))
    if isinstance(node, typed.Member) and node.field and node.field.width:
        place = place._replace(narrow=places.narrowed(node.field))
    return b.held(places.load(b, place, node.span, moments.label_of(b, moment)), node.type, node.span)


def _of_pointers(b: Builder, node: typed.Binary, moment: Moment) -> Term:
    sign, span, sides = node.operator, node.span, (node.left, node.right)
    pointer, other = sides if isinstance(node.left.type, Pointer) else sides[::-1]
    assert isinstance(pointer.type, Pointer)
    if isinstance(node.type, Pointer):
        count = as_number(term(b, other, moment))
        start = term(b, pointer, moment)
        return pointers.advance(b, start, t.neg(count) if sign == "-" else count, pointer.type.target, span)
    if isinstance(other.type, Pointer) or is_null(other):
        bases = [side for side in sides if isinstance(side, typed.Builtin) and side.name == "\\base_addr"]
        if sign in ("==", "!=") and len(bases) == 2:
            same = typed.Builtin(span, node.type, "\\base_addr", tuple(s.operands[0] for s in bases))
            apart = b.builtin(
                same, moment._replace(promised=same if moment.promised is node and sign == "!=" else None)
            )
            return apart if sign == "!=" else t.not_(apart)
        left, right = (term(b, side, moment) for side in sides)
        if sign in COMPARISONS:
            return pointers.compare(b, sign, left, right, span)
        if sign == "-" and (gap := pointers.difference(b, left, right, pointer.type.target, span)):
            return gap
    raise Unmodelled("this arithmetic on a pointer")
