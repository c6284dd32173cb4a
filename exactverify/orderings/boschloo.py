"""Ordering by the conditional p-value: Fisher's for two groups, the sign test's for pairs."""

from fractions import Fraction
from functools import cached_property
from itertools import accumulate

import numpy as np
from flint import fmpq, fmpz

from exactverify import limits
from exactverify.arithmetic import balls
from exactverify.arithmetic.floats import Floats, Ints
from exactverify.arithmetic.reals import Real, Value
from exactverify.designs.design import Table
from exactverify.designs.null import Null
from exactverify.designs.tails import Cursor, Tails
from exactverify.laws.conditional_law import ConditionalLaw
from exactverify.orderings.edges import EdgeOrdering


class ConditionalP(EdgeOrdering):
    """Two-sided, the p-value is the sum over the tables that are no likelier.

    A margin leaves the ordering alone. Only the conditional probability of a tail, which needs
    a margin on the odds ratio, judges what is likelier by that odds ratio.
    """

    symbol = "the conditional p-value"
    rejects_small = True

    def __init__(self, null: Null, alternative: str) -> None:
        super().__init__(null, alternative)
        self._centred_on = Null(null.design)
        if not null.is_equality:
            self.symbol = "the conditional p-value with no margin"

    def check_size(self) -> None:
        limits.FISHER_ORDERING.check(self.design.degree)

    def _section(self, law: ConditionalLaw, k: int, strict: bool) -> tuple[int, int]:
        if self.alternative == "greater":
            return law.first - 1, (k + 1 if strict else k)
        if self.alternative == "less":
            return (k - 1 if strict else k), law.last + 1
        return law.no_likelier(k, strict)

    def section(self, table: Table, strict: bool) -> tuple[int, int]:
        odds = Fraction(1) if self.null.is_equality else self.null.margin
        return self._section(self.design.conditional_law(sum(table), odds), table[0], strict)

    def statistic(self, table: Table) -> Fraction | Real:
        law = self.design.conditional_law(sum(table))
        return law.tails(*self._section(law, table[0], strict=False))

    @cached_property
    def _totals(self) -> dict[int, list[fmpz]]:
        return {}

    def _sums(self, t: int) -> list[fmpz]:
        """Return the numerator of the p-value of every table of a total."""
        if t not in self._totals:
            if len(self._totals) * self.design.degree > 200_000:
                self._totals.clear()
            first, last = map(int, self.design.ends(t))
            terms = [self.design.term(t, k) for k in range(first, last + 1)]
            if self.alternative == "two-sided":
                rising = sorted(terms)
                no_likelier = dict(zip(rising, accumulate(rising), strict=True))
                self._totals[t] = [no_likelier[term] for term in terms]
            elif self.alternative == "less":
                self._totals[t] = list(accumulate(terms))
            else:
                self._totals[t] = list(accumulate(terms[::-1]))[::-1]
        return self._totals[t]

    def _fisher_pvalue(self, table: Table) -> Fraction:
        t = sum(table)
        tail = self._sums(t)[table[0] - self.design.first[t]]
        return balls.from_fmpq(fmpq(tail, self.design.whole(t)))

    def rough_extremeness(self, totals: Ints, counts: Ints) -> Floats:
        if self.alternative == "two-sided":
            return super().rough_extremeness(totals, counts)
        chances = np.exp(self.design.log_conditional([counts, totals - counts]))
        is_repeated = counts[:, 1:] <= counts[:, :-1]
        chances[:, 1:][is_repeated] = 0
        step = 1 if self.alternative == "less" else -1
        return -chances[:, ::step].cumsum(axis=1)[:, ::step]

    def extremeness(self, table: Table) -> Value:
        return -self._fisher_pvalue(table)

    def tail(self, table: Table, strict: bool = False, proved: bool = True) -> Tails:
        return self.at_most(self._fisher_pvalue(table), strict)

    def beyond(self, critical: Fraction) -> Tails:
        return self.at_most(critical, strict=True)

    def at_most(self, level: Fraction, strict: bool = False) -> Tails:
        """Return the tables whose p-value is at most `level`, or under it if `strict`.

        Only integers are compared, so a p-value that equals the level is never lost.

        >>> from exactverify import Independent
        >>> ordering = ConditionalP(Null(Independent(3, 3)), "greater")
        >>> [list(ordering.at_most(Fraction(1, 20), strict)) for strict in (False, True)]
        [[(3, 0)], []]
        """
        design = self.design
        top, bottom = fmpz(level.numerator), fmpz(level.denominator)
        # At each total, the greatest weight that a tail may have.
        spare = 1 if strict else 0
        budgets = [(top * design.whole(t) - spare) // bottom for t in range(design.degree + 1)]
        if self.alternative == "two-sided":
            return self._least_likely(budgets)
        cursor, edges = Cursor(design), []
        for budget, first, last in zip(budgets, design.first, design.last, strict=True):
            while cursor.k <= last and cursor.tail > budget:
                cursor.move(cursor.k + 1)
            while cursor.k > first and cursor.tail + design.term(cursor.t, cursor.k - 1) <= budget:
                cursor.move(cursor.k - 1)
            edges.append(cursor.k)
            cursor.advance()
        if self.alternative == "greater":
            return Tails(design, high=np.array(edges))
        return Tails(design, low=design.mirrored(np.array(edges)))

    def _least_likely(self, budgets: list[fmpz]) -> Tails:
        """Walk the run [start, stop) of likeliest tables whose removal meets each budget."""
        design = self.design
        left, right, lows, highs = Cursor(design), Cursor(design), [], []
        for t, budget in enumerate(budgets):
            mode, needed = design.conditional_law(t).mode, design.whole(t) - budget
            first, last = int(design.first[t]), int(design.last[t])
            start, stop = max(min(left.k, mode), first), min(max(right.k, mode + 1), last + 1)

            def term(k: int, t: int = t) -> fmpz:
                return design.term(t, k)

            # Grow until the run is all tables above some likelihood, and is heavy enough.
            while likeliest := max(term(start - 1), term(stop)):
                is_level = likeliest < min(term(start), term(stop - 1))
                if is_level and left.move(start) - right.move(stop) >= needed:
                    break
                if term(start - 1) == likeliest:
                    start -= 1
                if term(stop) == likeliest:
                    stop += 1
            # Shrink by its least likely tables, ties together, while it stays heavy enough.
            while start < stop:
                least = min(term(start), term(stop - 1))
                inner_start = start + 1 if term(start) == least else start
                inner_stop = stop - 1 if term(stop - 1) == least else stop
                inner_stop = max(inner_stop, inner_start)
                if left.move(inner_start) - right.move(inner_stop) < needed:
                    break
                start, stop = inner_start, inner_stop
            lows.append(start - 1)
            highs.append(stop)
            for cursor, k in ((left, start), (right, stop)):
                cursor.move(k)
                cursor.advance()
        return Tails(design, np.array(lows), np.array(highs))


class NoncentralConditionalP(ConditionalP):
    """For a conditional test of an odds ratio, whose two sides meet at that law's own mode."""

    def centre(self, t: int) -> int:
        if self.alternative != "two-sided":
            return super().centre(t)
        return self.design.conditional_law(t, self.null.margin).mode
