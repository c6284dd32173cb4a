"""Tests that join two sides."""

import strategies as cases
from checks import check_pvalue
from hypothesis import given
from hypothesis import strategies as st

import exactverify as ev


@given(cases.groups(), st.sampled_from([*cases.TWO_GROUPS, "fisher"]))
def test_central_doubles_the_smaller_side(case, method):
    sides = [float(ev.pvalue(*case, method=method, alternative=a)) for a in ("greater", "less")]
    check_pvalue(*case, min(1, 2 * min(sides)), method=method, two_sided="central")


@given(cases.groups())
def test_equivalence_is_the_larger_of_two_sides(case):
    sides = [
        ev.pvalue(*case, alternative=a, margin=m) for a, m in (("greater", -0.3), ("less", 0.3))
    ]
    check_pvalue(*case, max(map(float, sides)), alternative="equivalence", margin="0.3")
