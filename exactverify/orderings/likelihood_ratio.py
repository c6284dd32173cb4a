"""The signed likelihood ratio."""

import math
from fractions import Fraction
from typing import Any

import numpy as np
from flint import arb

from exactverify.arithmetic import balls
from exactverify.arithmetic.floats import Floats
from exactverify.arithmetic.reals import Real, Value, ball_of, vanishing_at
from exactverify.arithmetic.roots import apply
from exactverify.designs.design import Table
from exactverify.nuisance import restricted_estimate
from exactverify.orderings.score import float_cells, observed_cells, on_line
from exactverify.orderings.signed import SignedOrdering


class LikelihoodRatio(SignedOrdering):
    """The signed root of the deviance. Tables compare by ±(ratio − 1), which is algebraic.

    A tail keeps the tables that tie with the observed one:

    >>> from exactverify import Independent
    >>> from exactverify.designs.null import Null
    >>> list(LikelihoodRatio(Null(Independent(2, 2)), "greater").tail((2, 1)))
    [(1, 0), (2, 0), (2, 1)]
    """

    symbol = "the signed root of the deviance"

    def signed(self, table: Table) -> Value:
        if self.design.has_twins and self.null.scale.name != "ratio":
            table = min(table, self.design.twin(table))  # Twins have the same statistic.
        value = self._excess(table)
        if isinstance(value, Real):
            # Algebra would need polynomials of the design's degree to prove it equal to itself.
            value.key = "likelihood ratio", self.null, table
        return value

    def _excess(self, table: Table) -> Value:
        side = self.null.side(*table)
        if side == 0:
            return Fraction(0)
        cells = observed_cells(self.null, table)

        def excess(u: Any) -> tuple[Any, Any]:
            top = math.prod((count * on_line(whole, u)) ** count for count, _, whole in cells)
            bottom = math.prod(on_line(form, u) ** count for count, form, _ in cells)
            return (top - bottom if side > 0 else bottom - top), bottom

        point = restricted_estimate.estimate(self.null, table)
        if not isinstance(point, Fraction):
            return apply(excess, point)

        # The exact rational is huge, and is needed only to settle a tie.
        def compute() -> arb:
            top, bottom = excess(balls.to_ball(point))
            return arb(top / bottom)

        return Real(compute, lambda: vanishing_at(Fraction(*excess(point))))

    def threshold(self, critical: Fraction) -> Value:
        if critical == 0:
            return critical
        sign = 1 if critical > 0 else -1
        return Real(lambda: sign * balls.to_ball(critical * critical / 2).expm1())

    def statistic(self, table: Table) -> Value:
        value = self.signed(table)
        sign = 1 if self.null.side(*table) > 0 else -1
        if value == 0:
            return value
        return Real(lambda: sign * (2 * (sign * ball_of(value)).log1p()).sqrt())

    def approximate(self, x1: Any, x2: Any) -> Floats:
        observed, expected, sign = float_cells(self.null, x1, x2)
        terms = observed * np.log(np.maximum(observed, 1e-200) / expected) - observed + expected
        return np.asarray(sign * np.sqrt(np.maximum(2 * terms.sum(axis=0), 0)))
