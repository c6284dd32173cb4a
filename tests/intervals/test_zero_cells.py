"""What the manual says of zero cells, for pairs and for two groups."""

import math

import pytest

import exactverify as ev
from exactverify.intervals.interval_methods import ROWS
from exactverify.significance import methods

RATIOS_OF_PAIRS = [
    (row.name, scale)
    for row in ROWS
    if row.design in (methods.PAIRS, methods.WHOLE_PAIRS) and row.name != "wald"
    for scale in row.scales
    if scale != "difference"
]


@pytest.mark.parametrize(("method", "scale"), RATIOS_OF_PAIRS)
def test_a_zero_in_a_ratio_of_pairs_gives_the_end_of_the_scale(method, scale):
    options = {"pairs": 9, "both": 0, "method": method, "scale": scale}
    above = ev.confidence_interval([0, 4], **options)
    assert above.low.upper == 0 < above.high.lower < math.inf
    below = ev.confidence_interval([4, 0], **options)
    assert 0 < below.low.lower < below.high.lower == math.inf


@pytest.mark.parametrize("scale", ["ratio", "odds-ratio"])
def test_a_zero_leaves_wald_no_limits_and_haldane_finite_ones(scale):
    with pytest.raises(ev.InputError, match="no limits"):
        ev.confidence_interval([0, 4], pairs=9, both=0, method="wald", scale=scale)
    for successes in ([0, 0], [0, 12], [10, 0]):
        found = ev.confidence_interval(successes, [10, 12], method="haldane", scale=scale)
        assert 0 < found.low.upper < found.high.lower < math.inf


def test_an_empty_margin_of_pairs_has_no_correlation():
    found = ev.confidence_interval([0, 4], pairs=9, both=0, method="newcombe")
    assert found == ev.confidence_interval([0, 4], [9, 9], method="newcombe")
