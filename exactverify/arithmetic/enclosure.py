"""Two rationals that provably hold a number between them."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from exactverify.arithmetic import decimals
from exactverify.arithmetic.numbers import Number, read_number

_GUARD_DIGITS = 5


@dataclass(frozen=True, repr=False)
class Enclosure:
    """Proved bounds: `lower` <= the true value <= `upper`."""

    lower: Fraction
    upper: Fraction

    def __float__(self) -> float:
        return float((self.lower + self.upper) / 2)

    def __contains__(self, number: Number) -> bool:
        return self.lower <= read_number("the number", number) <= self.upper

    def __format__(self, spec: str) -> str:
        middle = decimals.to_decimal((self.lower + self.upper) / 2, 1100)
        return format(middle, spec) if spec else str(self)

    def __str__(self) -> str:
        return certified_text(self)

    def __repr__(self) -> str:
        bounds = as_json(self)
        return f"{type(self).__name__}(lower={bounds['lower']}, upper={bounds['upper']})"

    def to_mpmath(self) -> tuple[Any, Any]:
        """Return both bounds as `mpmath.mpf`, rounded outward so that they still hold."""
        import mpmath

        bits = max(mpmath.mp.prec, 4 * (agreed_digits(self) + _GUARD_DIGITS))
        return (
            mpmath.fdiv(self.lower.numerator, self.lower.denominator, prec=bits, rounding="f"),
            mpmath.fdiv(self.upper.numerator, self.upper.denominator, prec=bits, rounding="c"),
        )


def agreed_digits(bounds: Enclosure) -> int:
    """Return about how many significant digits the bounds share; 12 for a single point."""
    if bounds.lower == bounds.upper:
        return 12
    ratio = max(abs(bounds.lower), abs(bounds.upper)) / (bounds.upper - bounds.lower)
    return max(1, decimals.to_decimal(ratio, 2, decimals.DOWN).adjusted())


def is_tight(bounds: Enclosure, digits: int) -> bool:
    """Say whether the relative width is under half a unit of the digit after `digits`."""
    smallest = min(abs(bounds.lower), abs(bounds.upper))
    return bool((bounds.upper - bounds.lower) * 20 * 10**digits <= smallest)


def shortened(bounds: Enclosure, digits: int) -> Enclosure:
    """Round outward to decimals a little longer than `digits`. A single point stays."""
    if bounds.lower == bounds.upper:
        return bounds
    return Enclosure(
        decimals.rounded(bounds.lower, digits + _GUARD_DIGITS, decimals.DOWN),
        decimals.rounded(bounds.upper, digits + _GUARD_DIGITS, decimals.UP),
    )


def certified_text(bounds: Enclosure, digits: int | None = None) -> str:
    """Write up to `digits` digits to which both bounds round, so each is proved."""
    most = digits or agreed_digits(bounds)
    for kept in range(most, max(most - 12, 0), -1):
        low = decimals.rounded(bounds.lower, kept)
        if low == decimals.rounded(bounds.upper, kept):
            return decimals.text(bounds.upper, kept)
    ends = as_json(bounds, 1)
    return f"between {ends['lower']} and {ends['upper']}"


def as_json(bounds: Enclosure, digits: int | None = None) -> dict[str, str]:
    """Return the bounds as decimal strings, rounded outward."""
    kept = (digits or agreed_digits(bounds)) + _GUARD_DIGITS
    return {
        "lower": decimals.text(bounds.lower, kept, decimals.DOWN),
        "upper": decimals.text(bounds.upper, kept, decimals.UP),
    }
