"""Maxima far below the range of doubles, and searches that meet a NaN or a false long double."""

import math
from fractions import Fraction

import numpy as np
import pytest

import exactverify as ev
from exactverify.arithmetic import proved_floats
from exactverify.designs import null
from exactverify.designs.tails import Tails
from exactverify.polynomials.curve import WHOLE
from exactverify.polynomials.float_supremum import FloatSearch
from exactverify.polynomials.plane_supremum import PlaneSearch
from exactverify.power_functions import curves, plane

pytestmark = pytest.mark.usefixtures("ends_in_time")


@pytest.mark.parametrize("n", [2500, pytest.param(10_000, marks=pytest.mark.sweep)])
def test_the_most_extreme_table_has_its_chance_at_a_half(n):
    found = ev.pvalue([n, 0], [n, n])
    assert Fraction(2, 4**n) in found and found.upper < found.lower * (1 + Fraction(1, 10**11))


@pytest.mark.sweep
def test_a_tiny_maximum_of_very_unequal_groups():
    """The tail is 300/300 with up to 20 others, 299/300 with up to 17 or so, and their images."""
    found = ev.pvalue([300, 20], [300, 70_000], alternative="greater")

    def z_squared(x1, x2):
        total = x1 + x2
        return Fraction((x1 * 70_000 - x2 * 300) ** 2, total * (70_300 - total))

    tail = [
        (a, b) for a in range(250, 301) for b in range(21) if z_squared(a, b) >= z_squared(300, 20)
    ]
    p = np.linspace(0.003, 0.006, 3001)
    logs = [
        math.log(math.comb(300, a) * math.comb(70_000, b))
        + (a + b) * np.log(p)
        + (70_300 - a - b) * np.log1p(-p)
        for a, b in tail
    ]
    log_found = math.log(found.lower.numerator) - math.log(found.lower.denominator)
    assert log_found == pytest.approx(np.logaddexp.reduce(logs).max(), abs=1e-4)


@pytest.mark.sweep
def test_a_maximum_that_no_float_holds_gets_bounds():
    found = ev.pvalue([100_000, 0], [100_000, 100_000])
    assert Fraction(2, 4**100_000) in found and found.upper < Fraction(1, 10**240)


def test_a_piece_whose_bound_is_nan_is_not_dropped():
    class Holed(curves.EqualityCurve):
        def float_bounds(self, odds, depth):
            is_lost = (odds > 0.5) & (odds < 2)
            return tuple(np.where(is_lost, np.nan, b) for b in super().float_bounds(odds, depth))

    curve = Holed(Tails(ev.Independent(1, 1), high=np.array([1, 1, 2])))
    assert Fraction(1, 4) in FloatSearch(curve, WHOLE, 6, None).bounds


def test_a_box_whose_bound_is_nan_is_not_dropped(monkeypatch):
    mask, margins = np.array([[False, False], [True, False]]), (Fraction(-1), Fraction(1, 2))
    monkeypatch.setattr("exactverify.polynomials.plane_supremum._MOST_BOXES", 2000)
    search = PlaneSearch(digits=6)
    for surface, _ in plane.surfaces(ev.Independent(1, 1), mask, null.DIFFERENCE, margins):

        def holed(x, y, bounds=surface.bounds):
            lower, upper = bounds(x, y)
            return np.where(upper > 0.4, np.nan, lower), np.where(upper > 0.4, np.nan, upper)

        surface.bounds = holed
        search.add(surface)
    assert search.upper >= Fraction(9, 16)


def test_a_long_double_that_rounds_as_a_double_is_not_used():
    assert not proved_floats._keeps_64_bits(np.float64)
    is_real = np.longdouble(1) + 2.0**-63 > 1 and np.finfo(np.longdouble).nmant in (63, 112)
    assert (proved_floats.widest_format() is np.longdouble) == is_real
