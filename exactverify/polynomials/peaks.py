"""The fast layer's global search, in floats. Nothing here is proved.

In the angle arcsin √u a peak of a curve of degree N is at least 1 / (2√N) wide, wherever it
is. So a grid of half that step sees every peak, and each cell that could hold the maximum is
then magnified until it cannot matter.
"""

import math
from collections.abc import Callable

import numpy as np

from exactverify.arithmetic.floats import Floats, Ints, binomial_rows
from exactverify.polynomials.curve import WHOLE, Curve, Span
from exactverify.polynomials.mixtures import Mixtures

_ZOOM = np.linspace(0, 1, 9)
_LEVELS = 9
_TOLERANCE = 2e-10


def angles(curve: Curve, span: Span = WHOLE, density: int = 1) -> Floats:
    """Return a grid of angles that resolves every peak, `density` times over."""
    low, high = (math.asin(math.sqrt(end)) for end in span)
    # A pole at ψ ≠ 1 squeezes its peaks by up to √ψ.
    squeeze = max(max(ratio, 1 / ratio) for _, ratio in curve.poles)
    return _grid(low, high, curve.degree * min(float(squeeze), 1e4) * density**2)


def _grid(low: float, high: float, degree: float) -> Floats:
    return np.linspace(low, high, 13 + math.ceil((high - low) * 4 * math.sqrt(degree)))


def to_position(angle: Floats) -> Floats:
    return np.sin(angle) ** 2


def maximum(curve: Curve, span: Span = WHOLE) -> tuple[float, float]:
    """Return the largest value over `span`, and a position that reaches it.

    >>> from exactverify.polynomials.weighted import PlainCurve
    >>> [round(found, 4) for found in maximum(PlainCurve([0, 0, 1, 0]))]  # u² (1 − u).
    [0.1481, 0.6667]
    """
    evaluate = curve.floats_near_peak if span == WHOLE else curve.floats
    grid = angles(curve, span)
    values = evaluate(to_position(grid))
    best, where = _magnify(lambda _, u: evaluate(u), grid[np.newaxis], values[np.newaxis])
    return float(best[0]), float(to_position(where)[0])


def local_maxima(curve: Curve, span: Span = WHOLE) -> list[tuple[float, float]]:
    """Return every local maximum, as (value, position)."""
    best, where = _local_maxima(curve.floats, angles(curve, span, density=4))
    return list(zip(best.tolist(), to_position(where).tolist(), strict=True))


def all_local_maxima(rates: Floats) -> Floats:
    """Return the local maxima of the binomial mixtures of all rows of rates, together."""
    n = rates.shape[1] - 1
    grid = _grid(0, math.pi / 2, 16 * n)

    def mixture(row: Floats) -> Callable[[Floats], Floats]:
        return lambda u: binomial_rows(n, u, 1 - u) @ row

    return np.concatenate([_local_maxima(mixture(row), grid)[0] for row in rates])


def _local_maxima(evaluate: Callable[[Floats], Floats], grid: Floats) -> tuple[Floats, Floats]:
    values = np.concatenate([[-1.0], evaluate(to_position(grid)), [-1.0]])
    tops = np.flatnonzero((values[1:-1] > values[:-2]) & (values[1:-1] >= values[2:]))
    left, right = grid[np.maximum(tops - 1, 0)], grid[np.minimum(tops + 1, len(grid) - 1)]
    cells = left[:, np.newaxis] + np.outer(right - left, _ZOOM)
    start = evaluate(to_position(cells.ravel())).reshape(cells.shape)
    return _magnify(lambda _, u: evaluate(u), cells, start)


def maxima(rates: Floats) -> Floats:
    """Return the maximum over [0, 1] of the binomial mixture of each row of rates."""
    mixtures = Mixtures(rates)
    grid = _grid(0, math.pi / 2, mixtures.degree)
    values = mixtures.on_grid(to_position(grid))
    return _magnify(mixtures.at, np.broadcast_to(grid, values.shape), values)[0]


def _magnify(
    evaluate: Callable[[Ints, Floats], Floats], grid: Floats, values: Floats
) -> tuple[Floats, Floats]:
    """Maximize one function for each row of an evenly spaced `grid` with its `values`."""
    rows = np.arange(len(values))
    best, where = np.zeros(len(values)), grid[:, 0].copy()
    for _ in range(_LEVELS):
        tops = values.argmax(axis=1)
        heights = values[np.arange(len(rows)), tops]
        np.maximum.at(best, rows, heights)
        leading = np.flatnonzero(heights == best[rows])
        where[rows[leading]] = grid[leading, tops[leading]]
        # A parabola rises an eighth of its second difference above a cell's ends. Allow a half.
        bend = np.abs(np.diff(values, n=2, axis=1))
        bend = np.concatenate([bend[:, :1], bend, bend[:, -1:]], axis=1)
        reach = np.maximum(values[:, 1:], values[:, :-1])
        reach += np.maximum(bend[:, 1:], bend[:, :-1]) / 2
        group, cell = np.nonzero(reach > best[rows, np.newaxis] * (1 + _TOLERANCE) + 1e-320)
        if len(group) == 0 or len(group) > 4000 * len(best):
            break
        rows, left, right = rows[group], grid[group, cell], grid[group, cell + 1]
        grid = left[:, np.newaxis] + np.outer(right - left, _ZOOM)
        inner = evaluate(np.repeat(rows, len(_ZOOM) - 2), to_position(grid[:, 1:-1].ravel()))
        ends = values[group, cell], values[group, cell + 1]
        values = np.column_stack([ends[0], inner.reshape(len(rows), -1), ends[1]])
    return best, where


def rough_maximum(curve: Curve, near: float) -> float:
    """Return about the largest value: to ten digits if it is within a percent of `near`."""
    if not curve.has_float_bounds:
        return maximum(curve)[0]
    grid = np.linspace(0, math.pi / 2, 24 + 7 * math.isqrt(curve.degree))
    depth = 22 - math.log(near)
    for far_enough in (0.02, 1e-4, 1e-6, 0):
        values = curve.float_bounds(np.tan(grid) ** 2, depth)[0]
        top = int(values.argmax())
        if abs(values[top] / near - 1) > far_enough:
            break
        grid = np.linspace(grid[max(top - 1, 0)], grid[min(top + 1, len(grid) - 1)], 33)
    return float(values[top])
