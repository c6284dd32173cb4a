"""The strategies and the assertion for other projects' tests."""

import math

import pytest
from hypothesis import given

import exactverify as ev


@given(ev.testing.tables(12), ev.testing.paired_tables(12))
def test_the_strategies_draw_valid_tables(groups, paired):
    ev.testing.assert_agrees(ev.fast.pvalue(*groups), ev.pvalue(*groups))
    table, pairs = paired
    ev.testing.assert_agrees(ev.fast.pvalue(table, pairs=pairs), ev.pvalue(table, pairs=pairs))


@pytest.mark.parametrize(
    ("value", "message"),
    [(0.038273561655235, "too small.*tied tables"), (math.nan, "nan is not"), (None, "no number")],
)
def test_the_assertion_explains(value, message):
    with pytest.raises(AssertionError, match=message):
        ev.testing.assert_agrees(value, ev.pvalue([4, 2], [4, 6]))
