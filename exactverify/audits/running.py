"""Auditing a user's table, or the tables that ship with exactverify."""

import os
from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from exactverify.arithmetic.numbers import read_level, read_number
from exactverify.audits import descriptions, figures, layouts, names, sheets
from exactverify.audits.descriptions import Description
from exactverify.audits.judging import judge
from exactverify.audits.layouts import Layout
from exactverify.audits.verdicts import Audit, Claim
from exactverify.errors import InputError, choose
from exactverify.files import PathLike, check_output
from exactverify.inference import methods, options
from exactverify.jobs import Runner

_PACKAGE = Path(__file__).resolve().parent.parent
_CHOICES: dict[str, Iterable[str]] = {
    "method": methods.METHODS,
    "approach": methods.APPROACHES,
    "alternative": options.ALTERNATIVES,
    "two_sided": options.TWO_SIDED,
    "rounding": figures.ROUNDINGS,
    "relation": figures.RELATIONS,
}


@dataclass(frozen=True)
class Source:
    """A table with its description, and the files that they came from."""

    name: str
    sheet: sheets.Sheet
    description: Description
    paths: tuple[Path, ...]
    is_transcribed: bool = False

    def layout(self, strict: bool = True) -> Layout:
        layout = layouts.understand(self.name, self.sheet, self.description, strict)
        return replace(layout, is_transcribed=self.is_transcribed)


def read_source(
    table: Any, description: PathLike | None = None, settings: object = None, columns: object = None
) -> Source:
    """Read a table. A `.toml` file beside it, or given in its place, describes it."""
    path = Path(table) if isinstance(table, str | os.PathLike) else None
    is_description = path is not None and path.suffix.lower() == ".toml"
    if description is None and path is not None and path.name not in ("", "-"):
        beside = path if is_description else path.with_suffix(".toml")
        description = beside if is_description or beside.is_file() else None
    described = Description() if description is None else descriptions.load(Path(description))
    described = described.with_options(settings, columns)
    _check_settings(described.settings)
    paths = () if description is None else (Path(description),)
    if path is None:
        return Source("table", sheets.from_python(table), described, paths)
    if is_description:
        path = path.parent / described.table if described.table else path.with_suffix(".csv")
    name = "standard input" if str(path) == "-" else path.stem
    score = partial(layouts.header_score, described)
    label = name if str(path) == "-" else path
    sheet = sheets.from_bytes(sheets.read_bytes(path), label, score, described.sheet or None)
    return Source(name, sheet, described, (path, *paths))


def _check_settings(settings: dict[str, str]) -> None:
    """Refuse at once a setting that would spoil every row."""
    for name, text in settings.items():
        if "{" in text:
            continue
        if name in _CHOICES:
            choose(name, names.plain_word(text), _CHOICES[name])
        elif name in ("alpha", "tolerance", "critical", "gamma"):
            (read_level if name == "alpha" else read_number)(name, text)


def published_sources(papers: tuple[str, ...] = ()) -> list[Source]:
    """Return the tables of some papers, or single tables, or by default all."""
    folder = _PACKAGE / "published"  # A wheel has them here, and a checkout in data/.
    folder = folder if folder.is_dir() else _PACKAGE.parent / "data" / "published"
    paths = sorted(folder.glob("*.toml"))
    known = list(dict.fromkeys(path.stem.split("_")[0] for path in paths))
    stems = [path.stem for path in paths]
    wanted = {p if p in stems else choose("paper", str(p).lower(), known) for p in papers}
    chosen = [p for p in paths if not wanted or {p.stem, p.stem.split("_")[0]} & wanted]
    return [replace(read_source(path), is_transcribed=True) for path in chosen]


def run(sources: list[Source], runner: Runner) -> Audit:
    if runner.resume is not None:
        check_output(runner.resume, [path for source in sources for path in source.paths])
    found = tuple(source.layout() for source in sources)
    if len({layout.name for layout in found}) < len(found):
        raise InputError("two tables have the same name; rename one of the files")
    cells = [(layout.name, cell) for layout in found for cell in layout.cells]
    judgements = runner.map(judge, [cell.task for _, cell in cells])
    claims = tuple(
        Claim(
            table=name,
            row=cell.row,
            column=cell.column,
            printed=cell.task["printed"],
            kind=cell.task["settings"].get("kind", ""),
            _task=cell.task,
            **judgement,
        )
        for (name, cell), judgement in zip(cells, judgements, strict=True)
    )
    return Audit(claims, found)


def audit(
    table: Any,
    *,
    description: PathLike | None = None,
    set: Mapping[str, object] | None = None,
    columns: Mapping[str, str] | None = None,
    jobs: int = 1,
    executor: Executor | None = None,
    resume: PathLike | None = None,
) -> Audit:
    """Audit a table: a path, rows, or a data frame. Give figures as text to keep their digits.

    >>> audit([{"group1": "14/47", "group2": "48/283", "p": "0.038"}]).claims[0].verdict
    'refuted'
    """
    return run([read_source(table, description, set, columns)], Runner(jobs, executor, resume))


def audit_published(
    *papers: str, jobs: int = 1, executor: Executor | None = None, resume: PathLike | None = None
) -> Audit:
    """Audit the published tables that ship with exactverify: all, or those of some papers."""
    return run(published_sources(papers), Runner(jobs, executor, resume))
