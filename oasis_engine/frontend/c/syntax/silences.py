"""The comments `// oasis: ignore`, and the stretch of text that each one silences."""

from __future__ import annotations

import re
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from typing import get_args

from oasis_engine.data.problem import CheckKind, Header, Message, Silence, Span
from oasis_engine.frontend.c.syntax import tree
from oasis_engine.frontend.source import Lines

_MARK = re.compile(r"oasis:\s*ignore\b", re.IGNORECASE)
_COMMENT = re.compile(
    r"""(//(?:[^\r\n\\]++|\\\r?\n?)*+|/\*.*?(?:\*/|\Z))"""
    r"""|"(?:[^"\\\r\n]++|\\.)*+"?|\b\d[\w']*+|'(?:[^'\\\r\n]++|\\.)*+'?""",
    re.DOTALL,
)
_ORDER = re.compile(rf"/[/*][\s/*!]*+{_MARK.pattern}(.*?)(?:--|\s-\s|:|\*/|\Z)", re.IGNORECASE | re.DOTALL)
_BLANK = re.compile(r"(?:\s++|//(?!@)[^\r\n]*+|/\*(?!@).*?\*/)*+", re.DOTALL)
_KINDS = get_args(CheckKind)


def silences(buffers: Sequence[Header], items: Sequence[tree.Item]) -> Iterator[Silence | Message]:
    """A message is a warning on a comment that lists what is no kind of check."""
    marked = [buffer for buffer in buffers if _MARK.search(buffer.text)]
    functions = sorted(_functions(items)) if marked else []
    for buffer in marked:
        lines, base = Lines(buffer.text), buffer.base
        for comment in _COMMENT.finditer(buffer.text):
            if not (comment[1] and (order := _ORDER.match(comment[1]))):
                continue
            kinds = re.findall(r"[^\s,()\[\]*.]+", order[1])
            if wrong := next((kind for kind in kinds if kind not in _KINDS), None):
                advice = f"choose from {', '.join(_KINDS)}, and put `--` before a reason"
                said = f"this comment silences nothing, as `{wrong[:40]}` is not a kind of check: {advice}"
                yield Message(Span(base + comment.start(), base + comment.end()), said)
                continue
            start, end, code_end = _line(buffer.text, lines, comment)
            span = Span(base + start, base + end)
            # The first function whose body begins on this line or later.
            for opening, whole in functions[bisect_left(functions, (span.start,)) :][:1]:
                is_in_body = not _BLANK.fullmatch(buffer.text, opening + 1 - base, max(code_end, 0))
                if whole.start < span.end and not (opening + 1 - base < code_end and is_in_body):
                    span = Span(min(span.start, whole.start), max(span.end, whole.end))
            yield Silence(span, tuple(kinds))


def _line(text: str, lines: Lines, comment: re.Match[str]) -> tuple[int, int, int]:
    """The comment's own line if code precedes it there, and where that ends. Or else the next with code."""
    line = lines.position(comment.start())[0]
    code_end = -1 if _BLANK.fullmatch(text, lines.offset(line), comment.start()) else comment.start()
    if code_end < 0 and (blank := _BLANK.match(text, comment.end())):
        line = lines.position(blank.end())[0]
    return lines.offset(line), lines.offset(line) + len(lines.text(line)), code_end


def _functions(items: Sequence[tree.Item]) -> Iterator[tuple[int, Span]]:
    """Where each one's body begins, and all of it, with its contract."""
    for item in items:
        node, offset = item.node, item.offset
        if item.origin != "system" and isinstance(node, tree.FunctionDefinition) and node.name_span.end:
            yield offset + node.body.span.start, Span(offset, offset + node.span.end)
        elif item.origin != "system" and isinstance(node, tree.Unreadable) and node.name:
            yield offset, Span(offset, offset + node.span.end)
