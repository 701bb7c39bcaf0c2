"""The lines of a random program so far, and what is in scope at their end."""

import random
from contextlib import contextmanager

from .expressions import Expressions, either

STATIC = either("", "RESET ")
"""Stands before each variable that outlives a call."""
_INPUTS = ["int", "int", "int", "uint", "char", "uchar", "short", "ushort", "long", "ulong", "bool"]


class Writer(Expressions):
    """`ints` are the variables of type `int` that are in scope."""

    def __init__(self, seed):
        super().__init__(random.Random(seed))
        self.seed, self.lines, self.depth = seed, [], 0
        self.functions, self.ints, self.exits = [], [], []
        self.loops = self.count = self.budget = 0
        self.in_main = self.pointers = False

    def say(self, text):
        self.lines.append("  " * self.depth + text)

    def fresh(self, stem):
        self.count += 1
        return f"{stem}{self.count}"

    def shared(self, stem):
        return f"{self.fresh(stem)}_{self.seed}"

    @contextmanager
    def block(self, opening, closing="}"):
        saved = [list(names) for names in (self.variables, self.memory, self.arrays, self.ints)]
        self.say(f"{opening} {{".lstrip() if "{" not in opening else opening)
        self.depth += 1
        yield
        self.depth -= 1
        self.variables, self.memory, self.arrays, self.ints = saved
        self.say(closing)

    def declare(self, name, type, start, prefix=""):
        self.say(f"{prefix}{type} {name}{start};")
        self.variables.append(name)
        self.ints = [other for other in self.ints if other != name] + [name] * (type == "int")

    def input(self):
        return f"__VERIFIER_nondet_{self.pick(*_INPUTS)}()"

    def number(self):
        """A place of type `int`."""
        return self.pick(*self.ints or ["(int){0}"])

    def probe(self, name=None):
        """A counterexample to this must give the variable's exact value."""
        guard = f"if ({self.condition(0)}) " * (not name and self.chance(0.4))
        self.say(f"{guard}assert((long){name or self.variable()} != __VERIFIER_nondet_long());")
