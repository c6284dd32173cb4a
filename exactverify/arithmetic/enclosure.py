"""Two rationals that provably hold a number between them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from exactverify.arithmetic import decimals
from exactverify.arithmetic.numbers import Number, read_number

_GUARD_DIGITS = 5
_LONGEST = 1100
#: A format specification, such as ">12.6f": its start ">12", its places "6" and its kind "f".
_SPEC = re.compile(r"(?s)(?P<start>.*?)(?:\.(?P<places>[0-9]+))?(?P<kind>[eEfFgGn%]?)")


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
        """Format as a float would, but with no more digits than are proved."""
        if not spec:
            return str(self)
        for bounds in self._ever_tighter(spec):
            if (text := _formatted(bounds, spec)) is not None:
                return text
        parts = _SPEC.fullmatch(spec)
        assert parts is not None
        wanted = int(parts["places"] or agreed_digits(bounds))
        for places in range(wanted, -1, -1):
            shorter = f"{parts['start']}.{places}{parts['kind']}"
            if (text := _formatted(bounds, shorter)) is not None:
                return text
        return certified_text(bounds)

    def _ever_tighter(self, spec: str) -> Iterator["Enclosure"]:
        """Yield these bounds, and then any better ones that can be had."""
        yield self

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


def _formatted(bounds: Enclosure, spec: str) -> str | None:
    """Return the text that both bounds give, if it is the same."""
    ends = (bounds.lower, decimals.DOWN), (bounds.upper, decimals.UP)
    texts = {format(decimals.to_decimal(end, _LONGEST, way), spec) for end, way in ends}
    return texts.pop() if len(texts) == 1 or bounds.lower == bounds.upper else None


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
    """Write up to `digits` digits to which both bounds round, so each is proved.

    >>> certified_text(Enclosure(Fraction("0.12344"), Fraction("0.12346")), 5)
    '0.123'
    """
    most = digits or agreed_digits(bounds)
    if bounds.lower != bounds.upper:
        most = min(most, agreed_digits(bounds) + _GUARD_DIGITS)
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
