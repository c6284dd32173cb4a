"""The best test of two groups, and the ceiling on every test."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from exactverify import limits
from exactverify.api import words
from exactverify.api.characteristics import read_chance
from exactverify.api.described import Described
from exactverify.api.regions import Region
from exactverify.api.results import Size
from exactverify.api.words import Facts
from exactverify.arithmetic import decimals
from exactverify.arithmetic.enclosure import Enclosure, as_json
from exactverify.arithmetic.floats import Bools
from exactverify.arithmetic.numbers import Number, read_level, read_number, read_sequence
from exactverify.designs.design import CurveDesign
from exactverify.designs.independent import Independent
from exactverify.designs.tables import Listed
from exactverify.errors import InputError, choose, shown
from exactverify.planning.best_region import TOLERANCE, Search
from exactverify.planning.ceiling import Goal, ceiling
from exactverify.significance.options import read_options
from exactverify.significance.procedure import Procedure
from exactverify.significance.questions import Rule

if TYPE_CHECKING:
    from matplotlib.axes import Axes

#: The search starts from the regions of these methods, so it never does worse than they do.
_RIVALS = ("z-pooled", "z-unpooled", "boschloo")
_LONGEST = Fraction(10**9)
SECONDS = 30


def rounded_up(bound: Fraction, digits: int = 6) -> str:
    return decimals.text(bound, digits, decimals.UP)


@dataclass(frozen=True)
class BestTest(Described):
    """A `region` of proved level, its `power`, and a `ceiling` that no test of the level passes.

    `is_finished` says that the solver holds no monotone region to be better. That is not proved.
    """

    __module__ = "exactverify"

    region: Region
    power: Enclosure
    size: Size
    ceiling: Fraction
    is_finished: bool
    _at: tuple[Fraction, ...] | None = field(repr=False)

    @property
    def gap(self) -> Fraction:
        """The most that any test of the level could gain."""
        return self.ceiling - self.power.lower

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the region."""
        return self.region.plot(ax)

    @property
    def warnings(self) -> list[str]:
        if self.is_finished:
            return []
        return ["The search stopped at its time limit. The level and the ceiling are still proved."]

    def _edge(self) -> list[int | None]:
        """For each x2, the x1 nearest to it that is rejected on the alternative's (upper) side."""
        design, mask = self.region.design, self.region._tables.mask
        alternative = self.region._procedure.options.alternative
        n1, n2 = design.trials
        edge: list[int | None] = []
        for x2, column in enumerate(mask.T.tolist()):
            rejected = [x1 for x1, is_rejected in enumerate(column) if is_rejected]
            if alternative == "two-sided":
                rejected = [x1 for x1 in rejected if x1 * n2 > x2 * n1]
            nearest = max if alternative == "less" else min
            edge.append(nearest(rejected, default=None))
        return edge

    def _facts(self) -> Facts:
        procedure, tables = self.region._procedure, len(self.region)
        where = "on average over the alternative"
        if self._at is not None:
            where = "at p1 = {}, p2 = {}".format(*map(decimals.exact_text, self._at))
        edge = " ".join("-" if x1 is None else str(x1) for x1 in self._edge())
        end = "most" if procedure.options.alternative == "less" else "least"
        rule = f"for x2 = 0, 1, …, x1 is at {end} {edge}"
        if procedure.options.alternative == "two-sided":
            rule += "; and the same with successes and failures swapped"
        facts = [
            ("power", f"{self.power:.6g}, {where}"),
            ("ceiling", f"{rounded_up(self.ceiling)}: no test of this level has more, with proof"),
            ("gap", f"at most {rounded_up(self.gap, 3)}"),
            ("size", f"{self.size:.8g}"),
            *self.size._level_facts(),
            ("design", str(procedure.design)),
            words.hypothesis_fact(procedure),
            ("region", f"{tables:,} of {procedure.design.count:,} tables"),
            ("rejects", rule),
        ]
        if self.is_finished:
            words_for = f"the solver sees no monotone region that is better by {TOLERANCE:g}"
            facts.append(("search", words_for))
        return facts

    def to_json(self) -> dict[str, Any]:
        rule = self.region._rule
        assert rule.alpha is not None
        at = None if self._at is None else [decimals.exact_text(p) for p in self._at]
        return {
            "kind": "best-test",
            **self.region.design.as_json(),
            "alpha": decimals.exact_text(rule.alpha),
            "alternative": rule.procedure.options.alternative,
            "at": at,
            "certified": True,
            "power": as_json(self.power),
            "ceiling": decimals.exact_text(self.ceiling),
            "gap": rounded_up(self.gap),
            "size": as_json(self.size),
            "tables": len(self.region),
            "edge": self._edge(),
            "is_finished": self.is_finished,
            "warnings": self.warnings,
        }


def read_goal(
    design: CurveDesign, alpha: Fraction, alternative: str, at: Sequence[Number] | None
) -> Goal:
    """Check what is to be maximized. For `less`, the goal has the groups swapped."""
    if not isinstance(design, Independent) or len(design.trials) != 2:
        raise InputError(f"the best test needs two groups, as Independent(25, 25); got {design!r}")
    limits.BEST_TEST.check(design.count)
    limits.BEST_TRIALS.check(design.degree)
    limits.PLAN_RARITY.check(int(1 / alpha))
    choose("alternative", alternative, ("two-sided", "greater", "less"))
    n1, n2 = design.trials
    point = None
    if at is not None:
        given = read_sequence("at", at, '("0.6", "0.3")')
        design.read_probabilities(given)
        p1, p2 = read_chance("p1", given[0]), read_chance("p2", given[1])
        point = (p2, p1) if alternative == "less" else (p1, p2)
        if p1 == p2 or (point[0] < point[1] and alternative != "two-sided"):
            raise InputError(
                f"the probabilities {shown(at)} lie in the null hypothesis of alternative "
                f"{alternative}, so there is no power to gain"
            )
    trials = (n2, n1) if alternative == "less" else (n1, n2)
    return Goal(trials, alpha, alternative == "two-sided", point)


def best_test(
    design: CurveDesign,
    alpha: Number = "0.05",
    *,
    alternative: str = "two-sided",
    at: Sequence[Number] | None = None,
    time_limit: Number = SECONDS,
) -> BestTest:
    """Return the monotone region of level `alpha` with the most average power, or power `at`.

    After `time_limit` seconds the best region so far is returned. A two-sided region treats
    successes and failures alike.

    >>> best = best_test(Independent(10, 10), alpha="0.025", alternative="greater")
    >>> f"{best.power:.5f}, of at most {float(best.ceiling):.3f}"
    '0.37818, of at most 0.400'
    """
    level, seconds = read_level("alpha", alpha), read_number("time_limit", time_limit)
    if seconds <= 0:
        raise InputError(f"time_limit must be a number of seconds above 0; got {shown(time_limit)}")
    goal = read_goal(design, level, alternative, at)

    def turned(mask: Bools) -> Bools:
        return mask.T if alternative == "less" else mask

    def procedure(method: str | None) -> Procedure:
        options = read_options(design, {"alternative": alternative, "method": method})
        return Procedure(design, options)

    bound = ceiling(goal)
    search = Search(goal, bound, float(min(seconds, _LONGEST)))
    found = search.run(turned(Rule(procedure(name), level).tables.mask) for name in _RIVALS)
    region = Region(Rule(procedure(None), level, given=Listed(design, turned(found))))
    point = goal.at
    if point is not None and alternative == "less":
        point = point[::-1]
    power = region.average_power() if point is None else region.power(*point)
    return BestTest(region, power, region.size(), bound.bound, search.is_finished, point)
