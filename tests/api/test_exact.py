"""The exact layer, against the certified bounds."""

from fractions import Fraction

import pytest
import strategies as cases
import sympy
from hypothesis import given
from hypothesis import strategies as st

import exactverify as ev


@given(cases.groups(7), st.sampled_from([*cases.TWO_GROUPS, "taillard"]), cases.ALTERNATIVES)
def test_the_exact_layer_agrees_with_the_bounds(case, method, alternative):
    result = ev.pvalue(*case, method=method, alternative=alternative, digits=30)
    exact = result.exact()
    value = Fraction(str(sympy.N(exact.value, 60)))
    assert result.lower - Fraction(1, 10**55) <= value <= result.upper + Fraction(1, 10**55)
    for point in exact.argmax:
        point = point.start if isinstance(point, sympy.Interval) else sympy.N(point, 60)
        assert min(result.polynomial.as_expr().subs("p", point), 1) == pytest.approx(float(value))
