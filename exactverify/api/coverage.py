"""The true coverage of a confidence interval."""

from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any

from exactverify import limits
from exactverify.api import words
from exactverify.api.described import Described
from exactverify.api.intervals import method_fact
from exactverify.api.words import Facts
from exactverify.arithmetic import decimals
from exactverify.arithmetic.enclosure import Enclosure, as_json, certified_text, is_tight, shortened
from exactverify.arithmetic.numbers import Number, read_count, read_level
from exactverify.coverages import averages, least, limits_table
from exactverify.coverages.limits_table import LimitsTable
from exactverify.designs.design import CurveDesign
from exactverify.designs.null import PROBABILITY, SCALES
from exactverify.errors import InputError, UndecidedError, choose
from exactverify.intervals.estimator import DIGITS, IntervalRule, NeedsBoth, read_rule
from exactverify.significance import methods
from exactverify.significance.sampling import design_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True)
class Coverage(Described):
    """How often an interval holds the true value. Each part is computed when it is asked for."""

    __module__ = "exactverify"

    confidence_level: Fraction
    _table: LimitsTable = field(repr=False)
    #: None for a user's own function.
    _rule: IntervalRule | None = field(repr=False)
    _digits: int = field(repr=False)

    @property
    def _is_exact(self) -> bool:
        return self._rule is not None and self._rule.keeps_level

    @cached_property
    def _least(self) -> least.Least:
        level = self.confidence_level if self._is_exact else None
        return least.least_coverage(self._table, self._digits, level)

    @property
    def infimum(self) -> Enclosure:
        """The least coverage over all true probabilities. It is usually approached, not reached."""
        bounds = self._least.bounds
        if self._is_exact and self.confidence_level in bounds:  # The inverse of a valid test.
            bounds = Enclosure(self.confidence_level, bounds.upper)
        return shortened(bounds, self._digits + 1)

    @property
    def at(self) -> tuple[float, ...]:
        """Roughly the probabilities at which the least coverage is reached or approached."""
        return self._least.at

    @cached_property
    def mean(self) -> Enclosure:
        """The coverage, averaged under uniform probabilities."""
        return shortened(averages.mean(self._table, self._digits), self._digits + 1)

    def keeps_level(self) -> bool:
        """Say, with proof, whether the coverage is never below the confidence level."""
        bounds, level = self.infimum, self.confidence_level
        if bounds.lower >= level or bounds.upper < level:
            return bounds.lower >= level
        if (keeps := least.keeps_exactly(self._table, level)) is None:
            raise UndecidedError("the least coverage agrees with the level; ask for more digits")
        return keeps

    def probability(self, *probabilities: Number) -> Enclosure:
        """Return the coverage at each group's probability, or at p10 and p01."""
        cells = self._table.design.read_probabilities(probabilities)
        return shortened(averages.at_point(self._table, cells, self._digits + 1), self._digits + 1)

    def width(self, *probabilities: Number) -> Enclosure | None:
        """Return the expected width at some probabilities, or None if it is infinite."""
        cells = self._table.design.read_probabilities(probabilities)
        found = averages.expected_width(self._table, cells)
        return None if found is None else shortened(found, self._digits + 1)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the saw-tooth of one group, or a map over two probabilities."""
        from exactverify.plots import coverages

        return coverages.draw({self._name: (self._table, self._least)}, self.confidence_level, ax)

    @property
    def _name(self) -> str:
        return "custom" if self._rule is None else str(self._rule.as_json()["method"])

    @property
    def warnings(self) -> list[str]:
        found = []
        if count := self._table.undefined:
            found.append(
                f"For {count:,} tables the formula has no limits, so they cover every value."
            )
        if not is_tight(self.infimum, self._digits - 1):
            found.append(words.FEWER_DIGITS)
        return found

    def _text(self, bounds: Enclosure | None) -> str:
        return "infinite" if bounds is None else certified_text(bounds, self._digits)

    def _keeps(self) -> bool | None:
        try:
            return self.keeps_level()
        except UndecidedError:
            return None

    def _facts(self) -> Facts:
        design = self._table.design
        place = ", ".join(
            f"{name} = {p:.6g}" for name, p in zip(design.parameters, self.at, strict=False)
        )
        return [
            ("least", f"{self._text(self.infimum)}, at or beside {place}"),
            ("mean", f"{self._text(self.mean)}, under uniform probabilities"),
            ("level", words.coverage_verdict(self._keeps(), self.confidence_level)),
            ("for", self._table.scale.formula.format(*design.parameters)),
            ("design", str(design)),
            ("method", "your function") if self._rule is None else method_fact(self._rule),
        ]

    def to_json(self) -> dict[str, Any]:
        method = {"method": "custom"} if self._rule is None else self._rule.as_json()
        return {
            "kind": "coverage",
            **self._table.design.as_json(),
            **method,
            "confidence_level": decimals.exact_text(self.confidence_level),
            "certified": True,
            "infimum": as_json(self.infimum, self._digits),
            "at": list(self.at),
            "mean": as_json(self.mean, self._digits),
            "keeps_level": self._keeps(),
            "warnings": self.warnings,
        }


def check_coverage(
    design: CurveDesign, confidence_level: Number, options: dict[str, Any]
) -> IntervalRule | None:
    """Check the options and the size at once, and return the rule of a method that has a name."""
    given: Any = {
        name: value for name, value in options.items() if value is not None and name != "digits"
    }
    if design.kind == methods.SEVERAL:
        raise InputError("coverage needs one group, two groups or pairs")
    is_own = callable(given.get("method"))
    if is_own and not given.keys() <= {"method", "scale"}:
        raise InputError("your own function takes no option but scale and digits")
    try:
        rule = None if is_own else read_rule(design, confidence_level, given)
    except NeedsBoth:
        raise InputError(
            "this interval for pairs depends on three probabilities, and coverage searches two; "
            "use one that needs only x10 and x01"
        ) from None
    limits_table.check_size(design, rule)
    return rule


def coverage(
    trials: Any = None,
    *,
    pairs: int | None = None,
    method: str | Callable[..., Any] | None = None,
    confidence_level: Number = "0.95",
    digits: int | None = None,
    **options: Any,
) -> Coverage:
    """Return the coverage of an interval, for `trials` in one or two groups, or for `pairs`.

    The options are those of `confidence_interval`. `method` may also be a function from the
    counts to two limits.

    >>> print(f"{coverage([50], method='wilson').infimum:.6f}")
    0.837548
    """
    design, level = design_of(trials, pairs), read_level("confidence_level", confidence_level)
    digits = DIGITS if digits is None else read_count("digits", digits, least=1)
    limits.COVERAGE_DIGITS.check(digits)
    rule = check_coverage(design, level, options | {"method": method})
    if rule is not None:
        return Coverage(level, limits_table.of_rule(design, rule, digits), rule, digits)
    assert callable(method)
    scales = {PROBABILITY.name: PROBABILITY} if design.kind == methods.ONE else SCALES
    default = next(iter(scales))
    scale = scales[choose("scale", options.get("scale") or default, scales)]
    return Coverage(level, limits_table.of_function(design, method, scale), None, digits)
