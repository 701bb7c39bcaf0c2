"""What the pointers among the parameters and the static variables point to when a function begins."""

from __future__ import annotations

from dataclasses import dataclass

from oasis_engine.frontend.c.flow.graph import MemoryStep, Slot
from oasis_engine.frontend.c.flow.memory import Begin
from oasis_engine.frontend.c.link.inlining import Frame, Inlined, Step
from oasis_engine.frontend.c.memory.objects import TO_NULL, Object, Target, Targets
from oasis_engine.frontend.c.memory.world import World
from oasis_engine.frontend.c.types.ctype import ADDRESS, Pointer


@dataclass(eq=False)
class Arrive(MemoryStep):
    """A pointer gets its value from outside the function. `main`'s `argv` has its `argc`."""

    slot: Slot
    argc: Slot | None = None

    def object(self, world: World, frame: Frame) -> Object:
        slot, site = self.slot, frame.graph.site
        if slot.kind == "static":
            return world.child(world.variable(slot, None), ())
        found = world.object(
            slot, "outside", name=slot.name, site=site, is_apart=slot.restricted or bool(self.argc)
        )
        if self.argc:
            strings = world.object(self, "argument", site=site, type=world.machine.char, indexed=True)
            found.type, found.indexed, found.promised = ADDRESS, True, {"reads", "writes"}
            found.holds.setdefault((), frozenset([Target(strings)]) | TO_NULL)
            world.arguments = found, strings
        return found

    def targets(self, world: World, frame: Frame) -> Targets:
        return frozenset([Target(self.object(world, frame))])


def prelude(inlined: Inlined, world: World, is_first_run: bool) -> list[Step]:
    """The steps before the function's own."""
    graph, steps = inlined.root.graph, list[Step]()
    startups = {slot: own for each in reversed(inlined.graphs) for slot, own in each.startups.items()}
    for slot in (slot for slot in inlined.slots.values() if slot.kind == "static"):
        world.variable(slot, None)
        # A compound literal has no name by which to tell whether earlier calls wrote to it.
        has_literal = any(isinstance(step, Begin) for step in startups.get(slot, ()))
        is_steady = not has_literal and (slot.constant or slot.term not in world.exposure.written)
        if slot in startups and (is_first_run or is_steady):
            steps += startups[slot]  # type: ignore[arg-type]
        elif not slot.type:
            world.unstarted.add(slot)
            steps += [Arrive(slot)] * slot.is_pointer
    for position, slot in enumerate(graph.parameters):
        is_argv = graph.name == "main" and position == 1 and graph.parameters[0].type and _is_strings(slot)
        steps += [Arrive(slot, graph.parameters[0] if is_argv else None)] * slot.is_pointer
    return steps


def _is_strings(slot: Slot) -> bool:
    return isinstance(slot.declared, Pointer) and isinstance(slot.declared.target, Pointer)
