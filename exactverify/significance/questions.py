"""What can be asked of a test. A question is plain data, so results can be pickled."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, fields
from fractions import Fraction
from functools import cached_property
from typing import Any

from exactverify.designs.design import Table
from exactverify.designs.tables import TableSet
from exactverify.errors import UndecidedError
from exactverify.polynomials.curve import WHOLE, Span
from exactverify.significance.probabilities import SetProbability
from exactverify.significance.procedure import Procedure, PValueProcedure
from exactverify.significance.quantities import Quantity
from exactverify.significance.subtest import Rejected


@dataclass(frozen=True, eq=False)
class _OfProcedure:
    procedure: PValueProcedure

    def __reduce__(self) -> tuple[Any, ...]:
        # What has been computed holds balls, which cannot be pickled.
        return type(self), tuple(getattr(self, field.name) for field in fields(self))


@dataclass(frozen=True, eq=False)
class Rule(_OfProcedure):
    """A rejection region: by a level, by a critical value, or `given` table by table."""

    procedure: Procedure
    alpha: Fraction | None = None
    critical: Fraction | None = None
    given: TableSet | None = None

    @cached_property
    def parts(self) -> list[Rejected]:
        if self.given is not None:
            return [Rejected(self.given)]
        if self.critical is not None:
            return self.procedure.beyond(self.critical)
        assert self.alpha is not None
        return self.procedure.region(self.alpha)

    @cached_property
    def tables(self) -> TableSet:
        return self.procedure.join([part.tables for part in self.parts])

    def first_lacking(self, tables: TableSet) -> Table | None:
        """Return one of `tables` that the region lacks, if there is one."""
        subtest, *others = self.procedure.subtests
        is_by_level = self.given is None and self.critical is None
        if is_by_level and self.alpha is not None and subtest.is_nested and not others:
            subtest.check_region()
            # The tail of any rejected table is in the region, so its end need not be found.
            for bracket in subtest.brackets(self.alpha):
                inner = bracket.rejected
                if inner is not None and tables.first_outside(subtest.ordering.tail(inner)) is None:
                    return None
        return tables.first_outside(self.tables)


class Question(_OfProcedure, ABC):
    #: The name of the answer, in JSON and in certificates.
    kind = ""

    @cached_property
    @abstractmethod
    def quantity(self) -> Quantity:
        """The answer, which is computed only as far as it is asked for."""


@dataclass(frozen=True, eq=False)
class PValueQuestion(Question):
    table: Table
    kind = "pvalue"

    @cached_property
    def quantity(self) -> Quantity:
        return self.procedure.combined_pvalue(self.table)


@dataclass(frozen=True, eq=False)
class SizeQuestion(Question):
    procedure: Procedure
    rule: Rule
    nuisance_range: Span | None
    null: str = "boundary"
    kind = "size"

    @cached_property
    def quantity(self) -> Quantity:
        if self.null == "whole":
            return self.procedure.whole_size(self.rule.tables)
        return self.procedure.size(self.rule.tables, self.nuisance_range)

    @cached_property
    def is_on_boundary(self) -> bool:
        """Whether the null is its boundary, or the region's shape puts the supremum there."""
        alternative, tables = self.procedure.options.alternative, self.rule.tables
        if alternative == "two-sided" or len(tables.design.shape) > 2 or tables.is_empty:
            return True
        return alternative != "equivalence" and tables.is_monotone(alternative)

    def keeps(self, alpha: Fraction) -> bool:
        """Say, with proof, whether the size over the whole null is at most alpha."""
        if self.quantity.compare(alpha) > 0:
            return False
        if self.null == "whole" or self.is_on_boundary:
            return True
        if self.procedure.whole_size(self.rule.tables).compare(alpha) <= 0:
            return True
        if self.nuisance_range not in (None, WHOLE):
            raise UndecidedError("the whole null cannot be searched within a nuisance_range")
        return False


class InfimumQuestion(SizeQuestion):
    kind = "infimum"

    @cached_property
    def quantity(self) -> Quantity:
        return self.procedure.size(self.rule.tables, self.nuisance_range, sign=-1)


@dataclass(frozen=True, eq=False)
class PowerQuestion(Question):
    procedure: Procedure
    rule: Rule
    cells: list[list[Fraction]]
    kind = "power"

    @property
    def probabilities(self) -> list[Fraction]:
        """p1, p2, …, or p10 and p01."""
        return [p for group in self.cells for p in group[:-1]]

    @cached_property
    def quantity(self) -> Quantity:
        return SetProbability(self.rule.tables, self.cells)
