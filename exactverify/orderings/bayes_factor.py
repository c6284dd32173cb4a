"""Irony and Pereira's Bayes factor for equality, under uniform priors."""

from fractions import Fraction

from exactverify import limits
from exactverify.arithmetic.reals import Value
from exactverify.designs.design import Table
from exactverify.designs.null import Null
from exactverify.designs.tails import Tails
from exactverify.orderings.signed import SignedOrdering


class BayesFactor(SignedOrdering):
    """b = (n1 + 1)(n2 + 1) / (N + 1) times the table's probability given its total.

    The factor is rational, so ties are exact.

    >>> from exactverify import Independent
    >>> from exactverify.designs.null import Null
    >>> list(BayesFactor(Null(Independent(2, 2)), "two-sided").tail((2, 0)))
    [(0, 2), (2, 0)]
    """

    symbol = "the Bayes factor"
    rejects_small = True
    is_accurate = False
    is_odd = False  # A table with equal proportions is on the upper side, and so is its mirror.

    def __init__(self, null: Null, alternative: str) -> None:
        super().__init__(null, alternative)
        limits.BAYES_FACTOR.check(self.design.degree)

    def statistic(self, table: Table) -> Fraction:
        design, t = self.design, sum(table)
        chance = Fraction(int(design.term(t, table[0])), int(design.whole(t)))
        return chance * design.count / (design.degree + 1)

    def is_reversed(self, table: Table) -> bool:
        return bool(self.null.side(*table) < 0)

    def signed(self, table: Table) -> Value:
        return (-1 if self.is_reversed(table) else 1) / self.statistic(table)

    def beyond(self, critical: Fraction) -> Tails:
        return self.past(1 / critical, 1.5, strict=True) if critical > 0 else Tails(self.design)
