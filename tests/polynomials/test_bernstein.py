"""A span may be a single point."""

import pytest

import exactverify as ev
from exactverify import checker


@pytest.mark.parametrize("point", ["0", "1", "0.5"])
@pytest.mark.parametrize("two_sided", ["central", "square"])
def test_a_range_of_one_point_has_a_certificate(point, two_sided):
    found = ev.pvalue([1, 1], [5, 1], two_sided=two_sided, nuisance_range=(point, point))
    assert (found.upper == 0) == (point != "0.5")
    assert checker.check(found.certificate())
