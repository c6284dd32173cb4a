"""Tables of couples, as Taillard, Waelti and Zuber print them."""

from collections.abc import Callable
from typing import Any, Unpack

from exactverify import limits
from exactverify.api.tests import design_of
from exactverify.arithmetic.numbers import Number, read_level
from exactverify.designs.design import Table
from exactverify.errors import InputError
from exactverify.inference import methods
from exactverify.inference.options import Keywords, read_options
from exactverify.inference.procedure import Procedure


def couples(trials: Any, alpha: Number = "0.05", **options: Unpack[Keywords]) -> list[Table]:
    """Return the least extreme couples (a, b) with a/n_a > b/n_b and p-value strictly below alpha.

    Any table with at least a and at most b successes is significant too. The defaults are the
    paper's: method taillard, alternative greater.

    >>> couples([5, 3])
    [(4, 0), (5, 1)]
    """
    design, level = design_of(trials, None), read_level("alpha", alpha)
    if design.kind != methods.TWO:
        raise InputError(f"couples need two groups; got {len(design.trials)}")
    options["method"] = options.get("method") or "taillard"
    options["alternative"] = options.get("alternative") or "greater"
    procedure = Procedure(design, read_options(design, options))
    if options["alternative"] not in ("greater", "two-sided") or not procedure.options.is_equality:
        raise InputError("couples need alternative greater or two-sided, and no margin")
    if options["method"] != "taillard" or procedure.options.approach != "maximize":
        raise InputError("couples need method taillard and approach maximize; else use a region")
    limits.PER_TOTAL.check(design.degree)
    side = procedure.nulls[0].side
    return _corners(design.trials, lambda x: side(*x) > 0 > procedure.pvalue(x).compare(level))


def _corners(trials: tuple[int, ...], is_significant: Callable[[Table], bool]) -> list[Table]:
    """Walk the boundary. Rectangles are nested, so the least a never falls as b rises."""
    least: dict[int, int] = {}
    a = 0
    for b in range(trials[1] + 1):
        while a <= trials[0] and not is_significant((a, b)):
            a += 1
        if a <= trials[0]:
            least[a] = b
    return list(least.items())
