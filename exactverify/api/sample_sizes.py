"""Sample sizes."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING, Any, Unpack

from exactverify import limits
from exactverify.api.described import Described
from exactverify.api.regions import Region
from exactverify.api.results import Power, Size, rule_json
from exactverify.api.words import Facts
from exactverify.arithmetic import decimals
from exactverify.arithmetic.enclosure import as_json
from exactverify.arithmetic.numbers import Number, read_count, read_level, read_number
from exactverify.designs.design import CurveDesign
from exactverify.designs.independent import Independent
from exactverify.designs.paired import Paired
from exactverify.designs.single import Single
from exactverify.errors import InputError, LimitError, shown
from exactverify.planning.sample_size import Study
from exactverify.significance.options import Keywords
from exactverify.significance.procedure import read_procedure, with_regions
from exactverify.significance.questions import Rule

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True)
class SampleSize(Described):
    """The smallest `n` that reaches a power: the size of the first group, or the pairs.

    `dips` are the larger n, up to `checked_to`, at which the power is below the target again.
    """

    __module__ = "exactverify"

    n: int
    region: Region
    power: Power
    size: Size
    dips: tuple[int, ...]
    checked_to: int
    approximations: dict[str, int]
    _study: Study = field(repr=False, compare=False)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the power against n."""
        from exactverify.plots import power_curves

        return power_curves.against_n(self._study, self.n, self.checked_to, ax)

    @property
    def warnings(self) -> list[str]:
        found = self.region.warnings
        if self.size._keeps() is False:
            found.append(
                f"This test exceeds its level; on the boundary its size is {self.size:.4g}."
            )
        return found

    def _facts(self) -> Facts:
        later = f"stays at or above the target up to n = {self.checked_to}"
        if self.dips:
            later = f"DIPS below the target again at n = {', '.join(map(str, self.dips))}"
            later += f" (checked up to {self.checked_to})"
        facts = [
            ("n", f"{self.n}: {self.region.design}; every smaller n is proved to fall short"),
            ("power", f"{self.power}, for a target of {decimals.exact_text(self._study.power)}"),
        ]
        if self.checked_to > self.n:
            facts.append(("later", f"the power {later}"))
        facts.append(("size", str(self.size)))
        if self.approximations:
            formulas = ", ".join(f"{name} {n}" for name, n in self.approximations.items())
            facts.append(("formulas", f"approximately: {formulas}"))
        facts += [(label, text) for label, text in self.power._facts() if label == "at"]
        facts += [(label, text) for label, text in self.region._facts() if label != "design"]
        return facts

    def to_json(self) -> dict[str, Any]:
        return {
            "kind": "sample-size",
            "n": self.n,
            **rule_json(self.region._rule),
            "critical": self.region.to_json()["critical"],
            "target": decimals.exact_text(self._study.power),
            "power": as_json(self.power),
            "size": as_json(self.size),
            "dips": list(self.dips),
            "checked_to": self.checked_to,
            "approximations": self.approximations,
            "warnings": self.warnings,
        }


def _groups(count: int, ratio: Fraction, n: int) -> CurveDesign:
    return Independent(n, *[math.ceil(ratio * n)] * (count - 1))


def read_study(
    probabilities: list[Any], power: Any, alpha: Any, ratio: Any, paired: bool, options: Keywords
) -> Study:
    allocation = read_number("ratio", ratio)
    is_alone = paired or len(probabilities) == 1
    if not Fraction(1, 1000) <= allocation <= 1000 or (is_alone and allocation != 1):
        allowed = "1 for pairs and for one group" if is_alone else "between 0.001 and 1000"
        raise InputError(f"ratio, which is n2 / n1, must be {allowed}; got {shown(ratio)}")
    design_for: Callable[[int], CurveDesign]
    if paired:
        design_for = Paired
    elif len(probabilities) == 1:
        design_for = Single
    else:
        design_for = partial(_groups, len(probabilities), allocation)
    design = design_for(1)
    cells = design.read_probabilities(probabilities)
    level, target = read_level("alpha", alpha), read_level("power", power)
    procedure = with_regions(read_procedure(design, options))
    gamma = procedure.options.gamma
    if gamma is not None and gamma >= level:
        raise InputError(
            "gamma is added to every p-value, so it must be below alpha; "
            f"got {decimals.exact_text(gamma)} and {decimals.exact_text(level)}"
        )
    return Study(design_for, procedure.options, cells, level, target)


def sample_size(
    p1: Number,
    p2: Number | None = None,
    *more: Number,
    power: Number = "0.8",
    alpha: Number = "0.05",
    ratio: Number = 1,
    paired: bool = False,
    look_ahead: int = 10,
    **options: Unpack[Keywords],
) -> SampleSize:
    """Return the smallest n at which the test has the power, with n2 = ratio · n rounded up.

    If `paired`, the probabilities are p10 and p01. One probability is for one group,
    against the null value `margin`. The next `look_ahead` sizes are searched
    for dips.

    >>> sample_size("0.6", "0.1", alternative="greater").n
    10
    """
    probabilities = [p1] if p2 is None else [p1, p2, *more]
    study = read_study(probabilities, power, alpha, ratio, paired, options)
    ahead = read_count("look_ahead", look_ahead)
    limits.SAMPLE_SIZE.check(ahead)
    n = checked_to = study.smallest()
    dips = []
    for later in range(n + 1, n + ahead + 1):
        try:
            if not study.reaches(later):
                dips.append(later)
        except LimitError:
            break
        checked_to = later
    region = Region(Rule(study.procedure(n), alpha=study.alpha))
    reached, formulas = region.power(p1, p2, *more), study.approximations()
    return SampleSize(n, region, reached, region.size(), tuple(dips), checked_to, formulas, study)
