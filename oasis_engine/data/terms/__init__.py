"""Immutable terms over mathematical integers, Booleans, and arrays of integers, with quantifiers.

Terms are interned, so equal terms are one object and shared subterms stay shared. They hash by
identity: iterate over lists and dicts of terms, never over sets, or answers would vary by run.
No function here recurses, since terms can be thousands of levels deep.
"""

# ruff: noqa: F403
from oasis_engine.data.terms.building import *
from oasis_engine.data.terms.nodes import *
from oasis_engine.data.terms.parts import *
