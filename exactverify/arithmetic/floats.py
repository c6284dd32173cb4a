"""Binomial probabilities in floats, for the fast layer."""

import math

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

_SMALL = 32
_SMALL_REMAINDERS = [0.0] + [
    math.lgamma(k + 1) - k * math.log(k) + k - math.log(2 * math.pi * k) / 2
    for k in range(1, _SMALL)
]


def log_binomials(n: int) -> Floats:
    """Return log C(n, k) for every k, with no bound on the error.

    Differences of lgamma lose n·log n units in the last place; the entropy form loses n.

    >>> np.exp(log_binomials(4)).round(9).tolist()
    [1.0, 4.0, 6.0, 4.0, 1.0]
    """
    counts = np.arange(1, n + 1, dtype=np.float64)
    inverse = counts**-2
    # What log k! has beyond Stirling's formula.
    remainder = (1 / 12 - inverse * (1 / 360 - inverse * (1 / 1260 - inverse / 1680))) / counts
    remainder[: _SMALL - 1] = _SMALL_REMAINDERS[1 : n + 1]
    # log k!, less k (log n − 1), which cancels in a binomial coefficient.
    parts = np.zeros(n + 1)
    parts[1:] = counts * np.log(counts / n) + np.log(2 * np.pi * counts) / 2 + remainder
    return np.asarray(parts[n] - parts - parts[::-1])


def safe_log(p: Floats) -> Floats:
    """Return log p, with a huge negative number for 0 so that 0·log 0 is 0."""
    return np.log(p, out=np.full(np.shape(p), -1e200), where=p > 0)


def binomial_rows(n: int, p: Floats, q: Floats) -> Floats:
    """Return the binomial law of n trials for each p, a row each. q is 1 − p."""
    k = np.arange(n + 1)
    logs = log_binomials(n) + np.outer(safe_log(p), k) + np.outer(safe_log(q), n - k)
    return np.asarray(np.exp(logs))
