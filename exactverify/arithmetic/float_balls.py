"""Arrays of doubles, each with a proved radius: for formulas that subtract.

IEEE's + − × ÷ √ are off by at most 2⁻⁵³ of their result, or by less than `_TINY` if it underflows.
Each operation adds that to the radius, and then enlarges the radius to cover its own roundings.
What is not finite compares as false both ways, so it decides nothing.
"""

from fractions import Fraction
from typing import Any

import numpy as np

from exactverify.arithmetic.floats import Bools

_UNIT = 2.0**-53
_ROOM = 1 + 2.0**-48
_TINY = 2.0**-500


class FloatBalls:
    """The numbers within `radius` of `middle`. A plain operand must be exact, as a count is.

    >>> third = FloatBalls.around(Fraction(1, 3), Fraction(1, 3))
    >>> bool((third * 3 - 1).is_positive), bool((third * 3 - 0.75).is_positive)
    (False, True)
    """

    __slots__ = ("middle", "radius")
    __array_ufunc__ = None  # An array on the left must leave the operation to us.

    def __init__(self, middle: Any, radius: Any = 0.0) -> None:
        self.middle, self.radius = middle, radius

    @staticmethod
    def around(lower: Fraction, upper: Fraction) -> "FloatBalls":
        """Return one ball that holds all of [lower, upper]."""
        low, high = np.float64(lower), np.float64(upper)
        conversion_error = 2 * _UNIT * abs(high)
        return _rounded(low, (high - low) + conversion_error)

    @property
    def is_positive(self) -> Bools:
        return np.asarray(self.middle > self.radius)

    def __neg__(self) -> "FloatBalls":
        return FloatBalls(-self.middle, self.radius)

    def __add__(self, other: Any) -> "FloatBalls":
        if not isinstance(other, FloatBalls):
            return _rounded(self.middle + other, self.radius)
        return _rounded(self.middle + other.middle, self.radius + other.radius)

    __radd__ = __add__

    def __sub__(self, other: Any) -> "FloatBalls":
        return self.__add__(-other)

    def __rsub__(self, other: Any) -> "FloatBalls":
        return (-self).__add__(other)

    def __mul__(self, other: Any) -> "FloatBalls":
        if not isinstance(other, FloatBalls):
            return _rounded(self.middle * other, self.radius * abs(other))
        largest_other = abs(other.middle) + other.radius
        radius = abs(self.middle) * other.radius + self.radius * largest_other
        return _rounded(self.middle * other.middle, radius)

    __rmul__ = __mul__

    def __truediv__(self, other: Any) -> "FloatBalls":
        if not isinstance(other, FloatBalls):
            return _rounded(self.middle / other, self.radius / abs(other))
        quotient = self.middle / other.middle
        least_divisor = np.maximum(abs(other.middle) - other.radius, 0)
        from_divisor = (abs(quotient) + _TINY) * other.radius
        return _rounded(quotient, (self.radius + from_divisor) / least_divisor)

    def __rtruediv__(self, other: Any) -> "FloatBalls":
        return FloatBalls(other) / self

    def sqrt(self) -> "FloatBalls":
        """Return the root of numbers that are known not to be negative."""
        root = np.sqrt(self.middle)
        return _rounded(root, np.minimum(self.radius / root, np.sqrt(self.radius)))


def _rounded(middle: Any, radius: Any) -> FloatBalls:
    """Return the ball for a middle that has just been rounded once."""
    return FloatBalls(middle, (radius + abs(middle) * _UNIT) * _ROOM + _TINY)


def sqrt(value: Any) -> Any:
    """Return the root of balls or of plain floats, so that a formula can be written once."""
    return value.sqrt() if isinstance(value, FloatBalls) else np.sqrt(value)


def either(guide: Any, first: Any, second: Any) -> Any:
    """Of two forms of one number, take the first where `guide` seems positive. Both are right."""
    if not isinstance(guide, FloatBalls):
        return np.where(guide > 0, first, second)
    middle = np.where(guide.middle > 0, first.middle, second.middle)
    return FloatBalls(middle, np.where(guide.middle > 0, first.radius, second.radius))
