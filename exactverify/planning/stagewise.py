"""Intervals after a trial in two stages, and what any interval for such a trial covers.

Outcomes are ordered by their total, which is Jennison and Turnbull's stagewise ordering.
"""

from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from flint import fmpq_poly

from exactverify.arithmetic import balls
from exactverify.arithmetic.bisection import crossing
from exactverify.arithmetic.enclosure import Enclosure
from exactverify.arithmetic.floats import Floats
from exactverify.planning.stages import Stages
from exactverify.polynomials.curve import Span
from exactverify.polynomials.supremum import extremum
from exactverify.progress import report

_ZERO, _ONE = Fraction(0), Fraction(1)
_HALVINGS = 56


class Limits(NamedTuple):
    """Bounds on each limit of an interval."""

    low: Enclosure
    high: Enclosure


def _guesses(stages: Stages, totals: Sequence[int], chance: Fraction) -> Floats:
    """Return about the p at which each total is reached with some chance."""
    is_reached = np.arange(stages.n + 1) >= np.array(totals)[:, np.newaxis]
    low, high = np.zeros(len(totals)), np.ones(len(totals))
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        is_past = stages.floats(middle).sum(axis=1, where=is_reached) > float(chance)
        low, high = np.where(is_past, low, middle), np.where(is_past, middle, high)
    return high


def _root(stages: Stages, total: int, chance: Fraction, digits: int, guess: float) -> Enclosure:
    """Enclose the p at which a total is reached with some chance. That chance rises with p."""
    if total == 0:
        return Enclosure(_ZERO, _ZERO)
    if total > stages.n:
        return Enclosure(_ONE, _ONE)
    tail = stages.curve(stages.outcomes[total:])
    low, high = crossing(lambda p: tail.value(p) > chance, _ZERO, _ONE, digits, guess)
    return Enclosure(low, Fraction(high))


def exact_limits(
    stages: Stages, totals: Sequence[int], tails: tuple[Fraction, Fraction], digits: int
) -> list[Limits]:
    """Return each total's limits. They miss p from above and from below with at most `tails`.

    No success in a first stage of one trial puts p at 0.9 or less, with 90% confidence:

    >>> ((low, high),) = exact_limits(Stages(0, 1, 2), [0], (_ZERO, Fraction(1, 10)), 6)
    >>> 0 in low, "0.9" in high
    (True, True)
    """
    below, above = tails

    def roots(reached: Sequence[int], chance: Fraction) -> list[Enclosure]:
        guesses = zip(reached, _guesses(stages, reached, chance).tolist(), strict=True)
        return [_root(stages, total, chance, digits, guess) for total, guess in guesses]

    # A side with no tail has no limit, even at the outcome that is nearest to it.
    lows = [Enclosure(_ZERO, _ZERO)] * len(totals)
    highs = [Enclosure(_ONE, _ONE)] * len(totals)
    if below > 0:
        lows = roots(totals, below)
    if above > 0:
        highs = roots([total + 1 for total in totals], 1 - above)
    return list(map(Limits, lows, highs))


class Least(NamedTuple):
    bounds: Enclosure
    at: Fraction


def least_coverage(stages: Stages, spans: Sequence[Span], digits: int) -> Least:
    """Enclose the infimum of the coverage, if each outcome's interval is exactly its span.

    Between two neighbouring limits the outcomes that miss are a fixed set. At a limit no more do.
    """
    ends = sorted({_ZERO, _ONE, *(end for span in spans for end in span)})
    ranks = {end: rank for rank, end in enumerate(ends)}
    starts, stops = np.array([[ranks[low], ranks[high]] for low, high in spans]).T
    pieces = list(pairwise(ends))
    misses = [np.flatnonzero((starts > i) | (stops <= i)).tolist() for i in range(len(pieces))]
    laws = stages.floats(np.array(ends, dtype=np.float64))
    rough = [laws[i : i + 2, missing].sum(axis=1).max() for i, missing in enumerate(misses)]
    # The likely worst piece comes first, and the others need only be held below it.
    most, at = Enclosure(_ZERO, _ZERO), _ZERO
    for done, place in enumerate(np.argsort(rough)[::-1]):
        report(f"piece {done + 1:,} of {len(pieces):,}")
        if not misses[place]:
            continue
        curve, piece = stages.curve(misses[place]), pieces[place]
        if most.lower and extremum(curve, piece, 3, target=most.lower).bounds.upper <= most.lower:
            continue
        found = extremum(curve, piece, digits)
        if found.bounds.lower > most.lower:
            at = found.position
        most = Enclosure(max(most.lower, found.bounds.lower), max(most.upper, found.bounds.upper))
    return Least(Enclosure(1 - most.upper, 1 - most.lower), at)


def mean_coverage(stages: Stages, spans: Sequence[Span]) -> Fraction:
    """Return the coverage of such intervals, averaged under a uniform p."""
    mean = _ZERO
    for total, (low, high) in enumerate(spans):
        failures = fmpq_poly([1, -1]) ** (stages.trials(total) - total)
        area = (failures.left_shift(total) * stages.paths[total]).integral()
        if low < high:
            mean += balls.from_fmpq(area(balls.to_fmpq(high)) - area(balls.to_fmpq(low)))
    return mean
