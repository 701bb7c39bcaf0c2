"""Preconditions that might make a check hold. They are guesses, in ACSL: the engine finds out which do."""
