"""The usual estimate of a contrast, for each design that has intervals."""

import math
from fractions import Fraction

from exactverify.designs.design import Design, Table, TwoCountDesign
from exactverify.designs.null import Scale
from exactverify.designs.paired import Paired
from exactverify.designs.stratified import Stratified
from exactverify.designs.whole_pairs import WholePairs
from exactverify.significance.common_effects import EFFECTS


def usual_estimate(design: Design, table: Table, scale: Scale) -> Fraction | float | None:
    """Return the estimate, which may be ∞, or None if it is 0/0.

    >>> from exactverify.designs.null import SCALES
    >>> usual_estimate(WholePairs((161,), both=59), (6, 16), SCALES["ratio"])
    Fraction(13, 15)
    """
    top, bottom = _quotient(design, table, scale)
    if bottom == 0:
        return math.inf if top else None
    return Fraction(top) / bottom


def _quotient(design: Design, table: Table, scale: Scale) -> tuple[Fraction | int, Fraction | int]:
    if isinstance(design, Stratified) and design.width == 1:
        parts = zip(design.shares, design.layers(table), strict=True)
        return sum(share * Fraction(x, x + y) for share, ((x, y),) in parts), 1
    if isinstance(design, Stratified):
        return EFFECTS[scale.name](design.strata(table))[:2]
    if isinstance(design, WholePairs) and scale.name == "ratio":
        return design.both + table[0], design.both + table[1]
    design = design.coarser
    if isinstance(design, Paired) and scale.name == "odds-ratio":
        return table[0], table[1]
    if isinstance(design, TwoCountDesign):
        return scale.estimate(design, *table)
    return table[0], design.degree
