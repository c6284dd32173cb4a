"""Conditional laws: the distribution of a table given its margins."""
