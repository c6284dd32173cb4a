"""Jeffreys's limits, far out in the tails and to many digits."""

from fractions import Fraction

import pytest
from scipy.stats import beta

import exactverify as ev


@pytest.mark.usefixtures("ends_in_time")
@pytest.mark.parametrize(
    ("x", "n", "outside", "digits"),
    [
        (58, 122_662, "0.05", 15),
        (59, 103, "1e-14", 7),
        (122_604, 122_662, "1e-30", 13),
        (3, 10**9, "1e-60", 9),
        (41, 42, "1e-100", 6),
        (4 * 10**11 - 1, 4 * 10**11, "1e-14", 15),
    ],
)
def test_the_limits_are_the_posteriors_quantiles(x, n, outside, digits):
    level, law = 1 - Fraction(outside), beta(x + 0.5, n - x + 0.5)
    found = ev.confidence_interval(x, n, method="jeffreys", confidence_level=level, digits=digits)
    expected = law.ppf(float(outside) / 2), law.isf(float(outside) / 2)
    close = pytest.approx(expected, rel=10.0 ** -min(digits, 11), abs=0)
    assert (float(found.low), float(found.high)) == close
