"""A set's null power function, against the sum over its tables."""

from fractions import Fraction

import brute
import strategies as cases
import sympy
from hypothesis import given
from hypothesis import strategies as st

import exactverify as ev


@given(cases.groups(7), st.sampled_from(cases.TWO_GROUPS), cases.ALTERNATIVES)
def test_the_polynomial_is_the_sum_over_the_tail(case, method, alternative):
    polynomial = ev.pvalue(*case, method=method, alternative=alternative).polynomial
    p = Fraction(3, 11)
    expected = brute.probability(brute.tail(method, *case, alternative), case[1], (p, p))
    assert polynomial.eval(sympy.Rational(3, 11)) == expected
    assert polynomial.domain == sympy.QQ
