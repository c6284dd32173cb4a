"""The score statistic for a margin on any scale: the signed root of Pearson's statistic,
with the expected counts taken from the restricted estimate.
"""

import math
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from exactverify.arithmetic import balls
from exactverify.arithmetic.enclosure import Enclosure
from exactverify.arithmetic.float_balls import FloatBalls
from exactverify.arithmetic.floats import Bools, Floats, Ints
from exactverify.arithmetic.reals import Real, Value, enclose
from exactverify.arithmetic.roots import apply
from exactverify.designs.design import Form, Table
from exactverify.designs.null import Null
from exactverify.designs.tails import Tails
from exactverify.nuisance import restricted_estimate
from exactverify.orderings.edges import first_true
from exactverify.orderings.ordering import is_past
from exactverify.orderings.score_formulas import score_formula
from exactverify.orderings.signed import SignedOrdering

_LEAST = 1e-100
#: So few tables are compared exactly in less time than floats need to start.
_FEW = 4


class ObservedCell(NamedTuple):
    """A count, whose expected value along the null is `top` / `bottom`."""

    observed: int
    top: Form
    bottom: Form


def observed_cells(null: Null, table: Table) -> list[ObservedCell]:
    """Return each cell that is not empty."""
    groups = zip(null.design.counts(table), null.forms, null.sums, null.design.trials, strict=True)
    return [
        ObservedCell(count, (trials * a, trials * b), whole)
        for counts, forms, whole, trials in groups
        for count, (a, b) in zip(counts, forms, strict=True)
        if count
    ]


def on_line(form: Form, u: Any) -> Any:
    return form[0] + (form[1] - form[0]) * u


def float_cells(null: Null, x1: Any, x2: Any) -> tuple[Floats, Floats, Floats]:
    """Return the observed and expected counts of many tables, a row a cell, and their signs."""
    chances = null.probabilities(restricted_estimate.float_estimates(null, (x1, x2)))
    expected = [n * p for group, n in zip(chances, null.design.trials, strict=True) for p in group]
    observed = [count for group in null.design.counts((x1, x2)) for count in group]
    sign = np.sign(null.side(x1.astype(np.float64), x2.astype(np.float64)))
    return np.array(observed, dtype=np.float64), np.maximum(np.array(expected), 1e-200), sign


def _bounds(value: Fraction | Real) -> Enclosure:
    if isinstance(value, Fraction):
        return Enclosure(value, value)
    ball = value.ball(96)
    return balls.to_enclosure(ball) if ball.rel_accuracy_bits() > 52 else enclose(value, 15)


