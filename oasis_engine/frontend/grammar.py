"""Lark's LALR tables for the grammars, built once and kept in the user's cache folder.

Lark's own `cache=` writes in place and loads whatever it finds, so it is not used.
"""

from __future__ import annotations

import hashlib
import io
import marshal
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any, NamedTuple

from oasis_engine.frontend.cache import load, store

if TYPE_CHECKING:
    from lark import Lark
    from lark.grammar import Rule


class Tables(NamedTuple):
    """An automaton as plain data, for tokens that do not come from Lark's lexer.

    A row maps a keyword's text, a declared terminal or `<rule>` to a state, or to `~n` to reduce by
    `rules[n]`: its `<rule>`, its length, its alias, and which children count (None: left out).
    """

    rows: list[dict[str, int]]
    rules: list[tuple[str, int, str | None, tuple[int | None, ...]]]
    starts: dict[str, tuple[int, int]]


def load_grammar(name: str, *, transformer: object = None, **options: Any) -> Lark:
    """The LALR parser of `grammars/<name>`. The options must be plain data."""
    from lark import Lark

    def build(text: str) -> bytes:
        saved = io.BytesIO()
        Lark(text, parser="lalr", **options).save(saved)
        return saved.getvalue()

    # Unlike `Lark.load`, this takes a transformer.
    return Lark.__new__(Lark)._load(io.BytesIO(_kept(name, repr(options), build)), transformer=transformer)


@cache
def load_tables(name: str, *starts: str) -> Tables:
    """The tables of `grammars/<name>`. Once they are cached, Lark is not even imported."""
    kept = _kept(name, repr(starts), lambda text: marshal.dumps(tuple(_tabulate(text, starts))))
    return Tables(*marshal.loads(kept))


def _tabulate(text: str, starts: tuple[str, ...]) -> Tables:
    from lark import Lark

    lark = Lark(text, parser="lalr", lexer="basic", start=list(starts))
    table: Any = lark.parse_interactive("", starts[0]).parser_state.parse_conf.parse_table
    symbols = {terminal.name: terminal.pattern.value for terminal in lark.terminals}
    symbols |= {rule.origin.name: f"<{rule.origin.name}>" for rule in lark.rules}
    numbers = {rule: number for number, rule in enumerate(lark.rules)}
    rows = [
        {
            sys.intern(str(symbols.get(symbol, symbol))): to if isinstance(to, int) else ~numbers[to]
            for symbol, (_, to) in table.states[state].items()
        }
        for state in range(len(table.states))
    ]
    rules = [
        (symbols[rule.origin.name], len(rule.expansion), rule.alias and str(rule.alias), _children(rule))
        for rule in lark.rules
    ]
    return Tables(rows, rules, {name: (table.start_states[name], table.end_states[name]) for name in starts})


def _children(rule: Rule) -> tuple[int | None, ...]:
    present = iter(enumerate(rule.expansion))
    children: list[int | None] = []
    for absent in rule.options.empty_indices or [False] * len(rule.expansion):
        if absent:
            children.append(None)
            continue
        index, symbol = next(present)
        if rule.options.keep_all_tokens or not getattr(symbol, "filter_out", False):
            children.append(index)
    return tuple(children)


def _kept(name: str, options: str, build: Callable[[str], bytes]) -> bytes:
    with open(os.path.join(import_module("oasis_grammars").__path__[0], name), encoding="utf-8") as grammar:
        text = grammar.read()
    recipe = repr((text, options, sys.version, _makers())).encode()
    # One file for each installation: they neither evict each other nor pile up with upgrades.
    slot = hashlib.sha256(os.fsencode(sys.prefix + options)).hexdigest()[:16]
    data = load(f"{name}-{slot}", recipe)
    if data is None:
        store(f"{name}-{slot}", recipe, data := build(text))
    return data


def _makers() -> list[bytes]:
    """The code that shapes the tables: this module, and the file that holds Lark's version."""
    lark = find_spec("lark")
    contents = []
    for path in (__file__, lark.origin if lark else None):
        with suppress(OSError), open(path or "", "rb") as file:
            contents.append(file.read())
    return contents
