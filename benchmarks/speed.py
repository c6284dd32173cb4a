"""Time exactverify against SciPy and R in one run, on one core: python benchmarks/speed.py

Nothing is cached between calls: each builds its design, its ordering and its curve afresh.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import itertools
import sys
import tempfile
from functools import partial
from pathlib import Path
from typing import NamedTuple

import conditioned
import numpy as np
import scipy
import trials
from scipy import stats
from timing import (
    Usage,
    Work,
    faster,
    head,
    in_a_process,
    once,
    pin_to_one_core,
    python,
    row,
    seconds,
    within,
)

import exactverify as ev
from exactverify import checker

TABLES = {20: (14, 8), 150: (70, 52), 1000: (344, 300)}
LOOP_SAMPLE = 40
GROWTH = [
    ("Certified p-value", "ev.pvalue([int(.3 * n + 1.3 * n**.5), int(.3 * n)], [n, n])", 1000),
    ("Fast p-value", "ev.fast.pvalue([int(.3 * n + 1.3 * n**.5), int(.3 * n)], [n, n])", 10_000),
    ("Certified level-0.05 region", "ev.Test(ev.Independent(n, n)).region(0.05)", 1000),
    (
        "P-value with margin −0.05",
        "ev.pvalue([int(.8 * n), int(.78 * n)], [n, n], margin=-.05, alternative='greater')",
        1000,
    ),
    (
        "`central` interval",
        "ev.confidence_interval([int(.4 * n), int(.3 * n)], [n, n], two_sided='central')",
        150,
    ),
    ("`square` interval", "ev.confidence_interval([int(.4 * n), int(.3 * n)], [n, n])", 150),
    ("`square` interval of pairs", "ev.confidence_interval([n // 7, n // 10], pairs=n)", 200),
    (
        "P-value of pairs with margin −0.02",
        "ev.pvalue([n // 7, n // 7], pairs=n, margin=-.02, alternative='greater')",
        10_000,
    ),
    ("`blaker` interval", "ev.confidence_interval([int(.344 * n)], [n], method='blaker')", 1000),
    (
        "Exact p-value and interval, 20 strata",
        f"data = np.array({conditioned.strata(100)}) * n // 100, [[n, n]] * 20;"
        "ev.pvalue(*data), ev.confidence_interval(*data)",
        50,
    ),
    (
        "Sample size",
        "ev.sample_size(.5 + n**-.5, .5 - n**-.5, power=.8, alpha=.025, alternative='greater')",
        100,
    ),
]


class Growth(NamedTuple):
    """Some work at the size n, and at ten times that."""

    name: str
    n: int
    small: Usage
    large: Usage


def layout(table: tuple[int, ...], n: int) -> list[list[int]]:
    return [list(table), [n - x for x in table]]


def barnard(n: int) -> Work:
    return partial(stats.barnard_exact, layout(TABLES[n], n))


def targets() -> tuple[float, list[Growth]]:
    """Print the main table. Return U, and the runs at ten times the size."""
    unit, certified, fast, region, csm = seconds(
        barnard(1000),
        partial(ev.pvalue, TABLES[1000], [1000] * 2),
        partial(ev.fast.pvalue, TABLES[1000], [1000] * 2),
        lambda: ev.Test(ev.Independent(1000, 1000)).region("0.05"),
        partial(ev.pvalue, [27, 23], [50, 50], method="csm"),
    )
    print(f"U = {unit:.2f} s, with SciPy {scipy.__version__}, Python {sys.version.split()[0]}.\n")
    head("Work", "Target", "Measured", "Time", "Result")
    for n, target in ((20, 1), (150, 4)):
        ours, theirs = seconds(partial(ev.pvalue, TABLES[n], [n, n]), barnard(n))
        faster(f"Certified `z-pooled`, {n} a group", ours, theirs, target)
    faster("Certified `z-pooled`, 1,000 a group", certified, unit, 50)
    ours, theirs = seconds(
        partial(ev.pvalue, (172, 150), [500] * 2, method="boschloo", two_sided="central"),
        partial(stats.boschloo_exact, layout((172, 150), 500)),
    )
    faster("Certified `boschloo`, 500 a group", ours, theirs, 25)
    faster("Fast `z-pooled`, 1,000 a group", fast, unit, 200)
    growth = [
        Growth(name, n, in_a_process(work, n), in_a_process(work, 10 * n))
        for name, work, n in GROWTH
    ]
    for (name, n, _, large), target in zip(growth[:2], (1, 2), strict=True):
        within(f"{name}, {10 * n:,} a group", large.seconds, unit, target, large.megabytes)
    within("Certified level-0.05 region, 1,000 a group", region, unit, 0.25)
    tables = np.array(list(itertools.product(range(151), repeat=2)))
    sample = tables[np.random.default_rng(0).choice(len(tables), LOOP_SAMPLE)]
    ours, loop = seconds(
        partial(ev.fast.pvalue, tables, [150, 150]),
        lambda: [stats.barnard_exact(layout(x, 150)) for x in sample],
    )
    faster("Fast, all 22,801 tables of 150 a group", ours, loop / LOOP_SAMPLE * len(tables), 100)
    ours, theirs = seconds(
        partial(python, "-m", "exactverify", "pvalue", "7/15", "12/15"),
        partial(python, "-c", "import scipy.stats"),
    )
    faster("`exactverify pvalue 7/15 12/15`, against importing `scipy.stats`", ours, theirs, 1)
    within("Certified `csm`, 27/50 against 23/50", csm, unit, 4)
    trials.run(unit)
    return unit, growth


CERTIFIED = {
    "`z-pooled`, 1,000 a group": "pvalue 344/1000 300/1000",
    "Margin −0.05, 1,000 a group": "pvalue 800/1000 780/1000 --margin -0.05 --alternative greater",
    "Chan–Zhang interval, 50 a group": "interval 30/50 20/50 --method chan-zhang",
}


def certificates(unit: float) -> None:
    head("Certificate", "Size", "Time to check")
    with tempfile.TemporaryDirectory() as folder:
        for name, command in CERTIFIED.items():
            path = Path(folder, "proof.json")
            python("-m", "exactverify", *command.split(), "--certificate", str(path))
            ours = once(partial(python, checker.__file__, str(path)))
            row(name, f"{path.stat().st_size / 1000:.0f} kB", f"{ours / unit:.2f} U")


def main() -> None:
    pin_to_one_core()
    unit, growth = targets()
    timed = conditioned.run(unit)
    print()
    conditioned.against_r(timed)
    print()
    head("At ten times the size", "Trials a group, or pairs", "Time", "Peak memory")
    for name, n, small, large in growth:
        times = f"{small.seconds:.2g} s → {large.seconds:.2g} s"
        memory = f"{small.megabytes:.0f} → {large.megabytes:.0f} MB"
        row(name, f"{n:,} → {10 * n:,}", times, memory)
    print()
    certificates(unit)


if __name__ == "__main__":
    main()
