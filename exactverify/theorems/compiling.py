"""Having `coqc` check the files of a project."""

import shutil
import subprocess
from collections.abc import Generator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from threading import Lock

from exactverify.theorems.project import CHECKER, FINDINGS, LOAD_PATH

_PACKAGES = "on Debian, install coq and libcoq-bignums"
#: What the kernel says when a theorem's check does not come out as `true`.
_REFUSAL = 'The term "eq_refl" has type "true = true"'
_LONGEST_COMPLAINT = 200
#: Each `coqc` takes half a gigabyte or more.
_MOST_JOBS = 4


@dataclass(frozen=True)
class Outcome:
    """What Coq made of a file. With a `trouble` it never came to judge the theorem."""

    is_accepted: bool = False
    trouble: str | None = None


class _Compiler:
    """Runs `coqc` from any thread, and ends what it has started when it is stopped."""

    def __init__(self, program: str, folder: Path) -> None:
        self._program, self._folder = program, folder
        self._lock, self._is_stopped = Lock(), False
        self._started: list[subprocess.Popen[bytes]] = []

    def compile(self, name: str) -> Outcome:
        try:
            with self._lock:
                if self._is_stopped:
                    return Outcome(trouble="coqc was stopped")
                process = subprocess.Popen(
                    [self._program, "-q", *LOAD_PATH, name],
                    cwd=self._folder,
                    stdin=subprocess.DEVNULL,
                    stdout=subprocess.PIPE,
                    stderr=subprocess.STDOUT,
                )
                self._started.append(process)
        except OSError as error:
            return Outcome(trouble=f"coqc cannot be run: {error.strerror}")
        said = " ".join(process.communicate()[0].decode(errors="replace").split())
        if process.returncode == 0 and (self._folder / name).with_suffix(".vo").is_file():
            return Outcome(is_accepted=True)
        if _REFUSAL in said:
            return Outcome()
        complaint = said.rpartition("Error: ")[2][:_LONGEST_COMPLAINT].rstrip(".")
        complaint = complaint or f"it ended with status {process.returncode}, and no result"
        return Outcome(trouble=f"coqc failed on {name}: {complaint}")

    def stop(self) -> None:
        with self._lock:
            self._is_stopped = True
            for process in self._started:
                with suppress(OSError):
                    process.kill()


def outcomes(folder: Path, names: Sequence[str], jobs: int) -> Generator[Outcome, None, None]:
    """Compile the library afresh, and then yield each theorem's outcome in order."""
    program = shutil.which("coqc")
    if program is None:
        trouble = f"Coq is not installed (there is no coqc on the PATH); {_PACKAGES}"
        yield from (Outcome(trouble=trouble) for _ in names)
        return
    compiler = _Compiler(str(Path(program).absolute()), folder)
    with ThreadPoolExecutor(min(jobs, _MOST_JOBS)) as pool:
        try:
            for name in (*CHECKER, FINDINGS):
                outcome = compiler.compile(name)
                if not outcome.is_accepted:
                    cause = outcome.trouble or f"Coq refuses {name}"
                    trouble = f"{cause}. The library is for Coq 8.16 with Bignums; {_PACKAGES}"
                    yield from (Outcome(trouble=trouble) for _ in names)
                    return
            yield from pool.map(compiler.compile, names)
        finally:
            compiler.stop()
