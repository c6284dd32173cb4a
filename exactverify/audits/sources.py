"""What is to be audited: files and folders, their descriptions, and which way each is read."""

import os
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from exactverify.arithmetic.numbers import read_level, read_number
from exactverify.audits import candidates
from exactverify.audits.kinds import KINDS
from exactverify.documents import foreign, formats, plain, sheets
from exactverify.documents.document import Document
from exactverify.documents.flow import assemble
from exactverify.errors import InputError, LimitError, choose
from exactverify.files import PathLike
from exactverify.intervals import interval_methods
from exactverify.readings import descriptions, figures, named_columns, names
from exactverify.readings.descriptions import Description, Settings
from exactverify.readings.method_words import named_in, tests_meant
from exactverify.readings.named_columns import Cell, Layout, Task
from exactverify.readings.stated_methods import Context
from exactverify.significance import methods, options

_PACKAGE = Path(__file__).resolve().parent.parent
#: A sheet has a title and a few footnotes. With more lines of prose it may be an article.
_MOST_NOTES = 8
#: The names of columns that are no words.
_NO_WORDS = {"x1", "n1", "x10", "group1"}
_CHOICES: dict[str, Iterable[str]] = {
    "approach": methods.APPROACHES,
    "alternative": options.ALTERNATIVES,
    "two_sided": options.TWO_SIDED,
    "rounding": figures.ROUNDINGS,
    "relation": figures.RELATIONS,
}


@dataclass(frozen=True)
class Opened:
    """A document as papers lay it out, with what the user says of it."""

    document: Document
    description: Description
    #: If it is a plain sheet of fractions and figures, its columns. Barnard's test is tried too.
    plain: Layout | None = None

    @property
    def context(self) -> Context:
        settings, by_user = self.description.settings, tuple[str, ...]()
        if names.plain_word(settings.get("method", "")) in methods.METHODS:
            by_user = (candidates.METHOD + names.plain_word(settings["method"]),)
        elif words := settings.get("method") or settings.get("test"):
            by_user = tests_meant(words)
        spare = () if self.plain is None else ("z-pooled",)
        return Context.of(self.document, by_user, spare)


@dataclass(frozen=True)
class Source:
    """A file, or data from Python, that has not been opened yet."""

    table: Any
    description: PathLike | None = None
    settings: object = None
    columns: object = None
    is_transcribed: bool = False

    @property
    def _given(self) -> Path | None:
        return Path(self.table) if isinstance(self.table, str | os.PathLike) else None

    @property
    def is_file(self) -> bool:
        """Whether another process can read it: it is no data from Python, and no pipe."""
        return self._given is not None and self.label != "-" and os.path.isfile(self._given)

    @property
    def label(self) -> str:
        return "table" if self._given is None else str(self._given)

    @property
    def _description(self) -> Path | None:
        """A `.toml` file beside a table, or given in its place, describes it."""
        path = self._given
        if self.description is not None or path is None or path.name in ("", "-", ".."):
            return None if self.description is None else Path(self.description)
        if path.suffix.lower() == ".toml":
            return path
        return path.with_suffix(".toml") if os.path.isfile(path.with_suffix(".toml")) else None

    def described(self) -> Description:
        path = self._description
        found = Description() if path is None else descriptions.load(path)
        found = found.with_options(self.settings, self.columns)
        check_settings(found.settings)
        for settings in (found.settings, *(claim.settings for claim in found.claims)):
            choose("kind", settings.get("kind", "pvalue"), KINDS)
        return found

    @property
    def path(self) -> Path | None:
        path = self._given
        if path is None or path.suffix.lower() != ".toml":
            return path
        named = self.described().table
        return path.parent / named if named else path.with_suffix(".csv")

    @property
    def name(self) -> str:
        path = self.path
        if path is None:
            return "table"
        return "standard input" if str(path) == "-" else path.stem

    def paths(self) -> list[Path]:
        """Return the files that it reads, which no output may replace."""
        found = [self._given, self._description]
        with suppress(InputError):  # Opening it will say what is wrong.
            found.append(self.path)
        return [path for path in found if path is not None]

    def open(self, strict: bool = True) -> Layout | Opened:
        described, path = self.described(), self.path
        if path is None:
            given = sheets.from_python(self.table)
            if named_columns.has_own_names(given, described):
                return self._layout(given, described, strict)
            document = assemble(list(plain.from_rows(given.rows)))
            return Opened(document, described, self._plain(given, described))
        label = self.name if str(path) == "-" else path
        data = sheets.read_bytes(path)
        kind, layout = formats.format_of(data, label), None
        if kind in formats.SHEETS:
            sheet = _as_sheet(data, label, kind, described)
            if sheet is not None and named_columns.has_own_names(sheet, described):
                return self._layout(sheet, described, strict)
            layout = None if sheet is None else self._plain(sheet, described)
        elif described.claims or described.renames:
            raise InputError(f"{label} is an article: correct its reading under [[tables]]")
        document = formats.read_document(data, label, kind, described.sheet or None)
        return Opened(document, described, layout)

    def _plain(self, sheet: sheets.Sheet, described: Description) -> Layout | None:
        with suppress(InputError):
            if named_columns.has_fractions(sheet, described):
                return self._layout(sheet, described, strict=True)
        return None

    def _layout(self, sheet: sheets.Sheet, described: Description, strict: bool) -> Layout:
        layout = named_columns.understand(self.name, sheet, described, strict)
        layout.is_transcribed, layout.source = self.is_transcribed, str(self.path or self.label)
        _gather(layout.cells)
        is_default = any(_is_two_groups_with_no_test(c.task["settings"]) for c in layout.cells)
        if is_default and not self.is_transcribed and self._description is None:
            layout.notes.append("no test is named, so two groups were judged by z-pooled")
        return layout


