"""From rows of text and a description to one task for each printed figure."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TypedDict

from exactverify.documents.sheets import Row, Sheet, best_row, narrow
from exactverify.errors import InputError, shown
from exactverify.readings import names
from exactverify.readings.descriptions import Column, Description, Settings, filled
from exactverify.readings.figures import is_figure
from exactverify.significance.options import NAMES as OPTIONS

GROUP = re.compile(
    r"([0-9][0-9., ']*?)\s*(?:/|⁄|of|out of)\s*([0-9][0-9., ']*?)\s*(?:[(\[].*[)\]])?"
)
#: A whole table in one cell, such as "3,1,4 1,5,9" or "5/16 2/16 + 4/10 3/11".
_TABLE = re.compile(r"[0-9]+[,/][0-9,/]+(?: +(?:\+ +)?[0-9]+[,/][0-9,/]+)+")
_TOTAL = re.compile(r"(grand |sub)?(totals?|sum):?", re.IGNORECASE)
_NOTE = re.compile(r"[*†‡§#]|(notes?|source|abbreviations?)\b|[-=_:+ ]+$", re.IGNORECASE)
_OWN = {"x1", "n1", "x10", "successes", "trials", "pairs", "single", "group1"}
#: Papers head columns so too, over cells such as 5 (16.7), 17% or 3.1 ± 0.4.
_WORDS_TOO = {"successes", "trials", "pairs", "single"}
_WITH_SHARE = re.compile(r"[0-9][0-9.,]* ?[(%±]")
#: No paper heads a column so, beside columns of fractions.
_ONLY_OURS = {"alternative", "approach", "two_sided", "margin", "gamma", "ci_low", "ci_high"}
_MISSING = ("", "na", "n/a", "nan", ".", "-", "–", "—", "null", "none")


class Task(TypedDict):
    """One figure and all that is needed to judge it. `problem` says why it cannot be."""

    printed: str
    settings: Settings
    problem: str


@dataclass(frozen=True)
class Cell:
    """Where a task's figure stands. `row` counts the table's data rows from 1."""

    row: int | None
    column: str
    task: Task


@dataclass
class Layout:
    """A table that has been understood."""

    name: str
    description: Description
    header: Row
    rows: list[Row] = field(default_factory=list)
    cells: list[Cell] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    unknown: list[str] = field(default_factory=list)
    is_transcribed: bool = False
    source: str = ""

    def label_of(self, number: int | None) -> str:
        """Return a row's words, from the first column that is not understood."""
        if number is None or not self.unknown:
            return ""
        return self.rows[number - 1][self.header.index(self.unknown[0])]


def header_score(description: Description, row: Row) -> int:
    """Score a row as a header: 2 for each name we know, and 1 if it has several cells."""
    own = [*description.renames, *description.referenced(), *description.ignore]
    known = {text.casefold() for text in (*own, *(claim.header for claim in description.claims))}
    cells = [cell.strip() for cell in row if cell.strip()][:400]
    is_staged = names.has_stages(cells)
    spelled = ((cell, names.canonical(cell, is_staged)) for cell in cells)
    found = {name or cell for cell, name in spelled if name or cell.casefold() in known}
    if not found:
        return 0
    return 2 * len(found) + (1 if len(cells) > 1 else 0)


def _holds_tables(rows: list[Row], column: int) -> bool:
    """Papers, too, head a column Counts or Strata. Only its cells show that it is ours."""
    return any(_TABLE.fullmatch(row[column]) for row in rows[:50] if row[column:])


def has_own_names(sheet: Sheet, description: Description) -> bool:
    """Say whether a table is in the product's own column names, and not laid out as papers are."""
    is_laid_out = description.settings.keys() - {*OPTIONS, *names.READING, "alpha"}
    if description.claims or description.renames or is_laid_out or "kind" in description.settings:
        return True
    start, score = best_row(sheet.rows, lambda row: header_score(description, row))
    heads = {names.canonical(head): head for head in sheet.rows[start][:400]} if score else {}
    if score and names.has_stages(sheet.rows[start][:400]):
        return True
    for name in heads.keys() & names.TABLES:
        if _holds_tables(sheet.rows[start + 1 : start + 50], sheet.rows[start].index(heads[name])):
            return True
    if "group1" in heads and not re.fullmatch(r"(?i)(?:group|g)1", heads["group1"]):
        column = sheet.rows[start].index(heads["group1"])
        cells = [row[column] for row in sheet.rows[start + 1 : start + 50] if row[column:]]
        if not all(GROUP.fullmatch(cell) for cell in cells if cell):
            del heads["group1"]  # Papers, too, have a Group 1.
    for name in heads.keys() & _WORDS_TOO:
        column = sheet.rows[start].index(heads[name])
        cells = [row[column] for row in sheet.rows[start + 1 : start + 50] if row[column:]]
        if 2 * sum(bool(_WITH_SHARE.match(cell)) for cell in cells) >= max(len(cells), 1):
            del heads[name]
    if _ONLY_OURS & {head.lower() for head in heads.values()} and has_fractions(sheet, description):
        return True
    if heads.keys() & _OWN:
        return True
    return "n" in heads and bool(heads.keys() & {"x1", "size", "power"})


