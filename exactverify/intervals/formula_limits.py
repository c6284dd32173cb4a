"""The lower limits that a formula gives, as balls. An upper limit is that of the mirrored data.

Each takes every group's counts by outcome, the normal quantile z, and whether to correct for
continuity.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction

from flint import arb

from exactverify.arithmetic.balls import to_ball
from exactverify.arithmetic.reals import ball_of
from exactverify.errors import InputError

Counts = Sequence[Sequence[int]]
Formula = Callable[[Counts, arb, bool], arb | Fraction]


class NoLimits(InputError):
    """A formula is undefined for a table."""


def less(estimate: Fraction, z: arb, variance: Fraction) -> arb | Fraction:
    """Return an estimate less z standard errors."""
    return to_ball(estimate) - z * to_ball(variance).sqrt() if variance else estimate


def _variance(successes: Fraction | int, failures: Fraction | int) -> Fraction:
    return Fraction(successes * failures) / (successes + failures) ** 3


def _shift(correction: bool) -> Fraction:
    """Return the count by which a continuity correction moves the data."""
    return Fraction(1, 2) if correction else Fraction(0)


def wald(counts: Counts, z: arb, correction: bool) -> arb | Fraction:
    ((x, y),) = counts
    return less((x - _shift(correction)) / (x + y), z, _variance(x, y))


def wilson(counts: Counts, z: arb, correction: bool) -> arb | Fraction:
    """Return a ball that holds the lower limit of Wilson (1927).

    The correction takes half a success away: Newcombe's (1998a) method 4.

    >>> round(float(wilson([(81, 182)], arb("1.959964"), correction=False)), 4)
    0.2553
    """
    ((successes, failures),) = counts
    if successes == 0:
        return Fraction(0)
    n, x = successes + failures, to_ball(successes - _shift(correction))
    # The smaller root, written without a subtraction.
    return x * x / n / (x + z * z / 2 + z * (x * (n - x) / n + z * z / 4).sqrt())


def agresti_coull(counts: Counts, z: arb, correction: bool) -> arb:
    x, y = (count + z * z / 2 for count in counts[0])
    return x / (x + y) - z * (x * y / (x + y) ** 3).sqrt()


def wald_difference(counts: Counts, z: arb, correction: bool) -> arb | Fraction:
    (a, b), (c, d) = counts
    estimate = (a - _shift(correction)) / (a + b) - (c + _shift(correction)) / (c + d)
    return less(estimate, z, _variance(a, b) + _variance(c, d))


def agresti_caffo(counts: Counts, z: arb, correction: bool) -> arb | Fraction:
    return wald_difference([[count + 1 for count in group] for group in counts], z, False)


def newcombe(counts: Counts, z: arb, correction: bool) -> arb | Fraction:
    """Newcombe's (1998b) methods 10 and 11, which join the groups' Wilson limits."""
    (a, b), (c, d) = counts
    estimate = Fraction(a, a + b) - Fraction(c, c + d)
    squares = []
    for x, y in ((a, b), (d, c)):
        if x:
            gap = arb(x) / (x + y) - ball_of(wilson([[x, y]], z, correction))
            squares.append(gap * gap)
    return to_ball(estimate) - sum(squares, arb(0)).sqrt() if squares else estimate


def on_the_log(estimate: Fraction, z: arb, variance: Fraction) -> arb | Fraction:
    """Return a ratio whose log is less by z standard errors of that log."""
    return to_ball(estimate) * (-z * to_ball(variance).sqrt()).exp() if variance else estimate


def no_limit(what: str) -> InputError:
    return NoLimits(f"the formula has no limits where {what} is 0")


def wald_ratio(counts: Counts, z: arb, correction: bool) -> arb | Fraction:
    """Katz and others (1978)."""
    (a, b), (c, d) = counts
    if a * c == 0:
        raise no_limit("a group's count of successes")
    variance = Fraction(b, a * (a + b)) + Fraction(d, c * (c + d))
    return on_the_log(Fraction(a * (c + d), c * (a + b)), z, variance)


def wald_odds_ratio(counts: Counts, z: arb, correction: bool) -> arb | Fraction:
    """Woolf (1955)."""
    (a, b), (c, d) = counts
    if a * b * c * d == 0:
        raise no_limit("a cell")
    variance = sum((Fraction(1, cell) for cell in (a, b, c, d)), Fraction(0))
    return on_the_log(Fraction(a * d, b * c), z, variance)


def logit(counts: Counts, z: arb, correction: bool) -> arb | Fraction:
    """Wald's limit for the log odds of one group."""
    ((x, y),) = counts
    if x * y == 0:
        raise no_limit("the count of successes or of failures")
    odds = ball_of(on_the_log(Fraction(x, y), z, Fraction(x + y, x * y)))
    return odds / (1 + odds)


def hauck_anderson(counts: Counts, z: arb, correction: bool) -> arb | Fraction:
    """Hauck and Anderson (1986): unbiased variances, and half the smaller group's step."""
    (a, b), (c, d) = counts
    smaller = min(a + b, c + d)
    if smaller == 1:
        raise NoLimits("the formula has no limits where a group has one trial")
    estimate = Fraction(a, a + b) - Fraction(c, c + d) - Fraction(1, 2 * smaller)
    variances = (Fraction(x * y, (x + y) ** 2 * (x + y - 1)) for x, y in counts)
    return less(estimate, z, sum(variances, Fraction(0)))


def haldane_ratio(counts: Counts, z: arb, correction: bool) -> arb | Fraction:
    """Katz's limit, with half a success added to each group (Walter 1975)."""
    (a, b), (c, d) = ((x + Fraction(1, 2), y) for x, y in counts)
    variance = b / (a * (a + b)) + d / (c * (c + d))
    return on_the_log(a * (c + d) / (c * (a + b)), z, variance)


def haldane_odds_ratio(counts: Counts, z: arb, correction: bool) -> arb | Fraction:
    """Woolf's limit, with 1/2 added to each cell (Haldane 1956, Gart 1966)."""
    a, b, c, d = (count + Fraction(1, 2) for group in counts for count in group)
    return on_the_log(a * d / (b * c), z, 1 / a + 1 / b + 1 / c + 1 / d)
