"""The audits that the page has open. Each runs in a process of its own, which can be ended."""

import multiprocessing
import os
import secrets
import signal
import sys
import tempfile
import threading
from contextlib import suppress
from dataclasses import dataclass, replace
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess

from werkzeug.datastructures import MultiDict

from exactverify import limits
from exactverify.errors import InputError
from exactverify.server import forms, work
from exactverify.server.uploads import Upload
from exactverify.server.work import Failure, File, Message, Outcome, Pages, Step

#: The server has threads, so it must not fork.
_PROCESSES = multiprocessing.get_context("spawn")
_STOPPED = "you stopped the work on it"
_DIED = "the work on it ended suddenly, perhaps for want of memory"


@dataclass(frozen=True)
class Result:
    files: list[File]
    pages: Pages

    @property
    def queries(self) -> int:
        return sum(file.queries for file in self.files)


def _kill(process: BaseProcess) -> None:
    """End a process, and then the workers that it has started."""
    process.kill()
    if sys.platform != "win32" and process.pid:
        with suppress(OSError):  # It has none.
            os.killpg(process.pid, signal.SIGKILL)


def _named(file: File) -> str:
    name = file.upload.name
    return file.problem if name in file.problem else f"{name}: {file.problem}"


def _change(name: str, old: int, new: int) -> str:
    return f"{name}: {new:,}, as before." if new == old else f"{name}: {new:,}, from {old:,}."


def _changes(before: File, after: File) -> str:
    """Say how a correction changed the numbers of a file's queries and confirmed figures."""
    queries = _change("Queries", before.queries, after.queries)
    confirmed = _change("Confirmed", before.confirmed, after.confirmed)
    return f"The table was read again. {queries} {confirmed}"


class Review:
    """One sending of files, with its latest report. A correction that fails leaves that alone."""

    def __init__(self, uploads: list[Upload]) -> None:
        self.key = secrets.token_urlsafe(16)
        self.address = f"/audits/{self.key}"
        self.is_of_several = len(uploads) > 1
        self.step = Step("Starting")
        self.result: Result | None = None
        #: Why the latest work failed; or else what it changed.
        self.problems: list[str] = []
        self.news = ""
        self._lock = threading.Lock()
        self._idle = threading.Event()
        self._process: BaseProcess | None = None
        self._is_stopped = self._is_skipping = False
        self._start([File(upload) for upload in uploads], None)

    def is_idle(self, patience: float | None = 0) -> bool:
        """Say whether its work has ended, after waiting up to some seconds for that."""
        return self._idle.wait(patience)

    def correct(self, file: int, table: int, fields: MultiDict[str, str]) -> None:
        """Audit one file again, with one of its tables read as the form's fields say."""
        with self._lock:
            if not self.is_idle() or self.result is None:
                raise InputError("the last correction is still being checked; wait for it")
            files = list(self.result.files)
            if file >= len(files) or table not in files[file].forms:
                raise InputError("this audit has no such table")
            before = files[file]
            try:
                upload = forms.corrected(before.upload, before.forms[table], fields)
            except InputError as error:
                self.problems, self.news = [str(error)], ""
                return
            files[file] = replace(before, upload=upload, audit=None)
            self._start(files, file)

    def skip(self, file: int) -> None:
        """Give up a file, if it is still the one being worked on, and go on with the others."""
        with self._lock:
            if self._process and self.step.file == file:
                self._is_skipping = True
                _kill(self._process)

    def stop(self) -> None:
        """End the work, and return when its folder is gone."""
        with self._lock:
            self._is_stopped = True
            if self._process:
                _kill(self._process)
        self._idle.wait()

    def _start(self, files: list[File], corrected: int | None) -> None:
        self._idle.clear()
        self._is_stopped, self.step = False, Step("Starting")
        threading.Thread(target=self._finish, args=(files, corrected)).start()

    def _finish(self, files: list[File], corrected: int | None) -> None:
        try:
            self.problems, self.news = [], ""
            pages = self._pages(files)
            if corrected is not None and files[corrected].problem:
                self.problems = [files[corrected].problem]
            elif isinstance(pages, Pages):
                if corrected is not None and self.result:
                    self.news = _changes(self.result.files[corrected], files[corrected])
                self.result = Result(files, pages)
            elif isinstance(pages, Failure):
                self.problems = [pages.cause]
            else:
                self.problems = [_named(file) for file in files]
        except OSError as error:
            self.problems = [f"the audit could not be started: {error.strerror}"]
        finally:
            self._idle.set()

    def _pages(self, files: list[File]) -> Pages | Failure | None:
        """Fill in what comes of each file. A process that ends early costs only its own file."""
        while not all(file.problem for file in files):
            if found := self._attempt(files):
                return found
            if self._is_stopped:
                return Failure("you stopped the audit")
            index = self.step.file
            if index is not None and not (files[index].audit or files[index].problem):
                problem = _STOPPED if self._is_skipping else _DIED
                files[index] = replace(files[index], problem=problem)
            elif not (self._is_skipping or all(file.problem for file in files)):
                return Failure("the audit ended suddenly, perhaps for want of memory")
        return None

    def _attempt(self, files: list[File]) -> Pages | Failure | None:
        with tempfile.TemporaryDirectory(prefix="exactverify-") as folder:
            ours, theirs = _PROCESSES.Pipe()
            process = _PROCESSES.Process(target=work.main, args=(folder, self.address, theirs))
            with self._lock, theirs:
                if self._is_stopped:
                    return None
                process.start()
                self._process, self._is_skipping = process, False
            try:
                with ours:
                    return self._listen(ours, files)
            finally:
                with self._lock:
                    self._process = None
                _kill(process)
                process.join()

    def _listen(self, pipe: Connection, files: list[File]) -> Pages | Failure | None:
        with suppress(EOFError, OSError):  # The process has ended.
            pipe.send(files)
            while True:
                message: Message = pipe.recv()
                if isinstance(message, Step):
                    self.step = message
                elif isinstance(message, Outcome):
                    files[message.index] = message.file
                else:
                    return message
        return None


class Desk:
    """The open reviews, by keys that cannot be guessed."""

    def __init__(self) -> None:
        self._reviews: dict[str, Review] = {}
        self._lock = threading.Lock()

    def open(self, uploads: list[Upload]) -> Review:
        """Start a review. On a full desk it takes the place of the one longest unseen."""
        with self._lock:
            count = len(self._reviews) + 1
            if not limits.OPEN_AUDITS.allows(count):
                idle = [key for key, review in self._reviews.items() if review.is_idle()]
                if not idle:
                    limits.OPEN_AUDITS.check(count, "; wait for one to end, or stop one")
                del self._reviews[idle[0]]
            review = Review(uploads)
            self._reviews[review.key] = review
            return review

    def find(self, key: str) -> Review | None:
        with self._lock:
            if key in self._reviews:
                self._reviews[key] = self._reviews.pop(key)
            return self._reviews.get(key)

    def forget(self, key: str) -> None:
        with self._lock:
            review = self._reviews.pop(key, None)
        if review:
            review.stop()

    def close(self) -> None:
        for key in list(self._reviews):
            self.forget(key)
