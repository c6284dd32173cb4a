"""Ranges of margins that floats reject, against the exact comparisons of single margins."""

from fractions import Fraction

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import exactverify as ev
from exactverify.designs.null import SCALES, Null
from exactverify.intervals import score_ranges
from exactverify.intervals.inverted_methods import InvertedTest
from exactverify.intervals.score_ranges import ScoreRanges
from exactverify.orderings import score_staircases
from exactverify.orderings.score import Score
from exactverify.orderings.score_staircases import ScoreStaircases
from exactverify.significance.options import read_options

DESIGNS = st.sampled_from(
    [
        (ev.Independent(9, 9), "difference"),
        (ev.Independent(13, 5), "difference"),
        (ev.Independent(6, 11), "ratio"),
        (ev.Paired(10), "difference"),
    ]
)
SIDES = st.sampled_from(["greater", "two-sided"])
SHARES = st.floats(0.01, 0.99)


def margin_at(scale, share):
    return 2 * share - 1 if scale == "difference" else (share / (1 - share)) ** 2


def inverted(design, scale, table, alternative, level=Fraction(1, 10)):
    options = read_options(design, {"scale": scale})
    return InvertedTest(design, table, options, alternative, level)


@settings(max_examples=40)
@given(DESIGNS, st.data(), SHARES, st.sampled_from([1e-9, 0.003, 0.05]))
def test_the_sets_hold_the_exact_tails_all_through_a_range(case, data, share, width):
    design, scale = case
    table = data.draw(st.sampled_from(list(design.tables())))
    ends = np.array([[margin_at(scale, share * (1 - width))], [margin_at(scale, share)]])
    upper, lower = (ScoreStaircases(design, scale, table, sign) for sign in (1, -1))
    with np.errstate(all="ignore"):
        above, is_held = upper.over_ranges(*ends)
        below, is_held_below = lower.over_ranges(*ends)
    assume(is_held[0] and is_held_below[0])
    low, high = map(Fraction, ends.ravel())
    for margin in (low, (2 * low + high) / 3, high):
        for x1, x2 in Score(Null(design, SCALES[scale], margin), "two-sided").tail(table):
            assert x2 < above[0, x1] or x1 < below[0, x2]


def test_a_set_that_lacks_a_table_of_the_tail_is_not_proved():
    tails, margin = ScoreStaircases(ev.Independent(9, 9), "difference", (7, 2), 1), np.array([0.1])
    with np.errstate(all="ignore"):
        bars = tails.bars(margin)
        stops = tails.propose(margin, bars)
        assert stops[0, 7] == 3 and not len(tails.hold(stops, margin, bars)[0])
        stops[0, 7] = 2
        assert tails.hold(stops, margin, bars)[1].tolist() == [7]
        assert not tails.stay_outside(np.array([7]), np.array([2]), margin, margin + 0.01)[0]


def test_no_wrong_guess_keeps_a_table_of_the_tail_outside(monkeypatch):
    tails = ScoreStaircases(ev.Independent(9, 9), "difference", (7, 2), 1)
    # Both statistics seem to rise with the margin, and the table (9, 0) seems a little behind.
    monkeypatch.setattr(
        type(tails._of_observed(0.0)), "rough", lambda own: own.margin + 1 - (own.x1 == 9) / 8
    )
    with np.errstate(all="ignore"):
        is_outside = tails.stay_outside(*map(np.array, ([9], [0], [0.1], [0.2])))
    assert not is_outside[0]


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("design", "scale", "margins"),
    [
        (ev.Independent(900, 600), "difference", [-0.999, -0.3, -0.01, 0.02]),
        (ev.Independent(900, 600), "ratio", [0.02, 0.7, 1.1]),
        (ev.Paired(700), "difference", [-0.999, -0.3, 0.01, 0.1]),
    ],
)
def test_tracing_finds_the_stops_that_a_search_finds(design, scale, margins, sign, monkeypatch):
    tails, margins = ScoreStaircases(design, scale, (200, 80), sign), np.array(margins)
    with np.errstate(all="ignore"):
        traced = tails.propose(margins, tails.bars(margins))
        monkeypatch.setattr(score_staircases, "_MANY_ROWS", 10**6)
        assert (traced == tails.propose(margins, tails.bars(margins))).all()


@given(DESIGNS, SHARES, st.sampled_from([0.0, 0.3, 7.0, np.inf]))
def test_the_weights_are_those_of_the_null(case, share, odds):
    (design, scale), margin = case, margin_at(case[1], share)
    u = Fraction(1) if odds == np.inf else Fraction(odds) / (1 + Fraction(odds))
    found = score_ranges.weights_on_null(design, scale, np.array([margin]), np.array([odds]))
    exact = Null(design, SCALES[scale], Fraction(margin)).probabilities(u)
    for cells, chances in zip(found, exact, strict=True):
        assert np.ravel(cells) / np.sum(cells) == pytest.approx(list(map(float, chances)), 1e-14, 0)


@pytest.mark.sweep
@settings(max_examples=20)
@given(DESIGNS, st.data(), SIDES, st.sampled_from([Fraction(1, 10**5), Fraction(1, 50)]))
def test_no_cover_passes_the_limit(case, data, alternative, excess):
    design, scale = case
    table = data.draw(st.sampled_from([x for x in design.tables() if x[0] > 0]))
    sizes = {"trials": design.trials} if len(design.trials) == 2 else {"pairs": design.degree}
    options = {"scale": scale, "alternative": alternative, "confidence_level": "0.9"}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(score_ranges, "suits", lambda test: False)
        exact = ev.confidence_interval(table, **sizes, **options).low
    found = ev.confidence_interval(table, **sizes, **options).low
    assert found.lower <= exact.upper and exact.lower <= found.upper
    test = inverted(design, scale, table, alternative)
    reached, _ = ScoreRanges(test, exact.upper + excess).cover(test.scale.least, lambda *_: None)
    assert reached < exact.upper


@pytest.mark.parametrize("alternative", ["greater", "two-sided"])
def test_floats_reach_the_goal_on_their_own(alternative):
    design, table = ev.Independent(30, 30), (19, 13)
    low = ev.confidence_interval(table, [30, 30], alternative=alternative).low
    test = inverted(design, "difference", table, alternative, Fraction(1, 20))
    assert ScoreRanges(test, low.lower).cover(Fraction(-1), lambda *_: None) == (low.lower, None)


@pytest.mark.sweep
def test_an_interval_of_many_pairs_agrees_with_its_test():
    interval = ev.confidence_interval([300, 200], pairs=2000, two_sided="central")
    for margin, is_rejected in ((interval.low.lower, True), (interval.low.upper, False)):
        found = ev.pvalue([300, 200], pairs=2000, margin=margin, alternative="greater")
        assert (found.upper <= Fraction(1, 40)) == is_rejected


def test_a_limit_at_a_smooth_crossing_gets_twelve_digits():
    options = {"two_sided": "central", "digits": 12}
    assert not ev.confidence_interval([1, 0], [1, 4], **options).warnings
