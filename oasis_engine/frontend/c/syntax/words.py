"""Chooses the terminal for each token that has several readings.

A declared word is a type name or not, as C says. A word that was never declared comes from a header
that is missing: it may be a name, a type, or a macro for an attribute, a statement or a loop. Its
likely readings are tried on the tokens that follow, and the first that fits them wins.
"""

from __future__ import annotations

import re

from oasis_engine.frontend.c.preprocess.lexer import OPEN
from oasis_engine.frontend.c.syntax.automaton import END, Automaton
from oasis_engine.frontend.c.syntax.scopes import Scopes
from oasis_engine.frontend.c.syntax.spelling import misspelt_keyword
from oasis_engine.frontend.c.syntax.standard import OPAQUE_TYPES, TYPEDEFS
from oasis_engine.frontend.c.syntax.tokens import ATTRIBUTE, WORD, Tokens, after_annotation

Reading = tuple[str | None, int]
"""A terminal, or None for tokens that are set aside, and the index of the token after it."""

CONTEXTUAL = frozenset({WORD, ATTRIBUTE, OPEN, "ASSEMBLY", "ATOMIC", "[", "*", ":"})

_SPECIFIERS = frozenset(
    {"BASIC", "QUALIFIER", "STORAGE", "ATOMIC", "struct", "union", "enum", "typeof", ATTRIBUTE}
)
_STATEMENTS = frozenset("if while do for switch return goto break continue case default else }".split())
_AFTER_TYPE = _SPECIFIERS | {WORD, "*", "(", ")", ",", "["}
_AFTER_CHOICE = frozenset({")", ";", ",", "&&", "||", "?", ":"})
_MACRO = re.compile(r"^_|^[A-Z][A-Z0-9_]+$|[A-Z]{2}_|_[A-Z]{2}|^(PRI|SCN)[diouxX]")
_CHECKING = re.compile(r"^_*(assert|assume)$|VERIFIER")
_ITERATING = re.compile(r"each|^for_|_for$|loop|iterate|_iter$|walk|traverse", re.IGNORECASE)
_TRIAL_STEPS = 200


