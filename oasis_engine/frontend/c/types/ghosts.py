"""Ghost code. It counts as code only if it plainly leaves the program's own runs alone."""

from __future__ import annotations

from oasis_engine.data.problem import Span
from oasis_engine.frontend.c.syntax import tree
from oasis_engine.frontend.c.types import calls
from oasis_engine.frontend.c.types import tree as typed
from oasis_engine.frontend.c.types.context import Context
from oasis_engine.frontend.c.types.ctype import VOID, Array
from oasis_engine.frontend.c.types.entities import Refusal, Routine, Variable

_UNRULY = typed.Goto, typed.Assembly, typed.Obscure, typed.TupleAssign
_ENCLOSES: dict[type, tuple[type, ...]] = {
    typed.Loop: (typed.Break, typed.Continue),
    typed.Switch: (typed.Break, typed.Case),
}


def statements(c: Context, clause: tree.Clause) -> list[typed.Statement]:
    [code], span = clause.terms, clause.span
    if isinstance(code, tree.Unparsed):
        return _unknown(c, span, "ghost code that cannot be read", list(code.words), [])
    assert isinstance(code, tree.BlockValue)
    declarations = (each for each in code.block.body if isinstance(each, tree.Declaration))
    declared = [declarator.name for each in declarations for declarator in each.declarators]
    if hides := next((name for name in declared if c.find(name)), None):
        raise c.refuse(span, f"the ghost variable `{hides}` has the name of something else")
    was_ghost, c.is_ghost, prelude, depth, switches = (
        c.is_ghost,
        True,
        c.prelude,
        len(c.blocks),
        len(c.switched),
    )
    try:
        made = c.statements(code.block.body)
        if not acts_on_program(*made):
            may_go_on = any(isinstance(node, typed.Loop | typed.Call) for node in typed.walk(*made))
            return [*[typed.Ghost(span)] * may_go_on, *made]
        what = "ghost code that may act on the program"
    except Refusal as refusal:
        del c.blocks[depth:], c.switched[switches:]
        c.logic, c.prelude, what = False, prelude, f"ghost code in which {refusal.text}"
    finally:
        c.is_ghost = was_ghost
    words = sorted(node.name for node in tree.walk(code) if isinstance(node, tree.Name))
    words += ["assert"] * any(isinstance(node, tree.Clause) for node in tree.walk(code))
    return _unknown(c, span, what, words + declared, declared)


def _unknown(
    c: Context, span: Span, what: str, words: list[str], declared: list[str]
) -> list[typed.Statement]:
    """It may change any ghost, and whatever it names."""
    known = (each for names in (c.file.names, *c.blocks) for each in names.values())
    ghosts = [each.name for each in known if isinstance(each, Variable) and each.is_ghost]
    found = calls.unparsed(c, tree.Unparsed(span, (*words, *ghosts)))
    assert isinstance(found, typed.Obscure)
    c.unread.update(words)
    new = [typed.Define(span, each, None) for name in declared if isinstance(each := c.find(name), Variable)]
    return [*new, typed.Evaluate(span, typed.Obscure(span, VOID, what, found.operands, False, found.hides))]


def acts_on_program(*body: typed.Statement, own: tuple[Variable, ...] | None = None) -> bool:
    """A ghost function has its `own` parameters, and may return."""
    for node in typed.walk(*body):
        match node:
            case typed.Assign() | typed.Update() if not _is_ghost(node.target, own or ()):
                return True
            case typed.Call() if not (isinstance(node.callee, Routine) and node.callee.is_ghost):
                return True
            case typed.Assert(kind="assume"):
                return True
        if isinstance(node, _UNRULY) or (isinstance(node, typed.Return) and own is None):
            return True
    return any(map(_leaves, body))


def _is_ghost(place: typed.Expression, own: tuple[Variable, ...]) -> bool:
    match place:
        case typed.Member(record=outer) | typed.Index(base=typed.Expression(type=Array()) as outer):
            return _is_ghost(outer, own)
    return isinstance(place, typed.Named) and (place.variable.is_ghost or place.variable in own)


def _leaves(node: typed.Node, jumps: tuple[type, ...] = (typed.Break, typed.Continue, typed.Case)) -> bool:
    """Whether it has a part of a loop or a switch that lies around it."""
    inner = tuple(each for each in jumps if each not in _ENCLOSES.get(type(node), ()))
    return isinstance(node, jumps) or any(_leaves(part, inner) for part in typed.children(node))
