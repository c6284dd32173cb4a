"""The tables that a cross-check tries: all small ones, then seeded hard ones."""

import random
from typing import Any, NamedTuple

from exactverify import limits
from exactverify.arithmetic.numbers import read_count
from exactverify.designs.data import Data
from exactverify.designs.design import Design, Table
from exactverify.designs.samples import SORTS, Sample, Samples
from exactverify.significance import methods
from exactverify.significance.sampling import read_data

#: Options by the names of their keywords, as a caller gives them or as JSON writes them.
Settings = dict[str, Any]

#: The kinds of design, by the names that the option `design` takes.
DESIGNS = {entry.name: kind for kind, entry in methods.DESIGNS.items()}


class Case(NamedTuple):
    """The data as `pvalue` takes them. For pairs, `trials` holds the number of pairs.

    For an r×c table `successes` holds its rows, and for strata both hold a row for each stratum.
    """

    successes: tuple[Any, ...]
    trials: tuple[Any, ...]
    alternative: str
    kind: str = methods.TWO

    @staticmethod
    def from_json(data: Any) -> "Case":
        return Case(_tuples(data[0]), _tuples(data[1]), *data[2:])

    @property
    def _samples(self) -> Samples:
        return methods.DESIGNS[self.kind].samples

    @property
    def data(self) -> Data:
        return self._samples.data(Sample(self.successes, self.trials))

    def read(self) -> tuple[Design, Table]:
        return read_data(*self.data)

    def header(self) -> list[str]:
        """Return the columns of a program's input."""
        return [*self._samples.columns, "alternative"]

    def row(self) -> list[Any]:
        return [*self._samples.cells(Sample(self.successes, self.trials)), self.alternative]

    def describe(self) -> str:
        design, table = self.read()
        return design.describe(table)

    def as_json(self) -> dict[str, Any]:
        found = {"successes": lists(self.successes), "trials": lists(self.trials)}
        return found | {"alternative": self.alternative}


def _tuples(value: Any) -> Any:
    return tuple(map(_tuples, value)) if isinstance(value, list | tuple) else value


def lists(value: Any) -> Any:
    return list(map(lists, value)) if isinstance(value, tuple) else value


def _total(counts: Any) -> int:
    return sum(map(_total, counts)) if isinstance(counts, tuple) else int(counts)


def _by_size(sample: Sample) -> tuple[Any, ...]:
    return _total(sample.trials), sample.trials, _total(sample.successes), sample.successes


def cases(
    kind: str,
    alternatives: tuple[str, ...],
    max_n: int,
    hard: int,
    seed: int,
    most: int,
    is_interval: bool,
) -> list[Case]:
    """Return the cases, smallest first. Hard ones have at most `most` trials in all."""
    max_n, hard = read_count("max_n", max_n), read_count("hard", hard)
    limits.CROSSCHECK_N.check(max_n)
    limits.HARD_CASES.check(hard)
    chance = random.Random(read_count("seed", seed))
    samples = methods.DESIGNS[kind].samples
    found = [samples.hard(index, chance) for index in range(hard)]
    if hard > SORTS and samples.underflowing:
        found[-1] = samples.underflowing
    if hard > SORTS and is_interval:
        found += samples.unanimous
    found = [sample for sample in found if _total(sample.trials) <= most]
    ordered = sorted({*samples.small(max_n), *found}, key=_by_size)
    return [Case(table, trials, side, kind) for table, trials in ordered for side in alternatives]
