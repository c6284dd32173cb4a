"""The null power function and its extremes: certified, exact and fast."""
