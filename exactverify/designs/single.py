"""One binomial group."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import accumulate
from operator import mul
from typing import Any

import numpy as np
from flint import arb
from numpy.typing import NDArray

from exactverify import limits
from exactverify.arithmetic.floats import Floats, Ints, binomial_rows
from exactverify.arithmetic.numbers import read_count, read_probability, read_sequence
from exactverify.designs.data import Data
from exactverify.designs.design import Cells, CurveDesign, Design, Mass, Members, Table
from exactverify.designs.independent import binomial_row, powers
from exactverify.errors import InputError, shown


class Single(CurveDesign):
    """One group of `trials`. A table is its successes, and its curve is the power function.

    >>> Single(5).counts((2,))
    [[2, 3]]
    """

    __module__ = "exactverify"
    parameters = ("p", "p")
    nuisance = "p"

    def __init__(self, trials: int) -> None:
        self.trials = (read_count("trials", trials, least=1),)
        limits.TRIALS.check(self.degree)

    def __repr__(self) -> str:
        return f"Single({self.degree})"

    def __str__(self) -> str:
        return f"one group of {self.degree}"

    @property
    def kind(self) -> str:
        return "one group"

    @property
    def shape(self) -> tuple[int, ...]:
        return (self.degree + 1,)

    def read_table(self, table: object) -> Table:
        given = (
            (table,)
            if isinstance(table, int | np.integer)
            else read_sequence("successes", table, "[3]")
        )
        if len(given) != 1:
            raise InputError(f"one group has one count of successes; got {shown(table)}")
        successes = read_count("successes", given[0])
        if successes > self.degree:
            raise InputError(
                f"there are more successes ({shown(successes)}) than trials ({self.degree})"
            )
        return (successes,)

    def read_probabilities(self, probabilities: Sequence[object]) -> list[list[Fraction]]:
        if len(probabilities) != 1:
            raise InputError(f"give one probability for one group; got {len(probabilities)}")
        p = read_probability("p", probabilities[0])
        return [[p, 1 - p]]

    def describe(self, table: Table) -> str:
        return f"{table[0]}/{self.degree}"

    def counts(self, table: Sequence[Any]) -> list[list[Any]]:
        return [[table[0], self.degree - table[0]]]

    def swapped(self, table: Table) -> tuple[Design, Table]:
        return self, (self.degree - table[0],)

    def check_size(self, fast: bool = False) -> None:
        limits.IN_BALLS.check(self.degree)

    def table_weights(self, tables: Sequence[Ints]) -> NDArray[np.object_]:
        return np.asarray(np.array(binomial_row(self.degree), dtype=object)[tables[0]])

    def log_conditional(self, tables: Sequence[Ints]) -> Floats:
        return np.zeros(np.shape(tables[0]))

    def mass(self, tables: Members) -> Mass:
        n, members = self.degree, np.flatnonzero(tables.mask).tolist()

        def evaluate(cells: Cells) -> Any:
            success, failure = cells[0]
            if isinstance(success, arb) and failure > 0:
                odds = success / failure
                ratios = (odds * (n - k) / (k + 1) for k in range(n))
                terms = list(accumulate(ratios, mul, initial=failure**n))
            else:
                products = map(mul, powers(success, n), powers(failure, n)[::-1])
                terms = list(map(mul, products, binomial_row(n)))
            return sum((terms[k] for k in members), terms[0] * 0)

        return evaluate

    def float_mass(self, tables: Members) -> Callable[[Cells], Floats]:
        return lambda cells: np.asarray(binomial_rows(self.degree, *cells[0]) @ tables.mask)


def read(data: Data) -> Single | None:
    """Take one number of trials."""
    sizes = data.group_sizes
    return Single(*sizes) if sizes is not None and len(sizes) == 1 else None
