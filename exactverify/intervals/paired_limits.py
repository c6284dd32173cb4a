"""The lower limits for matched pairs. The formulas are called as those of `formula_limits` are.

The counts are b = x10, c = x01 and the rest. For a whole table they are a = x11, b, c and d = x00.
"""

from fractions import Fraction

from flint import arb

from exactverify.arithmetic import balls
from exactverify.arithmetic.bisection import Limit
from exactverify.arithmetic.distributions import normal_quantile
from exactverify.arithmetic.reals import Real, ball_of
from exactverify.designs.null import SCALES
from exactverify.intervals.formula_limits import Counts, less, no_limit, on_the_log, wilson
from exactverify.intervals.outermost import lowest_kept, root

_ZERO = Fraction(0)


def _wald(b: Fraction, c: Fraction, n: int, z: arb, shift: int = 0) -> arb | Fraction:
    return less((b - c - shift) / n, z, (n * (b + c) - (b - c) ** 2) / n**3)


def wald(counts: Counts, z: arb, correction: bool) -> arb | Fraction:
    """The correction widens the interval by 1 / n on each side."""
    ((b, c, rest),) = counts
    return _wald(Fraction(b), Fraction(c), b + c + rest, z, shift=1 if correction else 0)


def agresti_min(counts: Counts, z: arb, correction: bool) -> arb | Fraction:
    """Agresti and Min (2005) add 1/2 to each of the four cells."""
    ((b, c, rest),) = counts
    return _wald(b + Fraction(1, 2), c + Fraction(1, 2), b + c + rest + 2, z)


def bonett_price(counts: Counts, z: arb, correction: bool) -> arb | Fraction:
    """Bonett and Price (2012) add 1 to each discordant cell."""
    ((b, c, rest),) = counts
    return _wald(Fraction(b + 1), Fraction(c + 1), b + c + rest + 2, z)


def wald_odds_ratio(counts: Counts, z: arb, correction: bool) -> arb | Fraction:
    ((b, c, _),) = counts
    if b * c == 0:
        raise no_limit("x10 or x01")
    return on_the_log(Fraction(b, c), z, Fraction(b + c, b * c))


def wilson_odds_ratio(counts: Counts, z: arb, correction: bool) -> arb | Fraction:
    """Return the odds of Wilson's limit for x10 among the discordant pairs."""
    ((b, c, _),) = counts
    if b == 0:
        return _ZERO
    share = ball_of(wilson([[b, c]], z, False))
    return share / (1 - share)


def _gaps(counts: Counts, z: arb) -> tuple[arb, arb]:
    """Return how far Wilson's limits are below the first proportion, and above the second."""
    ((a, b, c, d),) = counts
    below, above = (
        arb(x) / (x + y) - ball_of(wilson([[x, y]], z, False))
        for x, y in ((a + b, c + d), (b + d, a + c))
    )
    return below, above


def _correlation(counts: Counts, is_corrected: bool) -> arb:
    """Return φ, or 0 if a margin is empty. The correction draws a positive φ towards 0."""
    ((a, b, c, d),) = counts
    doubled = 2 * (a * d - b * c)
    if is_corrected and doubled > 0:
        doubled = max(doubled - (a + b + c + d), 0)
    if doubled == 0:
        return arb(0)
    return doubled / (2 * arb((a + b) * (c + d) * (a + c) * (b + d)).sqrt())


def newcombe(counts: Counts, z: arb, correction: bool) -> arb | Fraction:
    """Newcombe's (1998c) method 10, which squares and adds the gaps to Wilson's limits.

    >>> round(float(newcombe([(59, 6, 16, 80)], arb("1.959964"), correction=False)), 4)
    -0.1186
    """
    ((a, b, c, d),) = counts
    if a + b + d == 0:
        return Fraction(-1)
    below, above = _gaps(counts, z)
    square = below * below + above * above - 2 * _correlation(counts, True) * below * above
    return arb(b - c) / (a + b + c + d) - root(square)


def wald_ratio(counts: Counts, z: arb, correction: bool) -> arb | Fraction:
    ((a, b, c, _),) = counts
    if (a + b) * (a + c) == 0:
        raise no_limit("a member's count of successes")
    return on_the_log(Fraction(a + b, a + c), z, Fraction(b + c, (a + b) * (a + c)))


def mover_ratio(counts: Counts, z: arb, correction: bool) -> arb | Fraction:
    """Solve (p1 − r p2)² = the variance of p1 − r p2, as recovered from Wilson's limits."""
    ((a, b, c, d),) = counts
    if a + b == 0:
        return _ZERO
    p1, p2 = arb(a + b) / (a + b + c + d), arb(a + c) / (a + b + c + d)
    below, above = _gaps(counts, z)
    half = p1 * p2 - _correlation(counts, False) * below * above
    constant, leading = p1 * p1 - below * below, p2 * p2 - above * above
    return constant / (half + root(half * half - constant * leading))


def bonett_price_ratio(counts: Counts, z: arb, correction: bool) -> arb | Fraction:
    """Bonett and Price (2006) divide two Wilson limits, among the pairs with any success."""
    ((a, b, c, _),) = counts
    if a + b == 0:
        return _ZERO
    n = a + b + c
    joint = (arb(b + c + 2) / ((a + b + 1) * (a + c + 1))).sqrt()
    first, second = ((arb(n + 1 - x) / ((n + 2) * (x + 1))).sqrt() for x in (a + b, a + c))
    scaled = z * joint / (first + second)
    upper = 1 - ball_of(wilson([[b, a + c]], scaled, False))
    return ball_of(wilson([[a + b, c]], scaled, False)) / upper


def tang_limit(counts: Counts, tail: Fraction, digits: int) -> Limit:
    """Enclose the ratio at which the score statistic of Tang, Tang and Chan (2003) is z."""
    ((a, b, c, _),) = counts
    if a + b == 0:
        return _ZERO, _ZERO
    z = Real(lambda: normal_quantile(tail))

    def evidence(start: Fraction, end: Fraction) -> arb:
        ratio = balls.to_ball(start).union(balls.to_ball(end))
        # The estimate of p01 is the root of a quadratic, whose discriminant is a sum of squares.
        slack = (a + c) * ratio * ratio - (a + b)
        square = slack * slack + 4 * b * c * ratio * ratio
        variance = (root(square) + b + c - (a + c) * (ratio - 1) ** 2) / 2 + b * (ratio - 1)
        return a + b - ratio * (a + c) - ball_of(z) * root(variance)

    return lowest_kept(evidence, SCALES["ratio"], digits)
