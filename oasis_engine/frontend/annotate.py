"""Edits that write an invariant into the user's text, and change nothing else.

In C that is an ACSL comment in front of the loop. Frama-C takes one such comment for a loop, so if
there is one already, the new clauses go inside it.
"""

from __future__ import annotations

import re
from bisect import bisect_left
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

from oasis_engine.data.problem import Language
from oasis_engine.frontend.positions import Positions, anchors, is_measurable, with_addresses
from oasis_engine.frontend.sums import Cells, after_includes, without_sums

Offsets = tuple[int, int]

_LINE_END = re.compile(r"\r\n?|\n")
_LINE = r"(?:\\\r\n|\\[\r\n]|[^\r\n])*+"
_C_PIECE = re.compile(
    rf"""(?P<comment>/\*.*?\*/|//{_LINE})|"(?:\\\r\n|\\.|[^"\r\n])*+"|'(?:\\.|[^'\r\n])*+'""", re.DOTALL
)
_BLANK = re.compile(r"(?:\s|\\[\r\n])*+")
_DEFINE = re.compile(rf"#[ \t]*define[ \t]+(\w+)(?:\([^()]*\))?({_LINE})")
_LOOP_WORD = re.compile(r"\b(?:while|for|do)\b")
_WORD = re.compile(r"[\w$]+")
_CLAUSE = re.compile(r"(?:\bfor\b[\w\s,]+:[\s@]*)?(?:\bcheck\s+)?\bloop\s+(\w+)")
_NAME = r"(?![0-9])[\w$]+"
_BINDER = rf"\\(?:forall|exists|lambda) integer {_NAME}(?:, {_NAME})*;"
_CLAUSE_END = re.compile(r";(?=\s*(?:loop\b|check\b|for\b|$))")
# Whatever a file calls its variables, only these pieces reach a comment, and none can close it.
_FORMULA = re.compile(
    rf"(?:{_BINDER}|\\(?:at|sum|numof|product|null)\b|[\w$]+"
    r"|(?!\*/|/[*/]|::|\?\?)[ ()\[\]{}.,+*/%<>=!&|?:-])++"
)
_LOCATION = re.compile(r"(?:\\at\(|, (?:Pre|LoopEntry)\)|(?!\*/|/[*/]|::)[\w$ ()\[\].+*/%>-])++")
_PREDICATE = re.compile(r"(?:(?!\*/|/[*/])[\w$\\ (),.+*<>=!|-])++")
_CONTRACT_CLAUSE = re.compile(
    r"\A\s*(?:check\s+)?(?:requires|terminates|decreases|assigns|ensures|behavior)\b"
)
_LEADING = re.compile(r"\s*((?:\s*requires\b[^;\\]*(?:\\(?!forall|exists|let)[^;\\]*)*;)*)")
_OF_STRINGS = re.compile(r"\b(?:strlen|valid_string|valid_read_string)\(")
_STRING_HEADER = re.compile(r"(?m)^[ \t]*#[ \t]*include\s*[<\"](?:string|__fc_string_axiomatic)\.h")
# Frama-C knows of strings only from this header, which its <string.h> includes.
_STRING_LOGIC = ("#ifdef __FRAMAC__", "#include <__fc_string_axiomatic.h>", "#endif")
# Frama-C aborts on a variable of such a name. It takes a member, and a variable named like any other keyword.
_RESERVED = re.compile(r"(?<![\w$.])(?<!->)(?:integer|real|boolean)(?![\w$])")
_SYGUS_BRACKET = re.compile(r'[()]|;[^\r\n]*|\|[^|]*\||"[^"]*"')
_DEFINITION = re.compile(r"\(\s*define-fun\s+(\|[^|]*\||[^\s()]+)")


class Insertion(NamedTuple):
    """Replace the text from `start` to `end`. Only a SyGuS solution ever replaces anything."""

    start: int
    end: int
    text: str


def apply(text: str, edits: Iterable[Insertion]) -> str:
    pieces: list[str] = []
    done = 0
    for start, end, new in sorted(dict.fromkeys(edits), key=lambda edit: edit.start):
        pieces += (text[done:start], new)
        done = end
    return "".join(pieces) + text[done:]


def keywords_in(*terms: str) -> list[str]:
    """The variables that ACSL cannot name."""
    return list(
        dict.fromkeys(word for term in terms for word in _RESERVED.findall(re.sub(_BINDER, "", term)))
    )


