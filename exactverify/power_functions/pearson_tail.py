"""The tables of several groups with a large Pearson's Q, weighed without listing them.

With L the least common multiple of the trials, S = Σ x_i² L / n_i is an integer, and Q is a
function of S and the total. The tables that are *not* in the set are counted by convolution
over (total, S), group by group. The sum of squares within the first groups can only grow as more
are added, so a partial table whose sum is already too great is dropped.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from flint import arb, fmpz
from numpy.typing import NDArray

from exactverify import limits
from exactverify.arithmetic import balls
from exactverify.arithmetic.floats import Bools, Floats, Ints
from exactverify.arithmetic.reals import Real, vanishing_at
from exactverify.designs.design import Table
from exactverify.designs.independent import Independent, binomial_row
from exactverify.designs.tables import TableSet

_SHORTCUT_DEGREE = 200


def scaled_squares(design: Independent, table: Any) -> Any:
    """Return S for a table, or for arrays of counts."""
    unit = math.lcm(*design.trials)
    return sum(x * x * (unit // n) for x, n in zip(table, design.trials, strict=True))


def pearson(design: Independent, table: Table) -> Fraction:
    """Return Pearson's Q, which is 0 without successes or without failures."""
    n, t = design.degree, sum(table)
    squares = Fraction(scaled_squares(design, table), math.lcm(*design.trials))
    return (squares * n - t * t) * n / (t * (n - t)) if 0 < t < n else Fraction(0)


def _likely_work(groups: list[int], top: int, widest: int, unit: int) -> int:
    """Forecast the most partial sums of one step, from the volume of those that are kept."""
    most = states = 1.0
    squares = widest / unit
    for count, trials in enumerate(groups, start=1):
        sizes, dimension = groups[:count], count - 1
        likely_counts = 1 + 1.4 * math.sqrt(squares * trials)
        if count == 1:  # One group alone has no spread, so none of its counts is dropped.
            likely_counts += top
        work = states * min(trials + 1, top + 1, likely_counts)
        ball = (math.pi * squares) ** (dimension / 2) / math.gamma(dimension / 2 + 1)
        # The sum of squares that is allowed falls towards the extreme totals, hence the half.
        volume = 1 + ball * math.sqrt(math.prod(sizes) / sum(sizes)) / 2
        totals = min(sum(sizes), top) + 1
        states = min(work, totals * min(volume, max(widest, 1)), math.comb(top + count, count))
        most = max(most, work)
    return int(most)