def has_fractions(sheet: Sheet, description: Description) -> bool:
    """Say whether a table has two columns of fractions, under one header."""
    try:
        layout = understand("", sheet, description, strict=False)
    except InputError:
        return False
    return any(note.endswith("was read as group 2") for note in layout.notes)


def understand(name: str, sheet: Sheet, description: Description, strict: bool = True) -> Layout:
    """Find the header, name the columns and list the claims. Unless `strict`, only name them."""
    start, score = best_row(sheet.rows, lambda row: header_score(description, row))
    if not score:
        start = next((i for i, row in enumerate(sheet.rows) if len(row) > 1), 0)
    header = list(sheet.rows[start]) if sheet.rows else []
    body = [(i, row) for i, row in enumerate(sheet.rows) if i > start and row and row != header]
    if sheet.delimiter in (" ", "\t") and body and all(len(r) == len(header) + 1 for _, r in body):
        header.insert(0, "")  # R writes no header over its row names.
    layout = Layout(name, description, header, notes=list(sheet.notes))
    columns = _Columns(layout, [row for _, row in body])
    if strict:
        columns.check()
        columns.read(body, sheet)
    return layout


class _Columns:
    """What each column means."""

    def __init__(self, layout: Layout, rows: list[Row]) -> None:
        self.layout, description = layout, layout.description
        self.places = {header.casefold(): i for i, header in enumerate(layout.header)}
        renames = {header.casefold(): name for header, name in description.renames.items()}
        own = [*description.ignore, *(claim.header for claim in description.claims)]
        spoken_for = {text.casefold() for text in (*own, *description.referenced())}
        self.inputs: dict[str, int] = {}
        self.claims = list(description.claims)
        loose, taken = list[int](), dict[str, str]()
        is_staged = names.has_stages([*layout.header, *renames.values(), *description.settings])
        for index, header in enumerate(layout.header):
            key = header.casefold()
            own_name = None if key in spoken_for else names.canonical(header, is_staged)
            if own_name in names.TABLES and not _holds_tables(rows, index):
                own_name = None
            name = renames.get(key) or own_name
            if name is None:
                if key not in spoken_for:
                    loose.append(index)
                continue
            if name in taken:
                raise InputError(
                    f"{layout.name}: the columns {shown(taken[name])} and {shown(header)} "
                    f"both mean {name}; rename one, or ignore it in a description"
                )
            taken[name] = header
            if name in (*names.FIGURES, *names.STAGED_FIGURES):
                self.claims.append(Column(header, {"kind": name}))
            else:
                self.inputs[name] = index
        if "kind" not in self.inputs and "kind" not in description.settings:
            self.claims = [_with_usual_kind(claim) for claim in self.claims]
        self._name_the_rest(loose, rows)

    def _name_the_rest(self, loose: list[int], rows: list[Row]) -> None:
        layout, groups = self.layout, 0
        has_counts = bool(self.inputs.keys() & {"x1", "group1", "x10", "successes", *names.TABLES})
        for index in loose:
            cells = [row[index] for row in rows[:1000] if index < len(row) and row[index]]
            header = layout.header[index]
            label = shown(header) if header else f"number {index + 1}, which has no header,"
            if not has_counts and 2 * sum(bool(GROUP.fullmatch(c)) for c in cells) > len(cells):
                groups += 1
                self.inputs[f"group{groups}"] = index
                layout.notes.append(f"the column {label} was read as group {groups}")
            elif header or cells:
                if header:
                    layout.unknown.append(header)
                layout.notes.append(f"the column {label} is not understood, and was not used")

    def check(self) -> None:
        layout, description = self.layout, self.layout.description
        plain = [claim.header for claim in description.claims if "{" not in claim.header]
        headers = [header.casefold() for header in layout.header]
        listed = ", ".join(shown(header) for header in layout.header[:12] if header) or "none"
        for header in (*description.renames, *description.referenced(), *plain):
            if headers.count(header.casefold()) != 1:
                problem = "two columns" if header.casefold() in headers else "no column"
                raise InputError(
                    f"{layout.name} has {problem} {shown(header)}; its columns are {listed}"
                )
        if not self.claims:
            raise InputError(
                f"{layout.name} has no column of figures ({', '.join(names.FIGURES)}); its columns "
                f'are {listed}. Name one with --column "HEADER=pvalue", or start from --init'
            )

    def read(self, body: list[tuple[int, Row]], sheet: Sheet) -> None:
        layout = self.layout
        figures = [self.places[c.header.casefold()] for c in self.claims if "{" not in c.header]
        printed = (row[i] for _, row in body for i in figures if i < len(row))
        has_commas = any(re.search("[0-9],[0-9]", text) and is_figure(text) for text in printed)
        notes = 0
        for index, row in body:
            if self._is_note(row, figures):
                notes += 1
                if notes <= 5 and re.search(r"\w", "".join(row)):
                    layout.notes.append(
                        f"skipped a line of text: {shown(', '.join(filter(None, row)))}"
                    )
                continue
            padded = row + [""] * (len(layout.header) - len(row))
            stored = [sheet.stored.get((index, i), text) for i, text in enumerate(padded)]
            if has_commas:  # A workbook's own numbers follow the table's style too.
                stored = [
                    t.replace(".", ",") if (index, i) in sheet.stored else t
                    for i, t in enumerate(stored)
                ]
            layout.rows.append(padded)
            layout.cells += self._cells(len(layout.rows), padded, stored, has_commas)
        if notes > 5:
            layout.notes.append(f"skipped {notes - 5:,} more lines of text")
        layout.notes += _note_on_totals(layout.rows)
        if not layout.rows:
            raise InputError(f"{layout.name} has a header, but no rows under it")

    def _has_kind(self, row: Row) -> bool:
        index = self.inputs.get("kind", len(row))
        return 0 < index < len(row) and bool(re.fullmatch("[a-z_-]+", row[index]))

    def _is_note(self, row: Row, figures: list[int]) -> bool:
        """Tell a title, a rule or a footnote from a row of data, even a bad one."""
        cells = [cell for cell in row if cell]
        if all(re.fullmatch("[-=_:+ ]{2,}", cell) for cell in cells):
            return True
        if any(i < len(row) and is_figure(row[i]) for i in figures) or self._has_kind(row):
            return False
        is_prose = not any(is_figure(cell) or GROUP.fullmatch(cell) for cell in cells)
        is_short = len(cells) < len(self.inputs) + len(figures)
        return bool(_NOTE.match(cells[0]) and not is_figure(cells[0])) or (is_prose and is_short)

    def _cells(self, number: int, row: Row, stored: Row, has_commas: bool) -> Iterator[Cell]:
        description, header = self.layout.description, self.layout.header
        problem = ""
        if len(row) > len(header):
            problem = f"the row has {len(row)} cells, and the header {len(header)}"
            problem += "; decimal commas need quotation marks, or semicolons between the cells"
        by_header = {name: stored[i] for name, i in self.places.items()}
        settings = {name: filled(text, by_header) for name, text in description.settings.items()}
        for name, index in self.inputs.items():
            if stored[index].casefold() not in _MISSING:
                settings[name] = _plain(name, stored[index], has_commas)
        figures = [
            filled(claim.header, by_header)
            if "{" in claim.header
            else row[self.places[claim.header.casefold()]]
            for claim in self.claims
        ]
        for claim, printed in zip(self.claims, figures, strict=True):
            if printed or (claim is self.claims[0] and not any(figures)):
                own = {
                    k: _plain(k, filled(v, by_header), has_commas)
                    for k, v in claim.settings.items()
                }
                task = Task(printed=printed, settings=settings | own, problem=problem)
                yield Cell(number, re.sub("[{}]", "", claim.header), task)


