"""Which region holds which."""

import strategies as cases
from hypothesis import given
from hypothesis import strategies as st

import exactverify as ev


@given(cases.groups(12), st.sampled_from(["fisher", "yates", "taillard"]), cases.ALTERNATIVES)
def test_containment_agrees_with_sets(case, method, alternative):
    design = ev.Independent(*case[1])
    regions = {
        m: ev.Test(design, method=m, alternative=alternative).region(0.1)
        for m in (method, "z-unpooled")
    }
    for (a, b), table in ev.compare(regions).outside.items():
        extra = set(regions[a]) - set(regions[b])
        assert table in extra if extra else table is None
