"""One worker process: how it is started, what it does, and how it ends.

It is forked where that is safe. Elsewhere it is a new interpreter that imports only exactverify,
so a user's script needs no guard, and a thread or a daemon may have workers too.
"""

import atexit
import faulthandler
import gc
import math
import multiprocessing
import os
import pickle
import signal
import socket
import subprocess
import sys
import threading
import time
import traceback
import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, NoReturn

from exactverify import limits
from exactverify.errors import WorkerError

GUARD = (
    "processes are spawned here, and each imports your script again; "
    'put its work under `if __name__ == "__main__":`'
)
#: An idle worker is kept for so many seconds, with what it has imported and computed. A forked one
#: is quickly replaced, and shares the files that its parent had open.
_KEPT_SECONDS, _KEPT_SECONDS_IF_FORKED = 30, 2
#: If its parent is killed, a worker that is stuck ends so long after its limit.
_GRACE_SECONDS = 10
_BOOT = (
    "import pickle, signal, sys; signal.signal(signal.SIGINT, signal.SIG_IGN); "
    "sys.path[:], handle = pickle.load(sys.stdin.buffer); "
    "from exactverify import workers; workers.serve_anew(handle)"
)


@dataclass(frozen=True)
class Unfinished:
    """What stands for the result of a task that ran out of time, killed its worker or raised."""

    #: A clause, such as "it took longer than the time limit of 60 s".
    reason: str
    is_late: bool = False
    error: Exception | None = field(default=None, compare=False)


def begin(at_end: Callable[[], None] | None = None) -> None:
    """In a child of `multiprocessing`, leave Ctrl-C to the parent, and end when it does."""

    def watch() -> None:
        if (parent := multiprocessing.parent_process()) is not None:
            parent.join()
            if at_end is not None:
                at_end()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


def stop_if_imported_again() -> None:
    """End such a child if it is running an unguarded script. Its parent then names the guard."""
    if getattr(multiprocessing.current_process(), "_inheriting", False):
        os._exit(1)


def _end_with(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.2)
    os._exit(1)


def _cap_memory() -> None:
    """Fail an allocation before the system runs short, and kills a process of its own choice."""
    if sys.platform == "linux":
        import resource

        with suppress(OSError, ValueError):
            pages, *_ = Path("/proc/self/statm").read_text().split()
            held = int(pages) * resource.getpagesize()
            soft, hard = resource.getrlimit(resource.RLIMIT_AS)
            if soft == resource.RLIM_INFINITY:
                resource.setrlimit(resource.RLIMIT_AS, (held + limits.WORKER_BYTES.most, hard))
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))


def _set_fuse(seconds: float) -> None:
    """Have the system end this process after that much work, even inside FLINT. 0 is never."""
    if sys.platform != "win32":
        signal.setitimer(signal.ITIMER_PROF, seconds if seconds < 10**8 else 0)


def failure(error: Exception) -> Unfinished:
    """Put in words an error that nobody raised on purpose."""
    if isinstance(error, MemoryError):
        return Unfinished("it ran out of memory", error=MemoryError())
    words = f"{type(error).__name__}: {str(error)[:200]}"
    error.add_note("".join(traceback.format_tb(error.__traceback__)))
    try:
        pickle.loads(pickle.dumps(error))
    except Exception:  # Some errors of libraries do not survive the journey.
        error = WorkerError(words)
    return Unfinished(f"it met a fault in exactverify ({words})", error=error)


def _answer(function: Callable[[Any], Any], task: Any) -> bytes:
    try:
        return pickle.dumps(function(task))
    except Exception as error:
        return pickle.dumps(failure(error))


def _serve(pipe: Connection) -> NoReturn:
    """Answer batches until the parent hangs up: first that one has begun, then task by task."""
    try:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        threading.Thread(target=_end_with, args=[os.getppid()], daemon=True).start()
        faulthandler.disable()
        nowhere = os.open(os.devnull, os.O_WRONLY)
        for stream in (1, 2):  # FLINT's last words must not spoil the parent's output.
            os.dup2(nowhere, stream)
        while True:
            message = pipe.recv_bytes()
            try:
                function, tasks, seconds, folder = pickle.loads(message)
            except Exception as error:
                pipe.send(failure(error))
                continue
            with suppress(OSError):
                os.chdir(folder)
            if math.isfinite(seconds):
                _cap_memory()
            pipe.send(None)
            for task in tasks:
                _set_fuse(2 * seconds + _GRACE_SECONDS)
                pipe.send_bytes(_answer(function, task))
    finally:
        os._exit(0)


