"""The fast layer, against the certified one."""

import brute
import numpy as np
import pytest
import strategies as cases
from hypothesis import given
from hypothesis import strategies as st

import exactverify as ev


@given(st.integers(20, 400), st.integers(20, 400), st.data(), cases.ALTERNATIVES)
def test_the_fast_layer_holds_on_larger_groups(n1, n2, data, alternative):
    table = data.draw(st.integers(0, n1)), data.draw(st.integers(0, n2))
    options = {"method": data.draw(st.sampled_from(cases.TWO_GROUPS)), "alternative": alternative}
    result = ev.pvalue(table, (n1, n2), **options)
    assert ev.fast.pvalue(table, (n1, n2), **options) == pytest.approx(
        float(result), rel=1e-9, abs=0
    )


@pytest.mark.parametrize(
    "options", [{}, {"method": "boschloo", "two_sided": "central"}, {"method": "fisher"}]
)
def test_arrays_give_the_values_of_single_tables(options):
    tables = np.array(brute.tables((7, 9)))
    values = ev.fast.pvalue(tables, [7, 9], **options)
    expected = [float(ev.pvalue(table, [7, 9], **options)) for table in tables]
    assert values == pytest.approx(expected, rel=1e-9, abs=0)
    mixed = ev.fast.pvalue([[3, 0], [1, 2]], [[4, 3], [7, 9]], **options)
    assert mixed[1] == pytest.approx(expected[12], rel=1e-9)


def test_the_fast_layer_at_an_extreme_margin():
    found = ev.fast.pvalue([0, 1], [3, 5], margin="1e8", scale="odds-ratio")
    assert found == pytest.approx(7.4074072963e-9, rel=1e-8, abs=0)


def test_an_array_is_maximized_over_the_whole_null_too():
    # 0/2 against 2/2 is certain at p1 = 0, p2 = 1, and has at most 1/16 on the boundary.
    options = {"method": lambda x1, x2: x2 - x1, "alternative": "greater"}
    assert ev.fast.pvalue([[0, 2]], [2, 2], **options) == pytest.approx([1 / 16])
    assert ev.fast.pvalue([[0, 2]], [2, 2], null="whole", **options) == pytest.approx([1])
