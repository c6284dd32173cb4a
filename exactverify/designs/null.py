"""The boundary of a null hypothesis, as a line with a position u in [0, 1].

On it each cell has a weight a·(1 − u) + b·u with integers a, b >= 0, and its probability is
its share of its group's weight. Both compared probabilities rise with u. At a fixed u the
first never falls as the margin rises, and the second never rises.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

from exactverify.designs.design import CurveDesign, Form, Forms, TwoCountDesign, forms_of
from exactverify.polynomials.curve import Span


def _binomial(start: Fraction | int, end: Fraction | int) -> tuple[Form, ...]:
    return forms_of((start, end), (1 - start, 1 - end))


def _difference_forms(design: CurveDesign, margin: Fraction) -> Forms:
    return design.difference_forms(margin)


def _ratio_forms(design: CurveDesign, margin: Fraction) -> Forms:
    return _binomial(0, min(margin, Fraction(1))), _binomial(0, 1 / max(margin, Fraction(1)))


def _odds_ratio_forms(design: CurveDesign, margin: Fraction) -> Forms:
    return forms_of((0, margin), (1, 0)), _binomial(0, 1)


def _difference(design: TwoCountDesign, x1: Any, x2: Any) -> tuple[Any, Any]:
    return design.contrast(x1, x2)


def _ratio(design: TwoCountDesign, x1: Any, x2: Any) -> tuple[Any, Any]:
    return x1 * design.trials[1], x2 * design.trials[0]


def _odds_ratio(design: TwoCountDesign, x1: Any, x2: Any) -> tuple[Any, Any]:
    return x1 * (design.trials[1] - x2), x2 * (design.trials[0] - x1)


@dataclass(frozen=True)
class Scale:
    """A way to compare two probabilities."""

    name: str
    formula: str
    equality: Fraction
    least: Fraction
    greatest: Fraction | float
    forms: Callable[[CurveDesign, Fraction], Forms]
    #: The estimate from a table, as a numerator and a denominator that may be 0.
    estimate: Callable[[TwoCountDesign, Any, Any], tuple[Any, Any]]

    def opposite(self, margin: Fraction | float) -> Fraction | float:
        """Return the margin that says the same with the groups swapped."""
        if self.equality == 0:
            return -margin
        if self.greatest == 1:
            return 1 - margin
        if margin == 0:
            return math.inf
        return Fraction(0) if margin == math.inf else 1 / margin

    def excess(self, design: TwoCountDesign, margin: Fraction, x1: Any, x2: Any) -> Any:
        """Return a number with the sign of the estimate minus the margin."""
        top, bottom = self.estimate(design, x1, x2)
        return top * margin.denominator - bottom * margin.numerator

    def __reduce__(self) -> tuple[Callable[[str], "Scale"], tuple[str]]:
        return _scale_named, (self.name,)


_ONE, _ZERO = Fraction(1), Fraction(0)
DIFFERENCE = Scale("difference", "{0} − {1}", _ZERO, -_ONE, _ONE, _difference_forms, _difference)
SCALES = {
    scale.name: scale
    for scale in (
        DIFFERENCE,
        Scale("ratio", "{0} / {1}", _ONE, _ZERO, math.inf, _ratio_forms, _ratio),
        Scale("odds-ratio", "odds ratio", _ONE, _ZERO, math.inf, _odds_ratio_forms, _odds_ratio),
    )
}


def _probability_forms(design: CurveDesign, margin: Fraction) -> Forms:
    return (_binomial(0, 1),)


#: The scale of one group. Its line holds every p, and no margin counts as equality.
PROBABILITY = Scale("probability", "p", -_ONE, _ZERO, _ONE, _probability_forms, _difference)


def _scale_named(name: str) -> Scale:
    return SCALES.get(name, PROBABILITY)


@dataclass(frozen=True)
class Null:
    """The line on which the contrast on `scale` equals `margin`.

    >>> from exactverify import Independent
    >>> null = Null(Independent(4, 3), DIFFERENCE, Fraction(1, 5))
    >>> [str(success) for success, failure in null.probabilities(Fraction(1, 2))]
    ['3/5', '2/5']
    """

    design: CurveDesign
    scale: Scale = DIFFERENCE
    margin: Fraction = _ZERO

    @property
    def is_equality(self) -> bool:
        return self.margin == self.scale.equality

    @cached_property
    def forms(self) -> Forms:
        return self.scale.forms(self.design, self.margin)

    @cached_property
    def sums(self) -> tuple[Form, ...]:
        """The form of each group's whole weight."""
        return tuple((sum(a for a, _ in group), sum(b for _, b in group)) for group in self.forms)

    def cells(self, rest: Any, u: Any) -> list[list[Any]]:
        """Return each cell's weight, for `rest` and `u` in the proportion (1 − u) : u."""
        return [[a * rest + b * u for a, b in group] for group in self.forms]

    def probabilities(self, u: Any) -> list[list[Any]]:
        """Return each cell's probability at a rational u, or at an array of floats."""
        groups = self.cells(1 - u, u) if isinstance(u, Fraction) else self._float_cells(u)
        return [[weight / sum(group) for weight in group] for group in groups]

    def _float_cells(self, u: Any) -> list[list[Any]]:
        return [[float(a) * (1 - u) + float(b) * u for a, b in group] for group in self.forms]

    @cached_property
    def nuisance(self) -> Span:
        """The range of the nuisance parameter: the last group's p, or the discordance."""
        start, end = (1 - self.probabilities(Fraction(u))[-1][-1] for u in (0, 1))
        return start, end

    @property
    def label(self) -> str:
        """The name of the nuisance parameter."""
        return self.design.nuisance if self.is_equality or len(self.design.trials) == 1 else "p2"

    def nuisance_at(self, u: Fraction) -> Fraction:
        start, end = self.nuisance
        return start + (end - start) * u

    def position_of(self, nuisance: Fraction) -> Fraction:
        start, end = self.nuisance
        return (nuisance - start) / (end - start)

    def side(self, x1: Any, x2: Any) -> Any:
        """Return a number with the sign of a table's estimate minus the margin."""
        assert isinstance(self.design, TwoCountDesign)
        return self.scale.excess(self.design, self.margin, x1, x2)
