"""Significance tests: their methods, p-values and regions."""
