"""Power curves."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from exactverify.planning.sample_size import Study
from exactverify.plots import canvas
from exactverify.significance import methods
from exactverify.significance.probabilities import SetProbability
from exactverify.significance.questions import PowerQuestion, Rule

_POINTS = 301
_EARLIER = 15


def against_p1(questions: Mapping[str, PowerQuestion], ax: Axes | None) -> Axes:
    """Vary the first probability, and mark the alternative that was asked about."""
    first = next(iter(questions.values()))
    design, (asked, *others) = first.procedure.design, map(float, first.probabilities)
    is_paired = len(design.trials) == len(others) == 1
    p = np.linspace(0, 1 - others[0] if is_paired else 1, _POINTS)
    fixed = [np.full(_POINTS, other) for other in others]
    if is_paired:
        cells = [[p, fixed[0], np.maximum(1 - p - fixed[0], 0)]]
    else:
        cells = [[q, 1 - q] for q in (p, *fixed)]
    names = [design.parameters[1], *(f"p{i + 2}" for i in range(1, len(others)))]
    held = "".join(f", {name} = {other:g}" for name, other in zip(names, others, strict=False))
    ax = canvas.prepared(
        ax, f"Power: {design}{held}", design.parameters[0], "probability of rejecting"
    )
    for index, (name, question) in enumerate(questions.items()):
        colour, value = canvas.colour(index), question.quantity.approximate()
        curve = design.float_mass(question.rule.tables)(cells)
        label = f"{name}: {value:.4g} at {asked:g}"
        ax.plot(p, curve, canvas.dashes(index), color=colour, label=label)
        ax.plot(asked, value, "o", color=colour, clip_on=False)
    if first.rule.alpha is not None:
        canvas.level_line(ax, "α", first.rule.alpha)
    ax.set_ylim(0, 1.02)
    canvas.legend(ax)
    return ax


def against_n(study: Study, smallest: int, last: int, ax: Axes | None) -> Axes:
    """Draw the power of the sizes around the smallest that is enough."""
    sizes = list(range(max(smallest - _EARLIER, 1), last + 1))
    values = [
        SetProbability(Rule(study.procedure(n), study.alpha).tables, study.cells).approximate()
        for n in sizes
    ]
    chances = " against ".join(f"{float(p):g}" for group in study.cells for p in group[:-1])
    test = f"{study.options.row.name}, {study.options.alternative}"
    title = f"{chances} ({test}, α = {float(study.alpha):g})"
    units = {methods.PAIRS: "pairs", methods.ONE: "trials"}
    unit = units.get(study.options.kind, "trials in the first group")
    ax = canvas.prepared(ax, title, f"n, {unit}", "power")
    ax.plot(sizes, values, ".-", color=canvas.COLOURS[0], linewidth=1, label="exact power")
    canvas.level_line(ax, "target", study.power)
    reached = values[sizes.index(smallest)]
    ax.plot(smallest, reached, "o", color=canvas.COLOURS[1], label=f"smallest n = {smallest}")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    canvas.legend(ax)
    return ax
