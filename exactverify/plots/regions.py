"""Rejection regions on the lattice of tables."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.ticker import MaxNLocator

from exactverify.designs.design import Table
from exactverify.designs.tables import TableSet
from exactverify.plots import canvas

_MOST_PIXELS = 800
_MOST_RULED = 45
_KEPT = "#E9E9E9"


def draw(tables: TableSet, label: str, ax: Axes | None, observed: Table | None = None) -> Axes:
    """Shade the tables of a set, and mark the observed one."""
    design = tables.design
    x, y = "successes in group 1", "successes in group 2"
    if len(design.trials) == 1:
        x, y = "x10", "x01"
    ax = canvas.prepared(ax, f"{len(tables):,} of {design.count:,} tables are {label}", x, y)
    axes = [
        np.linspace(0, n - 1, min(n, _MOST_PIXELS)).round().astype(np.int64) for n in design.shape
    ]
    first, second = np.meshgrid(*axes)
    possible = first + second <= design.degree
    counts = [np.where(possible, count, 0) for count in (first, second)]
    shades = np.where(possible, tables.holds(counts), np.nan)
    ax.imshow(
        shades,
        cmap=ListedColormap([_KEPT, canvas.COLOURS[0]]),
        vmin=0,
        vmax=1,
        origin="lower",
        aspect="auto",
        interpolation="nearest",
        extent=(-0.5, design.shape[0] - 0.5, -0.5, design.shape[1] - 0.5),
    )
    for axis, count in zip((ax.xaxis, ax.yaxis), design.shape, strict=True):
        axis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
        if max(design.shape) <= _MOST_RULED:
            axis.set_ticks(np.arange(count + 1) - 0.5, minor=True)
            axis.grid(which="minor", color="white", linewidth=1)
    ax.tick_params(which="minor", length=0)
    ax.plot([], [], "s", color=canvas.COLOURS[0], label=label)
    if observed is not None:
        ax.plot(*observed, "o", color=canvas.COLOURS[1], markeredgecolor="white", label="observed")
    canvas.legend(ax)
    return ax
