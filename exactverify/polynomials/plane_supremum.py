"""The supremum of a set's probability over a region of the plane, in proved floats.

A region is a box of two odds, x and y, in which the probability is P(x, y) / D(x, y). P has no
negative coefficient, so the chord lemma and the end lemma hold in each direction by itself.
"""

import math
from abc import ABC, abstractmethod
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from exactverify.arithmetic.proved_floats import Array, to_fraction, widest_format
from exactverify.polynomials.float_lemmas import ROOM, angles, odds_between, progression, times_exp

_PARTS, _END_STEP = 4, 8.0
_FARTHEST_ODDS = 1e40
_DOUBLE_TOLERANCE = 1e-9
_MOST_BOXES = 400_000


class BoxPole(NamedTuple):
    """A power of 1 + ψx in D, with the least and the greatest ψ that it has in each box."""

    power: int
    least: Any = 1
    most: Any = 1


class Surface(ABC):
    """A set's probability as a function of two odds."""

    degree: int
    #: The ends of y. x runs from 0 to ∞.
    span: tuple[Fraction, Fraction | float]

    @abstractmethod
    def bounds(self, x: Array, y: Array) -> tuple[Array, Array]:
        """Return proved bounds at some points, in their own format."""

    @abstractmethod
    def poles(self, low: Array, high: Array) -> tuple[list[BoxPole], list[BoxPole]]:
        """Return the poles along x and along y, for boxes with two rows of ends."""

    @abstractmethod
    def point(self, x: float, y: float) -> tuple[float, ...]:
        """Return the probabilities at a point, roughly."""


class _Boxes(NamedTuple):
    """Rows 0 and 1 are x and y. `heights[i, j]` bounds the value at x's end i and y's end j."""

    low: Array
    high: Array
    heights: Array

    def take(self, chosen: Any) -> "_Boxes":
        return _Boxes(*(part[..., chosen] for part in self))

    @staticmethod
    def joined(several: list["_Boxes"]) -> "_Boxes":
        return _Boxes(*(np.concatenate(parts, axis=-1) for parts in zip(*several, strict=True)))


def _exponent(poles: list[BoxPole], left: Array, right: Array) -> Array:
    """Return the log of the most by which values can exceed those at the ends, along one axis."""
    gap = right - left
    squared_width = (gap / left) * (gap / right)
    is_at_an_end = (left == 0) | (right == np.inf)
    total: Any = 0
    for power, least, most in poles:
        nearest_to_one = np.minimum(np.maximum(left * least, 1), right * most)
        by_chord_lemma = squared_width / (nearest_to_one + 2 + 1 / nearest_to_one) / 8
        by_end_lemma = np.where(left == 0, most * right, 1 / (least * left))
        total = total + power * np.where(is_at_an_end, by_end_lemma, by_chord_lemma)
    return np.asarray(np.where(left == right, 0, total))


def _cuts(low: float, high: float, least: int, degree: int) -> Array:
    """Return at least `least` odds from `low` to `high`, and enough to meet every peak."""
    start, end = angles(low, high)
    inner = odds_between(start, end, least + int((end - start) * 2 * math.sqrt(degree)))
    return np.concatenate([[low], inner[(low < inner) & (inner < high)], [high]])


