"""Confidence limits by inverting a test, with proof that every margin outside is rejected."""

import math
from fractions import Fraction
from functools import partial
from statistics import NormalDist

from exactverify import limits
from exactverify.arithmetic import decimals
from exactverify.arithmetic.bisection import Limit, Margin, tolerance, toward
from exactverify.designs.design import Design, Table, TwoCountDesign
from exactverify.errors import InputError
from exactverify.intervals import score_ranges
from exactverify.intervals.inverted_methods import InvertedTest
from exactverify.orderings.score_limits import rough_score_limit
from exactverify.progress import report
from exactverify.significance import methods
from exactverify.significance.options import Options

TESTS = ("z-pooled", "mcnemar", "santner-snell", "likelihood-ratio", "boschloo", "fisher")
_SIZES = {"z-pooled": limits.CERTIFIED, "mcnemar": limits.INTERVAL_PAIRS}
_LARGEST_SHARE = 0.42
_MOST_SECANTS = 20
#: The digits of a limit that doubles can tell.
_FLOAT_DIGITS = 8
_MOST_STEPS = 5_000
#: Steps that fail though they are shorter than this may hold a margin that is not rejected.
_SUSPECT_SHARE = 0.2
_STEPS_BETWEEN_LEAPS = 3
_LONG_MARCH, _SHORT_SHARE = 5_000, 0.05


def check(design: Design, options: Options) -> None:
    """Say why a test cannot be inverted, if it cannot."""
    row, scale = options.row, options.scale.name
    if not options.is_equality or options.gamma or options.nuisance_range:
        raise InputError("an interval takes no margin, gamma, nuisance_range or equivalence")
    if row.name not in TESTS:
        fitting = (name for name in TESTS if name in methods.DESIGNS[design.kind].by_name)
        raise InputError(f"method {row.name} gives no interval; use one of {', '.join(fitting)}")
    if scale not in row.scales:
        raise InputError(f"method {row.name} gives intervals on the difference only; got {scale}")
    if options.approach != "maximize":
        raise InputError(
            f"an interval by {row.name} needs approach maximize; got {options.approach}"
        )
    if row.name in ("boschloo", "fisher") and _is_square(options):
        raise InputError(f"an interval by {row.name} must be one-sided, or two_sided central")
    _SIZES.get(row.name, limits.INTERVAL).check(design.degree)


def _is_square(options: Options) -> bool:
    return options.alternative == "two-sided" and not options.is_central


def inverted_test(
    design: TwoCountDesign, table: Table, options: Options, level: Fraction
) -> InvertedTest:
    """Return the test whose least margin that is not rejected is the lower limit."""
    alternative = "two-sided" if _is_square(options) else "greater"
    own_level = level / 2 if options.is_central else level
    return InvertedTest(design, table, options, alternative, own_level)


def lower_limit(
    design: TwoCountDesign, table: Table, options: Options, level: Fraction, digits: int
) -> Limit:
    """Return bounds on the least margin that the test does not reject.

    Every margin below the first is proved to be rejected, and the second is proved not to be.

    >>> from exactverify.designs.independent import Independent
    >>> from exactverify.significance.options import read_options
    >>> design = Independent(6, 7)
    >>> options = read_options(design, {"two_sided": "central"})
    >>> [round(float(end), 4) for end in lower_limit(design, (1, 5), options, Fraction(1, 20), 6)]
    [-0.8952, -0.8952]
    """
    test, scale = inverted_test(design, table, options, level), options.scale
    is_estimate_least = scale.excess(design, scale.least, *table) <= 0
    if is_estimate_least or test.keeps_the_least():
        return scale.least, scale.least
    top, bottom = scale.estimate(design, *table)
    is_estimate_kept = test.alternative == "two-sided" and bottom != 0
    return _march(test, Fraction(top, bottom) if is_estimate_kept else scale.greatest, digits)


def _march(test: InvertedTest, right: Margin, digits: int) -> Limit:
    """March up from the least margin. All up to `left` are rejected, and `right` is not."""
    scale, left = test.scale, test.scale.least
    left, goal, right = _approach(test, left, right, digits)
    share, waiting = _LARGEST_SHARE, 0
    is_long = test.design.degree > _LONG_MARCH
    for _ in range(_MOST_STEPS):
        if left >= goal:
            break
        report(f"a limit near {float(goal):.4g} is proved up to {float(left):.8g}")
        waiting -= 1
        may_leap = waiting < 0 and left > scale.least and test.is_short(left, goal)
        if may_leap:
            if test.rejects_all(left, goal):
                return goal, right
            waiting = _STEPS_BETWEEN_LEAPS
        step = toward(left, goal, share, scale.least)
        # Over hundreds of short steps, the longest that holds changes slowly.
        growth, cut = (1.06, 0.85) if is_long and share < _SHORT_SHARE else (1.3, 0.6)
        if test.rejects_all(left, step):
            share = _LARGEST_SHARE if left == scale.least else min(share * growth, _LARGEST_SHARE)
            left = step
        elif share < _SUSPECT_SHARE and (kept := _kept_between(test, left, step)) is not None:
            left, goal, right = _approach(test, left, kept, digits)
            share = _LARGEST_SHARE
        elif (step - left) * 10**6 < tolerance(step, scale.least, digits):
            break  # The p-value touches the level here. The wider bounds still hold.
        else:
            share = share * share if left == scale.least else share * cut
    return left, right


