"""A kind of interval, with its options checked, and its limits for any table."""

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from exactverify import limits
from exactverify.arithmetic import decimals
from exactverify.arithmetic.bisection import Limit
from exactverify.arithmetic.numbers import read_count, read_level
from exactverify.designs.design import Design, Table, TwoCountDesign
from exactverify.designs.null import PROBABILITY, SCALES, Scale
from exactverify.errors import InputError, choose, shown
from exactverify.intervals import interval_methods, inversion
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
#: The designs whose default interval is the inverse of a maximized test.
_INVERTIBLE = (methods.TWO, methods.PAIRS)
_TAKEN = ("method", "alternative", "scale", "approach", "two_sided", "correction")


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

    def lower(self, design: Design, table: Table) -> Limit:
        """Enclose the lower limit, of this design or its mirror image, cut to the scale."""
        level, is_two_sided = 1 - self.confidence, self.alternative == "two-sided"
        if isinstance(self.way, Options):
            assert isinstance(design, TwoCountDesign)
            return inversion.lower_limit(design, table, self.way, level, self.digits)
        tail, both = (level / 2, level) if is_two_sided else (level, None)
        ends = self.way.lower(
            Request(design, table, self.scale, tail, both, self.correction, self.digits)
        )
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
            found |= {"two_sided": way.two_sided} if self.alternative == "two-sided" else {}
        found |= {"correction": True} if self.correction else {}
        return found | ({} if self.scale is PROBABILITY else {"scale": self.scale.name})


def _read_digits(given: object) -> int:
    digits = DIGITS if given is None else read_count("digits", given, least=1)
    limits.INTERVAL_DIGITS.check(digits)
    return digits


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
            rows = [row for row in rows if getattr(row, option) == wanted]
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
    rows = _rows_named(design, given)
    if not rows:
        options = _inverted(design, given)
        scale, alternative = options.scale, options.alternative
        return IntervalRule(design, options, scale, alternative, confidence, digits=digits)
    row = _row(rows, given)
    correction = read_switch("correction", given.get("correction", False))
    if correction and not row.takes_correction:
        raise InputError(
            "correction needs method wald, wilson or newcombe, and no ratio; "
            "or method score, on the odds ratio"
        )
    alternative = choose("alternative", given.get("alternative", "two-sided"), ALTERNATIVES[:3])
    if alternative != "two-sided" and 2 * confidence <= 1 and not row.keeps_level:
        raise InputError(f"on one side, {row.name} needs a confidence_level above 0.5")
    scale = SCALES.get(given.get("scale", row.scales[0]), PROBABILITY)
    return IntervalRule(design, row, scale, alternative, confidence, correction, digits)


def _rows_named(design: Design, given: dict[str, Any]) -> list[IntervalMethod]:
    """Return the rows of the method that is asked for: none, if a test is to be inverted."""
    known, inverts = names_for(design.kind), design.kind in _INVERTIBLE
    if not known:
        raise InputError("an interval needs one group, two groups, pairs or strata")
    name = given.get("method", None if inverts else known[0])
    if name is None or (inverts and name in methods.METHODS and name not in known):
        return []
    choose(f"for {design.kind}, method", name, known)
    if name == "fisher" and given.get("approach", "conditional") != "conditional":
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
