"""Checking a program in any language: CSV in, p-values out, with no shell."""

import csv
import math
import os
import re
import shlex
import signal
import subprocess
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import IO

from exactverify import files
from exactverify.crosschecks.calling import MOST_STOPS
from exactverify.crosschecks.discrepancies import Answer
from exactverify.crosschecks.references import AnyCase
from exactverify.errors import InputError, shown
from exactverify.jobs import Progress

_BATCH = 250
_MOST_OUTPUT = 1 << 20
_NOT_A_NUMBER = ("na", "nan", "null", "none", "missing", ".")


#: A backslash within a path, as in C:\Tools or .\run.exe.
_WINDOWS_PATH = re.compile(r"""(?:^|[\s"'=])(?:[A-Za-z]:|\\|[\w.-]+)\\[\w.]""")


def _split(command: str) -> list[str]:
    words = shlex.shlex(command, posix=True)
    words.whitespace_split, words.commenters = True, ""
    if os.name == "nt" or _WINDOWS_PATH.search(command):
        words.escape = ""
    return list(words)


def _input(cases: Sequence[AnyCase]) -> str:
    return files.csv_text([cases[0].header(), *(case.row() for case in cases)])


def _number(cell: str) -> float | str:
    try:
        return math.nan if cell.lower() in _NOT_A_NUMBER else float(cell)
    except ValueError:
        return f"returned no number: {shown(cell)}"


def _limits(row: list[str]) -> Answer:
    ends = [_number(cell.strip()) for cell in row[-2:]]
    numbers = [end for end in ends if isinstance(end, float)]
    return numbers if len(numbers) == 2 else f"returned no two limits: {shown(','.join(row))}"


def _answers(output: str, expected: int, is_interval: bool) -> list[Answer]:
    """Read the last field of each line, or the last two, under a header if there is one."""
    try:
        rows = [row for row in csv.reader(output.splitlines()) if "".join(row).strip()]
    except csv.Error:
        return []
    answers = [_limits(row) if is_interval else _number(row[-1].strip()) for row in rows]
    has_header = bool(answers) and isinstance(answers[0], str) and len(answers) != expected
    return answers[1:] if has_header else answers


def _last_words(errors: IO[bytes]) -> str:
    """Return the end of what a program wrote to standard error, on one line."""
    length = errors.seek(0, os.SEEK_END)
    errors.seek(max(length - 2000, 0))
    lines = errors.read().decode(errors="replace").strip().splitlines()
    return " ".join(lines[-3:])[-300:]


@dataclass(frozen=True)
class Command:
    words: tuple[str, ...]
    is_interval: bool = False

    @staticmethod
    def parse(command: str | Sequence[str]) -> "Command":
        try:
            words = _split(command) if isinstance(command, str) else list(map(str, command))
        except (ValueError, TypeError) as error:
            raise InputError(f"command cannot be split into words: {error}") from None
        if not words:
            raise InputError("command must name a program")
        return Command(tuple(words))

    def reproduction(self, case: AnyCase) -> str:
        """Return a line for a shell that runs the program on one case."""
        lines = " ".join(map(shlex.quote, _input([case]).splitlines()))
        return f"printf '%s\\n' {lines} | {shlex.join(self.words)}"

    def _run(self, cases: Sequence[AnyCase], timeout: float) -> tuple[list[Answer], str]:
        """Return what the program answered, and what went wrong, if anything did."""
        with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
            try:
                process = subprocess.Popen(
                    self.words,
                    stdin=subprocess.PIPE,
                    stdout=output,
                    stderr=errors,
                    start_new_session=True,
                )
            except (OSError, ValueError) as error:
                reason = getattr(error, "strerror", None) or error
                raise InputError(f"cannot run {shown(self.words[0])}: {reason}") from None
            problem = ""
            try:
                process.communicate(_input(cases).encode(), timeout)
            except subprocess.TimeoutExpired:
                problem = f"hung: no answer in {timeout:g} s"
            finally:
                with suppress(OSError, AttributeError):
                    os.killpg(process.pid, signal.SIGKILL)
                process.kill()
                process.communicate()
            output.seek(0)
            text = output.read(_MOST_OUTPUT).decode("utf-8-sig", errors="replace")
            answers = _answers(text, len(cases), self.is_interval)
            said = _last_words(errors)
        if process.returncode and not problem:
            problem = f"crashed: exit status {process.returncode} {said}".strip()
        if len(answers) != len(cases) and not problem:
            problem = f"returned no number: {len(answers)} lines for {len(cases)} cases"
            if said:
                problem += f"; it said {said}"
        return answers, problem

    def call(
        self, cases: Sequence[AnyCase], timeout: float, progress: Progress | None
    ) -> list[Answer]:
        """Run the cases in batches. A batch that fails is narrowed down to one case."""
        answers: list[Answer] = []
        size, stops = _BATCH, 0
        while len(answers) < len(cases) and stops < MOST_STOPS:
            batch = cases[len(answers) : len(answers) + size]
            found, problem = self._run(batch, timeout)
            if not problem:
                answers += found
                size = min(2 * size, _BATCH)
            elif len(batch) == 1:
                answers.append(problem)
                stops += 1
            elif problem.startswith(("hung", "crashed")) and 1 < len(found) < len(batch):
                # The last line may be cut short, so it is asked for again.
                answers += found[:-1]
                size = 1
            else:
                size = max(len(batch) // 8, 1)
            if progress:
                progress(len(answers), len(cases))
        return answers + [None] * (len(cases) - len(answers))
