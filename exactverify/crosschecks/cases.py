"""The tables that a cross-check tries: all small ones, then seeded hard ones."""

import random
from collections.abc import Callable, Iterator
from itertools import product
from typing import Any, NamedTuple

from exactverify import limits
from exactverify.arithmetic.numbers import read_count
from exactverify.designs.design import Design, Table
from exactverify.designs.paired import Paired
from exactverify.significance import methods
from exactverify.significance.sampling import read_data

_Data = tuple[tuple[Any, ...], tuple[Any, ...]]

#: The p-values of these tables are under the smallest double.
_UNDERFLOWING: dict[str, _Data] = {
    methods.TWO: ((560, 0), (560, 560)),
    methods.PAIRS: ((1120, 0), (1120,)),
    methods.ONE: ((1120,), (1120,)),
}


#: The designs, by the names that the option `design` takes.
DESIGNS = {
    "two-groups": methods.TWO,
    "pairs": methods.PAIRS,
    "one-group": methods.ONE,
    "groups": methods.SEVERAL,
    "table": methods.OUTCOMES,
    "strata": methods.STRATA,
}


class Case(NamedTuple):
    """The data as `pvalue` takes them. For pairs, `trials` holds the number of pairs.

    For an r×c table `successes` holds its rows, and for strata both hold a pair for each stratum.
    """

    successes: tuple[Any, ...]
    trials: tuple[Any, ...]
    alternative: str
    kind: str = methods.TWO

    @staticmethod
    def from_json(data: Any) -> "Case":
        return Case(_tuples(data[0]), _tuples(data[1]), *data[2:])

    def read(self) -> tuple[Design, Table]:
        if self.kind == methods.PAIRS:
            return read_data(self.successes, None, self.trials[0])
        return read_data(
            self.successes, None if self.kind == methods.OUTCOMES else self.trials, None
        )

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


def _exact_ties(chance: random.Random) -> _Data:
    n = chance.randint(9, 40)
    return (chance.randint(1, n - 1), chance.randint(1, n - 1)), (n, n)


def _unequal(chance: random.Random) -> _Data:
    trials = chance.randint(2, 12), chance.randint(30, 120)
    return tuple(chance.randint(0, n) for n in trials), trials


def _apart(chance: random.Random, n1: int, n2: int, z: float) -> _Data:
    """Return a table whose proportions are about z standard errors apart."""
    p = chance.uniform(0.1, 0.5)
    x1 = round(n1 * (p + z * (p * (1 - p) * (1 / n1 + 1 / n2)) ** 0.5))
    table = min(x1, n1), round(n2 * p)
    return (table, (n1, n2)) if chance.random() < 0.5 else (table[::-1], (n2, n1))


def _peak_near_an_end(chance: random.Random) -> _Data:
    return _apart(
        chance, chance.randint(25, 60), chance.randint(150, 300), chance.uniform(1.8, 2.8)
    )


def _near_alpha(chance: random.Random) -> _Data:
    return _apart(chance, chance.randint(10, 60), chance.randint(10, 60), chance.choice((1.7, 2.0)))


def _empty_margin(chance: random.Random) -> _Data:
    trials = chance.randint(1, 80), chance.randint(9, 80)
    return chance.choice(((0, 0), trials, (0, chance.randint(1, 4)))), trials


def _tiny(chance: random.Random) -> _Data:
    n = chance.randint(40, 120)
    return (n - chance.randint(0, 3), chance.randint(0, 3)), (n, n + 1)


_HARD: tuple[Callable[[random.Random], _Data], ...] = (
    _peak_near_an_end, _exact_ties, _near_alpha, _unequal, _peak_near_an_end, _empty_margin, _tiny,
)  # fmt: skip


def _small_groups(count: int, most: int) -> Iterator[_Data]:
    for trials in product(range(1, most + 1), repeat=count):
        yield from ((table, trials) for table in product(*(range(n + 1) for n in trials)))


def _small(kind: str, most: int) -> Iterator[_Data]:
    """Yield every small table. Designs with many counts stop at two trials a group."""
    if kind == methods.PAIRS:
        for n in range(1, most + 1):
            yield from ((table, (n,)) for table in Paired(n).tables())
    elif kind in (methods.ONE, methods.TWO):
        yield from _small_groups(1 if kind == methods.ONE else 2, most)
    elif kind == methods.SEVERAL:
        yield from _small_groups(3, min(most, 2))
    elif kind == methods.STRATA:
        yield from ((_in_twos(x), _in_twos(n)) for x, n in _small_groups(4, min(most, 1)))
    else:
        rows = [row for row in product(range(3), repeat=3) if 0 < sum(row) <= min(most, 2)]
        yield from ((table, tuple(map(sum, table))) for table in product(rows, repeat=2))


def _in_twos(counts: tuple[int, ...]) -> tuple[Any, ...]:
    return tuple(zip(counts[::2], counts[1::2], strict=True))


def _hard(kind: str, index: int, chance: random.Random) -> _Data:
    if kind in (methods.TWO, methods.PAIRS):
        table, trials = _HARD[index % len(_HARD)](chance)
        return table, trials if kind == methods.TWO else (max(sum(table), *trials),)
    if kind == methods.ONE:
        n = chance.randint(10, 1000)
        return (chance.choice((0, 1, n - 1, n, n // 2, chance.randint(0, n))),), (n,)
    if kind == methods.OUTCOMES:
        width = chance.randint(3, 4)
        rows = tuple(
            (chance.randint(1, 6), *(chance.randint(0, 6) for _ in range(width - 1)))
            for _ in range(chance.randint(2, 3))
        )
        return rows, tuple(map(sum, rows))
    trials = tuple(chance.randint(2, 15) for _ in range(chance.choice((4, 6))))
    table = tuple(chance.randint(0, n) for n in trials)
    return (table, trials) if kind == methods.SEVERAL else (_in_twos(table), _in_twos(trials))


def _total(counts: Any) -> int:
    return sum(map(_total, counts)) if isinstance(counts, tuple) else int(counts)


def cases(
    kind: str, alternatives: tuple[str, ...], max_n: int, hard: int, seed: int, most: int
) -> list[Case]:
    """Return the cases, smallest first. Hard ones have at most `most` trials in all."""
    max_n, hard = read_count("max_n", max_n), read_count("hard", hard)
    limits.CROSSCHECK_N.check(max_n)
    limits.HARD_CASES.check(hard)
    chance = random.Random(read_count("seed", seed))
    found = [_hard(kind, index, chance) for index in range(hard)]
    if hard > len(_HARD) and kind in _UNDERFLOWING:
        found[-1] = _UNDERFLOWING[kind]
    found = [data for data in found if _total(data[1]) <= most]
    ordered = sorted(
        {*_small(kind, max_n), *found}, key=lambda d: (_total(d[1]), d[1], _total(d[0]), d[0])
    )
    return [Case(table, trials, side, kind) for table, trials in ordered for side in alternatives]
