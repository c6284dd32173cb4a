"""The interval after a trial in two stages, and its coverage."""

from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any

from exactverify import limits
from exactverify.api import words
from exactverify.api.characteristics import exactly, read_chance
from exactverify.api.described import Described
from exactverify.api.intervals import ConfidenceLimit, limits_text
from exactverify.api.words import Facts
from exactverify.arithmetic import decimals
from exactverify.arithmetic.enclosure import Enclosure, as_json, certified_text, shortened
from exactverify.arithmetic.numbers import Number, read_count, read_level, read_pair
from exactverify.errors import InputError, UndecidedError, choose, shown
from exactverify.intervals.estimator import DIGITS
from exactverify.planning import stagewise
from exactverify.planning.stages import Stages
from exactverify.polynomials.curve import Span

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_METHOD = "exact, with outcomes ordered by stage and then by successes"
#: The share of 1 − confidence that is spent below the interval.
_SHARES = {"two-sided": Fraction(1, 2), "greater": Fraction(1), "less": Fraction(0)}
#: A coverage moves up to n times as fast as a limit, so limits get more digits.
_SPARE_DIGITS = 4
_ZERO, _ONE = Fraction(0), Fraction(1)


def outcome_text(stages: Stages, total: int) -> str:
    ending = "stopped after the first stage" if total <= stages.r1 else "over both stages"
    return f"{total}/{stages.trials(total)}, {ending}"


def _rule_fact(stages: Stages) -> tuple[str, str]:
    early = f"{stages.n1} if those have {stages.r1} successes or fewer"
    return "design", f"{stages.n} trials, or {early}"


def _rule_json(stages: Stages) -> dict[str, Any]:
    return {"r1": stages.r1, "n1": stages.n1, "n": stages.n}


def _tails(level: Fraction, alternative: str) -> tuple[Fraction, Fraction]:
    share = _SHARES[choose("alternative", alternative, _SHARES)]
    limits.PLAN_RARITY.check(int(1 / min(level, 1 - level)))
    return share * (1 - level), (1 - share) * (1 - level)


def _read_digits(digits: int | None, limit: limits.Limit) -> int:
    wanted = DIGITS if digits is None else read_count("digits", digits, least=1)
    limit.check(wanted)
    return wanted


@dataclass(frozen=True)
class StagewiseInterval(Described):
    """An interval for p. Every value below `low.lower` or above `high.upper` is rejected."""

    low: ConfidenceLimit
    high: ConfidenceLimit
    confidence_level: Fraction
    _stages: Stages = field(repr=False)
    _total: int = field(repr=False)
    _alternative: str = field(repr=False)
    _digits: int = field(repr=False)

    def __str__(self) -> str:
        return limits_text(self.low, self.high, self._digits)

    def _facts(self) -> Facts:
        return [
            ("interval", f"{self}, at {words.percent(self.confidence_level)} confidence"),
            ("proved", "every value outside is rejected; the limits are rounded outward"),
            ("data", outcome_text(self._stages, self._total)),
            _rule_fact(self._stages),
            ("method", f"{_METHOD}; {self._alternative}"),
        ]

    def to_json(self) -> dict[str, Any]:
        return {
            "kind": "interval",
            **_rule_json(self._stages),
            "successes": self._total,
            "alternative": self._alternative,
            "confidence_level": decimals.exact_text(self.confidence_level),
            "certified": True,
            "low": self.low._json(self._digits),
            "high": self.high._json(self._digits),
            "warnings": self.warnings,
        }


def interval(
    stages: Stages, total: int, confidence_level: Number, alternative: str, digits: int | None
) -> StagewiseInterval:
    level = read_level("confidence_level", confidence_level)
    wanted = _read_digits(digits, limits.INTERVAL_DIGITS)
    (both,) = stagewise.exact_limits(stages, [total], _tails(level, alternative), wanted + 2)
    low, high = (ConfidenceLimit(limit.lower, limit.upper) for limit in both)
    return StagewiseInterval(low, high, level, stages, total, alternative, wanted)


