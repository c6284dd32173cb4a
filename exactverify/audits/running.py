"""Auditing articles, a user's tables, or the tables that ship with exactverify."""

import os
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any

from exactverify.audits import attempts, causes, weighing
from exactverify.audits.attempts import Settings
from exactverify.audits.claims import claims_of
from exactverify.audits.examiners import examiner_for
from exactverify.audits.inputs import Input, read_input
from exactverify.audits.kinds import KINDS
from exactverify.audits.opinions import Opinion
from exactverify.audits.plain_sheets import with_last_candidate
from exactverify.audits.sources import Source, published_sources, sources_of
from exactverify.audits.verdicts import Audit, Claim
from exactverify.errors import InputError, choose
from exactverify.files import PathLike, check_output
from exactverify.jobs import Runner
from exactverify.readings.descriptions import Description
from exactverify.readings.reading import DERIVED_KINDS, Reading

#: Work on fewer figures than this is not worth more processes.
LONG_RUN = 300


def read_kinds(kinds: str | Iterable[str] | None) -> frozenset[str] | None:
    """Return the kinds of claim that a user wants, given as a list or with commas between them."""
    if kinds is None:
        return None
    if not isinstance(kinds, Iterable):
        raise InputError(f"kinds must be a list of words; got {type(kinds).__name__}")
    words = [word.strip() for word in kinds.split(",")] if isinstance(kinds, str) else list(kinds)
    if not words:
        raise InputError("kinds must name at least one kind, such as pvalue")
    return frozenset(
        choose("each of kinds", w, dict.fromkeys([*KINDS, *DERIVED_KINDS])) for w in words
    )


def _read_all(
    sources: list[Source], runner: Runner, keeps_tables: bool
) -> tuple[list[Input], list[dict[str, str]]]:
    """Read one file at a time, and name those that cannot be read."""
    inputs, skipped = list[Input](), []
    for done, source in enumerate(sources, start=1):
        try:
            inputs.append(read_input(source, keeps_tables))
        except InputError as error:
            if len(sources) == 1:
                raise
            skipped.append({"source": source.label, "reason": str(error)})
        if runner.progress and sources[1:]:
            runner.progress(done, len(sources))
    if not inputs:
        reasons = "; ".join(dict.fromkeys(entry["reason"] for entry in skipped[:3]))
        raise InputError(f"none of the {len(sources):,} files can be read: {reasons}")
    return list({one.kept.source: one for one in inputs}.values()), skipped


def _examine(
    files: Sequence[tuple[Sequence[Reading], Settings]], runner: Runner
) -> list[list[Opinion]]:
    """Return an opinion on each reading of each file. All their slow jobs run together."""
    examiners = [examiner_for(one, settings) for readings, settings in files for one in readings]
    slow = {i: job for i, one in enumerate(examiners) if not one.is_quick and (job := one.job())}
    if runner.is_adaptive and len(slow) <= LONG_RUN:
        runner = replace(runner, jobs=1)
    results = iter(runner.map(attempts.judge, [job.to_json() for job in slow.values()]))
    opinions = []
    for index, examiner in enumerate(examiners):
        job = examiner.job() if examiner.is_quick else slow.pop(index, None)
        if job is None:
            opinions.append(examiner.opinion([]))
        else:
            result = attempts.judge(job.to_json()) if examiner.is_quick else next(results)
            opinions.append(examiner.opinion(attempts.attempts_of(job, result)))
    waiting = iter(opinions)
    by_file = [[next(waiting) for _ in readings] for readings, _ in files]
    causes.explain(by_file, runner.map)
    return by_file


def _wanted(readings: Sequence[Reading], kinds: frozenset[str] | None) -> list[Reading]:
    return [r for r in readings if kinds is None or any(one.kind in kinds for one in r.printed)]


def run(
    sources: list[Source],
    runner: Runner,
    keeps_tables: bool = False,
    kinds: frozenset[str] | None = None,
) -> Audit:
    """Read every file, judge every figure, and return the claims in the order of print."""
    if runner.resume is not None:
        check_output(runner.resume, [path for source in sources for path in source.paths()])
    inputs, skipped = _read_all(sources, runner, keeps_tables)
    files = [(_wanted(one.readings, kinds), one.settings) for one in inputs]
    claims: list[Claim] = []
    for one, opinions in zip(inputs, _examine(files, runner), strict=True):
        weighing.weigh(opinions)
        if as_named := _wanted(one.as_named, kinds):
            opinions = with_last_candidate(
                opinions, as_named, lambda readings: _examine([(readings, {})], runner)[0]
            )
        found = claims_of(one.kept.source, opinions)
        claims += [claim for claim in found if kinds is None or claim.kind in kinds]
    return Audit(tuple(claims), tuple(one.kept for one in inputs), skipped)


def audit(
    table: Any,
    *,
    test: str | None = None,
    description: PathLike | None = None,
    set: Mapping[str, object] | None = None,
    columns: Mapping[str, str] | None = None,
    kinds: str | Iterable[str] | None = None,
    jobs: int = 1,
    executor: Executor | None = None,
    resume: PathLike | None = None,
) -> Audit:
    """Audit articles or tables: a path, a folder, a list of paths, rows, or a data frame.

    Give figures as text, to keep their digits.

    >>> audit([{"group1": "14/47", "group2": "48/283", "p": "0.038"}]).claims[0].verdict
    'refuted'
    """
    is_list = isinstance(table, list | tuple) and bool(table)
    is_paths = is_list and all(isinstance(item, str | os.PathLike) for item in table)
    settings = Description().with_options(set, None).settings | ({"test": test} if test else {})
    sources = sources_of(table if is_paths else [table], description, settings, columns)
    return run(sources, Runner(jobs, executor, resume), kinds=read_kinds(kinds))


def audit_published(
    *papers: str, jobs: int = 1, executor: Executor | None = None, resume: PathLike | None = None
) -> Audit:
    """Audit the published tables that ship with exactverify: all, or those of some papers."""
    return run(published_sources(papers), Runner(jobs, executor, resume))
