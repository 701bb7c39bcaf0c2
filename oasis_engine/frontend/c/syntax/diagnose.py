"""Says in words why a token cannot come where it stands."""

from __future__ import annotations

from oasis_engine.data.problem import Span
from oasis_engine.frontend.c.limits import ReadError
from oasis_engine.frontend.c.preprocess.lexer import CLOSE, FAULT
from oasis_engine.frontend.c.syntax.automaton import END, Automaton
from oasis_engine.frontend.c.syntax.spelling import misspelt_keyword
from oasis_engine.frontend.c.syntax.tokens import KEYWORDS, STRAY, WORD, Tokens

_LOOKALIKES = {
    **dict.fromkeys("“”„‟″«»", '"'), **dict.fromkeys("‘’‚′´`", "'"), **dict.fromkeys("−–—‐‑", "-"),
    **dict.fromkeys("×·⋅∗", "*"), "≤": "<=", "⩽": "<=", "≥": ">=", "⩾": ">=", "≠": "!=", "≡": "==", "÷": "/",
    "∧": "&&", "∨": "||", "¬": "!", "→": "->", "←": "=", "…": "...",
}  # fmt: skip
_CPP_PAIRS = {
    ("using", "namespace"), ("template", "<"), ("public", ":"), ("private", ":"), ("static_cast", "<"),
    ("reinterpret_cast", "<"), ("vector", "<"), ("try", "{"),
}  # fmt: skip
_STATEMENT_ONLY = frozenset({"while", "for", "do", "if", "switch", "return", "break", "continue"})
OUTSIDE = "statements must be inside a function, or in a `.loop` file"


def syntax_error(tokens: Tokens, index: int, automaton: Automaton, ending: str) -> ReadError:
    """`ending` is what to call the end of the tokens."""
    texts, kinds = tokens.texts, tokens.kinds
    if not texts:
        return ReadError(Span(0, 0), "expected an expression")
    at_end = index >= len(texts)
    shown = min(index, len(texts) - 1)
    span = tokens.span(shown, shown)
    if kinds[index] == STRAY and (cause := _stray(texts[index])):
        return ReadError(span, cause)
    if construct := _cpp_construct(tokens, shown):
        return ReadError(span, f"`{construct}` is C++, and only C is supported")

    def accepts(terminal: str) -> bool:
        return automaton.accepts(automaton.stack, terminal)

    expected = _expected({terminal for terminal in _TELLING if accepts(terminal)})
    if index > 0 and accepts(";") and not accepts("while") and not accepts(END) and tokens.starts_line(index):
        span, problem = tokens.span(index - 1, index - 1), f"expected `;` after {quote(texts[index - 1])}"
    else:
        problem = f"expected {expected}, but found {ending if at_end else _found(texts[index])}"
    for word in _suspects(tokens, index):
        if keyword := misspelt_keyword(texts[word]):
            return ReadError(
                tokens.span(word, word), f"`{texts[word]}` is not a keyword; did you mean `{keyword}`?"
            )
    hint = _hint(tokens, index, automaton)
    return ReadError(span, f"{problem}; {hint}" if hint else problem)


_TELLING = ("while", "NUMBER", "BASIC", "NAME", "/", "(", ")", "]", ",", ":", "=", ";", "{", "}", END)


def _expected(accepted: set[str]) -> str:
    if {"while", "NUMBER"} <= accepted:
        things = ["a statement", *(["`}`"] if "}" in accepted else [])]
    elif "NUMBER" in accepted:
        things = ["an expression"]
    elif "while" in accepted:
        things = ["`while`"]
    elif "/" in accepted:
        closers = [f"`{sign}`" for sign in (")", "]", ":", ";", "}") if sign in accepted]
        things = [*closers, "an operator"]
    elif {"BASIC", "NAME", END} <= accepted:
        things = ["a declaration or a function"]
    elif "BASIC" in accepted and not accepted & {"(", "NAME"}:
        things = ["a type"]
    elif "NAME" in accepted and "=" not in accepted:
        things = ["a parameter" if {"BASIC", ")"} <= accepted and "," not in accepted else "a name"]
    else:
        signs: list[str] = [sign for sign in (";", ",", ")", "]", "=", "{", "}", ":") if sign in accepted]
        things = [f"`{sign}`" for sign in signs or (["("] if "(" in accepted else [])] or ["nothing more"]
    return " or ".join(filter(None, (", ".join(things[:-1]), things[-1])))


