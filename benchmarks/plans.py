"""Time the planning of trials against SciPy in one run: python benchmarks/plans.py

Each row is one run in a fresh process, in CPU time and after its imports. So is U.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

from pathlib import Path

from timing import Usage, head, pin_to_one_core, row, usage_of

SETTINGS = Path(__file__).resolve().parents[1] / "tests" / "cases" / "two_stage.csv"
PROBE = """
import csv, time, exactverify as ev
from fractions import Fraction
{imports}
ev.two_stage, ev.Sequential, ev.best_test, ev.sample_size
times = []
for given in {inputs}:
    start = time.process_time()
    {work}
    times.append(time.process_time() - start)
peak = [line.split()[1] for line in open("/proc/self/status") if line.startswith("VmHWM")]
print(max(times), int(peak[0]) / 1000)
"""
MOST_MEGABYTES = 1000
FIVE_LOOKS = (
    "plan = ev.Sequential([(n, n) for n in range(100, 501, 100)], "
    "[4.562, 3.226, 2.634, 2.281, 2.04], alternative='greater'); "
    "plan.size(), plan.power(0.6, 0.5), plan.expected_n(0.6, 0.5)"
)
#: Each work with its target in U.
ROWS = [
    ("Simon's designs, 0.2 against 0.25 at 90% power", 10, "ev.two_stage(0.2, 0.25, power=0.9)"),
    ("Five looks up to 500 a group: size, power and expected size", 5, FIVE_LOOKS),
    (
        "The best test, 50 a group, searched to the end",
        15,
        "ev.best_test(ev.Independent(50, 50), 0.025, alternative='greater', time_limit=1000)",
    ),
    (
        "Sample size by `pearson`, 0.03 against 0.02",
        3,
        "ev.sample_size(.03, .02, method='pearson')",
    ),
    ("The same by the default test", 10, "ev.sample_size(0.03, 0.02)"),
    (
        "Sample size by `pearson`, 0.1 against 0.105",
        15,
        "ev.sample_size(.1, .105, method='pearson')",
    ),
]


def measured(work: str, inputs: str = "[None]", imports: str = "") -> Usage:
    """Return the longest CPU time that some work takes on any input, and the peak memory in MB."""
    return usage_of(PROBE.format(work=work, inputs=inputs, imports=imports))


def show(name: str, target: float, unit: float, seconds: float, megabytes: float) -> None:
    verdict = "met" if seconds <= target * unit and megabytes < MOST_MEGABYTES else "MISSED"
    used = f"{seconds / unit:.3f} U, {megabytes:.0f} MB"
    row(name, f"{target:g} U, 1 GB", used, f"{seconds:.3g} s", verdict)


def main() -> None:
    pin_to_one_core()
    peer = "stats.barnard_exact([[344, 300], [656, 700]])"
    unit = min(measured(peer, imports="from scipy import stats").seconds for _ in range(3))
    print(f"\nU = {unit:.3g} s of CPU time.\n")
    head("Work", "Target", "Measured", "Time", "Result")
    search = (
        "ev.two_stage(given['p0'], given['p1'], alpha=given['alpha'], "
        "power=1 - Fraction(given['beta']))"
    )
    slowest = measured(search, f"list(csv.DictReader(open({str(SETTINGS)!r})))[::2]")
    show("Simon's designs, the slowest of 51 usual settings", 0.05, unit, *slowest)
    for name, target, work in ROWS:
        show(name, target, unit, *measured(work))


if __name__ == "__main__":
    main()
