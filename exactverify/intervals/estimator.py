"""A kind of interval, with its options checked, and its limits for any table."""

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from exactverify import limits
from exactverify.arithmetic import decimals
from exactverify.arithmetic.bisection import Limit
from exactverify.arithmetic.numbers import read_count, read_level
from exactverify.arithmetic.reals import bounds_of
from exactverify.designs.design import Design, Table, TwoCountDesign
from exactverify.designs.null import PROBABILITY, SCALES, Scale
from exactverify.errors import InputError, choose, shown
from exactverify.intervals import interval_methods, inversion
from exactverify.intervals.estimates import usual_estimate
from exactverify.intervals.interval_methods import INVERTED, IntervalMethod, Request
from exactverify.significance import methods
from exactverify.significance.options import (
    ALTERNATIVES,
    NAMES,
    TWO_SIDED,
    Keywords,
    Options,
    read_options,
    read_switch,
)

DIGITS = 6
_ESTIMATE_DIGITS = 16
#: The designs whose default interval is the inverse of a maximized test.
_INVERTIBLE = (methods.TWO, methods.PAIRS)
_TAKEN = ("method", "alternative", "scale", "approach", "two_sided", "correction")


class NeedsBoth(InputError):
    """An interval for pairs needs their whole table."""


@dataclass(frozen=True)
class IntervalRule:
    """How each table of a design gets its interval: by a row of the table, or by a test."""

    design: Design
    way: IntervalMethod | Options
    scale: Scale
    alternative: str
    confidence: Fraction
    correction: bool = False
    digits: int = DIGITS

    @property
    def keeps_level(self) -> bool:
        return isinstance(self.way, Options) or self.way.keeps_level

    def _request(self, design: Design, table: Table) -> Request:
        level = 1 - self.confidence
        is_two_sided = self.alternative == "two-sided"
        tail = level / 2 if is_two_sided else level
        both = level if is_two_sided else None
        return Request(design, table, self.scale, tail, both, self.correction, self.digits)

    def estimate(self, table: Table) -> Fraction | float | None:
        """Return the estimate of the contrast, if there is one. It is rounded if irrational."""
        if isinstance(self.way, Options) or self.way.estimate is None:
            return usual_estimate(self.design, table, self.scale)
        bounds = bounds_of(self.way.estimate(self._request(self.design, table)), _ESTIMATE_DIGITS)
        return decimals.rounded((bounds.lower + bounds.upper) / 2, _ESTIMATE_DIGITS - 1)

    def lower(self, design: Design, table: Table) -> Limit:
        """Enclose the lower limit, of this design or its mirror image, cut to the scale."""
        if isinstance(self.way, Options):
            assert isinstance(design, TwoCountDesign)
            return inversion.lower_limit(design, table, self.way, 1 - self.confidence, self.digits)
        ends = self.way.lower(self._request(design, table))
        low, high = (min(max(end, self.scale.least), self.scale.greatest) for end in ends)
        return low, high

    def limits(self, table: Table) -> tuple[Limit, Limit]:
        """Return bounds on the lower and on the upper limit."""
        scale = self.scale
        low: Limit = scale.least, scale.least
        high: Limit = scale.greatest, scale.greatest
        if self.alternative != "less":
            low = self.lower(self.design, table)
        if self.alternative != "greater":
            swapped = self.design.swapped(table)
            least, most = self.lower(*swapped)
            if scale is PROBABILITY and least != most and 1 - most < Fraction(1, 10):
                # A small upper limit is what is left of 1, so it needs more of those digits.
                digits = self.digits + len(str(self.design.degree))
                least, most = replace(self, digits=digits).lower(*swapped)
            high = scale.opposite(most), scale.opposite(least)
        return self._shortened(low), self._shortened(high)

    def _shortened(self, limit: Limit) -> Limit:
        lower, upper = limit
        if lower == upper or isinstance(lower, float) or isinstance(upper, float):
            return limit
        kept = self.digits + 6
        lower = decimals.rounded(lower, kept, decimals.DOWN)
        upper = decimals.rounded(upper, kept, decimals.UP)
        return lower, upper

    def as_json(self) -> dict[str, Any]:
        """Return the options, in a form that `read_rule` accepts."""
        way = self.way
        if isinstance(way, Options):
            return way.as_json() | {"scale": self.scale.name}
        found: dict[str, Any] = {"method": way.name, "alternative": self.alternative}
        if way.approach is not None:
            found["approach"] = way.approach
            if self.alternative == "two-sided":
                found["two_sided"] = way.two_sided
        if self.correction:
            found["correction"] = True
        if self.scale is not PROBABILITY:
            found["scale"] = self.scale.name
        return found


def _read_digits(given: object) -> int:
    digits = DIGITS if given is None else read_count("digits", given, least=1)
    limits.INTERVAL_DIGITS.check(digits)
    return digits


def _values_of(row: IntervalMethod, option: str) -> list[str | None]:
    """Return the values of an option that fit a row. A large-sample one need not say that it is."""
    is_large_sample = not row.keeps_level and row.name not in ("mid-p", "jeffreys")
    if option == "approach" and row.approach is None and is_large_sample:
        return ["asymptotic"]
    return [getattr(row, option)]


