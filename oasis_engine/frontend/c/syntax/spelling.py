"""Tells a mistyped keyword from a name that some missing header declares."""

from functools import lru_cache

_STATEMENT_WORDS = ("return", "while", "for", "if", "else", "switch", "break", "continue", "goto")
_TYPE_WORDS = (
    "int", "unsigned", "signed", "long", "short", "char", "void", "float", "double", "const", "static",
    "extern", "struct", "typedef", "volatile",
)  # fmt: skip


@lru_cache(maxsize=4096)
def misspelt_keyword(word: str) -> str | None:
    if len(word) > 10:
        return None
    if word.lower() in _STATEMENT_WORDS and not word.isupper():
        return word.lower()
    for keyword in (*_STATEMENT_WORDS, *_TYPE_WORDS):
        # `gdouble` and `Float` are types that libraries do define.
        if keyword not in word.lower() and abs(len(word) - len(keyword)) <= 1 and _is_slip(word, keyword):
            return keyword
    return None


def _is_slip(word: str, keyword: str) -> bool:
    """Two neighbours swapped or, in a longer keyword, one letter wrong, missing or added."""
    same = next((i for i, (a, b) in enumerate(zip(word, keyword, strict=False)) if a != b), len(word))
    typed, meant = word[same:], keyword[same:]
    if len(keyword) >= 3 and typed[1::-1] + typed[2:] == meant:
        return True
    return len(keyword) >= 5 and (typed[1:] in (meant, meant[1:]) or typed == meant[1:])
