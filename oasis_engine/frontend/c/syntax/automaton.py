"""Runs Lark's LALR tables over our own tokens.

Lark's runner cannot cheaply try a token and take it back, which telling C's type names from its
other names needs, and importing it would take longer than reading a usual file.
"""

from __future__ import annotations

from typing import Any, Protocol

from oasis_engine.frontend.grammar import Tables

END = "$END"


class Builder(Protocol):
    """Has a method for each alias in the grammar. A terminal reaches it as its token's index.

    During a call, `first_token` and `last_token` are the indices of the tokens that the rule covers.
    """

    first_token: int
    last_token: int


class Automaton:
    def __init__(self, tables: Tables, start: str, builder: Builder) -> None:
        self._rows, self._rules = tables.rows, tables.rules
        initial, self._final = tables.starts[start]
        self._builder = builder
        self.stack = [initial]
        self._values: list[Any] = []
        self._firsts: list[int] = []

    @property
    def result(self) -> Any:
        """What the builder made of the whole input, once `END` has been fed."""
        return self._values[-1]

    def feed(self, terminal: str, first: int, last: int) -> bool:
        """Takes the tokens `first` to `last` as one terminal. False if it cannot come here."""
        rows, rules, builder = self._rows, self._rules, self._builder
        stack, values, firsts = self.stack, self._values, self._firsts
        while (action := rows[stack[-1]].get(terminal)) is not None:
            if action >= 0:
                stack.append(action)
                values.append(first)
                firsts.append(first)
                builder.last_token = last
                return True
            origin, size, alias, kept = rules[~action]
            if size == 1 and alias is None:
                stack[-1] = rows[stack[-2]][origin]
                continue
            base = len(values) - size
            children = [None if child is None else values[base + child] for child in kept]
            builder.first_token = start = firsts[base] if size else first
            values[base:] = (getattr(builder, alias)(*children) if alias else children[0],)
            firsts[base:] = (start,)
            stack[base + 1 :] = (rows[stack[base]][origin],)
        return terminal == END and stack[-1] == self._final

    def advance(self, stack: list[int], terminal: str) -> bool:
        """Like `feed`, on a copy of the stack, and building nothing."""
        rows, rules = self._rows, self._rules
        while (action := rows[stack[-1]].get(terminal)) is not None:
            if action >= 0:
                stack.append(action)
                return True
            origin, size, _, _ = rules[~action]
            base = len(stack) - size
            stack[base:] = (rows[stack[base - 1]][origin],)
        return terminal == END and stack[-1] == self._final

    def accepts(self, stack: list[int], terminal: str) -> bool:
        action = self._rows[stack[-1]].get(terminal)
        if action is None:
            return terminal == END and stack[-1] == self._final
        return action >= 0 or self.advance(stack.copy(), terminal)
