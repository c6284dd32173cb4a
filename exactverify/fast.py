"""P-values in floats, through NumPy. They are not certified, but the tests hold them within a
relative 1e-9 of the certified bounds: ties are still decided exactly, and the search is global.
"""

from typing import Any

import numpy as np

from exactverify import limits
from exactverify.api import advice
from exactverify.arithmetic.floats import Floats
from exactverify.designs.design import Table
from exactverify.errors import InputError, shown
from exactverify.laws import fisher_floats
from exactverify.polynomials import peaks
from exactverify.significance.options import read_options
from exactverify.significance.procedure import Procedure, PValueProcedure, read_procedure
from exactverify.significance.sampling import design_of, read_data
from exactverify.significance.subtest import Subtest

__all__ = ["pvalue"]

#: Ranking every table pays once this share of them is asked for.
_RANKING_SHARE = 100
_BLOCK_CELLS = 1 << 20
_FOR_STRATA = ("mantel-haenszel", "breslow-day", "summary-score")


def pvalue(
    successes: Any,
    trials: Any = None,
    alternative: str | None = None,
    *,
    pairs: Any = None,
    strata: bool = False,
    **options: Any,
) -> Any:
    """Return a p-value as a float. Arrays of shape (tables, groups) give an array.

    The options are those of `exactverify.pvalue`. With `strata`, or a method that is meant for
    them, the rows of the arrays are the strata of one table.

    >>> round(pvalue([14, 48], [47, 283]), 9)
    0.061141839
    """
    keywords: Any = options | {"alternative": alternative}
    sizes = trials if pairs is None else pairs
    is_one_table = sizes is None or strata or options.get("method") in _FOR_STRATA
    if is_one_table or (_depth(successes) < 2 and _depth(trials) < 2):
        design, table = read_data(successes, trials, pairs)
        procedure = read_procedure(design, keywords)
        with advice.for_pvalue(design, table, keywords):
            return of_table(procedure, table)
    if (trials is None) == (pairs is None):
        raise InputError("give either trials or pairs")
    counts, rows = _broadcast(successes, sizes, pairs is not None)
    values = np.full(len(counts), np.nan)
    if pairs is None and options.get("method") == "fisher":
        values = _by_fisher(counts, rows, keywords)
    groups: dict[tuple[Any, ...], list[int]] = {}
    for index in np.flatnonzero(np.isnan(values)).tolist():
        groups.setdefault(tuple(rows[index]), []).append(index)
    for row, places in groups.items():
        design = design_of(row, None) if pairs is None else design_of(None, row[0])
        procedure = read_procedure(design, keywords)
        values[places] = _many(procedure, [design.read_table(counts[i]) for i in places])
    return values


def _by_fisher(counts: list[Any], rows: list[Any], options: Any) -> Floats:
    """Return all conditional p-values at once, with NaN for those that must go one by one."""
    successes, trials = np.array(counts), np.array(rows)
    unknown = np.full(len(counts), np.nan)
    are_integers = successes.dtype.kind == trials.dtype.kind == "i"
    if not are_integers or successes.shape[1] != 2 or not counts:
        return unknown
    is_valid = (successes >= 0) & (successes <= trials) & (trials > 0)
    if not is_valid.all():
        return unknown
    checked = read_options(design_of(trials.max(axis=0).tolist(), None), options)
    is_bare = checked.is_equality and checked.nuisance_range is None
    if checked.approach != "conditional" or not is_bare:
        return unknown
    sides = ("greater", "less") if checked.is_central else (checked.alternative,)
    return _combined([fisher_floats.pvalues(successes, trials, side) for side in sides])


def _combined(sides: list[Floats]) -> Floats:
    """Return one side's p-values, or twice the smaller of two sides'."""
    return np.asarray(np.minimum(len(sides) * np.min(sides, axis=0), 1.0))


def _depth(value: Any) -> int:
    try:
        return int(np.ndim(value))
    except ValueError:
        raise InputError(f"the rows of an array must be equally long; got {shown(value)}") from None


def _broadcast(successes: Any, sizes: Any, is_paired: bool) -> tuple[list[Any], list[Any]]:
    counts, trials = np.asarray(successes, dtype=object), np.asarray(sizes, dtype=object)
    try:
        counts, trials = np.broadcast_arrays(counts, trials.reshape(-1, 1) if is_paired else trials)
    except ValueError:
        counts = np.empty(0)
    if counts.ndim != 2:
        raise InputError(
            "successes and trials must have the shape (tables, groups); "
            f"got {np.shape(successes)} and {np.shape(sizes)}"
        )
    return counts.tolist(), trials.tolist()


def of_table(procedure: PValueProcedure, table: Table) -> float:
    """Return the p-value of a table that has been checked."""
    return min(procedure.combined_pvalue(table, proved=False).approximate(), 1.0)


def _many(procedure: PValueProcedure, tables: list[Table]) -> Floats:
    if isinstance(procedure, Procedure) and _is_worth_ranking(procedure, len(tables)):
        return _combined([_by_ranking(subtest, tables) for subtest in procedure.subtests])
    known = {table: of_table(procedure, table) for table in set(tables)}
    return np.array([known[table] for table in tables])


def _is_worth_ranking(procedure: Procedure, wanted: int) -> bool:
    options, count = procedure.options, procedure.design.count
    is_on_whole_line = options.null == "boundary" and not options.nuisance_range
    is_plain = options.approach == "maximize" and options.is_equality and is_on_whole_line
    is_worthwhile = wanted * _RANKING_SHARE > count and limits.RANKED.allows(count)
    can_be_ranked = procedure.subtests[0].is_nested and options.method != "csm"
    return is_plain and is_worthwhile and can_be_ranked


def _by_ranking(subtest: Subtest, tables: list[Table]) -> Floats:
    """Maximize all tails at once. Tied tables share a tail."""
    ranking = subtest.ordering.ranking
    ranks, places = np.unique(ranking.ranks[tuple(np.array(tables).T)], return_inverse=True)
    step = max(_BLOCK_CELLS // (subtest.design.degree + 1), 1)
    blocks = (ranks[start : start + step] + 1 for start in range(0, len(ranks), step))
    return np.concatenate([peaks.maxima(ranking.rates(levels)) for levels in blocks])[places]
