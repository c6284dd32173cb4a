"""The maximum-likelihood estimate on the null line.

The likelihood there is a product of powers of the forms. It is log-concave in u, or in the
log odds for an odds ratio, so its derivative changes sign at most once.
"""

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from flint import fmpz_poly

from exactverify.arithmetic.floats import Floats
from exactverify.arithmetic.roots import Root
from exactverify.designs.design import Form, Table
from exactverify.designs.null import Null

_U, _REST = (0, 1), (1, 0)


def _without_factor(a: int, b: int) -> Form:
    """Return a form, but u for any multiple of u, and 1 − u for any multiple of that."""
    if a == 0:
        return _U
    return _REST if b == 0 else (a, b)


def _exponents(null: Null, table: Sequence[Any]) -> dict[Form, Any]:
    """Return the power of each form in the likelihood, up to constant factors."""
    powers: dict[Form, Any] = Counter({_U: 0, _REST: 0})
    groups = zip(null.forms, null.design.counts(table), null.sums, null.design.trials, strict=True)
    for forms, counts, whole, trials in groups:
        factors = [*zip(forms, counts, strict=True), (whole, -trials)]
        for (a, b), count in factors:
            if a != b:
                form = _without_factor(a, b)
                powers[form] = powers[form] + count
    return powers


def estimate(null: Null, table: Table) -> Fraction | Root:
    """Return the position on the null line where a table is likeliest.

    It is exact: a rational, or an isolated root of the likelihood's derivative.

    >>> from exactverify.designs.independent import Independent
    >>> estimate(Null(Independent(4, 6)), (3, 1))
    Fraction(2, 5)
    """
    if null.is_equality:
        return Fraction(sum(table), null.design.degree)
    score, product = fmpz_poly([0]), fmpz_poly([1])
    for (a, b), power in _exponents(null, table).items():
        if power:
            line = fmpz_poly([a, b - a])
            score, product = score * line + product * (power * (b - a)), product * line
    # The derivative of the log-likelihood is score / product, and product > 0 inside.
    if score(0) <= 0:
        return Fraction(0)
    if score(1) >= 0:
        return Fraction(1)
    if score.degree() == 1:
        return Fraction(-int(score[0]), int(score[1]))
    return Root(score, Fraction(0), Fraction(1), _guess(score))


def _guess(score: fmpz_poly) -> float:
    scale = 1 << score.height_bits()
    coefficients = [int(c) / scale for c in reversed(score.coeffs())]
    low, high, u = 0.0, 1.0, 0.5
    for _ in range(80):
        value = slope = 0.0
        for coefficient in coefficients:
            value, slope = value * u + coefficient, slope * u + value
        low, high = (u, high) if value > 0 else (low, u)
        step = value / slope if slope else 1.0
        if abs(step) <= 1e-13 * u:
            return u - step
        u = u - step if low < u - step < high else (low + high) / 2
    return u


def float_estimates(null: Null, tables: Sequence[Any]) -> Floats:
    """Return the same positions for arrays of tables, in floats."""
    zeros = np.zeros(np.shape(tables[0]))
    if null.is_equality:
        return np.asarray((zeros + sum(tables)) / null.design.degree)
    powers = _exponents(null, tables)
    successes, failures = zeros + powers.pop(_U), zeros + powers.pop(_REST)
    poles = [(a / (b - a), power) for (a, b), power in powers.items()]
    # A pole within a rounding of an end is moved just outside it.
    poles = [(min(pole, -1 - 1e-15) if pole < 0 else pole, power) for pole, power in poles]
    at_zero = (successes == 0) & (sum(power / pole for pole, power in poles) <= failures)
    at_one = (failures == 0) & (sum(power / (pole + 1) for pole, power in poles) >= -successes)
    low, high, u = zeros, zeros + 1, zeros + 0.5
    with np.errstate(divide="ignore", invalid="ignore"):
        for _ in range(60):
            # Newton's method on u (1 − u) times the derivative, kept inside a bracket.
            rest = sum(power / (pole + u) for pole, power in poles)
            bend = sum(power / (pole + u) ** 2 for pole, power in poles)
            value = successes * (1 - u) - failures * u + u * (1 - u) * rest
            slope = (1 - 2 * u) * rest - u * (1 - u) * bend - successes - failures
            low, high = np.where(value > 0, u, low), np.where(value > 0, high, u)
            moved = u - value / slope
            is_done = np.abs(moved - u) <= 1e-13 * np.minimum(u, 1 - u) + 1e-16 * u
            if (is_done | at_zero | at_one).all():
                break
            is_inside = (low < moved) & (moved < high)
            u = np.where(is_done, u, np.where(is_inside, moved, (low + high) / 2))
    return np.where(at_zero, 0.0, np.where(at_one, 1.0, u))
