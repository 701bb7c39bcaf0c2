"""Each function as a graph of a few instructions, and its check sites."""
