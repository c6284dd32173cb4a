"""The size over the whole null, against a grid."""

from fractions import Fraction

import brute
import numpy as np
import strategies as cases
from hypothesis import given, settings
from hypothesis import strategies as st

import exactverify as ev


@settings(max_examples=15)
@given(cases.groups(4), st.randoms(), st.sampled_from([Fraction(0), Fraction(1, 5)]))
def test_the_size_over_the_whole_null_agrees_with_a_grid(case, chance, margin):
    trials = case[1]
    tables = [table for table in brute.tables(trials) if chance.random() < 0.3]
    region = ev.Region.where(
        ev.Independent(*trials), lambda *x: x in tables, alternative="greater", margin=margin
    )
    p1, p2 = np.meshgrid(*[np.linspace(0, 1, 301)] * 2)
    values = (0 * p1 + brute.probability(tables, trials, (p1, p2)))[p1 - p2 <= margin + 1e-12]
    assert (
        values.max() - 1e-9
        <= float(region.size(null="whole", digits=6).upper)
        < values.max() + 1e-3
    )


def test_keeps_level_speaks_of_the_whole_null():
    region = ev.Region.where(
        ev.Independent(10, 10),
        lambda a, b: abs(a - b) >= 9,
        alternative="equivalence",
        margin="0.2",
    )
    assert f"{region.size():.3g}" == "0.000524" and region.size().warnings
    assert not region.size().keeps_level("0.05") and 1 in region.size(null="whole")
