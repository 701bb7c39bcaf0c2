"""Our tokens, with the real system headers, against those of `clang -E`."""

import re
from unittest.mock import patch

from oasis_engine.frontend.c.preprocess import system
from oasis_engine.frontend.c.preprocess.directives import preprocess
from oasis_engine.frontend.c.preprocess.lexer import CLOSE, OPEN, lex
from oasis_engine.frontend.c.preprocess.macros import UNKNOWN_STRING
from oasis_engine.frontend.c.target.choose import choose


def ours(source):
    """With `assert` and its like expanded, as the compiler does, and so past the cache."""
    with (
        patch.object(system, "RECOGNISED", frozenset()),
        patch.object(system, "effect_of", lambda header, defined, read: read()),
    ):
        options = source.options()
        read = preprocess(source.text, options, choose(None, options.compiler))
    words = [token[0] for token in read.tokens]
    for position, _, text in reversed(read.inclusions):
        words[position:position] = text.words
    while OPEN in words:
        del words[words.index(OPEN) : words.index(CLOSE) + 1]
    return words


def theirs(source):
    segments = lex(re.sub(r"(?m)^\s*#.*", "", source.clang("-E", "-P")))
    return [token[0] for segment in segments for token in segment.tokens]


def _joined(words):
    """Adjacent strings as one list."""
    joined = []
    for word in words:
        is_string = word == UNKNOWN_STRING or word.endswith('"')
        if is_string and joined and isinstance(joined[-1], list):
            joined[-1].append(word)
        else:
            joined.append([word] if is_string else word)
    return joined


def compare(source):
    """How many tokens there are, and the first place where they differ, if any."""
    mine, other = _joined(ours(source)), _joined(theirs(source))
    for index, (one, two) in enumerate(zip([*mine, None], [*other, None], strict=False)):
        if one != two and not (isinstance(one, list) and isinstance(two, list) and UNKNOWN_STRING in one):
            around = slice(max(index - 8, 0), index + 4)
            return len(other), [f"{source.path}: we have {mine[around]}, and clang {other[around]}"]
    return len(other), []
