"""Barnard's ordering by convexity, symmetry and minimum.

Tables join the region one step at a time. A table may join once every table further towards
the alternative has (convexity); two-sided, its mirror image joins with it (symmetry); and the
step that gives the smallest size is taken (minimum). Steps with exactly equal sizes are told
apart by the pooled Z, or McNemar's, and those still tied are taken together.
"""

from collections.abc import Iterator
from fractions import Fraction
from functools import cmp_to_key

import numpy as np

from exactverify import limits
from exactverify.arithmetic.reals import Value, compare
from exactverify.designs.design import Table, TwoCountDesign
from exactverify.designs.null import Null
from exactverify.designs.tables import Listed, TableSet
from exactverify.orderings.ordering import Ordering
from exactverify.orderings.ranking import Bracket, Rejects
from exactverify.orderings.z import McNemarZ, PooledZ
from exactverify.polynomials.growing_region import GrowingRegion, Increment


class Csm(Ordering):
    """Sizes are compared exactly. Steps are taken only as far as a question needs.

    >>> from exactverify import Independent
    >>> list(Csm(Null(Independent(2, 2)), "two-sided").tail((2, 0)))
    [(0, 2), (2, 0)]
    """

    design: TwoCountDesign

    def __init__(self, null: Null, alternative: str) -> None:
        super().__init__(null, alternative)
        design = self.design
        limits.CSM.check(design.degree)
        self._z = (PooledZ if len(design.trials) == 2 else McNemarZ)(null, "greater")
        self._region = GrowingRegion(design.degree, design.scale)
        # The construction runs towards `greater`, and is mirrored for `less`.
        self._steps = np.full(design.shape, design.count, dtype=np.int64)
        self._leaders: list[Table] = []
        self._open = {(design.shape[0] - 1, 0)}
        self._increments: dict[Table, Increment] = {}

    def _has_joined(self, x1: int, x2: int) -> bool:
        """A place that is no table counts as joined."""
        rows, columns = self.design.shape
        if not (0 <= x1 < rows and 0 <= x2 < columns) or x1 + x2 > self.design.degree:
            return True
        return bool(self._steps[x1, x2] < self.design.count)

    def _members(self, table: Table) -> list[Table]:
        if self.alternative != "two-sided":
            return [table]
        return sorted({table, self.design.mirror(table)})

    def _increment(self, table: Table) -> Increment:
        if table not in self._increments:
            members = self._members(table)
            weights = self.design.table_weights(list(np.array(members).T))
            self._increments[table] = tuple(sorted(zip(map(sum, members), weights, strict=True)))
        return self._increments[table]

    def _step(self) -> None:
        candidates = sorted(self._open)
        smallest = self._region.smallest([self._increment(table) for table in candidates])
        tied = [candidates[index] for index in smallest]
        best = max(map(self._z.signed, tied), key=cmp_to_key(compare))
        chosen = [table for table in tied if compare(self._z.signed(table), best) == 0]
        for table in chosen:
            if not self._has_joined(*table):
                self._region.add(self._increment(table))
                for member in self._members(table):
                    self._steps[member] = len(self._leaders)
        self._leaders.append(chosen[0])
        nearby = {(x1 + a, x2 + b) for x1, x2 in chosen for a, b in ((-1, 0), (0, 1))}
        self._open = {table for table in self._open | nearby if self._may_join(*table)}

    def _may_join(self, x1: int, x2: int) -> bool:
        if self._has_joined(x1, x2):
            return False
        if self.alternative == "two-sided" and self.null.side(x1, x2) < 0:
            return False
        return self._has_joined(x1 + 1, x2) and self._has_joined(x1, x2 - 1)

    def _oriented(self, table: Table) -> Table:
        return self.design.mirror(table) if self.alternative == "less" else table

    def _step_of(self, table: Table) -> int:
        table = self._oriented(table)
        while not self._has_joined(*table):
            self._step()
        return int(self._steps[table])

    def extremeness(self, table: Table) -> Value:
        return Fraction(-self._step_of(table))

    def tail(self, table: Table, strict: bool = False, proved: bool = True) -> TableSet:
        own = self._step_of(table)
        mask = self._steps < own if strict else self._steps <= own
        if self.alternative == "less":
            mask = mask[::-1, ::-1] if len(self.design.trials) == 2 else mask.T
        return Listed(self.design, mask)

    def brackets(self, rejects: Rejects, level: Fraction, proved: bool) -> Iterator[Bracket]:
        """Take only the steps that are needed: floats guess where the size passes the level."""
        while self._open and self._region.rough_size <= level:
            self._step()
        step, bracket = max(len(self._leaders) - 1, 0), Bracket()
        while step >= 0 and (bracket.rejected is None or bracket.kept is None):
            while self._open and step >= len(self._leaders):
                self._step()
            if step >= len(self._leaders):
                return
            table = self._oriented(self._leaders[step])
            if rejects(table):
                step, bracket = step + 1, Bracket(table, bracket.kept)
            else:
                step, bracket = step - 1, Bracket(bracket.rejected, table)
            yield bracket
