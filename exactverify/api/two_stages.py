"""Trials of one group in two stages: finding a design, and what one gives."""

from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING, Any, NamedTuple

from exactverify import limits
from exactverify.api import after_two_stages as after
from exactverify.api.characteristics import Characteristic, exactly, read_chance
from exactverify.api.described import Described
from exactverify.api.words import Facts
from exactverify.arithmetic.decimals import exact_text
from exactverify.arithmetic.enclosure import as_json
from exactverify.arithmetic.numbers import Number, read_count, read_level
from exactverify.errors import InputError, shown
from exactverify.planning import simon
from exactverify.planning.stages import Stages

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True)
class TwoStage(Described):
    """Stop after `n1` at `r1` successes or fewer. Else go on to `n`, and reject above `r`.

    >>> design = TwoStage(r1=1, n1=10, r=5, n=29)
    >>> f"{design.power('0.3'):.4f}, {design.expected_n('0.1'):.2f}"
    '0.8051, 15.01'
    """

    __module__ = "exactverify"

    r1: int
    n1: int
    r: int
    n: int

    def __post_init__(self) -> None:
        for name in ("r1", "n1", "r", "n"):
            object.__setattr__(self, name, read_count(name, getattr(self, name)))
        limits.SIMON_SEARCH.check(max(self.r1, self.n1, self.r, self.n))
        for holds, rule in (
            (self.n1 < self.n, "n counts both stages, so it must be above n1"),
            (self.r1 < self.n1, "r1 must be below n1, or the trial always stops"),
            (self.r1 <= self.r, "r counts both stages, so it must be at least r1"),
            (self.r < self.n, "r must be below n, or the trial never rejects"),
        ):
            if not holds:
                raise InputError(f"{rule}; got {self}")

    def __str__(self) -> str:
        return f"{self.r1}/{self.n1}, {self.r}/{self.n}"

    @cached_property
    def _stages(self) -> Stages:
        return Stages(self.r1, self.n1, self.n)

    def _at(self, kind: str, value: Callable[[Fraction], Fraction], p: Number) -> Characteristic:
        chance = read_chance("p", p)
        about = [("at", f"p = {exact_text(chance)}"), *self._facts()]
        found, about_json = value(chance), self._numbers() | {"p": exact_text(chance)}
        return Characteristic(found, found, kind, about, about_json)

    def power(self, p: Number) -> Characteristic:
        """Return the chance of rejecting. At the null's p that is the size, since it rises."""
        return self._at("power", lambda chance: self._stages.at_least(self.r + 1, chance), p)

    def early_stop(self, p: Number) -> Characteristic:
        """Return the chance of stopping after the first stage."""
        return self._at("early-stop", self._stages.early_stop, p)

    def expected_n(self, p: Number) -> Characteristic:
        """Return the expected number of trials."""
        return self._at("expected-n", self._stages.expected_n, p)

    def _read_total(self, successes: object) -> int:
        total = read_count("successes", successes)
        if total > self.n:
            raise InputError(f"there are more successes ({shown(total)}) than trials ({self.n})")
        return total

    def pvalue(self, successes: int, null: Number) -> Characteristic:
        """Return the chance, at p = `null`, that the trial ends with so many successes or more.

        With `r1` or fewer it stopped after the first stage.
        """
        total, p = self._read_total(successes), read_chance("null", null)
        about = [
            ("data", after.outcome_text(self._stages, total)),
            ("hypothesis", f"p ≤ {exact_text(p)}, against p > {exact_text(p)}"),
            *self._facts(),
        ]
        found = self._stages.at_least(total, p)
        about_json = self._numbers() | {"successes": total, "null": exact_text(p)}
        return Characteristic(found, found, "pvalue", about, about_json)

    def confidence_interval(
        self,
        successes: int,
        confidence_level: Number = "0.95",
        *,
        alternative: str = "two-sided",
        digits: int | None = None,
    ) -> after.StagewiseInterval:
        """Return the exact interval for p that respects the stopping rule."""
        total = self._read_total(successes)
        return after.interval(self._stages, total, confidence_level, alternative, digits)

    def coverage(
        self,
        confidence_level: Number = "0.95",
        *,
        alternative: str = "two-sided",
        method: Callable[[int], Any] | None = None,
        digits: int | None = None,
    ) -> after.StagewiseCoverage:
        """Return the coverage of that interval, or of a function from the successes to limits."""
        return after.coverage(self._stages, confidence_level, alternative, method, digits)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the chances of rejecting and of stopping early, against p."""
        from exactverify.plots import stages

        return stages.characteristics(self._stages, self.r, ax)

    def _facts(self) -> Facts:
        first = f"stop after {self.n1} with {self.r1} or fewer successes"
        return [("design", f"{self}: {first}; reject with more than {self.r} of {self.n}")]

    def _numbers(self) -> dict[str, Any]:
        return {"r1": self.r1, "n1": self.n1, "r": self.r, "n": self.n}

    def to_json(self) -> dict[str, Any]:
        return {"kind": "two-stage-design", **self._numbers()}


class Tabulated(NamedTuple):
    """What is tabulated of a design. The power is at p1, and the rest are at p0."""

    size: Characteristic
    power: Characteristic
    early_stop: Characteristic
    expected_n: Characteristic

    def to_json(self) -> dict[str, Any]:
        return {name: as_json(value) for name, value in self._asdict().items()}


def tabulated(design: TwoStage, p0: Number, p1: Number) -> Tabulated:
    size, power = design.power(p0), design.power(p1)
    return Tabulated(size, power, design.early_stop(p0), design.expected_n(p0))


@dataclass(frozen=True)
class TwoStageDesigns(Described):
    """The `admissible` designs: each has the least q·n + (1 − q)·E[n] for some q in [0, 1]."""

    __module__ = "exactverify"

    admissible: list[TwoStage]
    _demands: simon.Demands = field(repr=False)
    #: The q at which each design gives way to the next, from 1 down to 0.
    _weights: list[Fraction] = field(repr=False)

    @property
    def minimax(self) -> TwoStage:
        """The design with the least n, and among those the least expected size at p0."""
        return self.admissible[0]

    @property
    def optimal(self) -> TwoStage:
        """The design with the least expected size at p0."""
        return self.admissible[-1]

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the expected size of each design against its n."""
        from exactverify.plots import stages

        p0 = self._demands.p0
        points = {str(d): (d.n, float(d.expected_n(p0))) for d in self.admissible}
        return stages.frontier(points, p0, ax)

    def _name(self, design: TwoStage) -> str:
        names = [name for name in ("minimax", "optimal") if getattr(self, name) == design]
        return ", ".join(names) or "admissible"

    def _facts(self) -> Facts:
        demands = self._demands
        p0, p1 = exact_text(demands.p0), exact_text(demands.p1)
        rows = [["", "r1/n1", "r/n", "size", "power", "early stop", "expected n", "best for q"]]
        for design, (high, low) in zip(self.admissible, pairwise(self._weights), strict=True):
            found = tabulated(design, demands.p0, demands.p1)
            row = [self._name(design), f"{design.r1}/{design.n1}", f"{design.r}/{design.n}"]
            row += [f"{chance:.4f}" for chance in (found.size, found.power, found.early_stop)]
            row += [f"{found.expected_n:.2f}", f"{exactly(low):.3f} to {exactly(high):.3f}"]
            rows.append(row)
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        table = [(row[0], "  ".join(map(str.rjust, row[1:], widths[1:]))) for row in rows]
        level, power = exact_text(demands.alpha), exact_text(demands.power)
        return [
            *table,
            ("rule", "stop after n1 with r1 or fewer successes; reject with more than r of n"),
            ("demands", f"a size of at most {level} at p = {p0}, and a power of {power} at {p1}"),
            ("proved", f"no design of any n has a smaller q·n + (1 − q)·expected n, at p = {p0}"),
        ]

    def to_json(self) -> dict[str, Any]:
        demands, designs = self._demands, []
        for design, (high, low) in zip(self.admissible, pairwise(self._weights), strict=True):
            numbers = tabulated(design, demands.p0, demands.p1).to_json()
            weights = [as_json(exactly(q)) for q in (low, high)]
            designs.append(design._numbers() | numbers | {"weights": weights})
        return {
            "kind": "two-stage",
            "probabilities": [exact_text(demands.p0), exact_text(demands.p1)],
            "alpha": exact_text(demands.alpha),
            "target": exact_text(demands.power),
            "certified": True,
            "optimal": designs[-1],
            "minimax": designs[0],
            "admissible": designs,
            "warnings": self.warnings,
        }


