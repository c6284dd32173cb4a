"""The lowest margin that a statistic does not reject, where the statistic may not be monotone."""

from collections.abc import Callable
from fractions import Fraction

from flint import arb

from exactverify.arithmetic import balls
from exactverify.arithmetic.bisection import Limit, Margin, between_odds, tolerance
from exactverify.designs.null import Scale

#: From the ends of a range of margins to a ball. It holds a number for each of them, which is
#: positive if that margin is rejected.
Evidence = Callable[[Fraction, Fraction], arb]

_MOST_RANGES = 20_000
_LARGEST_RATIO = 10**60
#: For what cancels in counts up to 10¹², or beside the end of a scale.
_SPARE_BITS = 128


def _middle(start: Fraction, end: Margin, scale: Scale) -> Fraction:
    if isinstance(end, float) or (scale.least == 0 and end > 4 * start):
        return between_odds(start, end)
    return (start + end) / 2


def lowest_kept(evidence: Evidence, scale: Scale, digits: int) -> Limit:
    """Enclose the infimum of the margins that are not rejected.

    Ranges that are proved rejected cover the scale up to the first bound. The second is a margin
    that is proved not to be, or the end of the scale. So no inner crossing can be taken for it:

    >>> from exactverify.designs.null import DIFFERENCE
    >>> def dips(start, end):
    ...     x = balls.to_ball(start).union(balls.to_ball(end))
    ...     return (x + 0.75) * (x + 0.625) * (0.5 - x)
    >>> [round(float(end), 5) for end in lowest_kept(dips, DIFFERENCE, 6)]
    [-0.75, -0.75]
    """
    start, ends = scale.least, [scale.greatest]
    first_doubt: Fraction | None = None
    with balls.precision(balls.bits_for(digits) + _SPARE_BITS):
        for _ in range(_MOST_RANGES):
            if not ends or start > _LARGEST_RATIO:
                break
            end = ends[-1]
            if isinstance(end, float) or end == scale.greatest:
                if end - start <= tolerance(start, scale.least, digits):
                    break
                ends.append(_middle(start, end, scale))
            elif (found := evidence(start, end)) > 0:
                start = Fraction(ends.pop())
            elif found < 0:
                return (start if first_doubt is None else first_doubt), start
            elif end - start > tolerance(end, scale.least, digits):
                ends.append(_middle(start, end, scale))
            else:
                first_doubt = start if first_doubt is None else first_doubt
                if evidence(end, end) < 0:
                    return first_doubt, end
                start = Fraction(ends.pop())
    return (start if first_doubt is None else first_doubt), scale.greatest


def root(variance: arb) -> arb:
    """Return the square root of a number that is known not to be negative."""
    return variance.nonnegative_part().sqrt()
