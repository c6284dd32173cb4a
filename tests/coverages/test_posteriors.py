"""The chance that a contrast is above a margin, against quadrature by mpmath."""

import math
from fractions import Fraction

import mpmath
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import exactverify as ev
from exactverify.coverages import posteriors
from exactverify.designs.null import SCALES

ON_LINE = {
    "difference": lambda p, margin: p - margin,
    "ratio": lambda p, margin: p / margin,
    "odds-ratio": lambda p, margin: p / (p + margin * (1 - p)),
}
GROUPS = st.tuples(st.integers(0, 12), st.integers(0, 12))


def by_quadrature(counts, scale, margin):
    (a, b), (c, d) = counts

    def integrand(p):
        other = min(max(ON_LINE[scale](p, margin), 0), 1)
        below = mpmath.betainc(c + 1, d + 1, 0, other, regularized=True)
        return p**a * (1 - p) ** b * (a + b + 1) * math.comb(a + b, a) * below

    with mpmath.workdps(25):
        margin = mpmath.mpf(margin.numerator) / margin.denominator
        kinks = [p for p in (margin, 1 + margin) if 0 < p < 1]
        return Fraction(str(mpmath.quad(integrand, sorted([0, 0.25, 0.5, 0.75, 1, *kinks]))))


def assert_holds(counts, scale, margin):
    found = posteriors.above(counts, SCALES[scale], margin)
    slack = Fraction(1, 10**20)
    assert found.lower - slack < by_quadrature(counts, scale, margin) < found.upper + slack
    assert found.upper - found.lower < 1e-12


@settings(max_examples=15)
@given(GROUPS, GROUPS, st.sampled_from(list(ON_LINE)), st.integers(-9, 9))
def test_small_groups(first, second, scale, step):
    margin = Fraction(step, 10) if scale == "difference" else Fraction(3, 2) ** step
    assert_holds((first, second), scale, margin)


@pytest.mark.parametrize("counts", [((3, 7), (150, 250)), ((0, 400), (0, 2))])
@pytest.mark.parametrize(
    ("scale", "margin"), [("difference", "-0.1"), ("ratio", "0.7"), ("odds-ratio", "1.2")]
)
def test_very_unequal_groups(counts, scale, margin):
    assert_holds(counts, scale, Fraction(margin))


@pytest.mark.parametrize("accuracy", [2, 5])
def test_a_coarse_rule_is_wrong_by_no_more_than_its_bound(accuracy, monkeypatch):
    monkeypatch.setattr(posteriors, "_ACCURACY", accuracy)
    monkeypatch.setattr(posteriors, "_trapezoids", posteriors._trapezoids.__wrapped__)
    counts = (5, 9), (2, 6)
    found = posteriors.above(counts, SCALES["odds-ratio"], Fraction(2))
    assert by_quadrature(counts, "odds-ratio", Fraction(2)) in found
    assert found.upper - found.lower > 1e-3


def test_a_tiny_level_has_a_mean_coverage_near_zero():
    found = ev.coverage([10, 1], method="score", scale="odds-ratio", confidence_level="1e-300")
    assert 0 <= found.mean.lower <= found.mean.upper < Fraction(1, 10)
