"""Timing work, and printing it against a target as a row of a table."""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from typing import NamedTuple

Work = Callable[[], object]

ROUNDS = 3
MOST_MEGABYTES = 500
PROBE = """
import time, numpy as np, exactverify as ev
ev.pvalue([1, 0], [2, 2]), ev.fast
n, start = {n}, time.process_time()
{work}
seconds = time.process_time() - start
peak = [line.split()[1] for line in open("/proc/self/status") if line.startswith("VmHWM")]
print(seconds, int(peak[0]) / 1000)
"""


class Usage(NamedTuple):
    seconds: float
    #: The process's peak memory.
    megabytes: float


def pin_to_one_core() -> None:
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})


def clock() -> float:
    """Return the CPU time of this process and of those that it has waited for."""
    spent = os.times()
    return time.process_time() + spent.children_user + spent.children_system


def seconds(*works: Work) -> list[float]:
    """Return each work's best time. They take turns, so a slow spell of the machine hits all."""
    times: list[list[float]] = [[] for _ in works]
    for _ in range(ROUNDS):
        for work, own in zip(works, times, strict=True):
            until = clock() + 0.3
            while (start := clock()) < until:
                work()
                own.append(clock() - start)
    return [min(own) for own in times]


def once(work: Work) -> float:
    start = clock()
    work()
    return clock() - start


def python(*words: str) -> bytes:
    return subprocess.check_output([sys.executable, *words])


def usage_of(script: str) -> Usage:
    """Run a script that prints its seconds and its peak memory."""
    return Usage(*map(float, python("-c", script).split()))


def in_a_process(work: str, n: int = 0) -> Usage:
    """Do some work, which may use `n`, once in a fresh process. This needs Linux."""
    return usage_of(PROBE.format(work=work, n=n))


def row(*cells: str) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)


def head(*cells: str) -> None:
    row(*cells)
    row(*["---"] * len(cells))


def faster(name: str, ours: float, theirs: float, target: float) -> None:
    verdict = "met" if theirs / ours >= target else "MISSED"
    row(name, f"{target:g}× as fast", f"{theirs / ours:,.1f}×", f"{ours:.3g} s", verdict)


def within(name: str, ours: float, unit: float, target: float, megabytes: float = 0) -> None:
    verdict = "met" if ours <= target * unit and megabytes < MOST_MEGABYTES else "MISSED"
    places = 4 if target < 0.01 else 3
    wanted, used = f"{target:g} U", f"{ours / unit:.{places}f} U"
    if megabytes:
        wanted += f", {MOST_MEGABYTES} MB"
        used += f", {megabytes:.0f} MB"
    row(name, wanted, used, f"{ours:.3g} s", verdict)
