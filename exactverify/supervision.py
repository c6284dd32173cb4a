"""Running tasks in workers, so that no task can stall or kill the run that it is in.

FLINT aborts the process when memory runs out, and no signal stops its loops. So a task with a
limit runs in another process, which answers task by task, and is killed when one takes too long.
"""

import math
import time
from collections import Counter, deque
from collections.abc import Callable, Generator, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from multiprocessing.connection import wait
from typing import Any

from exactverify import workers
from exactverify.errors import WorkerError
from exactverify.workers import Unfinished, Worker

#: A task, after the key under which its result is given.
Keyed = tuple[Any, Any]

#: The longest wait, in seconds. A longer gap means that the whole run was suspended.
_TICK = 0.5
_SECONDS_TO_START = 300
#: After so many late tasks, an owner's time for each is divided by so much, down to these seconds.
_MOST_LATE, _CUT, _LEAST_CUT_SECONDS = 3, 20, 1


@dataclass
class Allowance:
    """The seconds that each task may take.

    Tasks may have owners, such as the files that they come from. An owner with many tasks that
    never end could still hold a run for hours, so after a few its others get less.
    """

    seconds: float = math.inf
    owners: Mapping[Any, Hashable] = field(default_factory=dict)
    _late: Counter[Hashable] = field(default_factory=Counter)

    def of(self, key: Any) -> float:
        if key in self.owners and self._late[self.owners[key]] >= _MOST_LATE:
            return min(self.seconds, max(self.seconds / _CUT, _LEAST_CUT_SECONDS))
        return self.seconds

    def overrun(self, key: Any) -> Unfinished:
        """Count a task that ran out of time, and say so."""
        reason = f"it took longer than the time limit of {self.of(key):g} s"
        if self.of(key) < self.seconds:
            reason += f", which was cut after {_MOST_LATE} others of its file had run out of time"
        if key in self.owners:
            self._late[self.owners[key]] += 1
        return Unfinished(reason, is_late=True)


@dataclass
class _Shift:
    """A worker, and the tasks that it has yet to answer."""

    worker: Worker
    tasks: deque[Keyed] = field(default_factory=deque)
    has_begun: bool = False
    #: The time that the first of those tasks has had.
    seconds: float = 0

    def assign(self, function: Callable[[Any], Any], batch: Sequence[Keyed], limit: float) -> None:
        self.tasks = deque(batch)
        self.has_begun = False
        self.seconds = 0
        self.worker.send(function, [task for _, task in batch], limit)

    def answers(self, allowance: Allowance) -> Generator[Keyed, None, None]:
        """Yield what has arrived. A task that is late or fatal ends the worker."""
        ending = None
        try:
            while self.tasks and self.worker.pipe.poll():
                answer = self.worker.pipe.recv()
                if self.has_begun:
                    key, _ = self.tasks.popleft()
                    yield key, answer
                elif isinstance(answer, Unfinished):
                    raise WorkerError(f"a worker could not load its tasks: {answer.reason}")
                self.has_begun = True
                self.seconds = 0
        except (EOFError, OSError):
            ending = self.worker.stop()
        if not self.tasks:
            return
        key, _ = self.tasks[0]
        limit = allowance.of(key) if self.has_begun else _SECONDS_TO_START
        if ending is None and self.seconds <= limit:
            return
        self.worker.stop()
        if not self.has_begun:
            raise WorkerError("a worker process did not start")
        self.tasks.popleft()
        if ending is None:
            yield key, allowance.overrun(key)
        else:
            yield key, Unfinished(f"its process died ({ending}), perhaps for lack of memory")


def results(
    function: Callable[[Any], Any],
    batches: Sequence[Sequence[Keyed]],
    jobs: int,
    allowance: Allowance,
) -> Generator[Keyed, None, None]:
    """Yield each key with its task's result or `Unfinished`, as they come."""
    waiting = deque(batches)
    shifts: list[_Shift] = []
    try:
        while waiting or any(shift.tasks for shift in shifts):
            idle = [shift for shift in shifts if not shift.tasks]
            for _ in range(min(jobs - len(shifts), len(waiting) - len(idle))):
                shifts.append(_Shift(workers.hire(function)))
            for shift in shifts:
                if waiting and not shift.tasks:
                    shift.assign(function, waiting.popleft(), allowance.seconds)
            busy = [shift for shift in shifts if shift.tasks]
            start = time.monotonic()
            wait([shift.worker.pipe for shift in busy], min(allowance.seconds, _TICK))
            waited = min(time.monotonic() - start, 2 * _TICK)
            for shift in busy:
                shift.seconds += waited
                yield from shift.answers(allowance)
                if shift.worker.pipe.closed:
                    shifts.remove(shift)
                    if shift.tasks:
                        waiting.appendleft(shift.tasks)
    finally:
        for shift in shifts:
            if shift.tasks:
                shift.worker.stop()
            else:
                workers.dismiss(shift.worker)
