"""The door to Arb: working precision, and conversions to and from rationals.

FLINT's precision is one global. Every ball is computed inside `precision`, which holds a
lock, so threads take turns. A comparison of balls is true only if it is proved.
"""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from numbers import Rational
from typing import Any, NamedTuple

from flint import arb, ctx, fmpq

from exactverify.arithmetic.enclosure import Enclosure

_lock = threading.RLock()
_MOST_ACCURACY = 20_000
_NEGLIGIBLE, _SMALL = arb((1, -3_322_000)), Fraction(1, 10**1000)


def _renew_lock() -> None:
    # The thread that held the lock does not exist in a forked child.
    global _lock
    _lock = threading.RLock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_renew_lock)


@contextmanager
def precision(bits: int) -> Iterator[None]:
    """Compute with `bits` bits inside the block."""
    with _lock:
        before = ctx.prec
        ctx.prec = bits
        try:
            yield
        finally:
            ctx.prec = before


def working_bits() -> int:
    """Return the precision in force."""
    return int(ctx.prec)


def bits_for(digits: int) -> int:
    """Return a precision that leaves room for rounding errors at `digits` digits."""
    return digits * 10 // 3 + 24


def to_fmpq(number: Fraction) -> fmpq:
    return fmpq(number.numerator, number.denominator)


@Rational.register
class _LowestTerms(NamedTuple):
    """`Fraction` copies a rational's terms. It reduces two integers, in quadratic time."""

    numerator: int
    denominator: int


def from_fmpq(number: fmpq) -> Fraction:
    terms: Any = _LowestTerms(int(number.p), int(number.q))
    return Fraction(terms)


def to_ball(number: Fraction) -> arb:
    """Return a ball that contains `number`."""
    return arb(number.numerator) / number.denominator


def midpoint(ball: arb) -> Fraction:
    """Return the exact centre of a finite ball."""
    mantissa, exponent = map(int, ball.mid().man_exp())
    return Fraction(mantissa << max(exponent, 0), 1 << max(-exponent, 0))


def is_negligible(ball: arb) -> bool:
    """Say whether a ball is so near zero that its bounds would have over a million digits."""
    return bool(abs(ball) < _NEGLIGIBLE and not ball.is_zero())


def to_enclosure(ball: arb) -> Enclosure:
    """Return rationals that hold all of a finite ball.

    They are its ends, or wider ones if those would be too long to work with.

    >>> with precision(64):
    ...     Fraction(1, 3) in to_enclosure(to_ball(Fraction(1, 3)))
    True
    """
    if is_negligible(ball):
        lower = Fraction(0) if ball >= 0 else -_SMALL
        upper = Fraction(0) if ball <= 0 else _SMALL
        return Enclosure(lower, upper)
    centre = midpoint(ball)
    if not ball.is_exact() and ball.rel_accuracy_bits() > _MOST_ACCURACY:  # As 1 − e^(−10⁸) has.
        radius = abs(centre) / 2 ** (_MOST_ACCURACY - 2)
    else:
        radius = midpoint(ball.rad())
    return Enclosure(centre - radius, centre + radius)
