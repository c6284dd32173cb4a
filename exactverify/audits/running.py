"""Auditing articles, a user's tables, or the tables that ship with exactverify."""

import math
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any, NamedTuple

from exactverify.arithmetic.numbers import Number, read_number
from exactverify.audits import attempts, causes, weighing
from exactverify.audits.attempts import Job
from exactverify.audits.claims import claims_of
from exactverify.audits.examiners import examiner_for
from exactverify.audits.examiners.examiner import Examiner
from exactverify.audits.inputs import Input, read_input
from exactverify.audits.judgements import Verdict
from exactverify.audits.kinds import KINDS
from exactverify.audits.opinions import Opinion
from exactverify.audits.plain_sheets import with_last_candidate
from exactverify.audits.sources import Source, published_sources, sources_of
from exactverify.audits.verdicts import Audit, Claim
from exactverify.documents import formats
from exactverify.errors import InputError, LimitError, WorkerError, choose, shown
from exactverify.files import PathLike, check_output
from exactverify.jobs import Runner
from exactverify.readings.descriptions import Description, Settings
from exactverify.readings.reading import DERIVED_KINDS, Reading
from exactverify.workers import Unfinished, failure

#: Work on fewer figures than this is not worth more processes.
LONG_RUN = 300
#: The seconds that one figure may take by default. Reading a file may take twice as long.
TIME_LIMIT = 60.0
_LEAST_READING_SECONDS = 60.0

#: A file that was left, as `Audit.skipped` and the JSON give it: its `source` and the `reason`.
Skipped = dict[str, str]


class _Figures(NamedTuple):
    """What is to be judged of one file, and the settings that the user gave for it."""

    readings: Sequence[Reading]
    settings: Settings


def read_kinds(kinds: str | Iterable[str] | None) -> frozenset[str] | None:
    """Return the kinds of claim that a user wants, given as a list or with commas between them."""
    if kinds is None:
        return None
    if not isinstance(kinds, Iterable):
        raise InputError(f"kinds must be a list of words; got {type(kinds).__name__}")
    words = [word.strip() for word in kinds.split(",")] if isinstance(kinds, str) else list(kinds)
    if not words:
        raise InputError("kinds must name at least one kind, such as pvalue")
    known = dict.fromkeys([*KINDS, *DERIVED_KINDS])
    return frozenset(choose("each of kinds", word, known) for word in words)


def read_time_limit(given: Number | None, default: float = TIME_LIMIT) -> float:
    """Return the seconds that one figure may take. `inf` lifts the limit."""
    if given is None:
        return default
    if str(given).lower() == "inf":
        return math.inf
    seconds = read_number("time_limit", given)
    if seconds <= 0:
        raise InputError(f"time_limit must be above 0 seconds, or inf; got {shown(given)}")
    if seconds >= 10**8:  # Years, which no timer holds.
        return math.inf
    return max(float(seconds), 1e-3)


def _read(task: tuple[Source, bool]) -> Input | InputError:
    source, keeps_tables = task
    try:
        return read_input(source, keeps_tables)
    except InputError as error:
        return error


def _read_all(
    sources: list[Source], runner: Runner, keeps_tables: bool, time_limit: float
) -> tuple[list[Input], list[Skipped]]:
    """Read each file in a worker, and name those that cannot be read."""
    files = [source for source in sources if source.is_file]
    formats.prepare_for(source.label for source in files)
    seconds = max(2 * time_limit, _LEAST_READING_SECONDS)
    read = iter(runner.attempt_here(_read, [(source, keeps_tables) for source in files], seconds))
    inputs, skipped = list[Input](), list[Skipped]()
    for source in sources:
        found = next(read) if source.is_file else _read((source, keeps_tables))
        if isinstance(found, Unfinished):
            words = f"{source.label} was not read, since {_reason(found)}"
            found = LimitError(words) if found.is_late else WorkerError(words)
        if isinstance(found, Input):
            inputs.append(found)
        elif len(sources) == 1:
            raise found
        else:
            skipped.append({"source": source.label, "reason": str(found)})
    if not inputs:
        reasons = "; ".join(dict.fromkeys(entry["reason"] for entry in skipped[:3]))
        raise InputError(f"none of the {len(sources):,} files can be read: {reasons}")
    # A table and its description are two sources of one file.
    distinct = {one.kept.source: one for one in inputs}
    return list(distinct.values()), skipped


def _reason(unfinished: Unfinished) -> str:
    advice = "; a higher --time-limit may do" if unfinished.is_late else ""
    return unfinished.reason + advice


def _job_of(examiner: Examiner[Any]) -> Job | Unfinished | None:
    try:
        return examiner.job()
    except Exception as error:  # One figure's fault must not cost the others their verdicts.
        return failure(error)


def _opinion(examiner: Examiner[Any], job: Job | Unfinished | None, result: Any) -> Opinion:
    """Return an opinion from a job's result. A quick job has none yet."""
    for outcome in (job, result):
        if isinstance(outcome, Unfinished):
            return examiner.blank(Verdict.UNDECIDED, _reason(outcome))
    try:
        if not isinstance(job, Job):
            return examiner.opinion([])
        if result is None:
            result = attempts.judge(job.to_json())
        return examiner.opinion(attempts.attempts_of(job, result))
    except Exception as error:
        return examiner.blank(Verdict.UNDECIDED, _reason(failure(error)))


