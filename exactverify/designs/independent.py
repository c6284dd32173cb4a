"""Two or more independent binomial groups."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cached_property, reduce
from itertools import accumulate
from operator import mul
from typing import Any

import numpy as np
from flint import arb, fmpz
from numpy.typing import NDArray

from exactverify import limits
from exactverify.arithmetic import balls
from exactverify.arithmetic.floats import Floats, Ints, binomial_rows, log_binomials
from exactverify.arithmetic.numbers import read_count, read_probability, read_sequence
from exactverify.designs.data import Data
from exactverify.designs.design import Cells, Design, Mass, Members, Table, TwoCountDesign
from exactverify.errors import InputError, shown

_ZERO = fmpz(0)


def binomial_row(n: int) -> list[fmpz]:
    """Return C(n, k) for every k."""
    half = [fmpz(1)]
    for k in range(n // 2):
        half.append(half[-1] * (n - k) // (k + 1))
    return half + half[: (n + 1) // 2][::-1]


def powers(base: Any, n: int) -> list[Any]:
    """Return base^0 to base^n, in any ring."""
    return list(accumulate([base] * n, mul, initial=base * 0 + 1))


class Independent(TwoCountDesign):
    """Independent groups with the given numbers of trials. A table is their successes.

    Only two groups make a plane, and only then are the methods of `TwoCountDesign` used.

    >>> design = Independent(4, 3)
    >>> design.count, design.counts((3, 0))
    (20, [[3, 1], [0, 3]])
    """

    __module__ = "exactverify"
    nuisance = "p"

    def __init__(self, *trials: int) -> None:
        if len(trials) < 2:
            raise InputError(f"trials must give two or more groups; got {shown(trials)}")
        limits.GROUPS.check(len(trials))
        self.trials = tuple(
            read_count(f"the trials of group {index}", n, least=1)
            for index, n in enumerate(trials, start=1)
        )
        limits.TRIALS.check(self.degree)

    def __repr__(self) -> str:
        return f"Independent({', '.join(map(str, self.trials))})"

    def __str__(self) -> str:
        *others, last = self.trials
        return f"groups of {', '.join(map(str, others))} and {last}"

    @property
    def kind(self) -> str:
        return "two groups" if len(self.trials) == 2 else "several groups"

    @property
    def homogeneity(self) -> str | None:
        groups = len(self.trials)
        return f"all {groups} probabilities are equal" if groups > 2 else None

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(n + 1 for n in self.trials)

    def read_table(self, table: object) -> Table:
        given = read_sequence("successes", table, "[3, 0]")
        if len(given) != len(self.trials):
            raise InputError(
                f"successes must have one count for each of the {len(self.trials)} groups; "
                f"got {shown(table)}"
            )
        counts = []
        for index, (x, n) in enumerate(zip(given, self.trials, strict=True), start=1):
            counts.append(read_count(f"the successes of group {index}", x))
            if counts[-1] > n:
                raise InputError(
                    f"group {index} has more successes ({shown(counts[-1])}) than trials ({n})"
                )
        return tuple(counts)

    def read_probabilities(self, probabilities: Sequence[object]) -> list[list[Fraction]]:
        if len(probabilities) != len(self.trials):
            raise InputError(
                f"give one probability for each of the {len(self.trials)} groups; "
                f"got {len(probabilities)}"
            )
        chances = [read_probability(f"p{i}", p) for i, p in enumerate(probabilities, start=1)]
        return [[p, 1 - p] for p in chances]

    def describe(self, table: Table) -> str:
        groups = [f"{x}/{n}" for x, n in zip(table, self.trials, strict=True)]
        return (" against " if len(groups) == 2 else ", ").join(groups)

    def counts(self, table: Sequence[Any]) -> list[list[Any]]:
        return [[x, n - x] for x, n in zip(table, self.trials, strict=True)]

    def swapped(self, table: Table) -> tuple[Design, Table]:
        return Independent(*self.trials[::-1]), table[::-1]

    def check_size(self, fast: bool = False) -> None:
        if len(self.trials) > 2:
            limits.SEVERAL.check(self.degree)
        elif fast:
            limits.FAST.check(self.degree)
        else:
            limits.CERTIFIED.check(self.degree)

    @cached_property
    def rows(self) -> list[list[fmpz]]:
        """The binomial coefficients of each group."""
        distinct = {n: binomial_row(n) for n in set(self.trials)}
        return [distinct[n] for n in self.trials]

    @cached_property
    def _wholes(self) -> list[fmpz]:
        return binomial_row(self.degree)

    @cached_property
    def _logs(self) -> dict[int, Floats]:
        return {n: log_binomials(n) for n in {*self.trials, self.degree}}

    def table_weights(self, tables: Sequence[Ints]) -> NDArray[np.object_]:
        parts = [np.array(row, dtype=object)[x] for row, x in zip(self.rows, tables, strict=True)]
        return reduce(mul, parts)

    def log_conditional(self, tables: Sequence[Ints]) -> Floats:
        ways = sum(self._logs[n][x] for n, x in zip(self.trials, tables, strict=True))
        return np.asarray(ways - self._logs[self.degree][sum(tables)])

    def mass(self, tables: Members) -> Mass:
        rows, starts, stops = (part.tolist() for part in tables.runs)
        end = self.trials[-1] + 1
        steps: dict[tuple[int, int], list[arb]] = {}

        def terms(group: int, success: Any, failure: Any) -> list[Any]:
            n = self.trials[group]
            if not (isinstance(success, arb) and failure > 0):
                products = map(mul, powers(success, n), powers(failure, n)[::-1])
                return list(map(mul, products, self.rows[group]))
            key = n, balls.working_bits()
            if key not in steps:
                steps[key] = [arb(n - k) / (k + 1) for k in range(n)]
            odds = success / failure
            return list(accumulate([step * odds for step in steps[key]], mul, initial=failure**n))

        def evaluate(cells: Cells) -> Any:
            *leading, final = (terms(group, *cell) for group, cell in enumerate(cells))
            outer = reduce(lambda a, b: [x * y for x in a for y in b], leading)
            zero = final[0] * 0
            # Sums from the nearer end need no subtraction, which would widen a ball.
            heads = list(accumulate(final, initial=zero)) if min(stops, default=end) < end else []
            tails = list(accumulate(final[::-1], initial=zero)) if end in stops else []
            total = zero
            for row, start, stop in zip(rows, starts, stops, strict=True):
                if stop == end:
                    total += outer[row] * tails[end - start]
                else:
                    total += outer[row] * (heads[stop] - heads[start] if start else heads[stop])
            return total

        return evaluate

    def float_mass(self, tables: Members) -> Callable[[Cells], Floats]:
        rows, starts, stops = tables.runs
        places = np.unravel_index(rows, self.shape[:-1])

        def evaluate(cells: Cells) -> Floats:
            laws = [binomial_rows(n, *cell) for n, cell in zip(self.trials, cells, strict=True)]
            zeros = np.zeros((len(laws[-1]), 1))
            heads = np.hstack([zeros, laws[-1].cumsum(axis=1)])
            tails = np.hstack([laws[-1][:, ::-1].cumsum(axis=1)[:, ::-1], zeros])
            head, tail = heads[:, stops], tails[:, starts]
            runs = np.where(head < tail, head - heads[:, starts], tail - tails[:, stops])
            outer = math.prod(law[:, x] for law, x in zip(laws, places, strict=False))
            return np.asarray((runs * outer).sum(axis=1))

        return evaluate

    def ends(self, t: Any) -> tuple[Any, Any]:
        return np.maximum(t - self.trials[1], 0), np.minimum(t, self.trials[0])

    def term(self, t: int, k: int) -> fmpz:
        n1, n2 = self.trials
        if 0 <= k <= n1 and 0 <= t - k <= n2:
            first, second = self.rows
            return first[k] * second[t - k]
        return _ZERO

    def whole(self, t: int) -> fmpz:
        return self._wholes[t]

    def carry(self, t: int, k: int, tail: fmpz) -> fmpz:
        n1, n2 = self.trials
        return (tail * (n1 + n2 - t) + self.term(t, k - 1) * (n1 - k + 1)) // (t + 1)

    def lift(self, sums: list[fmpz]) -> list[fmpz]:
        return sums

    def mirrored(self, edges: Ints) -> Ints:
        return self.trials[0] - edges[::-1]

    def mirrored_totals(self, values: Any) -> Any:
        return values[::-1]

    def mirror(self, table: Table) -> Table:
        return tuple(n - x for x, n in zip(table, self.trials, strict=True))

    def factorials(self, t: Any) -> tuple[list[Any], list[Any]]:
        n1, n2 = self.trials
        return [0, n2 - t], [n1, t]

    def contrast(self, x1: Any, x2: Any) -> tuple[Any, int]:
        n1, n2 = self.trials
        return x1 * n2 - x2 * n1, n1 * n2

    @property
    def has_twins(self) -> bool:
        return self.trials[0] == self.trials[1]

    def twin(self, table: Table) -> Table:
        return self.mirror(table)[::-1]


def read(data: Data) -> Independent | None:
    """Take the trials of two or more groups."""
    sizes = data.group_sizes
    return Independent(*sizes) if sizes is not None and len(sizes) != 1 else None
