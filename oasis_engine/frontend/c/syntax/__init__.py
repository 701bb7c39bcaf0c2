"""Tokens to the syntax tree, by Lark."""
