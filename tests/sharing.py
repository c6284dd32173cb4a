"""Work with a margin that many tests would repeat with the very same input, done once.

In a small design most methods have the same tails, and every approach and every side of a method
has the same ordering. Each function here is pure, and is remembered by all of its arguments, so
whatever differs between two calls is still computed by the package.
"""

from functools import cache

from exactverify.designs.tails import Tails
from exactverify.polynomials import peaks
from exactverify.power_functions import curves
from exactverify.significance import probabilities, subtest
from exactverify.significance.options import Options

_make_ordering, _null_power = Options.ordering, curves.null_power
_orderings, _curves = {}, {}


def _ordering(options, null, alternative):
    key = options.row.ordering, null, alternative, options.tuning
    if key not in _orderings:
        ordering = _make_ordering(options, null, alternative)
        ordering.tails = cache(ordering.tails)
        _orderings[key] = ordering
    return _orderings[key]


def _curve(tables, null):
    arrays = (tables.low, tables.high) if isinstance(tables, Tails) else (tables.mask,)
    key = type(tables), null, *(array.tobytes() for array in arrays)
    if key not in _curves:
        _curves[key] = _null_power(tables, null)
    return _curves[key]


_SHARED = [
    (Options, "ordering", _ordering),
    (subtest, "by_estimated_pvalue", cache(subtest.by_estimated_pvalue)),
    (curves, "null_power", _curve),
    (probabilities, "extremum", cache(probabilities.extremum)),
    (peaks, "maximum", cache(peaks.maximum)),
]


def share_work(monkeypatch):
    """Let this test use what others have computed. Its nulls must all have a margin."""
    for home, name, shared in _SHARED:
        monkeypatch.setattr(home, name, shared)
