"""A curve's supremum by branch and bound in proved floats, many points at a time.

The lemmas are the chord lemma and the end lemma of docs/guarantee.md. Points are odds.
"""

import math
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from exactverify.arithmetic.enclosure import Enclosure
from exactverify.arithmetic.proved_floats import Array, to_fraction, widest_format
from exactverify.polynomials.curve import Curve, Span
from exactverify.polynomials.float_lemmas import ROOM, angles, odds_between, progression, times_exp

_MOST_PARTS, _END_STEP = 12, 4.0
_FARTHEST_ODDS = 1e100
_TOWARD_AN_END = 4.0 ** np.arange(-5, 0)
#: The digits that doubles are asked for. A longer format takes over from there.
_DOUBLE_DIGITS = 8
#: The greatest depth of a window before its terms underflow.
_DEEPEST = {np.float64: 600.0, np.longdouble: 11_000.0}


class Pieces(NamedTuple):
    """Intervals of odds, with upper bounds on the curve at their ends."""

    left: Array
    right: Array
    at_left: Array
    at_right: Array

    def take(self, chosen: Any) -> "Pieces":
        return Pieces(*(part[chosen] for part in self))

    @property
    def are_at_an_end(self) -> Array:
        return np.asarray((self.left == 0) | (self.right == math.inf))


