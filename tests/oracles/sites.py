"""Each division and index in a function of clang's tree is one of our check sites.

We may call a site exempt only where clang's tree shows that it needs no check.
"""

import re

from oasis_engine.frontend.c.flow import sites
from oasis_engine.frontend.c.types.tree import Constant

from .reading import Tally, callee, moved, parts, span_of, written

_COMPILE_TIME = ("StaticAssertDecl", "EnumDecl", "RecordDecl", "AlignedAttr", "TypeOfExprType")
_REAL = re.compile(r"\b(float|double|_Complex|_Float\d+|__float128)\b")


def compare(reading):
    ours, tally = {}, Tally()
    for offset, function in reading.functions:
        for kind, node, exempt in sites.sites(sites.listing(function)):
            ours[kind, moved(node.span, offset)] = exempt
    typed = {moved(function.span, offset)[1] for offset, function in reading.functions}
    for body in (
        part for node in parts(reading.ast) for part in parts(node) if part["kind"] == "CompoundStmt"
    ):
        for kind, node, idle in _sites(body, reading.expressions, idle=None):
            key = kind, span_of(node)
            if span_of(body)[1] not in typed:
                tally.unknown["its function has an error"] += 1
            elif key not in ours and idle != "folded":
                tally.disagreements.append(f"{reading.quote(key[1])} is no {kind} site")
            elif not idle and ours[key] and _needs_check(node, reading.expressions):
                tally.disagreements.append(f"{reading.quote(key[1])} is not checked, as {ours[key]}")
            else:
                tally.agreed += 1
    return tally


def _sites(node, expressions, idle):
    """With the reason why no run evaluates it, if none does."""
    kind, inner = node["kind"], parts(node)
    # The oracle of constants vouches for what we have folded.
    idle = "folded" if isinstance(expressions.get(span_of(node)), Constant) else idle
    if kind == "ArraySubscriptExpr":
        yield "bounds", node, idle
    elif node.get("opcode") in ("/", "%", "/=", "%="):
        yield "division", node, idle
    elif kind == "GenericSelectionExpr":
        inner = [part for part in inner if part.get("selected")]
    elif kind == "ChooseExpr":
        inner = [inner[1 if inner[0]["value"] != "0" else 2]]
    elif kind in _COMPILE_TIME or kind == "OpaqueValueExpr" or callee(node) == "static_assert":
        return  # Without its header, clang 14 takes `static_assert` for a function.
    if kind in ("UnaryExprOrTypeTraitExpr", "ConstantExpr") or node.get("storageClass") == "static":
        idle = idle or "not evaluated"
    for part in inner:
        yield from _sites(part, expressions, idle)


def _needs_check(node, expressions):
    if node["kind"] == "ArraySubscriptExpr":
        return any(part.get("castKind") == "ArrayToPointerDecay" for part in node["inner"])
    type = node.get("computeResultType", node["type"])
    if _REAL.search(type.get("desugaredQualType", type["qualType"])):
        return False
    divisor = expressions.get(span_of(written(node["inner"][1])))
    value = getattr(divisor, "value", None) or getattr(getattr(divisor, "variable", None), "constant", None)
    return not (isinstance(value, int) and value)