def _is_two_groups_with_no_test(settings: Settings) -> bool:
    if settings.keys() & {"method", "test", "x10", "x3", "single", "strata", *names.FIRST_STAGE}:
        return False
    return "counts" not in settings or len(re.findall("[0-9]+", settings["counts"])) == 4


def _as_sheet(data: bytes, label: object, kind: str, described: Description) -> sheets.Sheet | None:
    """Return a file as one table under one header, unless it is an article.

    Words such as `trials` and `size` are names of columns, and also words of any article. So
    among prose, or where only spaces part the cells, most of a header must be such names.
    """
    score = partial(named_columns.header_score, described)
    is_said = named_columns.has_own_names(sheets.Sheet([]), described)
    try:
        sheet = sheets.from_bytes(data, label, score, described.sheet or None)
    except LimitError:
        if is_said or kind == "workbook" or str(label).lower().endswith((".csv", ".tsv")):
            raise
        return None  # If it is a table after all, its reader will meet the same limit.
    if is_said or (sheet.delimiter != " " and sheet.lines_of_prose <= _MOST_NOTES):
        return sheet
    start, _ = sheets.best_row(sheet.rows, score)
    heads = [head for head in sheet.rows[start] if head]
    known = {names.canonical(head) for head in heads} - {None}
    least = 3 if sheet.lines_of_prose else 2
    is_mostly_known = 2 * len(known) > len(heads) and len(known) >= least
    has_own_names = len(known) > 2 and bool(_NO_WORDS & set(heads))
    return sheet if is_mostly_known or has_own_names else None


def _gather(cells: list[Cell]) -> None:
    """Turn the cells of a kind that speaks of the whole table into that kind's own claims."""
    for name, kind in KINDS.items():
        own = [cell for cell in cells if cell.task["settings"].get("kind") == name]
        if kind.gather is not None and own:
            cells[:] = [cell for cell in cells if cell.task["settings"].get("kind") != name]
            for printed, settings in kind.gather([cell.task["settings"] for cell in own]):
                task = Task(printed=printed, settings=settings, problem="")
                cells.append(Cell(None, own[0].column, task))


def check_settings(settings: dict[str, str]) -> None:
    """Refuse at once a setting that would spoil every row."""
    for name, text in settings.items():
        if "{" in text:
            continue
        if name in _CHOICES:
            choose(name, names.plain_word(text), _CHOICES[name])
        elif name == "method" and not named_in(text).tests:
            choose(
                name,
                names.plain_word(text),
                dict.fromkeys([*methods.METHODS, *interval_methods.NAMES]),
            )
        elif name == "test":
            tests_meant(text)
        elif name in ("alpha", "tolerance", "critical", "gamma"):
            (read_level if name == "alpha" else read_number)(name, text)


def _files_in(folder: Path) -> Iterator[Path]:
    """Yield the files that may hold figures, and any folder that is closed, to be named."""
    suffixes = (*formats.SUFFIXES, *foreign.SUFFIXES)
    errors: list[OSError] = []
    for root, folders, files in os.walk(folder, onerror=errors.append):
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        for name in sorted(files):
            path = Path(root, name)
            is_wanted = path.suffix.lower() in suffixes and not name.startswith((".", "~$"))
            if is_wanted and (path.is_file() or not path.exists()):
                yield path
    yield from (Path(error.filename) for error in errors)


def sources_of(
    tables: Iterable[Any], description: PathLike | None, settings: object, columns: object
) -> list[Source]:
    """Return a source for each table, and for each file in a folder that may hold one."""
    check_settings(Description().with_options(settings, columns).settings)
    found = []
    for table in tables:
        is_folder = isinstance(table, str | os.PathLike) and os.path.isdir(table)
        inside = list(_files_in(Path(table))) if is_folder else [table]
        if not inside:
            raise InputError(f"{table} holds no file to audit ({' '.join(formats.SUFFIXES)})")
        found += [Source(one, description, settings, columns) for one in inside]
    return list({source.label: source for source in found}.values())


def published_sources(papers: tuple[str, ...] = ()) -> list[Source]:
    """Return the tables of some papers, or single tables, or by default all."""
    folder = _PACKAGE / "published"  # A wheel has them here, and a checkout in data/.
    folder = folder if folder.is_dir() else _PACKAGE.parent / "data" / "published"
    paths = sorted(folder.glob("*.toml"))
    known = list(dict.fromkeys(path.stem.split("_")[0] for path in paths))
    stems = [path.stem for path in paths]
    wanted = {p if p in stems else choose("paper", str(p).lower(), known) for p in papers}
    chosen = [p for p in paths if not wanted or {p.stem, p.stem.split("_")[0]} & wanted]
    return [replace(Source(path), is_transcribed=True) for path in chosen]
