"""A branch that is left out on a guess: the compiler may take it, so all that it touches is in doubt."""

from __future__ import annotations

from itertools import pairwise

from oasis_engine.data.problem import Span
from oasis_engine.frontend.c.preprocess import pragmas
from oasis_engine.frontend.c.preprocess.doubts import Doubts
from oasis_engine.frontend.c.preprocess.files import Conditional
from oasis_engine.frontend.c.preprocess.lexer import OPEN
from oasis_engine.frontend.c.preprocess.macros import Macros
from oasis_engine.frontend.c.preprocess.output import Doubt, Preprocessed, Skipped
from oasis_engine.frontend.c.preprocess.search import built_in


def allow_for(conditional: Conditional, macros: Macros, doubts: Doubts, output: Preprocessed) -> None:
    """At its `#endif`."""
    reason, span, position = conditional.doubt or "", conditional.span, len(output.tokens)
    code: list[str] = []
    defined: list[str] = []
    includes = False
    for is_directive, tokens in conditional.skipped:
        words = [token[0] for token in tokens]
        match words[1:] if is_directive else None:
            case None:
                code += words
            case ["define" | "undef", name, *body]:
                macros.distrust(name, reason)
                defined += body
            case ["pragma", *pragma]:
                pragmas.follow(pragma, span, macros, output, reason)
            case ["include" | "include_next" | "import", *spelled]:
                includes |= _unread("".join(spelled), span, doubts, output)
            case ["line", *_]:
                macros.distrust("__LINE__", reason)
    reached = macros.reached(code + defined)
    opens = any(
        word == "{" and (before in (")", ";") or before in macros.defined) for before, word in pairwise(code)
    )
    specifies = OPEN in code and ("requires" in code or "ensures" in code)
    has_code = includes or opens or specifies or "{" in macros.reached(w for w in code if w in macros.defined)
    output.skipped += [Skipped(position, span, reason, reached, has_code)] * bool(reached or has_code)
    # A branch may be the first part of what follows it.
    last = [*code[-1:], *(token[0] for token in output.tokens[conditional.start :][-1:])]
    goes_on = macros.is_collecting or any(word not in (";", "}") for word in last)
    output.doubts += [Doubt(conditional.start, position + goes_on, reason)] * bool(last or includes)


def _unread(spelled: str, span: Span, doubts: Doubts, output: Preprocessed) -> bool:
    """Whether the header may be one of the user's."""
    name = "".join(filter(str.isprintable, spelled.strip('<>"')))[:200]
    known = built_in(name)
    if known:
        output.partial[name] = None
    else:
        output.missing.setdefault(name, span)
    doubts.unread(name, "-I", f"{known.others}|[A-Z_0-9]+" if known else ".*")
    return not known and not spelled.startswith("<")
