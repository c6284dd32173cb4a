"""Holding two floats against a certified interval."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import Any

from exactverify.api.intervals import ConfidenceLimit, Interval, interval_of
from exactverify.crosschecks.cases import Case
from exactverify.designs.null import PROBABILITY
from exactverify.errors import InputError, LimitError
from exactverify.explanations import CORRECTED, UNCORRECTED, Cause
from exactverify.intervals.estimator import read_rule
from exactverify.intervals.interval_methods import ROWS, IntervalMethod

Json = dict[str, Any]

ENDS = ("low", "high")
#: A limit near zero is a difference of numbers near one, so it may be off by this much.
_NOISE = Fraction(1, 10**14)
_UNCUT = Cause("a limit that is not cut to the range of its scale", True)
_PAST_THE_END = Cause("the formula's own value, where the limit is the end of the scale", True)


def certified(case: Case, options: Json) -> Interval | None:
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


def vector(case: Case, options: Json) -> Json | None:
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
    if isinstance(rule.way, IntervalMethod) and rule.way.takes_correction:
        with suppress(InputError):
            other = interval_of(replace(rule, correction=not rule.correction), interval._table)
            if wrong_end(got, other, rtol) is None:
                yield UNCORRECTED if rule.correction else CORRECTED
    for row in ROWS:
        if row.design == rule.design.kind and rule.scale.name in row.scales and row is not rule.way:
            with suppress(InputError):
                other = interval_of(replace(rule, way=row, correction=False), interval._table)
                if wrong_end(got, other, rtol) is None:
                    yield Cause(f"another method ({row.name})", True)


def judge(case: Case, options: Json, got: Any, rtol: Fraction) -> Json | None:
    """Return what is wrong with an answer, or None if nothing is."""
    interval = certified(case, options)
    if interval is None:
        return None
    is_pair = isinstance(got, list) and len(got) == 2
    end = wrong_end(got, interval, rtol) if is_pair else ENDS[0]
    if end is None:
        return None
    limit = getattr(interval, end)
    true = float(limit)
    found: Json = {"limit": end, "error": None, "decision": False}
    found |= limit._json(options["digits"]) | {"true": f"{true:.{options['digits'] - 2}g}"}
    if not is_pair:
        return found | {"problem": got if isinstance(got, str) else "returned no two limits"}
    found["got"] = value = got[ENDS.index(end)]
    if any(map(math.isnan, got)):
        return found | {"problem": "returned NaN"}
    if math.isfinite(value) and math.isfinite(true) and true != 0:
        found["error"] = (value - true) / abs(true)
    null = interval._rule.scale.equality
    if interval._rule.scale is not PROBABILITY:
        covers = interval.low.lower <= null <= interval.high.upper
        found["decision"] = covers != (got[0] <= null <= got[1])
    return found | {"causes": list(causes(got, interval, rtol))}
