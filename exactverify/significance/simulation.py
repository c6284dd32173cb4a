"""The parametric bootstrap: seeded, and never certified."""

from fractions import Fraction

import numpy as np

from exactverify.designs.design import Table
from exactverify.designs.null import Null
from exactverify.designs.tables import TableSet
from exactverify.nuisance import restricted_estimate

_BLOCK = 1 << 17


def share_in(tables: TableSet, null: Null, table: Table, runs: int, seed: int) -> Fraction:
    """Return the share of simulated tables in a set, drawn at the estimate from `table`."""
    design, generator = null.design, np.random.default_rng(seed)
    cells = null.probabilities(Fraction(float(restricted_estimate.estimate(null, table))))
    hits = 0
    for start in range(0, runs, _BLOCK):
        size = min(_BLOCK, runs - start)
        counts = [
            column
            for n, group in zip(design.trials, cells, strict=True)
            for column in generator.multinomial(n, [float(p) for p in group], size).T[:-1]
        ]
        hits += int(tables.holds(counts).sum())
    return Fraction(hits, runs)
