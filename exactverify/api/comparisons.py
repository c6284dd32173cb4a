"""Several tests of one design, side by side."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import combinations, permutations
from typing import TYPE_CHECKING, Any, NamedTuple

from exactverify.api.best_possible import read_goal, rounded_up
from exactverify.api.described import Described
from exactverify.api.regions import Region
from exactverify.api.results import Power, Size
from exactverify.api.words import Facts
from exactverify.arithmetic.decimals import exact_text
from exactverify.arithmetic.enclosure import Enclosure, as_json
from exactverify.arithmetic.numbers import Number, read_sequence
from exactverify.designs.design import Table
from exactverify.errors import InputError, shown
from exactverify.planning.ceiling import ceiling

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class _Ceiling(NamedTuple):
    """The level that some regions share, and the bound on the power of every test of it."""

    alpha: Fraction
    bound: Fraction


@dataclass(frozen=True)
class Comparison(Described):
    """Sizes and powers by name. `outside[a, b]` is a table that a rejects and b does not."""

    __module__ = "exactverify"

    regions: dict[str, Region]
    sizes: dict[str, Size]
    powers: dict[str, Power]
    outside: dict[tuple[str, str], Table | None]

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the null power functions."""
        from exactverify.plots import answers

        return answers.overlay({name: size._question for name, size in self.sizes.items()}, ax)

    @cached_property
    def _ceiling(self) -> _Ceiling | None:
        rules = [region._rule for region in self.regions.values()]
        levels = {rule.alpha for rule in rules if rule.alpha is not None}
        sides = {rule.procedure.options.alternative for rule in rules}
        is_equality = all(rule.procedure.options.is_equality for rule in rules)
        if len(levels) != 1 or len(sides) != 1 or not is_equality:
            return None
        alpha = levels.pop()
        at = next((power._question.probabilities for power in self.powers.values()), None)
        try:
            goal = read_goal(rules[0].procedure.design, alpha, sides.pop(), at)
        except InputError:  # Not two groups, past a limit, or `at` is in the null.
            return None
        return _Ceiling(alpha, ceiling(goal).bound)

    @property
    def ceiling(self) -> Fraction | None:
        """No test of the regions' level has more power `at` the point, or else on average.

        It is None unless they test two groups for equality, at one level and on the same side.
        """
        return None if self._ceiling is None else self._ceiling.bound

    @cached_property
    def _held(self) -> Mapping[str, Enclosure]:
        """The powers that are held against the ceiling."""
        if self.ceiling is None:
            return {}
        return self.powers or {name: r.average_power() for name, r in self.regions.items()}

    @property
    def gaps(self) -> dict[str, Fraction]:
        """The most that any test of the level could gain on each. It is empty with no ceiling."""
        if (bound := self.ceiling) is None:
            return {}
        return {name: bound - power.lower for name, power in self._held.items()}

    def _ceiling_facts(self) -> Facts:
        if self._ceiling is None:
            return []
        alpha, bound = self._ceiling
        what = "power here" if self.powers else "average power"
        text = f"{rounded_up(bound)}: no test of level {exact_text(alpha)} has more {what}"
        return [("ceiling", text)]

    def _keeps(self, name: str) -> bool | None:
        size = self.sizes[name]
        return size._keeps() if size._has_level else None

    def _relation(self, first: str, second: str) -> str:
        describe = self.regions[first].design.describe
        only = {a: self.outside[a, b] for a, b in ((first, second), (second, first))}
        shows = "; ".join(f"only {name} rejects {describe(x)}" for name, x in only.items() if x)
        if not shows:
            return f"{first} and {second} have the same region"
        if all(only.values()):
            return f"neither of {first} and {second} contains the other: {shows}"
        larger, smaller = (first, second) if only[first] else (second, first)
        return f"{larger} contains {smaller}: {shows}"

    @property
    def warnings(self) -> list[str]:
        return list(dict.fromkeys(text for r in self.regions.values() for text in r.warnings))

    def _test_text(self, name: str) -> str:
        text = f"{len(self.regions[name]):>6,} tables   size {self.sizes[name]:<9.6g}"
        if self.powers:
            text += f"   power {self.powers[name]:<9.6g}"
        elif name in self._held:
            text += f"   average power {self._held[name]:<9.6g}"
        gap = self.gaps.get(name)
        if self._keeps(name) is False:
            text += "   EXCEEDS its level"
        elif gap is not None and gap >= 0:
            text += f"   {rounded_up(gap, 3)} below the ceiling"
        return text.rstrip()

    def _facts(self) -> Facts:
        facts = [(name, self._test_text(name)) for name in self.regions]
        facts += self._ceiling_facts()
        facts += [("regions", self._relation(*pair)) for pair in combinations(self.regions, 2)]
        first = next(iter((self.powers or self.sizes).values()))
        shared = ("at", "design", "hypothesis")
        return facts + [(label, text) for label, text in first._facts() if label in shared]

    def _test_json(self, name: str) -> dict[str, Any]:
        found = {"name": name, **self.regions[name].to_json()}
        found["size"] = as_json(self.sizes[name])
        found["keeps_level"] = self._keeps(name)
        if self.powers:
            found["power"] = as_json(self.powers[name])
        elif name in self._held:
            found["average_power"] = as_json(self._held[name])
        if name in self._held:
            found["gap"] = rounded_up(self.gaps[name])
        return found

    def to_json(self) -> dict[str, Any]:
        tests = [self._test_json(name) for name in self.regions]
        pairs = [
            {"outer": b, "inner": a, "contains": table is None, "table": table and list(table)}
            for (a, b), table in self.outside.items()
        ]
        return {
            "kind": "comparison",
            "tests": tests,
            "ceiling": None if self.ceiling is None else exact_text(self.ceiling),
            "containment": pairs,
            "warnings": self.warnings,
        }


def compare(regions: Mapping[str, Region], at: Sequence[Number] | None = None) -> Comparison:
    """Compare named regions of one design: their sizes, their powers `at` some probabilities,
    and which contain which.
    """
    is_named = isinstance(regions, Mapping) and all(isinstance(r, Region) for r in regions.values())
    if not is_named or len(regions) < 2:
        raise InputError(f"regions must map names to two or more regions; got {shown(regions)}")
    chances: Any = None if at is None else read_sequence("at", at, '("0.8", "0.3")')
    if chances is not None:
        next(iter(regions.values())).design.read_probabilities(chances)
    outside = {(a, b): regions[a].table_outside(regions[b]) for a, b in permutations(regions, 2)}
    sizes = {name: region.size() for name, region in regions.items()}
    powers = {name: region.power(*chances) for name, region in regions.items() if chances}
    return Comparison(dict(regions), sizes, powers, outside)
