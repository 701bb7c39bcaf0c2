"""One preprocessed text, as clang reads it and as we do. Spans count from the start of the text."""

import json
import subprocess
import sys
from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property
from unittest import mock

from oasis_engine.frontend.c.syntax import tree
from oasis_engine.frontend.c.syntax.parse import parse
from oasis_engine.frontend.c.target.builtin import MODELS
from oasis_engine.frontend.c.target.model import Target
from oasis_engine.frontend.c.types import file as scope
from oasis_engine.frontend.c.types.entities import Refusal
from oasis_engine.frontend.options import ReadOptions

from .corpora import CLANG

TRIPLES = {
    "x86_64-linux": "x86_64-linux-gnu",
    "aarch64-linux": "aarch64-linux-gnu",
    "i386-linux": "i386-linux-gnu",
    "arm-linux": "armv7-linux-gnueabihf",
    "x86_64-windows": "x86_64-windows-msvc",
    "avr": "avr",
}
_SILENT = ("ParenExpr", "ImplicitCastExpr", "ConstantExpr")


@dataclass
class Tally:
    """`unknown` counts, by reason, where we claim nothing."""

    agreed: int = 0
    unknown: Counter = field(default_factory=Counter)
    disagreements: list = field(default_factory=list)

    def add(self, other):
        self.agreed += other.agreed
        self.unknown += other.unknown
        self.disagreements += other.disagreements


class Reading:
    """`expressions` are all that were typed, by span. `functions` come with their offsets."""

    def __init__(self, text, target="x86_64-linux"):
        # clang counts bytes.
        self.text, self.target = text.encode().decode("latin-1"), target
        self.expressions, self.contexts, self.functions = {}, [], []

    def clang(self, *flags, text=None):
        command = [CLANG, f"--target={TRIPLES[self.target]}", "-w", "-fsyntax-only", *flags]
        given = (text or self.text).encode("latin-1")
        return subprocess.run([*command, "-x", "c", "-undef", "-"], input=given, capture_output=True)

    @cached_property
    def ast(self):
        """None if clang does not accept the text."""
        done = self.clang("-Xclang", "-ast-dump=json")
        sys.setrecursionlimit(max(sys.getrecursionlimit(), 20_000))
        return None if done.returncode else json.loads(done.stdout.decode("latin-1"))

    def type(self):
        reading = self

        class Watched(scope.Typing):
            def __init__(self, file, owner, order=0, item=None):
                super().__init__(file, owner, order, item)
                self.item = item
                reading.contexts += [self] if item else []

            def expression(self, node):
                made = super().expression(node)
                if self.item:
                    reading.expressions[moved(node.span, self.item.offset)] = made
                return made

        self.unit = parse(self.text, "c", ReadOptions(target=self.target, compiler="none"))
        self.errors = [(error.span.start, error.text) for error in self.unit.errors]
        with mock.patch.object(scope, "Typing", Watched):
            self.file, refusals = scope.scope_of(self.unit, Target(self.target, MODELS[self.target]), False)
            for order, item in enumerate(self.unit.items):
                try:
                    if isinstance(item.node, tree.FunctionDefinition):
                        self.functions.append((item.offset, scope.function(self.file, item, order)))
                except Refusal as refusal:
                    refusals.append(refusal)
        offsets = {scope.owner_of(item): item.offset for item in self.unit.items}
        self.errors += [(offsets[each.site.owner] + each.site.span.start, each.text) for each in refusals]
        return self

    def quote(self, span):
        line = self.text.count("\n", 0, span[0]) + 1
        return f"line {line}: `{' '.join(self.text[span[0] : span[1]].split())[:100]}`"


def moved(span, offset):
    return span.start + offset, span.end + offset


def span_of(node):
    """Of a node of clang's, or None if it is not written in the text."""
    begin, end = (node.get("range", {}).get(side, {}) for side in ("begin", "end"))
    return (begin["offset"], end["offset"] + end["tokLen"]) if "offset" in begin and "offset" in end else None


def parts(node):
    """clang lists the elements of a partly filled array after its filler."""
    found = (*node.get("array_filler", ()), *node.get("inner", ()))
    return [{"kind": "Association", **part} if "kind" not in part else part for part in found if part]


def written(node):
    """The expression under the brackets and the implicit conversions."""
    while node["kind"] in _SILENT or node.get("opcode") == "__extension__":
        node = node["inner"][0]
    return node


def callee(node):
    """The name that a call calls, if it is a call and has one."""
    function = written(node["inner"][0]) if node["kind"] == "CallExpr" else {}
    return function.get("referencedDecl", {}).get("name", "")
