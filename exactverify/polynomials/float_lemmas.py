"""What the two searches in proved floats share: the lemmas' last step, and where to cut.

Points are odds, and each float stands for itself exactly.
"""

import math
from typing import Any

import numpy as np

from exactverify.arithmetic.proved_floats import Array, widened

#: A factor that covers the few dozen roundings in the exponent of a lemma.
ROOM = 1 + 2.0**-40


def times_exp(height: Array, exponent: Array) -> Array:
    """Bound height · exp(exponent) from above, by exp(y) <= 1 / (1 − y). It may be ∞.

    It is never NaN, which would fail every comparison, so that a search would drop its piece.

    >>> times_exp(np.array([1, 1, 1, np.nan]), np.array([0.5, 3, np.nan, 0])).round(9).tolist()
    [2.0, inf, inf, inf]
    """
    rest = 1 - exponent.astype(height.dtype) * ROOM
    # Near 0 the rest has lost its digits, so there the lemma is not used.
    return np.where((rest > 0.1) & (height >= 0), widened(height / rest, 16)[1], np.inf)


def angles(low: float, high: float) -> tuple[float, float]:
    """Return two odds as angles, in which a peak has one width everywhere."""
    return math.atan(math.sqrt(low)), math.atan(math.sqrt(high))


def odds_between(start: float, end: float, count: int) -> Array:
    """Return the odds at `count` even steps between two angles, less the first and the last."""
    return np.asarray(np.tan(np.linspace(start, end, count)[1:-1]) ** 2)


def progression(left: Array, right: Array, parts: Any, end_step: float) -> tuple[Array, Array]:
    """Return the origin and the factor of points that cut each piece into parts.

    They are even in log odds. Towards 0 or ∞ they take steps of a factor `end_step`.
    """
    origins = np.where(left == 0, right / end_step**parts, left)
    is_at_an_end = (left == 0) | (right == math.inf)
    return origins, np.where(is_at_an_end, end_step, (right / left) ** (1 / parts))
