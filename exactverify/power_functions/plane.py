"""A set's probability between two margins, as surfaces over two odds: see docs/guarantee.md.

x is the odds of the position on a null line, and y grows with the margin. Every chart is for
margins above equality. Those below are the same with the groups swapped.
"""

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from exactverify import limits
from exactverify.arithmetic.bisection import Margin
from exactverify.arithmetic.floats import Bools
from exactverify.arithmetic.proved_floats import Array, nearest, underflow_loss, widened
from exactverify.designs.design import TwoCountDesign
from exactverify.designs.null import Scale
from exactverify.polynomials.plane_supremum import BoxPole, Surface

_BLOCK = 1 << 18
#: In one probability, which is a quotient of short sums of products, and in its next power.
_ROUNDINGS = 28


@lru_cache(maxsize=4)
def _ways(trials: tuple[int, ...], dtype: Any) -> Array:
    """Return each table's multinomial coefficient, with at most five roundings."""

    def row(n: int, length: int) -> Array:
        return np.array([nearest(math.comb(n, k), dtype) for k in range(length)])

    n = trials[0]
    if len(trials) == 2:
        return np.outer(row(n, n + 1), row(trials[1], trials[1] + 1))
    ways = np.array([row(n - k, n + 1) for k in range(n + 1)])
    return np.asarray(ways * row(n, n + 1)[:, np.newaxis])


def _powers(chance: Array, n: int) -> Array:
    steps = np.repeat(chance[:, np.newaxis], n + 1, axis=1)
    steps[:, 0] = 1
    return np.cumprod(steps, axis=1)


def _shares(odds: Array) -> tuple[Array, Array]:
    """Return a probability and its complement, each with no subtraction."""
    return 1 / (1 + 1 / odds), 1 / (1 + odds)


