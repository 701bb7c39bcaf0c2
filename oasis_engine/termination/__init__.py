"""Guesses at why a loop ends, and at runs in which it does not. `engine/ending.py` puts them to the test."""
