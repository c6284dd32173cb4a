"""What a test of two groups could gain, and the ceiling lemma of docs/guarantee.md on all of them.

A linear program proposes the lemma's weights. Proved floats then give the bound.
"""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from exactverify.arithmetic import decimals
from exactverify.arithmetic.floats import Floats, binomial_rows
from exactverify.arithmetic.proved_floats import underflow_loss, widened
from exactverify.planning import solver
from exactverify.planning.average_power import posteriors, shuffles

#: For each trial in Pascal's rule: p or 1 − p itself, a product, and a sum.
_ROUNDINGS_A_TRIAL = 3
_DIGITS = 9
#: Null points for each width of a peak, which is 1 / (2√N) in the angle arcsin √p.
_POINTS_A_WIDTH = 4
#: A table whose null probability is always below this share of α is left out of the program.
_NEGLIGIBLE = 1e-7
#: A greater weight only raises the ceiling past 1, and would magnify what underflow loses.
_MOST_WEIGHT = 1e9


def _laws(n: int, success: Floats, failure: Floats) -> Floats:
    """Return the binomial law for each p by Pascal's rule, a row each."""
    laws = np.zeros((len(success), n + 1))
    laws[:, 0] = 1
    for m in range(1, n + 1):
        risen = laws[:, :m] * success[:, np.newaxis]
        laws[:, :m] *= failure[:, np.newaxis]
        laws[:, 1 : m + 1] += risen
    return laws


@dataclass(frozen=True)
class Goal:
    """The power to be maximized: `at` two probabilities, or on average. One side is p1 > p2."""

    trials: tuple[int, int]
    alpha: Fraction
    is_two_sided: bool
    at: tuple[Fraction, Fraction] | None

    @property
    def shape(self) -> tuple[int, int]:
        return self.trials[0] + 1, self.trials[1] + 1

    @property
    def roundings(self) -> int:
        """The roundings in a table's gain, or in its chance at a null point."""
        return _ROUNDINGS_A_TRIAL * sum(self.trials) + 2

    @cached_property
    def gains(self) -> Floats:
        """The power that each table adds, at [x1, x2]."""
        if self.at is not None:
            first, second = (
                _laws(n, np.array([float(p)]), np.array([float(1 - p)]))
                for n, p in zip(self.trials, self.at, strict=True)
            )
            return np.outer(first, second)
        count = math.prod(self.shape)
        if self.is_two_sided:
            return np.full(self.shape, 1 / count)
        whole = shuffles(*self.trials) * count
        return np.array([[2 * int(w) / whole for w in ways] for ways in posteriors(*self.trials)]).T

    @cached_property
    def grid(self) -> Floats:
        """Null points that meet every peak."""
        count = math.ceil(_POINTS_A_WIDTH * math.pi * math.sqrt(sum(self.trials))) | 1
        return np.asarray(np.sin(np.linspace(0, math.pi / 2, count + 2)[1:-1]) ** 2)

    def null_laws(self, points: Floats) -> tuple[Floats, Floats]:
        """Return each group's law at some null points, with no bound on the error."""
        first, second = (binomial_rows(n, points, 1 - points) for n in self.trials)
        return first, second


class Ceiling(NamedTuple):
    """A proved bound on the power, and what each table costs at the weights that prove it."""

    bound: Fraction
    costs: Floats


def _weights(goal: Goal) -> Floats:
    """Propose a weight for each point of the grid: the duals of the best randomized test."""
    first, second = goal.null_laws(goal.grid)
    alpha, scale = float(goal.alpha), goal.gains.max()
    dearest = np.zeros(goal.shape)
    for one, other in zip(first, second, strict=True):
        np.maximum(dearest, np.outer(one, other), out=dearest)
    x1, x2 = np.nonzero((dearest > _NEGLIGIBLE * alpha) & (goal.gains > 0))
    loads = (one[x1] * other[x2] / alpha for one, other in zip(first, second, strict=True))
    duals = solver.relaxed_duals(goal.gains[x1, x2] / scale, loads, np.ones(len(first)))
    return np.asarray(np.clip(np.nan_to_num(duals * scale / alpha), 0, _MOST_WEIGHT))


def ceiling(goal: Goal) -> Ceiling:
    """Bound the power of every test of the level, randomized or not.

    With one trial a group and a level of 1/4, no test does better than to reject 1/1 against 0/1:

    >>> at = Fraction(9, 10), Fraction(1, 10)
    >>> round(float(ceiling(Goal((1, 1), Fraction(1, 4), False, at)).bound), 6)
    0.81
    """
    weights, points = _weights(goal), goal.grid
    first, second = (_laws(n, points, 1 - points) for n in goal.trials)
    costs = np.zeros(goal.shape)
    for place in np.flatnonzero(weights):
        costs += weights[place] * np.outer(first[place], second[place])
    least_costs, _ = widened(costs, goal.roundings + len(points) + 1)
    _, most_gains = widened(goal.gains, goal.roundings)
    surplus = np.maximum(most_gains - least_costs, 0).sum()
    lost = underflow_loss(np.float64) * _MOST_WEIGHT
    total = np.array([surplus + weights.sum() * float(goal.alpha) + lost])
    _, bound = widened(total, costs.size + len(points) + 4)
    short = decimals.rounded(Fraction(bound[0]), _DIGITS, decimals.UP)
    return Ceiling(min(short, Fraction(1)), costs)
