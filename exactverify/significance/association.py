"""Large-sample tests of association in an r×c table, or in several, given the margins."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction

from flint import fmpq, fmpq_mat

from exactverify.arithmetic import balls
from exactverify.arithmetic.distributions import chi_square_tail, normal_tail
from exactverify.arithmetic.reals import Real, Value, compare
from exactverify.orderings.cell_sums import Counts, Pearson, cells_of, occupied
from exactverify.orderings.signed import signed_root
from exactverify.significance.conditional_methods import ConditionalTest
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

    def tail_probability(self, approach: str, alternative: str, margin: Fraction) -> Quantity:
        return Known(chi_square_tail(self.value, self.freedom))


@dataclass(frozen=True)
class Normal(ConditionalTest):
    """A statistic z, given as z·|z|, that is held against the normal law."""

    square: Value
    symbol = "Z"

    def statistic(self) -> Value:
        return signed_root(self.square)

    def tail_probability(self, approach: str, alternative: str, margin: Fraction) -> Quantity:
        z = self.statistic()
        if alternative == "two-sided":
            return Known(normal_tail(-z if compare(self.square, ZERO) < 0 else z, sides=2))
        return Known(normal_tail(z if alternative == "greater" else -z))


@dataclass(frozen=True)
class AgainstMargin(ConditionalTest):
    """Such a statistic for each margin. It is reported at the test's own."""

    square: Callable[[Fraction], Value]
    margin: Fraction
    symbol = "Z"

    def statistic(self) -> Value:
        return Normal(self.square(self.margin)).statistic()

    def tail_probability(self, approach: str, alternative: str, margin: Fraction) -> Quantity:
        return Normal(self.square(margin)).tail_probability(approach, alternative, margin)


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


def general_association_in_strata(strata: Sequence[Counts]) -> ChiSquare:
    """The quadratic form of each group's excess of successes, summed over the strata.

    Its degrees of freedom are the rank of their covariance, so an empty group does not count.

    >>> counts = [[4, 0], [0, 4], [2, 2]]
    >>> general_association_in_strata([counts]) == general_association(counts)
    True
    """
    groups = len(strata[0])
    # Each row holds a group's covariances, and then its excess.
    system = fmpq_mat(groups, groups + 1)
    for counts in strata:
        sizes, successes = list(map(sum, counts)), sum(x for x, _ in counts)
        total = sum(sizes)
        unit = fmpq(successes * (total - successes), total * total * (total - 1))
        rows = [[-unit * n * other for other in sizes] for n in sizes]
        for place, (x, failures) in enumerate(counts):
            rows[place][place] += unit * (x + failures) * total
            rows[place].append(x - fmpq((x + failures) * successes, total))
        system += fmpq_mat(rows)
    solved, rank = system.rref()
    form = fmpq(0)
    for row in range(rank):
        pivot = next(column for column in range(groups) if solved[row, column] != 0)
        form += solved[row, groups] * system[pivot, groups]
    return ChiSquare(balls.from_fmpq(form), rank)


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
        rows, row_squares = _centred(scores or list(map(Fraction, range(len(sizes)))), sizes)
        columns, column_squares = _centred(list(map(Fraction, range(len(totals)))), totals)
        for row, group in zip(rows, counts, strict=True):
            excess += row * sum(column * x for column, x in zip(columns, group, strict=True))
        variance += row_squares * column_squares / (sum(sizes) - 1)
    return Normal(excess * abs(excess) / variance if variance else ZERO)
