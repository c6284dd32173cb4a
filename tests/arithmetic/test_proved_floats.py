"""The float kernel's bounds hold the exact rational values."""

import math
import operator
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from exactverify.arithmetic import proved_floats
from exactverify.arithmetic.float_balls import FloatBalls
from exactverify.arithmetic.windows import Binomials

NUMBERS = st.builds(
    lambda x, power: x * Fraction(2) ** power,
    st.fractions(-9, 9, max_denominator=99),
    st.sampled_from([0, 0, 0, -40, 40, -600, -1070, 300]),
)
OPERATIONS = st.sampled_from([operator.add, operator.sub, operator.mul, operator.truediv])


@settings(max_examples=300)
@given(NUMBERS, st.lists(st.tuples(OPERATIONS, NUMBERS.filter(bool)), min_size=1, max_size=5))
def test_a_ball_holds_the_exact_value(exact, steps):
    ball = FloatBalls.around(exact, exact)
    with np.errstate(all="ignore"):
        for operation, number in steps:
            exact, ball = (
                operation(exact, number),
                operation(ball, FloatBalls.around(number, number)),
            )
        root = (ball * ball).sqrt()
    for found, true in ((ball, exact), (root, abs(exact))):
        if np.isfinite(found.middle) and np.isfinite(found.radius):
            assert abs(Fraction(found.middle) - true) <= Fraction(found.radius)
        assert true > 0 or not found.is_positive


@pytest.mark.parametrize("dtype", [np.float64, proved_floats.widest_format()])
@given(
    st.integers(1, 150), st.sampled_from([0, 1e-200, 1e-9, 0.3, 1, 7.7, 1e12]), st.integers(3, 60)
)
def test_a_window_and_what_it_lost_hold_the_whole_law(dtype, n, odds, depth):
    law = Binomials(n, dtype).windows(np.array([odds], dtype), np.array([1], dtype), depth)
    start, width = int(law.starts[0]), law.terms.shape[1]
    exact = [math.comb(n, k) * Fraction(odds) ** k for k in range(n + 1)]
    inside = sum(exact[max(start, 0) : start + width]) / exact[start + width // 2]
    assert inside in proved_floats.enclose(law.terms.sum(), law.roundings, dtype)
    outside = sum(exact) / exact[start + width // 2] - inside
    assert outside <= Fraction(*law.lost[0].as_integer_ratio())
