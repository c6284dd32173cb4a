"""The smallest sample that reaches a power, with proof that every smaller one fails."""

import math
from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from statistics import NormalDist

import numpy as np
from flint import arb

from exactverify import limits
from exactverify.arithmetic import balls
from exactverify.arithmetic.floats import binomial_rows
from exactverify.designs.design import CurveDesign, Table
from exactverify.designs.tables import TableSet
from exactverify.errors import InputError
from exactverify.orderings.edges import EdgeOrdering
from exactverify.planning.power_bound import greatest_power
from exactverify.progress import report
from exactverify.significance.critical import critical_value
from exactverify.significance.methods import TWO
from exactverify.significance.options import VALID, Options
from exactverify.significance.probabilities import SetProbability
from exactverify.significance.procedure import Procedure
from exactverify.significance.subtest import Subtest

_GRID = 256
_NEGLIGIBLE = 1e-6


@dataclass(frozen=True)
class Study:
    """A test of any size n, an alternative, a level, and the power that is wanted."""

    design_for: Callable[[int], CurveDesign]
    options: Options
    cells: list[list[Fraction]]
    alpha: Fraction
    power: Fraction
    #: If given, the region is that of the nearest critical value with so many decimals.
    places: int | None = None

    def procedure(self, n: int) -> Procedure:
        return Procedure(self.design_for(n), self.options)

    def reaches(self, n: int) -> bool:
        """Say, with proof, whether the power at n is at least the target."""
        procedure = self.procedure(n)
        subtest = procedure.subtests[0]
        if len(procedure.subtests) > 1 or not subtest.is_nested:
            tables = procedure.join([part.tables for part in procedure.region(self.alpha)])
            return self._has_power(tables)
        subtest.check_region()
        if self.places is None and (pivot := self._pivot(subtest)) is not None:
            # If a table is rejected the region holds its tail, and if not it lies inside it.
            tail = subtest.ordering.tail(pivot)
            is_rejected = subtest.weigh(tail, pivot).compare(self.alpha) <= 0
            tail = tail if is_rejected else subtest.ordering.tail(pivot, strict=True)
            if self._has_power(tail) == is_rejected:
                return is_rejected
        kept = None
        for bracket in subtest.ordering.brackets(subtest.rejects(self.alpha), self.alpha, True):
            # The region lies inside the strict tail of any table that is kept.
            if bracket.kept != kept:
                kept = bracket.kept
                if not self._has_power(subtest.tail_of(bracket)):
                    return False
        if self.places is None or (critical := critical_value(subtest.ordering, bracket)) is None:
            return True
        rounded = Fraction(math.ceil(critical * 10**self.places), 10**self.places)
        return self._has_power(subtest.ordering.beyond(rounded))

    def _has_power(self, tables: TableSet) -> bool:
        return SetProbability(tables, self.cells).compare(self.power) >= 0

    def _pivot(self, subtest: Subtest) -> Table | None:
        """Guess the most extreme table whose tail has the power."""
        ordering, design = subtest.ordering, subtest.design
        is_plain = design.kind == TWO and self.options.approach == "maximize"
        if not (is_plain and isinstance(ordering, EdgeOrdering)):
            return None
        (n1, n2), (p1, p2) = design.trials, (float(group[0]) for group in self.cells)
        first, second = (
            binomial_rows(n, np.array([p]), np.array([1 - p]))[0] for n, p in ((n1, p1), (n2, p2))
        )
        rows, columns = (np.flatnonzero(law > _NEGLIGIBLE * law.max()) for law in (first, second))
        totals = np.arange(rows[0] + columns[0], rows[-1] + columns[-1] + 1)[:, np.newaxis]
        wanted = np.arange(rows[0] - 3, rows[-1] + 4)
        least, most = ordering.design.first[totals], ordering.design.last[totals]
        counts = np.minimum(np.maximum(wanted, least), most)
        chances = (first[counts] * second[totals - counts] * (counts == wanted)).ravel()
        likely = np.flatnonzero(chances > _NEGLIGIBLE * chances.max())
        order = likely[np.argsort(-ordering.rough_extremeness(totals, counts).ravel()[likely])]
        enough = int(chances[order].cumsum().searchsorted(float(self.power)))
        place = order[min(enough, len(order) - 1)]
        k = int(counts.ravel()[place])
        return k, int(totals[place // len(wanted), 0]) - k

    def smallest(self) -> int:
        """Return the least n that reaches the power. Every smaller one is proved to fall short.

        >>> from exactverify import Independent
        >>> from exactverify.significance.options import read_options
        >>> options = read_options(Independent(1, 1), {"alternative": "greater"})
        >>> certain = [[Fraction(1), Fraction(0)], [Fraction(0), Fraction(1)]]
        >>> alpha, power = Fraction(1, 20), Fraction(4, 5)
        >>> Study(lambda n: Independent(n, n), options, certain, alpha, power).smallest()
        3
        """
        point = self._nearest_null()
        with balls.precision(64):
            divergences = [_divergence(p, q) for p, q in zip(self.cells, point, strict=True)]
        guess = self._checked_guess(divergences)
        first = self._first_possible(point, divergences, guess)
        for n in range(first, limits.SAMPLE_SIZE.most + 1):
            report(f"n = {n:,}, of about {guess:,}")
            if self.reaches(n):
                return n
        limits.SAMPLE_SIZE.check(limits.SAMPLE_SIZE.most + 1, " and still too little power")
        raise AssertionError

    def _nearest_null(self) -> list[list[Fraction]]:
        """Return the cells' probabilities at a point of the null that is hard to tell apart."""
        procedure = self.procedure(100)
        self._check_side(procedure)
        wanted = [np.array(group, dtype=np.float64) for group in self.cells]
        nearest = []
        for subtest in procedure.subtests:
            low, high = subtest.span
            start, end = (math.asin(math.sqrt(end)) for end in subtest.span)
            grid = np.sin(np.linspace(start, end, 4 * _GRID)[1:-1]) ** 2
            groups = zip(
                procedure.design.trials, wanted, subtest.null.probabilities(grid), strict=True
            )
            loss = sum(-n * (p @ np.log(np.maximum(q, 1e-300))) for n, p, q in groups)
            u = min(max(Fraction(grid[np.argmin(loss)]), low), high)
            nearest.append((float(np.min(loss)), subtest.null.probabilities(u)))
        return min(nearest)[1]

    def _check_side(self, procedure: Procedure) -> None:
        """Refuse probabilities that lie in the null hypothesis."""
        chances = [p for group in self.cells for p in group[:-1]]
        if len(chances) > 2:
            inside = len(set(chances)) == 1
        else:
            expected = [p * n for p, n in zip(chances, procedure.design.trials * 2, strict=False)]
            sides = [
                null.side(*expected) if len(chances) == 2 else chances[0] - null.margin
                for null in procedure.nulls
            ]
            inside = {
                "two-sided": sides[0] == 0,
                "greater": sides[0] <= 0,
                "less": sides[0] >= 0,
                "equivalence": sides[0] <= 0 or sides[-1] >= 0,
            }[self.options.alternative]
        if inside:
            given = " and ".join(f"{float(p):g}" for p in chances)
            raise InputError(
                f"the probabilities {given} lie in the null hypothesis of alternative "
                f"{self.options.alternative}, so no sample size gives power"
            )

    def _information(self, divergences: list[arb], n: int) -> arb:
        trials = self.design_for(n).trials
        return sum((part * size for part, size in zip(divergences, trials, strict=True)), arb())

    def _checked_guess(self, divergences: list[arb]) -> int:
        """Refuse at once a study that a normal approximation puts past a limit."""
        sides = 2 if self.options.alternative == "two-sided" else 1
        tails = (
            min(max(float(p), 1e-300), 1 - 1e-15) for p in (self.alpha / sides, 1 - self.power)
        )
        distance = max(-sum(map(NormalDist().inv_cdf, tails)), 0)
        with balls.precision(64):
            rate = float(self._information(divergences, 1000)) / 1000
        guess = 1 if math.isnan(rate) else max(math.ceil(distance**2 / (2 * max(rate, 1e-17))), 1)
        limits.SAMPLE_SIZE.check(guess, " from a normal approximation")
        for subtest in self.procedure(guess).subtests:
            subtest.check_region()
        return guess

    def _first_possible(
        self, point: list[list[Fraction]], divergences: list[arb], guess: int
    ) -> int:
        """Skip the n at which no test of this level has the power, as then none has at a less."""
        keeps_level = self.options.approach in VALID and self.options.method != "taillard"
        if not keeps_level or self.power <= self.alpha:
            return 1
        weights = [p for cells in (self.cells, point) for group in cells for p in group]
        in_floats = self.options.kind == TWO and min(self.alpha, *filter(None, weights)) > 1e-50

        def is_possible(n: int) -> bool:
            with balls.precision(64):
                needed = _divergence([self.power, 1 - self.power], [self.alpha, 1 - self.alpha])
                if (information := self._information(divergences, n)) < needed:
                    return False
            if not (in_floats and information.is_finite()):
                return True
            trials, divergence = self.design_for(n).trials, abs(float(information))
            return greatest_power(trials, self.cells, point, self.alpha, divergence) >= self.power

        return 1 + bisect_left(range(1, guess + 1), True, key=is_possible)


def _divergence(first: list[Fraction], second: list[Fraction]) -> arb:
    pairs = [(balls.to_ball(p), balls.to_ball(q)) for p, q in zip(first, second, strict=True) if p]
    return sum((p * (p / q).log() for p, q in pairs), arb())
