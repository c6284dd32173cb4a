"""An r×c table: independent groups with more than two outcomes."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any

from exactverify import limits
from exactverify.designs.data import Data, is_nested, read_counts
from exactverify.designs.design import Design, Table
from exactverify.designs.independent import Independent
from exactverify.errors import InputError


@dataclass(frozen=True)
class Contingency(Design):
    """A table is its counts, group by group.

    >>> Contingency((3, 4), outcomes=3).counts((2, 0, 1, 0, 3, 1))
    [[2, 0, 1], [0, 3, 1]]
    """

    trials: tuple[int, ...]
    outcomes: int

    def __post_init__(self) -> None:
        limits.TRIALS.check(self.degree)
        if 0 in self.trials:
            raise InputError(f"group {self.trials.index(0) + 1} is empty")

    def __str__(self) -> str:
        return f"{Independent(*self.trials)}, with {self.outcomes} outcomes"

    @property
    def kind(self) -> str:
        return "several outcomes"

    @property
    def homogeneity(self) -> str:
        return "every group has the same probabilities"

    def read_table(self, table: object) -> Table:
        return tuple(chain(*read_counts(table)))

    def counts(self, table: Sequence[Any]) -> list[list[Any]]:
        return [list(table[i : i + self.outcomes]) for i in range(0, len(table), self.outcomes)]

    def describe(self, table: Table) -> str:
        return " against ".join(",".join(map(str, row)) for row in self.counts(table))

    def as_json(self, table: Table | None = None) -> dict[str, Any]:
        found = {} if table is None else {"counts": self.counts(table)}
        return found | {"trials": list(self.trials)}


def read(data: Data) -> Contingency | None:
    """Take rows of counts that come with no trials."""
    if data.trials is not None or data.pairs is not None or not is_nested(data.successes):
        return None
    return Contingency(tuple(map(sum, data.successes)), len(data.successes[0]))
