"""Pictures of trials in two stages."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import pairwise

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from exactverify.arithmetic.enclosure import certified_text
from exactverify.planning.stages import Stages
from exactverify.planning.stagewise import Least
from exactverify.plots import canvas
from exactverify.polynomials.curve import Span

_POINTS = 1001


def characteristics(stages: Stages, r: int, ax: Axes | None) -> Axes:
    """Draw the chances of rejecting and of stopping early."""
    title = f"The design {stages.r1}/{stages.n1}, {r}/{stages.n}"
    ax = canvas.prepared(ax, title, "p", "probability")
    p = np.linspace(0, 1, _POINTS)
    laws = stages.floats(p)
    events = {"rejects": laws[:, r + 1 :], "stops early": laws[:, : stages.r1 + 1]}
    for index, (label, chances) in enumerate(events.items()):
        style, colour = canvas.DASHES[index], canvas.COLOURS[index]
        ax.plot(p, chances.sum(axis=1), style, color=colour, label=label)
    ax.set(xlim=(0, 1), ylim=(0, 1.02))
    canvas.legend(ax)
    return ax


def frontier(designs: Mapping[str, tuple[int, float]], p0: Fraction, ax: Axes | None) -> Axes:
    """Draw named designs by their n and their expected size, from the minimax to the optimal."""
    ax = canvas.prepared(ax, "Admissible designs", "n", f"expected n at p = {float(p0):g}")
    ax.plot(*zip(*designs.values(), strict=True), ".-", color=canvas.COLOURS[0], linewidth=1)
    names = list(designs)
    for label, name, colour in (("minimax", names[0], 1), ("optimal", names[-1], 2)):
        ax.plot(*designs[name], "o", color=canvas.COLOURS[colour], label=f"{label}: {name}")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    canvas.legend(ax)
    return ax


def coverage(
    stages: Stages, spans: Sequence[Span], least: Least, level: Fraction, ax: Axes | None
) -> Axes:
    """Draw a coverage piece by piece, so that its jumps are true ones."""
    title = f"Coverage in two stages: {stages.r1}/{stages.n1}, and then {stages.n} in all"
    ax = canvas.prepared(ax, title, "p", "coverage")
    lows, highs = np.array(spans, dtype=np.float64).T
    places, heights = [], []
    for start, end in pairwise(np.unique([0, 1, *lows, *highs])):
        p = np.linspace(start, end, 2 + int(_POINTS * (end - start)))
        places.append(p)
        heights.append(stages.floats(p) @ ((lows <= start) & (end <= highs)))
    colour, label = canvas.COLOURS[0], f"least {certified_text(least.bounds, 4)}"
    ax.plot(np.concatenate(places), np.concatenate(heights), color=colour, lw=0.9, label=label)
    ax.plot(float(least.at), float(least.bounds), "o", color=colour, fillstyle="none")
    canvas.level_line(ax, "level", level)
    ax.set_xlim(0, 1)
    canvas.legend(ax)
    return ax
