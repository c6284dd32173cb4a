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


def _less(estimate: Fraction, z: arb, variance: Fraction) -> arb | Fraction:
    return to_ball(estimate) - z * to_ball(variance).sqrt() if variance else estimate


def _variance(successes: Fraction | int, failures: Fraction | int) -> Fraction:
    return Fraction(successes * failures) / (successes + failures) ** 3


def wald(counts: Counts, z: arb, correction: bool) -> arb | Fraction:
    ((x, y),) = counts
    return _less(Fraction(2 * x - correction, 2 * (x + y)), z, _variance(x, y))


def wilson(counts: Counts, z: arb, correction: bool) -> arb | Fraction:
    """Return a ball that holds the lower limit of Wilson (1927).

    The correction takes half a success away: Newcombe's (1998a) method 4.

    >>> round(float(wilson([(81, 182)], arb("1.959964"), correction=False)), 4)
    0.2553
    """
    ((successes, failures),) = counts
    if successes == 0:
        return Fraction(0)
    n, x = successes + failures, arb(2 * successes - correction) / 2
    # The smaller root, written without a subtraction.
    return x * x / n / (x + z * z / 2 + z * (x * (n - x) / n + z * z / 4).sqrt())


def agresti_coull(counts: Counts, z: arb, correction: bool) -> arb:
    x, y = (count + z * z / 2 for count in counts[0])
    return x / (x + y) - z * (x * y / (x + y) ** 3).sqrt()


def wald_difference(counts: Counts, z: arb, correction: bool) -> arb | Fraction:
    (a, b), (c, d) = counts
    estimate = Fraction(2 * a - correction, 2 * (a + b)) - Fraction(2 * c + correction, 2 * (c + d))
    return _less(estimate, z, _variance(a, b) + _variance(c, d))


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


def _on_the_log(estimate: Fraction, z: arb, variance: Fraction) -> arb | Fraction:
    return to_ball(estimate) * (-z * to_ball(variance).sqrt()).exp() if variance else estimate


def _no_limit(what: str, other: str) -> InputError:
    return NoLimits(f"the formula has no limits where {what} is 0; try {other}")


def wald_ratio(counts: Counts, z: arb, correction: bool) -> arb | Fraction:
    """Katz and others (1978)."""
    (a, b), (c, d) = counts
    if a * c == 0:
        raise _no_limit("a group's count of successes", "method score")
    variance = Fraction(b, a * (a + b)) + Fraction(d, c * (c + d))
    return _on_the_log(Fraction(a * (c + d), c * (a + b)), z, variance)


def wald_odds_ratio(counts: Counts, z: arb, correction: bool) -> arb | Fraction:
    """Woolf (1955)."""
    (a, b), (c, d) = counts
    if a * b * c * d == 0:
        raise _no_limit("a cell", "method score")
    variance = sum((Fraction(1, cell) for cell in (a, b, c, d)), Fraction(0))
    return _on_the_log(Fraction(a * d, b * c), z, variance)


def wald_pairs(counts: Counts, z: arb, correction: bool) -> arb | Fraction:
    ((b, c, rest),) = counts
    n = b + c + rest
    return _less(Fraction(b - c - correction, n), z, Fraction(n * (b + c) - (b - c) ** 2, n**3))


def common_odds_ratio(strata: Counts) -> tuple[Fraction, Fraction]:
    """Return the numerator and the denominator of Mantel and Haenszel's estimate."""
    top = sum((Fraction(a * d, a + b + c + d) for a, b, c, d in strata), Fraction(0))
    return top, sum((Fraction(b * c, a + b + c + d) for a, b, c, d in strata), Fraction(0))


def robins_breslow_greenland(strata: Counts, z: arb, correction: bool) -> arb | Fraction:
    top, bottom = common_odds_ratio(strata)
    if top * bottom == 0:
        raise _no_limit("the common odds ratio, or its inverse,", "approach conditional")
    variance = Fraction(0)
    for a, b, c, d in strata:
        shares = (a + d) / top + (b + c) / bottom
        variance += shares * (a * d / top + b * c / bottom) / (2 * (a + b + c + d) ** 2)
    return _on_the_log(top / bottom, z, variance)
