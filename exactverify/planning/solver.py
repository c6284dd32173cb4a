"""The door to HiGHS. What comes through it is a proposal, and never decides a result."""

from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from threading import Event
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from exactverify.arithmetic.floats import Bools, Floats, Ints

if TYPE_CHECKING:
    from highspy import Highs

#: A load below this share of its capacity is dropped, to keep the rows sparse.
_LEAST_LOAD = 1e-9


def _knapsack(gains: Floats, loads: Iterable[Floats], capacities: Floats) -> "Highs":
    """Set up: maximize gains · x for x in [0, 1], with loads · x within the capacities."""
    import highspy

    model = highspy.Highs()  # type: ignore[no-untyped-call]
    model.silent()
    count = len(gains)
    model.addVars(count, np.zeros(count), np.ones(count))
    model.changeColsCost(count, np.arange(count, dtype=np.int32), -gains)
    for row, capacity in zip(loads, capacities, strict=True):
        items = np.flatnonzero(row > _LEAST_LOAD)
        _add_row(model, items, row[items], capacity)
    return model


def _add_row(model: "Highs", items: Ints, values: Floats, most: float) -> None:
    model.addRow(-np.inf, most, len(items), items.astype(np.int32), values)


def relaxed_duals(gains: Floats, loads: Iterable[Floats], capacities: Floats) -> Floats:
    """Return the price of each row's capacity, where items may be taken in part."""
    model = _knapsack(gains, loads, capacities)
    model.setOptionValue("presolve", "off")
    model.run()
    duals = np.array(model.getSolution().row_dual)
    return -duals if len(duals) == len(capacities) else np.zeros(len(capacities))


class Program(NamedTuple):
    """A knapsack of whole items, some of which need others."""

    gains: Floats
    loads: Floats
    capacities: Floats
    #: Rows of two items: the first may be taken only with the second.
    needs: Ints
    #: Sets of items that may not all be taken.
    barred: list[Ints]


class Proposals(NamedTuple):
    #: Ever better choices of items.
    choices: list[Bools]
    #: Whether the solver holds the last to be the best.
    is_finished: bool


def _run_until_interrupted(model: "Highs") -> None:
    """Run in another thread, so that this one is free to hear Ctrl-C and stop the solver."""
    is_over = Event()
    model.cbMipInterrupt.subscribe(lambda call: call.interrupt(is_over.is_set()))
    with ThreadPoolExecutor(max_workers=1) as pool:
        running = pool.submit(model.run)
        try:
            running.result()
        finally:
            is_over.set()
            while not running.done():  # Python would abort if it ended before the solver did.
                with suppress(KeyboardInterrupt):
                    wait([running])


def solve(program: Program, start: Bools, gap: float, seconds: float) -> Proposals:
    """Seek the best choice, to within `gap` of its gain, from one that is allowed."""
    import highspy

    model = _knapsack(program.gains, program.loads, program.capacities)
    for pair in program.needs:
        _add_row(model, pair, np.array([1.0, -1.0]), 0)
    for items in program.barred:
        _add_row(model, items, np.ones(len(items)), len(items) - 1)
    count = len(program.gains)
    everything = np.arange(count, dtype=np.int32)
    model.changeColsIntegrality(count, everything, np.ones(count, dtype=np.uint8))
    model.setOptionValue("time_limit", max(seconds, 0.0))
    model.setOptionValue("mip_rel_gap", 0.0)
    model.setOptionValue("mip_abs_gap", gap)
    model.setOptionValue("mip_improving_solution_save", True)
    model.setSolution(count, everything, start.astype(np.float64))
    _run_until_interrupted(model)
    found = [solution.col_value for solution in model.getSavedMipSolutions()]
    if model.getSolution().value_valid:
        found.append(model.getSolution().col_value)
    is_finished = model.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return Proposals([np.array(values) > 0.5 for values in found], is_finished)
