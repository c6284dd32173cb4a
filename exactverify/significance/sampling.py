"""From a user's data to their design, by the table of designs."""

from typing import Any

from exactverify.designs.data import Data
from exactverify.designs.design import CurveDesign, Design, Table
from exactverify.errors import InputError
from exactverify.significance.methods import DESIGNS


def _design(data: Data) -> Design:
    for kind in DESIGNS.values():
        if (design := kind.read(data)) is not None:
            return design
    raise InputError("give either trials, such as [4, 3], or pairs, such as 30")


def read_data(successes: Any, trials: Any, pairs: Any) -> tuple[Design, Table]:
    """Return the design and the table of a user's data, in any of their forms.

    >>> read_data([11, 4], None, 30)
    (Paired(30), (11, 4))
    """
    data = Data.of(successes, trials, pairs)
    design = _design(data)
    return design, design.read_table(data.successes)


def design_of(trials: Any, pairs: Any) -> CurveDesign:
    """Return the design that `trials` or `pairs` describes, for work on all its tables."""
    design = _design(Data.of(None, trials, pairs))
    if not isinstance(design, CurveDesign):
        raise InputError(f"this needs one group, independent groups or pairs; got {design}")
    return design
