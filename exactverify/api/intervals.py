"""Certified confidence intervals."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Unpack

from exactverify.api import advice, words
from exactverify.api.described import Described
from exactverify.api.words import Facts
from exactverify.arithmetic import decimals
from exactverify.arithmetic.enclosure import Enclosure, as_json
from exactverify.arithmetic.numbers import Number
from exactverify.designs.data import Data
from exactverify.designs.design import Design, Table
from exactverify.errors import InputError
from exactverify.intervals.estimator import DIGITS, IntervalRule, read_rule
from exactverify.intervals.interval_methods import INVERTED, ROWS
from exactverify.significance import methods
from exactverify.significance.options import Keywords, Options
from exactverify.significance.sampling import read_data

_IGNORES_MARGIN = (
    "This ordering ignores the margin, so the interval can be far too wide; use method chan-zhang."
)
_APPROXIMATE = "The limits are those of the method, which need not keep its confidence level."


@dataclass(frozen=True, repr=False)
class ConfidenceLimit:
    """Proved bounds on one limit of an interval: Fractions, or `math.inf` for no limit."""

    __module__ = "exactverify"

    lower: Fraction | float
    upper: Fraction | float

    def __float__(self) -> float:
        return float((self.lower + self.upper) / 2)

    def __repr__(self) -> str:
        return "ConfidenceLimit(lower={lower}, upper={upper})".format(**self._json(DIGITS))

    def _json(self, digits: int) -> dict[str, str]:
        if isinstance(self.lower, float) or isinstance(self.upper, float):
            lower = _text(self.lower, digits + 5, decimals.DOWN)
            return {"lower": "inf" if self.lower == math.inf else lower, "upper": "inf"}
        return as_json(Enclosure(self.lower, self.upper), digits + 1)


def _text(margin: Fraction | float, digits: int, rounding: str) -> str:
    return "∞" if isinstance(margin, float) else decimals.text(margin, digits, rounding)


def limits_text(low: ConfidenceLimit, high: ConfidenceLimit, digits: int) -> str:
    """Write an interval, rounded outward."""
    return f"[{_text(low.lower, digits, decimals.DOWN)}, {_text(high.upper, digits, decimals.UP)}]"


def _is_loose(limit: ConfidenceLimit, digits: int) -> bool:
    if limit.lower == limit.upper:
        return False
    magnitude = max(abs(Fraction(limit.lower)), Fraction(1, 1000))
    return bool((limit.upper - limit.lower) * 10**digits > magnitude)


@dataclass(frozen=True)
class Interval(Described):
    """A confidence interval. Every value below `low.lower` or above `high.upper` is rejected."""

    __module__ = "exactverify"

    low: ConfidenceLimit
    high: ConfidenceLimit
    confidence_level: Fraction
    _rule: IntervalRule = field(repr=False, compare=False)
    _table: Table = field(repr=False, compare=False)

    def __str__(self) -> str:
        return limits_text(self.low, self.high, self._rule.digits)

    @property
    def warnings(self) -> list[str]:
        rule = self._rule
        found = list(rule.design.notes)
        if not rule.keeps_level:
            found.append(_APPROXIMATE)
        if isinstance(rule.way, Options) and rule.way.method in ("boschloo", "fisher"):
            found.append(_IGNORES_MARGIN)
        if any(_is_loose(limit, rule.digits) for limit in (self.low, self.high)):
            found.append("The interval holds, but a limit is proved to fewer digits than asked.")
        return found

    def certificate(self) -> dict[str, Any]:
        """Return a proof, for the stand-alone checker, that every value outside is rejected."""
        from exactverify.certificates.intervals import interval_certificate

        return interval_certificate(self._rule, self._table, self.low.lower, self.high.upper)

    def _estimate(self) -> Fraction | float | None:
        """Return the usual estimate of the contrast, if the data give one."""
        return self._rule.estimate(self._table)

    def _facts(self) -> Facts:
        rule, estimate = self._rule, self._estimate()
        proved = "the method's own limits"
        if rule.keeps_level:
            proved = "every value outside is rejected"
        contrast = rule.scale.formula.format(*rule.design.parameters)
        if estimate is not None:
            contrast += f", estimated as {words.value_text(estimate)}"
        return [
            ("interval", f"{self}, at {words.percent(self.confidence_level)} confidence"),
            ("proved", f"{proved}; the limits are rounded outward"),
            ("for", contrast),
            ("data", rule.design.describe(self._table)),
            method_fact(rule),
        ]

    def to_json(self) -> dict[str, Any]:
        rule, estimate = self._rule, self._estimate()
        estimate_text = None
        if estimate is not None:
            estimate_text = _text(estimate, 15, decimals.NEAREST).replace("∞", "inf")
        return {
            "kind": "interval",
            **rule.design.as_json(self._table),
            **rule.as_json(),
            "confidence_level": decimals.exact_text(self.confidence_level),
            "certified": True,
            "estimate": estimate_text,
            "low": self.low._json(rule.digits),
            "high": self.high._json(rule.digits),
            "warnings": self.warnings,
        }


def method_fact(rule: IntervalRule) -> tuple[str, str]:
    way = rule.way
    if isinstance(way, Options):
        sides = way.two_sided if way.alternative == "two-sided" else way.alternative
        return "inverts", f"{way.row.name}, {way.approach}, {sides}"
    text = way.words
    if rule.correction:
        text += ", with a continuity correction"
    if rule.alternative != "two-sided":
        text += f", {rule.alternative}"
    return "method", text


def interval_of(rule: IntervalRule, table: Table) -> Interval:
    low, high = rule.limits(table)
    return Interval(ConfidenceLimit(*low), ConfidenceLimit(*high), rule.confidence, rule, table)


def confidence_interval(
    successes: Any,
    trials: Any = None,
    *,
    pairs: int | None = None,
    both: int | None = None,
    weights: Sequence[Number] | None = None,
    confidence_level: Number = "0.95",
    **options: Unpack[Keywords],
) -> Interval:
    """Return an interval for the contrast on `scale`, or for one group's probability.

    Some methods for pairs need `both`, the pairs with two successes. Strata of one group may have
    `weights`.

    >>> print(confidence_interval([3], [10]))
    [0.0667395, 0.652453]
    >>> print(confidence_interval([56, 48], [70, 80], method="newcombe"))
    [0.0524314, 0.333873]
    """
    design, table = read_data(successes, trials, pairs, both, weights)
    with advice.for_interval(design, table, confidence_level, options):
        return interval_of(read_rule(design, confidence_level, options), table)


def _variants(design: Design, scale: str) -> dict[str, Keywords]:
    """Return the options that choose each method for a design and a scale, by a name for it."""
    variants: dict[str, Keywords] = {}
    for row in ROWS:
        if row.design not in (design.kind, design.coarser.kind) or scale not in row.scales:
            continue
        name = row.name
        if name in variants:
            distinction = row.approach if row.two_sided == "central" else row.two_sided
            name += f", {distinction}"
        variants[name] = {"method": row.name, "approach": row.approach, "two_sided": row.two_sided}
        if row.takes_correction:
            variants[f"{name}, corrected"] = {**variants[name], "correction": True}
    is_paired_difference = design.coarser.kind == methods.PAIRS and scale == "difference"
    if design.kind == methods.TWO or is_paired_difference:
        for name in INVERTED:
            variants[name] = {"method": name}
    return variants


def every_interval(
    data: Data, confidence_level: Number, options: Keywords
) -> dict[str, Interval | InputError]:
    """Return the interval by each method for a design and a scale, or why it has none."""
    design, table = read_data(*data)
    if options.get("method") is not None:
        raise InputError("give a method, or ask for all, but not both")
    scale = options.get("scale") or methods.DESIGNS[design.kind].scale.name
    variants = _variants(design, scale)
    if not variants:
        read_rule(design, confidence_level, options)  # It says what is wrong.
    found: dict[str, Interval | InputError] = {}
    for name, own in variants.items():
        try:
            keywords: Keywords = {**options, "scale": scale, **own}
            found[name] = interval_of(read_rule(design, confidence_level, keywords), table)
        except InputError as error:
            found[name] = error
    if not any(isinstance(one, Interval) for one in found.values()):
        raise InputError(str(next(iter(found.values()))))
    return found
