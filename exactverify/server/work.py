"""The work of one audit, in a process of its own. It tells the server of each step."""

import multiprocessing
import os
import shutil
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from multiprocessing.connection import Connection
from pathlib import Path

from markupsafe import Markup

from exactverify import workers
from exactverify.audits import running
from exactverify.audits.sources import Source
from exactverify.audits.verdicts import Audit
from exactverify.errors import InputError, WorkerError
from exactverify.jobs import Runner
from exactverify.reports import page, printed, spreadsheet, tallies
from exactverify.server import forms
from exactverify.server.forms import TableForm
from exactverify.server.outlines import outlines_of
from exactverify.server.uploads import Upload

_SECONDS_BETWEEN_STEPS = 0.1


@dataclass(frozen=True)
class File:
    """An upload, and what has come of it: its audit, a problem, or as yet neither."""

    upload: Upload
    audit: Audit | None = None
    problem: str = ""
    #: By the index of their tables.
    forms: dict[int, TableForm] = field(default_factory=dict)

    @property
    def queries(self) -> int:
        return len(self.audit._queries()) if self.audit else 0

    @property
    def confirmed(self) -> int:
        return tallies.verdicts_of(self.audit._entries())["confirmed"] if self.audit else 0


@dataclass(frozen=True)
class Step:
    words: str
    #: The file that is being worked on, by its index.
    file: int | None = None
    done: int = 0
    total: int = 0


@dataclass(frozen=True)
class Outcome:
    """What came of one file."""

    index: int
    file: File


@dataclass(frozen=True)
class Pages:
    """The report with its forms, and the downloads."""

    body: Markup
    report: str
    csv: str


@dataclass(frozen=True)
class Failure:
    cause: str


Message = Step | Outcome | Pages | Failure


def _cause(error: Exception) -> str:
    if isinstance(error, InputError | WorkerError):
        return str(error)
    if isinstance(error, MemoryError):
        return "this machine has too little memory for it"
    if isinstance(error, OSError):
        return f"it could not be put in a temporary folder: {error.strerror}"
    return f"exactverify met a fault of its own ({type(error).__name__}: {error})"


def _forms(file: File, source: Source, audit: Audit) -> dict[int, TableForm]:
    """Return each table's form. A row stays on it when, being skipped, it has no claim left."""
    rows = {index: dict(form.rows) for index, form in file.forms.items()}
    for claim in audit.claims:
        if claim._cell and claim.row and claim.row <= printed.MOST_ROWS:
            rows.setdefault(claim._cell[0], {}).setdefault(claim.row, claim.label)
    return {
        index: TableForm(outline, rows.get(index, {}), forms.correction_in(file.upload, outline))
        for index, outline in outlines_of(source).items()
    }


def _audited(file: File, progress: Callable[[int, int], None]) -> File:
    upload = file.upload
    description = Path(upload.description_name)
    try:
        if upload.description:
            description.write_text(upload.description_text(), encoding="utf-8")
        source = Source(Path(upload.name))
        audit = running.run([source], Runner(progress=progress), keeps_tables=True)
        return File(upload, audit, forms=_forms(file, source, audit))
    except Exception as error:  # One file's fault must not cost the others their report.
        return replace(file, problem=_cause(error))
    finally:
        description.unlink(missing_ok=True)  # Another file may have the same stem.


def _pages(files: list[File], address: str) -> Pages:
    audits = [file.audit for file in files if file.audit]
    skipped = [{"source": f.upload.name, "reason": f.problem} for f in files if f.problem]
    claims = tuple(claim for audit in audits for claim in audit.claims)
    whole = Audit(claims, tuple(one for audit in audits for one in audit._inputs), skipped)
    template = page.templates("exactverify.server").get_template("correction.html")
    additions = {
        (file.upload.name, index): Markup(
            template.render(form=form, address=address, file=number, table=index, tests=forms.TESTS)
        )
        for number, file in enumerate(files)
        for index, form in file.forms.items()
    }
    report = page.Report(whole)
    return Pages(report.body(additions), report.page(), spreadsheet.audit_csv(whole))


def _reporter(pipe: Connection, step: Step) -> Callable[[int, int], None]:
    last = 0.0

    def report(done: int, total: int) -> None:
        nonlocal last
        if time.monotonic() - last > _SECONDS_BETWEEN_STEPS:
            pipe.send(replace(step, done=done, total=total))
            last = time.monotonic()

    return report


def _work(files: list[File], address: str, pipe: Connection) -> None:
    for file in files:  # All of them, since a LaTeX manuscript may input the others.
        Path(file.upload.name).write_bytes(file.upload.content)
    for index, file in enumerate(files):
        if not (file.audit or file.problem):
            which = file.upload.name
            if len(files) > 1:
                which += f" (file {index + 1} of {len(files)})"
            pipe.send(Step(f"Reading {which}", index))
            files[index] = _audited(file, _reporter(pipe, Step(f"Checking {which}", index)))
            pipe.send(Outcome(index, files[index]))
    if any(file.audit for file in files):
        pipe.send(Step("Writing the report"))
        pipe.send(_pages(files, address))


def main(folder: str, address: str, pipe: Connection) -> None:
    """Audit the files that come down a pipe, in a folder that is gone when the server is."""

    def remove_folder() -> None:
        shutil.rmtree(folder, ignore_errors=True)

    if sys.platform != "win32":
        os.setsid()  # So that the server can end it together with its own workers.
    multiprocessing.set_start_method(None, force=True)  # Unlike the server, it may fork them.
    workers.begin(at_end=remove_folder)
    try:
        os.chdir(folder)  # So that reports and messages name a file as its sender did.
        _work(pipe.recv(), address, pipe)
    except (EOFError, ConnectionError):
        pass  # The server has gone.
    except Exception as error:
        pipe.send(Failure(_cause(error)))
    finally:
        remove_folder()
