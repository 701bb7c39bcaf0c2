"""Formulas in SMT-LIB syntax, as SyGuS has them."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import count

from oasis_engine.data.problem import Variable
from oasis_engine.data.terms import BUILD, ZERO, Op, Sort, Term, div, ite, le, mod, neg, subterms
from oasis_engine.frontend.notation.layout import joined, reads_backwards, render, signed
from oasis_engine.frontend.numerals import show_integer

_SIMPLE = re.compile(r"(?!-[0-9])[A-Za-z~!@$%^&*_+=<>.?/-][A-Za-z0-9~!@$%^&*_+=<>.?/-]*")
_RESERVED = re.compile(
    r"[_!]|as|let|exists|forall|match|par|BINARY|DECIMAL|HEXADECIMAL|NUMERAL|STRING|assert|assume|constraint"
    r"|echo|exit|include|pop|push|reset|simplify|inv-constraint|reset-assertions|synth-(fun|inv)"
    r"|check-(sat|sat-assuming|synth)|set-(feature|info|logic|option)"
    r"|get-(assertions|info|model|option|proof|value)"
    r"|declare-(const|datatypes?|fun|primed-var|sort|var)|define-(const|fun|fun-rec|funs-rec|sort)"
)
_PREDEFINED = re.compile(
    r"true|false|not|and|or|xor|=>|implies|iff|ite|distinct|[-+*/=]|[<>]=?|div|mod|rem|abs|to_real|to_int|is_int"
    r"|Int|Bool|Real|Array|const|select|store|concat|exp|sqrt|lambda"
)
_WORTH_A_LINE = 20
_DEEPEST_BREAK = 3
_WORTH_A_NAME = 12
"""A repeated subterm of fewer symbols reads better written out."""
_CONVERSE = {Op.LE: ">=", Op.LT: ">", Op.EQ: "="}


class SygusNotation:
    def show(self, term: Term) -> str:
        return show_smt(term)

    def compiled(self, texts: Sequence[str], given: str, scope: Sequence[Variable]) -> list[str]:
        return list(texts)

    def read(self, text: str, scope: tuple[Term, ...]) -> Term:
        from oasis_engine.frontend.sygus.formulas import Formulas
        from oasis_engine.frontend.sygus.parse import parse
        from oasis_engine.frontend.sygus.tree import DefineFun, Refusal, symbol_text

        try:
            match parse(f"(define-fun formula () Bool {text}\n)"):
                case [DefineFun(body=body)]:
                    return Formulas().term(body, {symbol_text(term.name): term for term in scope})
        except Refusal as refusal:
            raise ValueError(refusal.message.text) from None
        raise ValueError("expected one formula")


def symbol(name: str) -> str:
    if _SIMPLE.fullmatch(name) and not _RESERVED.fullmatch(name):
        return name
    if "|" in name:
        raise ValueError(f"no SMT-LIB symbol spells {name!r}")
    return f"|{name}|"


def is_free(name: str) -> bool:
    """Can a variable have this name, unquoted, in any solver?"""
    return bool(_SIMPLE.fullmatch(name)) and not (_RESERVED.fullmatch(name) or _PREDEFINED.fullmatch(name))


def parameter_list(parameters: Iterable[Term]) -> str:
    return f"({' '.join(f'({symbol(term.name)} {term.sort})' for term in parameters)})"


def define_fun(name: str, parameters: Iterable[Term], body: str) -> str:
    return f"(define-fun {symbol(name)} {parameter_list(parameters)} Bool {body})"


def show_smt(root: Term, indent: int | None = None) -> str:
    """Large subterms that occur more than once are bound by `let`, so the text is linear in the term.

    If the text starts at column `indent`, long conjunctions and disjunctions get a line for each part.
    """
    root = _euclidean(root)
    names: dict[Term, str] = {}

    def write(term: Term) -> str:
        return render(term, lambda part: [names[part]] if part in names else _layout(part, names))

    def block(term: Term, column: int, depth: int) -> str:
        text = write(term)
        if term.op not in (Op.AND, Op.OR) or text.count(" ") < _WORTH_A_LINE or depth == _DEEPEST_BREAK:
            return text
        column += len(term.op) + 2
        parts = (block(arg, column, depth + 1) for arg in term.args)
        return f"({term.op} " + ("\n" + " " * column).join(parts) + ")"

    gap = " " if indent is None else "\n" + " " * indent
    taken = {term.name for term in subterms(root)}
    fresh = (name for i in count(1) if (name := f"t{i}") not in taken)
    lets = []
    for level in _shared(root):
        bindings = []
        for term in level:
            text = write(term)
            names[term] = next(fresh)
            bindings.append(f"({names[term]} {text})")
        lets.append(f"(let ({(gap if indent is None else gap + ' ' * 6).join(bindings)}){gap}")
    return "".join(lets) + (write(root) if indent is None else block(root, indent, 0)) + ")" * len(lets)


def _euclidean(root: Term) -> Term:
    """SMT-LIB has no truncating division."""
    image: dict[Term, Term] = {}
    for term in subterms(root):
        args = tuple([image[arg] for arg in term.args])
        if term.op in (Op.QUOT, Op.REM):
            euclid, (left, right) = div if term.op is Op.QUOT else mod, args
            image[term] = ite(le(ZERO, left), euclid(left, right), neg(euclid(neg(left), right)))
        else:
            image[term] = term if args == term.args else BUILD[term.op](*args)
    return image[root]


def _shared(root: Term) -> list[list[Term]]:
    """The subterms to name, in groups that read only earlier groups."""
    terms = subterms(root)
    uses = Counter(arg for term in terms for arg in term.args)
    sizes: dict[Term, int] = {}
    depths: dict[Term, int] = {}
    levels: dict[int, list[Term]] = {}
    for term in terms:
        sizes[term] = 1 + sum([sizes[arg] for arg in term.args])
        depths[term] = max([depths[arg] for arg in term.args], default=0)
        if uses[term] > 1 and sizes[term] >= _WORTH_A_NAME:
            levels.setdefault(depths[term], []).append(term)
            sizes[term] = 1
            depths[term] += 1
    return [levels[depth] for depth in sorted(levels)]


def _layout(term: Term, names: Mapping[Term, str]) -> Sequence[Term | str]:
    op, args = term.op, term.args
    if op is Op.VAR:
        return [symbol(term.name)]
    if term.sort is Sort.BOOL and op is Op.CONST:
        return ["true" if term.value else "false"]
    if op is Op.CONST:
        return [show_integer(term.value)] if term.value >= 0 else _call("-", neg(term))
    if op is Op.FILL:
        return _call(f"(as const {Sort.ARRAY})", *args)
    if op is Op.ADD:
        summands = [(False, arg) if arg in names else signed(arg) for arg in args]
        added = [part for minus, part in summands if not minus]
        if 0 < len(added) < len(args):
            first = _call("+", *added) if len(added) > 1 else added
            return ["(- ", *first, " ", *joined(" ", (part for minus, part in summands if minus)), ")"]
    if op is Op.MUL and args[0].op is Op.CONST and args[0].value == -1:
        return _call("-", neg(term))
    if op in _CONVERSE and reads_backwards(term):
        return _call(_CONVERSE[op], *reversed(args))
    if op is Op.OR and len(args) == 2 and args[0].op is Op.NOT and args[0] not in names:
        return _call("=>", args[0].args[0], args[1])
    return _call(op.value, *args)


def _call(head: str, *args: Term) -> list[Term | str]:
    return [f"({head} ", *joined(" ", args), ")"]
