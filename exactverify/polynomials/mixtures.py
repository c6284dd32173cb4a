"""Many mixtures of binomial laws at once, in floats."""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from exactverify.arithmetic.floats import Floats, Ints, binomial_rows, log_binomials, safe_log

_BLOCK = 1 << 16


class Mixtures:
    """Row r is the function Σ_t rates[r, t] · P(Binomial(N, u) = t). Nothing here is proved.

    >>> Mixtures(np.array([[0, 0.5, 0]])).at(np.array([0]), np.array([0.3])).round(9).tolist()
    [0.21]
    """

    def __init__(self, rates: Floats) -> None:
        self._rates = rates
        self.degree = rates.shape[1] - 1
        # Totals outside this window have a chance under 1e-13, and a row's maximum is at
        # least its largest rate over √N.
        self._width = min(2 * math.ceil(3.9 * math.sqrt(self.degree)) + 11, self.degree + 1)
        self._logs = sliding_window_view(log_binomials(self.degree), self._width)
        self._windows = sliding_window_view(rates, self._width, axis=1)

    def on_grid(self, u: Floats) -> Floats:
        """Return every row at every point."""
        return self._rates @ binomial_rows(self.degree, u, 1 - u).T

    def at(self, rows: Ints, u: Floats) -> Floats:
        """Return row `rows[i]` at `u[i]`, accurate relative to that row's maximum."""
        n, width = self.degree, self._width
        starts = np.clip((u * n).astype(np.int64) - width // 2, 0, n + 1 - width)
        inside = (u > 0) & (u < 1)
        log_p = safe_log(np.where(inside, u, 0.5))
        log_q = safe_log(np.where(inside, 1 - u, 0.5))
        # log(p^t q^(n − t)) is a line in t.
        base, slope = starts * log_p + (n - starts) * log_q, log_p - log_q
        steps = np.arange(width, dtype=np.float64)
        values = np.empty(len(u))
        block = max(_BLOCK // width, 1)
        for first in range(0, len(u), block):
            part = slice(first, first + block)
            terms = np.multiply.outer(slope[part], steps)
            terms += base[part, np.newaxis]
            terms += self._logs[starts[part]]
            np.exp(np.maximum(terms, -600, out=terms), out=terms)
            values[part] = np.einsum("ij,ij->i", terms, self._windows[rows[part], starts[part]])
        at_an_end = self._rates[rows, np.where(u > 0.5, n, 0)]
        return np.where(inside, values, at_an_end)
