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
    both: Any = None
    weights: Any = None

    @staticmethod
    def of_words(text: str, pairs: Any = None) -> "Data":
        """Read data as they are typed: groups apart by spaces, and strata by a plus sign.

        >>> Data.of_words("5/16 2/16 + 4/10 3/11").arguments
        {'successes': [['5', '2'], ['4', '3']], 'trials': (['16', '16'], ['10', '11'])}
        """
        words = text.split()
        if pairs is not None:
            return Data(words, None, pairs)
        if "+" in words:
            return Data.of_strata(f" {' '.join(words)} ".split(" + "))
        if all("," in word and "/" not in word for word in words):
            return Data([word.split(",") for word in words], None, None)
        if any("/" not in word for word in words):  # Mixed forms are more likely a slip.
            raise _no_group(next(word for word in words if "/" not in word))
        successes, trials = _groups(words)
        return Data(successes, tuple(trials), None)

    @staticmethod
    def of_strata(texts: list[str]) -> "Data":
        """Read one or more strata, each from the words of its groups."""
        strata = [_groups(text.split()) for text in texts]
        return Data([x for x, _ in strata], tuple(n for _, n in strata), None)

    @property
    def arguments(self) -> dict[str, Any]:
        """The fields that are given, as keywords for `pvalue` or `confidence_interval`."""
        return {name: value for name, value in self._asdict().items() if value is not None}

    @staticmethod
    def of(
        successes: Any, trials: Any, pairs: Any, both: Any = None, weights: Any = None
    ) -> "Data":
        """Bring the forms that mean the same to one.

        >>> Data.of([[3, 1], [0, 5]], None, None).arguments
        {'successes': [3, 0], 'trials': (4, 5)}
        """
        if hasattr(successes, "to_numpy"):
            successes = successes.to_numpy()
        if trials is None and pairs is None and is_nested(successes):
            rows = read_counts(successes)
            if len(rows[0]) == 2:
                return Data([row[0] for row in rows], tuple(map(sum, rows)), None, both, weights)
            return Data(rows, None, None, both, weights)
        if isinstance(trials, int | np.integer):
            trials = (trials,)
        elif trials is not None:
            trials = read_sequence("trials", trials, "[4, 3]")
        return Data(successes, trials, pairs, both, weights)

    @property
    def group_sizes(self) -> tuple[Any, ...] | None:
        """The trials, if they are one number for each group and nothing else is given."""
        if self.pairs is not None or is_nested(self.trials):
            return None
        return self.trials


def _no_group(word: str) -> InputError:
    return InputError(
        "a group is SUCCESSES/TRIALS or, without strata, counts such as 3,30,5, "
        f"and pairs need --pairs; got {shown(word)}"
    )


def _groups(words: list[str]) -> tuple[list[Any], list[Any]]:
    """Return the successes and the trials of groups that are written 3/10, or else 3,7."""
    successes: list[Any] = []
    trials: list[Any] = []
    for word in words:
        if word.count("/") == 1:
            x, n = word.split("/")
            successes.append(x)
            trials.append(n)
        elif word.count(",") == 1 and "/" not in word:
            counts = [read_count("each count", count) for count in word.split(",")]
            successes.append(counts[0])
            trials.append(sum(counts))
        else:
            raise _no_group(word)
    return successes, trials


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
