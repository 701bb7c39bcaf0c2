"""How a project builds its files: compilation databases, and the flags in them."""
