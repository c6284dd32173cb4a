"""Confidence intervals: they cover, they agree with their tests, and peers agree."""

import math
from fractions import Fraction

import brute
import pytest
import strategies as cases
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from scipy.stats.contingency import odds_ratio

import exactverify as ev

KINDS = [
    {"two_sided": "central"},
    {"two_sided": "square"},
    {"alternative": "greater"},
    {"alternative": "less", "method": "boschloo"},
    {"method": "santner-snell", "two_sided": "central"},
    {"method": "santner-snell"},
    {"method": "likelihood-ratio", "two_sided": "central"},
    {"scale": "ratio", "two_sided": "central"},
    {"scale": "ratio"},
    {"scale": "odds-ratio", "two_sided": "central"},
    {"scale": "odds-ratio"},
    {"method": "fisher", "scale": "odds-ratio", "two_sided": "square"},
]


def check_against_test(table, trials, options):
    data = {"successes": table, **cases.sizes(trials)}
    interval = ev.confidence_interval(**data, confidence_level="0.9", **options)
    assert bool(interval.warnings) == (options.get("method") == "boschloo")
    is_difference = "scale" not in options
    margins = (
        [Fraction(k, 12) for k in range(-11, 12)]
        if is_difference
        else [Fraction(3, 2) ** k for k in range(-12, 13)]
    )
    low, high = interval.low, interval.high
    for margin in [*margins, low.lower, high.upper]:
        in_range = -1 < margin < 1 if is_difference else 0 < margin < math.inf
        if in_range and (margin <= low.lower or margin >= high.upper):
            assert ev.pvalue(**data, margin=margin, digits=20, **options).lower <= Fraction(1, 10)
    for limit, inward in ((low, 1), (high, -1)):
        if limit.lower != limit.upper:
            # The inner bound was rounded a little past a margin that is not rejected.
            inner = limit.upper if inward > 0 else limit.lower
            assert ev.pvalue(**data, margin=inner, digits=20, **options).upper > Fraction(1, 10)


@pytest.mark.parametrize("options", KINDS, ids=lambda o: " ".join(o.values()))
@settings(max_examples=4)
@given(cases.groups(7))
def test_an_interval_agrees_with_its_test(options, case):
    check_against_test(*case, options)


def test_a_tail_that_is_not_monotone_still_gives_all_digits():
    options = {"scale": "odds-ratio", "two_sided": "central", "confidence_level": "0.99"}
    interval = ev.confidence_interval([5, 3], [6, 3], **options)
    assert (str(interval), interval.warnings) == ("[0, 176.032]", [])


@settings(max_examples=8)
@given(cases.pairs(8), st.sampled_from(["central", "square"]))
def test_a_paired_interval_agrees_with_its_test(case, two_sided):
    check_against_test(*case, {"two_sided": two_sided})


@pytest.mark.sweep
@pytest.mark.parametrize(
    ("trials", "options"),
    [
        ((3, 2), {}),
        ((2, 3), {"scale": "ratio", "two_sided": "central"}),
        (3, {}),
        ((2, 2), {"scale": "odds-ratio"}),
    ],
)
def test_intervals_cover(trials, options):
    intervals = {
        x: ev.confidence_interval(
            x, **cases.sizes(trials), confidence_level="0.8", digits=3, **options
        )
        for x in brute.tables(trials)
    }
    contrast = {
        "difference": lambda a, b: a - b,
        "ratio": lambda a, b: a / b,
        "odds-ratio": lambda a, b: a * (1 - b) / (b * (1 - a)),
    }[options.get("scale", "difference")]

    @settings(max_examples=200)
    @given(*[st.integers(1, 99).map(lambda k: Fraction(k, 200 if trials == 3 else 100))] * 2)
    def covers(p1, p2):
        covering = [
            x for x, ci in intervals.items() if ci.low.lower <= contrast(p1, p2) <= ci.high.upper
        ]
        assert brute.probability(covering, trials, (p1, p2)) >= Fraction(4, 5)

    covers()


@given(cases.groups(40), cases.ALTERNATIVES)
def test_clopper_pearson_agrees_with_scipy(case, alternative):
    x, n = case[0][0], case[1][0]
    interval = ev.confidence_interval([x], [n], alternative=alternative)
    expected = stats.binomtest(x, n, alternative=alternative).proportion_ci()
    assert (float(interval.low), float(interval.high)) == pytest.approx(tuple(expected), rel=1e-6)


@settings(max_examples=25)
@given(cases.groups(25), cases.ALTERNATIVES)
def test_the_conditional_odds_ratio_interval_agrees_with_scipy(case, alternative):
    interval = ev.confidence_interval(*case, method="fisher", alternative=alternative)
    table = [[x, n - x] for x, n in zip(*case, strict=True)]
    expected = odds_ratio(table).confidence_interval(alternative=alternative)
    assert (float(interval.low), float(interval.high)) == pytest.approx(tuple(expected), rel=1e-6)


def test_zero_counts_give_the_ends_of_the_scale():
    assert ev.confidence_interval([0, 4], [5, 4]).low.upper == -1
    assert ev.confidence_interval([5, 0], [5, 4]).high.lower == 1
    ratio = ev.confidence_interval([0, 0], [5, 4], scale="ratio")
    assert (ratio.low.upper, ratio.high.lower, str(ratio)) == (0, math.inf, "[0, ∞]")
    assert ratio.to_json()["high"] == {"lower": "inf", "upper": "inf"}
