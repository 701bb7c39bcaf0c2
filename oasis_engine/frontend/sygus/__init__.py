"""SyGuS-Inv problems: `parse` makes commands, `formulas` terms of them, and `lower` the problem."""

from __future__ import annotations

from oasis_engine.data.program import Program


def read_sygus(text: str, *, symbols: bool = True) -> Program:
    # Late, so that printing a formula does not load the parser.
    from oasis_engine.frontend.sygus.lower import lower
    from oasis_engine.frontend.sygus.outline import outline
    from oasis_engine.frontend.sygus.parse import parse
    from oasis_engine.frontend.sygus.tree import Refusal

    try:
        commands = parse(text)
    except Refusal as refusal:
        return Program("sygus", errors=(refusal.message,))
    functions, errors, warnings = lower(commands)
    return Program("sygus", functions, errors, warnings, outline(commands) if symbols else ())
