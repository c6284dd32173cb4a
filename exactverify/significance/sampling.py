"""From a user's data to their design, by the table of designs."""

from typing import Any

from exactverify.designs.data import Data
from exactverify.designs.design import CurveDesign, Design, Table
from exactverify.errors import InputError
from exactverify.significance.methods import DESIGNS, STRATA_OF_ONE, WHOLE_PAIRS


def _design(data: Data) -> Design:
    for kind in DESIGNS.values():
        if (design := kind.read(data)) is not None:
            return design
    raise InputError("give either trials, such as [4, 3], or pairs, such as 30")


def read_data(
    successes: Any, trials: Any, pairs: Any, both: Any = None, weights: Any = None
) -> tuple[Design, Table]:
    """Return the design and the table of a user's data, in any of their forms.

    >>> read_data([11, 4], None, 30)
    (Paired(30), (11, 4))
    """
    data = Data.of(successes, trials, pairs, both, weights)
    design = _design(data)
    if both is not None and design.kind != WHOLE_PAIRS:
        raise InputError(f"both needs pairs; got {design}")
    if weights is not None and design.kind != STRATA_OF_ONE:
        raise InputError(f"weights need strata of one group; got {design}")
    return design, design.read_table(data.successes)


def design_of(trials: Any, pairs: Any) -> CurveDesign:
    """Return the design that `trials` or `pairs` describes, for work on all its tables."""
    design = _design(Data.of(None, trials, pairs))
    if not isinstance(design, CurveDesign):
        raise InputError(f"this needs one group, independent groups or pairs; got {design}")
    return design
