"""The names by which verification tools' programs assert, assume and ask for inputs."""

from __future__ import annotations

import re

from oasis_engine.frontend.c.syntax import tree
from oasis_engine.frontend.c.types import ctype, implicit
from oasis_engine.frontend.c.types.context import File

ASSERTS = frozenset(["assert", "__VERIFIER_assert", "sassert"])
ASSUMES = frozenset(
    ["assume", "__VERIFIER_assume", "__CPROVER_assume", "__builtin_assume", "assume_abort_if_not"]
)
FAILURES = frozenset(["reach_error", "__VERIFIER_error", "__assert_fail", "__assert_perror_fail"])
_EXITS = frozenset(["exit", "abort", "_exit", "_Exit", "__builtin_unreachable", "__builtin_trap"])

_INPUT = re.compile(r"(?:__VERIFIER_)?(?:nondet|unknown)(?:_?([a-z][a-z_0-9]*)|\d*)")
_SPELLINGS = {
    "bool": "_Bool", "uchar": "unsigned char", "ushort": "unsigned short", "uint": "unsigned int",
    "unsigned": "unsigned int", "ulong": "unsigned long", "longlong": "long long",
    "ulonglong": "unsigned long long", "int128": "__int128", "uint128": "unsigned __int128", "u8": "uint8_t",
    "u16": "uint16_t", "u32": "uint32_t",
}  # fmt: skip


def input_type(file: File, name: str) -> ctype.Type | None:
    """The type that `unknown()`, `__VERIFIER_nondet_uint()` and their like return."""
    match = _INPUT.fullmatch(name)
    if match is None:
        return None
    if match[1] is None:
        return ctype.UNBOUNDED if file.loop_dialect else file.machine.int
    if match[1] == "pointer":
        return ctype.Pointer(ctype.VOID)
    return implicit.type_named(file, _SPELLINGS.get(match[1], match[1]))


def only_asserts(node: tree.FunctionDefinition) -> bool:
    """Is this SV-COMP's way to define `reach_error`, `__VERIFIER_assert` or one of their like?"""
    if node.name in FAILURES:
        return True
    if node.name not in ASSERTS | ASSUMES or len(node.type.parameters) != 1:
        return False
    match node.body.body:
        case [tree.If(otherwise=None) as test] | [tree.If(otherwise=None) as test, tree.Return(value=None)]:
            match test.condition:
                case tree.Unary(operator="!", operand=tree.Name(name=name)):
                    ends = _EXITS if node.name in ASSUMES else _EXITS | FAILURES
                    return name == node.type.parameters[0].name and _ends_the_run(test.then, ends)
    return False


def _ends_the_run(node: tree.Statement, ends: frozenset[str]) -> bool:
    match node:
        case tree.Block(body=[first, *_]):
            return _ends_the_run(first, ends) or (
                "reach_error" in ends and any(_ends_the_run(s, ends) for s in node.body)
            )
        case tree.Label(body=tree.Goto(target=target)):
            return target == node.name
        case tree.Label():
            return _ends_the_run(node.body, ends)
        case tree.Evaluate(expression=tree.Call(function=tree.Name(name=name))):
            return name in ends
    return False
