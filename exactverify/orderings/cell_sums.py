"""Statistics of an r×c table that are a sum over its cells: Fisher's, Pearson's and G."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache

from flint import arb, fmpz

from exactverify.arithmetic import balls
from exactverify.arithmetic.reals import Real

Counts = Sequence[Sequence[int]]
#: A cell's count, and the product of its two margins over the total.
Cell = tuple[int, Fraction]

#: `terms` are in units of 2^−FIXED_BITS, and off by less than one unit.
FIXED_BITS = 64


def occupied(counts: Counts) -> list[list[int]]:
    """Return a table without its empty rows and columns."""
    columns = [column for column in zip(*counts, strict=True) if any(column)]
    return [list(row) for row in zip(*columns, strict=True) if any(row)]


def cells_of(counts: Counts) -> list[Cell]:
    """Return each count with its expected value. No margin may be empty."""
    columns = [sum(column) for column in zip(*counts, strict=True)]
    return [
        (count, Fraction(sum(row) * column, sum(columns)))
        for row in counts
        for count, column in zip(row, columns, strict=True)
    ]


class CellSum(ABC):
    """Given the margins, a table is more extreme the larger Σ f(cell) is.

    Ties are settled by `exact`, so that no rounding splits them:

    >>> Deviance().exact(cells_of([[2, 1], [0, 3]])) == Deviance().exact(cells_of([[0, 3], [2, 1]]))
    True
    >>> Pearson().statistic([[2, 1], [0, 3]])
    Fraction(3, 1)
    """

    symbol: str
    #: Whether f depends on the count alone, and not on the expected count.
    is_of_count = True

    @abstractmethod
    def terms(self, most: int, expected: Fraction) -> Sequence[int]:
        """Return f in fixed point for the counts from 0, up to `most` at least."""

    @abstractmethod
    def slope(self, factor: float) -> float:
        """Return g with g(a) + g(b) near f′ at an expected count of a·b. It only guides."""

    @abstractmethod
    def exact(self, cells: Sequence[Cell]) -> Fraction | int:
        """Return an exact number that rises with Σ f."""

    @abstractmethod
    def statistic(self, counts: Counts) -> Fraction | Real:
        """Return the statistic as it is reported."""


@lru_cache(maxsize=8)
def _logarithms(bits: int) -> list[int]:
    """Return log k for k below 2^bits, with twice the fixed bits, each off by under two units."""
    with balls.precision(4 * FIXED_BITS):
        scaled = (arb(max(k, 1)).log() * (1 << 2 * FIXED_BITS) for k in range(1 << bits))
        return [math.floor(balls.midpoint(ball)) for ball in scaled]


def _rounded(fine: int) -> int:
    return (fine + (1 << FIXED_BITS - 1)) >> FIXED_BITS


def fixed_logarithm(k: int) -> int:
    """Return log k in fixed point."""
    return _rounded(_logarithms(k.bit_length())[k])


class Probability(CellSum):
    """f = log x!, so that the less likely tables are the more extreme."""

    symbol = "the table's probability"

    def terms(self, most: int, expected: Fraction) -> Sequence[int]:
        found, running = [], 0
        for logarithm in _logarithms(most.bit_length())[: most + 1]:
            running += logarithm
            found.append(_rounded(running))
        return found

    def slope(self, factor: float) -> float:
        return math.log(factor)

    def exact(self, cells: Sequence[Cell]) -> int:
        return int(math.prod(fmpz(1).rising(count) for count, _ in cells))

    def statistic(self, counts: Counts) -> Real:
        def compute() -> arb:
            margins = [*map(sum, counts), *map(sum, zip(*counts, strict=True))]
            others = [sum(map(sum, counts)), *(count for row in counts for count in row)]
            above, below = (sum(arb(k + 1).lgamma() for k in part) for part in (margins, others))
            return arb(above - below).exp()

        return Real(compute)


class Deviance(CellSum):
    """f = x log x, as in the G test."""

    symbol = "G"

    def terms(self, most: int, expected: Fraction) -> Sequence[int]:
        logarithms = _logarithms(most.bit_length())
        return [_rounded(k * logarithms[k]) for k in range(most + 1)]

    def slope(self, factor: float) -> float:
        return math.log(factor) + 0.5

    def exact(self, cells: Sequence[Cell]) -> int:
        return int(math.prod(fmpz(count) ** count for count, _ in cells))

    def statistic(self, counts: Counts) -> Fraction | Real:
        cells = [(count, expected) for count, expected in cells_of(counts) if count]
        if all(count == expected for count, expected in cells):
            return Fraction(0)
        return Real(lambda: 2 * sum((x * balls.to_ball(x / e).log() for x, e in cells), arb()))


class Pearson(CellSum):
    """f = x² / expected, which adds up to Pearson's Q and the total."""

    symbol = "Q"
    is_of_count = False

    def terms(self, most: int, expected: Fraction) -> Sequence[int]:
        unit = expected.denominator << FIXED_BITS
        return [k * k * unit // expected.numerator for k in range(most + 1)]

    def slope(self, factor: float) -> float:
        return 1.0

    def exact(self, cells: Sequence[Cell]) -> Fraction:
        return sum((count * count / expected for count, expected in cells), Fraction(0))

    def statistic(self, counts: Counts) -> Fraction:
        return self.exact(cells_of(counts)) - sum(map(sum, counts))
