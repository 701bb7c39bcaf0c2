"""Faults to put into the front end, to show that generated programs would find them."""

from contextlib import contextmanager
from unittest.mock import patch

from oasis_engine.frontend.c import program
from oasis_engine.frontend.c.flow import calls as calls_in_flow
from oasis_engine.frontend.c.flow import formats
from oasis_engine.frontend.c.memory import contents, validity
from oasis_engine.frontend.c.reuse import Reuse
from oasis_engine.frontend.c.types import calls, conversions, typenames
from oasis_engine.frontend.c.types.ctype import Qualified, Unknown

_direct, _named = calls._direct, typenames._named


def _rand_is_unsigned(c, routine, node):
    call = _direct(c, routine, node)
    return conversions.cast(call, c.machine.unsigned(c.machine.int)) if routine.name == "rand" else call


def _unknown_is_int(c, name):
    return Qualified(c.machine.int) if isinstance(_named(c, name).type, Unknown) else _named(c, name)


def _only_named_calls_write(b, callee, node):
    return b.approximate(node.type, "a call through a pointer", node.span)


FAULTS = {
    "the range of `rand()` is its type": (calls, "_direct", _rand_is_unsigned),
    "a format writes nothing": (formats, "write", lambda *_: None),
    "an unknown type is `int`": (typenames, "_named", _unknown_is_int),
    "a bit-field is promoted like its declared type": (conversions, "width_of", lambda _: None),
    "a call through a pointer changes nothing": (calls_in_flow, "_indirect", _only_named_calls_write),
    "a pointer outlives no block": (validity, "_is_in_scope", lambda *_: True),
    "a copy changes nothing": (contents, "copy", lambda *_: None),
}


@contextmanager
def put_in(name):
    """What is lowered meanwhile is not remembered."""
    with patch.object(*FAULTS[name]), patch.object(program, "reuse_for", lambda _: Reuse()):
        yield
