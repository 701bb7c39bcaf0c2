"""The provers beside the paper's, one module each, and what they share. `engine/portfolio.py` lists them."""
