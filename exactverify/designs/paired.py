"""Matched pairs."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from flint import fmpz
from numpy.typing import NDArray

from exactverify import limits
from exactverify.arithmetic.floats import Floats, Ints, safe_log
from exactverify.arithmetic.numbers import read_count, read_probability, read_sequence
from exactverify.designs.data import Data
from exactverify.designs.design import (
    Cells,
    Design,
    Forms,
    Mass,
    Members,
    Table,
    TwoCountDesign,
    forms_of,
    tables_in,
)
from exactverify.designs.independent import binomial_row, powers
from exactverify.designs.tails import Tails
from exactverify.errors import InputError, shown


class Paired(TwoCountDesign):
    """Matched pairs. A table is (x10, x01): the pairs where only one member succeeded.

    >>> Paired(30).counts((11, 4))  # The concordant pairs come last.
    [[11, 4, 15]]
    """

    __module__ = "exactverify"
    parameters = ("p10", "p01")
    nuisance = "discordance"

    def __init__(self, pairs: int) -> None:
        self.trials = (read_count("pairs", pairs, least=1),)
        limits.TRIALS.check(self.degree)

    def __repr__(self) -> str:
        return f"Paired({self.degree})"

    def __str__(self) -> str:
        return f"{self.degree} pairs"

    @property
    def kind(self) -> str:
        return "pairs"

    @property
    def shape(self) -> tuple[int, ...]:
        return self.degree + 1, self.degree + 1

    @property
    def count(self) -> int:
        return math.comb(self.degree + 2, 2)

    def read_table(self, table: object) -> Table:
        given = read_sequence("the table", table, "(11, 4)")
        if len(given) != 2:
            raise InputError(f"a table of pairs is two counts, x10 and x01; got {shown(table)}")
        x10, x01 = read_count("x10", given[0]), read_count("x01", given[1])
        if x10 + x01 > self.degree:
            raise InputError(f"x10 + x01 is {shown(x10 + x01)}, more than the {self}")
        return x10, x01

    def read_probabilities(self, probabilities: Sequence[object]) -> list[list[Fraction]]:
        if len(probabilities) != 2:
            raise InputError(f"give two probabilities, p10 and p01; got {len(probabilities)}")
        p10, p01 = map(read_probability, self.parameters, probabilities)
        if p10 + p01 > 1:
            raise InputError(f"p10 + p01 must be at most 1; got {float(p10 + p01):g}")
        return [[p10, p01, 1 - p10 - p01]]

    def describe(self, table: Table) -> str:
        return f"x10 = {table[0]} and x01 = {table[1]} in {self}"

    def counts(self, table: Sequence[Any]) -> list[list[Any]]:
        return [[table[0], table[1], self.degree - table[0] - table[1]]]

    def swapped(self, table: Table) -> tuple[Design, Table]:
        return self, table[::-1]

    def as_json(self, table: Table | None = None) -> dict[str, Any]:
        found = {} if table is None else {"successes": list(table)}
        return found | {"pairs": self.degree}

    def check_size(self, fast: bool = False) -> None:
        limits.CERTIFIED.check(self.degree)

    @property
    def scale(self) -> int:
        return 1 << self.degree

    @cached_property
    def _log_factorials(self) -> Floats:
        return np.array([math.lgamma(k + 1) for k in range(self.degree + 1)])

    def difference_forms(self, margin: Fraction) -> Forms:
        """The line runs from the least discordance that the margin allows to a discordance of 1."""
        only_first = max(margin, Fraction(0)), (1 + margin) / 2
        only_second = max(-margin, Fraction(0)), (1 - margin) / 2
        concordant = 1 - abs(margin), 0
        return (forms_of(only_first, only_second, concordant),)

    def table_weights(self, tables: Sequence[Ints]) -> NDArray[np.object_]:
        lifts = self.lift([fmpz(1)] * (self.degree + 1))
        pairs = zip(tables[0].tolist(), (tables[0] + tables[1]).tolist(), strict=True)
        return np.array([lifts[t] * self.term(t, k) for k, t in pairs], dtype=object)

    def log_conditional(self, tables: Sequence[Ints]) -> Floats:
        logs, t = self._log_factorials, tables[0] + tables[1]
        return np.asarray(logs[t] - logs[tables[0]] - logs[tables[1]] - t * math.log(2))

    def mass(self, tables: Members) -> Mass:
        n = self.degree
        row = binomial_row(n)

        def evaluate(cells: Cells) -> Any:
            only_first, only_second, neither = (powers(cell, n) for cell in cells[0])
            if isinstance(tables, Tails):
                upper = _upper_tails(tables.high, only_first, only_second)
                lower = _upper_tails(self.mirrored(tables.low), only_second, only_first)
                sums = [a + b for a, b in zip(upper, lower, strict=True)]
            else:
                sums = [neither[0] * 0] * (n + 1)
                for k, j in tables_in(tables.mask):
                    sums[k + j] += only_first[k] * only_second[j] * self.term(k + j, k)
            return sum(sums[t] * neither[n - t] * row[t] for t in range(n + 1))

        return evaluate

    def float_mass(self, tables: Members) -> Callable[[Cells], Floats]:
        counts = self.counts(np.nonzero(tables.mask))[0]
        logs = self._log_factorials
        ways = logs[-1] - sum(logs[count] for count in counts)
        exponents = np.array(counts, dtype=np.float64)

        def evaluate(cells: Cells) -> Floats:
            points = safe_log(np.array(cells[0])).T
            return np.array([np.exp(ways + point @ exponents).sum() for point in points])

        return evaluate

    def ends(self, t: Any) -> tuple[Any, Any]:
        return t * 0, t

    def term(self, t: int, k: int) -> fmpz:
        return fmpz.bin_uiui(t, k) if 0 <= k <= t else fmpz(0)

    def whole(self, t: int) -> fmpz:
        return fmpz(1) << t

    def carry(self, t: int, k: int, tail: fmpz) -> fmpz:
        return 2 * tail + self.term(t, k - 1)

    def lift(self, sums: list[fmpz]) -> list[fmpz]:
        n = self.degree
        return [(sums[t] * ways) << (n - t) for t, ways in enumerate(binomial_row(n))]

    def mirrored(self, edges: Ints) -> Ints:
        return np.arange(self.degree + 1) - edges

    def mirrored_totals(self, values: Any) -> Any:
        return values

    def mirror(self, table: Table) -> Table:
        return table[::-1]

    def factorials(self, t: Any) -> tuple[list[Any], list[Any]]:
        return [0], [t]

    def contrast(self, x1: Any, x2: Any) -> tuple[Any, int]:
        return x1 - x2, self.degree


def read(data: Data) -> Paired | None:
    """Take a number of pairs."""
    return Paired(data.pairs) if data.trials is None and data.pairs is not None else None


def _upper_tails(edges: Ints, a: list[Any], b: list[Any]) -> list[Any]:
    """Return Σ C(t, j) a^j b^(t − j) over j >= edges[t] for each t, from powers of a and b."""

    def term(t: int, j: int) -> Any:
        return a[j] * b[t - j] * fmpz.bin_uiui(t, j)

    zero, both = a[0] * 0, a[1] + b[1]
    tails, tail, k = [], zero, 1
    for t, edge in enumerate(edges.tolist()):
        if edge > t:
            tail, k = zero, t + 1
        while k > edge:
            k -= 1
            tail = tail + term(t, k)
        while k < edge:
            tail = tail - term(t, k)
            k += 1
        tails.append(tail)
        tail = tail * both + (a[1] * term(t, k - 1) if k else zero)
    return tails
