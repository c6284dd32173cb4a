"""One ordering with one approach: a whole test, or one side of it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from exactverify import limits
from exactverify.arithmetic import reals
from exactverify.designs.design import Table
from exactverify.designs.null import PROBABILITY, Null
from exactverify.designs.tables import Listed, TableSet
from exactverify.errors import InputError, LimitError, UndecidedError
from exactverify.nuisance.berger_boos import confidence_set
from exactverify.orderings.boschloo import ConditionalP, NoncentralConditionalP
from exactverify.orderings.estimated import by_estimated_pvalue
from exactverify.orderings.ordering import Ordering
from exactverify.orderings.ranking import Bracket, Rejects
from exactverify.polynomials.curve import WHOLE, Span
from exactverify.significance import simulation
from exactverify.significance.methods import PAIRS, TWO
from exactverify.significance.options import CONDITIONING, MAXIMIZING, Options
from exactverify.significance.probabilities import AtEstimate, Extreme, OverConfidenceSet
from exactverify.significance.quantities import Between, Capped, Known, Quantity, greatest
from exactverify.significance.whole_null import over_whole_null

#: With no margin, the regions of these methods are summed in proved floats too.
_OTHER_Z = ("pearson", "chi-square", "yates", "z-unpooled")
_HALF = Fraction(1, 2)
_FLOATS_FIRST_DEGREE = 600
#: The most digits that proved floats give.
_FLOAT_DIGITS = 12


@dataclass(frozen=True)
class Rejected:
    """The tables that a test rejects, and where they end if they are a tail."""

    tables: TableSet
    bracket: Bracket | None = None


def span_of(null: Null, nuisance_range: Span | None) -> Span:
    """Return the positions on the null line whose nuisance parameter is in a range."""
    if null.scale is PROBABILITY:
        if nuisance_range is not None:
            raise InputError("one group has no nuisance parameter, so no nuisance_range")
        return null.margin, null.margin
    if nuisance_range is None:
        return WHOLE
    low, high = map(null.position_of, nuisance_range)
    if low > 1 or high < 0:
        start, end = map(float, null.nuisance)
        raise InputError(f"with this margin, nuisance_range must meet [{start:g}, {end:g}]")
    return max(low, WHOLE[0]), min(high, WHOLE[1])


class Subtest:
    """The p-values of one ordering against one null, and the regions that they give.

    A region holds exactly the tables whose p-value is at most the level.

    >>> from exactverify import Independent
    >>> from exactverify.significance.options import read_options
    >>> design = Independent(2, 2)
    >>> subtest = Subtest(Null(design), "greater", read_options(design, {}))
    >>> subtest.own_pvalue((2, 0)).compare(Fraction(1, 16))
    0
    >>> list(subtest.region(Fraction(1, 16)).tables)
    [(2, 0)]
    """

    def __init__(self, null: Null, alternative: str, options: Options) -> None:
        self.null, self.design = null, null.design
        self.alternative, self.options = alternative, options
        self.span = span_of(null, options.nuisance_range)

    @cached_property
    def ordering(self) -> Ordering:
        options = self.options
        ordering = options.ordering(self.null, self.alternative)
        if options.approach == "estimate-maximize":
            return by_estimated_pvalue(ordering)
        conditions = options.approach in CONDITIONING and not self.null.is_equality
        if conditions and isinstance(ordering, ConditionalP):
            return NoncentralConditionalP(self.null, self.alternative)
        return ordering

    @property
    def _is_summed_in_floats(self) -> bool:
        """Whether proved floats can sum this test's tails."""
        options, is_equality = self.options, self.null.is_equality
        if options.approach == "asymptotic" and options.kind == TWO:
            return options.method == "z-pooled" or (options.method in _OTHER_Z and is_equality)
        if options.kind == PAIRS and not is_equality and options.digits > _FLOAT_DIGITS:
            return False
        is_plain = options.approach == "maximize" and options.gamma is None
        return is_plain and options.method in ("z-pooled", "mcnemar")

    def check_size(self, fast: bool = False) -> None:
        """Refuse a design too large for work on whole tails."""
        self.design.check_size(fast)
        options, in_floats = self.options, self._is_summed_in_floats
        if not (self.null.is_equality or self._is_one_group or in_floats):
            limits.MARGIN.check(self.design.degree)
        if not fast and not (in_floats and options.digits <= _FLOAT_DIGITS):
            limits.IN_BALLS.check(self.design.degree)
        if options.kind == PAIRS and not in_floats:
            limits.OTHER_PAIRS.check(self.design.degree)
        self.ordering.check_size()

    def own_pvalue(self, table: Table, proved: bool = True) -> Quantity:
        """Return a table's p-value. Unless `proved`, it may only be approximated."""
        approach, ordering = self.options.approach, self.ordering
        if approach == "asymptotic":
            return Known(ordering.asymptotic(table))
        if approach == "posterior":
            chance = ordering.statistic(table)
            assert isinstance(chance, Fraction | reals.Real)
            return Known(chance)
        if approach in ("conditional", "exact"):
            return Known(ordering.conditional(table))
        if approach == "mid-p":
            both = ((_HALF, ordering.conditional(table, strict)) for strict in (False, True))
            return Known(reals.weighted_sum(*both))
        if approach == "bootstrap" and len(table) > 2:
            ordering.check_size()
        else:
            self.check_size(fast=not proved)
        try:
            tails = ordering.tails(table, proved)
        except UndecidedError:
            inner, outer = ordering.tails_around(table)
            return Between(self.weigh(inner, table), self.weigh(outer, table))
        value = greatest([self.weigh(tail, table) for tail in tails])
        return value if all(tail.is_probability for tail in tails) else Capped(value)

    def weigh(self, tail: TableSet, table: Table) -> Quantity:
        """Return the p-value that a set gives as a table's tail, by an unconditional approach."""
        options, null = self.options, self.null
        if options.approach == "bootstrap":
            return Known(simulation.share_in(tail, null, table, options.runs, options.seed))
        if options.approach == "estimate":
            return AtEstimate(tail, null, table)
        if options.null == "whole":
            return over_whole_null(tail, null, self.alternative)
        if options.gamma is None:
            return Extreme(tail, null, self.span)
        if self._set_is_inside_null(table, options.gamma):
            return Known(Fraction(1))
        over_set = OverConfidenceSet(tail, null, table, options.gamma, self.span)
        return Capped(over_set, offset=options.gamma)

    def _set_is_inside_null(self, table: Table, gamma: Fraction) -> bool:
        """Say whether a confidence set may miss the line on a one-sided null's own side.

        The line then bounds nothing, and 1 is a valid p-value.
        """
        if self.null.is_equality or self.alternative == "two-sided":
            return False
        if (self.null.side(*table) > 0) == (self.alternative == "greater"):
            return False
        start, end = confidence_set(self.null, table, gamma, 30)
        return max(start.upper, WHOLE[0]) > min(end.lower, WHOLE[1])

    @property
    def is_nested(self) -> bool:
        """Whether the p-value is a function of the statistic, so that regions are tails."""
        options = self.options
        if self._is_one_group:
            return self.alternative != "two-sided"
        by_statistic = options.approach in (*MAXIMIZING, "asymptotic", "posterior")
        return by_statistic and options.gamma is None and self.ordering.is_nested

    def rejects(self, level: Fraction) -> Rejects:
        return lambda table: self.own_pvalue(table).compare(level) <= 0

    def check_region(self) -> None:
        """Refuse a test whose regions cannot be found."""
        if self.options.approach == "bootstrap":
            raise InputError("a bootstrap test has no fixed region; approach estimate is its limit")
        self.check_size()
        if self.is_nested or self._is_fisher or self._is_one_group:
            return
        is_by_total = self._is_decided_by_total
        limit = limits.PER_TOTAL if is_by_total else limits.PER_TABLE
        amount = self.design.degree if is_by_total else self.design.count
        if not limit.allows(amount):
            limit.check(amount, self._advice_on_region())

    def _advice_on_region(self) -> str:
        """Advise the maximized test, whose region is a tail, if that is within the limits."""
        options = self.options
        plain = replace(options, approach="maximize", gamma=None)
        if "maximize" not in options.row.approaches or plain == options:
            return ""
        try:
            Subtest(self.null, self.alternative, plain).check_region()
        except LimitError:
            return ""
        return "; try approach maximize" if options.gamma is None else "; try it without gamma"

    @property
    def _is_one_group(self) -> bool:
        return self.null.scale is PROBABILITY

    @property
    def _is_fisher(self) -> bool:
        is_plain = self.options.approach == "conditional" and self.null.is_equality
        return is_plain and isinstance(self.ordering, ConditionalP)

    @property
    def _is_decided_by_total(self) -> bool:
        """Whether the tables of one total share the law in which their tails are weighed."""
        conditions = self.options.approach in CONDITIONING
        return self.null.is_equality or conditions or self._is_one_group

    def region(self, level: Fraction) -> Rejected:
        """Return the tables whose p-value is at most `level`."""
        self.check_region()
        ordering, rejects = self.ordering, self.rejects(level)
        if self._is_fisher and isinstance(ordering, ConditionalP):
            return Rejected(ordering.at_most(level))
        if self.is_nested:
            *_, bracket = self.brackets(level)
            return Rejected(self.tail_of(bracket), bracket)
        if self._is_decided_by_total:
            return Rejected(ordering.by_total(rejects))
        mask = np.zeros(self.design.shape, dtype=bool)
        for table in self.design.tables():
            # Ranking all tables once costs less than finding each one's tail.
            mask[table] = self.weigh(ordering.ranking.tail(table), table).compare(level) <= 0
        return Rejected(Listed(self.design, mask))

    def tail_of(self, bracket: Bracket) -> TableSet:
        """Return the tables that a bracket does not show to be kept."""
        if bracket.kept is not None:
            return self.ordering.tail(bracket.kept, strict=True)
        assert bracket.rejected is not None
        return self.ordering.tail(bracket.rejected)

    def brackets(self, level: Fraction) -> Iterator[Bracket]:
        """Yield proved brackets on the end of a nested region, until no table lies between."""
        rejects = self.rejects(level)
        if self.design.degree >= _FLOATS_FIRST_DEGREE and len(self.design.shape) == 2:

            def seems_to_reject(table: Table) -> bool:
                return self.own_pvalue(table, proved=False).approximate() <= level

            *_, guess = self.ordering.brackets(seems_to_reject, level, proved=False)
            inner, outer = guess.rejected, guess.kept
            if inner is not None and outer is not None and rejects(inner) and not rejects(outer):
                yield guess
                if len(self.ordering.tail(inner)) == len(self.tail_of(guess)):
                    return
        yield from self.ordering.brackets(rejects, level, proved=True)
