"""Auditing articles, a user's tables, or the tables that ship with exactverify."""

import os
from collections.abc import Iterator, Mapping
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any

from exactverify.audits import article_verdicts, causes, judging
from exactverify.audits.article_claims import ReadArticle, claims_of, read_tasks
from exactverify.audits.judging import Judgement
from exactverify.audits.plain_sheets import with_last_candidate
from exactverify.audits.sources import Source, published_sources, sources_of
from exactverify.audits.verdicts import Audit, Claim
from exactverify.errors import InputError
from exactverify.files import PathLike, check_output
from exactverify.jobs import Runner
from exactverify.readings.descriptions import Description
from exactverify.readings.named_columns import Layout

#: Work on fewer figures than this is not worth more processes.
LONG_RUN = 300


def _open_all(
    sources: list[Source], runner: Runner, keeps_tables: bool
) -> tuple[list[Layout | ReadArticle], list[dict[str, str]]]:
    """Read one file at a time, and keep only what its claims need."""
    inputs, skipped = list[Layout | ReadArticle](), []
    for done, source in enumerate(sources, start=1):
        try:
            opened = source.open()
            inputs.append(
                opened if isinstance(opened, Layout) else read_tasks(source, opened, keeps_tables)
            )
        except InputError as error:
            if len(sources) == 1:
                raise
            skipped.append({"source": source.label, "reason": str(error)})
        if runner.progress and sources[1:]:
            runner.progress(done, len(sources))
    if not inputs:
        reasons = "; ".join(dict.fromkeys(entry["reason"] for entry in skipped[:3]))
        raise InputError(f"none of the {len(sources):,} files can be read: {reasons}")
    named = {one.source if isinstance(one, Layout) else one.article.source: one for one in inputs}
    return list(named.values()), skipped


def _own_claims(layout: Layout, judgements: Iterator[Judgement]) -> list[Claim]:
    return [Claim._of_cell(layout, *both) for both in zip(layout.cells, judgements, strict=False)]


def _wrong_by_column(
    inputs: list[Layout | ReadArticle], judged: list[Judgement]
) -> list[list[causes.Wrong]]:
    cells = [(one.source, cell) for one in inputs if isinstance(one, Layout) for cell in one.cells]
    columns: dict[tuple[str, str], list[causes.Wrong]] = {}
    for (source, cell), judgement in zip(cells, judged, strict=True):
        if "causes" in judgement:
            columns.setdefault((source, cell.column), []).append((cell.task, judgement))
    return list(columns.values())


def run(sources: list[Source], runner: Runner, keeps_tables: bool = False) -> Audit:
    """Read every file, judge every figure, and return the claims in the order of print."""
    if runner.resume is not None:
        check_output(runner.resume, [path for source in sources for path in source.paths()])
    inputs, skipped = _open_all(sources, runner, keeps_tables)
    own = [cell.task for one in inputs if isinstance(one, Layout) for cell in one.cells]
    read = [task for one in inputs if isinstance(one, ReadArticle) for task in one.tasks]
    if runner.is_adaptive and len(own) + len(read) <= LONG_RUN:
        runner = replace(runner, jobs=1)
    judged = [dict(judgement) for judgement in runner.map(judging.judge, own)]
    causes.explain(_wrong_by_column(inputs, judged), runner)
    of_own = iter(judged)
    of_read = iter(runner.map(article_verdicts.judge_reading, read))
    claims: list[Claim] = []
    for one in inputs:
        if isinstance(one, Layout):
            claims += _own_claims(one, of_own)
        elif one.plain is None:
            claims += claims_of(one, of_read)
        else:
            found = list(claims_of(one, of_read))
            claims += with_last_candidate(found, one.readings, one.plain, runner)
    kept = tuple(one if isinstance(one, Layout) else one.article for one in inputs)
    return Audit(tuple(claims), kept, skipped)


def audit(
    table: Any,
    *,
    test: str | None = None,
    description: PathLike | None = None,
    set: Mapping[str, object] | None = None,
    columns: Mapping[str, str] | None = None,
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
    return run(sources, Runner(jobs, executor, resume))


def audit_published(
    *papers: str, jobs: int = 1, executor: Executor | None = None, resume: PathLike | None = None
) -> Audit:
    """Audit the published tables that ship with exactverify: all, or those of some papers."""
    return run(published_sources(papers), Runner(jobs, executor, resume))
