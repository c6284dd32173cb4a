"""Trials of two groups with interim looks."""

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from typing import TYPE_CHECKING, Any

from exactverify import limits
from exactverify.api import words
from exactverify.api.characteristics import Characteristic, exactly, read_chance
from exactverify.api.described import Described
from exactverify.api.results import Size
from exactverify.api.words import Facts
from exactverify.arithmetic.decimals import exact_text
from exactverify.arithmetic.enclosure import as_json
from exactverify.arithmetic.numbers import Number, read_digits, read_number, read_sequence
from exactverify.designs.independent import Independent
from exactverify.errors import InputError, shown
from exactverify.orderings.custom import Statistic
from exactverify.planning.looks import Look, Paths, SizeWithLooks
from exactverify.significance.options import Keywords, Range, read_range
from exactverify.significance.procedure import read_procedure, with_regions
from exactverify.significance.questions import Rule

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_NO_BOUND = ("none", "-")


def _read_looks(looks: object) -> list[Independent]:
    given = read_sequence("looks", looks, "[(20, 20), (40, 40)]")
    limits.LOOKS.check(len(given))
    sizes: list[Any] = [read_sequence("each look", look, "(20, 20)") for look in given]
    if not sizes or any(len(trials) != 2 for trials in sizes):
        raise InputError(f"looks must give the trials of two groups at each; got {shown(looks)}")
    designs = [Independent(*trials) for trials in sizes]
    for earlier, later in pairwise(design.trials for design in designs):
        if earlier == later or earlier[0] > later[0] or earlier[1] > later[1]:
            raise InputError(
                f"looks count the trials so far, so they must grow; got {earlier} and then {later}"
            )
    limits.SEQUENTIAL.check(designs[-1].degree)
    limits.LOOK_TABLES.check(sum(design.count for design in designs))
    return designs


def _read_bounds(name: str, values: object, count: int, never: float) -> list[Fraction | None]:
    """Read a value for each of some looks. None, or the infinity `never`, stands for no stop."""
    given = read_sequence(name, values, '["2.8", "1.98"]')
    if len(given) != count:
        which = "each look" if name == "critical" else "each look but the last"
        raise InputError(f"{name} needs a value for {which}: {count} in all; got {len(given)}")
    absent = (*_NO_BOUND, str(never))
    return [None if str(v).lower() in absent else read_number(name, v) for v in given]


def _bound_text(bound: Fraction | None) -> str | None:
    return None if bound is None else exact_text(bound)


def _plan_facts(looks: Sequence[Look]) -> Facts:
    facts = []
    for index, look in enumerate(looks, start=1):
        rules = []
        if look.critical is not None:
            rules.append(f"reject if {words.beyond_text(look.procedure, look.critical)}")
        if look.futility is not None:
            rules.append(f"go on only if {words.beyond_text(look.procedure, look.futility)}")
        test = "; ".join(rules) or "no test"
        facts.append((f"look {index}", f"{look.procedure.design}: {test}"))
    procedure = looks[-1].procedure
    return [
        *facts,
        words.hypothesis_fact(procedure),
        ("method", f"{procedure.options.row.name}: by {procedure.options.row.words}"),
    ]


def _plan_json(looks: Sequence[Look]) -> dict[str, Any]:
    options = looks[-1].procedure.options
    return {
        "looks": [list(look.trials) for look in looks],
        "critical": [_bound_text(look.critical) for look in looks],
        "futility": [_bound_text(look.futility) for look in looks[:-1]],
        "method": options.row.name,
        "alternative": options.alternative,
    }


class SequentialSize(Size):
    """The certified supremum of the chance of rejecting at any look, under equality."""

    @property
    def _looks(self) -> Sequence[Look]:
        paths = self._question.rule.given
        assert isinstance(paths, Paths)
        return paths.looks

    def certificate(self) -> dict[str, Any]:
        raise InputError("the checker knows no interim looks, so this size has no certificate")

    def _rule_facts(self) -> Facts:
        return _plan_facts(self._looks)

    def _rule_json(self) -> dict[str, Any]:
        return _plan_json(self._looks)