class FloatSearch:
    """One search. Its bounds always hold, and `is_done` says whether they are as tight as asked.

    With a `target` it stops once the supremum is proved to lie on one side of it.

    >>> from exactverify import Independent
    >>> from exactverify.power_functions.curves import EqualityCurve
    >>> from exactverify.designs.tails import Tails
    >>> from exactverify.polynomials.curve import WHOLE
    >>> only_one_table = Tails(Independent(1, 1), high=np.array([1, 1, 2]))  # 1/1 against 0/1.
    >>> search = FloatSearch(EqualityCurve(only_one_table), WHOLE, digits=6, target=None)
    >>> search.is_done, Fraction(1, 4) in search.bounds
    (True, True)
    """

    def __init__(self, curve: Curve, span: Span, digits: int, target: Fraction | None) -> None:
        self._curve, self._target = curve, target
        self._bar = float(target or 0)
        self._poles = [(power, float(ratio)) for power, ratio in curve.poles]
        self._dtype: Any = np.float64
        #: The bounds on the supremum so far, and the odds at which the lower one was found.
        self._best = self._upper = np.float64(0)
        self._where = 0.0
        #: The widest of the points' bounds. Where values underflow, no split can get below it.
        self._floor = np.float64(0)
        #: The points that may still be evaluated.
        self._budget = 3000 + 400 * math.isqrt(curve.degree)
        low, high = (math.inf if u == 1 else float(u / (1 - u)) for u in span)
        #: Points between these are surely in the span, and those just outside surely cover it.
        self._inside = low * ROOM, high / ROOM
        pieces = self._first_pieces(low / ROOM, high * ROOM, digits)
        tolerance = 1 / (60 * 10**digits)
        with np.errstate(all="ignore"):
            pieces = self._refine(pieces, max(tolerance, 10.0**-_DOUBLE_DIGITS))
            if digits > _DOUBLE_DIGITS - 2 and not self._is_decided and len(pieces.left):
                self._refine(self._in_widest_format(pieces), tolerance)
        is_tight = self._upper <= self._best * (1 + 2 * tolerance)
        self.is_done = self._is_decided or bool(is_tight)

    @property
    def bounds(self) -> Enclosure:
        ceiling = 1 if self._curve.is_probability else 2
        upper = to_fraction(self._upper) if self._upper < ceiling else Fraction(ceiling)
        return Enclosure(to_fraction(self._best), upper)

    @property
    def position(self) -> Fraction:
        """A point of the span at which the curve is at least the lower bound."""
        odds = self._where
        return Fraction(1) if odds == math.inf else Fraction(odds) / (1 + Fraction(odds))

    @property
    def _is_decided(self) -> bool:
        is_apart = self._best > self._bar * ROOM or self._upper * ROOM < self._bar
        return self._target is not None and bool(is_apart)

    def _first_pieces(self, low: float, high: float, digits: int) -> Pieces:
        """Cut [low, high] finely enough to meet every peak, and more so near its ends."""
        start, end = angles(low, high)
        count = 8 + int((end - start) * (3 * math.sqrt(self._curve.degree) + 25))
        inner = odds_between(start, end, count)
        before, after = inner[:1] * _TOWARD_AN_END, inner[-1:] / _TOWARD_AN_END[::-1]
        inner = np.concatenate([before, inner, after])
        odds = np.concatenate([[low], inner[(low < inner) & (inner < high)], [high]])
        self._depth = self._depth_for(1e-3 if self._target is None else self._bar, digits)
        values = self._evaluate(odds)
        while self._target is None and self._deepens(odds, digits):
            self._floor = np.float64(0)
            values = self._evaluate(odds)
        return Pieces(odds[:-1], odds[1:], values[:-1], values[1:])

    def _depth_for(self, size: float, digits: int) -> float:
        """Return the depth at which a window leaves out none of the digits of a value's size."""
        wanted = digits if self._target is None else min(digits, 7)
        return round(math.log(self._curve.degree) + 2.3 * wanted + 7 - math.log(max(size, 1e-300)))

    def _deepens(self, odds: Array, digits: int) -> bool:
        """Widen the windows, if what they leave out is not negligible beside the best value."""
        if self._best:
            wanted = self._depth_for(1, digits) - float(np.log(self._best))
        else:
            inner = odds[1:-1]
            guess = self._depth_for(1, digits) - self._curve.rough_log_peak(inner / (1 + inner))
            wanted = max(3 * self._depth, guess)
            if guess > _DEEPEST[widest_format()] * 1.1:  # No depth will reach it.
                wanted = _DEEPEST[np.float64]
        if wanted <= self._depth + 2 or self._depth >= _DEEPEST[widest_format()]:
            return False
        if wanted > _DEEPEST[np.float64]:
            self._dtype = widest_format()
        self._depth = min(round(wanted), _DEEPEST[self._dtype])
        return True

    def _evaluate(self, odds: Array) -> Array:
        """Return upper bounds at some points, and raise the best value by their lower bounds."""
        lower, upper = self._curve.float_bounds(odds.astype(self._dtype), self._depth)
        self._floor = max(self._floor, (upper - lower).max())
        lower[(odds < self._inside[0]) | (odds > self._inside[1])] = 0
        top = int(lower.argmax())
        if lower[top] > self._best:
            self._best, self._where = lower[top], float(odds[top])
        #: The relative width of a point's bounds. No split can do better than that.
        self._noise = float(upper[top] / lower[top] - 1) if lower[top] else 0.0
        self._budget -= len(odds)
        return upper

    def _in_widest_format(self, pieces: Pieces) -> Pieces:
        self._dtype, self._floor = widest_format(), np.float64(0)
        if self._target is not None:
            self._depth += 14  # The six digits that `_depth_for` spared.
        ends = np.concatenate([pieces.left, pieces.right])
        odds, places = np.unique(ends, return_inverse=True)
        at_left, at_right = np.split(self._evaluate(odds)[places], 2)
        return Pieces(pieces.left, pieces.right, at_left, at_right)

    def _bounds(self, pieces: Pieces) -> tuple[Array, Array]:
        """Return a bound on the curve over each piece, and the exponent by which it is loose."""
        left, right, at_left, at_right = pieces
        # The chord lemma.
        bend: Any = 0
        for power, ratio in self._poles:
            nearest_to_one = np.minimum(np.maximum(left * ratio, 1), right * ratio)
            bend = bend + power / (nearest_to_one + 2 + 1 / nearest_to_one)
        gap = right - left
        exponent = bend * (gap / left) * (gap / right) / 8
        height = np.maximum(at_left, at_right)
        # The end lemma, with y for log(1 + y).
        for place in np.flatnonzero(pieces.are_at_an_end):
            if left[place] == 0:
                exponent[place] = sum(n * ratio for n, ratio in self._poles) * right[place]
                height[place] = at_right[place]
            else:
                exponent[place] = sum(n / ratio for n, ratio in self._poles) / left[place]
                height[place] = at_left[place]
        bound = times_exp(height, exponent)
        return (np.minimum(bound, 1) if self._curve.is_probability else bound), exponent

    def _refine(self, pieces: Pieces, tolerance: float) -> Pieces:
        """Split pieces until none can be much above the best. Return those that may be above it."""
        kept, self._upper = [], self._best
        while True:
            best = self._best
            near_best = best + best * max(tolerance, 2 * self._noise)
            enough = max(near_best, self._bar / ROOM**2, 16 * self._floor)
            bound, exponent = self._bounds(pieces)
            is_past_target = 0 < self._bar * ROOM < best
            is_open = bound > enough
            is_open &= (pieces.right > 1 / _FARTHEST_ODDS) & (pieces.left < _FARTHEST_ODDS)
            is_open &= self._budget > 0 and not is_past_target
            # A piece that is closed, for whatever reason, leaves its bound behind.
            self._upper = bound.max(initial=max(self._upper, best), where=~is_open)
            kept.append(pieces.take(~is_open & (bound > best)))
            if not is_open.any():
                return Pieces(*map(np.concatenate, zip(*kept, strict=True)))
            pieces = pieces.take(is_open)
            pieces = self._split(pieces, _parts_needed(pieces, exponent[is_open], enough))

    def _split(self, pieces: Pieces, parts: Array) -> Pieces:
        """Cut each piece into so many parts."""
        left, right = pieces.left, pieces.right
        origins, growth = progression(left, right, parts, _END_STEP)
        # For each new piece: its parent, and its place among that one's parts.
        parents = np.repeat(np.arange(len(parts)), parts)
        firsts = parts.cumsum() - parts
        steps = np.arange(len(parents)) - firsts[parents]
        # Wherever floats put these points, the pieces between them cover their parent.
        starts = np.minimum(origins[parents] * growth[parents] ** steps, right[parents])
        starts[firsts] = left
        np.maximum(starts, left[parents], out=starts)
        at_starts = pieces.at_left[parents]
        at_starts[steps > 0] = self._evaluate(starts[steps > 0])
        # Each part stops where the next starts, or else where its parent does.
        lasts = firsts + parts - 1
        stops, at_stops = np.empty_like(starts), np.empty_like(at_starts)
        stops[:-1], at_stops[:-1] = starts[1:], at_starts[1:]
        stops[lasts], at_stops[lasts] = right, pieces.at_right
        return Pieces(starts, stops, at_starts, at_stops).take(stops > starts)


def _parts_needed(pieces: Pieces, exponent: Array, enough: Any) -> Array:
    """Guess how many parts will close each piece. The exponent falls with their square."""
    room = enough / np.maximum(pieces.at_left, pieces.at_right) - 1
    wanted = np.sqrt(exponent / np.maximum(room, 1e-300)).astype(np.float64)
    parts = np.fmin(np.maximum(1.3 * wanted + 1, 2), _MOST_PARTS).astype(int)
    parts[pieces.are_at_an_end] = _MOST_PARTS // 2
    return np.asarray(parts)
