"""The limits that solve an equation, held against statistics that share no code with them."""

from fractions import Fraction

import brute_limits
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from strategies import groups

import exactverify as ev
from exactverify.arithmetic import balls
from exactverify.designs.null import DIFFERENCE
from exactverify.intervals.outermost import lowest_kept

SCALES = st.sampled_from(["difference", "ratio", "odds-ratio"])
Z = pytest.approx(stats.norm.isf(0.025), rel=2e-4)


def cells(case):
    (x1, x2), (n1, n2) = case
    return x1, n1 - x1, x2, n2 - x2


def inner_limits(interval, scale):
    """Return the limits that are inside the scale, each with the sign of Z there."""
    assert not any("fewer digits" in warning for warning in interval.warnings)
    ends = (-1, 1) if scale == "difference" else (0, float("inf"))
    found = zip(map(float, (interval.low, interval.high)), ends, (1, -1), strict=True)
    return [(limit, sign) for limit, end, sign in found if limit != end]


@pytest.mark.sweep
@given(groups(40), SCALES)
def test_scas(case, scale):
    found = ev.confidence_interval(*case, method="scas", scale=scale)
    for limit, sign in inner_limits(found, scale):
        assert sign * brute_limits.scas(*cells(case), scale, limit) == Z


@pytest.mark.sweep
@given(groups(40), SCALES)
def test_the_profile_likelihood(case, scale):
    options = {"method": "likelihood-ratio", "approach": "asymptotic", "scale": scale}
    for limit, _ in inner_limits(ev.confidence_interval(*case, **options), scale):
        assert brute_limits.profile(*cells(case), scale, limit) == Z


@pytest.mark.sweep
@given(st.lists(groups(12), min_size=2, max_size=3), SCALES)
def test_the_stratified_score_interval_inverts_its_test(strata, scale):
    data = tuple(zip(*strata, strict=True))
    options = {"method": "miettinen-nurminen", "scale": scale}
    for limit, sign in inner_limits(ev.confidence_interval(*data, **options), scale):
        assert sign * brute_limits.stratified(list(map(cells, strata)), scale, limit) == Z
        assert sign * ev.pvalue(*data, margin=limit, **options).statistic == Z


@given(st.tuples(*[st.integers(0, 12)] * 3))
def test_tang(counts):
    a, b, c = counts
    found = ev.confidence_interval([b, c], pairs=40, both=a, scale="ratio")
    limits = inner_limits(found, "ratio")
    assert len(limits) == (a + b > 0) + (a + c > 0)
    for limit, _ in limits:
        assert brute_limits.tang(a, b, c, limit) == Z


def test_scas_has_no_lower_limit_for_one_success_at_a_high_level():
    options = {"method": "scas", "confidence_level": "0.999"}
    assert ev.confidence_interval([1], [30], **options).low.upper == 0
    assert ev.confidence_interval([1, 5], [30, 30], scale="ratio", **options).low.upper == 0


def test_a_touch_that_cannot_be_told_from_a_crossing_stays_inside_the_bounds():
    def touches(start, end):
        x = balls.to_ball(start).union(balls.to_ball(end))
        return (3 * x + 1) * (3 * x + 1) * (0.5 - x)

    low, high = lowest_kept(touches, DIFFERENCE, 6)
    assert low <= Fraction(-1, 3) < low + Fraction(1, 10**5) and high >= Fraction(1, 2)