class Sequential(Described):
    """Reject at the first of the `looks` whose statistic is past its `critical` value.

    Stop without rejecting where it is not past `futility`, a value for each look but the last.

    >>> plan = Sequential([(20, 20), (40, 40)], critical=["2.797", "1.977"], alternative="greater")
    >>> plan.size().keeps_level("0.025")
    False
    """

    __module__ = "exactverify"

    def __init__(
        self,
        looks: Sequence[Sequence[int]],
        critical: Sequence[Number | None],
        futility: Sequence[Number | None] | None = None,
        *,
        alternative: str | None = None,
        method: str | Statistic | None = None,
    ) -> None:
        designs = _read_looks(looks)
        if alternative == "equivalence":
            raise InputError("with interim looks, alternative must be two-sided, greater or less")
        keywords: Keywords = {"alternative": alternative, "method": method}
        procedures = [with_regions(read_procedure(design, keywords)) for design in designs]
        procedures[-1].subtests[0].check_size()
        sign = -1 if procedures[-1].subtests[0].ordering.rejects_small else 1
        upper = _read_bounds("critical", critical, len(designs), sign * math.inf)
        lower: list[Fraction | None] = [None] * (len(designs) - 1)
        if futility is not None:
            lower = _read_bounds("futility", futility, len(lower), -sign * math.inf)
        for index, (high, low) in enumerate(zip(upper, lower, strict=False), start=1):
            if high is not None and low is not None and sign * low > sign * high:
                raise InputError(
                    f"at look {index}, futility must not be past the critical value "
                    f"{exact_text(high)}; got {exact_text(low)}"
                )
        self._paths = Paths(list(map(Look, procedures, upper, [*lower, None])))

    def __repr__(self) -> str:
        settings = (f"{name}={value!r}" for name, value in _plan_json(self._paths.looks).items())
        return f"Sequential({', '.join(settings)})"

    def size(self, *, nuisance_range: Range | None = None, digits: int | None = None) -> Size:
        """Return the largest chance of rejecting where p1 = p2. A stop for futility is binding."""
        procedure = self._paths.looks[-1].procedure
        digits = procedure.options.digits if digits is None else read_digits(digits)
        span = None if nuisance_range is None else read_range(nuisance_range)
        question = SizeWithLooks(procedure, Rule(procedure, given=self._paths), span)
        bounds = question.quantity.enclose(digits)
        return SequentialSize(bounds.lower, bounds.upper, question, digits)

    def _at(
        self, kind: str, value: Fraction, chances: Sequence[Fraction], by_look: Sequence[Fraction]
    ) -> Characteristic:
        texts = [exact_text(p) for p in chances]
        about = [("at", "p1 = {}, p2 = {}".format(*texts)), *self._facts()]
        about_json = _plan_json(self._paths.looks) | {"probabilities": texts}
        if by_look:
            about.insert(0, ("by look", ", ".join(f"{exactly(part):.6g}" for part in by_look)))
            about_json["by_look"] = [as_json(exactly(part)) for part in by_look]
        return Characteristic(value, value, kind, about, about_json)

    def power(self, p1: Number, p2: Number) -> Characteristic:
        """Return the chance of rejecting at any look."""
        chances = read_chance("p1", p1), read_chance("p2", p2)
        by_look = self._paths.rejecting(chances)
        return self._at("power", sum(by_look, Fraction(0)), chances, by_look)

    def expected_n(self, p1: Number, p2: Number) -> Characteristic:
        """Return the expected trials of both groups together."""
        chances = read_chance("p1", p1), read_chance("p2", p2)
        return self._at("expected-n", self._paths.expected_n(chances), chances, [])

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the null power function with its maximum."""
        return self.size(digits=6).plot(ax)

    def _facts(self) -> Facts:
        return _plan_facts(self._paths.looks)

    def to_json(self) -> dict[str, Any]:
        return {"kind": "sequential", **_plan_json(self._paths.looks)}
