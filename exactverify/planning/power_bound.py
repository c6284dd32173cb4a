"""A bound on the power of every test of some level, in proved floats: Neyman and Pearson's."""

import math
from collections.abc import Sequence
from fractions import Fraction
from statistics import NormalDist

import numpy as np

from exactverify.arithmetic.floats import Floats
from exactverify.arithmetic.proved_floats import widened
from exactverify.arithmetic.windows import Binomials

Cells = Sequence[Sequence[Fraction]]
_DEPTH = 22.0


def _laws(
    n: int, wanted: Sequence[Fraction], null: Sequence[Fraction]
) -> tuple[Floats, Floats, float]:
    """On one window, bound the first law from above and the second from below. Add what is left."""
    success, failure = np.array([wanted, null], dtype=np.float64).T
    laws = Binomials(n, np.float64).windows(success, failure, _DEPTH)
    totals, width = laws.terms.sum(axis=1), laws.terms.shape[1]
    above = widened(laws.terms[0] / totals[0], 2 * laws.roundings + 1)[1]
    below = widened(laws.terms[1] / (totals[1] + laws.lost[1]), 2 * laws.roundings + 2)[0]
    places = np.arange(width) + laws.starts[0] - laws.starts[1]
    is_in_window = (places >= 0) & (places < width)
    shared = np.where(is_in_window, below[np.clip(places, 0, width - 1)], 0)
    return above, shared, float(laws.lost[0])


def greatest_power(
    trials: Sequence[int], wanted: Cells, null: Cells, alpha: Fraction, divergence: float
) -> float:
    """Bound the chance at `wanted` of any set that has a chance of at most alpha at `null`.

    For every k >= 0 it is at most k α + Σ max(P₁ − k P₀, 0). The divergence only suggests a k.
    No test at 5% tells 0.6 from 0.4 with a power of 0.8 in ten trials a group:

    >>> high, low, fair = ([p, 1 - p] for p in (Fraction(3, 5), Fraction(2, 5), Fraction(1, 2)))
    >>> greatest_power((10, 10), [high, low], [fair, fair], Fraction(1, 20), 0.4) < 0.8
    True
    """
    distance, z = math.sqrt(2 * divergence), -NormalDist().inv_cdf(float(alpha))
    k = math.exp(min(z * distance - divergence, 200))
    (wanted1, null1, lost1), (wanted2, null2, lost2) = map(_laws, trials, wanted, null)
    _, most_at_wanted = widened(np.outer(wanted1, wanted2), 1)
    least_at_null, _ = widened(np.outer(k * null1, null2), 2)
    excess = np.maximum(most_at_wanted - least_at_null, 0)
    total = np.array([excess.sum() + k * float(alpha) + lost1 + lost2])
    _, bound = widened(total, excess.size + 8)
    return float(bound[0])
