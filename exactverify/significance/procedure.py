"""A whole test: one subtest, or two that are joined for `central` or for equivalence."""

from abc import ABC, abstractmethod
from fractions import Fraction
from functools import reduce
from operator import and_, or_
from typing import Any, NamedTuple

from exactverify.arithmetic.reals import Value
from exactverify.designs.design import CurveDesign, Design, Table
from exactverify.designs.null import Null
from exactverify.designs.tables import TableSet
from exactverify.errors import InputError
from exactverify.polynomials.curve import Span
from exactverify.significance import methods
from exactverify.significance.conditional_methods import ConditionalTest
from exactverify.significance.options import (
    CONDITIONING,
    MAXIMIZING,
    Keywords,
    Options,
    read_options,
)
from exactverify.significance.probabilities import Extreme
from exactverify.significance.quantities import Capped, Choice, Quantity, greatest
from exactverify.significance.subtest import Rejected, Subtest, span_of
from exactverify.significance.whole_null import over_whole_null


class NamedStatistic(NamedTuple):
    symbol: str
    #: None if the ordering has no statistic.
    value: Value | None


class PValueProcedure(ABC):
    """A design with checked options: all that a p-value needs."""

    def __init__(self, design: Design, options: Options) -> None:
        self.design, self.options = design, options

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.design, self.options)

    def combined_pvalue(self, table: Table, proved: bool = True) -> Quantity:
        """Return the p-value of the whole test. Unless `proved`, it may only be approximated."""
        options = self.options
        if options.nuisance_range is not None and options.approach not in MAXIMIZING:
            others = [name for name in options.row.approaches if name in MAXIMIZING]
            advice = f"use one of {', '.join(others)}" if others else "leave it out"
            raise InputError(
                f"nuisance_range has no meaning for a p-value by approach {options.approach}; "
                + advice
            )
        parts = self._sides(table, proved)
        return Capped(Choice(parts, -1), factor=2) if options.is_central else greatest(parts)

    def _nulls(self) -> list[tuple[Fraction, str]]:
        """Return the margin and the alternative of each side."""
        margin, alternative = self.options.margin, self.options.alternative
        if alternative == "equivalence" or self.options.is_central:
            return [(margin[0], "greater"), (margin[-1], "less")]
        return [(margin[0], alternative)]

    @abstractmethod
    def _sides(self, table: Table, proved: bool) -> list[Quantity]: ...

    @abstractmethod
    def statistic(self, table: Table) -> NamedStatistic:
        """Return the statistic of a table."""

    @property
    def cautions(self) -> list[str]:
        """Warnings that apply to every result."""
        options = self.options
        if options.correction and options.kind in (methods.SEVERAL, methods.OUTCOMES):
            return [
                "Yates's correction is for 2×2 tables only, so none was made; "
                "method yates makes it in any table."
            ]
        return self.design.notes


class ConditionalProcedure(PValueProcedure):
    """A test that has a law given the margins, but no null power function and so no region."""

    def _test(self, table: Table) -> ConditionalTest:
        assert self.options.row.test is not None
        return self.options.row.test(self.design, table, self.options.tuning)

    def _sides(self, table: Table, proved: bool) -> list[Quantity]:
        test, approach = self._test(table), self.options.approach
        nulls = self._nulls()
        if self.options.is_equality and approach in CONDITIONING:
            nulls = [(Fraction(1), side) for _, side in nulls]  # The odds ratio, on any scale.
        return [test.tail_probability(approach, side, margin) for margin, side in nulls]

    def statistic(self, table: Table) -> NamedStatistic:
        test = self._test(table)
        return NamedStatistic(test.symbol, test.statistic())


def read_procedure(design: Design, keywords: Keywords) -> PValueProcedure:
    """Check a caller's options, and return the test that they describe.

    >>> from exactverify import Independent
    >>> procedure = read_procedure(Independent(1, 1), {"alternative": "greater"})
    >>> Fraction(1, 4) in procedure.combined_pvalue((1, 0)).enclose(6)
    True
    """
    options = read_options(design, keywords)
    if options.row.ordering is None:
        return ConditionalProcedure(design, options)
    assert isinstance(design, CurveDesign)
    return Procedure(design, options)


def with_regions(procedure: PValueProcedure) -> "Procedure":
    """Return a procedure if it has rejection regions, and otherwise say what has."""
    if not isinstance(procedure, Procedure):
        options = procedure.options
        akin = "trend" if "scores" in options.row.tunings else "chi-square"
        advice = f"; use method {akin}" if isinstance(procedure.design, CurveDesign) else ""
        raise InputError(
            f"for {options.kind}, method {options.row.name} gives p-values only{advice}"
        )
    return procedure


class Procedure(PValueProcedure):
    """A test with rejection regions."""

    design: CurveDesign

    def __init__(self, design: CurveDesign, options: Options) -> None:
        super().__init__(design, options)
        self.nulls = [Null(design, options.scale, margin) for margin in options.margin]
        if options.is_equality:
            self.nulls = [Null(design)]
        sides = zip((self.nulls[0], self.nulls[-1]), self._nulls(), strict=False)
        self.subtests = [Subtest(null, alternative, options) for null, (_, alternative) in sides]

    def subtests_for(self, table: Table) -> list[Subtest]:
        """Return the subtests, with the one that the table seems to favour first."""
        if self.options.is_central and len(table) == 2 and self.nulls[0].side(*table) < 0:
            return self.subtests[::-1]
        return self.subtests

    def _sides(self, table: Table, proved: bool) -> list[Quantity]:
        return [subtest.own_pvalue(table, proved) for subtest in self.subtests_for(table)]

    def statistic(self, table: Table) -> NamedStatistic:
        ordering = self.subtests_for(table)[0].ordering
        return NamedStatistic(ordering.symbol, ordering.statistic(table))

    @property
    def cautions(self) -> list[str]:
        found = (subtest.ordering.caution for subtest in self.subtests)
        return super().cautions + list(dict.fromkeys(text for text in found if text))

    def subtest_level(self, alpha: Fraction) -> Fraction:
        return alpha / 2 if self.options.is_central else alpha

    def join(self, parts: list[TableSet]) -> TableSet:
        """Return the region of the test from those of its subtests."""
        return reduce(or_ if self.options.is_central else and_, parts)

    def region(self, alpha: Fraction) -> list[Rejected]:
        """Return what each subtest rejects at a level."""
        return [subtest.region(self.subtest_level(alpha)) for subtest in self.subtests]

    def beyond(self, critical: Fraction) -> list[Rejected]:
        """Return what each subtest rejects with a critical value."""
        for subtest in self.subtests:
            subtest.check_size()
        return [Rejected(subtest.ordering.beyond(critical)) for subtest in self.subtests]

    def size(self, tables: TableSet, nuisance_range: Span | None, sign: int = 1) -> Quantity:
        """Return the supremum, or the infimum, of a set's probability on the null lines."""
        parts = [Extreme(tables, null, span_of(null, nuisance_range), sign) for null in self.nulls]
        return parts[0] if len(parts) == 1 else Choice(parts, sign)

    def whole_size(self, tables: TableSet) -> Quantity:
        """Return the supremum of a set's probability over the whole null."""
        alternative = self.options.alternative
        sides = ("greater", "less") if alternative == "equivalence" else (alternative,)
        pairs = zip(self.nulls, sides, strict=True)
        return greatest([over_whole_null(tables, null, side) for null, side in pairs])