def _approach(
    test: InvertedTest, left: Fraction, right: Margin, digits: int
) -> tuple[Fraction, Fraction, Margin]:
    """Find a goal just under a margin that is kept, and cover all that floats can on the way."""
    goal, right = _crossing(test, left, right, digits)
    while score_ranges.suits(test):
        room = tolerance(goal, test.scale.least, _FLOAT_DIGITS) if digits > _FLOAT_DIGITS else 0
        ranges = score_ranges.ScoreRanges(test, goal - room)
        left, kept = ranges.cover(left, partial(_kept_between, test))
        if kept is None:
            break
        goal, right = _crossing(test, left, kept, digits)
    if left < goal:
        test.prepare(goal)
    return left, goal, right


def _rough_crossing(
    test: InvertedTest, left: Fraction, right: Margin, digits: int
) -> tuple[Fraction, Margin]:
    """Close in on a margin where the p-value seems to cross its level, or to jump over it.

    On the normal scale it is nearly a line, so secants serve until a jump is all that is left.
    """
    least, normal = test.scale.least, NormalDist()
    forth, back = (float, float) if least < 0 else (math.log, math.exp)

    def height(pvalue: float) -> float:
        return normal.inv_cdf(min(max(pvalue, 1e-300), 1 - 1e-12))

    aim = height(float(test.level))
    z = -height(float(test.level) / (2 if test.alternative == "two-sided" else 1))
    guesses = [
        rough_score_limit(test.design, test.table, test.scale, (z + more) ** 2) for more in (0, 0.3)
    ]
    usual = 0.3 / max(forth(guesses[0]) - forth(guesses[1]), 1e-12)
    low, high, proposal = left, right, guesses[0]
    points: list[tuple[float, float]] = []
    while isinstance(high, float) or high - low > tolerance(high, least, digits):
        middle = toward(low, high, 0.5, least)
        if len(points) < _MOST_SECANTS and low < proposal < high:
            middle = decimals.rounded(Fraction(proposal), digits + 4)
            middle = middle if low < middle < high else toward(low, high, 0.5, least)
        place, gap = forth(middle), height(test.rough_pvalue(middle)) - aim
        low, high = (low, middle) if gap > 0 else (middle, high)
        slope = usual
        if points and place != points[-1][0]:
            last_place, last_gap = points[-1]
            secant = (gap - last_gap) / (place - last_place)
            slope = secant if usual / 30 < secant < 3 * usual else usual
        points.append((place, gap))
        # A step a little past the crossing closes the bracket from the other side.
        proposal = back(min(place - gap / slope, 600))
        proposal -= math.copysign(float(tolerance(middle, least, digits)) / 3, gap)
    return low, high


def _crossing(
    test: InvertedTest, left: Fraction, right: Margin, digits: int
) -> tuple[Fraction, Margin]:
    """Return a margin that seems rejected, and one just above it that is proved not to be."""
    low, high = _rough_crossing(test, left, right, digits)
    if high != right and not test.is_kept(Fraction(high)):
        low, high = Fraction(high), right
    elif digits > _FLOAT_DIGITS:  # Floats may have put the crossing a little too high.
        step = tolerance(low, test.scale.least, digits)
        while low > left and test.is_kept(low):
            low, high, step = max(low - step, left), low, 8 * step
    while isinstance(high, float) or high - low > tolerance(high, test.scale.least, digits):
        middle = toward(low, high, 0.5, test.scale.least)
        low, high = (low, middle) if test.is_kept(middle) else (middle, high)
    # A little room below the crossing lets a bound over a range get under the level.
    return max(low - tolerance(low, test.scale.least, digits), left), high


def _kept_between(test: InvertedTest, low: Fraction, high: Fraction) -> Fraction | None:
    """Look for a margin that is not rejected. Ties can leave a lone one, at a simple fraction."""
    largest_denominator = math.isqrt(math.ceil(1 / (high - low))) + 1
    simplest = ((low + high) / 2).limit_denominator(largest_denominator)
    for margin in dict.fromkeys((simplest, high)):
        is_inside = low < margin <= high
        if is_inside and test.rough_pvalue(margin) > test.level and test.is_kept(margin):
            return margin
    return None
