"""A set's probability in proved floats, against integers."""

from fractions import Fraction

import brute
import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

import exactverify as ev
from exactverify import checker
from exactverify.designs.null import SCALES, Null
from exactverify.orderings.score import Score
from exactverify.power_functions.curves import null_power


@settings(max_examples=18)
@given(
    st.tuples(st.integers(25, 70), st.integers(25, 70)),
    st.tuples(st.floats(0, 1), st.floats(0, 1)),
    st.sampled_from(
        [("difference", "-0.05"), ("difference", "-0.999"), ("ratio", "1e-6"), ("ratio", "0.7")]
        + [("odds-ratio", margin) for margin in ("1e-5", "3", "1e7")]
    ),
)
def test_a_pvalue_in_floats_is_proved_again_in_integers(trials, shares, null):
    table = [round(n * share) for n, share in zip(trials, shares, strict=True)]
    result = ev.pvalue(
        table, trials, scale=null[0], margin=null[1], alternative="greater", digits=8
    )
    assert checker.prove(result.certificate()).scope == "rebuilt"


def test_a_pvalue_below_the_smallest_double_keeps_its_digits():
    result = ev.pvalue([600, 0], [600, 600], margin="-0.5", alternative="greater")
    assert brute.chance((600, 0), (600, 600), [Fraction(1, 4), Fraction(3, 4)]) in result
    assert result.upper - result.lower < result.lower / 10**11


@settings(max_examples=15)
@given(
    st.integers(101, 130),
    st.sampled_from([Fraction(-1, 20), Fraction(999, 1000), Fraction(1, 10**6)]),
    st.sampled_from([0.0, 2.0**-30, 0.25, 3.0, np.inf]),
    st.sampled_from(["greater", "less", "two-sided"]),
    st.integers(0, 40),
)
def test_pairs_with_a_margin_are_summed_within_their_bounds(n, margin, odds, alternative, x):
    null = Null(ev.Paired(n), SCALES["difference"], margin)
    tail = Score(null, alternative).tail((x, 12))
    u = Fraction(1) if odds == np.inf else Fraction(odds) / (1 + Fraction(odds))
    curve = null_power(tail, null)
    low, high = (Fraction(end[0]) for end in curve.float_bounds(np.array([odds]), 25))
    assert low <= curve.value(u) <= high < low + Fraction(1, 10**6)