def _note_on_totals(rows: list[Row]) -> list[str]:
    totals = [(i, row[0]) for i, row in enumerate(rows, start=1) if _TOTAL.fullmatch(row[0])]
    if not totals:
        return []
    (number, label), *others = totals
    more = f" (as are {len(others):,} more)" if others else ""
    return [
        f"row {number} is labelled {shown(label)}{more}, and was audited like the others; "
        "remove it if its figure is only a sum"
    ]


def _with_usual_kind(claim: Column) -> Column:
    """Let a header such as `P value` give a claim's kind, if the claim does not."""
    name = names.canonical(claim.header)
    if name is None or name not in names.FIGURES:
        return claim
    return Column(claim.header, {"kind": name} | claim.settings)


def _plain(name: str, text: str, has_commas: bool) -> str:
    """Undo a locale: thousands marks in counts, and decimal commas elsewhere."""
    text = narrow(text)
    is_text = name in ("successes", "trials", "note", "grid", "test", *names.TABLES, *names.WORDS)
    if is_text or text.isdigit():
        return text
    if not names.is_count(name):
        return re.sub(r"(?<=[0-9])[,·](?=[0-9]+\s*(%|[eE:]|$))|^,", ".", text).replace("–", "-")
    group = GROUP.fullmatch(text)
    marks = r"[.' \u00a0\u202f]" if has_commas else r"[,' \u00a0\u202f]"
    parts = []
    for part in group.groups() if group else [text]:
        has_thousands = re.fullmatch(f"[1-9][0-9]{{0,2}}({marks}[0-9]{{3}})+", part)
        number = re.sub(marks, "", part) if has_thousands else part
        parts.append(number.replace(",", "."))
    return "/".join(parts)