def _row(rows: list[IntervalMethod], given: dict[str, Any]) -> IntervalMethod:
    """Return the row of one name that fits the options."""
    name = rows[0].name
    for option, value in given.items():
        if option not in _TAKEN:
            raise InputError(f"an interval by {name} takes no {option}; got {shown(value)}")
    if "scale" in given:
        scales = [scale for row in rows for scale in row.scales]
        if given["scale"] not in scales:
            choose("scale", given["scale"], [*SCALES, *scales])
            wanted = " or ".join(dict.fromkeys(scales))
            raise InputError(f"here method {name} needs scale {wanted}; got {given['scale']}")
        rows = [row for row in rows if given["scale"] in row.scales]
    for option, choices in (("approach", methods.APPROACHES), ("two_sided", TWO_SIDED)):
        if option in given:
            wanted = choose(option, given[option], choices)
            rows = [row for row in rows if wanted in _values_of(row, option)]
            if not rows:
                raise InputError(f"an interval by {name} has no {option} {wanted}; leave it out")
    return rows[0]


def _inverted(design: Design, given: dict[str, Any]) -> Options:
    name = given.get("method")
    if isinstance(name, str) and name in INVERTED:
        if given.setdefault("two_sided", INVERTED[name]) != INVERTED[name]:
            raise InputError(f"{name} is the {INVERTED[name]} interval; leave two_sided out")
        given["method"] = methods.default_for(design.kind)
    elif name in ("fisher", "boschloo"):
        given.setdefault("two_sided", "central")
    keywords: Any = given
    options = read_options(design, keywords)
    inversion.check(design, options)
    return options


def read_rule(design: Design, confidence_level: object, keywords: Keywords) -> IntervalRule:
    """Check a caller's options against each other and against the design.

    >>> from exactverify import Single
    >>> rule = read_rule(Single(10), "0.95", {"method": "wilson"})
    >>> [round(float(bounds[0]), 4) for bounds in rule.limits((3,))]
    [0.1078, 0.6032]
    """
    given: dict[str, Any] = {
        choose("an option", name, NAMES): value
        for name, value in keywords.items()
        if value is not None
    }
    confidence = read_level("confidence_level", confidence_level)
    digits = _read_digits(given.pop("digits", None))
    if design.coarser.kind == methods.PAIRS:
        design = _paired(design, given)
    rows = _rows_named(design, given)
    if not rows:
        options = _inverted(design, given)
        scale, alternative = options.scale, options.alternative
        return IntervalRule(design, options, scale, alternative, confidence, digits=digits)
    row = _row(rows, given)
    correction = read_switch("correction", given.get("correction", False))
    if correction and not row.takes_correction:
        raise InputError(f"here method {row.name} takes no correction; {_corrected(design.kind)}")
    alternative = choose("alternative", given.get("alternative", "two-sided"), ALTERNATIVES[:3])
    if alternative != "two-sided" and 2 * confidence <= 1 and not row.keeps_level:
        raise InputError(f"on one side, {row.name} needs a confidence_level above 0.5")
    scale = SCALES.get(given.get("scale", row.scales[0]), PROBABILITY)
    return IntervalRule(design, row, scale, alternative, confidence, correction, digits)


def _corrected(kind: str) -> str:
    """Say which of a design's methods take a correction."""
    rows = [row for row in interval_methods.ROWS if row.design == kind and row.takes_correction]
    names = [
        row.name if kind == methods.ONE else f"{row.name} on the {row.scales[0]}" for row in rows
    ]
    return f"correction needs method {' or '.join(names)}" if names else "leave it out"


def needs_both(method: object, scale: object) -> bool:
    """Say whether an interval for pairs needs their whole table."""
    if scale is not None and scale != "difference":
        return scale == "ratio"
    return method in names_for(methods.WHOLE_PAIRS) and method not in names_for(methods.PAIRS)


def _paired(design: Design, given: dict[str, Any]) -> Design:
    """Return the design of pairs that a method is for: with their whole table, or without."""
    if given.get("scale") == "odds-ratio":
        given.setdefault("method", "sign")
    if not needs_both(given.get("method"), given.get("scale")):
        return design.coarser
    if design.kind != methods.WHOLE_PAIRS:
        what = "the ratio" if given.get("scale") == "ratio" else f"method {given['method']}"
        raise NeedsBoth(f"for pairs, {what} needs both: the number of pairs with two successes")
    given.setdefault("method", "score")
    return design


def _rows_named(design: Design, given: dict[str, Any]) -> list[IntervalMethod]:
    """Return the rows of the method that is asked for: none, if a test is to be inverted."""
    known, inverts = names_for(design.kind), design.kind in _INVERTIBLE
    if not known:
        raise InputError(
            "an interval needs one group, two groups or pairs, or strata of one or two groups"
        )
    name = given.get("method", None if inverts else known[0])
    is_test = name in methods.METHODS and name in methods.DESIGNS[design.kind].by_name
    if name is None or (inverts and is_test and name not in known):
        return []
    choose(f"for {design.kind}, method", name, known)
    if name == "fisher" and given.get("approach") == "mid-p":
        raise InputError("for the mid-p interval use method mid-p, with no approach")
    if name == "fisher" and given.get("approach", "conditional") != "conditional":
        return []
    if inverts and name == "likelihood-ratio" and given.get("approach") != "asymptotic":
        return []
    return [row for row in interval_methods.ROWS if (row.design, row.name) == (design.kind, name)]


def names_for(kind: str) -> list[str]:
    """Return the methods that give an interval for a kind of design."""
    names = [row.name for row in interval_methods.ROWS if row.design == kind]
    if kind in _INVERTIBLE:
        names += [
            *INVERTED,
            *(name for name in inversion.TESTS if name in methods.DESIGNS[kind].by_name),
        ]
    return list(dict.fromkeys(names))
