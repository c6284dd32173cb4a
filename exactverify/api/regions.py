"""Rejection regions, and what can be asked of one."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import numpy as np

from exactverify import limits
from exactverify.api import words
from exactverify.api.described import Described
from exactverify.api.results import Power, Size, rule_json
from exactverify.api.words import Facts
from exactverify.arithmetic import decimals
from exactverify.arithmetic.enclosure import Enclosure
from exactverify.arithmetic.numbers import Number, read_digits
from exactverify.designs.design import CurveDesign, Table
from exactverify.designs.tables import Listed
from exactverify.errors import InputError, choose, shown
from exactverify.orderings.custom import call_on_table
from exactverify.planning.average_power import average_power
from exactverify.significance.critical import critical_value
from exactverify.significance.options import NULLS, Keywords, Range, read_options, read_range
from exactverify.significance.procedure import Procedure
from exactverify.significance.questions import InfimumQuestion, PowerQuestion, Rule, SizeQuestion

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def read_design(design: object) -> CurveDesign:
    if not isinstance(design, CurveDesign):
        raise InputError(
            f"design must be Independent(10, 10), Paired(30) or Single(50); got {shown(design)}"
        )
    return design


class Region(Described):
    """The tables that a test rejects. Make one with `Test.region` or `Region.where`."""

    __module__ = "exactverify"

    def __init__(self, rule: Rule) -> None:
        self._rule, self._procedure = rule, rule.procedure
        self._tables = rule.tables

    def __reduce__(self) -> tuple[type["Region"], tuple[Rule]]:
        return Region, (self._rule,)

    @staticmethod
    def where(
        design: CurveDesign,
        rejects: Callable[..., object],
        *,
        alternative: str | None = None,
        margin: Number | Range | None = None,
        scale: str | None = None,
    ) -> "Region":
        """Return the tables for which `rejects(x1, x2, …)` is true. The options give the null."""
        design = read_design(design)
        if not callable(rejects):
            raise InputError(f"rejects must be a function of the counts; got {shown(rejects)}")
        keywords: Keywords = {"alternative": alternative, "margin": margin, "scale": scale}
        procedure = Procedure(design, read_options(design, keywords))
        limits.LISTED.check(design.count)
        procedure.subtests[0].check_size()
        call, mask = call_on_table(rejects, design), np.zeros(design.shape, dtype=bool)
        mask[design.possible] = [bool(call(table)) for table in design.tables()]
        return Region(Rule(procedure, given=Listed(design, mask)))

    @property
    def design(self) -> CurveDesign:
        return self._procedure.design

    def __contains__(self, table: object) -> bool:
        return self.design.read_table(table) in self._tables

    def __len__(self) -> int:
        return len(self._tables)

    def __iter__(self) -> Iterator[Table]:
        return iter(self._tables)

    def __repr__(self) -> str:
        return f"<Region of {len(self):,} tables of {self.design!r}>"

    @property
    def critical(self) -> Fraction | None:
        """A short critical value that gives exactly this region, if there is one."""
        rule = self._rule
        if rule.alpha is None:
            return rule.critical
        values = set()
        for subtest, part in zip(self._procedure.subtests, rule.parts, strict=True):
            if part.bracket is None:
                return None
            values.add(critical_value(subtest.ordering, part.bracket))
        return values.pop() if len(values) == 1 else None

    def _read_digits(self, digits: int | None) -> int:
        return self._procedure.options.digits if digits is None else read_digits(digits)

    def _extreme(
        self, kind: type[SizeQuestion], span: Range | None, digits: int | None, null: str
    ) -> Size:
        options, digits = self._procedure.options, self._read_digits(digits)
        over = options.nuisance_range if span is None else read_range(span)
        if choose("null", null, NULLS) == "whole" and over is not None:
            raise InputError("null whole takes no nuisance_range; leave it out")
        question = kind(self._procedure, self._rule, over, null)
        bounds = question.quantity.enclose(digits)
        return Size(bounds.lower, bounds.upper, question, digits)

    def size(
        self,
        *,
        nuisance_range: Range | None = None,
        digits: int | None = None,
        null: str | None = None,
    ) -> Size:
        """Return the largest probability of the region on the null's `boundary`, or its `whole`."""
        null = null or self._procedure.options.null
        return self._extreme(SizeQuestion, nuisance_range, digits, null)

    def infimum(self, *, nuisance_range: Range | None = None, digits: int | None = None) -> Size:
        """Return the smallest probability of the region on the null's boundary."""
        return self._extreme(InfimumQuestion, nuisance_range, digits, "boundary")

    def power(
        self, p1: Number, p2: Number | None = None, *more: Number, digits: int | None = None
    ) -> Power:
        """Return the probability of the region, given each group's p, or p10 and p01."""
        digits = self._read_digits(digits)
        cells = self.design.read_probabilities([p1] if p2 is None else [p1, p2, *more])
        question = PowerQuestion(self._procedure, self._rule, cells)
        bounds = question.quantity.enclose(digits)
        return Power(bounds.lower, bounds.upper, question, digits)

    def conditional_sizes(self) -> list[Fraction]:
        """Return the exact chance of rejection under equality, given each total."""
        if not self._procedure.options.is_equality:
            raise InputError(
                "conditional sizes and average errors need groups or pairs, without a margin"
            )
        limits.POLYNOMIAL.check(self.design.degree)
        return self._tables.exact_rates()

    def average_errors(self) -> tuple[Fraction, Fraction]:
        """Return the exact errors of the first and the second kind, under uniform priors."""
        sizes = self.conditional_sizes()
        return sum(sizes, Fraction(0)) / len(sizes), 1 - Fraction(len(self), self.design.count)

    def average_power(self) -> Enclosure:
        """Return the exact mean of the power over the alternative, under uniform probabilities."""
        mean = average_power(self._tables, self._procedure.options)
        return Enclosure(mean, mean)

    def table_outside(self, other: "Region") -> Table | None:
        """Return a table of this region that `other` lacks, or None if `other` contains it."""
        if not isinstance(other, Region) or other.design != self.design:
            raise InputError(f"other must be a region of {self.design!r}; got {shown(other)}")
        return self._tables.first_outside(other._tables)

    def __le__(self, other: "Region") -> bool:
        return self.table_outside(other) is None

    def _check_plane(self, what: str) -> None:
        if len(self.design.shape) != 2:
            raise InputError(f"{what} needs two groups or pairs")

    def board(self) -> list[list[int | None]]:
        """Return the decision for every table: 1 rejects, with a row for each x1 or x10."""
        self._check_plane("a decision board")
        limits.BOARD.check(self.design.count)
        cells = self._tables.mask.astype(int).astype(object)
        cells[~self.design.possible] = None
        return list(cells.tolist())

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the region."""
        from exactverify.plots import regions

        self._check_plane("a picture of the region")
        return regions.draw(self._tables, "rejected", ax)

    @property
    def warnings(self) -> list[str]:
        return self._procedure.cautions

    def _facts(self) -> Facts:
        facts, critical = words.rule_facts(self._rule), self.critical
        if critical is not None and self._rule.critical is None:
            condition = words.beyond_text(self._procedure, critical)
            facts.insert(0, ("critical", f"reject where {condition}"))
        return facts

    def to_json(self) -> dict[str, Any]:
        critical = None if self.critical is None else decimals.exact_text(self.critical)
        return {"kind": "region", **rule_json(self._rule), "critical": critical}
