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


def seconds(work: Work) -> float:
    """Return the best of at least two runs, and of as many as fit in a second."""
    times: list[float] = []
    while len(times) < 2 or sum(times) < 1:
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def in_a_process(work: str, n: int) -> tuple[float, float]:
    """Return the seconds that some work takes, and the process's peak memory in MB (on Linux)."""
    words = subprocess.check_output([sys.executable, "-c", PROBE.format(work=work, n=n)]).split()
    return float(words[0]), float(words[1])


def layout(table: tuple[int, ...], n: int) -> list[list[int]]:
    return [list(table), [n - x for x in table]]


def row(*cells: str) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)


def faster(name: str, ours: float, theirs: float, target: float) -> None:
    verdict = "met" if theirs / ours >= target else "MISSED"
    row(name, f"{target:g}× as fast", f"{theirs / ours:,.1f}×", f"{ours:.3g} s", verdict)


def targets() -> list[tuple[str, int, list[tuple[float, float]]]]:
    peers = {n: seconds(partial(stats.barnard_exact, layout(x, n))) for n, x in TABLES.items()}
    unit = peers[1000]

    def within(name: str, ours: float, target: float, megabytes: float = 0) -> None:
        verdict = "met" if ours <= target * unit and megabytes < 500 else "MISSED"
        wanted, used = (", 500 MB", f", {megabytes:.0f} MB") if megabytes else ("", "")
        row(name, f"{target:g} U{wanted}", f"{ours / unit:.2f} U{used}", f"{ours:.3g} s", verdict)

    print(f"U = {unit:.2f} s, with SciPy {scipy.__version__}, Python {sys.version.split()[0]}.\n")
    row("Work", "Target", "Measured", "Time", "Result")
    row(*["---"] * 5)
    for (n, table), target in zip(TABLES.items(), (1, 4, 50), strict=True):
        ours = seconds(partial(ev.pvalue, table, [n, n]))
        faster(f"Certified `z-pooled`, {n:,} a group", ours, peers[n], target)
    ours = seconds(
        partial(ev.pvalue, (172, 150), [500] * 2, method="boschloo", two_sided="central")
    )
    theirs = seconds(partial(stats.boschloo_exact, layout((172, 150), 500)))
    faster("Certified `boschloo`, 500 a group", ours, theirs, 25)
    ours = seconds(partial(ev.fast.pvalue, TABLES[1000], [1000] * 2))
    faster("Fast `z-pooled`, 1,000 a group", ours, unit, 200)
    growth = [(name, n, [in_a_process(work, n * k) for k in (1, 10)]) for name, work, n in GROWTH]
    for (name, n, (_, large)), target in zip(growth, (1, 2), strict=False):
        within(f"{name}, {10 * n:,} a group", large[0], target, large[1])
    ours = seconds(lambda: ev.Test(ev.Independent(1000, 1000)).region("0.05"))
    within("Certified level-0.05 region, 1,000 a group", ours, 0.25)
    tables = np.array(list(itertools.product(range(151), repeat=2)))
    sample = tables[np.random.default_rng(0).choice(len(tables), LOOP_SAMPLE)]
    loop = seconds(lambda: [stats.barnard_exact(layout(x, 150)) for x in sample])
    ours = seconds(partial(ev.fast.pvalue, tables, [150, 150]))
    faster("Fast, all 22,801 tables of 150 a group", ours, loop / LOOP_SAMPLE * len(tables), 100)
    ours, theirs = (
        seconds(partial(subprocess.check_output, [sys.executable, *words]))
        for words in (
            ["-m", "exactverify", "pvalue", "7/15", "12/15"],
            ["-c", "import scipy.stats"],
        )
    )
    faster("`exactverify pvalue 7/15 12/15`, against importing `scipy.stats`", ours, theirs, 1)
    for rule in ("central", "square"):
        ours = seconds(partial(ev.confidence_interval, TABLES[150], [150] * 2, two_sided=rule))
        within(f"Certified `{rule}` interval, 150 a group", ours, 3)
    ours = seconds(partial(ev.pvalue, [27, 23], [50, 50], method="csm"))
    within("Certified `csm`, 27/50 against 23/50", ours, 4)
    return growth


def certificates() -> None:
    row("Certificate", "Size", "Time to check")
    row(*["---"] * 3)
    with tempfile.TemporaryDirectory() as folder:
        for n in (150, 1000):
            path, groups = Path(folder, "proof.json"), [f"{x}/{n}" for x in TABLES[n]]
            command = [
                sys.executable,
                "-m",
                "exactverify",
                "pvalue",
                *groups,
                "--certificate",
                path,
            ]
            subprocess.check_output(command)
            ours = seconds(
                partial(subprocess.check_output, [sys.executable, checker.__file__, path])
            )
            row(
                f"`z-pooled`, {n:,} a group",
                f"{path.stat().st_size / 1000:.0f} kB",
                f"{ours:.2g} s",
            )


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
