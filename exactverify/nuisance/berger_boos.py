"""The confidence sets that Berger and Boos maximize over."""

from collections.abc import Callable
from fractions import Fraction

from exactverify.arithmetic.enclosure import Enclosure
from exactverify.designs.design import Table
from exactverify.designs.null import Null
from exactverify.laws.law_limits import clopper_pearson


def confidence_set(
    null: Null, table: Table, gamma: Fraction, digits: int
) -> tuple[Enclosure, Enclosure]:
    """Enclose the two ends, as positions on the null line, of a 1 − gamma confidence set.

    Where the total is binomial all along the line, the set is its Clopper–Pearson interval.
    For two groups with a margin it is the box of the groups' own 1 − gamma / 2 intervals.
    The ends are not clipped to [0, 1], and cross if the line misses the set.

    >>> from exactverify import Independent
    >>> start, end = confidence_set(Null(Independent(5, 5)), (4, 1), Fraction(1, 20), digits=6)
    >>> round(float(start.lower), 3), round(float(end.upper), 3)
    (0.187, 0.813)
    """
    design = null.design
    starts, ends = [], []
    counts: list[tuple[int, int, Callable[[Fraction], Fraction]]]
    if null.is_equality or len(design.trials) == 1:
        counts = [(sum(table), design.degree, null.position_of)]
    else:
        counts = [(x, design.trials[i], _position(null, i)) for i, x in enumerate(table)]
    tail = gamma / (2 * len(counts))
    for successes, trials, position in counts:
        start = clopper_pearson(successes, trials, tail, digits)
        failure = clopper_pearson(trials - successes, trials, tail, digits)
        starts.append(Enclosure(position(start.lower), position(start.upper)))
        ends.append(Enclosure(position(1 - failure.upper), position(1 - failure.lower)))
    return (
        Enclosure(max(s.lower for s in starts), max(s.upper for s in starts)),
        Enclosure(min(e.lower for e in ends), min(e.upper for e in ends)),
    )


def _position(null: Null, group: int) -> Callable[[Fraction], Fraction]:
    """Return the increasing map from a group's probability to the position on the line."""
    (a, b), (start, end) = null.forms[group][0], null.sums[group]

    def position(p: Fraction) -> Fraction:
        past_start, short_of_end = p * start - a, b - p * end
        return past_start / (past_start + short_of_end)

    return position
