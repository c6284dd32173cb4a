"""Bounds on the chance that a Z passes a critical value, for a whole run of sample sizes at once.

This is the coupling lemma of docs/guarantee.md, in proved floats. The work grows as √n.
"""

from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from exactverify.arithmetic.floats import Bools, Floats, Ints
from exactverify.arithmetic.proved_floats import widened
from exactverify.arithmetic.windows import Windows, windows_by_trials
from exactverify.orderings.edges import first_true

Pair = tuple[int, int]
Chances = tuple[Fraction, Fraction]

#: What the windows leave out is about e^−depth, times their trials.
_DEPTH = 36.0
#: More than the roundings on either side of the comparison with a critical value.
_STATISTIC_ROUNDINGS = 32


class Run(NamedTuple):
    """All designs whose two groups are at least `least` and at most `most`."""

    least: Pair
    most: Pair

    @property
    def swapped(self) -> "Run":
        return Run(self.least[::-1], self.most[::-1])


@dataclass(frozen=True)
class ZStatistic:
    """The difference of two shares over its standard error."""

    is_pooled: bool = True
    is_corrected: bool = False

    def distance(self, critical: float, x: Ints, y: Ints, bases: Pair, trials: Pair) -> Floats:
        """Return the difference that the shares x / bases[0] and y / bases[1] must exceed."""
        first, second = (k * (n - k) / (n * n) for k, n in zip((x, y), bases, strict=True))
        n1, n2 = trials
        if self.is_pooled:
            variance = first / n2 + second / n1 + _difference(x, y, bases) ** 2 / (n1 + n2)
        else:
            variance = first / n1 + second / n2
        correction = (n1 + n2) / (2 * n1 * n2) if self.is_corrected else 0
        return np.asarray(critical * np.sqrt(variance) + correction)


def _difference(x: Ints, y: Ints, bases: Pair) -> Floats:
    """Return a difference of shares. It is taken in integers, so nothing cancels in floats."""
    return (x * bases[1] - y * bases[0]) / (bases[0] * bases[1])


@lru_cache(maxsize=16)
def _law(trials: int, p: Fraction) -> Windows:
    weights = np.float64(p), np.float64(1 - p)
    return windows_by_trials(np.array([trials]), *weights, _DEPTH)


def _one_side(
    statistic: ZStatistic, critical: float, run: Run, chances: Chances, from_above: bool
) -> float:
    """Bound the chance that the first share is so far above the second."""
    if sum(chances) > 1:  # Counting the failures gives the same Z, and a tighter bound.
        run, chances = run.swapped, (1 - chances[1], 1 - chances[0])
    generous, other = (run.most, run.least) if from_above else (run.least, run.most)
    # Each count is drawn at one end of the run, and taken as a share of the other end.
    first, second = _law(generous[0], chances[0]), _law(other[1], chances[1])
    bases = other[0], generous[1]
    rows, columns = first.terms[0], second.terms[0]
    x = np.clip(first.starts[0] + np.arange(len(rows)), 0, bases[0])

    def falls_short(row: Ints, column: Ints) -> Bools:
        y = np.clip(second.starts[0] + column, 0, bases[1])
        needed = statistic.distance(critical, x[row], y, bases, generous)
        least, most = widened(needed, _STATISTIC_ROUNDINGS)
        return np.asarray(_difference(x[row], y, bases) <= (least if from_above else most))

    guess = x * bases[1] // bases[0]
    for _ in range(3):
        needed = statistic.distance(critical, x, np.clip(guess, 0, bases[1]), bases, generous)
        guess = np.ceil((x / bases[0] - needed) * bases[1]).astype(np.int64)
    ends = np.zeros_like(x), np.full_like(x, len(columns))
    stops = first_true(falls_short, *ends, guess - second.starts[0])
    heads = np.concatenate([[0], columns.cumsum()])
    whole = rows.sum()
    share = np.array([(rows * heads[stops]).sum() / (whole * heads[-1])])
    low, high = widened(share, 2 * (first.roundings + second.roundings) + 8)
    lost = float(first.lost[0] + second.lost[0])  # Each window's terms add up to 1 or more.
    return float(high[0]) + lost if from_above else max(float(low[0]) - lost, 0.0)


def chance_past(
    statistic: ZStatistic,
    alternative: str,
    critical: float,
    run: Run,
    chances: Chances,
    from_above: bool,
) -> float:
    """Bound the chance that Z is past a positive critical value, for every design of a run.

    From above, a Z that equals the value counts too. The chance of 1/1 against 0/1 is 1/4:

    >>> one, fair = Run((1, 1), (1, 1)), (Fraction(1, 2), Fraction(1, 2))
    >>> low, high = (chance_past(ZStatistic(), "greater", 1, one, fair, up) for up in (False, True))
    >>> 0.249999 < low <= 0.25 <= high < 0.250001
    True
    """
    sides = []
    if alternative != "less":
        sides.append((run, chances))
    if alternative != "greater":
        sides.append((run.swapped, chances[::-1]))
    bounds = {side: _one_side(statistic, critical, *side, from_above) for side in set(sides)}
    found = sum(bounds[side] for side in sides)
    low, high = widened(np.array([found]), 2)
    return float(high[0] if from_above else low[0])
