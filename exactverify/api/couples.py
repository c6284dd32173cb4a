"""Tables of couples, as Taillard, Waelti and Zuber print them."""

from collections.abc import Callable
from typing import Any

from exactverify import limits
from exactverify.arithmetic.numbers import Number, read_level
from exactverify.designs.design import CurveDesign, Table
from exactverify.errors import InputError, choose
from exactverify.significance import methods
from exactverify.significance.options import read_options
from exactverify.significance.procedure import Procedure
from exactverify.significance.sampling import design_of


def couples(trials: Any, alpha: Number = "0.05", *, alternative: str | None = None) -> list[Table]:
    """For each b, return (a, b) with the least a/n_a > b/n_b whose p-value is below alpha.

    Any table with at least a and at most b successes is significant too. The test is
    Taillard's, with `alternative` greater (the default) or two-sided.

    >>> couples([5, 3])
    [(4, 0), (5, 1)]
    """
    design, level = design_of(trials, None), read_level("alpha", alpha)
    check_size(design)
    alternative = choose("alternative", alternative or "greater", ("greater", "two-sided"))
    options = read_options(design, {"method": "taillard", "alternative": alternative})
    procedure = Procedure(design, options)
    side = procedure.nulls[0].side

    def is_significant(table: Table) -> bool:
        return side(*table) > 0 and procedure.combined_pvalue(table).compare(level) < 0

    return _corners(design.trials, is_significant)


def check_size(design: CurveDesign) -> None:
    if design.kind != methods.TWO:
        raise InputError(f"couples need two groups; got {len(design.trials)}")
    limits.PER_TOTAL.check(design.degree)


def _corners(trials: tuple[int, ...], is_significant: Callable[[Table], bool]) -> list[Table]:
    """Walk the boundary. Rectangles are nested, so the least a never falls as b rises."""
    found: list[Table] = []
    a = 0
    for b in range(trials[1] + 1):
        while a <= trials[0] and not is_significant((a, b)):
            a += 1
        if a <= trials[0]:
            found.append((a, b))
    return found
