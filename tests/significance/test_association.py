import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from statsmodels.stats.contingency_tables import Table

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
