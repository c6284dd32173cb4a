"""Where a command's jobs run, and how their progress is shown."""

import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

from exactverify import jobs
from exactverify.arithmetic.numbers import read_count
from exactverify.cli.parameters import Given

_MOST_USUAL_JOBS = 16
_SECONDS_BETWEEN_UPDATES = 0.1


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[int, int], None] | None]:
    if not sys.stderr.isatty():
        yield None
        return
    from rich import console, progress

    parts = *progress.Progress.get_default_columns(), progress.MofNCompleteColumn()
    # Without a thread of its own the bar is safe to have while workers are forked.
    with progress.Progress(
        *parts,
        console=console.Console(stderr=True),
        transient=True,
        auto_refresh=False,
        redirect_stdout=False,
        redirect_stderr=False,
    ) as bar:
        task, last = bar.add_task(label, total=None), 0.0

        def update(done: int, total: int) -> None:
            nonlocal last
            if time.monotonic() - last > _SECONDS_BETWEEN_UPDATES:
                bar.update(task, completed=done, total=total, refresh=True)
                last = time.monotonic()

        yield update


def usual_jobs() -> int:
    """Return the number of processes for long work: one for each core that we may use."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, _MOST_USUAL_JOBS)


@contextmanager
def job_runner(given: Given, label: str, is_long: bool) -> Iterator[jobs.Runner]:
    """Say where jobs run, and show their progress on a terminal."""
    is_adaptive = given["jobs"] is None
    if is_adaptive:
        count = usual_jobs() if is_long else 1
    else:
        count = read_count("jobs", given["jobs"], least=1)
    with ExitStack() as stack:
        cluster = None
        if given["scheduler"]:
            cluster = stack.enter_context(jobs.cluster(given["scheduler"]))
        progress = stack.enter_context(progress_bar(label))
        yield jobs.Runner(count, cluster, given["resume"], progress, is_adaptive)
