"""Cochran and Armitage's statistic for a trend over ordered groups."""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache

from exactverify.designs.design import Table
from exactverify.designs.null import Null
from exactverify.laws import score_law
from exactverify.orderings.signed import RankedZ

_law_of_scores = lru_cache(maxsize=4)(score_law.of_scores)


class Trend(RankedZ):
    """Z is positive where successes lie at low scores, so that `greater` means p1 > p2 > …

    >>> from exactverify import Independent
    >>> Trend(Null(Independent(2, 2, 2)), "greater", None).conditional((2, 1, 0))
    Fraction(1, 10)
    """

    def __init__(self, null: Null, alternative: str, scores: Sequence[Fraction] | None) -> None:
        super().__init__(null, alternative)
        given = scores or [Fraction(k) for k in range(len(self.design.trials))]
        unit = math.lcm(*(score.denominator for score in given))
        whole = [int((score - min(given)) * unit) for score in given]
        self._scores = tuple(score // math.gcd(*whole) for score in whole)
        trials = self.design.trials
        self._sum_of_scores = self._scored(trials)
        sum_of_squares = self._scored([n * s for n, s in zip(trials, self._scores, strict=True)])
        #: N² times the variance of the scores over all trials.
        self._scaled_variance = self.design.degree * sum_of_squares - self._sum_of_scores**2

    def _scored(self, counts: Sequence[int]) -> int:
        return sum(x * score for x, score in zip(counts, self._scores, strict=True))

    def _shortfall(self, scored: int, total: int) -> int:
        """Return N times how far the sum of the successes' scores is below its mean."""
        return total * self._sum_of_scores - self.design.degree * scored

    def signed(self, table: Table) -> Fraction:
        n, total = self.design.degree, sum(table)
        gap = self._shortfall(self._scored(table), total)
        variance = total * (n - total) * self._scaled_variance
        return Fraction(n * gap * abs(gap), variance or 1)

    def _oriented(self, value: Fraction | int) -> Fraction:
        signed = Fraction(value)
        return {"greater": signed, "less": -signed}.get(self.alternative, abs(signed))

    def conditional(self, table: Table, strict: bool = False) -> Fraction:
        # Counting failures in place of successes only changes the statistic's sign.
        sign = 1 if 2 * sum(table) <= self.design.degree else -1
        counts = [row[0 if sign > 0 else 1] for row in self.design.counts(table)]
        total = sum(counts)
        bar = self._oriented(sign * self._shortfall(self._scored(counts), total))
        if strict:
            bar += 1  # Shortfalls are whole numbers.
        if self.alternative == "two-sided" and bar <= 0:
            return Fraction(1)
        law = _law_of_scores(self.design.trials, self._scores, total)
        # A sum k falls short by centre − N k.
        centre, n = total * self._sum_of_scores, self.design.degree
        most, least = math.floor((centre - bar) / n), math.ceil((centre + bar) / n)
        if self.alternative == "two-sided":
            return law.tails(most, least)
        return law.at_most(most) if self._oriented(sign) > 0 else law.at_least(least)
