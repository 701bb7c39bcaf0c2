"""Loop invariants: proved, short, and over the few variables that matter."""
