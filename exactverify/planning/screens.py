"""Quick proofs that a Z test lacks its power throughout a run of n, or has it at one."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from statistics import NormalDist
from typing import ClassVar

import numpy as np

from exactverify.arithmetic import balls
from exactverify.arithmetic.distributions import normal_quantile
from exactverify.designs.design import CurveDesign
from exactverify.planning.runs import Chances, Run, ZStatistic, chance_past
from exactverify.significance.methods import TWO
from exactverify.significance.options import Options

_STATISTICS = {
    "z-pooled": ZStatistic(),
    "chi-square": ZStatistic(),
    "pearson": ZStatistic(),
    "yates": ZStatistic(is_corrected=True),
    "z-unpooled": ZStatistic(is_pooled=False),
}
#: A nearer probability to 0 or 1 could underflow, and a rarer tail is lost beside the windows'.
_RAREST = Fraction(1, 10**9)
_LEAST_CRITICAL = 0.01
_MOST_STEPS = 8
#: A critical value is low enough if the power that it leaves is this near the target, in probits.
_NEAR_FOR_ONE, _NEAR_FOR_RUNS = 2e-5, 2e-3
#: The expected successes in the smaller group, at the null points among which a peak is sought.
_EXPECTED = np.geomspace(0.05, 400, 30)
#: A run's bound loses least where successes are few, and so many give about the normal size.
_FEW = 10.0
_probit = NormalDist().inv_cdf


@dataclass
class Screen(ABC):
    design_for: Callable[[int], CurveDesign]
    statistic: ZStatistic
    alternative: str
    chances: Chances
    alpha: Fraction
    power: Fraction
    #: Below this n, the region of each costs less than the screen does.
    pays_from: ClassVar[int]

    def _run(self, first: int, last: int) -> Run:
        (a1, a2), (b1, b2) = (self.design_for(n).trials for n in (first, last))
        return Run((a1, a2), (b1, b2))

    def _most_power(self, critical: float, run: Run) -> float:
        return chance_past(self.statistic, self.alternative, critical, run, self.chances, True)

    @cached_property
    def _normal_critical(self) -> tuple[float, float]:
        """Floats below and above the critical value of the normal law."""
        with balls.precision(80):
            z = balls.to_enclosure(normal_quantile(one_sided_level(self.alpha, self.alternative)))
        return math.nextafter(float(z.lower), 0), math.nextafter(float(z.upper), math.inf)

    @abstractmethod
    def falls_short(self, first: int, last: int) -> bool:
        """Return True only if every n from `first` to `last` is proved to lack the power."""

    def reaches(self, n: int) -> bool:
        """Return True only if n is proved to have the power."""
        return False

    def next_open(self, n: int, most: int) -> int:
        """Return the first size from n on that could not be ruled out, or `most` + 1."""
        length = 1
        while n <= most:
            length = min(length, most + 1 - n)
            if self.falls_short(n, n + length - 1):
                n, length = n + length, length + length // 4 + 1
            elif length == 1:
                break
            else:
                length //= 2
        return n


class _Asymptotic(Screen):
    """The critical value is the same at every n."""

    pays_from = 20

    def falls_short(self, first: int, last: int) -> bool:
        return self._most_power(self._normal_critical[0], self._run(first, last)) < self.power

    def reaches(self, n: int) -> bool:
        critical, run = self._normal_critical[1], self._run(n, n)
        least = chance_past(self.statistic, self.alternative, critical, run, self.chances, False)
        return least >= self.power


class _Maximized(Screen):
    """The region lies past any critical value that exceeds the level at some null point."""

    pays_from = 2_000
    #: What served last: a critical value, and the expected successes at a null point.
    _critical, _expected = 1.0, _FEW

    def falls_short(self, first: int, last: int) -> bool:
        run = self._run(first, last)
        critical = self._too_strict(run)
        if critical is None:
            return False

        def size(expected: float) -> float:
            p = Fraction(min(expected / min(run.least), 0.5))
            # With unequal groups, the two ends of the null differ.
            points = {p} if run.least[0] == run.least[1] else {p, 1 - p}
            bound = self.statistic, self.alternative, critical, run
            return max(chance_past(*bound, (point, point), False) for point in points)

        if any(size(expected) > self.alpha for expected in {self._expected, _FEW}):
            return True
        if first < last:
            return False
        self._expected = max([*_EXPECTED.tolist(), math.inf], key=size)
        return size(self._expected) > self.alpha

    def _too_strict(self, run: Run) -> float | None:
        """Return a critical value that leaves too little power, and about the least such."""
        critical, found, aim = self._critical, None, _probit(float(self.power))
        near = _NEAR_FOR_ONE if run.least == run.most else _NEAR_FOR_RUNS
        for step in range(_MOST_STEPS):
            power = self._most_power(critical, run)
            excess = _probit(min(max(power, 1e-12), 1 - 1e-12)) - aim
            if power < self.power:
                found = self._critical = min(critical, found or math.inf)
            if found is not None and (-2 * near < excess < 0 or step >= _MOST_STEPS // 2 - 1):
                break
            # On the probit scale the power falls about as fast as the critical value rises.
            critical = max(critical + excess + near * 2**step / 2, _LEAST_CRITICAL)
        return found


def one_sided_level(alpha: Fraction, alternative: str) -> Fraction:
    return alpha / 2 if alternative == "two-sided" else alpha


def has_equal_groups(design_for: Callable[[int], CurveDesign]) -> bool:
    """Say whether there are two groups, equal at every n that a search can reach."""
    return design_for(10**6).trials == (10**6, 10**6)


def screen_for(
    design_for: Callable[[int], CurveDesign],
    options: Options,
    cells: list[list[Fraction]],
    alpha: Fraction,
    power: Fraction,
) -> Screen | None:
    """Return the screen of a study, if its test has one."""
    if options.kind != TWO or not options.is_equality or options.row.name not in _STATISTICS:
        return None
    is_rare = any(0 < p < _RAREST for group in cells for p in group) or alpha < _RAREST
    is_lax = one_sided_level(alpha, options.alternative) > 0.4
    if is_rare or is_lax or not _RAREST < power < 1 - _RAREST:
        return None
    statistic = _STATISTICS[options.row.name]
    if options.correction:
        statistic = ZStatistic(statistic.is_pooled, is_corrected=True)
    study = design_for, statistic, options.alternative, (cells[0][0], cells[1][0]), alpha, power
    if options.approach == "asymptotic":
        return _Asymptotic(*study)
    if options.approach != "maximize" or options.gamma or options.nuisance_range:
        return None
    # With unequal groups, the sides of a central test have critical values of their own.
    if options.is_central and not has_equal_groups(design_for):
        return None
    return _Maximized(*study)
