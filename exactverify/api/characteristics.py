"""The exact numbers of a plan: its powers, its expected sizes and the like."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from exactverify import limits
from exactverify.api.described import Described
from exactverify.api.words import Facts
from exactverify.arithmetic.enclosure import Enclosure, as_json
from exactverify.arithmetic.numbers import read_probability


@dataclass(frozen=True, repr=False, eq=False)
class Characteristic(Enclosure, Described):
    """A number that is known exactly, so `lower` is `upper`. It can say what it is of."""

    _kind: str = field(repr=False)
    _about: Facts = field(repr=False)
    _about_json: dict[str, Any] = field(repr=False)

    def _facts(self) -> Facts:
        return [(self._kind.replace("pvalue", "p-value"), str(self)), *self._about]

    def to_json(self) -> dict[str, Any]:
        found = {"kind": self._kind, **self._about_json, "certified": True, "value": str(self)}
        return found | as_json(self) | {"warnings": self.warnings}


def exactly(value: Fraction) -> Enclosure:
    return Enclosure(value, value)


def read_chance(name: str, value: object) -> Fraction:
    """Return a probability that is short enough to be raised exactly to the trials of a plan."""
    p = read_probability(name, value)
    limits.PLAN_DIGITS.check(p.denominator.bit_length() * 3 // 10)
    return p
