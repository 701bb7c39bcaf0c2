"""The names that a problem defines, each with the places that use it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

from oasis_engine.data.problem import Span
from oasis_engine.data.program import Symbol
from oasis_engine.frontend.sygus.tree import (
    Command,
    DeclareVar,
    DefineFun,
    InvConstraint,
    Let,
    Node,
    Parameter,
    Synth,
    Word,
    span_of,
)


@dataclass(slots=True)
class _Name:
    word: Word
    kind: Literal["function", "variable"]
    extent: Span
    uses: list[Span] = field(default_factory=list)


def outline(commands: Sequence[Command]) -> tuple[Symbol, ...]:
    """In order of position. A parameter's extent lies inside its function's; `let` names are left out."""
    names: list[_Name] = []
    visible: dict[str, _Name] = {}
    for command in commands:
        if isinstance(command, DeclareVar | DefineFun | Synth):
            kind: Literal["function", "variable"] = (
                "variable" if isinstance(command, DeclareVar) else "function"
            )
            names.append(visible.setdefault(command.name.text, _Name(command.name, kind, command.extent)))
    for command in commands:
        if isinstance(command, DefineFun | Synth):
            parameters = _parameters(command.parameters)
            names.extend(parameters.values())
            if isinstance(command, DefineFun):
                _record_uses(command.body, parameters, visible)
        elif isinstance(command, InvConstraint):
            for word in (command.invariant, command.pre, command.trans, command.post):
                _record_uses(word, {}, visible)
    ordered = {name.word.start: name for name in sorted(names, key=lambda name: name.word.start)}
    return tuple(
        Symbol(n.word.name, n.kind, span_of(n.word), n.extent, tuple(n.uses)) for n in ordered.values()
    )


def _parameters(parameters: Sequence[Parameter]) -> dict[str, _Name]:
    return {name.text: _Name(name, "variable", Span(name.start, sort.end)) for name, sort in parameters}


def _record_uses(root: Node, parameters: dict[str, _Name], visible: dict[str, _Name]) -> None:
    shadowed: dict[str, int] = {}
    # Between the nodes lie the moments at which a `let` starts (+1) and stops (-1) hiding its names.
    stack: list[Node | dict[str, int]] = [root]
    while stack:
        node = stack.pop()
        if isinstance(node, Word):
            name = parameters.get(node.text) or visible.get(node.text)
            if name and not shadowed.get(node.text):
                name.uses.append(span_of(node))
        elif isinstance(node, dict):
            shadowed.update({text: shadowed.get(text, 0) + change for text, change in node.items()})
        elif isinstance(node, Let):
            bound = [binding.name.text for binding in node.bindings]
            stack += [dict.fromkeys(bound, -1), node.body, dict.fromkeys(bound, 1)]
            stack += [binding.value for binding in reversed(node.bindings)]
        else:
            stack += reversed(node.items)
