"""The comments `// oasis: ignore`, and the stretch of text that each one silences."""

from __future__ import annotations

import re
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from typing import NamedTuple, get_args

from oasis_engine.data.problem import CheckKind, Message, Span
from oasis_engine.data.program import Header, Silence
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
_MARGIN = re.compile(r"(?:[\s@]++|//(?!@)[^\r\n]*+)*+")
_INNER = re.compile(r"//[^\r\n]*")
_KINDS = get_args(CheckKind)


class _Function(NamedTuple):
    """Where its body begins, where its name is, and all of it, with its contract."""

    opening: int
    name: int
    whole: Span


def silences(buffers: Sequence[Header], items: Sequence[tree.Item]) -> Iterator[Silence | Message]:
    """A message is a warning on a comment that lists what is no kind of check."""
    marked = [buffer for buffer in buffers if _MARK.search(buffer.text)]
    functions = sorted(_functions(items)) if marked else []
    for buffer in marked:
        lines = Lines(buffer.text)
        for comment, is_inner in _comments(buffer.text):
            if not (order := _ORDER.match(comment[0])):
                continue
            kinds = re.findall(r"[^\s,()\[\]*.@]+", order[1])
            if wrong := next((kind for kind in kinds if kind not in _KINDS), None):
                advice = f"choose from {', '.join(_KINDS)}, and put `--` before a reason"
                said = f"this comment silences nothing, as `{wrong[:40]}` is not a kind of check: {advice}"
                yield Message(Span(buffer.base + comment.start(), buffer.base + comment.end()), said)
            else:
                yield Silence(_reach(buffer, lines, comment, is_inner, functions), tuple(kinds))


def _comments(text: str) -> Iterator[tuple[re.Match[str], bool]]:
    """Each with whether it is within an annotation."""
    for found in _COMMENT.finditer(text):
        if found[1] and found[1].startswith("@", 2):
            yield from ((inner, True) for inner in _INNER.finditer(text, found.start() + 3, found.end()))
        elif found[1]:
            yield found, False


def _reach(
    buffer: Header, lines: Lines, comment: re.Match[str], is_inner: bool, functions: list[_Function]
) -> Span:
    """The comment's own line if code precedes it there, or else the next. That may open a function."""
    text, base, blank, at = buffer.text, buffer.base, _MARGIN if is_inner else _BLANK, comment.start()
    is_alone = blank.fullmatch(text, lines.offset(lines.position(at)[0]), at)
    if is_alone and (gap := blank.match(text, comment.end())):
        at = gap.end()
    line = lines.position(at)[0]
    end = lines.offset(line) + len(lines.text(line))
    if is_alone and text.startswith("/*@", at):
        end = max(end, text.find("*/", at))
    span = Span(base + lines.offset(line), base + end)
    index = bisect_left(functions, span.start, key=lambda function: function.opening)
    if is_inner or index == len(functions):
        return span
    opening, name, whole = functions[index]
    is_after_head = name < span.end and (
        opening - base >= at or _BLANK.fullmatch(text, opening + 1 - base, at)
    )
    opens = whole.start < span.end if is_alone else is_after_head
    return Span(min(span.start, whole.start), max(span.end, whole.end)) if opens else span


def _functions(items: Sequence[tree.Item]) -> Iterator[_Function]:
    for item in (each for each in items if each.origin != "system"):
        node, at = item.node, item.offset
        if isinstance(node, tree.FunctionDefinition) and node.name_span.end:
            yield _Function(
                at + node.body.span.start, at + node.name_span.start, Span(at, at + node.span.end)
            )
        elif isinstance(node, tree.Unreadable) and node.name:
            yield _Function(at, at, Span(at, at + node.span.end))
