"""Large-sample tests of association in an r×c table, or in several, given the margins."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from exactverify.arithmetic.distributions import chi_square_tail, normal_tail
from exactverify.arithmetic.reals import Real
from exactverify.orderings.cell_sums import Counts, Pearson, cells_of, occupied
from exactverify.orderings.signed import signed_root
from exactverify.significance.conditional_tests import ConditionalTest
from exactverify.significance.quantities import ZERO, Known, Quantity

_HALF = Fraction(1, 2)


@dataclass(frozen=True)
class ChiSquare(ConditionalTest):
    """A statistic that is held against a chi-square law."""

    value: Fraction | Real
    freedom: int
    symbol = "Q"

    def statistic(self) -> Fraction | Real:
        return self.value

    def tail_probability(self, approach: str, alternative: str, odds: Fraction) -> Quantity:
        return Known(chi_square_tail(self.value, self.freedom))


@dataclass(frozen=True)
class Normal(ConditionalTest):
    """A statistic z, given as z·|z|, that is held against the normal law."""

    square: Fraction
    symbol = "Z"

    def statistic(self) -> Fraction | Real:
        root = signed_root(self.square, (self.square > 0) - (self.square < 0))
        assert not isinstance(root, float)
        return root

    def tail_probability(self, approach: str, alternative: str, odds: Fraction) -> Quantity:
        z = self.statistic()
        if alternative == "two-sided":
            return Known(normal_tail(-z if self.square < 0 else z, sides=2))
        return Known(normal_tail(z if alternative == "greater" else -z))


def _freedom(counts: Counts) -> int:
    return (len(counts) - 1) * (len(counts[0]) - 1)


def yates(counts: Counts) -> ChiSquare:
    """Pearson's Q, with every count moved 1/2 towards its expected value and not past it.

    >>> yates([[4, 0], [0, 4], [2, 2]])
    ChiSquare(value=Fraction(9, 2), freedom=2)
    """
    counts = occupied(counts)
    terms = (max(abs(x - mean) - _HALF, ZERO) ** 2 / mean for x, mean in cells_of(counts))
    return ChiSquare(sum(terms, ZERO), _freedom(counts))


def general_association(counts: Counts) -> ChiSquare:
    """Cochran, Mantel and Haenszel's statistic for one table: Pearson's Q times (N − 1) / N."""
    counts = occupied(counts)
    total = sum(map(sum, counts))
    return ChiSquare(Pearson().statistic(counts) * Fraction(total - 1, total), _freedom(counts))


def _centred(scores: Sequence[Fraction], weights: Sequence[int]) -> tuple[list[Fraction], Fraction]:
    """Return scores less their weighted mean, and the weighted sum of the squares of those."""
    mean = sum((s * w for s, w in zip(scores, weights, strict=True)), ZERO) / sum(weights)
    gaps = [score - mean for score in scores]
    return gaps, sum((gap * gap * w for gap, w in zip(gaps, weights, strict=True)), ZERO)


def correlation(strata: Sequence[Counts], scores: Sequence[Fraction] | None) -> Normal:
    """Mantel's statistic of nonzero correlation. For one table its square is (N − 1) r².

    The outcomes are scored 0, 1, 2…, and so are the groups by default. Successes come first, so
    Z is positive where they lie at low scores.

    >>> correlation([[[2, 0], [1, 1], [0, 2]]], None)
    Normal(square=Fraction(10, 3))
    """
    excess = variance = ZERO
    for counts in strata:
        sizes, totals = list(map(sum, counts)), list(map(sum, zip(*counts, strict=True)))
        if sum(sizes) < 2:
            continue
        rows, row_squares = _centred(scores or list(map(Fraction, range(len(sizes)))), sizes)
        columns, column_squares = _centred(list(map(Fraction, range(len(totals)))), totals)
        for row, group in zip(rows, counts, strict=True):
            excess += row * sum(column * x for column, x in zip(columns, group, strict=True))
        variance += row_squares * column_squares / (sum(sizes) - 1)
    return Normal(excess * abs(excess) / variance if variance else ZERO)
