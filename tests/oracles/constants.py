"""Each constant that we fold has that value for clang, which is asked in its place in the text."""

import re

from oasis_engine.frontend.c.types import tree as typed
from oasis_engine.frontend.c.types.typenames import obstacle

from .expression_types import conversions
from .reading import Tally, parts, span_of, written


def compare(reading):
    converted, tally, claims = conversions(reading), Tally(), []
    for span, node in reading.expressions.items():
        last = converted[node]
        if isinstance(node, typed.Constant) and reading.text[span[0] : span[1]] != str(node.value):
            claims.append((span, node, False))
        is_converted = isinstance(last, typed.Constant) and last is not node
        if is_converted and (last.value != getattr(node, "value", None) or not last.type.holds(last.value)):
            claims.append((span, last, True))
    errors = reading.clang("-ferror-limit=0", "-fbracket-depth=4096", text=_asserting(reading.text, claims))
    for number, error in re.findall(r"^.*?:(\d+):\d+: error: (.*)", errors.stderr.decode("latin-1"), re.M):
        span, node, _ = claims[min(int(number), len(claims)) - 1]
        tally.disagreements.append(f"{reading.quote(span)} is not {node.value}: {error[:60]}")
    if errors.returncode and not tally.disagreements:
        tally.disagreements.append(f"clang fails: {errors.stderr[:200]}")
    tally.agreed = len(claims) - len(tally.disagreements)
    for span in _required(reading.ast):
        node = reading.expressions.get(span)
        if node and not isinstance(converted[node] or node, typed.Constant):
            tally.unknown[obstacle(node)] += 1
    return tally


def _asserting(text, claims):
    """A claim that is false casts `void` to a number, on the line of the claim's number."""
    edits = []
    for number, ((start, end), node, is_conversion) in enumerate(claims, 1):
        type, value = node.type.name, _literal(node)
        # `__builtin_constant_p` lets clang fold what C does not call constant, such as a const variable.
        before = f"(({type})\n#line {number}\n__builtin_choose_expr(__builtin_constant_p(1) ? "
        before += f"({type})(" if is_conversion else "("
        edits.append(((start, 1, -end, -number), before))
        edits.append(((end, 0, -start, number), f") == {value} : 0, {value}, (void)0))"))
    pieces, done = [], 0
    for (position, *_), insertion in sorted(edits):
        pieces += text[done:position], insertion
        done = position
    return "".join(pieces) + text[done:]


def _literal(node):
    value = node.value
    if node.type.bits > 64:
        high, low = divmod(value % 2**128, 2**64)
        return f"({node.type.name})((unsigned __int128){high}ull << 64 | {low}ull)"
    return f"({value + 1}ll - 1)" if value < 0 else f"{value}{'ll' if node.type.signed else 'ull'}"


def _required(node):
    """Where C wants a constant, or measures a type."""
    if node["kind"] in ("ConstantExpr", "UnaryExprOrTypeTraitExpr", "OffsetOfExpr"):
        yield span_of(written(node))
    for part in parts(node):
        yield from _required(part)
