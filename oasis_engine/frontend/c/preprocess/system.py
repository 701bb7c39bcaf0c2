"""What including a system header does, remembered in memory and on disk.

The same header gives the same tokens and definitions for as long as its files, and the macros that it
looked at, are the same. So a user's own definitions do not cause it to be read again.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import NamedTuple

from oasis_engine.frontend.c.preprocess.macros import Macro
from oasis_engine.frontend.c.preprocess.output import SystemText
from oasis_engine.frontend.cache import Shelf, Stamps, are_fresh

_MAX_VARIANTS = 12

RECOGNISED = frozenset(
    """assert errno alloca setjmp sigsetjmp getc getchar putc putchar tolower toupper isascii isalnum isalpha
    isblank iscntrl isdigit isgraph islower isprint ispunct isspace isupper isxdigit htonl htons ntohl ntohs
    printf fprintf sprintf snprintf vsprintf vsnprintf memcpy memmove memset strcpy strncpy strcat
    strncat""".split()
)
"""What system headers make of these is the library's own business. They stay defined, but do not expand."""


class Effect(NamedTuple):
    """`before` are the macros among the `consulted` names. In `after`, None is a macro that was undefined."""

    consulted: frozenset[str]
    before: dict[str, Macro]
    after: dict[str, Macro | None]
    text: SystemText
    missing: tuple[str, ...]
    partial: tuple[str, ...]
    sources: Stamps


_effects: Shelf[list[Effect]] = Shelf("header")


def among(defined: dict[str, Macro], consulted: frozenset[str]) -> dict[str, Macro]:
    return {name: defined[name] for name in consulted.intersection(defined)}


def effect_of(header: Hashable, defined: dict[str, Macro], read: Callable[[], Effect]) -> Effect:
    variants = _effects.get(header, list)
    for effect in variants:
        if among(defined, effect.consulted) == effect.before and are_fresh(effect.sources):
            return effect
    variants.insert(0, read())
    del variants[_MAX_VARIANTS:]
    _effects.save(header, variants)
    return variants[0]
