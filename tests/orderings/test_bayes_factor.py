"""The Bayes factor, against brute force and its paper."""

from fractions import Fraction

import brute
import strategies as cases
from checks import check_pvalue
from hypothesis import given

import exactverify as ev


@given(cases.groups(), cases.APPROACHES)
def test_bayes_factor_agrees_with_brute_force(case, approach):
    options = {"method": "bayes-factor", "alternative": "two-sided", "approach": approach}
    check_pvalue(*case, brute.pvalue(*case, **options), **options)


def test_average_errors_and_boards_are_irony_and_pereiras():
    region = ev.Test(ev.Independent(5, 5), method="bayes-factor").region(critical=1)
    assert region.average_errors() == (Fraction(52, 231), Fraction(4, 9))
    assert region.board()[2] == [1, 0, 0, 0, 1, 1]
