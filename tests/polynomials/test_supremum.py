"""The lemmas, the exact layer's hard cases, and the arithmetic under them."""

import math
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import strategies as cases
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import exactverify as ev
from exactverify.arithmetic import balls
from exactverify.designs.null import SCALES, Null
from exactverify.designs.tables import Listed
from exactverify.polynomials.lemmas import Lemmas
from exactverify.power_functions.curves import null_power

POSITIONS = st.lists(
    st.integers(0, 200).map(lambda k: Fraction(k, 200)), min_size=4, max_size=4, unique=True
)


@settings(max_examples=200)
@given(
    cases.with_margins(), st.booleans(), st.randoms(use_true_random=False), POSITIONS, st.booleans()
)
def test_the_lemmas_hold_for_any_set(case, has_margin, chance, positions, is_left):
    _, trials, _, given_null = case
    design = cases.design(trials)
    scale = SCALES[given_null.get("scale", "difference")]
    null = Null(design, scale, given_null["margin"]) if has_margin else Null(design)
    mask = np.array([chance.random() < 0.4 for _ in range(math.prod(design.shape))])
    curve = null_power(Listed(design, mask.reshape(design.shape)), null)
    ordered = sorted(positions)
    outside, left, inside, right = ordered if is_left else [ordered[-1], *ordered[:-1]]
    with balls.precision(80):
        lemmas, value = Lemmas(curve), balls.to_ball(curve.value(inside))
        ends, third = (lemmas.sample(left), lemmas.sample(right)), lemmas.sample(outside)
        assert not lemmas.upper(*ends) < value
        assert not lemmas.upper_near_one(*ends, third) < value
        assert not lemmas.lower(*ends, third) > value


@given(st.integers(130, 400), st.integers(130, 400), st.integers(1, 999), st.integers(0, 6))
def test_a_window_of_totals_encloses_the_whole_sum(n1, n2, thousandths, z):
    tables = ev.Test(ev.Independent(n1, n2), alternative="greater").region(critical=z)._tables
    curve, u = null_power(tables, Null(tables.design)), Fraction(thousandths, 1000)
    with balls.precision(64):
        assert curve.value(u) in balls.to_enclosure(curve.at(balls.to_ball(u / (1 - u))))


def size_where(trials, rejects):
    return ev.Region.where(ev.Independent(*trials), rejects).size()


def test_the_papers_maximizer():
    result = ev.pvalue([3, 0], [4, 3], method="taillard", alternative="greater")
    assert result.exact().argmax == ((6 - 2 * sympy.sqrt(2)) / 7,)
    assert float(result) == pytest.approx(0.040181396262526, abs=1e-14)
    other = ev.pvalue([3, 0], [3, 2], method="taillard", alternative="greater").exact()
    assert (other.value, other.argmax) == (sympy.Rational(108, 3125), (sympy.Rational(3, 5),))


def test_equal_maxima_are_all_found():
    first, second = ev.pvalue([7, 12], [15, 15]).exact().argmax
    assert float(first) < 0.5 and float(first) + float(second) == pytest.approx(1, abs=1e-14)


def test_maxima_at_the_ends_repeated_roots_and_constants():
    assert size_where((3, 3), lambda a, b: a + b in (0, 6)).exact().argmax == (0, 1)
    assert size_where((3, 3), lambda a, b: a + b >= 3).exact().argmax == (1,)
    constant = size_where((2, 2), lambda a, b: True).exact()
    assert (constant.value, constant.argmax) == (1, (sympy.Interval(0, 1),))
    assert size_where((2, 2), lambda a, b: False).exact().value == 0
    # The derivative of this size has a triple root at 1/2.
    flat = size_where((2, 2), lambda a, b: (a + b) % 2 == 1).exact()
    assert (flat.value, flat.argmax) == (sympy.Rational(1, 2), (sympy.Rational(1, 2),))


def test_a_nearly_constant_curve_gets_its_digits():
    size = size_where((20, 20), lambda a, b: (a + b) % 2 == 1)
    assert Fraction(1, 2) in size and size.upper - size.lower < Fraction(1, 10**12)


@pytest.mark.sweep
def test_the_exact_layer_reaches_300_trials():
    result = ev.pvalue([70, 52], [150, 150], alternative="greater")
    assert float(result.exact().value) == pytest.approx(float(result), rel=1e-12)


def test_a_tiny_value_gets_relative_digits():
    result = ev.pvalue([1000, 0], [1000, 1000], alternative="greater", digits=40)
    assert Fraction(1, 4**1000) in result and result.upper < result.lower * (
        1 + Fraction(1, 10**40)
    )
    lower, upper = result.to_mpmath()
    assert lower <= mpmath.mpf(4) ** -1000 <= upper and str(result).endswith("e-603")
