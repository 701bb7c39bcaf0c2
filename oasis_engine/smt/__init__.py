"""Scoped, limited solver queries. The only user of z3."""
