"""Certified results: p-values, sizes and powers."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from exactverify import limits
from exactverify.api import words
from exactverify.api.described import Described
from exactverify.api.words import Facts
from exactverify.arithmetic import decimals
from exactverify.arithmetic.enclosure import Enclosure, as_json, certified_text, is_tight
from exactverify.arithmetic.numbers import Number, read_level
from exactverify.arithmetic.reals import Value
from exactverify.errors import InputError, LimitError
from exactverify.polynomials.crossings import ranges_above
from exactverify.polynomials.curve import WHOLE
from exactverify.significance.methods import TWO
from exactverify.significance.probabilities import AtEstimate, Extreme, OnCurve
from exactverify.significance.quantities import Choice
from exactverify.significance.questions import (
    PowerQuestion,
    PValueQuestion,
    Question,
    Rule,
    SizeQuestion,
)
from exactverify.significance.whole_null import OverHalfPlane

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from exactverify.api.exact import Exact

#: The places of a format specification, such as the 6 of ">12.6f".
_PLACES = re.compile(r"\.([0-9]+)")
_NOT_MONOTONE = (
    "The region is not monotone, so the maximum is proved on the null's boundary line only; "
    "null whole searches all of it."
)


@dataclass(frozen=True, repr=False)
class Result(Enclosure, Described):
    """Proved bounds on a p-value, a size or a power: `lower` <= the true value <= `upper`."""

    _question: Question = field(compare=False)
    _digits: int = field(compare=False)

    __hash__ = Enclosure.__hash__

    def __str__(self) -> str:
        return certified_text(self, self._digits)

    def _ever_tighter(self, spec: str) -> Iterator[Enclosure]:
        yield self
        found = _PLACES.search(spec)
        places = int(found[1]) if found else 6
        for digits in (places + 4, places + 20):
            if self._digits < digits <= limits.DIGITS.most:
                yield self._question.quantity.enclose(digits)

    @property
    def _on_curve(self) -> OnCurve | None:
        leading = self._question.quantity.leading(self._digits)
        return leading if isinstance(leading, OnCurve) else None

    @property
    def polynomial(self) -> Any:
        """The null power function, as a `sympy.Poly` in p over the rationals."""
        from exactverify.polynomials import symbolic

        source = self._on_curve
        if source is None:
            raise InputError("this value is not read off a null power function")
        return symbolic.polynomial(source.curve, source.null.nuisance)

    @property
    def nuisance(self) -> float | None:
        """Roughly where the value is reached, if it is read off the null power function."""
        source = self._on_curve
        if source is None:
            return None
        position = source.position(self._digits)
        return None if position is None else float(source.null.nuisance_at(position))

    @property
    def is_monotone(self) -> bool | None:
        """Whether a one-sided region is monotone, so that the result holds for the whole null."""
        source, alternative = self._on_curve, self._question.procedure.options.alternative
        if source is None or alternative not in ("greater", "less"):
            return None
        if len(source.tables.design.shape) != 2:
            return None
        return source.tables.is_monotone(alternative)

    @property
    def _is_boundary_only(self) -> bool:
        """Whether the maximum may be greater inside the null than where it was sought."""
        source, options = self._on_curve, self._question.procedure.options
        if source is None or options.null == "whole" or len(source.tables.design.shape) != 2:
            return False
        if options.is_central or options.alternative == "equivalence":
            return not any(source.tables.is_monotone(side) for side in ("greater", "less"))
        return self.is_monotone is False

    def exact(self) -> "Exact":
        """Return the value as a SymPy number, with every point that reaches it."""
        from exactverify.api.exact import exact

        return exact(self, self._question, self._digits)

    def certificate(self) -> dict[str, Any]:
        """Return a proof of the bounds that `exactverify verify` checks, ready for `json.dump`."""
        from exactverify.certificates.writer import certificate

        return certificate(self._question, self, self._digits)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the null power function with its maximum, or the power curve."""
        from exactverify.plots import answers

        return answers.draw(self._question, self._digits, ax)

    @property
    def warnings(self) -> list[str]:
        found = []
        if self._is_boundary_only:
            found.append(_NOT_MONOTONE)
        if not is_tight(self, self._digits - 1):
            has_no_digit = str(self).startswith("between")
            found.append(words.NO_DIGIT if has_no_digit else words.FEWER_DIGITS)
        return found

    def _value_facts(self, label: str) -> Facts:
        bounds = as_json(self, self._digits)
        proof = f"between {bounds['lower']} and {bounds['upper']}"
        if self.lower == self.upper and self.lower.denominator < 10**24:
            proof = f"exactly {self.lower}"
        return [(label, str(self)), ("proved", proof), *self._place_facts()]

    def _place_facts(self) -> Facts:
        """Say where in the null the value is found."""
        source = self._question.quantity.leading(self._digits)
        if isinstance(source, OverHalfPlane):
            names, point = self._question.procedure.design.parameters, source.at(self._digits)
            place = ", ".join(f"{name} = {p:.4g}" for name, p in zip(names, point, strict=True))
            return [("reached", f"inside the null, near {place}")]
        nuisance = self.nuisance
        if not isinstance(source, OnCurve) or nuisance is None or self.upper <= 0:
            return []
        place = f"{source.null.label} = {nuisance:.4g}"
        if isinstance(source, AtEstimate):
            return [("estimate", place)]
        is_centred = isinstance(source, Extreme) and sum(source.span) == 1
        if is_centred and source.curve.is_symmetric and f"{nuisance:.4g}" != "0.5":
            place += f" and {1 - nuisance:.4g}"
        return [("reached", f"near {place}")]

    def _monotone_facts(self) -> Facts:
        if not self.is_monotone:
            return []
        return [("monotone", "yes, so the boundary of the null stands for all of it")]

    def to_json(self) -> dict[str, Any]:
        return {
            "kind": self._question.kind,
            **self._subject_json(),
            "certified": True,
            "value": str(self),
            **as_json(self, self._digits),
            "nuisance": self.nuisance,
            "monotone": self.is_monotone,
            "warnings": self.warnings,
        }

    def _subject_json(self) -> dict[str, Any]:
        raise NotImplementedError

    def _facts(self) -> Facts:
        raise NotImplementedError


