"""Exact results, as SymPy numbers."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

import sympy

from exactverify.api.described import Described
from exactverify.api.words import Facts
from exactverify.arithmetic import decimals, reals
from exactverify.arithmetic.enclosure import Enclosure
from exactverify.certificates.writer import certificate
from exactverify.errors import InputError
from exactverify.polynomials import symbolic
from exactverify.polynomials.exact_extremes import Point
from exactverify.significance.exact_values import Solution, solve
from exactverify.significance.probabilities import Extreme
from exactverify.significance.questions import Question

_LONGEST_FORMULA = 300


@dataclass(frozen=True)
class Exact(Described):
    """An exact `value`, and in `argmax` every value of the nuisance parameter that gives it.

    For a constant null power function `argmax` holds one `sympy.Interval`.
    """

    __module__ = "exactverify"

    value: Any
    argmax: tuple[Any, ...]
    _bounds: Enclosure = field(repr=False, compare=False)
    _question: Question = field(repr=False, compare=False)
    _digits: int = field(repr=False, compare=False)

    def certificate(self) -> dict[str, Any]:
        """Return the result's certificate, with each maximizer's minimal polynomial."""
        return certificate(self._question, self._bounds, self._digits, self._solution)

    @property
    def _solution(self) -> Solution:
        return solve(self._question.quantity)

    def _value_text(self) -> str:
        solution = self._solution
        if isinstance(solution.value, Fraction):
            value = solution.value * solution.factor
            return decimals.exact_text(value) if value.denominator > 10**1000 else str(value)
        if self.value.has(sympy.CRootOf):
            twice = "twice " if solution.factor == 2 else ""
            return f"{twice}the null power function at the point below"
        return str(self.value)

    def _point_text(self, point: Point, number: Any) -> str:
        source = self._solution.source
        assert source is not None
        if isinstance(point, Fraction):
            return str(number)
        rough = decimals.text(source.null.nuisance_at(reals.enclose(point, 14).lower), 12)
        if not number.has(sympy.CRootOf):
            return f"{number} ≈ {rough}"
        minimal = symbolic.minimal_polynomial(point, source.null.nuisance)
        if minimal.degree() * minimal.height_bits() > _LONGEST_FORMULA:
            return f"the root near {rough} of a polynomial of degree {minimal.degree()}"
        return f"the root near {rough} of {minimal.str(var='p')}"

    def _point_texts(self) -> list[str]:
        points = self._solution.points
        if not points:
            return [f"anywhere in [{span.start}, {span.end}]" for span in self.argmax]
        return [self._point_text(*pair) for pair in zip(points, self.argmax, strict=True)]

    def _facts(self) -> Facts:
        source, value = self._solution.source, self._value_text()
        if len(value) > 4 * _LONGEST_FORMULA:
            value = f"{len(value):,} characters long; see the JSON"
        name = "" if source is None else source.null.label
        return [("exactly", value)] + [(f"at {name}", text) for text in self._point_texts()]

    def to_json(self) -> dict[str, Any]:
        return {"value": self._value_text(), "argmax": self._point_texts()}


def exact(bounds: Enclosure, question: Question, digits: int) -> Exact:
    if question.kind == "pvalue" and question.procedure.options.approach == "asymptotic":
        raise InputError("an asymptotic p-value has no exact form; ask for more digits instead")
    solution = solve(question.quantity)
    source = solution.source
    argmax: tuple[Any, ...] = ()
    if source is not None:
        argmax = tuple(symbolic.number(point, source.null.nuisance) for point in solution.points)
    if isinstance(source, Extreme) and not argmax:
        ends = (symbolic.rational(source.null.nuisance_at(end)) for end in source.span)
        argmax = (sympy.Interval(*ends),)
    if isinstance(solution.value, Fraction):
        value = symbolic.rational(solution.value)
    else:
        assert source is not None
        value = symbolic.value(source.curve, solution.points[0], source.null.nuisance)
    return Exact(solution.factor * value, argmax, bounds, question, digits)
