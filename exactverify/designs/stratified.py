"""The same groups in each of several strata."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import chain
from typing import Any

from exactverify import limits
from exactverify.arithmetic.decimals import exact_text
from exactverify.arithmetic.numbers import read_count, read_number, read_sequence
from exactverify.designs.data import Data, is_nested
from exactverify.designs.design import Design, Table
from exactverify.errors import InputError, shown

#: The successes and failures of a stratum's first group, and then of its second.
Stratum = tuple[int, int, int, int]

_MOST_NAMED = 5


@dataclass(frozen=True)
class Stratified(Design):
    """`trials` and a table run stratum by stratum. A group may be empty in some strata.

    >>> Stratified((16, 16, 10, 11)).describe((5, 2, 4, 3))
    '5/16 against 2/16; 4/10 against 3/11'
    """

    trials: tuple[int, ...]
    width: int = 2
    #: For one group, each stratum's weight. By default they are equal.
    weights: tuple[Fraction, ...] | None = None

    def __str__(self) -> str:
        groups = {1: "one group", 2: "two groups"}.get(self.width, f"{self.width} groups")
        return f"{groups} in {len(self.trials) // self.width} strata"

    @property
    def kind(self) -> str:
        return {1: "strata of one group", 2: "strata"}.get(self.width, "strata of several groups")

    @property
    def groups(self) -> int:
        return self.width

    @property
    def homogeneity(self) -> str | None:
        if self.width > 2:
            return f"in each stratum all {self.width} probabilities are equal"
        return None

    def _by_stratum(self, items: Sequence[Any]) -> list[list[Any]]:
        return [list(items[i : i + self.width]) for i in range(0, len(items), self.width)]

    @property
    def is_kept(self) -> list[bool]:
        """Whether each stratum has trials in two groups, or in the only group."""
        needed = min(self.width, 2)
        return [sum(map(bool, sizes)) >= needed for sizes in self._by_stratum(self.trials)]

    @property
    def notes(self) -> list[str]:
        dropped = [str(place) for place, is_kept in enumerate(self.is_kept, start=1) if not is_kept]
        if not dropped:
            return []
        named = ", ".join(dropped[:_MOST_NAMED])
        if len(dropped) > _MOST_NAMED:
            named += f" and {len(dropped) - _MOST_NAMED:,} more"
        subject = f"Stratum {named} is" if len(dropped) == 1 else f"Strata {named} are"
        lack = "no trials" if self.width == 1 else "trials in fewer than two groups"
        return [f"{subject} dropped, for having {lack}."]

    def read_table(self, table: object) -> Table:
        strata = read_sequence("the table", table, "[[5, 2], [4, 3]]")
        all_sizes, found = self._by_stratum(self.trials), []
        if len(strata) != len(all_sizes):
            raise InputError(
                f"give the successes of all {len(all_sizes)} strata; got {shown(table)}"
            )
        for place, (stratum, sizes) in enumerate(zip(strata, all_sizes, strict=True), start=1):
            given = read_sequence("successes", stratum, "[5, 2]")
            if len(given) != self.width:
                raise InputError(
                    f"successes must have one count for each of the {self.width} groups; "
                    f"got {shown(stratum)}"
                )
            for group, (x, n) in enumerate(zip(given, sizes, strict=True), start=1):
                found.append(read_count(f"the successes of group {group}", x))
                if found[-1] > n:
                    raise InputError(
                        f"in stratum {place}, group {group} has more successes "
                        f"({shown(found[-1])}) than trials ({n})"
                    )
        return tuple(found)

    def counts(self, table: Sequence[Any]) -> list[list[Any]]:
        return [[x, n - x] for x, n in zip(table, self.trials, strict=True)]

    def layers(self, table: Table) -> list[list[list[int]]]:
        """Return each group's successes and failures, in each stratum that is kept."""
        every = zip(self._by_stratum(self.counts(table)), self.is_kept, strict=True)
        return [layer for layer, is_kept in every if is_kept]

    def strata(self, table: Table) -> list[Stratum]:
        """Return the four cells of each stratum that is kept, for two groups."""
        return [(a, b, c, d) for (a, b), (c, d) in self.layers(table)]

    @property
    def shares(self) -> list[Fraction]:
        """The weights of the strata that are kept, scaled to a sum of 1."""
        given = self.weights or [Fraction(1)] * len(self.is_kept)
        kept = [weight for weight, is_kept in zip(given, self.is_kept, strict=True) if is_kept]
        total = sum(kept)
        return [weight / total for weight in kept]

    def swapped(self, table: Table) -> tuple[Design, Table]:
        if self.width == 1:
            return self, tuple(failures for _, failures in self.counts(table))

        def swap(values: Table) -> Table:
            return tuple(chain(*(stratum[::-1] for stratum in self._by_stratum(values))))

        return replace(self, trials=swap(self.trials)), swap(table)

    def describe(self, table: Table) -> str:
        groups = [f"{x}/{n}" for x, n in zip(table, self.trials, strict=True)]
        between = " against " if self.width == 2 else ", "
        text = "; ".join(map(between.join, self._by_stratum(groups)))
        if self.weights is not None:
            return f"{text}, with the weights {', '.join(map(exact_text, self.weights))}"
        return f"{text}, with equal weights" if self.width == 1 else text

    def as_json(self, table: Table | None = None) -> dict[str, Any]:
        found = {} if table is None else {"successes": self._by_stratum(table)}
        found["trials"] = self._by_stratum(self.trials)
        if self.weights is None:
            return found
        return found | {"weights": list(map(exact_text, self.weights))}


def _read_weights(value: Any, count: int) -> tuple[Fraction, ...]:
    given = read_sequence("weights", value, "[1, 2, 1]")
    weights = tuple(read_number("each weight", weight) for weight in given)
    if len(weights) != count or min(weights) <= 0:
        raise InputError(
            f"weights must be one positive number for each of the {count} strata; "
            f"got {shown(value)}"
        )
    return weights


def read(data: Data) -> Stratified | None:
    """Take trials that are a list for each stratum."""
    if data.trials is None or data.pairs is not None or not is_nested(data.trials):
        return None
    strata = [read_sequence("each stratum", row, "[16, 16]") for row in data.trials]
    width = len(strata[0])
    if width == 0 or any(len(sizes) != width for sizes in strata):
        raise InputError(
            f"each stratum needs the same groups; got the trials {shown(list(data.trials))}"
        )
    limits.STRATA.check(len(strata))
    limits.GROUPS.check(width)
    design = Stratified(tuple(read_count("trials", n) for n in chain(*strata)), width)
    limits.TRIALS.check(design.degree)
    if not any(design.is_kept):
        wanted = "trials" if width == 1 else "trials in two groups"
        raise InputError(f"no stratum has {wanted}; got the trials {shown(list(data.trials))}")
    if width == 1 and data.weights is not None:
        return replace(design, weights=_read_weights(data.weights, len(strata)))
    return design
