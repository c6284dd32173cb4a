"""Figures as journals print them, and the values that each stands for."""

import math
import re
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

from exactverify import limits
from exactverify.arithmetic.numbers import read_number
from exactverify.documents.sheets import narrow
from exactverify.errors import InputError, shown

ROUNDINGS = ("nearest", "truncate", "up")
RELATIONS = ("equal", "upper-bound", "lower-bound")

_PLAIN = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺−–‐‑", "0123456789-+----")
_SIGNS = {"≤": "<=", "≦": "<=", "⩽": "<=", "≥": ">=", "≧": ">=", "⩾": ">=", "=": "", None: ""}
_MARKS = re.compile(r"(?:[\s*∗†‡§¶ᵃᵇᶜᵈ]|\[[a-z]\])+$")
_FIGURE = re.compile(
    r"(?:p)?(?P<sign><=|>=|[<>=≤≥≦≧⩽⩾])?(?P<minus>[-+])?"
    r"(?:(?P<whole>[0-9]*)(?:[.,·](?P<places>[0-9]*))?"
    r"(?:(?:e|[x×*·⋅]10(?:\^|\*\*)?)[({]?(?P<power>[-+]?[0-9]+)[)}]?)?"
    r"|10\^?[({]?(?P<bare>-[0-9]+)[)}]?|(?P<ratio>[0-9]+/[0-9]+)|(?P<infinite>inf(?:inity)?|∞))"
    r"(?P<percent>%)?"
)


@dataclass(frozen=True)
class Range:
    """The values between two ends, each of which may be missing or excluded."""

    low: Fraction | None
    high: Fraction | None
    has_low: bool = True
    has_high: bool = True

    def holds(self, value: float) -> bool:
        """Say, in floats, whether a value is inside."""
        above = self.low is None or value >= self.low - abs(self.low) / 10**11
        return above and (self.high is None or value <= self.high + abs(self.high) / 10**11)


@dataclass(frozen=True)
class Figure:
    """A printed number: `unit` is its last place, or 0 for a fraction. `sign` is <, <=, > or >=."""

    value: Fraction | float
    unit: Fraction
    sign: str = ""

    @property
    def digits(self) -> int:
        """About how many significant digits were printed."""
        if not self.unit or isinstance(self.value, float):
            return 1
        return int(abs(self.value) / self.unit).bit_length() * 31 // 100 + 1

    @property
    def is_double(self) -> bool:
        """Whether it has the 13 to 17 digits of a double printed whole, of which some are noise."""
        return bool(self.unit) and 10**12 <= abs(Fraction(self.value)) / self.unit < 10**17

    def stands_for(self, rounding: str, relation: str, tolerance: Fraction | None) -> Range:
        """Return the true values that would print as this figure."""
        value, unit = self.value, self.unit
        assert isinstance(value, Fraction)
        if self.sign:
            is_closed = self.sign.endswith("=")
            low, high = (None, value) if self.sign[0] == "<" else (value, None)
            return Range(low, high, is_closed, is_closed)
        if rounding == "nearest" or not unit:
            # A value halfway between two figures may print as either.
            found = Range(value - unit / 2, value + unit / 2)
        elif rounding == "up" or value < 0:
            found = Range(value - unit, value, has_low=False)
        else:
            found = Range(value, value + unit, has_high=False)
        assert found.low is not None and found.high is not None
        if relation == "upper-bound":
            low = None if tolerance is None else found.low - tolerance
            return Range(low, found.high, has_high=found.has_high)
        if relation == "lower-bound":
            high = None if tolerance is None else found.high + tolerance
            return Range(found.low, high, has_low=found.has_low)
        if tolerance:
            return Range(min(found.low, value - tolerance), max(found.high, value + tolerance))
        return found


@lru_cache(maxsize=1 << 14)  # Printed figures repeat, and each is read several times.
def read_figure(text: str) -> Figure:
    """Read `.05`, `4.6%`, `<0.001`, `1.2×10⁻⁵`, `0,03**` and the like. No float is involved."""
    limits.NUMBER_DIGITS.check(len(text))
    plain = "".join(_MARKS.sub("", narrow(text)).translate(_PLAIN).lower().split())
    match = _FIGURE.fullmatch(plain)
    forms = ("whole", "places", "bare", "ratio", "infinite")
    if not match or not any(match[form] for form in forms):
        raise InputError(f"{shown(text)} is not a figure such as 0.05, 4.6%, <0.001 or 1.2e-5")
    sign = _SIGNS.get(match["sign"], match["sign"])
    direction = -1 if match["minus"] == "-" else 1
    scale = Fraction(1, 100) if match["percent"] else Fraction(1)
    if match["infinite"]:
        return Figure(direction * math.inf, Fraction(0), sign)
    if match["ratio"]:
        ratio = read_number("a figure", match["ratio"])
        return Figure(direction * scale * ratio, Fraction(0), sign)
    places = match["places"] or ""
    power = int(match["power"] or match["bare"] or 0)
    limits.NUMBER_DIGITS.check(abs(power))
    unit = scale * Fraction(10) ** (power - len(places))
    steps = 1 if match["bare"] else int(match["whole"] + places)
    return Figure(direction * steps * unit, unit, sign)


def is_figure(text: str) -> bool:
    try:
        read_figure(text)
    except InputError:
        return False
    return True


ROUNDED_TWICE = "double rounding: the value was rounded twice"
#: The slips that are more usual than any fault of computing, and those that are less so.
ROUNDING_SLIPS = frozenset((ROUNDED_TWICE, "truncation", "rounding to nearest", "a wrong sign"))
RARE_SLIPS = frozenset(("rounding up", "one wrong digit", "two digits exchanged"))


def slips(figure: Figure, true: Fraction) -> list[str]:
    """Name the slips of printing that turn the true value into a figure."""
    if figure.sign or not figure.unit or isinstance(figure.value, float):
        return []
    printed, units = int(abs(figure.value) / figure.unit), abs(true) / figure.unit
    half = Fraction(1, 2)
    right = math.floor(units + half)
    if figure.value * true < 0:
        return ["a wrong sign"] if printed == right else []
    if printed == right:
        return ["rounding to nearest"]
    found = []
    if printed == math.floor(units):
        found.append("truncation")
    if printed == math.floor(Fraction(math.floor(10 * units + half), 10) + half):
        found.append(ROUNDED_TWICE)
    elif printed == math.ceil(units):
        found.append("rounding up")
    if max(printed, right) < 10**100:
        width = len(str(max(printed, right)))
        given, wanted = str(printed).zfill(width), str(right).zfill(width)
        wrong = [i for i in range(width) if given[i] != wanted[i]]
        # One digit of a one-digit figure is no clue at all.
        if len(wrong) == 1 and width > 1:
            found.append("one wrong digit")
        if len(wrong) == 2 and wrong[1] == wrong[0] + 1 and sorted(given) == sorted(wanted):
            found.append("two digits exchanged")
    return found