class PearsonTail(TableSet):
    """The tables with Q >= `q`, or with Q > `q` if `strict`.

    Membership and weights are exact. Of three single trials, all but two tables have Q = 3:

    >>> PearsonTail(Independent(1, 1, 1), Fraction(3), strict=False).weights()
    [0, 3, 3, 0]
    """

    design: Independent

    def __init__(self, design: Independent, q: Fraction, strict: bool) -> None:
        self.design, self._q, self._strict = design, q, strict
        self._unit = math.lcm(*design.trials)
        self._integers = np.int64 if self._unit * design.degree**2 < 1 << 61 else object

    def _cut(self, t: int) -> int:
        """Return the least S in the set at a total."""
        n = self.design.degree
        if t in (0, n):
            return 0 if self._holds(Fraction(0)) else self._unit * n + 1
        bar = self._unit * (self._q * t * (n - t) / n + t * t) / n
        cut = math.floor(bar) + 1 if self._strict else math.ceil(bar)
        return min(max(cut, 0), self._unit * n + 1)

    def _holds(self, q: Fraction) -> bool:
        return q > self._q if self._strict else q >= self._q

    def __contains__(self, table: Table) -> bool:
        return self._holds(pearson(self.design, table))

    @property
    def is_empty(self) -> bool:
        # Q is N at most, on a table that separates the groups.
        return not self._holds(Fraction(self.design.degree))

    def holds(self, tables: Sequence[Ints]) -> Bools:
        totals, places = np.unique(sum(tables), return_inverse=True)
        cuts = np.array([self._cut(t) for t in totals.tolist()], self._integers)
        squares = scaled_squares(self.design, [x.astype(self._integers) for x in tables])
        return np.asarray(squares >= cuts[places].reshape(squares.shape), dtype=bool)

    @cached_property
    def mask(self) -> Bools:
        limits.LISTED.check(self.design.count)
        return self.holds(np.indices(self.design.shape, sparse=True))

    def weights(self) -> list[fmpz]:
        n = self.design.degree
        half = self._weights_up_to(n // 2)
        return half + half[: (n + 1) // 2][::-1]

    def rates(self) -> Floats:
        return np.array([float(rate) for rate in self.exact_rates()])

    def rate(self, t: int) -> Fraction:
        t = min(t, self.design.degree - t)
        return self._rate(self._weights_up_to(t)[t], t)

    def shortcut_at(self, p: Fraction) -> Real | None:
        n, p = self.design.degree, min(p, 1 - p)
        if n < _SHORTCUT_DEGREE or not 0 < p < Fraction(1, 4):
            return None

        def compute() -> arb:
            chance, bits = balls.to_ball(p), balls.working_bits()
            # The totals past `top` are bounded by their whole probability, whatever `top` is.
            top = math.ceil(n * p + bits / 4 + math.sqrt(1.4 * bits * n * p))
            weights = self._weights_up_to(top) if top < n // 2 else self.weights()
            terms = [chance**t * (1 - chance) ** (n - t) for t in range(n + 1)]
            summed = zip(terms, weights, strict=False)
            value = sum((term * weight for term, weight in summed), arb())
            rest = zip(terms[len(weights) :], binomial_row(n)[len(weights) :], strict=True)
            return value.union(value + sum(term * ways for term, ways in rest))

        def exact() -> Fraction:
            terms = (int(c) * p**t * (1 - p) ** (n - t) for t, c in enumerate(self.weights()))
            return sum(terms, Fraction(0))

        return None if self.is_empty else Real(compute, lambda: vanishing_at(exact()))

    def _weights_up_to(self, top: int) -> list[fmpz]:
        n, unit = self.design.degree, self._unit
        cuts = [self._cut(t) for t in range(top + 1)]
        # The table without successes has a sum of squares of 0, whatever its cut is.
        widest = max([0, *(cut - unit * t * t // n for t, cut in enumerate(cuts) if t)])
        *leading, final = sorted(self.design.trials)
        limits.STATES.check(_likely_work(leading, top, widest, unit))
        stride = unit * n + 2
        keys, counts = np.zeros(1, self._integers), np.array([1], dtype=object)
        for index, trials in enumerate(leading):
            so_far = sum(leading[: index + 1])
            keys, counts = self._add_group(keys, counts, trials, so_far, top, widest)
        # The largest group needs no convolution: its count leaves room for a run of sorted keys.
        running = np.concatenate([np.array([0], dtype=object), counts.cumsum()])
        outside, bars = np.zeros(top + 1, dtype=object), np.array(cuts, self._integers)
        for x in range(min(final, top) + 1):
            starts = np.arange(top + 1 - x).astype(self._integers) * stride
            room = np.maximum(bars[x:] - x * x * (unit // final), 0)
            below = running[keys.searchsorted(starts + room)] - running[keys.searchsorted(starts)]
            outside[x:] += below * math.comb(final, x)
        return [ways - rest for ways, rest in zip(binomial_row(n), outside, strict=False)]

    def _add_group(
        self, keys: Any, counts: Any, trials: int, so_far: int, top: int, widest: int
    ) -> tuple[NDArray[Any], NDArray[Any]]:
        """Convolve with one more group. A state's key is its total times `stride`, plus S."""
        unit = self._unit
        stride = unit * self.design.degree + 2
        totals, squares = keys // stride, keys % stride
        kept, size = [], 0
        for x in range(min(trials, top) + 1):
            t, s = totals + x, squares + x * x * (unit // trials)
            may_stay_outside = (s - widest) * so_far <= unit * t * t
            kept.append(np.flatnonzero((t <= top) & may_stay_outside))
            size += len(kept[-1])
            limits.STATES.check(size // 3)  # In case the forecast was far too low.
        steps = [x * stride + x * x * (unit // trials) for x in range(len(kept))]
        moved = [keys[rows] + step for rows, step in zip(kept, steps, strict=True)]
        merged = np.unique(np.concatenate(moved))
        sums = np.zeros(len(merged), dtype=object)
        for x, (rows, targets) in enumerate(zip(kept, moved, strict=True)):
            sums[merged.searchsorted(targets)] += counts[rows] * math.comb(trials, x)
        return merged, sums
