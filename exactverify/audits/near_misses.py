"""What an article may have computed in place of its test. These are floats, and prove nothing."""

import math
import operator
from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from typing import Any

from exactverify.arithmetic.distributions import chi_square_tail
from exactverify.audits import candidates
from exactverify.audits.attempts import limited_work
from exactverify.audits.candidates import Counts
from exactverify.audits.row_settings import Case
from exactverify.errors import InputError, UndecidedError
from exactverify.readings.descriptions import Settings
from exactverify.readings.figures import Figure, read_figure

#: The exact, the t and the normal form of a test of ranks agree to about this share.
_ROUGHLY = 0.06
#: Bounds that are often printed without their sign.
_USUAL_BOUNDS = {Fraction(1, 10**places) for places in range(2, 7)} | {Fraction(1, 20)}


def padded_unit(figure: Figure) -> Fraction:
    """Return the last place of a figure, if its last zeros only pad it."""
    unit = figure.unit
    while figure.value and unit < Fraction(1, 100) and (figure.value / unit) % 10 == 0:
        unit *= 10
    return unit


def of_rounding(figure: Figure, true: Fraction) -> str:
    """Name a slip of rounding that turns a true value into a figure, if there is one."""
    value = Fraction(figure.value)
    gap = abs(value) - abs(true)
    if figure.sign or (value * true < 0 and abs(value) > figure.unit):
        return ""
    if -figure.unit < gap <= 0:
        return "truncation"
    if 0 < gap <= figure.unit * Fraction(11, 20):
        return "a figure rounded twice"
    if 0 < gap < figure.unit:
        return "rounding up"
    return "a figure padded with zeros" if abs(gap) < padded_unit(figure) else ""


def of_printing(figure: Figure, true: Fraction) -> str:
    """Name a habit of printing that turns a true p-value into a figure, if there is one."""
    value, unit = Fraction(figure.value), figure.unit
    if figure.sign:
        is_near = abs(true - value) < unit and unit < Fraction(1, 100)
        return "a bound that the rounded value only reaches" if is_near else ""
    is_least = value == unit or value in _USUAL_BOUNDS
    if (is_least and true < value) or (value >= Fraction(99, 100) and true > value):
        return "a bound printed without its sign"
    return of_rounding(figure, true)


def _value(settings: Settings) -> float:
    with suppress(InputError, UndecidedError):
        return Case(settings).pvalue_question.quantity.approximate()
    return math.nan


def _values(key: str, counts: Counts, **changes: str) -> list[float]:
    return [_value(settings | changes) for settings in candidates.settings_for(key, counts)[:1]]


def _other_analyses(counts: Counts) -> Iterator[tuple[str, list[float]]]:
    """Yield the usual departures, the most usual first."""
    if len(counts) == len(counts[0]) == 2:
        sides = [v for s in ("greater", "less") for v in _values("fisher", counts, alternative=s)]
        yield "Fisher's one-sided p-value", [min(sides)]
        yield "a one-sided chi-square test", [v / 2 for v in _values("pearson", counts)]
        yield "twice Fisher's one-sided p-value", [min(2 * min(sides), 1)]
    keys = ("likelihood-ratio", "trend", "mantel-haenszel", "wald-odds-ratio", "yates-larger")
    for key in (*keys, "student", "wald-difference"):
        yield candidates.candidate(key).words, _values(key, counts)


def _by_scores(counts: Counts, scores: Sequence[float]) -> float:
    """Return the p-value of the groups' mean scores. With midranks it is Kruskal and Wallis's."""
    sizes, levels = [sum(group) for group in counts], list(map(sum, zip(*counts, strict=True)))
    total = sum(sizes)
    mean = sum(map(operator.mul, levels, scores)) / total
    centred = [score - mean for score in scores]
    spread = sum(size * score**2 for size, score in zip(levels, centred, strict=True))
    if not spread or not all(sizes):
        return math.nan
    sums = [sum(map(operator.mul, group, centred)) for group in counts]
    statistic = (total - 1) * sum(s**2 / n for s, n in zip(sums, sizes, strict=True)) / spread
    return float(chi_square_tail(Fraction(min(statistic, 1000)), len(counts) - 1))


def _of_ordered_levels(counts: Counts) -> list[float]:
    levels = list(map(sum, zip(*counts, strict=True)))
    ranks = [sum(levels[:i]) + size / 2 for i, size in enumerate(levels)]
    return [_by_scores(counts, ranks), _by_scores(counts, range(len(levels)))]


def search(task: list[Any]) -> list[str]:
    """Return the first other denominator or analysis that gives a figure, if one does."""
    printed, counts, others = task
    figure, filled = read_figure(printed), candidates.without_empty(counts)
    allowed = figure.stands_for("nearest", "equal", None)
    with limited_work(True):
        for words, found in _other_analyses(filled):
            if any(map(allowed.holds, found)):
                return [words]
        by_order = _of_ordered_levels(filled) if len(filled[0]) > 2 else []
        for value in by_order:
            is_near = not figure.sign and abs(value - figure.value) <= _ROUGHLY * value
            if is_near or allowed.holds(value):
                return ["a test of ranks or of scores"]
        # Among many tables and tests, one gives a short figure by chance.
        is_telling = figure.digits > 2 or len(others) < 4
        keys = ("pearson", "fisher", "yates") if is_telling else ("pearson",)
        for words, other in others:
            if any(allowed.holds(value) for key in keys for value in _values(key, other)):
                return [f"a test with {words}"]
    return []
