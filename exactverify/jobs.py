"""Running independent jobs: here, in processes or on a cluster, always in the same order."""

import hashlib
import json
import logging
from collections.abc import Callable, Generator, Hashable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future, as_completed
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from exactverify import files, limits, supervision
from exactverify.arithmetic.numbers import read_count
from exactverify.errors import InputError, WorkerError, shown
from exactverify.supervision import Allowance, Keyed
from exactverify.version import VERSION
from exactverify.workers import Unfinished

#: Called with the jobs done and the jobs in all.
Progress = Callable[[int, int], None]

_JOURNAL_HEADER = b'{"format": "exactverify-journal", "version": 1}\n'
_LARGEST_BATCH = 24


@dataclass(frozen=True)
class Runner:
    """Where jobs run, and the journal from which an interrupted run resumes."""

    jobs: int = 1
    executor: Executor | None = None
    resume: files.PathLike | None = None
    progress: Progress | None = None
    #: Whether nobody asked for this number of jobs, so that short work may take one.
    is_adaptive: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "jobs", read_count("jobs", self.jobs, least=1))
        limits.JOBS.check(self.jobs)
        if self.executor is not None and not hasattr(self.executor, "submit"):
            raise InputError(
                f"executor must be a concurrent.futures one; got {shown(self.executor)}"
            )

    def map(self, function: Callable[[Any], Any], tasks: Sequence[Any]) -> list[Any]:
        """Return `function` of each task. Tasks and results must be JSON data."""
        return self._kept(function, tasks, None)

    def attempt(
        self,
        function: Callable[[Any], Any],
        tasks: Sequence[Any],
        seconds: float,
        owners: Sequence[Hashable] = (),
    ) -> list[Any]:
        """Do as `map`, but give `Unfinished` for a task that is late, fails or kills its worker.

        The journal leaves such a task out, so that a later run tries it again. `owners` gives
        each task's file: see `Allowance`.
        """
        return self._kept(function, tasks, seconds, owners)

    def attempt_here(
        self, function: Callable[[Any], Any], tasks: Sequence[Any], seconds: float
    ) -> list[Any]:
        """Do as `attempt`, on this machine and with no journal. Anything that pickles will do."""
        batches = [[numbered] for numbered in enumerate(tasks)]
        done: dict[int, Any] = {}
        answers = supervision.results(function, batches, self.jobs, Allowance(seconds))
        with closing(answers):
            for number, answer in answers:
                done[number] = answer
                if self.progress and len(tasks) > 1:
                    self.progress(len(done), len(tasks))
        return [done[number] for number in range(len(tasks))]

    def _kept(
        self,
        function: Callable[[Any], Any],
        tasks: Sequence[Any],
        seconds: float | None,
        owners: Sequence[Hashable] = (),
    ) -> list[Any]:
        salt = f"{VERSION} {function.__module__}.{function.__name__}"
        keys = [_key(salt, task) for task in tasks]
        wanted = dict(zip(keys, tasks, strict=True))
        owner_by_key = dict(zip(keys, owners, strict=False))
        allowance = None if seconds is None else Allowance(seconds, owner_by_key)
        with _journal(self.resume) as (done, record):
            waiting = [(key, task) for key, task in wanted.items() if key not in done]
            finished = len(wanted) - len(waiting)
            try:
                with closing(self._answers(function, _batches(waiting), allowance)) as answers:
                    for key, answer in answers:
                        if not isinstance(answer, Unfinished):
                            record({key: answer})
                        elif seconds is None:
                            raise answer.error or _Lost(answer.reason)
                        done[key] = answer
                        finished += 1
                        if self.progress:
                            self.progress(finished, len(wanted))
            except _Lost as lost:
                raise self._loss(lost, finished, len(wanted)) from None
        return [done[key] for key in keys]

    def _loss(self, cause: Exception, finished: int, total: int) -> WorkerError:
        who = "a worker died" if self.executor is None else "a worker died, or its scheduler"
        advice = "run it again to resume" if self.resume else "use resume to keep such work"
        return WorkerError(
            f"{who} after {finished:,} of {total:,} jobs; {advice}. The cause: {cause}"
        )

    def _answers(
        self,
        function: Callable[[Any], Any],
        batches: list[list[Keyed]],
        allowance: Allowance | None,
    ) -> Generator[Keyed, None, None]:
        if self.executor is not None:
            seconds = None if allowance is None else allowance.seconds
            return _from_executor(self.executor, function, batches, seconds)
        if allowance is None and min(self.jobs, len(batches)) < 2:
            return ((key, function(task)) for batch in batches for key, task in batch)
        return supervision.results(function, batches, self.jobs, allowance or Allowance())


