"""The rows of the benchmark that a trial asks for: intervals, margins, sample sizes, coverage."""

import statistics
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from scipy import stats
from timing import faster, in_a_process, once, row, seconds, within

import exactverify as ev

VACCINE = "ev.confidence_interval([8, 162], [21720, 21728], scale='ratio', two_sided='central')"
PLANNED: dict[str, Any] = {"power": "0.8", "alpha": "0.025", "alternative": "greater"}


def seeded_tables(n: int) -> Iterator[list[int]]:
    chance = np.random.default_rng(n)
    for _ in range(10):
        p = chance.uniform(0.1, 0.8)
        yield [int(chance.binomial(n, own)) for own in (p + chance.uniform(0, 0.15), p)]


def intervals(unit: float) -> None:
    """The target is for the median of ten tables, and none may take over three times as long."""
    for rule, n, target in (
        ("central", 30, 0.02),
        ("central", 150, 0.2),
        ("square", 150, 0.4),
        ("central", 1000, 1.5),
    ):
        work = partial(ev.confidence_interval, trials=[n, n], two_sided=rule)
        times = [once(partial(work, table)) / unit for table in seeded_tables(n)]
        median, worst = statistics.median(times), max(times)
        verdict = "met" if median <= target and worst <= 3 * target else "MISSED"
        measured = f"{median:.3f} U, at worst {worst:.3f} U"
        name = f"`{rule}` interval, {n:,} a group"
        row(name, f"{target:g} U", measured, f"{median * unit:.3g} s", verdict)
    time, megabytes = in_a_process(VACCINE)
    within("`central` ratio interval, 8/21720 against 162/21728", time, unit, 2.5, megabytes)
    for table, pairs, target in (([30, 15], 200, 0.3), ([150, 100], 1000, 2)):
        time, megabytes = in_a_process(f"ev.confidence_interval({table}, pairs=n)", pairs)
        name = f"`square` interval, {table[0]} and {table[1]} in {pairs:,} pairs"
        within(name, time, unit, target, megabytes)
    blaker = partial(ev.confidence_interval, [344], [1000], method="blaker")
    within("`blaker` interval, 1,000 trials", *seconds(blaker), unit, 0.003)


def sample_sizes(unit: float) -> None:
    margin = partial(ev.pvalue, [800, 780], [1000] * 2, margin="-0.05", alternative="greater")
    within("P-value with margin −0.05, 1,000 a group", *seconds(margin), unit, 0.04)
    for method in ("z-pooled", "boschloo"):
        work = partial(ev.sample_size, "0.6", "0.4", method=method, **PLANNED)
        within(f"Sample size by `{method}`, 0.6 against 0.4", *seconds(work), unit, 0.025)
    work = partial(ev.sample_size, "0.8", "0.8", margin="-0.1", **PLANNED)
    within("Sample size, 0.8 against 0.8 with margin −0.1", *seconds(work), unit, 1)


def conditional() -> None:
    for n in (1000, 100_000):
        x1, x2 = int(0.344 * n), int(0.3 * n)
        ours = partial(
            ev.confidence_interval, [x1, x2], [n, n], method="fisher", scale="odds-ratio"
        )

        def theirs(n: int = n, x1: int = x1, x2: int = x2) -> object:
            return stats.contingency.odds_ratio([[x1, n - x1], [x2, n - x2]]).confidence_interval()

        times = seconds(ours, theirs) if n == 1000 else [*seconds(ours), once(theirs)]
        faster(f"Conditional odds-ratio interval, {n:,} a group", *times, 5)
    chance = np.random.default_rng(0)
    totals = chance.integers(10, 500, 2000)
    hits = chance.binomial(totals, 0.04)
    tables = np.column_stack([hits, totals - hits])
    times = seconds(
        partial(ev.fast.pvalue, tables, [500, 19_500], "greater", method="fisher"),
        partial(stats.hypergeom.sf, hits - 1, 20_000, totals, 500),
    )
    faster("Fast, 2,000 Fisher tests on 500 against 19,500", *times, 2)


def formulas() -> None:
    """These targets are in seconds."""
    one, two = ([344], [1000]), ([344, 300], [1000] * 2)
    rows = [
        (
            "`newcombe` interval, 10⁹ a group",
            0.01,
            partial(ev.confidence_interval, [10**8, 10**7], [10**9] * 2, method="newcombe"),
        ),
        *(
            (
                f"`{method}` interval, 1,000 a group",
                0.2,
                partial(ev.confidence_interval, *data, method=method),
            )
            for method, data in (("score", two), ("mid-p", one), ("sterne", one))
        ),
    ]
    for name, target, work in rows:
        (time,) = seconds(work)
        row(name, f"{target:g} s", "", f"{time:.2g} s", "met" if time <= target else "MISSED")


def coverages(unit: float) -> None:
    for trials, method, target in (
        ([1000], "wilson", 0.5),
        ([10, 10], "newcombe", 1),
        ([30, 30], "newcombe", 20),
    ):
        time, megabytes = in_a_process(f"ev.coverage({trials}, method={method!r}).infimum")
        name = f"Least coverage of `{method}`, {' and '.join(f'{n:,}' for n in trials)}"
        within(name, time, unit, target, megabytes)
    test = ev.Test(ev.Independent(100, 100), alternative="equivalence", margin="0.2")
    time = once(partial(test.region("0.05").size, null="whole"))
    within("Size over the whole null, 100 a group", time, unit, 1)


def run(unit: float) -> None:
    intervals(unit)
    sample_sizes(unit)
    conditional()
    formulas()
    coverages(unit)
