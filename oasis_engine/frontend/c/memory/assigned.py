"""What a loop writes, as locations of `loop assigns`."""

from __future__ import annotations

from oasis_engine.data.polynomial import as_term, plus, polynomial, spelt
from oasis_engine.frontend.c.memory.dimensions import pointee
from oasis_engine.frontend.c.memory.naming import Names, Written, member_of, operand, rank_of
from oasis_engine.frontend.c.memory.objects import (
    Object,
)
from oasis_engine.frontend.c.types.ctype import Array, Type


class Assigned(Names):
    def place(self, written: Written) -> str | None:
        """It as a location of `loop assigns`, or more than it."""
        object = written.object
        if object.slot in self._names and object.name:
            return self._whole(object.name, object.slot.declared if object.slot else None, object)
        if (pointer := self.pointer(object)) is None or object.is_many:
            return None
        if not object.indexed and written.lane and not written.lane.is_raw:
            fields = written.lane.path
            upto = next((i + 1 for i, f in enumerate(fields) if isinstance(f.type, Array)), len(fields))
            text = member_of(object, pointer, fields[:upto]).replace("[]", "")
            return self._whole(text, fields[upto - 1].type if fields else None, object)
        last = self._last(object) if self._takes_one_subscript(object, pointer) else None
        return last and f"{operand(pointer)}[{last}]" if not object.punned and object.type else None

    def _takes_one_subscript(self, object: Object, pointer: str) -> bool:
        unit, size_of = pointee(self._s, object, pointer, self._names), self._s.machine.size_of
        return not (unit and object.type) or size_of(unit) == size_of(object.type)

    def array(self, written: Written) -> tuple[str, int] | None:
        """What to index, and the size of an element, if the object is an array of no fixed length."""
        object = written.object
        size = self._s.machine.size_of(object.type) if object.type and not object.punned else None
        if object.is_many or not (size and isinstance(size, int)):
            return None
        if object.slot and object.slot in self._names and object.name:
            return (object.name, size) if object.size is None and rank_of(object.slot.declared) == 1 else None
        pointer = self.pointer(object) if object.indexed else None
        return (operand(pointer), size) if pointer and self._takes_one_subscript(object, pointer) else None

    def _whole(self, name: str, type: Type | None, object: Object) -> str | None:
        while isinstance(type, Array):
            if isinstance(type.length, int) and not type.is_variable and type.length > 0:
                name += f"[0 .. {type.length - 1}]" if type.length > 1 else "[0]"
            elif rank_of(type) == 1 and "[" not in name and (last := self._last(object)):
                name += f"[{last}]"
            else:
                return None
            type = type.element
        return name

    def _last(self, object: Object) -> str | None:
        """The range of its elements, if variables that never change say it."""
        extent, each = (
            self._s.extents.get(object),
            self._s.machine.size_of(object.type) if object.type else None,
        )
        if extent is None or not isinstance(each, int) or not each:
            return None
        names = {slot.term: name for slot, name in self._names.items()}
        summands = polynomial(extent)
        if any(c % each or any(factor not in names for factor in product) for product, c in summands.items()):
            return None
        last = as_term(plus({product: c // each for product, c in summands.items()}, {(): 1}, -1))
        return f"0 .. {spelt(last, names)}"
