"""Writing rationals as decimals, rounded in a stated direction."""

import decimal
from decimal import Decimal
from fractions import Fraction

from flint import fmpz

DOWN, UP, NEAREST = decimal.ROUND_FLOOR, decimal.ROUND_CEILING, decimal.ROUND_HALF_EVEN
_LONG_BITS = 6_000


def to_decimal(number: Fraction, digits: int, rounding: str = NEAREST) -> Decimal:
    """Round to `digits` significant digits."""
    context = decimal.Context(digits, rounding, Emin=decimal.MIN_EMIN, Emax=decimal.MAX_EMAX)
    top, bottom = number.numerator, number.denominator
    if bottom.bit_length() > _LONG_BITS:  # Decimal takes quadratic time to read a long integer.
        leading_zeros = (bottom.bit_length() - top.bit_length()) * 30_103 // 100_000
        shift = max(leading_zeros + digits + 4, 0)
        whole, rest = divmod(fmpz(top) * fmpz(10) ** shift, fmpz(bottom))
        # A last digit that is not zero stands for all that was cut off.
        return context.scaleb(Decimal(10 * int(whole) + (1 if rest else 0)), -shift - 1)
    return context.divide(Decimal(top), Decimal(bottom))


def rounded(number: Fraction, digits: int, rounding: str = NEAREST) -> Fraction:
    """Round to `digits` significant digits, and return a rational."""
    return Fraction(to_decimal(number, digits, rounding))


def text(number: Fraction, digits: int, rounding: str = NEAREST) -> str:
    """Write a rational to at most `digits` significant digits.

    >>> text(Fraction(2, 3), 3, DOWN), text(Fraction(2, 3), 3, UP)
    ('0.666', '0.667')
    """
    value = to_decimal(number, digits, rounding)
    if value == 0:
        return "0"
    return format(value, "f" if -6 <= value.adjusted() < max(digits, 15) else "e")


def exact_text(number: Fraction) -> str:
    """Write a rational without loss: as a decimal if it has a short one."""
    for digits in (40, 1100):
        if rounded(number, digits) == number:
            return text(number, digits)
    # FLINT prints integers of any length, which str() refuses.
    return f"{fmpz(number.numerator)}/{fmpz(number.denominator)}"