@dataclass(frozen=True)
class StagewiseCoverage(Described):
    """How often an interval holds the true p, under the stopping rule."""

    confidence_level: Fraction
    _stages: Stages = field(repr=False)
    _limits: list[stagewise.Limits] = field(repr=False)
    #: False for a user's own function.
    _is_exact: bool = field(repr=False)
    _digits: int = field(repr=False)

    @property
    def _inner(self) -> list[Span]:
        """For each outcome, a span within its interval. So these cover no more often."""
        return [(low.upper, high.lower) for low, high in self._limits]

    @property
    def _outer(self) -> list[Span]:
        return [(low.lower, high.upper) for low, high in self._limits]

    @cached_property
    def _least(self) -> stagewise.Least:
        digits = self._digits + 2
        outer = stagewise.least_coverage(self._stages, self._outer, digits)
        if self._inner == self._outer:
            return outer
        lower = stagewise.least_coverage(self._stages, self._inner, digits).bounds.lower
        return stagewise.Least(Enclosure(lower, outer.bounds.upper), outer.at)

    @property
    def infimum(self) -> Enclosure:
        """The least coverage over all p. It is usually approached, not reached."""
        bounds = shortened(self._least.bounds, self._digits + 1)
        if self._is_exact and self.confidence_level in bounds:  # The stagewise lemma.
            return Enclosure(self.confidence_level, bounds.upper)
        return bounds

    @property
    def at(self) -> tuple[float, ...]:
        """Roughly the p at which the least coverage is reached or approached."""
        return (float(self._least.at),)

    @cached_property
    def mean(self) -> Enclosure:
        """The coverage, averaged under a uniform p."""
        ends = (stagewise.mean_coverage(self._stages, s) for s in (self._inner, self._outer))
        return shortened(Enclosure(*ends), self._digits + 1)

    def keeps_level(self) -> bool:
        """Say, with proof, whether the coverage is never below the confidence level."""
        if (keeps := self._keeps()) is None:
            raise UndecidedError("the least coverage agrees with the level; ask for more digits")
        return keeps

    def _keeps(self) -> bool | None:
        bounds, level = self.infimum, self.confidence_level
        if bounds.lower < level <= bounds.upper:
            return None
        return bounds.lower >= level

    def probability(self, p: Number) -> Enclosure:
        """Return the coverage at one p."""
        chance, ends = read_chance("p", p), []
        for spans in (self._inner, self._outer):
            covering = [total for total, (low, high) in enumerate(spans) if low <= chance <= high]
            ends.append(self._stages.chance(covering, chance))
        return Enclosure(*ends)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the saw-tooth."""
        from exactverify.plots import stages

        least = stagewise.Least(self.infimum, self._least.at)
        return stages.coverage(self._stages, self._outer, least, self.confidence_level, ax)

    def _facts(self) -> Facts:
        least, mean = (certified_text(x, self._digits) for x in (self.infimum, self.mean))
        return [
            ("least", f"{least}, at or beside p = {self.at[0]:.6g}"),
            ("mean", f"{mean}, under a uniform p"),
            ("level", words.coverage_verdict(self._keeps(), self.confidence_level)),
            _rule_fact(self._stages),
            ("method", _METHOD if self._is_exact else "your function"),
        ]

    def to_json(self) -> dict[str, Any]:
        return {
            "kind": "coverage",
            **_rule_json(self._stages),
            "method": "stagewise" if self._is_exact else "custom",
            "confidence_level": decimals.exact_text(self.confidence_level),
            "certified": True,
            "infimum": as_json(self.infimum, self._digits),
            "at": list(self.at),
            "mean": as_json(self.mean, self._digits),
            "keeps_level": self._keeps(),
            "warnings": self.warnings,
        }


def _own_limits(method: Callable[[int], Any], total: int) -> stagewise.Limits:
    ends = read_pair(f"the limits that method gives for {total} successes", method(total))
    low, high = (read_chance("a limit", min(max(end, _ZERO), _ONE)) for end in ends)
    return stagewise.Limits(exactly(low), exactly(high))


def coverage(
    stages: Stages,
    confidence_level: Number,
    alternative: str,
    method: Callable[[int], Any] | None,
    digits: int | None,
) -> StagewiseCoverage:
    level = read_level("confidence_level", confidence_level)
    wanted, tails = _read_digits(digits, limits.COVERAGE_DIGITS), _tails(level, alternative)
    limits.STAGES_COVERAGE.check(stages.n)
    if method is None:
        found = stagewise.exact_limits(stages, stages.outcomes, tails, wanted + _SPARE_DIGITS)
    elif callable(method):
        found = [_own_limits(method, total) for total in stages.outcomes]
    else:
        raise InputError(f"method must be a function of the successes; got {shown(method)}")
    return StagewiseCoverage(level, stages, found, method is None, wanted)
