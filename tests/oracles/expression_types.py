"""Each expression has clang's type, before and after its implicit conversions, or an unknown one."""

from collections import ChainMap

from oasis_engine.frontend.c.types import ctype
from oasis_engine.frontend.c.types import tree as typed
from oasis_engine.frontend.c.types.conventions import FAILURES

from .reading import Tally, callee, parts, span_of, written
from .spelling import Spelled, agree, spelled

_NOT_WRITTEN = ("InitListExpr", "ImplicitValueInitExpr", "OpaqueValueExpr", "DesignatedInitUpdateExpr")
_CONVERTING = ("CStyleCastExpr", "ArraySubscriptExpr", "Association", "ChooseExpr", "EnumConstantDecl")
_NO_TREE = ctype.Unknown("(it is not in the typed tree)")


def compare(reading):
    made, converted, tally = reading.expressions, conversions(reading), Tally()
    for node, outer, typedefs in _expressions(reading.ast, ChainMap()):
        ours, own = made.get(span := span_of(node)), spelled(node["type"], typedefs)
        if ours is None:
            tally.unknown[_NO_TREE.reason] += 1
            continue
        # A function's name is its address at once.
        own = Spelled("*", own) if own.kind == "(" and isinstance(ours.type, ctype.Pointer) else own
        pairs = [(ours.type, own, node)]
        if outer and converted[ours]:
            last, theirs = converted[ours].type, spelled(outer["type"], typedefs)
            pairs += [(last, theirs, outer)] if _matters(last, theirs) else []
        answers = [agree(type, theirs) for type, theirs, _ in pairs]
        if False in answers:
            type, _, theirs = pairs[answers.index(False)]
            said = f"{theirs['type']['qualType']}, not {getattr(type, 'name', type)}"
            tally.disagreements.append(f"{reading.quote(span)} {'becomes' if answers[0] else 'is'} {said}")
        elif unknown := [answer for answer in answers if answer is not True]:
            tally.unknown[unknown[0].reason] += 1
        else:
            tally.agreed += 1
    return tally


def _matters(ours, theirs):
    """A pointer keeps its value. So does a promotion, and the type of the result shows a missing one."""
    is_promotion = isinstance(ours, ctype.Int) and ours.rank < 3 and theirs.kind == "int"
    return not is_promotion and theirs.kind not in ("*", "[", "(")


def conversions(reading):
    """For each node, the last of the implicit conversions over it, or None if they are not known."""
    found, functions = {}, [function for _, function in reading.functions]
    roots = [*reading.expressions.values(), *reading.file.initializers.values(), *functions]
    pending = [(root, root) for root in roots]  # The outer ones come last, and so are taken first.
    while pending:
        node, top = pending.pop()
        if node not in found:
            found[node] = top
            passes = isinstance(node, typed.Load | typed.Address | typed.Convert | typed.Constant)
            for part in typed.children(node):
                if isinstance(node, typed.Constant) and isinstance(part, typed.Convert):
                    part = part.operand  # A folded cast.
                is_same = passes and part.span == node.span
                pending.append((part, top if is_same else None if _is_lost(node) else part))
    return found


def _is_lost(node):
    if isinstance(node, typed.Part):
        return node.path is None
    if isinstance(node, typed.Update) and isinstance(node.computed, ctype.Unknown):
        return True
    operands = (node, *typed.children(node)) if isinstance(node, typed.Expression) else ()
    return any(isinstance(getattr(each, "type", None), ctype.Unknown) for each in operands)


def _expressions(node, typedefs, parent=None):
    """Each written expression, the last implicit conversion over it, and the typedefs in scope."""
    if node["kind"] == "TypedefDecl":
        typedefs[node["name"]] = spelled({"qualType": node["type"]["qualType"]}, typedefs)
    if "valueCategory" in node:
        outer, node = node, written(node)
        while outer is not node and outer["kind"] != "ImplicitCastExpr":
            outer = outer["inner"][0]
        if _is_read_alike(node, parent):
            yield node, None if _converts_its_own_way(parent) else outer, typedefs
    inner = typedefs.new_child() if node["kind"] == "CompoundStmt" else typedefs
    for part in parts(node):
        yield from _expressions(part, inner, node)


def _converts_its_own_way(parent):
    """In one reading or the other, the conversion of the operands is part of the operation."""
    if parent["kind"] == "CallExpr":
        return callee(parent) in FAILURES or callee(parent).startswith("__builtin_")
    return parent["kind"] in _CONVERTING


def _is_read_alike(node, parent):
    """Not a direct call's function, nor a step through an anonymous member: we have no node for them."""
    is_callee = parent["kind"] == "CallExpr" and written(parent["inner"][0]) is node
    if is_callee and node.get("referencedDecl", {}).get("kind") == "FunctionDecl":
        return False
    is_anonymous = node["kind"] == "MemberExpr" and not node["name"]
    if node["kind"] == "StringLiteral" and parent["kind"] in ("InitListExpr", "VarDecl"):
        return False  # clang gives it the type of the array that it fills.
    return span_of(node) and node["kind"] not in _NOT_WRITTEN and not is_anonymous
