"""Holding two floats against a certified interval."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import Any

from exactverify.api.intervals import ConfidenceLimit, Interval, interval_of
from exactverify.crosschecks.cases import Case, Settings
from exactverify.crosschecks.discrepancies import RETURNED_NAN, Answer, Discrepancy
from exactverify.designs.null import PROBABILITY
from exactverify.errors import InputError, LimitError
from exactverify.explanations import CORRECTED, UNCORRECTED, Cause
from exactverify.intervals.estimator import IntervalRule, read_rule
from exactverify.intervals.interval_methods import ROWS, IntervalMethod

ENDS = ("low", "high")
#: A limit near zero is a difference of numbers near one, so it may be off by this much.
_NOISE = Fraction(1, 10**14)
_UNCUT = Cause("a limit that is not cut to the range of its scale", True)
_PAST_THE_END = Cause("the formula's own value, where the limit is the end of the scale", True)


def certified(case: Case, options: Settings) -> Interval | None:
    """Return a case's interval, or None if its formula has none."""
    keywords: Any = dict(options)
    design, table = case.read()
    rule = read_rule(design, keywords.pop("confidence_level"), keywords)
    try:
        return interval_of(rule, table)
    except LimitError:
        raise
    except InputError:
        return None


def vector(case: Case, options: Settings) -> dict[str, str] | None:
    interval = certified(case, options)
    if interval is None:
        return None
    ends = {end: getattr(interval, end)._json(options["digits"]) for end in ENDS}
    return {f"{end}_{side}": text for end, both in ends.items() for side, text in both.items()}


def is_near(got: float, limit: ConfidenceLimit, rtol: Fraction) -> bool:
    if not math.isfinite(got) or limit.lower == math.inf:
        return got == limit.upper
    room = abs(Fraction(limit.lower)) * rtol + (_NOISE if rtol else 0)
    return limit.lower - room <= Fraction(got) <= limit.upper + room


def wrong_end(got: Sequence[float], interval: Interval, rtol: Fraction) -> str | None:
    ends = zip(ENDS, got, strict=True)
    return next((end for end, x in ends if not is_near(x, getattr(interval, end), rtol)), None)


def _other_rules(rule: IntervalRule) -> Iterator[tuple[Cause, IntervalRule]]:
    """Yield the intervals that may have been computed in place of one."""
    if isinstance(rule.way, IntervalMethod) and rule.way.takes_correction:
        cause = UNCORRECTED if rule.correction else CORRECTED
        yield cause, replace(rule, correction=not rule.correction)
    for row in ROWS:
        if row.design == rule.design.kind and rule.scale.name in row.scales and row is not rule.way:
            cause = Cause(f"another method ({row.name})", True)
            yield cause, replace(rule, way=row, correction=False)


def causes(got: Sequence[float], interval: Interval, rtol: Fraction) -> Iterator[Cause]:
    """Yield the conventions and the other methods that give both floats."""
    rule = interval._rule
    least, greatest = float(rule.scale.least), float(rule.scale.greatest)
    if wrong_end([min(max(x, least), greatest) for x in got], interval, rtol) is None:
        yield _UNCUT
    ends = zip(got, (interval.low, interval.high), strict=True)
    if all(
        is_near(x, limit, rtol) or (limit.lower in (least, greatest) and least < x < greatest)
        for x, limit in ends
    ):
        yield _PAST_THE_END
    for cause, other in _other_rules(rule):
        with suppress(InputError):
            if wrong_end(got, interval_of(other, interval._table), rtol) is None:
                yield cause


def _changes_decision(got: Sequence[float], interval: Interval) -> bool:
    """Say whether one interval holds the value of no effect, and the other does not."""
    scale = interval._rule.scale
    if scale is PROBABILITY:
        return False
    covers = interval.low.lower <= scale.equality <= interval.high.upper
    return covers != (got[0] <= scale.equality <= got[1])


def _of_limit(interval: Interval, end: str, digits: int) -> Discrepancy:
    limit = getattr(interval, end)
    bounds = limit._json(digits)
    true = f"{float(limit):.{digits - 2}g}"
    return Discrepancy(true, bounds["lower"], bounds["upper"], limit=end)


def judge(case: Case, options: Settings, got: Answer, rtol: Fraction) -> Discrepancy | None:
    """Return what is wrong with an answer, or None if nothing is."""
    interval = certified(case, options)
    if interval is None:
        return None
    if not isinstance(got, list) or len(got) != 2:
        problem = got if isinstance(got, str) else "returned no two limits"
        return replace(_of_limit(interval, ENDS[0], options["digits"]), problem=problem)
    end = wrong_end(got, interval, rtol)
    if end is None:
        return None
    value, true = got[ENDS.index(end)], float(getattr(interval, end))
    found = replace(_of_limit(interval, end, options["digits"]), got=value)
    if any(map(math.isnan, got)):
        return replace(found, problem=RETURNED_NAN)
    has_error = math.isfinite(value) and math.isfinite(true) and true != 0
    return replace(
        found,
        relative_error=(value - true) / abs(true) if has_error else None,
        changes_decision=_changes_decision(got, interval),
        causes=tuple(causes(got, interval, rtol)),
    )
