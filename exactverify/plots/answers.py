"""Null power functions, with their maxima marked."""

from collections.abc import Mapping
from fractions import Fraction

import numpy as np
from matplotlib.axes import Axes

from exactverify.arithmetic.enclosure import certified_text
from exactverify.arithmetic.floats import Floats
from exactverify.designs.null import Null
from exactverify.errors import InputError
from exactverify.plots import canvas, power_curves
from exactverify.polynomials import peaks
from exactverify.polynomials.curve import WHOLE
from exactverify.significance.probabilities import AtEstimate, Extreme, OnCurve, OverConfidenceSet
from exactverify.significance.procedure import with_regions
from exactverify.significance.questions import PowerQuestion, PValueQuestion, Question, SizeQuestion
from exactverify.significance.subtest import span_of

_MARKED_DIGITS = 4
_BLOCK = 256


def source_of(question: Question, digits: int) -> OnCurve:
    """Return what a value is read off. A conditional or asymptotic p-value has only a tail."""
    leading = question.quantity.leading(digits)
    if isinstance(leading, OnCurve):
        return leading
    if not isinstance(question, PValueQuestion):
        raise InputError("this result has no null power function")
    subtest = with_regions(question.procedure).subtests_for(question.table)[0]
    subtest.check_size()
    return Extreme(subtest.ordering.tail(question.table), subtest.null, span_of(subtest.null, None))


def _nuisance(null: Null, u: Floats) -> Floats:
    start, end = map(float, null.nuisance)
    return start + (end - start) * u


def _trace(ax: Axes, source: OnCurve, index: int, label: str) -> None:
    density = 8 if source.curve.degree < 1000 else 3
    u = peaks.to_position(peaks.angles(source.curve, WHOLE, density))
    u = np.union1d(u, np.linspace(0, 1, 200))
    values = np.concatenate(
        [source.curve.floats(u[i : i + _BLOCK]) for i in range(0, len(u), _BLOCK)]
    )
    colour, dashes = canvas.colour(index), canvas.dashes(index)
    ax.plot(_nuisance(source.null, u), values, dashes, color=colour, linewidth=1.5, label=label)


def _mark(ax: Axes, source: OnCurve, digits: int, colour: str, has_label: bool) -> None:
    position, bounds = source.position(digits), source.enclose(digits)
    if position is None:
        return
    where = float(source.null.nuisance_at(position))
    if isinstance(source, AtEstimate):
        word = "at the estimate,"
    elif isinstance(source, Extreme) and source.sign < 0:
        word = "minimum"
    else:
        word = "maximum"
    text = f"{word} {certified_text(bounds, _MARKED_DIGITS)} at {where:.3g}"
    label = text if has_label else None
    ax.plot(where, float(bounds), "o", color=colour, clip_on=False, label=label, zorder=5)


def _finish(ax: Axes, alpha: Fraction | None, name: str = "α") -> Axes:
    top = ax.get_ylim()[1]
    # A line far above the curve would flatten it.
    if alpha is not None and alpha < 20 * top:
        canvas.level_line(ax, name, alpha)
        top = max(top, 1.08 * float(alpha))
    ax.set_ylim(0, top)
    ax.margins(x=0.015)
    canvas.legend(ax)
    return ax


def draw(question: Question, digits: int, ax: Axes | None, alpha: Fraction | None = None) -> Axes:
    """Draw the curve behind a p-value, a size or a power."""
    if isinstance(question, PowerQuestion):
        return power_curves.against_p1({"power": question}, ax)
    procedure, source = question.procedure, source_of(question, digits)
    test = f"{procedure.options.row.name}, {procedure.options.alternative}"
    if isinstance(question, PValueQuestion):
        title = f"{procedure.design.describe(question.table)} ({test})"
        y, alpha = "probability of a table as extreme", alpha or Fraction(1, 20)
    else:
        assert isinstance(question, SizeQuestion)
        title = str(procedure.design)
        if question.rule.given is None:
            title += f" ({test})"
        y, alpha = "probability of rejecting", alpha or question.rule.alpha
    is_doubled = isinstance(question, PValueQuestion) and procedure.options.is_central
    ax = canvas.prepared(ax, title, source.null.label, y)
    label = "one side: the p-value is twice this" if is_doubled else "null power function"
    _trace(ax, source, 0, label)
    _mark(ax, source, digits, canvas.COLOURS[1], has_label=True)
    span = getattr(source, "span", None)
    if isinstance(source, OverConfidenceSet):
        _, span = source.spans(6)
    if span not in (None, WHOLE):
        ends = _nuisance(source.null, np.array(span, dtype=np.float64))
        ax.axvspan(*ends, color=canvas.COLOURS[0], alpha=0.08, linewidth=0, label="range searched")
    return _finish(ax, alpha / 2, "α/2") if is_doubled and alpha else _finish(ax, alpha)


def overlay(questions: Mapping[str, SizeQuestion], ax: Axes | None) -> Axes:
    """Draw the null power functions of several regions of one design."""
    first = next(iter(questions.values()))
    x = first.procedure.nulls[0].label
    ax = canvas.prepared(
        ax, f"Under the null: {first.procedure.design}", x, "probability of rejecting"
    )
    for index, (name, question) in enumerate(questions.items()):
        digits = question.procedure.options.digits
        source = source_of(question, digits)
        size = certified_text(source.enclose(digits), _MARKED_DIGITS)
        _trace(ax, source, index, f"{name}: size {size}")
        _mark(ax, source, digits, canvas.colour(index), has_label=False)
    return _finish(ax, first.rule.alpha)