class PValue(Result):
    """A certified p-value."""

    _question: PValueQuestion

    def _statistic(self) -> Value | None:
        if self._question.procedure.options.alternative == "equivalence":
            return None
        try:
            return self._question.procedure.statistic(self._question.table)[1]
        except LimitError:
            return None

    @property
    def statistic(self) -> float | None:
        """The value by which tables are ordered, as a float, if the method has one."""
        value = self._statistic()
        return None if value is None else float(value)

    @property
    def warnings(self) -> list[str]:
        procedure = self._question.procedure
        own = procedure.cautions + words.validity_warnings(procedure.options)
        return own + super().warnings

    def _facts(self) -> Facts:
        procedure, statistic = self._question.procedure, self._statistic()
        facts = self._value_facts("p-value")
        facts += [("data", procedure.design.describe(self._question.table))]
        facts += words.test_facts(procedure)
        if statistic is not None:
            symbol = procedure.statistic(self._question.table)[0]
            facts.append(("statistic", f"{symbol} = {words.value_text(statistic)}"))
        return facts + self._monotone_facts()

    def _subject_json(self) -> dict[str, Any]:
        procedure, statistic = self._question.procedure, self.statistic
        is_infinite = statistic is not None and math.isinf(statistic)
        return {
            **procedure.design.as_json(self._question.table),
            **procedure.options.as_json(),
            "statistic": str(statistic) if is_infinite else statistic,
        }


def rule_json(rule: Rule) -> dict[str, Any]:
    found = rule.procedure.design.as_json() | rule.procedure.options.as_json()
    for name, value in (("alpha", rule.alpha), ("critical", rule.critical)):
        if value is not None:
            found[name] = decimals.exact_text(value)
    if rule.given is not None and rule.alpha is not None:  # Only the best test has both.
        found["method"] = "best"
    return found | {"tables": len(rule.tables)}


def _nuisances_above(part: Extreme, level: Fraction) -> list[tuple[Enclosure, Enclosure]]:
    """Enclose both ends of each range of the nuisance parameter where a curve is above a level."""
    at, (first, last) = part.null.nuisance_at, part.span
    if first == last:
        point = Enclosure(at(first), at(first))
        return [(point, point)] if part.compare(level) > 0 else []
    ranges = []
    for ends in ranges_above(part.curve, part.span, level):
        start, end = (Enclosure(at(end.lower), at(end.upper)) for end in ends)
        ranges.append((start, end))
    return ranges


