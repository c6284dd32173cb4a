"""Both forms of the law of a sum of scores, against a list of all tables."""

import math
from fractions import Fraction
from itertools import product
from unittest import mock

import pytest
from hypothesis import given
from hypothesis import strategies as st

import exactverify as ev
from exactverify.laws import score_law


def listed(trials, scores, total):
    for table in product(*(range(n + 1) for n in trials)):
        if sum(table) == total:
            ways = math.prod(map(math.comb, trials, table))
            scored = sum(x * score for x, score in zip(table, scores, strict=True))
            yield scored, Fraction(ways, math.comb(sum(trials), total))


def unkept(groups, total):
    with mock.patch.object(score_law, "_BYTES_KEPT", -1):
        return score_law._Sparse(groups, total)


@pytest.mark.parametrize("form", [score_law._Dense, score_law._Sparse, unkept])
@given(
    st.lists(st.tuples(st.integers(1, 4), st.integers(0, 9)), min_size=1, max_size=5),
    st.integers(0, 20),
    st.integers(-2, 60),
)
def test_a_tail_is_that_of_the_listed_tables(form, groups, total, most):
    trials, scores = zip(*groups, strict=True)
    total %= sum(trials) + 1
    law = form([score_law.Group(*group) for group in groups], total)
    chances = list(listed(trials, scores, total))
    assert law.at_most(most) == sum(p for s, p in chances if s <= most)
    assert law.tails(most, most + 3) == sum(p for s, p in chances if not most < s < most + 3)


@pytest.mark.usefixtures("ends_in_time")
@pytest.mark.parametrize(
    ("successes", "scores"),
    [
        ([1, 0, 0], "0 1 1000000000"),
        ([0, 1, 1], "0 0.30103000 0.69897001"),
        ([5, 1, 4, 2], "-1e300 1e-30 1/3 7"),
    ],
)
def test_long_scores_are_ordinary_scores(successes, scores):
    trials, exact = [5] * len(successes), list(map(Fraction, scores.split()))
    law = list(listed(trials, exact, sum(successes)))
    mean = sum(scored * p for scored, p in law)
    observed = sum(x * score for x, score in zip(successes, exact, strict=True))
    expected = sum(p for scored, p in law if abs(scored - mean) >= abs(observed - mean))
    assert expected in ev.pvalue(successes, trials, method="trend", scores=scores)
    assert expected == Fraction(2, 3) or len(successes) == 4


def test_too_many_sums_are_refused_before_any_is_made():
    scores = [f"{math.log(dose):.9f}" for dose in range(1, 13)]
    with pytest.raises(ev.LimitError, match="exact trend test"):
        ev.pvalue([20] * 11 + [30], [60] * 12, method="trend", scores=scores)
