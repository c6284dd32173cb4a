"""The tables on which code is tried: for each design all small ones, and seeded hard ones."""

import random
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import Any, NamedTuple

from exactverify.designs.data import Data
from exactverify.designs.paired import Paired


class Sample(NamedTuple):
    """One table, as a function under test is given it."""

    successes: tuple[Any, ...]
    trials: tuple[Any, ...]


def _with_trials(sample: Sample) -> Data:
    return Data(*sample, None)


def _spaced(counts: Any) -> str:
    """Write counts with spaces between them, and semicolons between rows or strata."""
    if isinstance(counts[0], tuple):
        return "; ".join(map(_spaced, counts))
    return " ".join(map(str, counts))


def _in_two_cells(sample: Sample) -> list[Any]:
    return list(map(_spaced, sample))


def _in_turn(sample: Sample) -> list[Any]:
    return [*sample.successes, *sample.trials]


def _group_by_group(sample: Sample) -> list[Any]:
    return [count for group in zip(*sample, strict=True) for count in group]


@dataclass(frozen=True)
class Samples:
    """A design's samples, and how they are written."""

    #: Yields every table up to so many trials a group. Designs with many counts stop sooner.
    small: Callable[[int], Iterator[Sample]]
    #: Draws the hard table with an index.
    hard: Callable[[int, random.Random], Sample]
    #: A table whose p-value is under the smallest double.
    underflowing: Sample | None = None
    data: Callable[[Sample], Data] = _with_trials
    #: The columns of a program's input, and a sample's cells in them.
    columns: tuple[str, ...] = ("successes", "trials")
    cells: Callable[[Sample], list[Any]] = _in_two_cells
    #: Tables with one outcome, or nearly, where the formulas for limits tend to break down.
    unanimous: tuple[Sample, ...] = ()


def _exact_ties(chance: random.Random) -> Sample:
    n = chance.randint(9, 40)
    return Sample((chance.randint(1, n - 1), chance.randint(1, n - 1)), (n, n))


def _unequal(chance: random.Random) -> Sample:
    trials = chance.randint(2, 12), chance.randint(30, 120)
    return Sample(tuple(chance.randint(0, n) for n in trials), trials)


def _apart(chance: random.Random, n1: int, n2: int, z: float) -> Sample:
    """Return a table whose proportions are about z standard errors apart."""
    p = chance.uniform(0.1, 0.5)
    x1 = round(n1 * (p + z * (p * (1 - p) * (1 / n1 + 1 / n2)) ** 0.5))
    table = min(x1, n1), round(n2 * p)
    return Sample(table, (n1, n2)) if chance.random() < 0.5 else Sample(table[::-1], (n2, n1))


def _peak_near_an_end(chance: random.Random) -> Sample:
    return _apart(
        chance, chance.randint(25, 60), chance.randint(150, 300), chance.uniform(1.8, 2.8)
    )


def _near_alpha(chance: random.Random) -> Sample:
    return _apart(chance, chance.randint(10, 60), chance.randint(10, 60), chance.choice((1.7, 2.0)))


def _empty_margin(chance: random.Random) -> Sample:
    trials = chance.randint(1, 80), chance.randint(9, 80)
    return Sample(chance.choice(((0, 0), trials, (0, chance.randint(1, 4)))), trials)


def _tiny(chance: random.Random) -> Sample:
    n = chance.randint(40, 120)
    return Sample((n - chance.randint(0, 3), chance.randint(0, 3)), (n, n + 1))


_HARD: tuple[Callable[[random.Random], Sample], ...] = (
    _peak_near_an_end, _exact_ties, _near_alpha, _unequal, _peak_near_an_end, _empty_margin, _tiny,
)  # fmt: skip


#: So many hard tables hold one of each sort.
SORTS = len(_HARD)


def _small_groups(count: int, most: int) -> Iterator[Sample]:
    for trials in product(range(1, most + 1), repeat=count):
        yield from (Sample(table, trials) for table in product(*(range(n + 1) for n in trials)))