def read_hypotheses(p0: Number, p1: Number) -> tuple[Fraction, Fraction]:
    null, wanted = read_chance("p0", read_level("p0", p0)), read_chance("p1", p1)
    if null >= wanted:
        raise InputError(
            f"p0, the null's rate, must be below p1; got {shown(p0)} and {shown(p1)}. "
            "If the event is a harm, count those without it"
        )
    return null, wanted


def two_stage(
    p0: Number, p1: Number, *, alpha: Number = "0.05", power: Number = "0.8"
) -> TwoStageDesigns:
    """Return Simon's designs with a one-sided level at `p0` and a power at `p1`.

    >>> found = two_stage("0.1", "0.3")
    >>> found.optimal, found.minimax
    (TwoStage(r1=1, n1=10, r=5, n=29), TwoStage(r1=1, n1=15, r=5, n=25))
    """
    levels = read_level("alpha", alpha), read_level("power", power)
    demands = simon.Demands(*read_hypotheses(p0, p1), *levels)
    if demands.power <= demands.alpha:
        raise InputError(f"power must be above alpha; got {shown(power)} and {shown(alpha)}")
    limits.PLAN_RARITY.check(int(1 / min(demands.alpha, 1 - demands.power)))
    hull = simon.admissible(demands)
    designs = [TwoStage(one.stages.r1, one.stages.n1, one.r, one.stages.n) for one in hull]
    weights = [simon.weight_between(*pair) for pair in pairwise(hull)]
    return TwoStageDesigns(designs, demands, [Fraction(1), *weights, Fraction(0)])
