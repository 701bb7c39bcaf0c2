"""Directives: conditionals, includes and macro definitions.

This is not pcpp because every token must keep its offsets in the user's own text, which pcpp loses
in macro expansions, and because expansion must be bounded and quick enough for each keystroke.
"""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from functools import partial
from itertools import chain

from oasis_engine.data.problem import Message, Span
from oasis_engine.data.program import Header
from oasis_engine.frontend.c.limits import (
    MAX_INCLUDE_NESTING,
    MAX_INCLUDES,
    MAX_TOKENS,
    ReadError,
    RefusalError,
)
from oasis_engine.frontend.c.preprocess import pragmas, skipping, system
from oasis_engine.frontend.c.preprocess.files import Conditional, File, lex_header
from oasis_engine.frontend.c.preprocess.lexer import FAULT, Token, fault, is_word, lex, too_many_tokens
from oasis_engine.frontend.c.preprocess.macros import Macro, definition
from oasis_engine.frontend.c.preprocess.operators import Operators
from oasis_engine.frontend.c.preprocess.output import Doubt, Inclusion, Packing, Preprocessed, SystemText
from oasis_engine.frontend.c.preprocess.predefined import predefined
from oasis_engine.frontend.c.preprocess.search import (
    BUILT_IN,
    CPP_HEADERS,
    Found,
    Search,
    built_in,
    folders_of,
)
from oasis_engine.frontend.c.target.choose import Toolchain
from oasis_engine.frontend.cache import Seen, digest
from oasis_engine.frontend.options import ReadOptions
from oasis_engine.frontend.source import REMOTE, SourceError, is_remote, load

_CONDITIONALS = frozenset({"if", "ifdef", "ifndef", "elif", "elifdef", "elifndef", "else", "endif"})
_IGNORED = frozenset({"", "ident", "sccs", "warning", "assert", "unassert"})
_STOPS = frozenset(["abort", "exit", "_Exit", "_exit", "__builtin_trap"])
_TRIGRAPH = re.compile(r"\?\?[=/'()!<>-]")
_DIRECTIVES = ("define", "undef", "include", "pragma", "error", *sorted(_CONDITIONALS))


def preprocess(
    text: str, options: ReadOptions, toolchain: Toolchain, seen: Seen | None = None
) -> Preprocessed:
    """Each file that is read or looked for is put in `seen`, even if the text is then refused."""
    file, build = File(Found(options.path) if options.path else None, text, lex(text)), options.build
    search = Search(folders_of(options, toolchain), Seen() if seen is None else seen)
    reader = _Reader(file, predefined(toolchain, options), toolchain, search)
    reader.doubts.settled.update(options.undefines, build.undefines)
    reader.output.packings += [Packing(0, build.packing)] * (build.packing != 0)
    has_trigraphs = build.has_trigraphs or "__STRICT_ANSI__" in reader.macros.defined
    output = reader.read(build.forced, build.folder)
    doubt = build.doubt or toolchain.doubt
    for each in (text, *(header.text for header in output.headers)) if has_trigraphs else ():
        if trigraph := _TRIGRAPH.search(each):
            doubt = (
                doubt or f"the project's flags make a trigraph of `{trigraph[0]}`, and that is not followed"
            )
    if doubt:
        output.doubts.insert(0, Doubt(0, MAX_TOKENS, doubt))
        output.warnings.insert(0, Message(Span(0, 0), f"no check can be decided: {doubt}"))
    return output


