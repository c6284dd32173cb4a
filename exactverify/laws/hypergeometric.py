"""Many hypergeometric laws at once, in proved floats or in rationals."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from flint import fmpq

from exactverify.arithmetic import proved_floats
from exactverify.arithmetic.floats import Ints
from exactverify.arithmetic.proved_floats import FACTORIAL_ROUNDINGS, Array, running_sums
from exactverify.limits import Limit

#: A law's table may hold this many entries for each partial table that a limit allows.
_ENTRIES_A_PATH = 4


@dataclass(frozen=True)
class Laws:
    """`chances[which[i], x]` is the chance of x under the i-th law that was asked for."""

    chances: Array
    which: Ints

    @property
    def roundings(self) -> int:
        """The roundings in a result: nine factorials and their quotient, and two sums."""
        return 9 * FACTORIAL_ROUNDINGS + 8 + proved_floats.depth(self.chances.shape[1] + 1) + 1

    def at(self, laws: Ints, counts: Ints) -> Array:
        return np.asarray(self.chances[self.which[laws], counts])

    def outside(self, low: Ints, high: Ints) -> Array:
        """Return each law's chance of a count below `low` or above `high`."""
        width, zeros = self.chances.shape[1], self.chances[:, :1] * 0
        below = running_sums(np.hstack([zeros, self.chances]))
        above = running_sums(np.hstack([zeros, self.chances[:, ::-1]]))
        low = np.minimum(low, width)
        counts_above = width - np.maximum(high + 1, low)
        return np.asarray(below[self.which, low] + above[self.which, counts_above])


class Hypergeometric:
    """The laws for populations of up to `most`. A `dtype` of `object` gives rationals."""

    def __init__(self, most: int, dtype: Any) -> None:
        self._most, self._dtype = most, dtype

    def ones(self, count: int) -> Array:
        return np.full(count, fmpq(1) if self._dtype is object else 1, dtype=self._dtype)

    def table(self, marked: Ints, others: Ints, draws: Ints, limit: Limit) -> Laws:
        """Return the laws of the marked items among so many draws.

        A float is within `Laws.roundings` of the truth, and a rational is exact.

        >>> from exactverify.limits import STATES
        >>> two = np.array([2])
        >>> Hypergeometric(4, object).table(two, two, two, STATES).chances.tolist()
        [[1/6, 2/3, 1/6]]
        """
        base = self._most + 1
        keys, which = np.unique((marked * base + others) * base + draws, return_inverse=True)
        distinct = keys[:, np.newaxis]
        marked, others, draws = distinct // base**2, distinct // base % base, distinct % base
        x = np.arange(np.minimum(marked, draws).max() + 1)
        limit.check(len(keys) * len(x) // _ENTRIES_A_PATH, "; try method pearson")
        is_possible = (x <= marked) & (x <= draws) & (draws - x <= others)
        margins = marked, others, draws, marked + others - draws
        cells = x, marked - x, draws - x, others - draws + x
        below = marked + others, *(np.where(is_possible, cell, 0) for cell in cells)
        return Laws(self._quotient(margins, below, is_possible), which)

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
