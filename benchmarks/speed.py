"""Time exactverify against SciPy in one run, on one core: python benchmarks/speed.py

Nothing is cached between calls: each builds its design, its ordering and its curve afresh.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import itertools
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import scipy
from scipy import stats

import exactverify as ev
from exactverify import checker

Work = Callable[[], object]

TABLES = {20: (14, 8), 150: (70, 52), 1000: (344, 300)}
LOOP_SAMPLE = 40
ROUNDS = 3
GROWTH = [
    ("Certified p-value", "ev.pvalue([int(.3 * n + 1.3 * n**.5), int(.3 * n)], [n, n])", 1000),
    ("Fast p-value", "ev.fast.pvalue([int(.3 * n + 1.3 * n**.5), int(.3 * n)], [n, n])", 10_000),
    ("Certified level-0.05 region", "ev.Test(ev.Independent(n, n)).region(0.05)", 1000),
]
PROBE = """
import time, exactverify as ev
ev.pvalue([1, 0], [2, 2]), ev.fast
n, start = {n}, time.perf_counter()
{work}
seconds = time.perf_counter() - start
peak = [line.split()[1] for line in open("/proc/self/status") if line.startswith("VmHWM")]
print(seconds, int(peak[0]) / 1000)
"""


def seconds(*works: Work) -> list[float]:
    """Return each work's best time. They take turns, so a slow spell of the machine hits all."""
    times: list[list[float]] = [[] for _ in works]
    for _ in range(ROUNDS):
        for work, own in zip(works, times, strict=True):
            until = time.perf_counter() + 0.3
            while (start := time.perf_counter()) < until:
                work()
                own.append(time.perf_counter() - start)
    return [min(own) for own in times]


def python(*words: str) -> bytes:
    return subprocess.check_output([sys.executable, *words])


def in_a_process(work: str, n: int) -> tuple[float, float]:
    """Return the seconds that some work takes, and the process's peak memory in MB (on Linux)."""
    words = python("-c", PROBE.format(work=work, n=n)).split()
    return float(words[0]), float(words[1])


def layout(table: tuple[int, ...], n: int) -> list[list[int]]:
    return [list(table), [n - x for x in table]]


def row(*cells: str) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)


def faster(name: str, ours: float, theirs: float, target: float) -> None:
    verdict = "met" if theirs / ours >= target else "MISSED"
    row(name, f"{target:g}× as fast", f"{theirs / ours:,.1f}×", f"{ours:.3g} s", verdict)


def within(name: str, ours: float, unit: float, target: float, megabytes: float = 0) -> None:
    verdict = "met" if ours <= target * unit and megabytes < 500 else "MISSED"
    wanted, used = (", 500 MB", f", {megabytes:.0f} MB") if megabytes else ("", "")
    row(name, f"{target:g} U{wanted}", f"{ours / unit:.2f} U{used}", f"{ours:.3g} s", verdict)


def barnard(n: int) -> Work:
    return partial(stats.barnard_exact, layout(TABLES[n], n))


def targets() -> list[tuple[str, int, list[tuple[float, float]]]]:
    unit, certified, fast, region, central, square, csm = seconds(
        barnard(1000),
        partial(ev.pvalue, TABLES[1000], [1000] * 2),
        partial(ev.fast.pvalue, TABLES[1000], [1000] * 2),
        lambda: ev.Test(ev.Independent(1000, 1000)).region("0.05"),
        partial(ev.confidence_interval, TABLES[150], [150] * 2, two_sided="central"),
        partial(ev.confidence_interval, TABLES[150], [150] * 2, two_sided="square"),
        partial(ev.pvalue, [27, 23], [50, 50], method="csm"),
    )
    print(f"U = {unit:.2f} s, with SciPy {scipy.__version__}, Python {sys.version.split()[0]}.\n")
    row("Work", "Target", "Measured", "Time", "Result")
    row(*["---"] * 5)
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
    growth = [(name, n, [in_a_process(work, n * k) for k in (1, 10)]) for name, work, n in GROWTH]
    for (name, n, (_, large)), target in zip(growth, (1, 2), strict=False):
        within(f"{name}, {10 * n:,} a group", large[0], unit, target, large[1])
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
    within("Certified `central` interval, 150 a group", central, unit, 3)
    within("Certified `square` interval, 150 a group", square, unit, 3)
    within("Certified `csm`, 27/50 against 23/50", csm, unit, 4)
    return growth


def certificates() -> None:
    row("Certificate", "Size", "Time to check")
    row(*["---"] * 3)
    with tempfile.TemporaryDirectory() as folder:
        for n in (150, 1000):
            path, groups = Path(folder, "proof.json"), [f"{x}/{n}" for x in TABLES[n]]
            python("-m", "exactverify", "pvalue", *groups, "--certificate", str(path))
            (ours,) = seconds(partial(python, checker.__file__, str(path)))
            size = f"{path.stat().st_size / 1000:.0f} kB"
            row(f"`z-pooled`, {n:,} a group", size, f"{ours:.2g} s")


def main() -> None:
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    growth = targets()
    print()
    row("At ten times the size", "Trials a group", "Time", "Peak memory")
    row(*["---"] * 4)
    for name, n, (small, large) in growth:
        times, memory = (
            f"{small[0]:.2g} s → {large[0]:.2g} s",
            f"{small[1]:.0f} → {large[1]:.0f} MB",
        )
        row(name, f"{n:,} → {10 * n:,}", times, memory)
    print()
    certificates()


if __name__ == "__main__":
    main()
