"""The values of terms, with a third truth value for what cannot be known."""

from __future__ import annotations

import operator
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from typing import Any

from oasis_engine.data.binders import extent
from oasis_engine.data.cells import Cells
from oasis_engine.data.terms import DIVISIONS, Op, Term, Value, function, is_nonlinear, subterms, variables

_MOST_BITS = 20_000
_MOST_COPIED = 4096
_MOST_CASES = 200_000


class Unknown:
    """A value that nothing may rely on. It spreads to all that depends on it."""

    __slots__ = ("cause",)

    def __init__(self, cause: int | str) -> None:
        self.cause = cause

    def _spread(self, _: object) -> Any:
        return self

    __add__ = __radd__ = __mul__ = __rmul__ = __xor__ = _spread
    __le__ = __lt__ = __ge__ = __gt__ = __eq__ = _spread
    __hash__ = object.__hash__

    def __and__(self, other: object) -> Any:
        return False if other is False else self

    def __or__(self, other: object) -> Any:
        return True if other is True else self

    __rand__, __ror__ = __and__, __or__


UNSET = Unknown("a value that is not given")
BY_ZERO = Unknown("a division by zero")
TOO_FAR = Unknown("a shift by more bits than there are")
TOO_LARGE = Unknown("a number too large to compute")
BOUNDLESS = Unknown("a quantifier with too many cases to go through")
UNDEFINED = Unknown("a value that the logic function's definition does not give")


def _choose(condition: Any, then: Any, otherwise: Any) -> Any:
    if condition.__class__ is not Unknown:
        return then if condition else otherwise
    return then if (then == otherwise) is True else condition


def _product(*factors: Any) -> Any:
    result: Any = 1
    for factor in factors:
        result = result * factor
    return TOO_LARGE if result.__class__ is int and result.bit_length() > _MOST_BITS else result


def _dividing(divide: Callable[[int, int], int]) -> Callable[[Any, Any], Any]:
    def apply(left: Any, right: Any) -> Any:
        if left.__class__ is Unknown or right.__class__ is Unknown:
            return left + right
        return divide(left, right) if right else BY_ZERO

    return apply


def _folding(combine: Callable[[Any, Any], Any]) -> Callable[..., Any]:
    def apply(result: Any, *rest: Any) -> Any:
        for value in rest:
            result = combine(result, value)
        return result

    return apply


def _strict(apply: Callable[..., Any]) -> Callable[..., Any]:
    def known(*values: Any) -> Any:
        for value in values:
            if value.__class__ is Unknown:
                return value
        return apply(*values)

    return known


def _select(cells: Any, index: Any) -> Any:
    return index if index.__class__ is Unknown else cells.at(index) if cells.__class__ is Cells else cells


def _as_cells(cells: Any) -> Cells:
    return cells if isinstance(cells, Cells) else Cells.filled(cells)


def _store(cells: Any, index: Any, value: Any) -> Any:
    return index if index.__class__ is Unknown else _as_cells(cells).stored(index, value)


def _splice(cells: Any, low: Any, high: Any, source: Any, shift: Any) -> Any:
    if (bounds := low + high + shift).__class__ is Unknown:
        return bounds
    base, source = _as_cells(cells), _as_cells(source)
    if high - low > _MOST_COPIED:
        return Cells(lambda index: source.at(index + shift) if low <= index < high else base.at(index), {})
    return base.with_all({index: source.at(index + shift) for index in range(low, high)})


def _first_zero(cells: Any, start: int) -> Any:
    found = _as_cells(cells).first_zero(start)
    return TOO_LARGE if found is None else found


_MEANING: dict[Op, Callable[..., Any]] = {
    Op.ADD: _folding(operator.add),
    Op.MUL: _product,
    Op.ITE: _choose,
    Op.EQ: operator.eq,
    Op.LE: operator.le,
    Op.LT: operator.lt,
    Op.NOT: lambda value: value ^ True,
    Op.AND: _folding(operator.and_),
    Op.OR: _folding(operator.or_),
    Op.BIT_AND: _strict(operator.and_),
    Op.SHIFT_LEFT: _strict(lambda value, count: _product(value, 1 << count) if 0 <= count < 64 else TOO_FAR),
    Op.SHIFT_RIGHT: _strict(lambda value, count: value >> count if 0 <= count < 64 else TOO_FAR),
    Op.SELECT: _select,
    Op.FIRST_ZERO: _strict(_first_zero),
    Op.STORE: _store,
    Op.FILL: Cells.filled,
    Op.SPLICE: _splice,
    Op.APPLY: lambda function, *arguments: function(*arguments),
    **{op: _dividing(divide) for op, divide in DIVISIONS.items()},
}
_INFIX = {Op.ADD: "+", Op.MUL: "*", Op.EQ: "==", Op.LE: "<=", Op.LT: "<", Op.AND: "&", Op.OR: "|"}


def evaluate_all(roots: Sequence[Term], valuation: Mapping[Term, Value]) -> list[Value | None]:
    """Each term's value, or None if it depends on a missing variable or a division by zero.

    Boolean variables must be given as `bool`s.
    """
    if any(root.is_logical for root in roots):
        names = [name for name in variables(*roots) if name in valuation]
        found = compiled(names, roots)(*map(valuation.__getitem__, names))
        return [None if value.__class__ is Unknown else value for value in found]
    values: dict[Term, Any] = {}
    for term in subterms(*roots):
        if term.args:
            values[term] = _MEANING[term.op](*[values[arg] for arg in term.args])
        else:
            values[term] = valuation.get(term, UNSET) if term.op is Op.VAR else term.value
    return [None if values[root].__class__ is Unknown else values[root] for root in roots]