class _Reader(Operators):
    """Reads the user's file with their headers, or else one system header with all that it includes."""

    def __init__(self, file: File, defined: dict[str, Macro], toolchain: Toolchain, search: Search) -> None:
        super().__init__(file, defined, toolchain, search)
        self._texts: dict[str, str] = {}
        self._free = len(file.text) + 1
        self._includes = self._read = 0

    def read(self, forced: tuple[str, ...] = (), folder: str = "") -> Preprocessed:
        tokens, runs = self.output.tokens, chain(self._forced(forced, folder), self._runs(self.file))
        for run in runs:
            self.macros.expand(run, tokens, runs)
            if len(tokens) > MAX_TOKENS:
                raise too_many_tokens(*tokens[MAX_TOKENS][1:])
        return self.output

    def _forced(self, names: tuple[str, ...], folder: str) -> Iterator[list[Token]]:
        """The headers of `-include`. Their `#include` is the very start of the file."""
        file = self.file
        for name in names:
            found, self.file = self.search.find(name, Found(os.path.join(folder, "-"))), file
            if not (found and file.found and found.path == file.found.path):
                yield from self._include(name, found, Span(0, 0))

    def _runs(self, file: File) -> Iterator[list[Token]]:
        """The tokens between directives that the conditionals keep."""
        conditionals, consulted = file.conditionals, self.macros.consulted
        for segment in file.segments:
            self.file, (is_directive, tokens) = file, segment
            active = not conditionals or conditionals[-1].active
            name = tokens[1][0] if is_directive and len(tokens) > 1 else ""
            if file.site:
                self._read += len(tokens) if active else 1
                if self._read > MAX_TOKENS:
                    raise too_many_tokens(*file.site)
            if consulted is not None and (active or name.startswith("elif")):
                consulted.update([token[0] for token in tokens[: 3 if name == "define" else None]])
            if not active and name not in _CONDITIONALS:
                skipper = next(each for each in conditionals if not each.active)
                skipper.skipped += [segment] * skipper.possible
            if not is_directive:
                if active or (tokens and tokens[0][0].startswith(FAULT)):
                    yield file.placed(tokens)
                continue
            if not active and name not in _CONDITIONALS:
                continue
            tokens = file.placed(tokens)
            span = Span(tokens[0][1], tokens[-1][2])
            try:
                if name in _CONDITIONALS:
                    self._conditional(name, tokens[2:], span)
                elif name in ("include", "include_next", "import"):
                    yield from self._include(*self.header(tokens[2:], span, name == "include_next"), span)
                else:
                    self._directive(name, tokens[1:] if name.isdigit() else tokens[2:], span)
            except RefusalError:
                raise
            except ReadError as error:
                yield [fault(error.message.text, *span)]
        for conditional in conditionals[:1]:
            yield [fault("this conditional has no `#endif`", *conditional.span)]

    def _conditional(self, name: str, tokens: list[Token], span: Span) -> None:
        conditionals = self.file.conditionals
        if name.startswith("if"):
            skipped = bool(conditionals) and not conditionals[-1].active
            conditionals.append(Conditional(span, decided=skipped, closed=skipped))
        elif not conditionals:
            raise ReadError(span, f"this `#{name}` has no `#if` before it")
        current = conditionals[-1]
        if name == "endif":
            if conditionals.pop().doubt:
                skipping.allow_for(current, self.macros, self.doubts, self.output)
            return
        current.active = current.possible = False
        if current.has_else:
            raise ReadError(span, f"expected `#endif`, but this `#{name}` follows an `#else`")
        current.has_else = name == "else"
        if not current.closed:
            current.closed = True  # No branch is taken if the condition cannot be read.
            holds, doubt = (True, None) if name == "else" else self.condition(name, tokens, span)
            if doubt and not current.doubt:
                current.doubt, current.start = doubt, len(self.output.tokens)
            current.active, current.decided = holds and not current.decided, holds or current.decided
            current.possible, current.closed = holds or bool(doubt), holds and not doubt

    def _directive(self, name: str, tokens: list[Token], span: Span) -> None:
        words, doubt = [token[0] for token in tokens], self.file.present_doubt
        if name in ("define", "undef"):
            self._define(name, tokens, span)
            if doubt and words[0] != self.file.guard:
                self.macros.distrust(words[0], doubt)
        elif name == "pragma":
            self.pragma(words, span)
        elif name == "line" or name.isdigit():
            number = next((token[0] for token in self.macros.expand(tokens, [])), "")
            if not (number.isascii() and number.isdigit() and len(number) < 20):
                raise ReadError(span, "expected a number after `#line`")
            self.file.shift += int(number) - self.file.line(span.end) - 1
            if doubt:
                self.macros.distrust("__LINE__", doubt)
        elif name == "error":
            # Not an error: it is mostly reached for want of a macro that a build would define.
            said = "".join(filter(str.isprintable, " ".join(words)))[:200]
            self.output.warnings.append(
                Message(span, f"`#error {said}` is reached; is a define (-D) missing?")
            )
        elif name not in _IGNORED:
            from difflib import get_close_matches

            hints = [f"; did you mean `#{near}`?" for near in get_close_matches(name[:40], _DIRECTIVES, 1)]
            shown = name[:40] if is_word(name) else ""
            raise ReadError(span, f"`#{shown}` is not a preprocessor directive{''.join(hints)}")

    def _define(self, directive: str, tokens: list[Token], span: Span) -> None:
        if not tokens or not is_word(name := tokens[0][0]):
            raise ReadError(span, f"expected the macro's name after `#{directive}`")
        self.doubts.clear(name)
        if directive == "undef":
            self.macros.defined.pop(name, None)
            self.doubts.settled.add(name)
        elif self.is_system and name in system.RECOGNISED:
            self.macros.defined[name] = Macro()
        else:
            macro = definition(tokens, span)[1]
            self.macros.defined[name] = Macro() if name == "assert" and self._stops(macro) else macro

    def _stops(self, macro: Macro) -> bool:
        """Whether, like the system's `assert`, it tests one argument, needs a `;`, and may end the run."""
        body, parameters = macro.body or (), macro.parameters or ()
        tests = len(parameters) == 1 and not macro.variadic and any(each in body for each in parameters)
        return tests and body[-1] not in ("}", ";") and not _STOPS.isdisjoint(self.macros.reached(body))

    def _include(self, name: str, found: Found | None, span: Span) -> Iterator[list[Token]]:
        shown, outer = "".join(filter(str.isprintable, name))[:200], self.file
        self._includes += 1
        if self._includes > MAX_INCLUDES:
            raise RefusalError(span, f"headers are included more than the limit of {MAX_INCLUDES:,} times")
        if found is None:
            self._miss(shown, span)
            position = len(self.output.tokens)  # Between two items, this touches neither.
            self.output.doubts.append(Doubt(position, position, f"`{shown}`, a part of it, was not found"))
        elif self.macros.look_up(pragmas.once(os.path.realpath(found.path))):
            return
        elif found.is_system and not self.is_system:
            self._include_system(found, shown, span)
        elif outer.depth >= MAX_INCLUDE_NESTING:
            limit = f"the limit of {MAX_INCLUDE_NESTING} levels"
            raise RefusalError(
                span, f"headers are nested deeper than {limit}; does `{shown}` include itself?"
            )
        else:
            file = self._open(found, shown, span)
            file.base, file.depth, file.doubt = self._free, outer.depth + 1, outer.present_doubt
            file.site = outer.site or span
            self._free += len(file.text) + 1
            self.output.headers.append(Header(shown, file.base, file.text, file.site))
            yield from self._runs(file)

    def _open(self, found: Found, shown: str, span: Span) -> File:
        path = found.path
        try:
            if known := path.startswith(BUILT_IN) and built_in(path.removeprefix(BUILT_IN)):
                self.output.partial[path.removeprefix(BUILT_IN)] = None
                return File(found, known.text, lex_header(known.text))
            if path not in self._texts:
                self._texts[path] = load(path).text
            return File(found, self._texts[path], lex_header(self._texts[path]))
        except (SourceError, RefusalError) as error:
            raise RefusalError(span, f"in `{shown}`: {error}") from None

    def _miss(self, name: str, span: Span) -> None:
        if name in CPP_HEADERS:
            raise RefusalError(span, f"<{name}> is a C++ header, and only C is supported")
        self.output.missing.setdefault(name, span)
        self.doubts.unread(name, "-I")
        advice = "what it declares is unknown; add its folder to the include paths (-I)"
        fate = REMOTE if is_remote(name, "") else "was not found"
        self.output.warnings.append(Message(span, f"`{name}` {fate}, so {advice}"))

    def _include_system(self, found: Found, shown: str, span: Span) -> None:
        defined, output, position = self.macros.defined, self.output, len(self.output.tokens)
        header = self.toolchain.key, self.search.folders, found
        # A library that sees this puts inline bodies and macros in place of the functions that we model.
        hidden = {name: defined.pop(name) for name in ("__OPTIMIZE__",) if name in defined}
        effect = system.effect_of(header, defined, partial(self._read_system, found, shown, span))
        defined |= hidden
        self.search.seen.add(effect.sources)
        for name, macro in effect.after.items():
            if macro:
                defined[name] = macro
            else:
                del defined[name]
        if doubt := self.file.present_doubt:
            self.doubts.cast(effect.after, doubt)
        for name in effect.missing:
            self._miss(name, span)
        for name in effect.partial:
            self.doubts.unread(name, "--compiler", known.others if (known := built_in(name)) else ".*")
            output.partial |= {name: None} if known and known.declares_less else {}
        output.inclusions.append(Inclusion(position, span, effect.text))
        output.packings += [Packing(position, pragmas.packing(self.macros))] * (
            pragmas.PACKING in effect.after
        )

    def _read_system(self, found: Found, shown: str, span: Span) -> system.Effect:
        before = self.macros.defined
        seen = Seen()
        if not found.path.startswith(BUILT_IN):
            seen.is_file(found.path)
        reader = _Reader(File(None, "", []), dict(before), self.toolchain, Search(self.search.folders, seen))
        reader.is_system, reader.macros.consulted = True, set()
        reader.output.packings.append(Packing(0, pragmas.packing(reader.macros)))
        reader.file = reader._open(found, shown, span)
        reader._free = len(reader.file.text) + 1
        try:
            output, after = reader.read(), reader.macros.defined
        except RefusalError as error:
            self.search.seen.add(seen.items())
            raise RefusalError(span, f"in `{shown}`: {error}") from None
        consulted = frozenset(reader.macros.consulted)
        words, packings = tuple([str(token[0]) for token in output.tokens]), tuple(output.packings)
        return system.Effect(
            consulted,
            system.among(before, consulted),
            {name: after.get(name) for name in consulted if after.get(name) != before.get(name)},
            SystemText(digest((words, packings)), words, packings),
            tuple(output.missing),
            tuple(output.partial),
            tuple(seen.items()),
        )
