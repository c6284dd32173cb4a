"""Simon's two-stage designs, proved best over every n: the search lemma of docs/guarantee.md.

Proved floats only rule designs out. Those that are left are tried in rationals.
"""

from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import count
from typing import NamedTuple

import numpy as np

from exactverify import limits
from exactverify.arithmetic.floats import Bools, Floats, Ints
from exactverify.arithmetic.proved_floats import underflow_loss, widened
from exactverify.planning import approximations
from exactverify.planning.stages import Stages
from exactverify.progress import report

#: For each trial: p or 1 − p itself, a product, and a sum. A sum over counts adds one more.
_ROUNDINGS_A_TRIAL = 4
_FIRST_ROOM = 64
_UNDERFLOW = float(underflow_loss(np.float64))


@dataclass(frozen=True)
class Demands:
    """A level at p0, and a power at a greater p1."""

    p0: Fraction
    p1: Fraction
    alpha: Fraction
    power: Fraction


class Found(NamedTuple):
    """A design that meets the demands, with its expected size at p0."""

    stages: Stages
    r: int
    expected_n: Fraction


class _Bar(NamedTuple):
    """Floats past which a result is surely below some value, and surely above it."""

    below: float
    above: float


class _Laws:
    """Binomial laws at one p by Pascal's rule, for as many trials as are asked for.

    `at[m, k]` is the chance of k successes in m trials, and `above[m, k]` that of more.
    """

    def __init__(self, p: Fraction) -> None:
        self._success, self._failure = float(p), float(1 - p)
        self._trials = 0
        self._both = np.zeros((2, _FIRST_ROOM, _FIRST_ROOM))
        self._both[0, 0, 0] = 1
        self.at, self.above = self._both

    def extend(self, trials: int) -> None:
        for m in range(self._trials + 1, trials + 1):
            if m == len(self.at):
                self._both = np.pad(self._both, ((0, 0), (0, m // 4), (0, m // 4)))
                self.at, self.above = self._both
            before = self._both[:, m - 1, :m]
            self._both[:, m, :m] = before * self._failure
            self._both[:, m, 1 : m + 1] += before * self._success
            self.above[m, 0] += self._success
            self._trials = m

    def rejecting(self, r1: Ints, n1: Ints, r: int, n: int) -> Floats:
        """Return the chance of rejecting for many first stages, each with r1 <= r."""
        sizes, rows = np.unique(n1, return_inverse=True)
        # The first stage's successes run down from `top`. Any more than r reject by themselves.
        top, bottom = min(r, int(sizes[-1])), int(r1.min())
        terms = np.empty((len(sizes), top - bottom + 1))
        terms[:, 0] = self.above[sizes, top]
        terms[:, 1:] = self.at[sizes, top:bottom:-1] * self.above[n - sizes, r - top : r - bottom]
        return np.asarray(terms.cumsum(axis=1)[rows, top - r1])


class _Search:
    """Tries n = 2, 3, … in turn, with the first stages that could still lower the expected size."""

    def __init__(self, demands: Demands) -> None:
        self._demands = demands
        self._null, self._wanted = _Laws(demands.p0), _Laws(demands.p1)
        self._r1 = self._n1 = np.zeros(0, dtype=np.int64)
        self._best: Found | None = None
        self._n = 1
        #: A power below the first is surely too low, and a size above the second too high.
        self._too_weak, self._too_large = 0.0, 1.0

    def _bar(self, value: Fraction) -> _Bar:
        low, high = widened(np.array([float(value)]), _ROUNDINGS_A_TRIAL * self._n + 8)
        return _Bar(float(low[0]) - _UNDERFLOW, float(high[0]) + _UNDERFLOW)

    def records(self) -> Iterator[Found]:
        """Yield the best design of each n, where it is better than all of a smaller n."""
        for n in count(2):
            limits.SIMON_SEARCH.check(n, ", and a better design is still possible")
            self._n = n
            self._null.extend(n)
            self._wanted.extend(n)
            self._too_weak = self._bar(self._demands.power).below
            self._too_large = self._bar(self._demands.alpha).above
            # No design rejects more often than the single stage with the same r.
            highest = int(np.count_nonzero(self._wanted.above[n, :n] >= self._too_weak)) - 1
            self._add_first_stages(n - 1)
            if self._best is not None:
                self._drop_from(self._best.expected_n)
                if not len(self._r1) and n >= self._best.expected_n:
                    return
            # Neyman and Pearson: more power than a single stage has takes a greater size too.
            if highest < 0 or self._null.above[n, highest + 1] > self._too_large:
                continue
            report(f"n = {n:,}, with {len(self._r1):,} first stages")
            if (found := self._best_of(self._not_ruled_out(highest))) is not None:
                self._best = found
                yield found

    def _add_first_stages(self, n1: int) -> None:
        """Add those of one size that go on often enough to keep the power."""
        r1 = np.flatnonzero(self._wanted.above[n1, :n1] >= self._too_weak)
        self._r1 = np.concatenate([self._r1, r1])
        self._n1 = np.concatenate([self._n1, np.full(len(r1), n1)])

    def _expected_sizes(self) -> Floats:
        going_on = self._null.above[self._n1, self._r1]
        return np.asarray(self._n1 + (self._n - self._n1) * going_on)

    def _stages(self, place: int) -> Stages:
        return Stages(int(self._r1[place]), int(self._n1[place]), self._n)

    def _drop_from(self, record: Fraction) -> None:
        """Drop the first stages whose expected size has reached a record. It only grows with n."""
        rough, (below, above) = self._expected_sizes(), self._bar(record)
        keep = rough < below
        for place in np.flatnonzero(~keep & (rough <= above)).tolist():
            keep[place] = self._stages(place).expected_n(self._demands.p0) < record
        self._r1, self._n1 = self._r1[keep], self._n1[keep]

    def _not_ruled_out(self, highest: int) -> Bools:
        """Lower r until a first stage has the power. It is ruled out if its size is too large."""
        is_left = np.zeros(len(self._r1), dtype=bool)
        open_ = np.arange(len(self._r1))
        for r in range(highest, -1, -1):
            open_ = open_[self._r1[open_] <= r]
            if len(open_):
                sizes = self._null.rejecting(self._r1[open_], self._n1[open_], r, self._n)
                open_ = open_[sizes <= self._too_large]
            if not len(open_):
                break
            powers = self._wanted.rejecting(self._r1[open_], self._n1[open_], r, self._n)
            is_left[open_] = powers >= self._too_weak
            open_ = open_[powers < self._too_weak]
        return is_left

    def _best_of(self, is_left: Bools) -> Found | None:
        """Return the design of this n with the least expected size, and then the least n1."""
        places, rough = np.flatnonzero(is_left), self._expected_sizes()
        best: Found | None = None
        for place in places[np.argsort(rough[places])].tolist():
            if best is not None and rough[place] > self._bar(best.expected_n).above:
                break
            stages = self._stages(place)
            expected = stages.expected_n(self._demands.p0)
            if best is not None and (expected, stages.n1) > (best.expected_n, best.stages.n1):
                continue
            if (r := _final_bound(stages, self._demands)) is not None:
                best = Found(stages, r, expected)
        return best


def _final_bound(stages: Stages, demands: Demands) -> int | None:
    """Return the least r that keeps the level, which has the most power, if that is enough."""

    def keeps_level(r: int) -> bool:
        return stages.at_least(r + 1, demands.p0) <= demands.alpha

    r = stages.r1 + bisect_left(range(stages.r1, stages.n), True, key=keeps_level)
    return r if stages.at_least(r + 1, demands.p1) >= demands.power else None


def admissible(demands: Demands) -> list[Found]:
    """Return the designs that minimize q·n + (1 − q)·E[n] for some q, from minimax to optimal.

    >>> demands = Demands(*map(Fraction, ("0.1", "0.3", "0.05", "0.8")))
    >>> [found.stages.n for found in admissible(demands)]
    [25, 26, 27, 29]
    """
    usual = approximations.for_one_group(demands.p0, demands.p1, demands.alpha, demands.power)
    limits.SIMON.check(usual, " from the usual formula for one stage")
    hull: list[Found] = []
    for found in _Search(demands).records():
        while len(hull) > 1 and weight_between(*hull[-2:]) < weight_between(hull[-1], found):
            hull.pop()
        hull.append(found)
    return hull


def weight_between(smaller: Found, larger: Found) -> Fraction:
    """Return the q at which two designs are equally good. Above it the smaller n wins."""
    saved = smaller.expected_n - larger.expected_n
    return saved / (saved + larger.stages.n - smaller.stages.n)
