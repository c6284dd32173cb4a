"""Whether each of many curves stays under a level, by the chord and end lemmas in proved floats.

The curves have one degree N, and the denominator (1 + x)^N.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from exactverify.arithmetic import segments
from exactverify.arithmetic.floats import Bools, Floats, Ints
from exactverify.arithmetic.proved_floats import widened
from exactverify.polynomials.float_lemmas import ROOM, times_exp

#: From the numbers of some curves, and odds for each, to proved lower and upper bounds.
Evaluate = Callable[[Ints, Floats], tuple[Floats, Floats]]

_RIGHT_ANGLE = math.pi / 2
_MOST_PARTS, _MOST_ROUNDS = 16, 12
#: A large exponent is halved so often before it is bounded, and the bound is then squared back.
_HALVINGS = 5


class Verdicts(NamedTuple):
    is_under: Bools
    #: A lower bound on each curve's supremum.
    peak: Floats


class _Points(NamedTuple):
    """Points on the curves, with upper bounds there. Their angles only guide the cutting."""

    angle: Floats
    odds: Floats
    upper: Floats

    def take(self, places: Ints | Bools) -> "_Points":
        return _Points(*(part[places] for part in self))


def _bounds(degree: int, left: _Points, right: _Points) -> tuple[Floats, Floats]:
    """Return a bound on the curve between two points, and the exponent by which it is loose."""
    nearest_to_one = np.minimum(np.maximum(left.odds, 1), right.odds)
    gap = right.odds - left.odds
    chord = (gap / left.odds) * (gap / right.odds) / (nearest_to_one + 2 + 1 / nearest_to_one) / 8
    is_first, is_last = left.odds == 0, right.odds == math.inf
    exponent = degree * np.where(is_first, right.odds, np.where(is_last, 1 / left.odds, chord))
    factor = times_exp(np.ones(len(exponent)), exponent / 2**_HALVINGS)
    for _ in range(_HALVINGS):
        factor = factor * factor
    return widened(np.maximum(left.upper, right.upper) * factor, 2**_HALVINGS)[1], exponent


def stay_under(evaluate: Evaluate, count: int, degree: int, level: Fraction) -> Verdicts:
    """Mark the curves that are proved to stay under a level. The others may, or may not.

    The curve u (1 − u) = x / (1 + x)² reaches 1/4, and half of it does not reach 1/5:

    >>> def evaluate(curves, odds):
    ...     with np.errstate(divide="ignore"):
    ...         return widened(1 / (odds + 2 + 1 / odds) / (curves + 1), 6)
    >>> stay_under(evaluate, 2, degree=2, level=Fraction(1, 5)).is_under.tolist()
    [False, True]
    """
    bar = float(level) / ROOM
    peak = np.zeros(count)
    is_alive = np.ones(count, dtype=bool)
    budget = np.full(count, 1000 + 150 * math.isqrt(degree))

    def points(curves: Ints, angles: Floats) -> _Points:
        odds = np.where(angles < _RIGHT_ANGLE, np.tan(angles) ** 2, math.inf)
        lower, upper = evaluate(curves, odds)
        np.maximum.at(peak, curves, lower)
        is_alive[curves[~(upper < bar)]] = False
        return _Points(angles, odds, upper)

    size = 24 + math.isqrt(degree) // 2
    curves = np.repeat(np.arange(count), size)
    grid = points(curves, np.tile(np.linspace(0, _RIGHT_ANGLE, size), count))
    starts = np.flatnonzero(grid.odds < math.inf)
    curves, left, right = curves[starts], grid.take(starts), grid.take(starts + 1)
    with np.errstate(all="ignore"):
        for rounds_left in reversed(range(_MOST_ROUNDS)):
            bound, exponent = _bounds(degree, left, right)
            # The exponent falls with the square of the parts.
            room = np.log(bar / np.maximum(left.upper, right.upper))
            parts = np.fmin(1.15 * np.sqrt(exponent / room) + 1, _MOST_PARTS)
            parts = np.where(bound < bar, 0, np.maximum(parts, 2)).astype(np.int64)
            np.subtract.at(budget, curves, parts)
            if not rounds_left:
                is_alive[curves[parts > 0]] = False
            is_alive &= budget > 0
            parts[~is_alive[curves]] = 0
            if not parts.any():
                break
            # Wherever floats put these points, the pieces between them cover their parent.
            parents, steps = segments.ranges(np.zeros_like(parts), parts)
            curves, left, right = curves[parents], left.take(parents), right.take(parents)
            inner = np.flatnonzero(steps)
            angles = left.angle + (right.angle - left.angle) * steps / parts[parents]
            found = points(curves[inner], angles[inner])
            for starting, stopping, new in zip(left, right, found, strict=True):
                starting[inner] = stopping[inner - 1] = new
    return Verdicts(is_alive, peak)
