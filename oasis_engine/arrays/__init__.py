"""Invariants about the contents of arrays: a cell at an arbitrary index is a variable like any other."""
