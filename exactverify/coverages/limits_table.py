"""The limits of every table of a design, and the pieces into which they cut the scale."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from exactverify import limits
from exactverify.arithmetic.bisection import Margin
from exactverify.arithmetic.floats import Bools
from exactverify.arithmetic.numbers import read_number
from exactverify.designs.design import CurveDesign, Table, TwoCountDesign
from exactverify.designs.null import Scale
from exactverify.errors import InputError, shown
from exactverify.intervals.estimator import IntervalRule
from exactverify.intervals.formula_limits import NoLimits
from exactverify.orderings.custom import call_on_table
from exactverify.power_functions import plane
from exactverify.progress import report
from exactverify.significance.options import Options

#: Limits are found to so many more digits than the coverage. An inverted test's digits cost more.
_SPARE_DIGITS, _SPARE_DIGITS_INVERTED = 6, 4


class Bounds(NamedTuple):
    """Bounds on one limit of an interval."""

    lower: Margin
    upper: Margin


class Limits(NamedTuple):
    """An interval surely holds all from `low.upper` to `high.lower`."""

    low: Bounds
    high: Bounds


class Piece(NamedTuple):
    """True values between two neighbouring limits."""

    ends: tuple[Fraction, Margin]
    #: The tables whose interval is proved to hold them all.
    covering: Bools
    #: Between these no other table's interval holds one. They cross if that is so nowhere.
    core: tuple[Margin, Margin]


@dataclass(frozen=True)
class LimitsTable:
    design: CurveDesign
    scale: Scale
    by_table: dict[Table, Limits]
    #: The tables for which a formula has no limits. They are given the whole scale.
    undefined: int = 0
    #: Tables whose limits a symmetry makes equal share one of these. Equal bounds prove nothing.
    representatives: dict[Table, Table] = field(default_factory=dict)

    def holding(self, value: Margin, is_sure: bool) -> Bools:
        """Mark the tables whose interval surely holds a value, or else may hold it."""
        mask = np.zeros(self.design.shape, dtype=bool)
        for table, (low, high) in self.by_table.items():
            if is_sure:
                mask[table] = low.upper <= value <= high.lower
            else:
                mask[table] = low.lower <= value <= high.upper
        return mask

    def pieces(self) -> Iterator[Piece]:
        """Yield the pieces in order, between the inner bounds of the limits.

        >>> from exactverify import Single
        >>> from exactverify.designs.null import PROBABILITY
        >>> halves = of_function(Single(1), lambda x: (x / 2, (x + 1) / 2), PROBABILITY)
        >>> [(str(piece.ends[1]), piece.covering.tolist()) for piece in halves.pieces()]
        [('1/2', [True, False]), ('1', [False, True])]
        """
        entering: dict[Margin, list[Table]] = {self.scale.least: [], self.scale.greatest: []}
        leaving: dict[Margin, list[Table]] = {}
        every_limit = {limit for both in self.by_table.values() for limit in both}
        doubts = sorted(limit for limit in every_limit if limit.lower < limit.upper)
        for table, (low, high) in self.by_table.items():
            if low.upper < high.lower:
                entering.setdefault(low.upper, []).append(table)
                leaving.setdefault(high.lower, []).append(table)
        mask, first = np.zeros(self.design.shape, dtype=bool), 0
        for start, end in pairwise(sorted(entering.keys() | leaving.keys())):
            for table in entering.get(start, []):
                mask[table] = True
            for table in leaving.get(start, []):
                mask[table] = False
            while first < len(doubts) and doubts[first].upper <= start:
                first += 1
            yield Piece((Fraction(start), end), mask.copy(), _core(start, end, doubts, first))


def _core(start: Margin, end: Margin, doubts: list[Bounds], first: int) -> tuple[Margin, Margin]:
    """Return the first stretch of a piece that no limit's bounds reach into."""
    for place in range(first, len(doubts)):
        low, high = doubts[place]
        if low > start:
            return start, min(low, end)
        start = max(start, high)
    return start, end


def check_size(design: CurveDesign, rule: IntervalRule | None) -> None:
    if len(design.shape) == 1:
        limits.COVERAGE_SINGLE.check(design.degree)
    else:
        assert isinstance(design, TwoCountDesign)
        plane.check_size(design)
        is_inverted = rule is not None and isinstance(rule.way, Options)
        limit = limits.COVERAGE_INVERTED if is_inverted else limits.COVERAGE
        limit.check(design.count)


def of_rule(design: CurveDesign, rule: IntervalRule, digits: int) -> LimitsTable:
    """Find every table's limits. Those that a symmetry makes equal are found once."""
    spare = _SPARE_DIGITS_INVERTED if isinstance(rule.way, Options) else _SPARE_DIGITS
    rule = replace(rule, digits=digits + spare)
    scale, undefined = rule.scale, 0
    known: dict[tuple[Any, Table], Bounds] = {}
    by_table: dict[Table, Limits] = {}

    def representative(own: Any, table: Table) -> Table:
        has_twin = isinstance(own, TwoCountDesign) and own.has_twins and scale.name != "ratio"
        return min(table, own.twin(table)) if has_twin else table

    def lower(own: Any, table: Table) -> Bounds:
        table = representative(own, table)
        if (own, table) not in known:
            known[own, table] = Bounds(*rule.lower(own, table))
        return known[own, table]

    for table in design.tables():
        report(f"the limits of table {len(by_table) + 1:,} of {design.count:,}")
        low = opposite = Bounds(scale.least, scale.least)
        try:
            if rule.alternative != "less":
                low = lower(design, table)
            if rule.alternative != "greater":
                opposite = lower(*rule.design.swapped(table))
        except NoLimits:
            undefined += 1
        high = Bounds(scale.opposite(opposite.upper), scale.opposite(opposite.lower))
        by_table[table] = Limits(low, high)
    representatives = {table: representative(design, table) for table in by_table}
    return LimitsTable(design, scale, by_table, undefined, representatives)


def of_function(design: CurveDesign, function: Callable[..., Any], scale: Scale) -> LimitsTable:
    """Take a user's limits as exact. A float stands for its shortest decimal form."""
    call, by_table = call_on_table(function, design), {}

    def exact(end: Any) -> Bounds:
        is_infinite = isinstance(end, float | np.floating) and math.isinf(end)
        value = float(end) if is_infinite else read_number("each limit", end)
        value = min(max(value, scale.least), scale.greatest)
        return Bounds(value, value)

    for table in design.tables():
        found: Any = call(table)
        try:
            low, high = found
        except (TypeError, ValueError):
            raise InputError(
                f"your function must return two limits; got {shown(found)} for {table}"
            ) from None
        by_table[table] = Limits(exact(low), exact(high))
    return LimitsTable(design, scale, by_table)