class PlaneSearch:
    """The greatest value over the surfaces that are added. `lower` and `upper` always hold.

    For one trial a group, the chance of 1/1 against 0/1 with p1 − p2 <= 1/2 is at most 9/16:

    >>> from exactverify import Independent
    >>> from exactverify.designs import null
    >>> from exactverify.power_functions import plane
    >>> mask, margins = np.array([[False, False], [True, False]]), (Fraction(-1), Fraction(1, 2))
    >>> search = PlaneSearch(digits=6)
    >>> for surface, _ in plane.surfaces(Independent(1, 1), mask, null.DIFFERENCE, margins):
    ...     search.add(surface)
    >>> search.lower <= Fraction(9, 16) <= search.upper < search.lower + Fraction(1, 10**6)
    True
    """

    def __init__(self, digits: int, target: Fraction | None = None, of_rest: bool = False) -> None:
        """If `of_rest`, the digits are those of 1 less the supremum."""
        self._tolerance, self._of_rest = 1 / (60 * 10**digits), of_rest
        self._bar = float(target or 0)
        #: The bounds on the supremum so far.
        self._best = self._upper = np.float64(0)
        #: The greatest value met, inside a core or not, and the width of that point's bounds.
        self._reached, self._noise = np.float64(0), 0.0
        self.at: tuple[float, ...] = ()

    @property
    def lower(self) -> Fraction:
        return to_fraction(self._best)

    @property
    def upper(self) -> Fraction:
        return min(to_fraction(max(self._upper, self._best)), Fraction(1))

    def add(self, surface: Surface, core: tuple[float, float] | None = None) -> None:
        """Search one more surface. Only the y within `core` may raise the lower bound."""
        self._surface = surface
        self._core = core or (float(surface.span[0]) * ROOM, float(surface.span[1]) / ROOM)
        self._dtype: Any = np.float64
        self._budget = _MOST_BOXES
        with np.errstate(all="ignore"):
            boxes = self._refine(self._grid(), max(self._tolerance, _DOUBLE_TOLERANCE))
            is_open = self._bounds(boxes)[0].max(initial=0) > self._enough(self._tolerance)
            if is_open and self._tolerance < _DOUBLE_TOLERANCE:
                self._dtype = widest_format()
                boxes = self._refine(self._with_heights(boxes.low, boxes.high), self._tolerance)
            self._upper = self._bounds(boxes)[0].max(initial=self._upper)

    def _grid(self) -> _Boxes:
        degree = self._surface.degree
        start, end = map(float, self._surface.span)
        xs = _cuts(0, math.inf, 16, degree)
        ys = _cuts(start / ROOM, end * ROOM, 3 if end == math.inf else 2, degree)
        x, y = np.meshgrid(xs, ys, indexing="ij")
        values = self._evaluate(x.ravel(), y.ravel()).reshape(x.shape)
        ends = slice(None, -1), slice(1, None)  # Along an axis: the boxes' lower and upper ends.
        low, high = (np.array([x[end, end].ravel(), y[end, end].ravel()]) for end in ends)
        heights = np.array([[values[x_end, y_end].ravel() for y_end in ends] for x_end in ends])
        return _Boxes(low, high, heights)

    def _with_heights(self, low: Array, high: Array) -> _Boxes:
        corners = [[self._evaluate(x[0], y[1]) for y in (low, high)] for x in (low, high)]
        return _Boxes(low, high, np.array(corners))

    def _evaluate(self, x: Array, y: Array) -> Array:
        """Return upper bounds at some points, and raise the best value by the highest of them."""
        lower, upper = self._surface.bounds(x.astype(self._dtype), y.astype(self._dtype))
        top = int(lower.argmax())
        self._noise = float(upper[top] - lower[top])
        self._reached = max(lower[top], self._reached)
        self._budget -= len(x)
        if lower[top] > self._best:
            self._raise_best(x[top], y[top], lower[top])
        return upper

    def _raise_best(self, x: Any, y: Any, value: Any) -> None:
        """Take a point's value as a lower bound, or else that of the nearest point in the core."""
        start, end = self._core
        if start > end:
            return
        inside = min(max(float(y), start), end)
        if inside != y:
            lower, _ = self._surface.bounds(*np.array([[x], [inside]], self._dtype))
            value = lower[0]
        if value > self._best:
            self._best, self.at = value, self._surface.point(float(x), inside)

    def _enough(self, tolerance: float) -> Any:
        """Return the bound under which a box need not be split."""
        reached = max(self._best, self._reached)
        size = 1 - reached if self._of_rest else reached
        near_best = reached + max(size * tolerance, 2 * self._noise)
        return max(near_best, self._bar / ROOM**2)

    def _bounds(self, boxes: _Boxes) -> tuple[Array, Array]:
        """Return a bound over each box, by the plane lemma, and its exponent along each axis."""
        low, high, heights = boxes
        axes = zip(self._surface.poles(low, high), low, high, strict=True)
        exponents = np.array([_exponent(*axis) for axis in axes])
        # At an end of an axis only the other end's value is used.
        uses_low = (low > 0) | (high == np.inf) | (low == high)
        uses_high = high < np.inf
        is_used = np.array([uses_low, uses_high])  # By end, axis and box.
        used_heights = heights * is_used[:, np.newaxis, 0] * is_used[np.newaxis, :, 1]
        bound = times_exp(used_heights.max(axis=(0, 1)), exponents.sum(axis=0))
        return np.minimum(bound, 1), exponents

    def _refine(self, boxes: _Boxes, tolerance: float) -> _Boxes:
        """Split boxes until none can be much above the best. Return those that may be above it."""
        kept = []
        while True:
            bound, exponents = self._bounds(boxes)
            is_in_range = (boxes.high > 1 / _FARTHEST_ODDS) & (boxes.low < _FARTHEST_ODDS)
            is_past_target = 0 < self._bar * ROOM < self._best
            is_open = (bound > self._enough(tolerance)) & is_in_range.all(axis=0)
            is_open &= self._budget > 0 and not is_past_target
            kept.append(boxes.take(~is_open & (bound > self._best)))
            if not is_open.any():
                return _Boxes.joined(kept)
            is_looser_in_y = exponents[1] > exponents[0]
            by_axis = enumerate((is_open & ~is_looser_in_y, is_open & is_looser_in_y))
            split = [self._split(boxes.take(own), axis) for axis, own in by_axis if own.any()]
            boxes = _Boxes.joined(split)

    def _split(self, boxes: _Boxes, axis: int) -> _Boxes:
        """Cut boxes along one axis. Wherever floats put the cuts, the parts cover the whole."""
        left, right = boxes.low[axis], boxes.high[axis]
        origins, growth = progression(left, right, _PARTS, _END_STEP)
        steps = np.arange(1, _PARTS)[:, np.newaxis]
        inner = np.clip(origins * growth**steps, left, right)
        cuts = np.vstack([left, inner, right])
        low, high = np.tile(boxes.low, _PARTS), np.tile(boxes.high, _PARTS)
        low[axis], high[axis] = cuts[:-1].ravel(), cuts[1:].ravel()

        # These arrays run by the other axis's end, then along this axis, and then by box.
        along = np.broadcast_to(inner, (2, *inner.shape))
        other_ends = np.array([boxes.low[1 - axis], boxes.high[1 - axis]])
        across = np.broadcast_to(other_ends[:, np.newaxis], along.shape)
        x, y = (along, across) if axis == 0 else (across, along)
        at_inner = self._evaluate(x.ravel(), y.ravel()).reshape(along.shape)
        at_ends = np.moveaxis(boxes.heights, axis, 1)
        at_cuts = np.concatenate([at_ends[:, :1], at_inner, at_ends[:, 1:]], axis=1)
        heights = np.stack([at_cuts[:, :-1], at_cuts[:, 1:]], axis=1).reshape(2, 2, -1)
        return _Boxes(low, high, np.moveaxis(heights, 1, axis))
