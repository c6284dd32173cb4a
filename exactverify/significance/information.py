"""Takahashi and Uematsu's Kullback–Leibler numbers of the margins, in floats with no bound."""

import math
from collections.abc import Callable
from fractions import Fraction

import numpy as np

from exactverify import limits
from exactverify.arithmetic.floats import Floats, binomial_rows
from exactverify.designs.null import Null

_ROUNDS, _POINTS = 11, 9


def divergences(null: Null, cells: list[list[Fraction]]) -> tuple[float, float]:
    """Return the divergence of the law of the total from the null to the alternative, and back.

    Each is minimized over the null line by itself.
    """
    design = null.design
    limits.INFORMATION.check(design.degree)

    def laws(groups: list[list[Floats]]) -> Floats:
        first, second = (binomial_rows(n, *g) for n, g in zip(design.trials, groups, strict=True))
        totals = [np.convolve(a, b) for a, b in zip(first, second, strict=True)]
        return np.maximum(totals, 1e-300)

    other = laws([[np.array([float(p)]) for p in group] for group in cells])

    def outward(u: Floats) -> Floats:
        law = laws(null.probabilities(u))
        return np.asarray((law * np.log(law / other)).sum(axis=1))

    def inward(u: Floats) -> Floats:
        return np.asarray((other * np.log(other / laws(null.probabilities(u)))).sum(axis=1))

    points = 9 + 2 * math.isqrt(design.degree)
    return _least(outward, points), _least(inward, points)


def _least(function: Callable[[Floats], Floats], points: int) -> float:
    grid = np.linspace(0, 1, points)
    for _ in range(_ROUNDS):
        values = function(grid)
        best = int(values.argmin())
        grid = np.linspace(grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)], _POINTS)
    return max(float(values[best]), 0.0)