def serve_anew(handle: Any) -> NoReturn:
    """Be a worker in a new interpreter, given its end of a socket."""
    if sys.platform == "win32":
        handle = socket.fromshare(handle).detach()
    _serve(Connection(handle))


def _can_fork() -> bool:
    """A forked child has only the forking thread, so no other may be at work, holding a lock."""
    others = [
        thread for thread in threading.enumerate() if thread is not threading.current_thread()
    ]
    is_alone = all(thread.daemon for thread in others)
    is_wanted = multiprocessing.get_start_method(allow_none=True) in (None, "fork")
    return sys.platform == "linux" and is_alone and is_wanted


class Worker:
    def __init__(self, is_forked: bool) -> None:
        self.process: subprocess.Popen[bytes] | None = None
        try:
            ours, theirs = socket.socketpair()
            ours.setblocking(True)  # Whatever default the program has set.
            theirs.setblocking(True)
            self.pipe = Connection(ours.detach())
            with theirs:
                self._pid = self._fork(theirs) if is_forked else self._start_anew(theirs)
        except OSError as error:
            raise WorkerError(f"a worker process did not start: {error}") from None

    def _fork(self, theirs: socket.socket) -> int:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", DeprecationWarning)  # See _can_fork.
            pid = os.fork()
        if not pid:
            gc.freeze()  # A collection would copy every page that is shared with the parent.
            self.pipe.close()
            _serve(Connection(theirs.detach()))
        return pid

    def _start_anew(self, theirs: socket.socket) -> int:
        handle: Any = theirs.fileno()
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-c", _BOOT],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            pass_fds=[] if sys.platform == "win32" else [handle],
        )
        if sys.platform == "win32":
            handle = theirs.share(self.process.pid)
        assert self.process.stdin is not None
        with self.process.stdin as stream:
            pickle.dump((sys.path, handle), stream)
        return self.process.pid

    def send(self, function: Callable[[Any], Any], tasks: list[Any], seconds: float) -> None:
        folder = ""
        with suppress(OSError):
            folder = os.getcwd()
        with suppress(OSError):  # If it has died, the wait for its answer will say so.
            self.pipe.send((function, tasks, seconds, folder))

    def stop(self) -> str:
        """End the process, and say how it ended."""
        if self.pipe.closed:
            return "stopped"
        self.pipe.close()
        if self.process is not None:
            self.process.kill()
            status = self.process.wait()
        else:
            try:
                os.kill(self._pid, signal.SIGKILL)
                status = os.waitstatus_to_exitcode(os.waitpid(self._pid, 0)[1])
            except OSError:  # The program has its children reaped for it.
                return "cause unknown"
        return f"status {status}" if status >= 0 else str(signal.strsignal(-status)).lower()


#: The idle workers, each with the timer that will end it.
_idle: dict[Worker, threading.Timer] = {}


def hire(function: Callable[[Any], Any]) -> Worker:
    """Return a worker that can run a function. One that was kept may know only our own."""
    can_fork = _can_fork()
    may_be_kept = not can_fork or function.__module__.startswith("exactverify.")
    with suppress(KeyError):  # None is left. A timer may take the last at any moment.
        while may_be_kept:
            worker, timer = _idle.popitem()
            timer.cancel()
            if not worker.pipe.poll():  # An idle worker has nothing to say, unless it has died.
                return worker
            worker.stop()
    return Worker(can_fork)


def dismiss(worker: Worker) -> None:
    """Take back a worker that has answered all its tasks."""
    if worker.pipe.closed:
        return
    seconds = _KEPT_SECONDS_IF_FORKED if worker.process is None else _KEPT_SECONDS
    timer = threading.Timer(seconds, _retire, [worker])
    timer.daemon = True
    _idle[worker] = timer
    timer.start()


def _retire(worker: Worker) -> None:
    if _idle.pop(worker, None) is not None:
        worker.stop()


@atexit.register
def retire_all() -> None:
    for worker in list(_idle):
        _retire(worker)


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_idle.clear)
