"""Reading users' numbers exactly."""

import numbers
import re
from collections.abc import Iterable, Mapping, Set
from decimal import Decimal
from fractions import Fraction

from exactverify import limits
from exactverify.errors import InputError, shown

Number = int | float | str | Fraction | Decimal

_SHORT_COUNT = re.compile("[0-9]{1,9}")
#: A number such as -1.5e-3. The group is its exponent.
_DECIMAL = re.compile(r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE]([+-]?\d+))?", re.ASCII)


def read_number(name: str, value: object) -> Fraction:
    """Return the rational that `value` means. A float means its shortest decimal form.

    >>> read_number("alpha", 0.05) == read_number("alpha", "5%") == Fraction(1, 20)
    True
    """
    if isinstance(value, numbers.Rational) and not isinstance(value, bool):
        return Fraction(int(value.numerator), int(value.denominator))
    if isinstance(value, str | Decimal | numbers.Real) and not isinstance(value, bool):
        text = str(value).strip().replace("−", "-")
        scale = Fraction(1, 100) if text.endswith("%") else Fraction(1)
        top, slash, bottom = text.removesuffix("%").partition("/")
        numerator, denominator = _decimal(top), _decimal(bottom if slash else "1")
        if numerator is not None and denominator:
            return scale * numerator / denominator
    raise InputError(f"{name} must be a number such as 0.05, 1/20 or 5%; got {shown(value)}")


def _decimal(text: str) -> Fraction | None:
    match = _DECIMAL.fullmatch(text.strip())
    if match is None:
        return None
    limits.NUMBER_DIGITS.check(len(text))
    limits.NUMBER_DIGITS.check(abs(int(match[1] or 0)))
    return Fraction(match[0])


def read_count(name: str, value: object, least: int = 0) -> int:
    """Return a whole number that is at least `least`."""
    if type(value) is int and value >= least:
        return value
    if type(value) is str and _SHORT_COUNT.fullmatch(value) and int(value) >= least:
        return int(value)
    problem = InputError(f"{name} must be a whole number, {least} or more; got {shown(value)}")
    if isinstance(value, str) and ("%" in value or "/" in value):
        raise problem
    try:
        number = read_number(name, value)
    except InputError:
        raise problem from None
    if number.denominator != 1 or number < least:
        raise problem
    return int(number)


def read_sequence(name: str, values: object, example: str) -> tuple[object, ...]:
    """Return the items of a list, tuple or array."""
    if isinstance(values, Iterable) and not isinstance(values, str | bytes | Mapping | Set):
        try:
            return tuple(values)
        except TypeError:  # An array without dimensions only pretends to be iterable.
            pass
    raise InputError(f"{name} must be a sequence such as {example}; got {shown(values)}")


def read_probability(name: str, value: object) -> Fraction:
    """Return a number in [0, 1]."""
    number = read_number(name, value)
    if not 0 <= number <= 1:
        raise InputError(f"{name} must be between 0 and 1; got {shown(value)}")
    return number


def read_level(name: str, value: object) -> Fraction:
    """Return a number in (0, 1)."""
    number = read_number(name, value)
    if not 0 < number < 1:
        raise InputError(f"{name} must be strictly between 0 and 1; got {shown(value)}")
    return number


def read_pair(name: str, value: object) -> tuple[Fraction, Fraction]:
    """Return two numbers in order, from a sequence or from text such as "0.05:0.95"."""
    parts = value.split(":") if isinstance(value, str) else read_sequence(name, value, "(0.1, 0.9)")
    if len(parts) == 2:
        low, high = (read_number(name, part) for part in parts)
        if low <= high:
            return low, high
    raise InputError(f"{name} must be two numbers, the lower first; got {shown(value)}")


def read_digits(value: object) -> int:
    """Return a number of significant digits."""
    digits = read_count("digits", value, least=1)
    limits.DIGITS.check(digits)
    return digits
