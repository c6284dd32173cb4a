"""Kullback–Leibler numbers, against SciPy."""

import numpy as np
import pytest
from scipy import optimize, stats

import exactverify as ev


def test_information_agrees_with_scipy():
    def law(p1, p2):
        return np.convolve(stats.binom.pmf(range(11), 10, p1), stats.binom.pmf(range(6), 5, p2))

    other, found = law(0.3, 0.4), ev.margin_information([10, 5], 0.3, 0.4, margin=0.1)
    for value, step in ((found.null_to_alternative, 1), (found.alternative_to_null, -1)):
        best = optimize.minimize_scalar(
            lambda p, s=step: stats.entropy(*[law(p + 0.1, p), other][::s]),
            bounds=(0, 0.9),
            options={"xatol": 1e-10},
        )
        assert value == pytest.approx(best.fun, rel=1e-7)
