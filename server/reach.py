"""Which functions an edit to C could change the results of.

It is told from the text alone, so that it is known at once and while the text does not parse. It errs on
the side of too many.
"""

from __future__ import annotations

import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property, lru_cache

from oasis_engine.api.results import Check, Loop, Result

from .diff import Diff

_STRING = r""""(?:\\.|[^"\\\r\n])*+"|'(?:\\.|[^'\\\r\n])*+'"""
_PIECE = re.compile(rf"(/\*.*?\*/|//[^\r\n]*+(?=[\r\n]))|{_STRING}", re.DOTALL)
_MEANT = re.compile(r"/[/*](?:@|[\s/*!]*oasis:)", re.IGNORECASE)
_OF_NEXT = re.compile(
    r"(?:(?:/\*(?:@[\s@]*(?:requires|ensures|assigns|terminates|decreases|behavior)\b|\s*oasis:)(?:(?!\*/).)*+\*/"
    r"|//(?:@\s*(?:requires|ensures|assigns|terminates|decreases)\b|\s*oasis:)[^\r\n]*+)\s*+)++\Z",
    re.DOTALL,
)
_WORD = re.compile(r"[A-Za-z_$][\w$]*+")
_CALLED = re.compile(r"((?:\.|->)\s*+[\w$]++|(?<![\w$])[\w$]++|[)\]])\s*+\(")
_NOT_CALLED = re.compile(r"(?<![\w$.])(?<!->)([A-Za-z_$][\w$]*+)(?!\s*+\()")
_DIRECTIVE = re.compile(r"(?m)^[ \t]*#.*")
_DEFINE = re.compile(r"(?m)^[ \t]*#[ \t]*define[ \t]+([\w$]+)(.*)")
_STRUCTURE = re.compile(r"extern\s*\{|[{};]")
_STATEMENTS = frozenset(("if", "for", "while", "switch", "return", "sizeof", "assert"))
_ELSEWHERE, _PASTED = "a call that could go anywhere", "##"

Mentions = Mapping[str, Iterable[str]]


