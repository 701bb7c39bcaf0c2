"""What functions do to each other: the call graph, effects and inlining."""