class Annotator:
    def __init__(self, text: str, language: Language) -> None:
        self._text, self._language = text, language

    def edits(
        self,
        span: Offsets,
        extent: Offsets,
        facts: Sequence[str],
        assigns: Sequence[str] | None,
        variant: str | None = None,
        cells: Cells = (),
        positions: Positions = (),
    ) -> list[Insertion]:
        """For the loop whose keyword is at `span`. In SyGuS, the one fact is the whole `define-fun`.

        ACSL has no place for the invariant of a loop that is made by `goto` or lies inside a macro,
        nor words for a variable that is out of scope there: these are left out.
        """
        if self._language == "sygus":
            return self._solution(extent[1], facts[0]) if facts else []
        if not self._opens_loop(span[0]):
            return []
        comments = self._annotations_before(span[0])
        written = " ".join(_code(self._text[start:end]) for start, end in comments)
        said = {_squeezed(clause) for clause in _CLAUSE_END.split(written)}
        sayable = [without_sums(f, cells, self._text) for f in facts if self._can_say(f, _FORMULA)]
        has_variant = any(clause[1] == "variant" for clause in _CLAUSE.finditer(written))
        variants = [variant] if variant and not has_variant and self._can_say(variant, _FORMULA) else []
        variants = [each for each in variants if is_measurable(each, positions)]
        texts = [fact for fact, _ in sayable]
        nameable_positions = [each for each in positions if self._can_say(" ".join(each[:2]), _FORMULA)]
        texts[:0] = anchors(texts + variants, nameable_positions)
        clauses = [f"loop invariant {_in_acsl(with_addresses(text, positions))}" for text in texts]
        frame_is_written = any(clause[1] == "assigns" for clause in _CLAUSE.finditer(written))
        nameable = assigns is not None and all(self._can_say(each, _LOCATION) for each in assigns)
        if self._language == "c" and nameable and not frame_is_written:
            clauses.append("loop assigns " + (", ".join(assigns or ()) or "\\nothing"))
        clauses = [f"{clause};" for clause in dict.fromkeys(clauses) if _squeezed(clause) not in said]
        last = [f"loop variant {with_addresses(each, positions)};" for each in variants]
        defined = [*dict.fromkeys(self._defined(*each) for _, needed in sayable for each in needed)]
        if not comments:
            return [*defined, self._comment(span[0], clauses + last)] if clauses or last else []
        edits = [self._merged(comments[0], span[0], clauses)] if clauses else []
        edits += [self._merged(comments[0], span[0], last, is_last=True)] if last else []
        if len(edits) == 2 and edits[0].start == edits[1].start:
            return [*defined, edits[0]._replace(text=edits[0].text + edits[1].text)]
        return defined + edits

    def frames_cells(self, span: Offsets) -> bool:
        """Whether the loop has a written `loop assigns` that lists a range."""
        written = " ".join(_code(self._text[start:end]) for start, end in self._annotations_before(span[0]))
        return bool(re.search(r"\bloop\s+assigns\b[^;]*\.\.", written))

    def can_write(self, span: Offsets, terms: Iterable[str]) -> bool:
        """Whether `edits` would leave out none of these facts or variants."""
        return (
            self._language == "c"
            and self._opens_loop(span[0])
            and all(self._can_say(each, _FORMULA) for each in terms)
        )

    def _defined(self, head: str, body: str) -> Insertion:
        offset = after_includes(self._text)
        newline = self._newline(offset)
        return Insertion(offset, offset, f"/*@ {head} ={newline}      {body}; */{newline}")

    def contracts(self, wanted: Sequence[tuple[int, Sequence[str]]]) -> list[list[Insertion]]:
        """For the function that starts at each offset, the edits that give it these preconditions."""
        has_strings, every = False, []
        for offset, predicates in wanted:
            sayable = [each for each in predicates if self._can_say(each, _PREDICATE)]
            clauses, comment = [f"requires {each};" for each in sayable], self._contract_before(offset)
            start, edits = comment[0] if comment else offset, []
            if not has_strings and any(map(_OF_STRINGS.search, sayable)):
                has_strings = True
                if not _STRING_HEADER.search(self._text, 0, start):
                    lines = [""] * bool(self._before(start).strip()) + [*_STRING_LOGIC, ""]
                    edits.append(Insertion(start, start, self._newline(start).join(lines)))
            if clauses:
                edits.append(self._leading(comment, clauses) if comment else self._comment(offset, clauses))
            every.append(edits)
        return every

    def _contract_before(self, offset: int) -> Offsets | None:
        return next(reversed(self._annotations_before(offset, _CONTRACT_CLAUSE)), None)

    def _leading(self, comment: Offsets, clauses: list[str]) -> Insertion:
        """After the leading preconditions, which the new ones may rest on: ACSL wants the rest later."""
        start, end = comment
        leading = _LEADING.match(_code(self._text[start:end]))
        assert leading is not None
        offset, before = start + leading.end(), self._before(start + leading.start(1))
        is_alone = self._text[start + 1] == "*" and re.fullmatch(r"\s*(/\*@)?[\s@]*", before)
        gap = self._newline(start) + before.replace("/*@", "   ") if is_alone else " "
        if leading[1]:
            return Insertion(offset, offset, gap + gap.join(clauses))
        return Insertion(offset, offset, gap.join(clauses) + gap)

    def _can_say(self, text: str, form: re.Pattern[str]) -> bool:
        return bool(form.fullmatch(text)) and not (self._language == "c" and keywords_in(text))

    def _opens_loop(self, offset: int) -> bool:
        """Is a loop's keyword here, or a macro that is one loop's head, such as `FOR(i, n)`?"""
        word = _WORD.match(self._text, offset)
        if word is None:
            return False
        bodies = self._macros.get(word[0], ())
        return all(map(_is_loop_head, bodies)) if bodies else _LOOP_WORD.fullmatch(word[0]) is not None

    @cached_property
    def _macros(self) -> dict[str, list[str]]:
        macros: dict[str, list[str]] = {}
        for definition in _DEFINE.finditer(self._text):
            macros.setdefault(definition[1], []).append(definition[2])
        return macros

    @cached_property
    def _comments(self) -> list[Offsets]:
        return [piece.span() for piece in _C_PIECE.finditer(self._text) if piece["comment"]]

    def _annotations_before(self, offset: int, clause: re.Pattern[str] = _CLAUSE) -> list[Offsets]:
        """The comments with such clauses that lead up to this place, nearest first."""
        found = []
        for index in reversed(range(bisect_left(self._comments, (offset, 0)))):
            start, end = self._comments[index]
            if not _BLANK.fullmatch(self._text, end, offset):
                break
            if self._text[start + 2 : start + 3] == "@" and clause.search(_code(self._text[start:end])):
                found.append((start, end))
            offset = start
        return found

    def _comment(self, offset: int, clauses: list[str]) -> Insertion:
        before = self._before(offset)
        if before.strip():
            return Insertion(offset, offset, f"/*@ {' '.join(clauses)} */ ")
        newline = self._newline(offset) + before
        return Insertion(offset, offset, f"/*@ {f'{newline}    '.join(clauses)} */{newline}")

    def _merged(self, comment: Offsets, loop: int, clauses: list[str], is_last: bool = False) -> Insertion:
        """After the leading invariants: ACSL wants behaviors and the variant last."""
        start, end = comment
        code = _code(self._text[start:end])
        written = list(_CLAUSE.finditer(code))
        later = next((c for c in written if c[1] != "invariant" or c[0].startswith("for")), None)
        anchor = later if later and not is_last else written[-1]
        before = self._before(start + anchor.start())
        gap = " "
        stands_alone = re.fullmatch(r"\s*(/\*@)?[\s@]*", before) and _LINE_END.search(self._text, start, loop)
        if self._text[start + 1] == "*" and stands_alone:
            gap = self._newline(start) + before.replace("/*@", "   ")
        is_closed = code.rstrip().endswith(";")
        if is_last or (later is None and is_closed):
            offset = start + len(code.rstrip())
            return Insertion(offset, offset, ";" * (not is_closed) + gap + gap.join(clauses))
        return Insertion(start + anchor.start(), start + anchor.start(), gap.join(clauses) + gap)

    def _before(self, offset: int) -> str:
        """What stands on the line before this place."""
        after_feed = self._text.rfind("\n", 0, offset) + 1
        return self._text[after_feed:offset].rpartition("\r")[2]

    def _newline(self, offset: int) -> str:
        found = _LINE_END.search(self._text, offset) or _LINE_END.search(self._text)
        return found[0] if found else "\n"

    def _solution(self, offset: int, definition: str) -> list[Insertion]:
        """It gets a name of its own, so that the file still states the problem, for any solver."""
        head = _DEFINITION.match(definition)
        if head is None:
            raise ValueError("expected a define-fun")
        name = f"{head[1][:-1]}-solution|" if head[1].endswith("|") else f"{head[1]}-solution"
        text = f"(define-fun {name}{definition[head.end() :]}"
        for start, end in _commands(self._text):
            if (old := _DEFINITION.match(self._text, start)) and old[1].strip("|") == name.strip("|"):
                return [] if self._text[start:end].split() == text.split() else [Insertion(start, end, text)]
        return [Insertion(offset, offset, self._newline(offset) + text)]


def _is_loop_head(body: str) -> bool:
    code = re.sub(r"\\[\r\n]+", " ", _C_PIECE.sub(" ", body)).strip()
    if not re.fullmatch(r"(?:for|while)\s*\([^{}]*\)", code):
        return False
    depth = 0
    for character in code[code.index("(") : -1]:
        depth += (character == "(") - (character == ")")
        if depth == 0:
            return False
    return True


def _code(comment: str) -> str:
    """An annotation with blanks in place of its marks and of the comments inside it."""
    inside = comment[3:-2] if comment[1] == "*" else comment[3:]
    return "   " + re.sub(r"//[^\r\n]*|@", lambda part: " " * len(part[0]), inside)


def _squeezed(clause: str) -> str:
    return "".join(clause.split())


def _in_acsl(fact: str) -> str:
    return f"\\{fact}" if fact in ("true", "false") else fact


def _commands(text: str) -> Iterable[Offsets]:
    depth = start = 0
    for bracket in _SYGUS_BRACKET.finditer(text):
        if bracket[0] == "(":
            start = start if depth else bracket.start()
            depth += 1
        elif bracket[0] == ")":
            depth -= 1
            if not depth:
                yield start, bracket.end()
