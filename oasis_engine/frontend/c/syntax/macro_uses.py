"""Where the user's text has a macro for a number."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Sequence

from oasis_engine.data.problem import Span
from oasis_engine.frontend.c.preprocess.lexer import Token
from oasis_engine.frontend.c.syntax.tree import MacroUse

_PLAIN = re.compile(r"[1-9][0-9]{0,18}|0[xX][0-9a-fA-F]{1,16}")
_REDEFINITION = re.compile(r"#\s*(?:define|undef|include|pragma\s+pop_macro)\b")


def macro_uses(text: str, tokens: Sequence[Token], largest: int) -> Iterator[MacroUse]:
    """Only those that stand for one literal of type `int`, so that C reads them as it reads the number."""
    for position, (word, start, end) in enumerate(tokens):
        if word[:1].isdigit() and (name := text[start:end]).isidentifier() and not name.startswith("__"):
            own = [each[0] for each in tokens[max(position - 2, 0) : position + 3] if each[1] == start]
            if own in ([word], ["(", word, ")"]) and _PLAIN.fullmatch(word) and int(word, 0) <= largest:
                yield MacroUse(start, name, int(word, 0))


def macros_within(text: str, function: Span, uses: Sequence[MacroUse]) -> tuple[tuple[str, int], ...]:
    """Those that are the only name of their number, and that mean it throughout the function."""
    found = {use.name: use.value for use in uses if function.start <= use.offset < function.end}
    if not found or _REDEFINITION.search(text, *function):
        return ()
    names = Counter(found.values())
    return tuple((name, value) for name, value in found.items() if names[value] == 1)
