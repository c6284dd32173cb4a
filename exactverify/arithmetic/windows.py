"""Binomial laws in proved floats, on a window of some √n terms around the mode.

Terms are running products of the ratio (n − k) p / ((k + 1) q), out from the mode, so only
non-negative numbers are multiplied and added. This is the mode lemma of docs/guarantee.md.
"""

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from exactverify.arithmetic.floats import Ints
from exactverify.arithmetic.proved_floats import Array, underflow_loss, widened

#: The roundings that a cell's weight may have: a + b·x, with a and b from `nearest`.
WEIGHT_ROUNDINGS = 4
#: For each step from the mode: the odds, the ratio of counts, their product, the running product.
_STEP_ROUNDINGS = 2 * WEIGHT_ROUNDINGS + 4
_FAR_DEPTH = 100


class Windows(NamedTuple):
    """Row r holds the terms from the count `starts[r]` on, relative to the mode's."""

    starts: Ints
    terms: Array
    #: Bounds, in the same units, on all terms outside each window, and on what underflow loses.
    lost: Array
    step_roundings: int = _STEP_ROUNDINGS

    @property
    def roundings(self) -> int:
        """The roundings in any sum of a row's terms, in any order."""
        width = int(self.terms.shape[1])
        return width // 2 * self.step_roundings + width


def reach(variance: float, depth: float) -> int:
    """Guess how far from its mode a law has fallen by e^depth. Only the work depends on it."""
    # A third of the depth is enough for the most skewed law. Near the mode a quarter nearly is.
    for_skew = depth / 3 if depth > _FAR_DEPTH else depth / 4
    return math.ceil(math.sqrt(2 * depth * variance) + for_skew) + 2


def rows_of(line: Array, starts: Ints, width: int) -> Array:
    """Return the stretches of a line that begin at `starts`."""
    shape, strides = (len(line) - width + 1, width), line.strides * 2
    return np.asarray(np.ndarray(shape, line.dtype, line, 0, strides)[starts])


class Binomials:
    """The laws of one number of trials, in one format of floats."""

    def __init__(self, trials: int, dtype: Any) -> None:
        self.trials, self._dtype = trials, dtype
        counts = np.arange(trials + 1, dtype=dtype)
        ratios = (trials - counts) / (counts + 1)
        self._ratios = np.concatenate([ratios, np.zeros(trials + 2, dtype)])
        self._underflow = underflow_loss(dtype)

    def windows(self, success: Array, failure: Array, depth: float) -> Windows:
        """Return a law for each pair of weights. They need not add up to 1, and one may be 0.

        Each term is right but for its `roundings`, and all others add up to at most `lost`.

        >>> law = Binomials(2, np.float64).windows(np.ones(1), np.ones(1), depth=10)
        >>> law.terms[0, -law.starts[0] :][:3].tolist()  # The counts 0, 1 and 2.
        [0.5, 1.0, 0.5]
        """
        n = self.trials
        share = (success / (success + failure)).astype(np.float64)
        variance = n * float((share * (1 - share)).max())
        half = min(reach(variance, depth), n + 1)
        modes = np.minimum((share * (n + 1)).astype(np.int64), n)
        terms = np.empty((len(modes), 2 * half + 1), self._dtype)
        terms[:, half] = 1
        upward = modes, success, failure, terms[:, half + 1 :]
        downward = n - modes, failure, success, terms[:, half - 1 :: -1]  # It counts the failures.
        for starts, counted, other, out in (upward, downward):
            # A weight of 0 puts the mode at an end, where the first ratio is 0 at any odds.
            odds = counted / np.where(other > 0, other, counted)
            steps = rows_of(self._ratios, starts, half)
            steps *= odds[:, np.newaxis]
            np.cumprod(steps, axis=1, out=out)
        return Windows(modes - half, terms, _beyond(terms, n) + self._underflow)


@lru_cache(maxsize=8)
def binomials(trials: int, dtype: Any) -> Binomials:
    return Binomials(trials, dtype)


def share_bounds(value: Array, lost: Array, roundings: int) -> tuple[Array, Array]:
    """Bound a share of the windows' mass, of which `lost` may lie outside them."""
    low, high = widened(value, roundings + 4)
    share_of_whole = low - lost * low
    return np.maximum(share_of_whole - underflow_loss(low.dtype), 0), high + lost


def windows_by_trials(trials: Ints, success: Any, failure: Any, depth: float) -> Windows:
    """Return a law for each number of trials, at one pair of weights. One of them may be 0."""
    dtype, most = type(success), int(trials.max())
    share = float(success / (success + failure))
    half = min(reach(most * share * (1 - share), depth), most + 1)
    modes = np.minimum((share * (trials + 1)).astype(np.int64), trials)
    terms = np.empty((len(trials), 2 * half + 1), dtype)
    terms[:, half] = 1
    upward = modes, success, failure, terms[:, half + 1 :]
    downward = trials - modes, failure, success, terms[:, half - 1 :: -1]
    rising = np.arange(-half, most + half + 1, dtype=dtype)
    falling = np.maximum(rising[::-1], 0)
    for starts, counted, other, out in (upward, downward):
        steps = rows_of(falling, most + half - (trials - starts), half)  # n − k, and then 0.
        steps /= rows_of(rising, starts + half + 1, half)  # k + 1.
        steps *= counted / other if other > 0 else 1
        np.cumprod(steps, axis=1, out=out)
    return Windows(modes - half, terms, _beyond(terms, most) + underflow_loss(dtype))


def _beyond(terms: Array, trials: int) -> Array:
    """Bound the terms past each window. They only fall, and the 2 covers every rounding."""
    return np.asarray(2 * trials * (terms[:, 0] + terms[:, -1]))
