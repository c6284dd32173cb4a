"""Tests on r×c tables and strata, against enumeration and against peers."""

import numpy as np
import pytest
from brute_margins import given_margins, rxc_pvalue, strata_pvalue
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy import stats
from statsmodels.stats.contingency_tables import StratifiedTable
from strategies import ALTERNATIVES, groups

import exactverify as ev
from exactverify.orderings import cell_sums


def tables(rows, columns, most):
    row = st.lists(st.integers(0, most), min_size=columns, max_size=columns).filter(any)
    return st.lists(row, min_size=rows, max_size=rows)


SMALL = st.one_of(tables(2, 3, 6), tables(3, 3, 3), tables(2, 5, 3), tables(4, 2, 5))
STATISTICS = {
    "fisher": cell_sums.Probability(),
    "pearson": cell_sums.Pearson(),
    "likelihood-ratio": cell_sums.Deviance(),
}


@given(SMALL, st.sampled_from(list(STATISTICS)), st.sampled_from(["conditional", "mid-p"]))
def test_exact_tests_match_enumeration(counts, method, approach):
    assert rxc_pvalue(counts, method, approach) in ev.pvalue(
        counts, method=method, approach=approach
    )


def test_enumeration_is_a_law():
    assert sum(given_margins([[1, 2, 0], [2, 1, 3]]).values()) == 1


@given(tables(3, 4, 60))
def test_asymptotic_tests_match_scipy(counts):
    assume(np.all(np.sum(counts, axis=0)))
    for method, power in (("pearson", 1), ("likelihood-ratio", 0)):
        expected = stats.chi2_contingency(counts, lambda_=power).pvalue
        assert float(ev.pvalue(counts, method=method)) == pytest.approx(expected, rel=1e-9)


@given(tables(2, 2, 40))
def test_yates_matches_scipy(counts):
    assume(np.all(np.sum(counts, axis=0)))
    found = ev.pvalue(counts, method="pearson", correction=True)
    assert float(found) == pytest.approx(stats.chi2_contingency(counts).pvalue, rel=1e-9)


def test_a_larger_table_gets_no_correction_and_says_so():
    counts = [[3, 30, 5], [9, 20, 9]]
    corrected = ev.pvalue(counts, method="pearson", correction=True)
    assert corrected == ev.pvalue(counts, method="pearson") and "2×2" in corrected.warnings[0]


def test_a_table_past_the_limit_is_refused_with_a_way_on():
    counts = (np.arange(36).reshape(6, 6) ** 2 % 41 + 30).tolist()
    with pytest.raises(ev.LimitError, match="try method pearson"):
        ev.pvalue(counts)
    assert ev.pvalue(counts, method="pearson").upper < 1


@given(st.lists(groups(4), min_size=2, max_size=3), ALTERNATIVES, st.sampled_from([1, 2]))
def test_strata_match_enumeration(strata, alternative, odds):
    successes, trials = zip(*strata, strict=True)
    for approach in ("conditional", "mid-p"):
        found = ev.pvalue(
            successes, trials, alternative=alternative, margin=odds, approach=approach
        )
        assert strata_pvalue(successes, trials, alternative, approach, odds) in found


@given(st.lists(tables(2, 2, 30), min_size=2, max_size=4), st.booleans())
def test_strata_match_statsmodels(strata, correction):
    assume(np.all(strata))
    peer = StratifiedTable(strata).test_null_odds(correction=correction)
    excess = sum(a - (a + b) * (a + c) / (a + b + c + d) for (a, b), (c, d) in strata)
    assume(abs(excess) >= 0.5)  # Below that statsmodels corrects past zero, and R not at all.
    cells = np.array(strata)
    found = ev.pvalue(
        cells[..., 0], cells.sum(axis=2), approach="asymptotic", correction=correction
    )
    assert float(found) == pytest.approx(peer.pvalue, rel=1e-6, abs=1e-14)
