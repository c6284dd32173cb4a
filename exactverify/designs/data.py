"""A user's data, before it is known which design they are of."""

from typing import Any, NamedTuple

import numpy as np

from exactverify import limits
from exactverify.arithmetic.numbers import read_count, read_sequence
from exactverify.errors import InputError, shown

COUNTS_EXAMPLE = "[[3, 30, 5], [9, 20, 9]]"


class Data(NamedTuple):
    """The arguments of `pvalue`. Each design's module has a `read` that knows its own form."""

    successes: Any
    trials: tuple[Any, ...] | None
    pairs: Any

    @staticmethod
    def of(successes: Any, trials: Any, pairs: Any) -> "Data":
        """Bring the forms that mean the same to one.

        >>> Data.of([[3, 1], [0, 5]], None, None)
        Data(successes=[3, 0], trials=(4, 5), pairs=None)
        """
        if hasattr(successes, "to_numpy"):
            successes = successes.to_numpy()
        if trials is None and pairs is None and is_nested(successes):
            rows = read_counts(successes)
            if len(rows[0]) == 2:
                return Data([row[0] for row in rows], tuple(map(sum, rows)), None)
            return Data(rows, None, None)
        if isinstance(trials, int | np.integer):
            trials = (trials,)
        elif trials is not None:
            trials = read_sequence("trials", trials, "[4, 3]")
        return Data(successes, trials, pairs)

    @property
    def group_sizes(self) -> tuple[Any, ...] | None:
        """The trials, if they are one number for each group and nothing else is given."""
        if self.pairs is not None or is_nested(self.trials):
            return None
        return self.trials


def is_nested(value: Any) -> bool:
    """Say whether a value is a list of lists."""

    def is_list(item: object) -> bool:
        return not isinstance(item, int | str) and np.iterable(item)

    return is_list(value) and hasattr(value, "__len__") and any(map(is_list, value))


def read_counts(table: object) -> list[list[int]]:
    """Return each group's counts of its outcomes, from a user's rows."""
    given = read_sequence("the table", table, COUNTS_EXAMPLE)
    rows = [read_sequence("each group", row, "[3, 30, 5]") for row in given]
    if len(rows) < 2 or len({len(row) for row in rows}) > 1 or len(rows[0]) < 2:
        raise InputError(
            f"give two or more groups with the same outcomes, such as {COUNTS_EXAMPLE}; "
            f"got {shown(table)}"
        )
    limits.GROUPS.check(len(rows))
    limits.OUTCOMES.check(len(rows[0]))
    return [
        [read_count(f"each count of group {index}", count) for count in row]
        for index, row in enumerate(rows, start=1)
    ]
