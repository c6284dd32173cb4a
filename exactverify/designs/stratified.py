"""Two groups in each of several strata."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any

from exactverify import limits
from exactverify.arithmetic.numbers import read_count, read_sequence
from exactverify.designs.data import Data, is_nested
from exactverify.designs.design import Design, Table
from exactverify.designs.independent import Independent
from exactverify.errors import InputError, shown


@dataclass(frozen=True)
class Stratified(Design):
    """`trials` and a table run stratum by stratum.

    >>> Stratified((16, 16, 10, 11)).describe((5, 2, 4, 3))
    '5/16 against 2/16; 4/10 against 3/11'
    """

    trials: tuple[int, ...]

    def __str__(self) -> str:
        return f"two groups in {len(self.trials) // 2} strata"

    @property
    def kind(self) -> str:
        return "strata"

    def read_table(self, table: object) -> Table:
        strata = read_sequence("the table", table, "[[5, 2], [4, 3]]")
        sizes = _in_twos(self.trials)
        if len(strata) != len(sizes):
            raise InputError(f"give the successes of all {len(sizes)} strata; got {shown(table)}")
        tables = (Independent(*n).read_table(x) for x, n in zip(strata, sizes, strict=True))
        return tuple(chain(*tables))

    def counts(self, table: Sequence[Any]) -> list[list[Any]]:
        return [[x, n - x] for x, n in zip(table, self.trials, strict=True)]

    def strata(self, table: Table) -> list[tuple[int, int, int, int]]:
        """Return each stratum's successes and failures in the first group, then in the second."""
        return [(*first, *second) for first, second in _in_twos(self.counts(table))]

    def swapped(self, table: Table) -> tuple[Design, Table]:
        def swap(values: Table) -> Table:
            return tuple(chain(*(pair[::-1] for pair in _in_twos(values))))

        return Stratified(swap(self.trials)), swap(table)

    def describe(self, table: Table) -> str:
        return "; ".join(f"{a}/{a + b} against {c}/{c + d}" for a, b, c, d in self.strata(table))

    def as_json(self, table: Table | None = None) -> dict[str, Any]:
        found = {} if table is None else {"successes": _in_twos(table)}
        return found | {"trials": _in_twos(self.trials)}


def read(data: Data) -> Stratified | None:
    """Take trials that are two numbers for each stratum."""
    if data.trials is None or data.pairs is not None or not is_nested(data.trials):
        return None
    strata = [read_sequence("each stratum", row, "[16, 16]") for row in data.trials]
    if any(len(sizes) != 2 for sizes in strata):
        raise InputError(
            f"each stratum needs two groups; got the trials {shown(list(data.trials))}"
        )
    limits.STRATA.check(len(strata))
    design = Stratified(tuple(read_count("trials", n, least=1) for n in chain(*strata)))
    limits.TRIALS.check(design.degree)
    return design


def _in_twos(items: Sequence[Any]) -> list[list[Any]]:
    return [list(items[i : i + 2]) for i in range(0, len(items), 2)]
