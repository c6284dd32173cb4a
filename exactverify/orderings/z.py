"""The Z statistics for equality, and the plain difference."""

from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from exactverify.arithmetic.reals import Value
from exactverify.designs.design import Table
from exactverify.orderings.signed import RankedZ, RationalZ


def toward_zero(gap: Any, step: int) -> Any:
    """Move a number, or each of an array, by a step towards zero and not past it.

    >>> [toward_zero(gap, 2) for gap in (-5, -1, 2, 3)]
    [-3, 0, 0, 1]
    """
    if isinstance(gap, np.ndarray):
        return gap - np.clip(gap, -step, step)
    return gap - min(max(gap, -step), step)


class PooledZ(RationalZ):
    """The difference of the proportions over its standard error under equality.

    Its signed square is rational, so ties are exact.

    >>> from exactverify import Independent
    >>> from exactverify.designs.null import Null
    >>> PooledZ(Null(Independent(4, 4)), "greater").signed((1, 3))
    Fraction(-2, 1)
    """

    def parts(self, x1: Any, x2: Any) -> tuple[Any, Any]:
        t = x1 + x2
        return self.design.contrast(x1, x2)[0], t * (self.design.degree - t)

    @cached_property
    def unit(self) -> Fraction:
        n1, n2 = self.design.trials
        return Fraction(n1 + n2, n1 * n2)


class YatesZ(PooledZ):
    """Pooled Z, with the difference moved (1/n1 + 1/n2) / 2 towards zero and not past it."""

    def parts(self, x1: Any, x2: Any) -> tuple[Any, Any]:
        difference, variance = super().parts(x1, x2)
        return toward_zero(2 * difference, self.design.degree), 4 * variance


class UnpooledZ(RationalZ):
    """The difference, less the margin, over the standard error from each group's own variance."""

    def parts(self, x1: Any, x2: Any) -> tuple[Any, Any]:
        n1, n2 = self.design.trials
        return self.null.side(x1, x2), x1 * (n1 - x1) * n2**3 + x2 * (n2 - x2) * n1**3

    @cached_property
    def unit(self) -> Fraction:
        n1, n2 = self.design.trials
        return Fraction(n1 * n2, self.null.margin.denominator**2)


class UnpooledZWithMargin(RankedZ):
    """With a margin the unpooled Z is not monotone along a total, so every table is ranked."""

    @cached_property
    def _formula(self) -> UnpooledZ:
        return UnpooledZ(self.null, self.alternative)

    def signed(self, table: Table) -> Value:
        return self._formula.signed(table)


class Difference(RationalZ):
    """Santner and Snell's statistic: the difference of the proportions, less the margin."""

    symbol = "the difference"

    def parts(self, x1: Any, x2: Any) -> tuple[Any, Any]:
        return self.null.side(x1, x2), x1 * 0 + 1

    @cached_property
    def unit(self) -> Fraction:
        return Fraction(1, (self.design.contrast(0, 0)[1] * self.null.margin.denominator) ** 2)


class McNemarZ(RationalZ):
    """(x10 − x01) / √(x10 + x01)."""

    def parts(self, x1: Any, x2: Any) -> tuple[Any, Any]:
        return x1 - x2, x1 + x2
