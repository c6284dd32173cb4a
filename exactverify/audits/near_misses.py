"""What an article may have computed in place of its test. These are floats, and prove nothing."""

import math
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from typing import Any

from exactverify.audits import candidates
from exactverify.audits.attempts import limited_work
from exactverify.audits.candidates import Counts, Settings
from exactverify.audits.cases import Case
from exactverify.errors import InputError, UndecidedError
from exactverify.readings.figures import Figure, read_figure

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
    if len(counts) == 2 and len(counts[0]) > 2:
        yield "a test of ranks", [_by_ranks(counts)]


def _by_ranks(counts: Counts) -> float:
    """Return the p-value of Mann and Whitney's test on ordered levels, by the normal law."""
    levels = [sum(level) for level in zip(*counts, strict=True)]
    total, first = sum(levels), sum(counts[0])
    ranks = [sum(levels[:i]) + (size - total) / 2 for i, size in enumerate(levels)]
    spread = sum(size * rank**2 for size, rank in zip(levels, ranks, strict=True))
    variance = first * (total - first) * spread / max(total * (total - 1), 1)
    observed = sum(count * rank for count, rank in zip(counts[0], ranks, strict=True))
    return math.erfc(abs(observed) / math.sqrt(2 * variance)) if variance else math.nan


def search(task: list[Any]) -> list[str]:
    """Return the first other denominator or analysis that gives a figure, if one does."""
    printed, counts, others = task
    allowed = read_figure(printed).stands_for("nearest", "equal", None)
    with limited_work(True):
        for words, other in others:
            values = (v for key in ("pearson", "fisher", "yates") for v in _values(key, other))
            if any(map(allowed.holds, values)):
                return [f"a test with {words}"]
        for words, found in _other_analyses(candidates.without_empty(counts)):
            if any(map(allowed.holds, found)):
                return [words]
    return []
