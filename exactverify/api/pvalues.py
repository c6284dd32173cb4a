"""Tests and their p-values."""

from typing import Any, Unpack

from exactverify.api import advice, words
from exactverify.api.described import Described
from exactverify.api.regions import Region, read_design
from exactverify.api.results import PValue
from exactverify.api.uncertified import Simulation, simulate
from exactverify.api.words import Facts
from exactverify.arithmetic.numbers import Number, read_level, read_number
from exactverify.designs.design import CurveDesign, Table
from exactverify.errors import InputError
from exactverify.significance.options import Keywords
from exactverify.significance.procedure import PValueProcedure, read_procedure, with_regions
from exactverify.significance.questions import PValueQuestion, Rule
from exactverify.significance.sampling import read_data


class Test(Described):
    """A design, an ordering (`method`) and an `approach` to the nuisance parameter."""

    __module__ = "exactverify"
    __test__ = False  # pytest must not collect it from users' modules.

    def __init__(self, design: CurveDesign, **options: Unpack[Keywords]) -> None:
        self._design = read_design(design)
        self._procedure = read_procedure(design, options)

    @property
    def design(self) -> CurveDesign:
        return self._design

    def __repr__(self) -> str:
        options = (f"{k}={v!r}" for k, v in self._procedure.options.as_json().items())
        return f"Test({self.design!r}, {', '.join(options)})"

    def pvalue(self, table: Any) -> PValue | Simulation:
        """Return the certified p-value of a table: its successes, or x10 and x01."""
        return _answer(self._procedure, self.design.read_table(table))

    def region(self, alpha: Number | None = None, *, critical: Number | None = None) -> Region:
        """Return the tables with p-value <= `alpha`, or with a statistic past `critical`."""
        if (alpha is None) == (critical is None):
            raise InputError("a region needs one of alpha and critical, such as alpha=0.05")
        procedure = with_regions(self._procedure)
        if critical is not None:
            return Region(Rule(procedure, critical=read_number("critical", critical)))
        return Region(Rule(procedure, alpha=read_level("alpha", alpha)))

    def _facts(self) -> Facts:
        return [("design", str(self.design)), *words.test_facts(self._procedure)]

    def to_json(self) -> dict[str, Any]:
        return self.design.as_json() | self._procedure.options.as_json()


def _answer(procedure: PValueProcedure, table: Table) -> PValue | Simulation:
    options, question = procedure.options, PValueQuestion(procedure, table)
    if options.approach == "bootstrap":
        return simulate(question)
    bounds = question.quantity.enclose(options.digits)
    return PValue(bounds.lower, bounds.upper, question, options.digits)


def pvalue(
    successes: Any,
    trials: Any = None,
    *,
    pairs: int | None = None,
    both: int | None = None,
    **options: Unpack[Keywords],
) -> PValue | Simulation:
    """Return the certified p-value of `successes` out of `trials`, or of x10, x01 in `pairs`.

    Without `trials`, give each group's count of every outcome. For strata, give a list of
    successes and one of trials for each. No test depends on `both`, which is only checked.

    >>> print(pvalue([14, 48], [47, 283]))
    0.0611418385994
    """
    design, table = read_data(successes, trials, pairs, both)
    procedure = read_procedure(design.coarser, options)
    with advice.for_pvalue(procedure.design, table, options):
        return _answer(procedure, table)
