"""What the parameters and the static variables hold when a function begins."""

from __future__ import annotations

from oasis_engine.data.problem import ENTRY
from oasis_engine.frontend.c.execute.execution import Execution
from oasis_engine.frontend.c.execute.setting import Setting
from oasis_engine.frontend.c.flow import graph as flow
from oasis_engine.frontend.c.flow.arithmetic import ranged
from oasis_engine.frontend.c.link.summaries import Exposure
from oasis_engine.frontend.c.types.entities import Site


def started(setting: Setting, exposure: Exposure, called: bool) -> Execution:
    execution, graph = Execution(setting, ENTRY, {}), setting.inlined.root.graph
    is_main = graph.name == "main"
    first_run = is_main and not called
    # `main(int n)` is how benchmarks ask for any number, but `argc` comes with `argv`.
    argc = (
        graph.parameters[0]
        if is_main and len(graph.parameters) > 1 and graph.parameters[1].is_pointer
        else None
    )
    for slot in (*graph.parameters, *setting.heads.statics):
        if slot.type is None:
            continue
        site = Site(graph.site.owner, graph.uses[slot][0]) if slot in graph.uses else graph.site
        if slot.initial is not None and (first_run or slot.term not in exposure.written):
            execution.paths.write(slot.term, ranged(slot.initial, slot.initial.value, slot.initial.value))
        elif slot.kind == "static" and (is_main or slot.fixed or not slot.external):
            origin = "starts with" if is_main or slot.fixed else "has from earlier calls"
            execution.forget(slot, site, f"the value that `{slot.name}` {origin}")
        else:
            low, high = 0 if slot is argc else slot.type.low, slot.type.high
            execution.havoc(flow.Havoc(slot.term, slot.name, site, low, high, consumed=slot.kind == "local"))
    return execution