class Words:
    def __init__(self, tokens: Tokens, scopes: Scopes, automaton: Automaton, is_script: bool) -> None:
        self._tokens = tokens
        self._visible = scopes.visible
        self._automaton = automaton
        self._accepts = automaton.accepts
        self._is_script = is_script

    def read(self, index: int) -> Reading:
        stack = self._automaton.stack
        readings = self._readings(stack, index)
        if len(readings) == 1:
            return readings[0]
        horizon = self._horizon(stack, index)
        best, farthest = readings[0], -1
        for reading in readings:
            reached = self._reach(stack, index, reading, horizon)
            if reached >= horizon:
                return reading
            if reached > farthest:
                best, farthest = reading, reached
        return best

    def _horizon(self, stack: list[int], index: int) -> int:
        """How far a reading must fit: a few tokens in an expression, else the whole declaration."""
        kinds, after = self._tokens.kinds, self._tokens.after_arguments(index)
        short = self._accepts(stack, "NUMBER") and not self._accepts(stack, "while")
        stop = min(after + (6 if short else 60), len(kinds))
        for position in range(after, stop):
            if kinds[position] in (";", "{"):
                return position + (2 if kinds[position + 1] == END else 1)
        return stop

    def _reach(self, stack: list[int], index: int, reading: Reading, horizon: int) -> int:
        """The farthest token that some way of going on from `reading` gets to."""
        kinds = self._tokens.kinds
        untried = [(stack.copy(), index, reading)]
        farthest = index
        for _ in range(_TRIAL_STEPS):
            if not untried:
                return farthest
            stack, index, (terminal, after) = untried.pop()
            if terminal is not None and not self._automaton.advance(stack, terminal):
                farthest = max(farthest, index)
            elif after >= horizon:
                break
            elif kinds[after] not in CONTEXTUAL:
                untried.append((stack, after, (kinds[after], after + 1)))
            else:
                first, *others = self._readings(stack, after)
                untried += [(stack.copy(), after, other) for other in reversed(others)]
                untried.append((stack, after, first))
        return horizon

    def _readings(self, stack: list[int], index: int) -> list[Reading]:
        tokens = self._tokens
        kind, following = tokens.kinds[index], tokens.kinds[index + 1]
        if kind == WORD:
            return self._word(stack, index)
        if kind == OPEN:
            return [(None, after_annotation(tokens.texts, index))]
        if kind == "*" and self._is_script and following in _AFTER_CHOICE and self._accepts(stack, "CHOICE"):
            return [("CHOICE", index + 1)]
        if kind == "[" and following == "[" and tokens.after_group(index) > index:
            return [(None, tokens.after_group(index))]
        if kind == ":" and self._accepts(stack, "UNDERLYING"):
            end = index + 1
            while tokens.kinds[end] in (WORD, "BASIC", "QUALIFIER"):
                end += 1
            return [("UNDERLYING" if tokens.kinds[end] == "{" else kind, index + 1)]
        if kind == "ATOMIC" and following != "(":
            return [("QUALIFIER", index + 1)]
        if kind == "ASSEMBLY":
            while tokens.kinds[index + 1] in ("QUALIFIER", "STORAGE", "goto"):
                index += 1
            return [(kind if self._accepts(stack, kind) else None, tokens.after_arguments(index))]
        if kind == ATTRIBUTE:
            if tokens.texts[index] == "__label__":
                while tokens.kinds[index + 1] in (WORD, ","):
                    index += 1
            return [
                (None, index + 1 if tokens.texts[index] == "__extension__" else tokens.after_arguments(index))
            ]
        return [(kind, index + 1)]

    def _is_type(self, index: int) -> bool:
        if self._tokens.kind(index) != WORD:
            return False
        word = self._tokens.texts[index]
        return self._visible[word] == "type" if word in self._visible else word in TYPEDEFS

    def _word(self, stack: list[int], index: int) -> list[Reading]:
        tokens = self._tokens
        word, following = tokens.texts[index], tokens.kinds[index + 1]
        meaning = self._visible.get(word)
        name: list[Reading] = [("NAME", index + 1)]
        if meaning == "variable" or meaning == "constant":
            return name
        if self._is_type(index):
            is_label = following == ":" and self._accepts(stack, "while")
            return [("TYPE_NAME", index + 1)] if not is_label and self._accepts(stack, "TYPE_NAME") else name
        before = tokens.kind(index - 1)
        if self._is_script or before in (".", "->", "goto") or _CHECKING.search(word):
            return name
        is_macro = _MACRO.search(word) is not None
        after = tokens.after_arguments(index)
        if before in ("struct", "union", "enum") and (tokens.kinds[after], tokens.kind(after + 1)) == (
            WORD,
            "{",
        ):
            return [(None, after)]
        readings = name
        if (is_macro or following in _AFTER_TYPE) and not misspelt_keyword(word):
            readings = self._undeclared(stack, index, is_macro)
        if is_macro and "STRING" in (before, tokens.kinds[after]):
            readings = [*readings, ("STRING", after)]
        return readings

    def _undeclared(self, stack: list[int], index: int, is_macro: bool) -> list[Reading]:
        tokens = self._tokens
        word, following = tokens.texts[index], tokens.kinds[index + 1]
        after = tokens.after_arguments(index)
        beyond = tokens.kinds[after]
        has_arguments = after > index + 1
        in_statement, in_expression = self._accepts(stack, "while"), self._accepts(stack, "NUMBER")
        takes_type = self._accepts(stack, "TYPE_NAME")
        before_specifier = beyond in _SPECIFIERS or self._is_type(after)
        likely: list[Reading] = []
        unlikely: list[Reading] = []

        if in_statement:
            iterates = has_arguments and _ITERATING.search(word) is not None
            if (beyond == "{" and is_macro) or (iterates and beyond in {"{", WORD, *_STATEMENTS} - {"}"}):
                return [("LOOP_MACRO", after)]
            ends_line = tokens.starts_line(after) and (beyond in (WORD, OPEN) or before_specifier)
            if is_macro and (beyond in _STATEMENTS or ends_line):
                return [("STATEMENT_MACRO", after)]

        if self._is_attribute(stack, index, is_macro, before_specifier):
            before_function = beyond == WORD and tokens.kind(after + 1) == "(" and not takes_type
            is_likely = not has_arguments and (self._is_type(after) or before_function)
            (likely if is_likely else unlikely).append((None, after))
            if has_arguments:
                unlikely.append((None, index + 1))
        if takes_type and following in _AFTER_TYPE:
            if self._seems_type(index, in_expression and not in_statement):
                likely.append(("TYPE_NAME", index + 1))
            elif following != "(" or tokens.kind(index + 2) == "*" or not in_expression:
                unlikely.insert(0, ("TYPE_NAME", index + 1))
            if is_macro and has_arguments and beyond in (WORD, "*", ")", "QUALIFIER"):
                unlikely.insert(0, ("TYPE_MACRO", after))
        if is_macro and in_expression and has_arguments:
            unlikely.append(("VALUE_MACRO", after))
        if is_macro and in_statement and beyond != ";":
            unlikely.append(("STATEMENT_MACRO", after))
        return [*likely, ("NAME", index + 1), *unlikely]

    def _is_attribute(self, stack: list[int], index: int, is_macro: bool, before_specifier: bool) -> bool:
        """Whether the word may be left out. That is never so where it could be a value or a call."""
        tokens, accepts = self._tokens, self._accepts
        if accepts(stack, "NUMBER"):
            starts_element = accepts(stack, ".") and tokens.kinds[tokens.after_arguments(index)] not in (
                ",",
                "}",
            )
            return is_macro and (starts_element or (before_specifier and accepts(stack, "BASIC")))
        if is_macro:
            return not accepts(stack, "/")
        after = tokens.after_arguments(index)
        if after > index + 1:
            return len(stack) == 1 and "_" in tokens.texts[index]
        return (before_specifier or tokens.kinds[after] == WORD) and accepts(stack, "TYPE_NAME")

    def _seems_type(self, index: int, in_expression: bool) -> bool:
        tokens = self._tokens
        word = tokens.texts[index]
        ahead = tokens.kinds[index + 1 : index + 6]
        if ahead[0] == "(":
            return ahead[:4] == ["(", "*", WORD, ")"] and ahead[4] in ("(", "[", "=")
        return (
            ahead[0] == WORD
            or (ahead[0] == "*" and not in_expression)
            # Taking `(T) &x` for a conjunction would hide that x can now be written.
            or (
                ahead[:3] == [")", "&", WORD]
                and tokens.kind(index - 1) == "("
                and tokens.kind(index - 2) != WORD
            )
            or word.endswith("_t")
            or word in OPAQUE_TYPES
            or word in self._visible
        )