class _Lost(Exception):
    """A worker or a scheduler went away in the middle of a run."""


def _key(salt: str, task: Any) -> str:
    return hashlib.sha256(json.dumps([salt, task], sort_keys=True).encode()).hexdigest()[:32]


def _batches(tasks: list[Keyed]) -> list[list[Keyed]]:
    """Short work goes task by task, and long work in about 200 batches or more."""
    size = min(max(len(tasks) // 200, 1), _LARGEST_BATCH)
    return [tasks[start : start + size] for start in range(0, len(tasks), size)]


def _run_batch(
    function: Callable[[Any], Any], batch: list[Keyed], seconds: float | None
) -> list[Keyed]:
    """An executor cannot end one of its jobs, so a batch with a limit gets a worker of ours."""
    if seconds is None:
        return [(key, function(task)) for key, task in batch]
    return list(supervision.results(function, [batch], 1, Allowance(seconds)))


def _from_executor(
    executor: Executor,
    function: Callable[[Any], Any],
    batches: list[list[Keyed]],
    seconds: float | None,
) -> Generator[Keyed, None, None]:
    futures: list[Future[list[Keyed]]] = []
    try:
        futures += [executor.submit(_run_batch, function, batch, seconds) for batch in batches]
        for future in as_completed(futures):
            yield from future.result()
    except Exception as error:
        is_dask = type(error).__module__.startswith("distributed")
        if isinstance(error, BrokenExecutor | CancelledError) or is_dask:
            raise _Lost(type(error).__name__) from None
        raise
    finally:
        for future in futures:
            with suppress(Exception):  # A scheduler that has died cannot be told.
                future.cancel()


@contextmanager
def cluster(address: str) -> Iterator[Executor]:
    """Connect to a Dask scheduler."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError("a scheduler needs the dask extra: install exactverify[dask]") from None
    for name in list(logging.root.manager.loggerDict):
        if name.startswith(("distributed", "tornado", "asyncio")):
            logging.getLogger(name).disabled = True  # They log a lost scheduler as a traceback.
    try:
        client = Client(address, timeout=10, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError, TypeError):
        raise InputError(f"no Dask scheduler answers at {shown(address)}") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=10)
        except TimeoutError:
            raise InputError(f"the Dask scheduler at {shown(address)} has no workers") from None
        yield client.get_executor(pure=False)  # type: ignore[no-untyped-call]


@contextmanager
def _journal(
    path: files.PathLike | None,
) -> Iterator[tuple[dict[str, Any], Callable[[dict[str, Any]], None]]]:
    """Yield the results so far, and a function that appends more, as one line."""
    done: dict[str, Any] = {}
    if path is None:
        yield done, lambda results: None
        return
    file = Path(path)
    is_empty = file.is_file() and file.stat().st_size == 0
    if is_empty or not file.exists():
        files.write(path, _JOURNAL_HEADER)
    try:
        stream = file.open("r+b")
    except OSError as error:
        raise InputError(f"cannot use {path} to resume: {error.strerror}") from None
    with stream:
        if stream.read(len(_JOURNAL_HEADER)) != _JOURNAL_HEADER:
            raise InputError(f"{path} is not a journal of exactverify, so it was left alone")
        for line in stream:
            try:
                done.update(json.loads(line))
            except (ValueError, TypeError):
                continue  # A line that an interruption cut short: its jobs run again.

        def record(results: dict[str, Any]) -> None:
            stream.write(b"\n" + json.dumps(results).encode())
            stream.flush()

        yield done, record
