"""The provers beside the paper's, one module each."""
