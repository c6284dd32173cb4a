"""Assertions that several modules of tests share."""

import pytest
import strategies as cases

import exactverify as ev


def check_pvalue(table, trials, expected, **options):
    """Hold the certified and the fast p-value against an expected one."""
    result = ev.pvalue(table, **cases.sizes(trials), **options)
    assert result.upper - result.lower <= result.lower / 10**12
    assert float(result) == pytest.approx(expected, rel=1e-9)
    fast = ev.fast.pvalue(table, **cases.sizes(trials), **options)
    assert fast == pytest.approx(float(result), rel=1e-9)
    return result
