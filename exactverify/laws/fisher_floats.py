"""Fisher's p-values for many tables at once, in floats with no bound."""

import numpy as np

from exactverify.arithmetic.floats import Floats, Ints

_BLOCK = 1 << 16
#: Counts whose log probabilities are this close may be tied.
_CLOSE = 1e-7


def _block(x: Floats, n1: Floats, n2: Floats, t: Floats, width: int, alternative: str) -> Floats:
    """Return the p-values from a window of counts around the mean and the observed count."""
    first, last = np.maximum(t - n2, 0), np.minimum(t, n1)
    k = _ends(x, n1, n2, t, alternative)[0] + np.arange(width)
    with np.errstate(divide="ignore", invalid="ignore"):
        steps = np.log((n1 - k + 1) * (t - k + 1) / (k * (n2 - t + k)))
    steps[:, 0] = 0
    logs = np.where((k >= first) & (k <= last), steps, -np.inf).cumsum(axis=1)
    terms = np.exp(logs - logs.max(axis=1, keepdims=True))
    if alternative != "two-sided":
        inside = k >= x if alternative == "greater" else k <= x
        return np.asarray((terms * inside).sum(axis=1) / terms.sum(axis=1))
    gaps = logs - logs[k == x][:, np.newaxis]
    values = (terms * (gaps <= 0)).sum(axis=1) / terms.sum(axis=1)
    return np.where((np.abs(gaps) < _CLOSE).sum(axis=1) > 1, np.nan, values)


def _ends(x: Floats, n1: Floats, n2: Floats, t: Floats, alternative: str) -> tuple[Floats, Floats]:
    n = n1 + n2
    mean, variance = t * n1 / n, t * (n - t) * (n1 / n) * (n2 / n) / np.maximum(n - 1, 1)
    reach, distance = 9 * np.sqrt(variance) + 22, np.abs(x - mean)
    across = np.hypot(reach, 2 * distance) if alternative == "two-sided" else reach
    below, above = (np.where(own, distance + reach, across) for own in (x < mean, x >= mean))
    low = np.maximum(np.floor(mean - below), np.maximum(t - n2, 0))
    return low, np.minimum(np.ceil(mean + above), np.minimum(t, n1))


def pvalues(successes: Ints, trials: Ints, alternative: str) -> Floats:
    """Return a p-value for each row, or NaN where a tie or a very wide law needs more care.

    >>> pvalues(np.array([[3, 0]]), np.array([[3, 3]]), "greater").round(6).tolist()
    [0.05]
    """
    x, second, n1, n2 = np.column_stack([successes, trials]).astype(np.float64).T[:, :, np.newaxis]
    data = x, n1, n2, x + second
    low, high = _ends(*data, alternative)
    widths = (high - low + 1).astype(np.int64).ravel()
    values, order, start = np.full(len(x), np.nan), np.argsort(-widths), 0
    while start < len(order):
        width = int(widths[order[start]])
        rows = order[start : start + max(_BLOCK // width, 1)]
        if width < _BLOCK // 16:
            x, n1, n2, total = (part[rows] for part in data)
            values[rows] = _block(x, n1, n2, total, width, alternative)
        start += len(rows)
    return np.asarray(np.minimum(values, 1))
