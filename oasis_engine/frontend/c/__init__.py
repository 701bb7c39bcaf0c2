"""C and the `.loop` dialect: syntax trees, then a graph for each function, then its `Problem`."""