class Score(SignedOrdering):
    """Farrington and Manning's statistic for two groups, and Tango's for pairs.

    Proved floats place most tables, and the rest are compared exactly, so no tie is lost.

    >>> from exactverify import Independent
    >>> score = Score(Null(Independent(2, 2), margin=Fraction(1, 10)), "greater")
    >>> list(score.tail((2, 1)))
    [(1, 0), (2, 0), (2, 1)]
    """

    @cached_property
    def _known(self) -> dict[Table, Value]:
        return {}

    def signed(self, table: Table) -> Value:
        if self.design.has_twins and self.null.scale.name != "ratio":
            table = min(table, self.design.twin(table))  # Twins have the same statistic.
        if table not in self._known:
            self._known[table] = self._signed_square(table)
        return self._known[table]

    def _signed_square(self, table: Table) -> Value:
        side = self.null.side(*table)
        if side == 0:
            return Fraction(0)
        cells = observed_cells(self.null, table)

        def pearson(u: Any) -> tuple[Any, Any]:
            """Return Σ observed² / expected − N, with the table's sign, as a fraction."""
            top, bottom = -self.design.degree, 1
            for count, form, whole in cells:
                expected = on_line(form, u)
                top = top * expected + bottom * count * count * on_line(whole, u)
                bottom = bottom * expected
            return (top if side > 0 else -top), bottom

        return apply(pearson, restricted_estimate.estimate(self.null, table))

    def _sides(self, x1: Ints, x2: Ints, value: Enclosure) -> tuple[Bools, Bools]:
        """Mark the tables that floats prove to be above some values of `signed`, and below them."""
        sign = 1 if value.lower > 0 else -1
        if not all(_LEAST < end * sign < 1 / _LEAST for end in (value.lower, value.upper)):
            return np.zeros(len(x1), dtype=bool), np.zeros(len(x1), dtype=bool)
        square = FloatBalls.around(value.lower, value.upper) * sign
        margin = FloatBalls.around(self.null.margin, self.null.margin)
        distance, excess = self._formulas(margin, x1, x2, square, sign)
        is_on_side, is_off_side = (distance * sign).is_positive, (distance * -sign).is_positive
        for place in np.flatnonzero(~(is_on_side | is_off_side)).tolist():
            is_off_side[place] = sign * self.null.side(int(x1[place]), int(x2[place])) <= 0
        beyond = is_on_side & excess.is_positive
        within = is_off_side | (is_on_side & (-excess).is_positive)
        return (beyond, within) if sign > 0 else (within, beyond)

    def _formulas(self, margin: Any, x1: Ints, x2: Ints, square: Any, sign: int) -> tuple[Any, Any]:
        """Return each table's distance from the margin, and its excess over a square."""
        counts = x1.astype(np.float64), x2.astype(np.float64)
        with np.errstate(all="ignore"):
            formula = score_formula(self.design.trials, self.null.scale.name, margin, *counts)
            return formula.distance, formula.excess(square, sign)

    def reaches(self, x1: Ints, x2: Ints, value: Value, strict: bool) -> Bools:
        if isinstance(value, float):
            return np.full(len(x1), value < 0)
        above, below = self._sides(x1, x2, _bounds(value))
        for place in np.flatnonzero(~(above | below)).tolist():
            table = int(x1[place]), int(x2[place])
            above[place] = is_past(self.signed(table), value, strict)
        return above

    def guess_edges(self, rough: float) -> Ints:
        sign = 1 if rough > 0 else -1
        margin = float(self.null.margin)
        square = max(rough * rough, 1e-20)

        def reaches(t: Ints, k: Ints) -> Bools:
            distance, excess = self._formulas(margin, k, t - k, square, sign)
            return np.asarray(((distance * sign > 0) & (excess > 0)) == (sign > 0))

        return first_true(reaches, self.design.first, self.design.last + 1, self._near_edges(rough))

    def _near_edges(self, rough: float) -> Ints:
        """Trace the curve on which the statistic has a value, from its restricted estimates."""
        totals = np.arange(self.design.degree + 1)
        u = np.sin(np.linspace(0, np.pi / 2, 40 + math.isqrt(len(totals)))[1:-1]) ** 2
        chances = self.null.probabilities(u)
        if len(chances) == 1:
            n, (first, second, _), margin = len(totals) - 1, chances[0], float(self.null.margin)
            pull = rough * np.sqrt(n / np.maximum(first + second - margin**2, 1e-300))
            x1, x2 = first * (n + pull * (1 - margin)), second * (n - pull * (1 + margin))
        else:
            (n1, n2), ((p1, q1), (p2, q2)) = self.design.trials, chances
            slopes = {"difference": 1.0, "ratio": float(self.null.margin)}
            slope = slopes.get(self.null.scale.name, p1 * q1 / np.maximum(p2 * q2, 1e-300))
            pull = rough / np.sqrt(p1 * q1 / n1 + slope**2 * p2 * q2 / n2 + 1e-300)
            x1, x2 = n1 * p1 + pull * p1 * q1, n2 * p2 - pull * slope * p2 * q2
        traced_totals = np.maximum.accumulate(x1 + x2)
        edges = np.nan_to_num(np.interp(totals, traced_totals, x1)).clip(0, totals)
        return np.asarray(np.ceil(edges), dtype=np.int64)

    def edges(self, value: Value, rough: float, strict: bool, proved: bool = True) -> Ints:
        low, high = self._edges_between(value, rough)
        return first_true(lambda t, k: self._exactly(k, t - k, value, strict), low, high)

    def _exactly(self, x1: Ints, x2: Ints, value: Value, strict: bool) -> Bools:
        if len(x1) > _FEW:
            return self.reaches(x1, x2, value, strict)
        return super().reaches(x1, x2, value, strict)

    def _edges_between(self, value: Value, rough: float) -> tuple[Ints, Ints]:
        """Return for each total the least and the greatest edge that proved floats leave open."""
        first, past = self.design.first, self.design.last + 1
        if isinstance(value, float):
            return (first, first) if value < 0 else (past, past)
        guess, totals = self.guess_edges(rough), np.arange(len(first))
        # Two tables on each side, so that a tie at the edge leaves only itself open.
        nearby = guess + np.arange(-2, 2)[:, np.newaxis]
        k = np.minimum(np.maximum(nearby, first), past - 1)
        sides = self._sides(k.ravel(), (totals - k).ravel(), _bounds(value))
        above, below = (side.reshape(k.shape) for side in sides)
        least = np.where(below, k + 1, first).max(axis=0)
        greatest = np.where(above, k, past).min(axis=0)
        return least, greatest

    def covering(self, extremeness: Value, rough: float) -> Tails:
        is_upper = self.alternative == "greater"
        low, high = self._edges_between(
            extremeness if is_upper else -extremeness, rough if is_upper else -rough
        )
        is_open_at_an_end = low[0] < high[0] or low[-1] < high[-1]  # Those tables can be certain.
        if (high - low).max() > 1 or is_open_at_an_end:
            return self.past(extremeness, rough, strict=False)
        return Tails(self.design, high=low) if is_upper else Tails(self.design, low=high - 1)

    def rough_tail(self, table: Table) -> Tails:
        rough = self.rough(table)
        rough = abs(rough) if self.alternative == "two-sided" else rough
        rough -= 1e-9 * (1 + abs(rough))
        low = self.guess_edges(-rough) - 1 if self.alternative == "two-sided" else None
        return Tails(self.design, low, self.guess_edges(rough))

    def rough(self, table: Table) -> float:
        value = self.signed(table)
        is_sharp = isinstance(value, Real) and value.ball(96).rel_accuracy_bits() > 52
        square = float(value.ball(96) if isinstance(value, Real) and is_sharp else value)
        return math.copysign(math.sqrt(abs(square)), square)

    def approximate(self, x1: Any, x2: Any) -> Floats:
        observed, expected, sign = float_cells(self.null, x1, x2)
        return np.asarray(sign * np.sqrt(((observed - expected) ** 2 / expected).sum(axis=0)))