def _examine(files: Sequence[_Figures], runner: Runner, time_limit: float) -> list[list[Opinion]]:
    """Return an opinion on each reading of each file. All their slow jobs run together."""
    examiners: list[Examiner[Any]] = []
    owners: list[int] = []
    for number, file in enumerate(files):
        examiners += [examiner_for(reading, file.settings) for reading in file.readings]
        owners += [number] * len(file.readings)
    jobs = {index: _job_of(one) for index, one in enumerate(examiners) if not one.is_quick}
    slow = {index: job.to_json() for index, job in jobs.items() if isinstance(job, Job)}
    if runner.is_adaptive and len(slow) <= LONG_RUN:
        runner = replace(runner, jobs=1)
    slow_owners = [owners[index] for index in slow]
    judged = runner.attempt(attempts.judge, list(slow.values()), time_limit, slow_owners)
    results = dict(zip(slow, judged, strict=True))
    del slow, judged  # A large table's jobs are freed as its opinions are made.
    by_file: list[list[Opinion]] = [[] for _ in files]
    for index, examiner in enumerate(examiners):
        job = _job_of(examiner) if examiner.is_quick else jobs.pop(index)
        opinion = _opinion(examiner, job, results.pop(index, None))
        by_file[owners[index]].append(opinion)

    def search(function: Callable[[Any], list[str]], tasks: Sequence[Any]) -> list[list[str]]:
        found = runner.attempt(function, tasks, time_limit, ["causes"] * len(tasks))
        return [[] if isinstance(one, Unfinished) else one for one in found]

    causes.explain(by_file, search)
    return by_file


def _wanted(readings: Sequence[Reading], kinds: frozenset[str] | None) -> list[Reading]:
    if kinds is None:
        return list(readings)
    return [one for one in readings if any(figure.kind in kinds for figure in one.printed)]


def run(
    sources: list[Source],
    runner: Runner,
    keeps_tables: bool = False,
    kinds: frozenset[str] | None = None,
    time_limit: float = TIME_LIMIT,
) -> Audit:
    """Read every file, judge every figure, and return the claims in the order of print."""
    if runner.resume is not None:
        check_output(runner.resume, [path for source in sources for path in source.paths()])
    inputs, skipped = _read_all(sources, runner, keeps_tables, time_limit)

    def examine_as_named(readings: Sequence[Reading]) -> list[Opinion]:
        (opinions,) = _examine([_Figures(readings, {})], runner, time_limit)
        return opinions

    def concluded(one: Input, opinions: list[Opinion]) -> list[Claim]:
        weighing.weigh(opinions)
        if as_named := _wanted(one.as_named, kinds):
            opinions = with_last_candidate(opinions, as_named, examine_as_named)
        found = claims_of(one.kept.source, opinions)
        return [claim for claim in found if kinds is None or claim.kind in kinds]

    files = [_Figures(_wanted(one.readings, kinds), one.settings) for one in inputs]
    claims: list[Claim] = []
    kept = []
    for one, opinions in zip(inputs, _examine(files, runner, time_limit), strict=True):
        try:
            claims += concluded(one, opinions)
            kept.append(one.kept)
        except (InputError, WorkerError):  # These are of the run: its journal, or its cluster.
            raise
        except Exception as error:  # One file's fault must not cost the others their verdicts.
            reason = f"{one.kept.source} was not judged, since {failure(error).reason}"
            if len(sources) == 1:
                raise WorkerError(reason) from error
            skipped.append({"source": one.kept.source, "reason": reason})
    return Audit(tuple(claims), tuple(kept), skipped)


def audit(
    table: Any,
    *,
    test: str | None = None,
    description: PathLike | None = None,
    set: Mapping[str, object] | None = None,
    columns: Mapping[str, str] | None = None,
    kinds: str | Iterable[str] | None = None,
    time_limit: Number | None = None,
    jobs: int = 1,
    executor: Executor | None = None,
    resume: PathLike | None = None,
) -> Audit:
    """Audit articles or tables: a path, a folder, a list of paths, rows, or a data frame.

    Give figures as text, to keep their digits. A figure that takes more than `time_limit`
    seconds, 60 by default, is left `undecided`.

    >>> audit([{"group1": "14/47", "group2": "48/283", "p": "0.038"}]).claims[0].verdict
    'refuted'
    """
    is_list = isinstance(table, list | tuple) and bool(table)
    is_paths = is_list and all(isinstance(item, str | os.PathLike) for item in table)
    settings = Description().with_options(set, None).settings
    if test:
        settings = settings | {"test": test}
    sources = sources_of(table if is_paths else [table], description, settings, columns)
    runner = Runner(jobs, executor, resume)
    return run(sources, runner, kinds=read_kinds(kinds), time_limit=read_time_limit(time_limit))


def audit_published(
    *papers: str,
    time_limit: Number | None = None,
    jobs: int = 1,
    executor: Executor | None = None,
    resume: PathLike | None = None,
) -> Audit:
    """Audit the published tables that ship with exactverify: all, or those of some papers."""
    seconds = read_time_limit(time_limit, default=math.inf)  # These are known to end.
    return run(published_sources(papers), Runner(jobs, executor, resume), time_limit=seconds)
