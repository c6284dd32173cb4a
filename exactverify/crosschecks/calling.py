"""Calling a function in child processes, so that a hang or a crash is a finding."""

import math
import multiprocessing
import os
import pickle
import sys
import time
import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress
from multiprocessing.connection import Connection, wait
from typing import Any

from exactverify import workers
from exactverify.crosschecks.references import AnyCase
from exactverify.errors import InputError, shown
from exactverify.jobs import Progress

#: A p-value or two limits, or what went wrong instead. None marks a case that was not tried.
Answer = float | list[float] | str | None

#: After so many hangs or crashes the remaining cases are not tried.
MOST_STOPS = 3


_READY = "ready"


def _number(value: Any) -> float:
    return float(None if isinstance(value, str | bytes) else value)  # type: ignore[arg-type]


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
        self.places, self.since = places[::-1], time.monotonic()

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
    children, stops, done = [], list[int](), 0

    def last_wanted() -> float:
        return sorted(stops)[MOST_STOPS - 1] if len(stops) >= MOST_STOPS else math.inf

    try:
        children += [_Child(function, cases, places) for places in shares]
        while children:
            wait([child.pipe for child in children], min(timeout, 0.1))
            for child in list(children):
                problem = None
                if child.pipe.poll():
                    with suppress(EOFError, OSError):
                        problem = "crashed the Python process"
                        answers[child.places[-1]], problem = child.pipe.recv(), None
                elif time.monotonic() - child.since > timeout:
                    problem = f"hung: no answer in {timeout:g} s"
                else:
                    continue
                place, child.since, done = child.places.pop(), time.monotonic(), done + 1
                if problem:
                    answers[place] = problem
                    stops.append(place)
                has_more = bool(child.places) and child.places[-1] < last_wanted()
                if problem or not has_more:
                    child.stop()
                    children.remove(child)
                    children += [_Child(function, cases, child.places[::-1])] if has_more else []
                if progress:
                    progress(done, len(cases))
    finally:
        for child in children:
            child.stop()
    return [answer if place <= last_wanted() else None for place, answer in enumerate(answers)]
