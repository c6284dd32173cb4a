"""Pictures of coverage. The curves are floats; the marked minimum is proved."""

from fractions import Fraction

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import TwoSlopeNorm

from exactverify.arithmetic.enclosure import certified_text
from exactverify.arithmetic.floats import Floats, binomial_rows
from exactverify.coverages.least import Least
from exactverify.coverages.limits_table import LimitsTable
from exactverify.designs.design import CurveDesign
from exactverify.plots import canvas

_MAP_POINTS = 160
_CURVE_POINTS = 1500
#: All that is further below the level gets the darkest colour, so that small dips still show.
_DEEPEST_SHADE = 0.15


def _saw_tooth(table: LimitsTable) -> tuple[Floats, Floats]:
    """Return a line that follows each piece to its ends, so that the jumps are true ones."""
    places, heights = [], []
    for (start, end), covering, core in table.pieces():
        if core[0] < core[1]:
            p = np.linspace(float(start), float(end), 2 + int(_CURVE_POINTS * (end - start)))
            places.append(p)
            heights.append(binomial_rows(table.design.degree, p, 1 - p) @ covering)
    return np.concatenate(places), np.concatenate(heights)


def _chances(design: CurveDesign, first: float, second: Floats) -> Floats:
    """Return every table's chance along one line of the map, a row for each point."""
    n = design.trials[0]
    outer = binomial_rows(n, np.array([first]), np.array([1 - first]))[0]
    if len(design.trials) == 2:
        inner = binomial_rows(design.trials[1], second, 1 - second)
        return np.asarray(outer[:, np.newaxis] * inner[:, np.newaxis])
    share, chances = np.minimum(second / (1 - first), 1), np.zeros((len(second), n + 1, n + 1))
    for k in range(n):
        chances[:, k, : n - k + 1] = outer[k] * binomial_rows(n - k, share, 1 - share)
    chances[:, n, 0] = outer[n]
    return chances


def _map(table: LimitsTable) -> Floats:
    design, name = table.design, table.scale.name
    low, high = np.full((2, *design.shape), np.nan)
    for counts, (first, second) in table.by_table.items():
        low[counts], high[counts] = float(first.lower), float(second.upper)
    grid, rows = (np.arange(_MAP_POINTS) + 0.5) / _MAP_POINTS, []
    is_paired = len(design.trials) == 1
    for p in grid:
        if name == "difference":
            values = p - grid
        elif name == "odds-ratio" and not is_paired:
            values = (p / grid) * ((1 - grid) / (1 - p))
        else:
            values = p / grid
        holds = (low <= values[:, None, None]) & (values[:, None, None] <= high)
        row = (_chances(design, p, grid) * holds).sum(axis=(1, 2))
        rows.append(np.where(p + grid <= 1, row, np.nan) if is_paired else row)
    return np.array(rows).T


def draw(
    found: dict[str, tuple[LimitsTable, Least]], level: Fraction, ax: Axes | None = None
) -> Axes:
    """Draw the saw-teeth of several methods for one group, or one method's map."""
    name, (table, least) = next(iter(found.items()))
    design = table.design
    if len(design.shape) == 1:
        ax = canvas.prepared(ax, f"Coverage for {design}", "p", "coverage")
        for index, (name, (table, least)) in enumerate(found.items()):
            colour = canvas.colour(index)
            label = f"{name}: least {certified_text(least.bounds, 4)}"
            ax.plot(*_saw_tooth(table), color=colour, linewidth=0.9, label=label)
            ax.plot(
                least.at, [float(least.bounds)], "o", color=colour, fillstyle="none", clip_on=False
            )
        canvas.level_line(ax, "level", level)
        ax.set_xlim(0, 1)
    else:
        ax = canvas.prepared(ax, f"Coverage of {name} for {design}", *design.parameters)
        # The colours reach as far below the level as 1 is above it, or to the least coverage.
        lowest = min(float(least.bounds), 2 * float(level) - 1)
        norm = TwoSlopeNorm(float(level), max(lowest, float(level) - _DEEPEST_SHADE), 1)
        image = ax.imshow(_map(table), origin="lower", extent=(0, 1, 0, 1), cmap="RdBu", norm=norm)
        ax.figure.colorbar(image, ax=ax, label="coverage")
        label = f"least: {certified_text(least.bounds, 4)}"
        ax.plot(*least.at, "o", color="black", fillstyle="none", clip_on=False, label=label)
    canvas.legend(ax)
    return ax
