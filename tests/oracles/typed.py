"""All the oracles of the typed tree, on one text."""

from . import constants, expression_types, layouts, sites
from .reading import Reading, Tally


def _items(reading):
    """What clang accepts, we should read."""
    tally = Tally(agreed=len(reading.functions))
    for _, text in reading.errors:
        tally.unknown[text] += 1
    return tally


ORACLES = {
    "functions": _items,
    "types": expression_types.compare,
    "constants": constants.compare,
    "layouts": layouts.compare,
    "sites": sites.compare,
}


def examine(text, target="x86_64-linux"):
    """A tally for each oracle, or none if clang does not accept the preprocessed text."""
    reading = Reading(text, target)
    if reading.ast is None:
        return {}
    reading.type()
    return {name: oracle(reading) for name, oracle in ORACLES.items()}
