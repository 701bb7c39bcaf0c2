"""Symbolic execution from each loop head to the next, which makes the `Problem`."""
