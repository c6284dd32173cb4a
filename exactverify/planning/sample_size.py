"""The smallest sample that reaches a power, with proof that every smaller one fails."""

import math
from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from statistics import NormalDist

import numpy as np
from flint import arb

from exactverify import limits
from exactverify.arithmetic import balls
from exactverify.arithmetic.floats import binomial_rows
from exactverify.designs.design import CurveDesign, Table
from exactverify.designs.tables import TableSet
from exactverify.errors import InputError, LimitError
from exactverify.orderings.edges import EdgeOrdering
from exactverify.planning import approximations
from exactverify.planning.power_bound import greatest_power
from exactverify.planning.screens import Screen, has_equal_groups, one_sided_level, screen_for
from exactverify.progress import report
from exactverify.significance.critical import critical_value
from exactverify.significance.methods import ONE, PAIRS, TWO
from exactverify.significance.options import VALID, Options
from exactverify.significance.probabilities import SetProbability
from exactverify.significance.procedure import Procedure
from exactverify.significance.subtest import Subtest

#: The nearest null point is sought on a grid, and then again between its neighbours there.
_GRID, _ZOOMS = 1024, 3
_NEGLIGIBLE = 1e-6
#: The methods that cannot tell two groups of one size apart, on two sides and with no margin.
_SYMMETRIC = ("z-pooled", "z-unpooled", "yates", "boschloo", "fisher", "likelihood-ratio")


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

    @cached_property
    def _screen(self) -> Screen | None:
        return screen_for(self.design_for, self.options, self.cells, self.alpha, self.power)

    def _screen_near(self, n: int) -> Screen | None:
        return self._screen if self._screen and n >= self._screen.pays_from else None

    def reaches(self, n: int) -> bool:
        """Say, with proof, whether the power at n is at least the target."""
        if screen := self._screen_near(n):
            if self.places is None and screen.reaches(n):
                return True
            if screen.falls_short(n, n):
                return False
        return self._region_reaches(n)

    def _region_reaches(self, n: int) -> bool:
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
        usual = self._usual_size(divergences)
        try:
            return self._search(point, divergences, usual)
        except LimitError as error:
            given = f"n = {usual:,}" if usual < 10**18 else "an n of over 18 digits"
            raise type(error)(f"{error}. The usual formula gives {given}, unproved") from None

    def _search(self, point: list[list[Fraction]], divergences: list[arb], usual: int) -> int:
        limit = limits.SAMPLE_SIZE if self._screen is None else limits.SCREENED_SIZE
        limit.check(usual, " from a normal approximation")
        for subtest in self.procedure(usual).subtests:
            subtest.check_region()
        if self._is_too_rare_up_to(limit.most):
            n = limit.most + 1
        else:
            n = self._first_possible(point, divergences, usual)
        while True:
            screen = self._screen_near(max(n, usual))
            n = screen.next_open(n, limit.most) if screen else n
            limit.check(n, " and still too little power")
            report(f"n = {n:,}, of about {usual:,}")
            if screen and self.places is None and screen.reaches(n):
                return n
            if self._region_reaches(n):
                return n
            n += 1

    def approximations(self) -> dict[str, int]:
        """Return the formulas' sizes, where there are formulas."""
        chances, tail = [p for group in self.cells for p in group[:-1]], self._tail
        if len(chances) > 2 or not self.options.is_equality or self.power <= tail:
            return {}
        if chances[0] == chances[1] or 2 * tail >= 1:
            return {}
        trials = self.design_for(10**4).trials
        is_paired = self.options.kind == PAIRS
        formulas = approximations.FOR_PAIRS if is_paired else approximations.FOR_GROUPS
        arguments = (chances[0], chances[1]), tail, self.power, Fraction(trials[-1], trials[0])
        return {name: approximations.rounded_up(f, *arguments) for name, f in formulas.items()}

    @property
    def _tail(self) -> Fraction:
        return one_sided_level(self.alpha, self.options.alternative)

    def _nearest_null(self) -> list[list[Fraction]]:
        """Return the cells' probabilities at a point of the null that is hard to tell apart."""
        procedure = self.procedure(100)
        self._check_side(procedure)
        _, cells = min(self._nearest_in(subtest) for subtest in procedure.subtests)
        return cells

    def _nearest_in(self, subtest: Subtest) -> tuple[float, list[list[Fraction]]]:
        """Return about the least cross-entropy on one null, and the cells that have it."""
        wanted = [np.array(group, dtype=np.float64) for group in self.cells]
        low, high = subtest.span
        start, end = (math.asin(math.sqrt(u)) for u in subtest.span)
        for _ in range(_ZOOMS):
            angles = np.linspace(start, end, _GRID)
            grid = np.sin(angles[1:-1]) ** 2
            nulls = subtest.null.probabilities(grid)
            groups = zip(subtest.design.trials, wanted, nulls, strict=True)
            loss = sum(-n * (p @ np.log(np.maximum(q, 1e-300))) for n, p, q in groups)
            best = int(np.argmin(loss))
            start, end = angles[best], angles[best + 2]
        position = min(max(Fraction(grid[best]), low), high)
        return float(np.min(loss)), subtest.null.probabilities(position)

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

    def _usual_size(self, divergences: list[arb]) -> int:
        """Return the n of the textbook's formula, or else of a normal law for the divergence."""
        if formulas := self.approximations():
            return max(next(iter(formulas.values())), 1)
        if self.options.kind == ONE and self.options.alternative != "equivalence":
            null, wanted = self.options.margin[0], self.cells[0][0]
            return max(approximations.for_one_group(null, wanted, self._tail, self.power), 1)
        tails = (min(max(float(p), 1e-300), 1 - 1e-15) for p in (self._tail, 1 - self.power))
        distance = max(-sum(map(NormalDist().inv_cdf, tails)), 0)
        with balls.precision(64):
            rate = float(self._information(divergences, 1000)) / 1000
        if math.isnan(rate):
            return 1
        return max(math.ceil(distance**2 / (2 * max(rate, 1e-17))), 1)

    @property
    def _is_symmetric(self) -> bool:
        """Whether every region stays the same when the two groups are swapped."""
        options = self.options
        is_even = options.alternative == "two-sided" and options.is_equality
        return is_even and has_equal_groups(self.design_for) and options.method in _SYMMETRIC

    @property
    def _keeps_level(self) -> bool:
        return self.options.approach in VALID and self.options.method != "taillard"

    def _is_too_rare_up_to(self, n: int) -> bool:
        """A valid test of equality keeps the tables of one outcome, so the other must be seen."""
        options = self.options
        is_plain = options.kind == TWO and options.is_equality and not options.nuisance_range
        if not (is_plain and self._keeps_level):
            return False
        (n1, n2), outcomes = self.design_for(n).trials, zip(*self.cells, strict=True)
        return any(n1 * p1 + n2 * p2 < self.power for p1, p2 in outcomes)

    def _first_possible(
        self, point: list[list[Fraction]], divergences: list[arb], guess: int
    ) -> int:
        """Skip the n at which no test of this level has the power, as then none has at a less."""
        if not self._keeps_level or self.power <= self.alpha:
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
            hypotheses = trials, self.cells, point, self.alpha, divergence
            return greatest_power(*hypotheses, self._is_symmetric) >= self.power

        return 1 + bisect_left(range(1, guess + 1), True, key=is_possible)


def _divergence(first: list[Fraction], second: list[Fraction]) -> arb:
    pairs = [(balls.to_ball(p), balls.to_ball(q)) for p, q in zip(first, second, strict=True) if p]
    return sum((p * (p / q).log() for p, q in pairs), arb())
