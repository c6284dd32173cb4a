"""Many hypergeometric laws at once, in proved floats or in rationals."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from flint import fmpq

from exactverify.arithmetic import proved_floats
from exactverify.arithmetic.floats import Ints
from exactverify.arithmetic.proved_floats import FACTORIAL_ROUNDINGS, Array, running_sums

#: The terms of so narrow a law are added one after another, which is quicker.
_NARROW = 500
#: The single chances that are worked on together.
_BATCH = 1 << 14
#: The roundings in one chance: nine factorials and their quotient.
CHANCE_ROUNDINGS = 9 * FACTORIAL_ROUNDINGS + 8


@dataclass(frozen=True)
class Laws:
    """`chances[i, x]` is the chance of x under the i-th law."""

    chances: Array

    @property
    def roundings(self) -> int:
        """The roundings in a result: those of a chance, and two sums."""
        width = int(self.chances.shape[1])
        sums = width if width <= _NARROW else proved_floats.depth(width + 1)
        return CHANCE_ROUNDINGS + sums + 1

    def outside(self, laws: Ints, low: Ints, high: Ints) -> Array:
        """Return some laws' chances of a count below `low` or above `high`."""
        width, zeros = self.chances.shape[1], self.chances[:, :1] * 0
        below, above = (
            terms.cumsum(axis=1) if width <= _NARROW else running_sums(terms)
            for terms in (np.hstack([zeros, self.chances[:, ::way]]) for way in (1, -1))
        )
        low = np.minimum(low, width)
        counts_above = width - np.maximum(high + 1, low)
        return np.asarray(below[laws, low] + above[laws, counts_above])


class Hypergeometric:
    """The laws for populations of up to `most`. A `dtype` of `object` gives rationals."""

    def __init__(self, most: int, dtype: Any) -> None:
        self._most, self._dtype = most, dtype

    def ones(self, count: int) -> Array:
        return np.full(count, fmpq(1) if self._dtype is object else 1, dtype=self._dtype)

    def table(self, marked: Ints, others: Ints, draws: Ints) -> Laws:
        """Return the laws of the marked items among so many draws.

        A float is within `Laws.roundings` of the truth, and a rational is exact.

        >>> two = np.array([2])
        >>> Hypergeometric(4, object).table(two, two, two).chances.tolist()
        [[1/6, 2/3, 1/6]]
        """
        marked, others, draws = (part[:, np.newaxis] for part in (marked, others, draws))
        x = np.arange(np.minimum(marked, draws).max() + 1)
        is_possible = (x <= marked) & (x <= draws) & (draws - x <= others)
        margins = marked, others, draws, marked + others - draws
        cells = marked - x, draws - x, others - draws + x
        below = marked + others, x, *(cell * is_possible for cell in cells)
        return Laws(self._quotient(margins, below, is_possible))

    def chances(self, marked: Ints, others: Ints, draws: Ints, laws: Ints, x: Ints) -> Array:
        """Return the chance of one possible count under each of some laws.

        >>> two = np.array([2])
        >>> Hypergeometric(4, object).chances(two, two, two, np.array([0]), np.array([1])).tolist()
        [2/3]
        """
        found = []
        for start in range(0, len(x), _BATCH):
            own, count = laws[start : start + _BATCH], x[start : start + _BATCH]
            a, b, n = marked[own], others[own], draws[own]
            below = a + b, count, a - count, n - count, b - n + count
            found.append(self._quotient((a, b, n, a + b - n), below, np.ones(len(own), bool)))
        return np.concatenate(found)

    def _quotient(self, above: tuple[Ints, ...], below: tuple[Ints, ...], is_kept: Array) -> Array:
        """Return the product of the factorials of `above` over that of `below`, or 0."""
        if self._dtype is object:
            exact: Any = [fmpq(math.factorial(k)) for k in range(self._most + 1)]
            ones_and_zeros = is_kept.astype(int).astype(object)
            return np.asarray(_ratio(np.array(exact), above, below) * ones_and_zeros)
        mantissas, exponents = proved_floats.factorials(self._most, self._dtype)
        power = sum(exponents[k] for k in above) - sum(exponents[k] for k in below)
        with np.errstate(under="ignore"):
            ratio = _ratio(mantissas, above, below) * is_kept
            return np.asarray(np.ldexp(ratio, np.asarray(power).astype(np.int32)))


def _ratio(values: Array, above: tuple[Ints, ...], below: tuple[Ints, ...]) -> Array:
    found = values[above[0]]
    for k in above[1:]:
        found = found * values[k]
    for k in below:
        found = found / values[k]
    return np.asarray(found)
