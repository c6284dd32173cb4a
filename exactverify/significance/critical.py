"""A short decimal that serves as the critical value of a region."""

import math
from fractions import Fraction

from exactverify.arithmetic import reals
from exactverify.arithmetic.reals import Value
from exactverify.orderings.ordering import Ordering
from exactverify.orderings.ranking import Bracket

_FEWEST_PLACES, _MOST_PLACES = 2, 1000


def critical_value(ordering: Ordering, bracket: Bracket) -> Fraction | None:
    """Return the decimal of fewest places (two at least) that gives exactly the region.

    Of several it is the one nearest to the statistic of the most extreme table that is kept.

    >>> from exactverify import Independent
    >>> from exactverify.designs.null import Null
    >>> from exactverify.orderings.z import PooledZ
    >>> ordering = PooledZ(Null(Independent(2, 2)), "greater")
    >>> critical_value(ordering, Bracket(rejected=(2, 0), kept=(1, 0)))  # Z is 2, and 1.1547.
    Fraction(29, 25)
    """
    sign = -1 if ordering.rejects_small else 1
    kept = None if bracket.kept is None else ordering.evidence(bracket.kept)
    rejected = None if bracket.rejected is None else ordering.evidence(bracket.rejected)
    if kept is None or isinstance(kept, float):
        return None
    if ordering.rejects_small:
        kept = -kept
        rejected = None if rejected is None else -rejected
    limit: Value = math.inf if rejected is None else rejected
    for places in range(_FEWEST_PLACES, _MOST_PLACES):
        unit = Fraction(1, 10**places)
        candidate = math.ceil(reals.enclose(kept, places + 12).lower / unit) * unit
        if reals.compare(candidate, kept) < 0:
            candidate += unit
        if reals.compare(candidate, limit) < 0 and (candidate or sign > 0):
            return sign * candidate
    return None
