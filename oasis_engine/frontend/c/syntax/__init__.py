"""From text to a syntax tree: preprocessing and parsing of C, `.loop` and ACSL."""