class _Chart(Surface):
    """On a difference, y is the margin's odds. On the other scales it is the margin less 1.

    An odds ratio from some value up to ∞ has y as the odds by which p2 falls short of that line's.
    """

    def __init__(
        self,
        trials: tuple[int, ...],
        mask: Bools,
        scale: Scale,
        margins: tuple[Fraction, Margin],
        is_swapped: bool,
    ) -> None:
        self._trials, self._mask, self._scale, self._is_swapped = trials, mask, scale, is_swapped
        self.degree, self._is_paired = sum(trials), len(trials) == 1
        self._kind, self._line = scale.name, Fraction(1)
        self.span = Fraction(self.to_y(margins[0])), self.to_y(margins[1])
        if scale.name != "difference" and self._is_paired:
            self._kind = "pairs"
        elif scale.name == "odds-ratio" and margins[1] == math.inf:
            self._kind, self._line, self.span = "ratio", margins[0], (Fraction(0), math.inf)

    def to_y(self, margin: Margin) -> Margin:
        if self._scale.name != "difference":
            return margin / self._line - 1
        return math.inf if margin == 1 else margin / (1 - margin)

    def _cells(self, x: Array, y: Array) -> list[list[Array]]:
        (u, rest), (margin, within) = _shares(x), _shares(y)
        if self._kind == "pairs":  # x is the odds of a discordant pair, and y is p10 / p01 less 1.
            return [[u / (1 + within), u * within / (1 + within), rest]]
        if self._kind == "odds-ratio":
            return [[u, rest], list(_shares(x / (1 + y)))]
        if self._kind == "ratio":
            on_line, off_line = _shares(x / nearest(self._line, x.dtype.type))
            return [[u, rest], [within * on_line, margin + within * off_line]]
        if self._is_paired:
            return [[margin + within * u / 2, within * u / 2, within * rest]]
        return [[margin + within * u, within * rest], [within * u, margin + within * rest]]

    def point(self, x: float, y: float) -> tuple[float, ...]:
        cells = self._cells(np.array([x]), np.array([y]))
        chances = tuple(float(p[0]) for group in cells for p in group[:-1])
        return chances[::-1] if self._is_swapped else chances

    def poles(self, low: Array, high: Array) -> tuple[list[BoxPole], list[BoxPole]]:
        first, second = self._trials[0], self._trials[-1]
        if self._kind == "pairs":
            return [BoxPole(first)], [BoxPole(first, 0.5, 0.5)]
        if self._kind == "odds-ratio":
            along_x = BoxPole(second, 1 / (1 + high[1]), 1 / (1 + low[1]))
            along_y = BoxPole(second, 1 / (1 + high[0]), 1 / (1 + low[0]))
            return [BoxPole(first), along_x], [along_y]
        if self._kind == "ratio":
            ratio = float(1 / self._line)
            return [BoxPole(first), BoxPole(second, ratio, ratio)], [BoxPole(second)]
        return [BoxPole(self.degree)], [BoxPole(self.degree)]

    def bounds(self, x: Array, y: Array) -> tuple[Array, Array]:
        dtype: Any = x.dtype.type
        weights = _ways(self._trials, dtype) * self._mask
        step = max(_BLOCK // sum(weights.shape), 1)
        parts = [
            self._sum(weights, x[i : i + step], y[i : i + step]) for i in range(0, len(x), step)
        ]
        roundings = _ROUNDINGS * self.degree + weights.size + 16
        low, high = widened(np.concatenate(parts), roundings)
        lost = underflow_loss(dtype) * weights.max()
        return np.maximum(low - lost, 0), high + lost

    def _sum(self, weights: Array, x: Array, y: Array) -> Array:
        cells, n = self._cells(x, y), self._trials[0]
        if not self._is_paired:
            first, second = (
                _powers(p, size) * _powers(q, size)[:, ::-1]
                for (p, q), size in zip(cells, self._trials, strict=True)
            )
            return np.asarray(((first @ weights) * second).sum(axis=1))
        first, second, rest = (_powers(p, n) for p in cells[0])
        by_total = sliding_window_view(np.pad(rest[:, ::-1], ((0, 0), (0, n))), n + 1, axis=1)
        return np.asarray(np.einsum("pi,pj,pij,ij->p", first, second, by_total, weights))


def check_size(design: TwoCountDesign) -> None:
    limit = limits.PLANE if len(design.trials) == 2 else limits.PLANE_PAIRS
    limit.check(design.degree)


def surfaces(
    design: TwoCountDesign,
    mask: Bools,
    scale: Scale,
    margins: tuple[Fraction, Margin],
    core: tuple[Margin, Margin] | None = None,
) -> Iterator[tuple[Surface, tuple[float, float] | None]]:
    """Yield the surfaces that cover a range of margins, each with the y of a `core` inside it.

    Their bounds are proved. Every difference needs two, one for each sign:

    >>> from exactverify import Independent
    >>> from exactverify.designs.null import DIFFERENCE
    >>> margins = Fraction(-1), Fraction(1)
    >>> len(list(surfaces(Independent(1, 1), np.eye(2, dtype=bool), DIFFERENCE, margins)))
    2
    """
    for is_swapped in (False, True):
        ends: Any = [scale.opposite(end) for end in margins[::-1]] if is_swapped else margins
        if ends[1] <= scale.equality:
            continue
        trials, own = (design.trials[::-1], mask.T) if is_swapped else (design.trials, mask)
        chart = _Chart(trials, own, scale, (max(ends[0], scale.equality), ends[1]), is_swapped)
        if core is None:
            yield chart, None
            continue
        inner = [scale.opposite(end) for end in core[::-1]] if is_swapped else core
        if inner[0] >= inner[1] or inner[1] <= scale.equality:
            yield chart, (1, 0)  # An empty range.
        else:
            start, end = (float(chart.to_y(max(end, scale.equality))) for end in inner)
            # Drawn in by more than the rounding to floats.
            yield chart, (start * (1 + 2.0**-40), end * (1 - 2.0**-40))


def corners(design: TwoCountDesign, scale: Scale) -> list[tuple[tuple[int, int], Margin | None]]:
    """Return the tables that can be certain, each with the margin there: None, if any will do."""
    n1, n2 = design.trials[0], design.trials[-1]
    level = scale.equality if scale.name == "difference" else None
    found = [((n1, 0), scale.greatest), ((0, n2), scale.least), ((0, 0), level)]
    if len(design.trials) == 2:
        at_all_successes = None if scale.name == "odds-ratio" else scale.equality
        found.append(((n1, n2), at_all_successes))
    return found
