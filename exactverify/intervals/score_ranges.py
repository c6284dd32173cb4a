"""Many ranges of margins at once, each proved to be rejected by a maximized score test.

This is the interval lemma of docs/guarantee.md, for the difference and the ratio. What floats
cannot settle is left to `InvertedTest`, which compares exactly.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from exactverify.arithmetic.floats import Floats, Ints
from exactverify.arithmetic.proved_floats import sum_of_bounds
from exactverify.designs.design import TwoCountDesign
from exactverify.intervals.inverted_methods import InvertedTest
from exactverify.orderings.score_staircases import ScoreStaircases
from exactverify.polynomials.many_curves import Verdicts, stay_under
from exactverify.power_functions.staircases import OfGroups, OfPairs, Staircases, Weights
from exactverify.progress import report

#: From a range to a margin in it that is proved not to be rejected, if one is found.
FindKept = Callable[[Fraction, Fraction], Fraction | None]

_LEAST_LEVEL = 1e-100
#: The rows of all the sets that are worked on together, and the most sets.
_ROWS, _MOST_SETS = 150_000, 64
#: Steps in the log of (margin − least) / (goal − margin): near the goal, and far from it.
_NEAR_STEP, _FAR_STEP = 0.42, 1.0
#: The last range moves the statistic by about this, over N^1.5, so hardly a table changes sides.
_LAST = 1.0
_MOST_PARTS, _MOST_TRIES = 8, 10
_FIRST_TRIES = 4
#: Windows are deep enough to tell a range from the goal if its statistic is so far ahead.
_LEAST_LEAD = 1e-8


class _Range(NamedTuple):
    low: float
    high: float
    #: How often the ranges that held it have failed.
    tries: int = 0


class _Side(NamedTuple):
    """The sets of one tail, each with the margin at which it is likeliest."""

    stops: Ints
    margins: Floats
    #: 1 for the upper tail, and −1 for the lower.
    sign: int


def suits(test: InvertedTest) -> bool:
    is_score = test.options.row.name in ("z-pooled", "mcnemar")
    return is_score and test.scale.name != "odds-ratio" and _LEAST_LEVEL < test.level < 0.4


def _float_past(number: Fraction, way: float) -> float:
    return math.nextafter(float(number), way * math.inf)


class ScoreRanges:
    """Covers the margins up to a goal, which should lie just under a limit.

    >>> from exactverify import Independent
    >>> from exactverify.significance.options import read_options
    >>> design = Independent(6, 6)
    >>> test = InvertedTest(design, (6, 0), read_options(design, {}), "greater", Fraction(1, 20))
    >>> ScoreRanges(test, goal=Fraction(1, 2)).cover(Fraction(-1), lambda low, high: None)
    (Fraction(1, 2), None)
    """

    def __init__(self, test: InvertedTest, goal: Fraction) -> None:
        self._test, self._design, self._goal = test, test.design, goal
        self._least, self._end = float(test.scale.least), _float_past(goal, 1)
        self._upper, self._lower = (
            ScoreStaircases(test.design, test.scale.name, test.table, sign) for sign in (1, -1)
        )
        self._sides = 2 if test.alternative == "two-sided" else 1

    def cover(self, left: Fraction, find_kept: FindKept) -> tuple[Fraction, Fraction | None]:
        """Go on from a margin up to which all are rejected, as far as floats can prove.

        Return where that is, and a margin past it that is not rejected if one was met.
        """
        if left == self._test.scale.least < self._goal:
            left = self._first_step()
        start = _float_past(left, -1)
        if start <= self._least or left >= self._goal:
            return left, None
        with np.errstate(all="ignore"):
            self._at_goal = float(self._upper.observed(np.array([self._end]))[0])
            if not self._at_goal > 0:
                return left, None
            reached, kept = self._work_through(self._first_cuts(start), find_kept)
        return min(max(Fraction(reached), left), self._goal), kept

    def _first_step(self) -> Fraction:
        """Return a margin so near the least that only the least estimate is at all likely."""
        least, step = self._test.scale.least, self._test.level / (2 * self._design.degree)
        for _ in range(_FIRST_TRIES):
            margin = min(Fraction(float(least + step)), self._goal)
            if _float_past(margin, -1) > least and self._test.rejects_all(least, margin):
                return margin
            step /= 32
        return least

    def _place(self, margin: float) -> float:
        return math.log((margin - self._least) / (self._end - margin))

    def _margins_at(self, places: Floats) -> Floats:
        return np.asarray(self._least + (self._end - self._least) / (1 + np.exp(-places)))

    def _first_cuts(self, start: float) -> list[_Range]:
        places = np.concatenate([np.arange(-40, -2, _FAR_STEP), np.arange(-2, 18, _NEAR_STEP)])
        margins = self._margins_at(places[places > self._place(start)])
        shifts = (self._upper.observed(margins) - self._at_goal) * self._design.degree**1.5
        return _between(start, margins[shifts > _LAST], self._end, tries=0)

    def _cut(self, failed: _Range, parts: int) -> list[_Range]:
        low, high, tries = failed
        start = self._place(low)
        if high == self._end:
            places = start + _NEAR_STEP * np.arange(1, _MOST_PARTS + 1)
        else:
            places = np.linspace(start, self._place(high), parts + 1)[1:-1]
        return _between(low, self._margins_at(places), high, tries + 1)

    def _work_through(
        self, waiting: list[_Range], find_kept: FindKept
    ) -> tuple[float, Fraction | None]:
        """Try the lowest ranges that are still open, and cut those that fail."""
        count = min(max(_ROWS // max(self._design.shape), 2), _MOST_SETS)
        while waiting:
            report(f"a limit near {self._end:.4g} is proved up to {waiting[0].low:.8g}")
            batch, waiting = waiting[:count], waiting[count:]
            lows, highs = np.array([(own.low, own.high) for own in batch]).T
            is_rejected, peaks = self._verdicts(lows, highs)
            failed = np.flatnonzero(~is_rejected).tolist()
            if not failed:
                continue
            leads = (self._upper.observed(highs) - self._at_goal).tolist()
            parts = [self._parts_needed(leads[i], float(peaks[i])) for i in failed]
            low, high, tries = batch[failed[0]]
            # A range that keeps failing, and only just, may hold a margin that is not rejected.
            is_suspect = tries >= (2 if parts[0] == 2 else 4)
            kept = None
            if is_suspect and low < self._goal:
                kept = find_kept(Fraction(low), min(Fraction(high), self._goal))
            if kept is not None or tries >= _MOST_TRIES:
                return low, kept
            cuts = (self._cut(batch[i], own) for i, own in zip(failed, parts, strict=True))
            waiting = [piece for cut in cuts for piece in cut] + waiting
        return self._end, None

    def _parts_needed(self, lead: float, peak: float) -> int:
        """Guess on the normal scale, from how far a range's last statistic leads the goal's."""
        level, normal = float(self._test.level), NormalDist()
        if not lead > 0 or peak > 0.9:
            return _MOST_PARTS
        at_peak = normal.inv_cdf(max(peak, level) / self._sides)
        at_level = normal.inv_cdf(level / self._sides)
        parts = 1.2 * (1 + (at_peak - at_level) / lead)
        return math.ceil(min(parts, _MOST_PARTS))

    def _verdicts(self, lows: Floats, highs: Floats) -> Verdicts:
        """Mark the ranges in which every margin is proved to be rejected."""
        stops, is_held = self._upper.over_ranges(lows, highs)
        leads = self._upper.observed(highs) - self._at_goal
        lead = max(float(np.nanmin(leads, initial=1)), _LEAST_LEAD)
        if self._sides == 1:
            is_under, peaks = self._one_sided(stops, highs, lead)
        else:
            below, is_held_below = self._lower.over_ranges(lows, highs)
            sides = [_Side(stops, highs, 1), _Side(below, lows, -1)]
            is_under, peaks = self._stay_under(sides, lead)
            is_held &= is_held_below
        return Verdicts(is_under & is_held, peaks)

    @cached_property
    def _proved(self) -> Ints:
        """The stops of a set that is proved unlikely enough at the goal: its tail, or none."""
        end = np.array([self._end])
        stops = self._upper.propose(end, self._upper.bars(end))
        is_under = self._stay_under([_Side(stops, end, 1)], _LEAST_LEAD).is_under
        return stops if is_under[0] else np.zeros_like(stops)

    def _one_sided(self, stops: Ints, highs: Floats, lead: float) -> Verdicts:
        """A monotone set is likeliest at the goal, so one that holds there serves its subsets."""
        is_under, peaks = np.asarray((stops <= self._proved).all(axis=1)), np.zeros(len(highs))
        is_open = ~is_under
        if is_open.any():
            verdicts = self._stay_under([_Side(stops[is_open], highs[is_open], 1)], lead)
            is_under[is_open], peaks[is_open] = verdicts
        return Verdicts(is_under, peaks)

    def _stay_under(self, sides: list[_Side], lead: float) -> Verdicts:
        """Hold the sum of some sets' chances, each on the line of its margin, against the level."""
        level, degree = self._test.level, self._design.degree
        depth = math.log(degree) / 2 + 6 - math.log(float(level) * lead)
        sums = [self._sums(side.stops, side.sign) for side in sides]

        def evaluate(which: Ints, odds: Floats) -> tuple[Floats, Floats]:
            found = []
            for own, side in zip(sums, sides, strict=True):
                margins = side.margins[which]
                weights = weights_on_null(self._design, self._test.scale.name, margins, odds)
                if side.sign < 0:
                    weights = _swapped(weights)
                found.append(own.bounds(which, weights, depth))
            return sum_of_bounds(found)

        return stay_under(evaluate, len(sides[0].stops), degree, level)

    def _sums(self, stops: Ints, sign: int) -> Staircases:
        trials = self._design.trials
        if len(trials) == 2:
            return OfGroups(trials[::sign], stops)
        (pairs,) = trials
        counts = np.arange(pairs + 1)
        # The edge at the total t is the first row whose tables reach t.
        edges = [(counts + own).searchsorted(counts, "right") for own in stops]
        return OfPairs(pairs, np.array(edges))


