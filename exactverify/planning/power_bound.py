"""A bound on the power of every test of some level, in proved floats: Neyman and Pearson's."""

import math
from collections.abc import Sequence
from fractions import Fraction
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from exactverify.arithmetic.floats import Floats, Ints
from exactverify.arithmetic.proved_floats import widened
from exactverify.arithmetic.windows import Binomials

Cells = Sequence[Sequence[Fraction]]
_DEPTH = 22.0


class _Window(NamedTuple):
    """Bounds on one group's laws, on the window of the first."""

    counts: Ints
    #: From above: the wanted law, and the other group's. From below: the null's.
    wanted: Floats
    swapped: Floats
    null: Floats
    #: Bounds all that the windows of the first two leave out.
    lost: float


def _window(n: int, *cells: Sequence[Fraction]) -> _Window:
    success, failure = np.array(cells, dtype=np.float64).T
    laws = Binomials(n, np.float64).windows(success, failure, _DEPTH)
    totals, width = laws.terms.sum(axis=1), laws.terms.shape[1]

    def aligned(row: int, terms: Floats) -> Floats:
        places = np.arange(width) + laws.starts[0] - laws.starts[row]
        is_in_window = (places >= 0) & (places < width)
        return np.where(is_in_window, terms[np.clip(places, 0, width - 1)], 0)

    above = widened(laws.terms / totals[:, np.newaxis], 2 * laws.roundings + 1)[1]
    below = widened(laws.terms[2] / (totals[2] + laws.lost[2]), 2 * laws.roundings + 2)[0]
    counts, lost = laws.starts[0] + np.arange(width), float(laws.lost[:2].sum())
    return _Window(counts, above[0], aligned(1, above[1]), aligned(2, below), lost)


def greatest_power(
    trials: Sequence[int],
    wanted: Cells,
    null: Cells,
    alpha: Fraction,
    divergence: float,
    is_symmetric: bool = False,
) -> float:
    """Bound the chance at `wanted` of any set that has a chance of at most alpha at `null`.

    For every k >= 0 it is at most k α + Σ max(P₁ − k P₀, 0). The divergence only suggests a k.
    No test at 5% tells 0.6 from 0.4 with a power of 0.8 in ten trials a group:

    >>> high, low, fair = ([p, 1 - p] for p in (Fraction(3, 5), Fraction(2, 5), Fraction(1, 2)))
    >>> greatest_power((10, 10), [high, low], [fair, fair], Fraction(1, 20), 0.4) < 0.8
    True

    With `is_symmetric` the groups are equal, and the set is the same when they are swapped. Then
    P₁ may be the mean of the law and its mirror image, and the half where the law leads serves.
    """
    tail = alpha / 2 if is_symmetric else alpha
    distance, z = math.sqrt(2 * divergence), -NormalDist().inv_cdf(float(tail))
    k = math.exp(min(z * distance - divergence, 200))
    swapped = wanted[::-1] if is_symmetric else wanted
    first, second = map(_window, trials, wanted, swapped, null)
    at_wanted = np.outer(first.wanted, second.wanted)
    if is_symmetric:
        at_wanted += np.outer(first.swapped, second.swapped)
        lead = np.subtract.outer(first.counts, second.counts)
        first_leads = wanted[0][0] > wanted[1][0]
        other_half = lead < 0 if first_leads else lead > 0
        at_wanted[other_half] = 0
    _, most_at_wanted = widened(at_wanted, 2)
    least_at_null, _ = widened(np.outer(k * first.null, second.null), 2)
    excess = np.maximum(most_at_wanted - least_at_null, 0)
    total = np.array([excess.sum() + k * float(tail) + 2 * (first.lost + second.lost)])
    _, bound = widened(total, excess.size + 8)
    return float(bound[0])
