"""Long rationals are rounded as short ones are."""

import decimal
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from exactverify.arithmetic import balls, decimals


@pytest.mark.parametrize("rounding", [decimals.DOWN, decimals.UP, decimals.NEAREST])
@given(st.integers(-99, 99), st.integers(0, 9000), st.integers(-1, 1), st.integers(1, 20))
def test_a_long_rational_is_rounded_as_decimal_rounds_it(rounding, head, power, nudge, digits):
    number = Fraction(head * 5**power + nudge, 10**3000)
    context = decimal.Context(digits, rounding)
    expected = context.divide(Decimal(number.numerator), Decimal(number.denominator))
    assert decimals.to_decimal(number, digits, rounding) == expected
    copy = balls.from_fmpq(balls.to_fmpq(number))
    assert type(copy) is Fraction and copy.as_integer_ratio() == number.as_integer_ratio()
