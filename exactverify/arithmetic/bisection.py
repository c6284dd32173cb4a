"""Where a condition on a margin starts to hold, with a proof on each side."""

import math
from collections.abc import Callable, Iterator
from fractions import Fraction

from exactverify.arithmetic import decimals

Margin = Fraction | float  # The only float is ∞.
#: Bounds on one limit of an interval.
Limit = tuple[Margin, Margin]

#: A difference is known to its digits, counted from here at the latest.
_SMALLEST_DIFFERENCE = Fraction(1, 1000)
#: Past these a ratio is not told from 0, or from ∞.
_SMALLEST_RATIO, _LARGEST_RATIO = Fraction(1, 10**60), Fraction(10**60)


def between_odds(low: Fraction, high: Margin) -> Fraction:
    """Return a short decimal near the geometric middle of [low, high], within [0, ∞].

    >>> between_odds(Fraction(1), Fraction(100))
    Fraction(8, 1)
    """
    if isinstance(high, float):
        return max(low * 16, low * low, Fraction(1))
    if low == 0:
        return min(high / 16, high * high)
    if high > 4 * low:
        doublings = math.floor(high / low).bit_length()
        return low * (1 << (doublings // 2))
    shared_digits = len(str(math.floor(high / (high - low))))
    return decimals.rounded((low + high) / 2, shared_digits + 2)


def toward(start: Fraction, end: Margin, share: float, least: Fraction) -> Fraction:
    """Return a short decimal about `share` of the way: in logarithms, for a ratio.

    `least` is the lower end of the scale, which is 0 for a ratio.
    """
    if isinstance(end, float):
        return between_odds(start, end)
    if least == 0 and 0 < 2 * start < end:
        ratio = float(min(end / start, Fraction(10**200)))
        aim = start * Fraction(ratio**share)
    else:
        aim = start + (end - start) * Fraction(share)
    room = min(aim - start, end - aim)
    unit = Fraction(10) ** (decimals.to_decimal(room, 1).adjusted() - 1)
    return round(aim / unit) * unit


def tolerance(margin: Fraction, least: Fraction, digits: int) -> Fraction:
    """Return the width to which a limit near a margin is to be known."""
    floor = _SMALLEST_DIFFERENCE if least < 0 else _SMALLEST_RATIO
    return Fraction(max(abs(margin), floor), 4 * 10**digits)


def by_secants(
    function: Callable[[Fraction], Fraction], low: Fraction, high: Fraction, digits: int
) -> Fraction:
    """Propose the zero of a smooth function in a narrow bracket. Nothing is proved.

    >>> root = by_secants(lambda x: x * x - 2, Fraction("1.41"), Fraction("1.42"), 50)
    >>> abs(root * root - 2) < 1e-48
    True
    """
    before, at_before, place = low, function(low), high
    for _ in range(2 * digits.bit_length() + 4):
        value = function(place)
        if value == at_before:
            break
        moved = decimals.rounded(place - value * (place - before) / (value - at_before), digits)
        before, at_before, place = place, value, min(max(moved, low), high)
    return place


def _around(guess: Fraction, least: Fraction, digits: int) -> Iterator[Fraction]:
    """Yield margins close to each side of a guess, and then some farther off."""
    step = tolerance(guess, least, digits) / 3
    for times in (-1, 1, -(10**4), 10**4):
        yield decimals.rounded(guess + step * times, digits + 5)


def crossing(
    holds: Callable[[Fraction], bool],
    least: Fraction,
    most: Margin,
    digits: int,
    guess: Margin | None = None,
) -> tuple[Fraction, Margin]:
    """Close in on the margin from which a condition holds.

    It fails at the first result and holds at the second, unless these are the ends, where it is not
    asked. A `guess` that is right to the digits saves all the work but two calls.

    >>> low, high = crossing(lambda x: x * x > 2, Fraction(0), math.inf, 6)
    >>> low * low <= 2 < high * high
    True
    """
    low, high = least, most
    proposals: Iterator[Fraction] = iter(())
    if guess is not None and math.isfinite(guess):
        proposals = _around(Fraction(guess), least, digits)
    while isinstance(high, float) or high - low > tolerance(high, least, digits):
        if low > _LARGEST_RATIO:
            break
        if (proposed := next(proposals, None)) is not None:
            middle = proposed
        elif least == 0:
            middle = between_odds(low, high)
        else:
            middle = toward(low, high, 0.5, least)
        if low < middle < high:
            low, high = (low, middle) if holds(middle) else (middle, high)
    return low, high
