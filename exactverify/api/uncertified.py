"""Results that carry no bounds. They are types of their own, so they cannot pass for proved."""

import math
from dataclasses import dataclass, field
from typing import Any

from exactverify.api import words
from exactverify.api.described import Described
from exactverify.api.words import Facts
from exactverify.arithmetic.numbers import Number, read_sequence
from exactverify.designs.independent import Independent
from exactverify.errors import InputError
from exactverify.significance import information, methods
from exactverify.significance.options import read_options
from exactverify.significance.procedure import Procedure
from exactverify.significance.questions import PValueQuestion


@dataclass(frozen=True)
class Simulation(Described):
    """A bootstrap p-value: the share of `runs` simulated tables that are as extreme."""

    __module__ = "exactverify"

    estimate: float
    standard_error: float
    runs: int
    seed: int
    _question: PValueQuestion = field(repr=False, compare=False)

    def __float__(self) -> float:
        return self.estimate

    @property
    def warnings(self) -> list[str]:
        simulated = "Simulated, so not certified. Approach estimate proves the value it aims at."
        return [simulated, *words.validity_warnings(self._question.procedure.options)]

    def _facts(self) -> Facts:
        procedure = self._question.procedure
        return [
            ("p-value", f"about {self.estimate:g} (standard error {self.standard_error:.2g})"),
            ("runs", f"{self.runs:,}, with seed {self.seed}"),
            ("data", procedure.design.describe(self._question.table)),
            *words.test_facts(procedure),
        ]

    def to_json(self) -> dict[str, Any]:
        procedure = self._question.procedure
        return {
            "kind": "pvalue",
            **procedure.design.as_json(self._question.table),
            **procedure.options.as_json(),
            "certified": False,
            "value": repr(self.estimate),
            "standard_error": self.standard_error,
            "warnings": self.warnings,
        }


def simulate(question: PValueQuestion) -> Simulation:
    options, estimate = question.procedure.options, question.quantity.approximate()
    factor = 2 if options.is_central else 1
    share = estimate / factor
    error = factor * math.sqrt(share * (1 - share) / options.runs)
    return Simulation(estimate, error, options.runs, options.seed, question)


@dataclass(frozen=True)
class Information(Described):
    """Kullback–Leibler numbers between the laws of the total, computed without a bound."""

    __module__ = "exactverify"

    null_to_alternative: float
    alternative_to_null: float

    @property
    def mean(self) -> float:
        return (self.null_to_alternative + self.alternative_to_null) / 2

    @property
    def warnings(self) -> list[str]:
        return ["Computed in floating point without a bound, so not certified."]

    def _facts(self) -> Facts:
        return [
            ("mean", f"{self.mean:.6g}"),
            ("null to alternative", f"{self.null_to_alternative:.6g}"),
            ("alternative to null", f"{self.alternative_to_null:.6g}"),
        ]

    def to_json(self) -> dict[str, Any]:
        return {
            "kind": "information",
            "certified": False,
            "mean": self.mean,
            "null_to_alternative": self.null_to_alternative,
            "alternative_to_null": self.alternative_to_null,
            "warnings": self.warnings,
        }


def margin_information(trials: Any, p1: Number, p2: Number, *, margin: Number = 0) -> Information:
    """Return how much the total of successes tells the alternative from the null p1 − p2 = margin.

    These are Takahashi and Uematsu's numbers. Each is minimized over the null by itself.
    """
    sizes: Any = read_sequence("trials", trials, "[10, 5]")
    design = Independent(*sizes)
    if design.kind != methods.TWO:
        raise InputError(f"trials must give two groups; got {len(sizes)}")
    null = Procedure(design, read_options(design, {"margin": margin})).nulls[0]
    return Information(*information.divergences(null, design.read_probabilities([p1, p2])))
