"""The rows of the benchmark for r×c tables and strata, with R's own times where R is installed."""

import resource
import shutil
import signal
import subprocess
from itertools import cycle
from typing import NamedTuple

import numpy as np
from timing import head, in_a_process, row, seconds, within

import exactverify as ev

#: Each table with the digits that are asked of it, and its target in U.
TABLES = [
    ("8,10,10,4 7,5,6,5 2,5,10,9 3,10,6,20", 6, 0.5),
    ("2,2,3,7,5 1,5,4,8,9 2,5,4,7,1 3,3,5,2,4 1,3,4,5,5", 6, 0.7),
    (
        "12,20,17,15,26,16,30,12,15,24,25,36,31,32,45 13,12,10,21,18,21,21,40,20,29,28,23,33,35,20",
        2,
        1,
    ),
]
#: It prints the CPU time of one call, and its p-value.
R_PROBE = """
x <- array(c({cells}), c({shape}))
time <- system.time(for (i in 1:{calls}) found <- {call})
cat((time[["user.self"]] + time[["sys.self"]]) / {calls}, found$p.value)
"""
#: R's default workspace is too small for these tables.
R_FISHER, R_STRATA = "fisher.test(x, workspace = 2e8)", "mantelhaen.test(x, exact = TRUE)"
#: The seconds of CPU time after which R is stopped.
R_PATIENCE = 60


class Timed(NamedTuple):
    """A row with our time, and what R needs to do the same work."""

    name: str
    seconds: float
    call: str
    counts: np.ndarray


def strata(n: int) -> list[list[int]]:
    """Return the successes of twenty seeded strata with n a group."""
    chance = np.random.default_rng(0)
    rates = chance.uniform(0.2, 0.6, 20)
    return [[int(chance.binomial(n, p + 0.05)), int(chance.binomial(n, p))] for p in rates]


def of_strata(successes: list[list[int]], n: int) -> object:
    trials = [[n, n]] * len(successes)
    return ev.pvalue(successes, trials), ev.confidence_interval(successes, trials)


def limit_time() -> None:
    resource.setrlimit(resource.RLIMIT_CPU, (R_PATIENCE, R_PATIENCE))


def in_r(call: str, counts: np.ndarray, calls: int = 1) -> tuple[float, float] | str:
    """Return R's time and p-value, or else why there are none."""
    cells, shape = (", ".join(map(str, part)) for part in (counts.ravel("F"), counts.shape))
    script = R_PROBE.format(cells=cells, shape=shape, calls=calls, call=call)
    done = subprocess.run(
        ["Rscript", "-"], input=script, capture_output=True, text=True, preexec_fn=limit_time
    )
    if done.returncode == -signal.SIGKILL:
        return f"nothing in {R_PATIENCE} s"
    if done.returncode:
        return "fails"
    time, pvalue = map(float, done.stdout.split())
    return time, pvalue


def run(unit: float) -> list[Timed]:
    """Print the rows, and return them."""
    timed = []
    for text, digits, target in TABLES:
        counts = [[int(count) for count in line.split(",")] for line in text.split()]
        name = f"Fisher, {len(counts)}×{len(counts[0])} of {np.sum(counts)}, {digits} digits"
        time, megabytes = in_a_process(f"ev.pvalue({counts}, digits={digits})")
        within(name, time, unit, target, megabytes)
        timed.append(Timed(name, time, R_FISHER, np.array(counts)))
    name, successes = "Exact p-value and interval, 20 strata of 100 a group", strata(100)
    # The laws of the last few tables are kept, so each call gets the strata in another order.
    orders = cycle(successes[k:] + successes[:k] for k in range(len(successes)))
    (time,) = seconds(lambda: of_strata(next(orders), 100))
    within(name, time, unit, 0.005)
    cells = np.transpose(successes)
    return [*timed, Timed(name, time, R_STRATA, np.stack([cells, 100 - cells]))]


def against_r(timed: list[Timed]) -> None:
    if shutil.which("Rscript") is None:
        print("No R, so none of its tests was timed.")
        return
    head("Against R", "Our time", "R's time", "R's over ours", "R's p-value")
    for name, ours, call, counts in timed:
        found = in_r(call, counts, calls=100 if call == R_STRATA else 1)
        if isinstance(found, str):
            row(name, f"{ours:.2g} s", found, "", "")
        else:
            time, pvalue = found
            row(name, f"{ours:.2g} s", f"{time:.2g} s", f"{time / ours:.2g}×", f"{pvalue:.6g}")
