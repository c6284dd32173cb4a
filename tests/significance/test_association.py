import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy import stats
from statsmodels.stats.contingency_tables import StratifiedTable, Table
from strategies import groups

import exactverify as ev

TABLES = st.integers(2, 4).flatmap(
    lambda width: st.lists(
        st.lists(st.integers(1, 30), min_size=width, max_size=width), min_size=2, max_size=4
    )
)


@given(TABLES)
def test_one_table_agrees_with_its_peers(counts):
    pearson, total = stats.chi2_contingency(counts, correction=False), np.sum(counts)
    gaps = np.maximum(abs(counts - pearson.expected_freq) - 0.5, 0)
    expected = {
        "yates": stats.chi2.sf((gaps**2 / pearson.expected_freq).sum(), pearson.dof),
        "mantel-haenszel": stats.chi2.sf(pearson.statistic * (total - 1) / total, pearson.dof),
        "linear-by-linear": Table(counts).test_ordinal_association().pvalue,
    }
    for method, value in expected.items():
        found = ev.pvalue(counts, method=method, approach="asymptotic")
        assert float(found) == pytest.approx(value, rel=1e-6, abs=1e-14), method


@pytest.mark.parametrize("method", ["yates", "mantel-haenszel", "linear-by-linear"])
def test_a_table_with_one_outcome_has_no_association(method):
    assert ev.pvalue([0, 0, 0], [3, 4, 5], method=method).lower == 1


@given(st.lists(groups(30), min_size=2, max_size=4), st.booleans())
def test_breslow_day_agrees_with_statsmodels(strata, correction):
    tables = [[[x, n - x] for x, n in zip(*stratum, strict=True)] for stratum in strata]
    assume(np.all(tables) and StratifiedTable(tables).oddsratio_pooled != 1)
    theirs = StratifiedTable(tables).test_equal_odds(adjust=correction)
    ours = ev.pvalue(*zip(*strata, strict=True), method="breslow-day", correction=correction)
    assert ours.statistic == pytest.approx(theirs.statistic, abs=1e-8)
    assert float(ours) == pytest.approx(theirs.pvalue, abs=1e-6)


@given(st.lists(st.lists(st.tuples(*[st.integers(0, 3)] * 2), min_size=3, max_size=3), min_size=2))
def test_strata_of_several_groups_match_a_pseudoinverse(strata):
    """The groups may be empty, so that the covariance loses rank."""
    cells = np.array(strata)
    successes, trials = cells[..., 0], cells.sum(axis=2)
    assume(((trials > 0).sum(axis=1) > 1).any())
    excess, covariance = np.zeros(3), np.zeros((3, 3))
    for x, n in zip(successes, trials, strict=True):
        if n.sum() > 1:
            law = stats.multivariate_hypergeom(n, x.sum())
            excess, covariance = excess + x - law.mean(), covariance + law.cov()
    rank = np.linalg.matrix_rank(covariance, tol=1e-9)
    q = excess @ np.linalg.pinv(covariance, rcond=1e-9) @ excess if rank else 0
    expected = stats.chi2.sf(q, rank) if rank else 1
    assert float(ev.pvalue(successes, trials)) == pytest.approx(expected, abs=1e-7)
    scores = np.array([0, 1, 5])
    z = -scores @ excess / np.sqrt(scores @ covariance @ scores) if rank else 0
    found = ev.pvalue(successes, trials, method="trend", scores=scores, alternative="greater")
    assert float(found) == pytest.approx(stats.norm.sf(z), abs=1e-7)


@given(st.lists(groups(9), min_size=1, max_size=4))
def test_without_a_margin_the_stratified_score_test_is_mantel_and_haenszels(strata):
    data = tuple(zip(*strata, strict=True))
    expected = float(ev.pvalue(*data, approach="asymptotic"))
    for scale in ("difference", "ratio", "odds-ratio"):
        found = ev.pvalue(*data, method="miettinen-nurminen", scale=scale)
        assert float(found) == pytest.approx(expected, rel=1e-10)
