"""When a float agrees with proved bounds."""

import math
import sys
from fractions import Fraction

from exactverify.arithmetic.enclosure import Enclosure
from exactverify.arithmetic.numbers import Number, read_number
from exactverify.errors import InputError, shown

_SMALLEST_NORMAL = Fraction(sys.float_info.min)


def read_tolerance(name: str, value: Number) -> Fraction:
    tolerance = read_number(name, value)
    if not 0 <= tolerance < 1:
        raise InputError(f"{name} must be at least 0 and below 1; got {shown(value)}")
    return tolerance


def relative_error(got: float, bounds: Enclosure) -> float:
    """Return how far a float is outside the bounds, over the true value: negative if too small."""
    if got < 0:
        return -math.inf
    if not math.isfinite(got):
        return math.inf
    nearest_inside = min(max(Fraction(got), bounds.lower), bounds.upper)
    error = (Fraction(got) - nearest_inside) / max(bounds.upper, _SMALLEST_NORMAL)
    return float(min(error, Fraction(10**300)))


def agrees(got: float, bounds: Enclosure, rtol: Fraction) -> bool:
    """Compare exactly. Below the smallest normal double, any tiny float is as good as can be.

    >>> third = Enclosure(Fraction(1, 3), Fraction(1, 3))
    >>> agrees(0.333, third, Fraction(1, 100)), agrees(0.333, third, Fraction(1, 10**6))
    (True, False)
    """
    if not math.isfinite(got):
        return False
    if bounds.upper < _SMALLEST_NORMAL:
        return 0 <= got <= sys.float_info.min
    return bounds.lower * (1 - rtol) <= Fraction(got) <= bounds.upper * (1 + rtol)
