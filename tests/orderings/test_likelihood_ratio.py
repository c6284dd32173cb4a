"""A table ties with itself without algebra, which would take hours at this size."""

import pytest

import exactverify as ev


@pytest.mark.usefixtures("ends_in_time")
def test_a_large_table_is_in_its_own_tail():
    options = {"margin": "0.123456789", "alternative": "greater", "method": "likelihood-ratio"}
    exact = ev.pvalue([370, 65], [600, 150], approach="estimate", **options)
    limit = ev.pvalue([370, 65], [600, 150], approach="asymptotic", **options)
    assert float(exact) == pytest.approx(float(limit), rel=0.05)
