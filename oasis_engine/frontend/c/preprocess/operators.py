"""The state of preprocessing, and what asks about it: `defined`, `__has_include`, `__LINE__` and so on."""

from __future__ import annotations

import os
import re

from oasis_engine.data.problem import Span
from oasis_engine.frontend.c.limits import ReadError
from oasis_engine.frontend.c.preprocess import pragmas
from oasis_engine.frontend.c.preprocess.conditions import answer, evaluate
from oasis_engine.frontend.c.preprocess.doubts import Doubts
from oasis_engine.frontend.c.preprocess.files import File
from oasis_engine.frontend.c.preprocess.lexer import Token, is_word, lex
from oasis_engine.frontend.c.preprocess.macros import Macro, Macros
from oasis_engine.frontend.c.preprocess.output import Doubt, Preprocessed
from oasis_engine.frontend.c.preprocess.search import BUILT_IN, Found, Search
from oasis_engine.frontend.c.target.builtin import UNKNOWN
from oasis_engine.frontend.c.target.choose import Toolchain
from oasis_engine.frontend.source import REMOTE, is_remote

_COUNT = "#counter"
_DRAFT = "`#if` reads `true`, in which compilers differ for the drafts of C23; write 1"


class Operators:
    """`file` is the one that is being read. Under a system header, nothing is doubted: what its conditions
    ask of unread headers only chooses among declarations of the same things."""

    def __init__(self, file: File, defined: dict[str, Macro], toolchain: Toolchain, search: Search) -> None:
        self.file, self.toolchain, self.search = file, toolchain, search
        self.is_system = False
        self.output = Preprocessed()
        self.macros = Macros(defined, self._built_in, self._doubted)
        self.doubts = Doubts(defined, toolchain.program is not None)
        self._in_condition: list[str] | None = None

    def condition(self, directive: str, tokens: list[Token], span: Span) -> tuple[bool, str | None]:
        """Whether it holds, and why that may only be a guess."""
        if directive.endswith("def"):
            holds, doubt = self._is_defined(tokens, span, f"#{directive}")
            return holds != directive.endswith("ndef"), None if self.is_system else doubt
        doubts = self._in_condition = []
        self.macros.defined["defined"] = Macro(built_in=True)
        try:
            words = [token[0] for token in self.macros.expand(tokens, [])]
        finally:
            self._in_condition = None
            del self.macros.defined["defined"]
        words = [self._truth() if word == "true" else word for word in words]
        try:
            value = evaluate(words, self.doubts.of, span)
        except ReadError:
            if doubts:
                return False, doubts[0]
            raise
        return value.number != 0, None if self.is_system else next(iter(doubts), value.doubt)

    def _truth(self) -> str:
        """What `true` is in a condition, where it is no macro. C23 made it a keyword."""
        version = ((self.macros.look_up("__STDC_VERSION__") or Macro()).body or ("",))[0]
        if version <= "201710L":
            return "true"
        is_draft = version < "202311L"
        return answer(True, _DRAFT if is_draft else None)

    def header(self, tokens: list[Token], span: Span, goes_on: bool) -> tuple[str, Found | None]:
        if tokens and is_word(tokens[0][0]):
            doubts = [self.doubts.of(word) for word in self.macros.reached(token[0] for token in tokens)
                      if word in self.macros.defined]  # fmt: skip
            if any(doubts):
                return tokens[0][0], None
            tokens = self.macros.expand(tokens, [])
        words, own = [token[0] for token in tokens] or [""], self.file.found
        first = own.following if goes_on and own else 0
        if len(words[0]) > 2 and words[0][0] == words[0][-1] == '"':
            beside = own if own and not goes_on and not own.path.startswith(BUILT_IN) else None
            return words[0][1:-1], self.search.find(words[0][1:-1], beside, first)
        if words[0] == "<" and ">" in words:
            name = "".join(words[1 : words.index(">")])
            return name, self.search.find(name, None, max(first, self.search.folders.quoted))
        if is_word(words[0]):
            return words[0], None  # a macro from a header that is missing
        curly = ", with straight quotes" if words[0][:1] in ("“", "”", "„") else ""
        raise ReadError(span, f'expected <header.h> or "header.h" after `#include`{curly}')

    def pragma(self, words: list[str], span: Span) -> None:
        if words[:1] == ["GCC"] and words[1:2] in (["target"], ["optimize"]):
            self.doubts.anew(f"`#pragma GCC {words[1]}`")
        if words != ["once"]:
            pragmas.follow(words, span, self.macros, self.output, self.file.present_doubt)
        elif self.file.found:
            self.macros.look_up(name := pragmas.once(os.path.realpath(self.file.found.path)))
            self.macros.defined[name] = Macro()

    def _doubted(self, reason: str) -> None:
        if self._in_condition is not None:
            self._in_condition.append(reason)
        else:
            self.output.doubts.append(Doubt(position := len(self.output.tokens), position + 1, reason))

    def _is_defined(self, tokens: list[Token], span: Span, asker: str) -> tuple[bool, str | None]:
        if not tokens or not is_word(name := tokens[0][0]):
            raise ReadError(span, f"expected a macro's name after `{asker}`")
        macro = self.macros.look_up(name)
        return bool(macro and macro.is_defined), None if name == self.file.guard else self.doubts.of(name)

    def _built_in(self, use: Token, operand: list[Token]) -> list[str]:
        name, span = use[0], Span(*use[1:])
        match name:
            case "defined":
                return [answer(*self._is_defined(operand, span, name))]
            case "__LINE__":  # In a use of a macro that has several lines, compilers differ.
                return [str(self.file.line(span.end if "__clang__" in self.macros.defined else span.start))]
            case "__INCLUDE_LEVEL__":
                return [str(self.file.depth)]
            case "__COUNTER__":
                [count] = (self.macros.look_up(_COUNT) or Macro()).body or ("0",)
                self.macros.defined[_COUNT] = Macro(body=(str(int(count) + 1),))
                return [count]
            case "_Pragma":
                quoted = next((token[0] for token in self.macros.expand(operand, [])), "")
                text = re.sub(r'\\(["\\])', r"\1", quoted.lstrip("Lu8U")[1:-1])
                self.pragma([token[0] for segment in lex(text) for token in segment.tokens], span)
                return []
            case "__has_include" | "__has_include_next":
                header, found = self.header(operand, span, name.endswith("next"))
                doubt = f"`#if` asks for `{header}`, which only a compiler can tell; use --compiler or -I"
                is_sure = (
                    self.toolchain.folders or (found and not found.is_system) or self._in_condition is None
                )
                if found is None and is_remote(header, "") and self._in_condition is not None:
                    return [answer(False, f"`{header}` {REMOTE}")]
                return [answer(found is not None, None if is_sure else doubt)]
        asked = "".join(token[0] for token in operand)
        return [self.toolchain.ask(name, asked, lambda: self.file.operands(name)) or UNKNOWN + name]
