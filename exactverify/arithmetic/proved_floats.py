"""Floats with a proved bound on their rounding error: the error lemma of docs/guarantee.md.

Only non-negative numbers are added, multiplied and divided, so nothing cancels. A result that
has passed through at most k roundings is then off by a factor of at most (1 − u)^−k, where u is
half the format's epsilon. Each caller counts its roundings, and `enclose` turns that count into
bounds.
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from exactverify.arithmetic.enclosure import Enclosure
from exactverify.arithmetic.floats import Ints

Array = NDArray[Any]

#: The roundings in one entry of `factorials`.
FACTORIAL_ROUNDINGS = 4
_KEPT_BITS = 160
#: The underflows that are allowed for. No run takes so many steps.
_UNDERFLOW_BITS = 64


@lru_cache
def unit_roundoff(dtype: Any) -> Fraction:
    """Return u. Tables hold 64 bits, so a longer format is counted as having no more."""
    return Fraction(1, 2 ** min(np.finfo(dtype).nmant + 1, 64))


def widest_format() -> Any:
    """Return the longest IEEE format of this machine. A pair of doubles is not one."""
    is_longer = np.finfo(np.longdouble).nmant in (63, 112)
    return np.longdouble if is_longer and _keeps_64_bits(np.longdouble) else np.float64


def _keeps_64_bits(dtype: Any) -> bool:
    """Try a format, since an emulator or a library's setting can make it round as doubles do.

    Such a setting can change at any time, so the answer is not kept.
    """
    odd = np.array([2**32 - 1], dtype)
    square = odd * odd
    results = square, square + 2, square - 2, square / odd, np.sqrt(square), (square + 1) / 2
    side, area = 2**32 - 1, (2**32 - 1) ** 2
    expected = area, area + 2, area - 2, side, side, (area + 1) // 2
    if [int(result[0]) for result in results] != list(expected):
        return False
    one = odd / odd
    top, bottom = (one / 3)[0].as_integer_ratio()
    is_third_near = abs(3 * top - bottom) << 64 <= bottom
    top, bottom = np.sqrt(one + one)[0].as_integer_ratio()
    is_root_near = abs(top**2 - 2 * bottom**2) << 62 < bottom**2
    with np.errstate(all="ignore"):
        small = np.ldexp(one, -8000)
        has_wide_range = (small * small)[0] > 0
    return bool(is_third_near and is_root_near and has_wide_range)


def underflow_loss(dtype: Any) -> Any:
    """Return a bound on all that underflows can take from one result."""
    return np.finfo(dtype).tiny * 2.0**_UNDERFLOW_BITS


def to_fraction(value: Any) -> Fraction:
    """Return the exact value of a float of any format."""
    return Fraction(*value.as_integer_ratio())


def enclose(value: Any, roundings: int, dtype: Any = np.float64) -> Enclosure:
    """Bound the true value of a non-negative float result that took so many roundings.

    An underflow loses less than the smallest normal number, and later factors are at most 1.

    >>> Fraction(3, 10) in enclose(0.1 + 0.2, 3)
    True
    """
    found = to_fraction(dtype(value))
    shrink = 1 - roundings * unit_roundoff(dtype)
    lost = Fraction(1, 2 ** (-int(np.finfo(dtype).minexp) - _UNDERFLOW_BITS))
    lower = max((found - lost) * shrink, Fraction(0))
    return Enclosure(lower, (found + lost) / shrink)


def factorials(most: int, dtype: Any) -> tuple[Array, Ints]:
    """Return m and e with k! = m[k] · 2^e[k] and 1/2 <= m[k] <= 1, for k up to `most` at least."""
    return _factorials(most.bit_length(), dtype)


@lru_cache(maxsize=8)
def _factorials(bits: int, dtype: Any) -> tuple[Array, Ints]:
    leading, exponents = [], []
    product, dropped = 1 << _KEPT_BITS, -_KEPT_BITS
    for k in range(1 << bits):
        product *= max(k, 1)
        excess = product.bit_length() - _KEPT_BITS
        product, dropped = product >> excess, dropped + excess
        leading.append(product >> (_KEPT_BITS - 64))
        exponents.append(dropped + _KEPT_BITS)
    mantissas = np.ldexp(np.array(leading, dtype=np.uint64).astype(dtype), -64)
    return mantissas, np.array(exponents, dtype=np.int64)


def depth(count: int) -> int:
    """Return the roundings that the sums below add, for so many terms."""
    return max(count - 1, 0).bit_length()


def total(terms: Array) -> Any:
    """Add terms in pairs, so that each passes through `depth` roundings only."""
    while len(terms) > 1:
        half = len(terms) // 2
        terms = np.concatenate([terms[:half] + terms[half : 2 * half], terms[2 * half :]])
    return terms[0] if len(terms) else 0


def sums_to_end(terms: Array, segments: Ints) -> Array:
    """Return for each term the sum from it to the end of its run of equal `segments`.

    >>> sums_to_end(np.array([1, 2, 4, 8]), np.array([0, 0, 0, 1])).tolist()
    [7, 6, 4, 8]
    """
    sums, step = terms.copy(), 1
    places = np.arange(len(terms) - 1)
    while len(places):
        places = places[places < len(terms) - step]
        places = places[segments[places] == segments[places + step]]
        sums[places] = sums[places] + sums[places + step]
        step *= 2
    return sums


def running_sums(rows: Array) -> Array:
    """Return the running sums along each row, with `depth` roundings."""
    sums, step = rows.copy(), 1
    while step < rows.shape[1]:
        sums[:, step:] = sums[:, step:] + sums[:, :-step]
        step *= 2
    return sums


def widened(values: Array, roundings: int) -> tuple[Array, Array]:
    """Return floats below and above the true values of results that took so many roundings.

    The two products round too, so four more are counted. Underflow is the caller's to add.

    >>> below, above = widened(np.array([0.1 + 0.2]), 3)
    >>> Fraction(below[0]) < Fraction(3, 10) < Fraction(above[0])
    True
    """
    dtype: Any = values.dtype.type
    # While k·u is this small, (1 − u)^−k is under 1 + 1.01·k·u.
    error = dtype(float(unit_roundoff(dtype)) * (roundings + 4) * 1.01)
    assert error < 0.001
    return values * (1 - error), values * (1 + error)


def sum_of_bounds(bounds: Sequence[tuple[Array, Array]]) -> tuple[Array, Array]:
    """Return lower and upper bounds on a sum, from those on its terms."""
    lower, upper = np.sum(bounds, axis=0)
    roundings = max(len(bounds) - 1, 1)
    return widened(lower, roundings)[0], widened(upper, roundings)[1]


def nearest(number: Fraction | int, dtype: Any) -> Any:
    """Return a non-negative rational within the range of doubles, with at most two roundings."""
    head = float(number)
    if dtype is np.float64:
        return dtype(head)
    rest = float(number - Fraction(head))
    return dtype(head) + dtype(rest)