def weights_on_null(design: TwoCountDesign, scale: str, margins: Floats, odds: Floats) -> Weights:
    """Return the cells' weights as `Null` has them, each with at most four roundings."""
    is_end = odds == math.inf
    rest, u = np.where(is_end, 0.0, 1.0), np.where(is_end, 1.0, odds)
    if scale == "ratio":
        larger = np.maximum(margins, 1)
        first = [np.minimum(margins, 1) * u, rest + np.maximum(1 - margins, 0) * u]
        return [first, [u / larger, rest + (larger - 1) / larger * u]]
    above, below = np.maximum(margins, 0), np.maximum(-margins, 0)
    if len(design.trials) == 1:
        discordant = above * rest + (1 + margins) / 2 * u, below * rest + (1 - margins) / 2 * u
        return [[*discordant, (1 - np.abs(margins)) * rest]]
    first = [above * rest + (1 - below) * u, (1 - above) * rest + below * u]
    return [first, [below * rest + (1 - above) * u, (1 - below) * rest + above * u]]


def _swapped(weights: Weights) -> Weights:
    """Return the weights with x1 and x2 in each other's place."""
    if len(weights) == 2:
        return weights[::-1]
    first, second, rest = weights[0]
    return [[second, first, rest]]


def _between(low: float, cuts: Floats, high: float, tries: int) -> list[_Range]:
    ends = [low, *np.unique(cuts[(low < cuts) & (cuts < high)]).tolist(), high]
    return [_Range(start, stop, tries) for start, stop in pairwise(ends)]