def evaluate(term: Term, valuation: Mapping[Term, Value]) -> Value | None:
    return evaluate_all((term,), valuation)[0]


def columns(root: Term, known: dict[Term, list[Any]], length: int) -> None:
    """Add to `known` the values of the term and its parts in so many rows. Some may be `Unknown`."""
    given = frozenset(name for name in root.free if name in known)
    for term in subterms(root, skip=known):
        if not term.free <= given:
            continue
        if term.op is Op.FORALL:
            parts, truth = _quantifier(term)
            known[term] = list(map(truth, *map(known.__getitem__, parts))) if parts else [truth()] * length
        elif term.args:
            meaning = operator.add if term.op is Op.ADD and len(term.args) == 2 else _MEANING[term.op]
            known[term] = list(map(meaning, *map(known.__getitem__, term.args)))
        else:
            known[term] = [_of_leaf(term)] * length


def _of_leaf(term: Term) -> Any:
    return UNSET if term.op is Op.VAR else _function(term) if term.op is Op.FUNCTION else term.value


def compiled(parameters: Sequence[Term], results: Sequence[Term]) -> Callable[..., tuple[Any, ...]]:
    """A fast function from the parameters' values, any of them `Unknown`, to the results'.

    Test a Boolean result with `is True`. The generated code holds no name or number from a file.
    """
    names = {term: f"p{i}" for i, term in enumerate(parameters)}
    scope: dict[str, Any] = {op.name: meaning for op, meaning in _MEANING.items()}
    lines = [f"def run({', '.join(f'p{i}' for i in range(len(parameters)))}):"]
    given = frozenset(parameters)
    for i, term in enumerate(subterms(*results, skip=names)):
        if term.free and not term.free <= given:
            continue
        name = names[term] = f"t{i}"
        if term.op is Op.FORALL:
            parts, scope[f"q{i}"] = _quantifier(term)
            lines.append(f" {name} = q{i}({', '.join(names[part] for part in parts)})")
            continue
        args = [names[arg] for arg in term.args]
        if not args:
            scope[name] = _of_leaf(term)
        elif term.op is Op.NOT:
            lines.append(f" {name} = {args[0]} ^ True")
        elif term.op is Op.ITE:
            test, then, otherwise = args
            unsure = f"ITE({test}, {then}, {otherwise})"
            lines.append(
                f" {name} = {then} if {test} is True else {otherwise} if {test} is False else {unsure}"
            )
        elif term.op in _INFIX and len(args) < 50 and not is_nonlinear(term):
            lines.append(f" {name} = {_INFIX[term.op].join(args)}")
        else:
            lines.append(f" {name} = {term.op.name}({', '.join(args)})")
    lines.append(f" return ({''.join(names[result] + ',' for result in results)})")
    exec("\n".join(lines), scope)
    run: Callable[..., tuple[Any, ...]] = scope.pop("run")
    return run


@lru_cache(maxsize=1024)
def _quantifier(root: Term) -> tuple[list[Term], Callable[..., Any]]:
    """The parts that do not depend on its variable, and a function from their values to its truth."""
    (name, body), (lows, ends) = root.args, extent(root)

    def is_outer(term: Term) -> bool:
        return term.free <= root.free

    inside = [term for term in subterms(body) if not is_outer(term)]
    parts = [arg for term in inside for arg in term.args if is_outer(arg) and arg.op is not Op.CONST]
    parts = list(dict.fromkeys([*parts, *variables(root), *sorted(root.free, key=lambda each: each.name)]))
    limits, holds = compiled(parts, [*lows, *ends]), compiled([name, *parts], [body])

    def truth(*values: Any) -> Any:
        found = limits(*values)
        if doubts := [value for value in found if value.__class__ is Unknown]:
            return doubts[0]
        if not (lows and ends):
            return BOUNDLESS
        low, end = max(found[: len(lows)]), min(found[len(lows) :])
        result: Any = True if end - low <= _MOST_CASES else BOUNDLESS
        for index in range(low, min(end, low + _MOST_CASES)):
            if (result := result & holds(index, *values)[0]) is False:
                break
        return result

    return parts, truth


@lru_cache(maxsize=256)
def _function(root: Term) -> Callable[..., Any]:
    """A call whose value is not known yet is an `Unknown`. If the result depends on it, it goes first."""
    if not root.definition:
        return lambda *_: UNDEFINED
    *parameters, body = root.definition
    step = compiled([function(root.name, root.sort), *parameters], [body])

    def value(*arguments: Any) -> Any:
        known: dict[tuple[Any, ...], Any] = {}
        stack, wanted = [arguments], dict[int, tuple[Unknown, tuple[Any, ...]]]()

        def recall(*own: Any) -> Any:
            if doubts := [each for each in own if each.__class__ is Unknown]:
                return doubts[0]
            if own not in known:
                later = Unknown(TOO_LARGE.cause)
                wanted[id(later)] = later, own
                return later
            return known[own]

        if doubts := [each for each in arguments if each.__class__ is Unknown]:
            return doubts[0]
        while stack and len(known) < _MOST_CASES // 10:
            known[stack[-1]] = UNDEFINED
            wanted.clear()
            if id(result := step(recall, *stack[-1])[0]) in wanted:
                stack.append(wanted[id(result)][1])
            else:
                known[stack.pop()] = result
        return TOO_LARGE if stack else known[arguments]

    return value