def _hard_one(index: int, chance: random.Random) -> Sample:
    n = chance.randint(10, 1000)
    return Sample((chance.choice((0, 1, n - 1, n, n // 2, chance.randint(0, n))),), (n,))


def _hard_two(index: int, chance: random.Random) -> Sample:
    return _HARD[index % SORTS](chance)


def _small_several(most: int) -> Iterator[Sample]:
    return _small_groups(3, min(most, 2))


def _hard_several(index: int, chance: random.Random, counts: tuple[int, ...] = (4, 6)) -> Sample:
    trials = tuple(chance.randint(2, 15) for _ in range(chance.choice(counts)))
    return Sample(tuple(chance.randint(0, n) for n in trials), trials)


def _small_pairs(most: int) -> Iterator[Sample]:
    for n in range(1, most + 1):
        yield from (Sample(table, (n,)) for table in Paired(n).tables())


def _hard_pairs(index: int, chance: random.Random) -> Sample:
    table, trials = _hard_two(index, chance)
    return Sample(table, (max(sum(table), *trials),))


def _of_pairs(sample: Sample) -> Data:
    (x10, x01, *both), (pairs,) = sample
    return Data((x10, x01), None, pairs, *both)


def _small_whole_pairs(most: int) -> Iterator[Sample]:
    for table, (n,) in _small_pairs(most):
        yield from (Sample((*table, both), (n,)) for both in range(n - sum(table) + 1))


def _hard_whole_pairs(index: int, chance: random.Random) -> Sample:
    table, (n,) = _hard_pairs(index, chance)
    return Sample((*table, chance.randint(0, n - sum(table))), (n,))


def _small_outcomes(most: int) -> Iterator[Sample]:
    rows = [row for row in product(range(3), repeat=3) if 0 < sum(row) <= min(most, 2)]
    yield from (Sample(table, tuple(map(sum, table))) for table in product(rows, repeat=2))


def _hard_outcomes(index: int, chance: random.Random) -> Sample:
    width = chance.randint(3, 4)
    rows = tuple(
        (chance.randint(1, 6), *(chance.randint(0, 6) for _ in range(width - 1)))
        for _ in range(chance.randint(2, 3))
    )
    return Sample(rows, tuple(map(sum, rows)))


def _of_outcomes(sample: Sample) -> Data:
    return Data(sample.successes, None, None)


def _in_strata(width: int, most_trials: int) -> Samples:
    """Return the samples of two or three strata, each with `width` groups."""

    def split(counts: tuple[int, ...]) -> tuple[Any, ...]:
        return tuple(counts[i : i + width] for i in range(0, len(counts), width))

    def small(most: int) -> Iterator[Sample]:
        for table, trials in _small_groups(2 * width, min(most, most_trials)):
            yield Sample(split(table), split(trials))

    def hard(index: int, chance: random.Random) -> Sample:
        table, trials = _hard_several(index, chance, (2 * width, 3 * width))
        return Sample(split(table), split(trials))

    return Samples(small, hard)


_UNANIMOUS = tuple(
    Sample(table, (n, n)) for n in (20, 100) for table in ((n, n), (n, n - 1), (0, 1))
)
# fmt: off
ONE = Samples(partial(_small_groups, 1), _hard_one, Sample((1120,), (1120,)),
              columns=("x", "n"), cells=_in_turn)
TWO = Samples(partial(_small_groups, 2), _hard_two, Sample((560, 0), (560, 560)),
              columns=("x1", "n1", "x2", "n2"), cells=_group_by_group, unanimous=_UNANIMOUS)
SEVERAL = Samples(_small_several, _hard_several)
PAIRS = Samples(_small_pairs, _hard_pairs, Sample((1120, 0), (1120,)), _of_pairs,
                ("x10", "x01", "pairs"), _in_turn)
WHOLE_PAIRS = Samples(_small_whole_pairs, _hard_whole_pairs, None, _of_pairs,
                      ("x10", "x01", "both", "pairs"), _in_turn)
OUTCOMES = Samples(_small_outcomes, _hard_outcomes, data=_of_outcomes)
STRATA_OF_ONE, STRATA, STRATA_OF_SEVERAL = _in_strata(1, 4), _in_strata(2, 1), _in_strata(3, 1)
# fmt: on
