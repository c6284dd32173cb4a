"""Exact numbers, balls and enclosures. Only this package sets FLINT's precision."""