class Size(Result):
    """The certified supremum, or infimum, of a region's null power function."""

    _question: SizeQuestion

    def _level(self, alpha: Number | None) -> Fraction:
        if self._question.kind != "size":
            raise InputError("only a size can be held against a level, not an infimum")
        if alpha is not None:
            return read_level("alpha", alpha)
        if self._question.rule.alpha is None:
            raise InputError("this region was not made from a level, so give alpha")
        return self._question.rule.alpha

    def keeps_level(self, alpha: Number | None = None) -> bool:
        """Say, with proof, whether the size is at most alpha, by default the region's own.

        It speaks of the whole null, unless the size was taken over a `nuisance_range`: then it
        speaks only of the null within that range.
        """
        return self._question.keeps(self._level(alpha))

    def _keeps(self, alpha: Number | None = None) -> bool | None:
        try:
            return self.keeps_level(alpha)
        except LimitError:
            return None

    @property
    def _is_boundary_only(self) -> bool:
        question = self._question
        return question.kind == "size" and question.null != "whole" and not question.is_on_boundary

    def exceeds(self, alpha: Number | None = None) -> list[tuple[Enclosure, Enclosure]]:
        """Return the ranges of the nuisance parameter on the boundary that exceed the level."""
        question, level = self._question, self._level(alpha)
        if question.null != "boundary":
            question = replace(question, null="boundary")
        quantity, options = question.quantity, question.procedure.options
        if quantity.compare(level) <= 0:
            return []
        parts = quantity.parts if isinstance(quantity, Choice) else [quantity]
        ranges = []
        for part in parts:
            assert isinstance(part, Extreme)
            if options.approach == "asymptotic" and options.kind == TWO:
                limit = limits.IN_BALLS if part.null.is_equality else limits.MARGIN
                limit.check(part.curve.degree, ", so the ranges above the level are not sought")
            ranges += _nuisances_above(part, level)
        return ranges

    def _ranges(self, alpha: Number | None) -> list[tuple[Enclosure, Enclosure]] | None:
        try:
            return self.exceeds(alpha)
        except LimitError:
            return None

    @property
    def warnings(self) -> list[str]:
        return self._question.procedure.cautions + super().warnings

    def _level_facts(self, alpha: Number | None = None) -> Facts:
        level = decimals.exact_text(self._level(alpha))
        keeps = self._keeps(alpha)
        if keeps is not False:
            text = f"keeps its level of {level}" if keeps else f"undecided for a level of {level}"
            span = self._question.nuisance_range
            if span is not None and span != WHOLE:
                text += f" over {words.range_text(span)}; the rest of the null was not searched"
            return [("level", text)]
        name = self._question.procedure.nulls[0].label
        if (found := self._ranges(alpha)) is None:
            return [("level", f"EXCEEDS its level of {level}")]
        ranges = ", ".join(f"{a:.4g} to {b:.4g}" for a, b in found)
        where = f"for {name} from {ranges}" if ranges else "inside the null"
        return [("level", f"EXCEEDS its level of {level} {where}")]

    def _level_json(self, alpha: Number | None = None) -> dict[str, Any]:
        found = self._ranges(alpha)
        ranges = [{"from": as_json(a), "to": as_json(b)} for a, b in found or []]
        return {"keeps_level": self._keeps(alpha), "exceeds": None if found is None else ranges}

    @property
    def _has_level(self) -> bool:
        return self._question.kind == "size" and self._question.rule.alpha is not None

    def _facts(self) -> Facts:
        question = self._question
        facts = self._value_facts(question.kind)
        if self._has_level:
            facts += self._level_facts()
        if question.nuisance_range is not None:
            facts.append(("over", words.range_text(question.nuisance_range)))
        return facts + self._rule_facts() + self._monotone_facts()

    def _rule_facts(self) -> Facts:
        return words.rule_facts(self._question.rule)

    def _rule_json(self) -> dict[str, Any]:
        return rule_json(self._question.rule)

    def _subject_json(self) -> dict[str, Any]:
        found, span = self._rule_json(), self._question.nuisance_range
        if self._question.null == "whole":
            found["null"] = "whole"
        if span is not None:
            found["size_range"] = [decimals.exact_text(end) for end in span]
        if self._has_level:
            found |= self._level_json()
        return found


class Power(Result):
    """The certified probability of a region at an alternative."""

    _question: PowerQuestion

    @property
    def warnings(self) -> list[str]:
        return self._question.procedure.cautions + super().warnings

    def _facts(self) -> Facts:
        chances, names = self._question.probabilities, self._question.procedure.design.parameters
        labels = [*names, *(f"p{i}" for i in range(3, len(chances) + 1))]
        texts = map(decimals.exact_text, chances)
        at = ", ".join(f"{label} = {text}" for label, text in zip(labels, texts, strict=False))
        return [*self._value_facts("power"), ("at", at), *words.rule_facts(self._question.rule)]

    def _subject_json(self) -> dict[str, Any]:
        chances = [decimals.exact_text(p) for p in self._question.probabilities]
        return rule_json(self._question.rule) | {"probabilities": chances}
