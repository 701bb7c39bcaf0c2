"""clang's spelling of a type, parsed and held against a type of ours."""

import re
from typing import NamedTuple

from oasis_engine.frontend.c.types import ctype

_NAMELESS = re.compile(r"(?:\w+::)*\((?:unnamed|anonymous)[^()]*\)(?:::)?|\w+::")
_ATTRIBUTE = re.compile(r"__attribute__\(\((?:noreturn|cdecl)\)\)")
_QUALIFIERS = ("const", "volatile", "restrict", "__restrict", "__unaligned")
_SYNONYMS = {"bool": "_Bool", "__float128": "_Float128"}


class Spelled(NamedTuple):
    """`kind` is `*`, `[`, `(`, a tag's keyword, a basic type, or `?` for one that the spelling hides."""

    kind: str
    inner: "Spelled | None" = None
    detail: object = None
    const: bool = False


def spelled(type, typedefs):
    """`type` is from clang's JSON."""
    text = _ATTRIBUTE.sub("", _NAMELESS.sub(" ", type.get("desugaredQualType", type["qualType"])))
    if re.search(r"typeof|__attribute__|<", text):
        return Spelled("?")
    return _type([*reversed(re.findall(r"\w+|\.\.\.|\[[^]]*\]+|\S", text))], typedefs)


def _type(tokens, typedefs):
    words, atomic = [], None
    while tokens and re.match(r"\w", tokens[-1]):
        words.append(tokens.pop())
        if words[-1] == "_Atomic":
            _, atomic, _ = tokens.pop(), _type(tokens, typedefs), tokens.pop()
    first, *rest = [word for word in words if word not in _QUALIFIERS]
    if first in ("struct", "union", "enum"):
        base = Spelled(first, detail=rest[0] if rest else None)
    else:
        base = atomic or typedefs.get(first) or Spelled(" ".join([_SYNONYMS.get(first, first), *rest]))
    return _declarator(tokens, typedefs)(_constant(base) if "const" in words else base)


def _constant(type):
    return type._replace(const=True)


def _declarator(tokens, typedefs):
    """Gives the function that derives the whole type from the base."""
    if tokens[-1:] == ["*"]:
        words = [tokens.pop()]
        while tokens and tokens[-1] in _QUALIFIERS:
            words.append(tokens.pop())
        rest = _declarator(tokens, typedefs)
        return lambda base: rest(Spelled("*", base, const="const" in words))
    outer, suffixes = None, []
    if tokens[-1:] == ["("] and tokens[-2][0] in "*([":
        _, outer, _ = tokens.pop(), _declarator(tokens, typedefs), tokens.pop()
    while tokens and tokens[-1][0] in "[(":
        opening = tokens.pop()
        suffixes.append((opening[0], _parameters(tokens, typedefs) if opening == "(" else opening[1:-1]))

    def derive(base):
        for kind, detail in reversed(suffixes):
            base = Spelled(kind, base, detail, base.const and kind == "[")
        return outer(base) if outer else base

    return derive


def _parameters(tokens, typedefs):
    found = []
    while tokens[-1] != ")":
        if tokens[-1] in (",", "..."):
            tokens.pop()
        else:
            found.append(_type(tokens, typedefs))
    tokens.pop()
    return [each for each in found if each.kind != "void"]


def agree(ours, theirs):
    """True, False, or the `Unknown` in our type that leaves it open."""
    match ours:
        case ctype.Unknown():
            return ours
        case _ if theirs.kind == "?":
            return ctype.Unknown("(clang does not spell the type out)")
        case ctype.Int():
            # The type that holds an enum shows where it is promoted.
            return theirs.kind in (ours.name, "enum")
        case ctype.Float():
            return theirs.kind == ours.name
        case ctype.Record():
            return theirs.kind == ours.kind and ours.tag in (None, theirs.detail)
        case ctype.Pointer() if theirs.kind == "*":
            target = agree(ours.target, theirs.inner)
            return ours.qualifiers.const == theirs.inner.const if target is True else target
        case ctype.Array() if theirs.kind == "[":
            return _all([_length(ours, theirs.detail), agree(ours.element, theirs.inner)])
        case ctype.Function() if theirs.kind == "(":
            # clang gives a function that is defined in the old style a prototype in some places only.
            if not (ours.prototype and theirs.detail):
                return agree(ours.result, theirs.inner)
            pairs = map(agree, (ours.result, *ours.parameters), (theirs.inner, *theirs.detail))
            return len(ours.parameters) == len(theirs.detail) and _all(list(pairs))
    return ours == ctype.VOID and theirs.kind == "void"


def _length(array, text):
    if isinstance(array.length, ctype.Unknown):
        return (array.length is ctype.NO_LENGTH and not text) or array.length
    # We know the length that a later declaration gives.
    return text == str(array.length) if text.isdigit() else array.is_variable or not text


def _all(answers):
    return False not in answers and next((each for each in answers if each is not True), True)
