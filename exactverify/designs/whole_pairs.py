"""Matched pairs whose concordant pairs are told apart."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from exactverify.arithmetic.numbers import read_count
from exactverify.designs.data import Data
from exactverify.designs.design import Design, Table
from exactverify.designs.paired import Paired
from exactverify.errors import InputError, shown


@dataclass(frozen=True)
class WholePairs(Design):
    """Pairs of which `both` have two successes. A table is (x10, x01), as for any pairs.

    >>> WholePairs((161,), both=59).counts((6, 16))  # x11, x10, x01 and x00.
    [[59, 6, 16, 80]]
    """

    trials: tuple[int, ...]
    both: int

    def __str__(self) -> str:
        return str(self.coarser)

    @property
    def kind(self) -> str:
        return "whole pairs"

    @property
    def coarser(self) -> Paired:
        return Paired(self.degree)

    def read_table(self, table: object) -> Table:
        found = self.coarser.read_table(table)
        if self.both + sum(found) > self.degree:
            total = shown(self.both + sum(found))
            raise InputError(f"both + x10 + x01 is {total}, more than the {self}")
        return found

    def counts(self, table: Sequence[Any]) -> list[list[Any]]:
        return [[self.both, table[0], table[1], self.degree - self.both - table[0] - table[1]]]

    def swapped(self, table: Table) -> tuple[Design, Table]:
        return self, table[::-1]

    def describe(self, table: Table) -> str:
        return f"x11 = {self.both}, {self.coarser.describe(table)}"

    def as_json(self, table: Table | None = None) -> dict[str, Any]:
        return self.coarser.as_json(table) | {"both": self.both}


def read(data: Data) -> WholePairs | None:
    """Take a number of pairs that comes with `both`."""
    if data.trials is not None or data.pairs is None or data.both is None:
        return None
    return WholePairs(Paired(data.pairs).trials, read_count("both", data.both))
