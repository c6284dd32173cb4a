"""The chances of monotone sets in proved floats, against rationals."""

from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import exactverify as ev
from exactverify.designs.tails import Tails
from exactverify.power_functions.curves import exact_probability
from exactverify.power_functions.staircases import OfGroups, OfPairs

WEIGHTS = st.sampled_from([0.0, 2.0**-70, 2.0**-9, 0.25, 1.0, 3.0])
FORMATS = st.sampled_from([np.float64, np.longdouble])


def shares(weights):
    return [Fraction(weight) / sum(map(Fraction, weights)) for weight in weights]


def check(sets, tails, groups, depth, dtype):
    weights = [[np.array([weight] * 2, dtype) for weight in group] for group in groups]
    found = sets.bounds(np.array([1, 0]), weights, depth)
    for own, low, high in zip(tails[::-1], *found, strict=True):
        exact = exact_probability(own, [shares(group) for group in groups])
        assert Fraction(*low.as_integer_ratio()) <= exact <= Fraction(*high.as_integer_ratio())
        assert high - low < 1e4 * np.exp(-depth) + 1e-11


def walks(seed, length):
    """Two sets of edges that stay or rise by one, with long and short runs of each."""
    chance = np.random.default_rng(seed)
    rates = chance.choice([0, 0.1, 0.5, 0.9, 1], size=(2, 3)).repeat(length // 3 + 1, axis=1)
    return (chance.random((2, length)) < rates[:, :length]).cumsum(axis=1)


@settings(max_examples=150)
@given(
    st.sampled_from([1, 2, 7, 90]),
    st.integers(0, 10**6),
    st.tuples(WEIGHTS, WEIGHTS, WEIGHTS).filter(any),
    st.sampled_from([2, 40]),
    FORMATS,
)
def test_any_monotone_set_of_pairs(n, seed, weights, depth, dtype):
    edges = walks(seed, n + 1)
    tails = [Tails(ev.Paired(n), high=own) for own in edges]
    check(OfPairs(n, edges), tails, [weights], depth, dtype)


@given(
    st.tuples(st.integers(1, 60), st.integers(1, 60)),
    st.integers(0, 10**6),
    st.lists(st.tuples(WEIGHTS, WEIGHTS).filter(any), min_size=2, max_size=2),
    st.sampled_from([2, 40]),
    FORMATS,
)
def test_any_monotone_set_of_two_groups(trials, seed, weights, depth, dtype):
    design = ev.Independent(*trials)
    tails = [Tails(design, high=own) for own in walks(seed, design.degree + 1)]
    stops = np.array([own.mask.sum(axis=1) for own in tails])
    check(OfGroups(trials, stops), tails, weights, depth, dtype)


@pytest.mark.parametrize("alternative", ["greater", "less", "two-sided"])
def test_floats_and_balls_agree_on_a_pvalue_of_pairs(alternative):
    options = {"pairs": 80, "margin": "-0.05", "alternative": alternative}
    in_floats, in_balls = (ev.pvalue([14, 9], digits=digits, **options) for digits in (10, 16))
    assert in_floats.lower <= in_balls.upper and in_balls.lower <= in_floats.upper
    assert not in_floats.warnings


def test_a_path_gives_the_pvalue_of_many_pairs_with_no_margin():
    in_floats, in_balls = (ev.pvalue([700, 620], pairs=4200, digits=digits) for digits in (12, 14))
    assert in_floats.lower <= in_balls.upper and in_balls.lower <= in_floats.upper
    assert not in_floats.warnings