def _hint(tokens: Tokens, index: int, automaton: Automaton) -> str | None:
    kind, before = tokens.kinds[index], tokens.kind(index - 1)
    text = tokens.texts[index] if kind != END else ""
    is_finished = automaton.accepts(automaton.stack, END)
    if is_finished and before == "}":
        return "is a `{` missing above, or a `}` too many?"
    if kind == "}" and is_finished:
        return "no `{` is open here"
    if kind == END and automaton.accepts(automaton.stack, "}"):
        return "a `{` above is never closed"
    if kind in _STATEMENT_ONLY and is_finished:
        return OUTSIDE
    if kind == "else":
        return "this `else` does not follow the statement of an `if`"
    if before == "*" and kind == ")" and tokens.kind(index - 2) == "(":
        return "`*` is a condition only in a `.loop` file"
    if (before, kind) in (("=", "<"), ("=", ">"), ("<", ">"), (":", "="), ("==", "="), ("==", ">")):
        meant = {"=<": "<=", "=>": ">=", "<>": "!=", ":=": "=", "===": "==", "==>": "!a || b"}[before + kind]
        return f"C spells this `{meant}`"
    if text in ("and", "or"):
        return f"C spells this `{'&&' if text == 'and' else '||'}`"
    if kind == "=" and automaton.accepts(automaton.stack, "/"):
        return "what is left of it cannot be assigned to, and a comparison is `==`"
    return None


def _stray(text: str) -> str | None:
    if text.startswith(FAULT):
        return text.removeprefix(FAULT)
    quote = text.lstrip("LuU8")[:1]
    if quote in ('"', "'"):
        return f"expected a closing {quote} on this line"
    odd = next((sign for sign in text if not (sign.isascii() and sign.isprintable())), None)
    if odd is None and text != "`":
        return None
    import unicodedata

    odd = odd or text
    name = unicodedata.name(odd, "control character").lower()
    described = (
        f"`{odd}` ({name}, U+{ord(odd):04X})" if odd.isprintable() else f"the {name} (U+{ord(odd):04X})"
    )
    plain = _LOOKALIKES.get(odd) or unicodedata.normalize("NFKC", odd)
    if odd in "“”„‘’":
        return f"the curly quote `{odd}` is not C; write the straight quote {plain}"
    if odd.isspace() or not odd.isprintable():
        return f"{described} is not C; {'write a plain space' if odd.isspace() else 'delete it'}"
    return f"{described} is not C" + (f"; write `{plain}`" if plain.isascii() and not plain.isdigit() else "")


def _cpp_construct(tokens: Tokens, index: int) -> str | None:
    texts, kinds = tokens.texts, tokens.kinds
    for at in range(max(0, index - 3), min(index + 2, len(texts) - 1)):
        pair = (texts[at], texts[at + 1])
        if pair == (":", ":") and tokens.ends[at] == tokens.starts[at + 1]:
            return "::"
        if pair in _CPP_PAIRS or pair == ("extern", '"C"'):
            return " ".join(pair) if pair[1] not in "<:{" else pair[0]
        if pair[0] in ("class", "namespace", "new") and kinds[at + 1] in (WORD, "BASIC"):
            return pair[0]
        if kinds[at] == "BASIC" and pair[1] == "&":
            return f"{pair[0]} &"
    return None


def _suspects(tokens: Tokens, index: int) -> list[int]:
    """The words that stand where a keyword would explain the fault: `retrun x`, `whlie (x) {`."""
    texts, kinds = tokens.texts, tokens.kinds
    return [
        word
        for word in range(index - 1, max(index - 100, -1), -1)
        if kinds[word] == WORD
        and (texts[word - 1] if word else ";") in (";", "{", "}", ")", "(", ",", "else", "static", CLOSE)
        and (
            tokens.after_arguments(word) == index
            or (kinds[index] == ";" and tokens.after_arguments(word) > index)
        )
        and (kinds[word + 1] == "(" or kinds[index] in (WORD, "BASIC", "NUMBER", "{"))
    ]


def _found(text: str) -> str:
    return f"the keyword `{text}`" if text in KEYWORDS else quote(text)


def quote(text: str) -> str:
    printable = "".join(sign if sign.isprintable() else "?" for sign in text[:40])
    return f"`{printable}{'...' * (len(text) > 40)}`"
