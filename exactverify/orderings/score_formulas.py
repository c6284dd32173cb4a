"""Whether a table's score statistic T is past a value, in closed form: the score lemma.

The formulas take plain floats, which propose, or `FloatBalls`, which prove.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

import numpy as np

from exactverify.arithmetic.float_balls import either, sqrt


@dataclass
class ScoreFormula(ABC):
    """Some tables (x1, x2) against one margin. For pairs, n1 and n2 are both their number."""

    n1: int
    n2: int
    margin: Any
    x1: Any
    x2: Any

    def __post_init__(self) -> None:
        #: Positive where the estimate is above the margin, and negative where it is below.
        self.distance = self._distance()

    def _distance(self) -> Any:
        unit = self.n1 * self.n2
        return ((self.x1 * self.n2 - self.x2 * self.n1) - self.margin * unit) / unit

    @abstractmethod
    def excess(self, square: Any, sign: int) -> Any:
        """Return a number with the sign of T² − `square`, where `distance` has the given sign."""

    def _variance(self) -> Any:
        """Return about the variance of `distance` at the restricted estimate, in plain floats."""
        raise NotImplementedError

    def rough(self) -> Any:
        """Return about T, in plain floats. The odds ratio has no such formula."""
        return self.distance / np.sqrt(np.maximum(self._variance(), 1e-300))


def _pulled(count: Any, trials: int, pull: Any) -> Any:
    """Return the p in [0, 1] that maximizes the log-likelihood less pull · p, for a pull > 0."""
    slack = trials - pull
    root = sqrt(slack * slack + pull * (4 * (trials - count)))
    return 2 * count / (trials + pull + root)


class _Linear(ScoreFormula):
    """For the null p1 = slope · p2 + shift, T² is the Lagrange multiplier times the distance."""

    def _past_line(self, slope: Any, shift: Any, square: Any, sign: int) -> Any:
        """Pull both estimates by the multiplier that gives `square`. Return the gap left."""
        n1, n2, x1, x2 = self.n1, self.n2, self.x1, self.x2
        pull = square / (self.distance * sign)
        if sign > 0:
            p1, p2 = _pulled(x1, n1, pull), 1 - _pulled(n2 - x2, n2, pull * slope)
            return p1 - p2 * slope - shift
        p1, p2 = 1 - _pulled(n1 - x1, n1, pull), _pulled(x2, n2, pull * slope)
        return p2 * slope + shift - p1


class _Difference(_Linear):
    def excess(self, square: Any, sign: int) -> Any:
        return self._past_line(1, self.margin, square, sign)

    def _variance(self) -> Any:
        """The first estimate is the middle root of a cubic, as Farrington and Manning found."""
        n1, n2, x1, x2, margin = self.n1, self.n2, self.x1, self.x2, self.margin
        n, total = n1 + n2, x1 + x2
        mean_root = (n + total + margin * (n + n1)) / (3 * n)
        linear = (margin * (n1 * margin + 2 * x1 + n) + total) / n
        constant = -x1 * margin * (1 + margin) / n
        radius = np.sqrt(np.maximum(mean_root * mean_root - linear / 3, 1e-100))
        skew = (mean_root * (mean_root * mean_root - linear / 2) - constant / 2) / radius**3
        p1 = mean_root - 2 * radius * np.sin(np.arcsin(np.clip(skew, -1, 1)) / 3)
        p2 = p1 - margin
        return p1 * (1 - p1) / n1 + p2 * (1 - p2) / n2

    def rough(self) -> Any:
        """Where the cubic's roots lie close, its formula loses digits. A secant restores them."""
        guess, step = super().rough(), 1e-6
        square = guess * guess
        here, there = self.excess(square, 1), self.excess(square * (1 + step), 1)
        change = step * here / (here - there)
        return np.where((guess > 0) & (abs(change) < 0.1), guess * np.sqrt(1 + change), guess)


class _Ratio(_Linear):
    def _distance(self) -> Any:
        return (self.x1 * self.n2 - self.margin * (self.x2 * self.n1)) / (self.n1 * self.n2)

    def excess(self, square: Any, sign: int) -> Any:
        return self._past_line(self.margin, 0, square, sign)

    def _variance(self) -> Any:
        n1, n2, x1, x2, margin = self.n1, self.n2, self.x1, self.x2, self.margin
        first, second = margin * (n1 + x2), n2 + x1
        root = np.sqrt((first - second) ** 2 + 4 * margin * (n1 - x1) * (n2 - x2))
        p2 = 2 * (x1 + x2) / (first + second + root)
        return margin * p2 * ((1 - margin * p2) / n1 + margin * (1 - p2) / n2)


def _expected(n1: int, n2: int, total: Any, odds: Any) -> Any:
    """Return the first group's expected successes, by the form of the root that does not cancel."""
    linear = odds * (n1 + total) + (n2 - total)
    slack = odds * (n1 - total) + (total - n2)
    root = sqrt(slack * slack + odds * (4 * n1 * n2))
    by_quotient = odds * (2 * n1 * total) / (linear + root)
    return either(linear, by_quotient, (root - linear) / (2 * (1 - odds)))


class _OddsRatio(ScoreFormula):
    """The total fixes the expected counts, by a quadratic. Each is as far from its count."""

    def _distance(self) -> Any:
        return self.x1 * (self.n2 - self.x2) - self.margin * (self.x2 * (self.n1 - self.x1))

    def excess(self, square: Any, sign: int) -> Any:
        n1, n2, x1, x2, margin = self.n1, self.n2, self.x1, self.x2, self.margin
        successes = x1 + x2
        failures, inverse = n1 + n2 - successes, 1 / margin
        information = (
            1 / _expected(n1, n2, successes, margin)
            + 1 / _expected(n1, n2, failures, inverse)
            + 1 / _expected(n2, n1, successes, inverse)
            + 1 / _expected(n2, n1, failures, margin)
        )
        slack = margin * (n1 - successes) + (successes - n2)
        root = sqrt(slack * slack + margin * (4 * n1 * n2))
        gap = 2 * self.distance / (margin * (n1 - x1 + x2) + (x1 + n2 - x2) + root)
        return gap * gap * information - square


class _Pairs(ScoreFormula):
    """Tango's statistic. The estimate of the discordance is the root of a quadratic."""

    def _variance(self) -> Any:
        n, x1, x2, margin = self.n1, self.x1, self.x2, self.margin
        total = x1 + x2
        half = total + margin * (x1 - x2)
        slack = margin * (2 * n - total) - (x1 - x2)
        root = sqrt(slack * slack + (1 - margin * margin) * (4 * x1 * x2))
        return ((half + root) / (2 * n) - margin * margin) / n

    def excess(self, square: Any, sign: int) -> Any:
        return self.distance * self.distance - square * self._variance()


_OF_GROUPS: dict[str, type[ScoreFormula]] = {
    "difference": _Difference,
    "ratio": _Ratio,
    "odds-ratio": _OddsRatio,
}


def score_formula(
    trials: tuple[int, ...], scale: str, margin: Any, x1: Any, x2: Any
) -> ScoreFormula:
    """Return the formula for two groups on a scale, or for pairs on the difference.

    For 3/4 against 1/4 with no margin, T² is 2:

    >>> formula = score_formula((4, 4), "difference", 0.0, 3.0, 1.0)
    >>> [bool(formula.excess(square, sign=1) > 0) for square in (1.9, 2.1)]
    [True, False]
    """
    formula = _OF_GROUPS[scale] if len(trials) == 2 else _Pairs
    return formula(trials[0], trials[-1], margin, x1, x2)
