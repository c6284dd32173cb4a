"""Calling a function in child processes, so that a hang or a crash is a finding."""

import math
import multiprocessing
import os
import pickle
import sys
import time
import warnings
from collections.abc import Callable, Sequence
from multiprocessing.connection import Connection, wait
from typing import Any, NamedTuple

from exactverify import workers
from exactverify.crosschecks.discrepancies import Answer
from exactverify.crosschecks.references import AnyCase
from exactverify.errors import InputError, shown
from exactverify.jobs import Progress

#: After so many hangs or crashes the remaining cases are not tried.
MOST_STOPS = 3
_READY = "ready"


def _number(value: Any) -> float:
    if isinstance(value, str | bytes):
        raise TypeError("text is no number")
    return float(value)


def _answer(function: Callable[[AnyCase], Any], case: AnyCase) -> Answer:
    try:
        value = function(case)
    except (Exception, SystemExit) as error:
        return f"raised {type(error).__name__}: {str(error)[:200]}"
    try:
        return list(map(_number, value)) if isinstance(value, tuple) else _number(value)
    except (TypeError, ValueError, OverflowError):
        return f"returned no number: {shown(value)}"


def _serve(
    function: Callable[[AnyCase], Any] | bytes, cases: Sequence[AnyCase], pipe: Connection
) -> None:
    workers.begin()
    warnings.simplefilter("ignore")
    sys.stdout = open(os.devnull, "w")  # noqa: SIM115
    os.dup2(sys.stdout.fileno(), 1)  # What the function prints must not spoil our output.
    try:
        loaded = pickle.loads(function) if isinstance(function, bytes) else function
    except Exception:
        return  # The parent says what must be importable.
    pipe.send(_READY)
    for case in cases:
        pipe.send(_answer(loaded, case))


def _not_importable() -> InputError:
    return InputError(
        "the function must be importable: define it at the top level of a module or a .py file. "
        f"Also, {workers.GUARD}"
    )


class _Reply(NamedTuple):
    place: int
    answer: Answer
    #: Whether the process hung or crashed.
    has_stopped: bool


class _Child:
    """A process that answers some cases in turn."""

    def __init__(
        self, function: Callable[[AnyCase], Any], cases: Sequence[AnyCase], places: list[int]
    ) -> None:
        workers.stop_if_imported_again()
        can_fork = "fork" in multiprocessing.get_all_start_methods()
        forks = can_fork and multiprocessing.get_start_method(allow_none=True) != "spawn"
        context: Any = multiprocessing.get_context("fork" if forks else "spawn")
        try:
            sent = function if forks else pickle.dumps(function)
        except (pickle.PicklingError, AttributeError, TypeError):
            raise _not_importable() from None
        self.pipe, end = context.Pipe(duplex=False)
        self.process = context.Process(target=_serve, args=(sent, [cases[i] for i in places], end))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", DeprecationWarning)  # Forking lets lambdas be checked.
            self.process.start()
        end.close()
        try:
            self.pipe.recv()  # The time that a process needs to start is not the function's.
        except (EOFError, OSError):
            self.stop()
            raise _not_importable() from None
        #: The places of the cases that are still to be answered, the next one last.
        self.places = places[::-1]
        self._since = time.monotonic()

    def reply(self, timeout: float) -> _Reply | None:
        """Return the reply to the next case, or None while there is still time for it."""
        answer: Answer
        if self.pipe.poll():
            try:
                answer, has_stopped = self.pipe.recv(), False
            except (EOFError, OSError):
                answer, has_stopped = "crashed the Python process", True
        elif time.monotonic() - self._since > timeout:
            answer, has_stopped = f"hung: no answer in {timeout:g} s", True
        else:
            return None
        self._since = time.monotonic()
        return _Reply(self.places.pop(), answer, has_stopped)

    def stop(self) -> None:
        self.process.kill()
        self.process.join()
        self.pipe.close()


def call_function(
    function: Callable[[AnyCase], Any],
    cases: Sequence[AnyCase],
    timeout: float,
    jobs: int,
    progress: Progress | None,
) -> list[Answer]:
    """Return an answer for each case. Which are tried does not depend on `jobs`."""
    answers: list[Answer] = [None] * len(cases)
    shares = [list(range(first, len(cases), jobs)) for first in range(min(jobs, len(cases)))]
    children: list[_Child] = []
    stops: list[int] = []
    done = 0

    def last_wanted() -> float:
        return sorted(stops)[MOST_STOPS - 1] if len(stops) >= MOST_STOPS else math.inf

    try:
        for places in shares:
            children.append(_Child(function, cases, places))
        while children:
            wait([child.pipe for child in children], min(timeout, 0.1))
            for child in list(children):
                reply = child.reply(timeout)
                if reply is None:
                    continue
                answers[reply.place] = reply.answer
                done += 1
                if reply.has_stopped:
                    stops.append(reply.place)
                has_more = bool(child.places) and child.places[-1] < last_wanted()
                if reply.has_stopped or not has_more:
                    child.stop()
                    children.remove(child)
                if reply.has_stopped and has_more:
                    children.append(_Child(function, cases, child.places[::-1]))
                if progress:
                    progress(done, len(cases))
    finally:
        for child in children:
            child.stop()
    return [answer if place <= last_wanted() else None for place, answer in enumerate(answers)]