class Reach:
    """The functions of a result, and the names that each function and macro mentions."""

    def __init__(self, result: Result) -> None:
        self._result, self._text = result, result.text
        own = (s for s in result.symbols if s.kind == "function" and result.language == "c")
        self._functions = sorted((s.extent.start, s.extent.end, s.name) for s in own)

    def outdated(self, diff: Diff) -> set[str] | None:
        """None if it could be any."""
        if not diff.hunks:
            return set()
        if self._result.language != "c" or (edited := self._edited(diff)) is None:
            return None
        lines = [diff.old.lines_around(hunk.start, hunk.end) for hunk in diff.hunks]
        lines += [diff.new.lines_around(hunk.new_start, hunk.new_end) for hunk in diff.hunks]
        named = _closure(_words("\n".join(lines)) if edited else (), self._macros)
        # A global that nothing writes is a constant to all its readers.
        variables = self._globals if _PASTED in named else self._globals & named
        users = _closure({*edited, *variables}, self._users) - {_ELSEWHERE, _PASTED}
        # A function that is checked as it is called depends on its callers, the new ones too.
        called = _closure(
            {*users, *(word for text in edited.values() for word in self._names(text))}, self._uses
        )
        proofs: list[Check | Loop] = [*self._result.checks, *self._result.tried, *self._result.loops]
        found = users | {proof.function for proof in proofs if proof.callers and proof.function in called}
        resting = defaultdict(set)
        for proof in proofs:
            for check in self._result.assumed_by(proof):
                resting[check.function].add(proof.function)
        return _closure(found, resting)

    def _edited(self, diff: Diff) -> dict[str, str] | None:
        """With their new texts. None if the meaning of anything outside them has changed."""
        edited, new = {}, diff.new.source
        for hunk in diff.hunks:
            index = bisect_right(self._functions, hunk.start, key=lambda function: function[1])
            low = self._functions[index - 1][1] if index else 0
            start, end, name = (*self._functions, (len(self._text), len(self._text), ""))[index]
            if name and start <= hunk.start and start < hunk.end <= end:
                edited[name] = new[diff.start(start) : diff.end(end)]
                before, after = _code(self._text[start:end]), _code(edited[name])
                if _DIRECTIVE.findall(before) != _DIRECTIVE.findall(after) or "/*" in _bare(after):
                    return None
            elif hunk.end <= start:
                gaps = self._text[low:start], new[diff.end(low) : diff.start(start)]
                before, after = (_code(gap + "\n" * (not name)) for gap in gaps)
                if _lines(_OF_NEXT.sub("", before)) != _lines(_OF_NEXT.sub("", after)):
                    return None
                if _lines(before) != _lines(after):
                    edited.setdefault(name, "")
            else:
                return None
        return edited

    @cached_property
    def _globals(self) -> set[str]:
        def is_local(offset: int) -> bool:
            index = bisect_right(self._functions, offset, key=lambda function: function[0])
            return index > 0 and offset < self._functions[index - 1][1]

        return {s.name for s in self._result.symbols if s.kind == "variable" and not is_local(s.range.start)}

    @cached_property
    def _codes(self) -> list[str]:
        return [_plain(text) for text in (self._text, *self._result._header_texts)]

    @cached_property
    def _macros(self) -> dict[str, set[str]]:
        macros: dict[str, set[str]] = defaultdict(set)
        for name, body in (found for code in self._codes for found in _DEFINE.findall(code)):
            macros[name] |= self._names(body)
        return macros

    def _names(self, text: str) -> set[str]:
        """A name that a macro pastes together could be any."""
        code = _bare(_code(text + "\n"))
        is_known = all(name in self._known for name in _CALLED.findall(code))
        return _words(code) | {*[_ELSEWHERE] * (not is_known), *[_PASTED] * (_PASTED in code)}

    @cached_property
    def _known(self) -> set[str]:
        return {*_STATEMENTS, *(name for _, _, name in self._functions)}

    @cached_property
    def _uses(self) -> dict[str, set[str]]:
        uses = defaultdict(set, {name: set(words) for name, words in self._macros.items()})
        for (_, low, _), (start, end, name) in zip(
            [(0, 0, ""), *self._functions], self._functions, strict=False
        ):
            contract = _OF_NEXT.search(_code(self._text[low:start]))
            uses[name] |= self._names((contract[0] if contract else "") + self._text[start:end])
        for name, body in (each for code in self._codes[1:] for each in _bodies(code)):
            uses[name] |= self._names(body)
        taken = {name for code in self._codes for name in _NOT_CALLED.findall(code)}
        uses[_ELSEWHERE] = {name for _, _, name in self._functions if name in taken}
        uses[_PASTED] = {*self._known, *self._globals, *self._macros}
        return uses

    @cached_property
    def _users(self) -> dict[str, set[str]]:
        users = defaultdict(set)
        for user, names in self._uses.items():
            for name in names:
                users[name].add(user)
        return users


def _closure(names: Iterable[str], edges: Mentions) -> set[str]:
    found = set(names)
    pending = list(found)
    while pending:
        new = set(edges.get(pending.pop(), ())) - found
        found |= new
        pending += new
    return found


def _code(text: str) -> str:
    """With lines joined, and without the comments that mean nothing."""
    joined = re.sub(r"\\\r?\n", "", text)
    return _PIECE.sub(lambda piece: " " if piece[1] and not _MEANT.match(piece[1]) else piece[0], joined)


def _bare(code: str) -> str:
    """Without strings, and with only the words of annotations."""
    return _PIECE.sub(lambda piece: f" {' '.join(_WORD.findall(piece[1] or ''))} ", code)


@lru_cache(maxsize=256)
def _plain(text: str) -> str:
    return _PIECE.sub(" ", _code(text + "\n"))


def _words(text: str) -> set[str]:
    return set(_WORD.findall(text))


def _lines(code: str) -> list[str]:
    return [line.strip() for line in code.splitlines() if line.strip()]


def _bodies(code: str) -> Iterator[tuple[str, str]]:
    """What stands between outermost braces, under each name that could be its function's."""
    code, depth, head, opening = _DIRECTIVE.sub("", code), 0, 0, 0
    for mark in _STRUCTURE.finditer(code):
        opening = mark.start() if mark[0] == "{" and not depth else opening
        if mark[0] == "}" and depth == 1:
            yield from ((name, code[opening : mark.end()]) for name in _CALLED.findall(code, head, opening))
        depth = max(depth + (mark[0] == "{") - (mark[0] == "}"), 0)
        head = head if depth else mark.end()
