"""How far an expression may go, in terms of the state in which its function begins.

It goes by syntax alone, and may be wrong. The variables of its terms are named by their ACSL.
"""

from __future__ import annotations

from collections import defaultdict
from itertools import islice, product
from typing import NamedTuple

from oasis_engine.data import terms as t
from oasis_engine.data.polynomial import polynomial
from oasis_engine.data.terms import ZERO, Op, Term
from oasis_engine.frontend.c.flow.arithmetic import ON_TERMS
from oasis_engine.frontend.c.types import tree as typed
from oasis_engine.frontend.c.types.ctype import Int, Pointer, Type
from oasis_engine.frontend.c.types.entities import Routine, Variable

_MOST, _DEEPEST = 4, 4


class Origin(NamedTuple):
    """A pointer that the caller gives, to a `target`. With no `offset`, it has moved by any amount."""

    text: str
    target: Type
    offset: Term | None = ZERO


class Estimates:
    """`grounds` has, for the text of a name, the clauses without which it has no value.

    `results` are the names that stand for what undefined functions return.
    """

    def __init__(self, function: typed.Function) -> None:
        self.grounds: dict[str, tuple[str, ...]] = defaultdict(tuple)
        self.parameters = [each.variable for each in function.parameters if each.variable.name]
        self._is_main = function.routine.name == "main"
        self._assigned: dict[Variable, list[typed.Expression]] = defaultdict(list)
        self._stepped: set[Variable] = set()
        self._unknowns: dict[Term, Variable] = {}
        self.limits: dict[Term, list[Term]] = defaultdict(list)
        self.results: dict[Term, str] = {}
        self._extremal: dict[tuple[Term, bool, int], list[Term]] = {}
        nodes = list(typed.walk(*function.body))
        for node in nodes:
            match node:
                case typed.Define(variable=variable, initializer=typed.Expression() as value):
                    self._assigned[variable].append(value)
                case typed.Assign(target=typed.Named(variable=variable)):
                    self._assigned[variable].append(node.value)
                case typed.Update(target=typed.Named(variable=variable)):
                    self._stepped.add(variable)
        for node in nodes:
            if isinstance(node, typed.Binary) and node.operator in ("<", "<=", ">", ">=", "!=", "=="):
                self._note_limits(node)

    def _note_limits(self, node: typed.Binary) -> None:
        left, right = self.term(node.left), self.term(node.right)
        gap = t.sub(left, right) if left and right else ZERO
        for factors, sign in polynomial(gap).items():
            if len(factors) == 1 and abs(sign) == 1 and self._varies(factors[0]):
                boundary = t.sub(factors[0], t.mul(t.num(sign), gap))
                is_reached = node.operator in (("<=", ">") if sign > 0 else (">=", "<"))
                limit = tidy(boundary if is_reached else t.sub(boundary, t.ONE))
                self.limits[factors[0]] += [limit] * (limit.op is not Op.CONST or limit.value > 0)

    def _varies(self, name: Term) -> bool:
        variable = self._unknowns.get(name)
        return variable is not None and (variable in self._stepped or len(self._assigned[variable]) > 1)

    def moves(self, term: Term) -> bool:
        return any(map(self._varies, t.variables(term)))

    def is_stepped(self, parameter: str) -> bool:
        return any(each.name == parameter and each in self._stepped for each in self.parameters)

    def _is_given(self, variable: Variable) -> bool:
        is_global = variable.storage == "global" and all(p.name != variable.name for p in self.parameters)
        return not self._is_main and (is_global or variable in self.parameters)

    def term(self, node: typed.Expression) -> Term | None:
        """With an unknown for each variable that is assigned."""
        match node:
            case typed.Constant():
                return t.num(node.value)
            case typed.Convert():
                return self.term(node.operand)
            case typed.Binary() if node.operator in ("+", "-", "*"):
                left, right = self.term(node.left), self.term(node.right)
                return left and right and ON_TERMS[node.operator](left, right)
            case typed.Update(operator="+" | "-") if isinstance(node.type, Int):
                old, step = self._value(node.target), ZERO if node.postfix else self.term(node.operand)
                return old and step and ON_TERMS[node.operator](old, step)
            case typed.Load() if isinstance(node.type, Int):
                return self._value(node.place)
            case typed.Call(callee=Routine(name="strlen"), arguments=[text]):
                return (origin := self.origin(text)) and self.length(origin.text)
            case typed.Call(callee=Routine(defined=False, library=False) as callee, type=Int()):
                self.results[result := t.var(f"{callee.name}()")] = callee.name
                return result
        return None

    def length(self, string: str) -> Term:
        self.grounds[f"strlen({string})"] = (*self.grounds[string], f"valid_read_string({string})")
        return t.var(f"strlen({string})")

    def _value(self, place: typed.Expression) -> Term | None:
        if isinstance(place, typed.Named) and any(
            place.variable in s for s in (self._stepped, self._assigned)
        ):
            numbers = {variable: name for name, variable in self._unknowns.items()}
            name = numbers.get(place.variable) or t.var(f"|{len(numbers)}|")
            self._unknowns[name] = place.variable
            return name
        return t.var(text) if (text := self._place(place)) else None

    def _place(self, node: typed.Expression, depth: int = 0) -> str | None:
        match node:
            case typed.Named() if self._is_given(node.variable):
                return node.variable.name
            case typed.Member(record=typed.Dereference(pointer=pointer)) | typed.Dereference(pointer=pointer):
                origin = self.origin(pointer, depth + 1)
                if not origin or origin.offset is not ZERO or Pointer(origin.target) != _plain(pointer.type):
                    return None
                base = origin.text
                text = f"{operand(base)}->{node.name}" if isinstance(node, typed.Member) else f"*{base}"
                self.grounds[text] = (*self.grounds[base], f"\\valid_read({base})")
                return text
            case typed.Member() if record := self._place(node.record, depth):
                self.grounds[f"{record}.{node.name}"] = self.grounds[record]
                return f"{record}.{node.name}"
        return None

    def origin(self, node: typed.Expression, depth: int = 0) -> Origin | None:
        """Its offset counts elements of the type that the expression points to."""
        match node:
            case _ if depth > _DEEPEST or not isinstance(node.type, Pointer):
                return None
            case typed.Convert():
                return self.origin(node.operand, depth)
            case typed.Binary(operator="+" | "-"):
                return self.moved(node.left, node.right, node.operator, depth)
            case typed.Address(place=typed.Index() as cell) if isinstance(cell.base.type, Pointer):
                return self.moved(cell.base, cell.index, "+", depth)
            case typed.Address(place=typed.Member(record=typed.Dereference(pointer=pointer))):
                return self.origin(pointer, depth)
            case typed.Load(place=place) | typed.Update(target=place):
                variable = place.variable if isinstance(place, typed.Named) else None
                values = self._assigned.get(variable, []) if variable else []
                text = self._place(place, depth)
                found = [Origin(text, node.type.target)] if text else []
                found += filter(None, (self.origin(value, depth + 1) for value in values[:_MOST]))
                is_moved = variable in self._stepped or len(values) + bool(text) > 1
                return (found[0]._replace(offset=None) if is_moved else found[0]) if found else None
        return None

    def moved(
        self, pointer: typed.Expression, count: typed.Expression, sign: str, depth: int = 0
    ) -> Origin | None:
        origin, distance = self.origin(pointer, depth), self.term(count)
        return origin and origin._replace(
            offset=origin.offset and distance and ON_TERMS[sign](origin.offset, distance)
        )

    def extremes(self, term: Term, first: bool = False, depth: int = 0) -> list[Term]:
        """What it may be at its greatest, or else what it is at `first`."""
        unknowns = [name for name in t.variables(term) if name in self._unknowns]
        if unknowns and depth > _DEEPEST:
            return []
        for name in (name for name in unknowns if (name, first, depth) not in self._extremal):
            self._extremal[name, first, depth] = self._extremes(name, first, depth + 1)
        choices = product(*(self._extremal[name, first, depth] for name in unknowns))
        values = (t.substitute(term, dict(zip(unknowns, each, strict=True))) for each in choices)
        return list(dict.fromkeys(map(tidy, islice(values, _MOST))))

    def _extremes(self, name: Term, first: bool, depth: int) -> list[Term]:
        variable = self._unknowns[name]
        starts = [t.var(variable.name)] * self._is_given(variable)
        starts += filter(None, map(self.term, self._assigned.get(variable, ())[:_MOST]))
        limits = [] if first else self.limits.get(name, [])[:_MOST]
        counts_up = not first and (limits or variable in self._stepped)
        seeds = [*limits, *(each for each in starts if not (counts_up and each.op is Op.CONST))]
        usable = (seed for seed in seeds if name not in t.variables(seed))
        return [value for seed in usable for value in self.extremes(seed, first, depth)]


def _plain(type: Type) -> Type:
    return Pointer(type.target) if isinstance(type, Pointer) else type


def tidy(term: Term) -> Term:
    return t.add(*(t.mul(t.num(c), *factors) for factors, c in polynomial(term).items()))


def operand(text: str) -> str:
    return f"({text})" if " " in text or text.startswith(("*", "-")) else text
