"""Several intervals for one table, one under the other."""

import math
from fractions import Fraction

from matplotlib.axes import Axes

from exactverify.designs.design import Table
from exactverify.designs.null import PROBABILITY
from exactverify.intervals.estimator import IntervalRule
from exactverify.plots import canvas


def draw(
    rows: dict[str, tuple[float, float]],
    rule: IntervalRule,
    estimate: Fraction | float | None,
    table: Table,
    ax: Axes | None = None,
) -> Axes:
    """Draw a forest plot. A limit of 0 or ∞ on a ratio's axis is an arrow."""
    scale, is_ratio = rule.scale, rule.scale.greatest == math.inf
    title = f"{float(100 * rule.confidence):g}% intervals for {rule.design.describe(table)[:50]}"
    ax = canvas.prepared(ax, title, scale.formula.format(*rule.design.parameters), "")
    finite = [end for ends in rows.values() for end in ends if not is_ratio or 0 < end < math.inf]
    least, most = min(finite or [1]), max(finite or [1])
    if is_ratio:
        ax.set_xscale("log")
        least, most = min(least, 1) / 3, max(most, 1) * 3
    for place, (low, high) in enumerate(rows.values()):
        ends = max(low, least), min(high, most)
        ax.plot(ends, [place] * 2, color=canvas.COLOURS[0], linewidth=2)
        for end, true, arrow in zip(ends, (low, high), "<>", strict=True):
            marker = "|" if end == true else arrow
            ax.plot(end, place, marker, color=canvas.COLOURS[0], markersize=8)
        if estimate is not None and (not is_ratio or 0 < estimate < math.inf):
            ax.plot(float(estimate), place, "o", color=canvas.COLOURS[1], markersize=5)
    if scale is not PROBABILITY:
        ax.axvline(float(scale.equality), color="grey", linestyle=":", linewidth=1)
    ax.set_yticks(range(len(rows)), list(rows))
    ax.set_ylim(len(rows) - 0.5, -0.5)
    return ax
