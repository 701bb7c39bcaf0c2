"""Which variables are modelled, and the slots that the file's functions share."""

from __future__ import annotations

from oasis_engine.data.terms import Term, num, var
from oasis_engine.frontend.c.flow.graph import Slot
from oasis_engine.frontend.c.flow.theory import Theory
from oasis_engine.frontend.c.types.context import File
from oasis_engine.frontend.c.types.ctype import Int, Unknown
from oasis_engine.frontend.c.types.entities import Variable


def modelled(variable: Variable) -> Int | None:
    """The type of its slot. A constant needs none."""
    is_plain = not (variable.qualifiers.volatile or variable.elusive) and variable.constant is None
    return variable.type if is_plain and isinstance(variable.type, Int) else None


def started(slot: Slot, variable: Variable) -> Slot:
    slot.declared, slot.constant, slot.restricted = (
        variable.type,
        variable.qualifiers.const,
        variable.qualifiers.restrict,
    )
    slot.origin = variable.origin
    if variable.elusive or variable.qualifiers.volatile:
        name = variable.name
        slot.hidden = (
            f"`{name}`, {variable.elusive}" if variable.elusive else f"a read of the volatile `{name}`"
        )
    if slot.kind == "static":
        slot.initial = num(variable.initial) if isinstance(variable.initial, int) else None
        slot.fixed = variable.qualifiers.const and isinstance(variable.initial, Unknown)
    return slot


def global_term(name: str) -> Term:
    return var(f".{name}")


class Globals:
    """Declarations in different blocks are different `Variable`s, but one object."""

    def __init__(self, file: File) -> None:
        self.file, self.theory = file, Theory(file)
        self._slots: dict[str, Slot] = {}

    def slot(self, variable: Variable) -> Slot:
        name = variable.name
        if name not in self._slots:
            slot = Slot(global_term(name), name, modelled(variable), "static")
            slot.external, slot.order = variable.external, variable.order
            slot.initializer = self.file.initializers.get(variable)
            self._slots[name] = started(slot, variable)
        return self._slots[name]
