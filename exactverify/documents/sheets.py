"""Reading a file into rows of text, however it was saved."""

import codecs
import csv
import math
import re
import sys
from collections.abc import Callable, Container, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from exactverify import limits
from exactverify.documents import prose
from exactverify.errors import InputError, shown

Row = list[str]
#: How much a row looks like the header.
Score = Callable[[Row], int]

#: The header is sought among so many rows.
HEADER_SEARCH = 200
#: What it adds to a header's score that rows of figures follow it, and what its own figures cost.
_FOR_ROWS_BELOW, _FOR_A_FIGURE = 8, 2
#: The most lines that one row of a CSV is taken to have.
_LONGEST_RECORD = 20
#: How a zip file starts. A table may start with the letters alone, as in "PK sample".
ARCHIVE = (b"PK\x03\x04", b"PK\x05\x06")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\x1a"))
#: Full-width letters and digits, as East Asian keyboards type them.
_NARROW = {0xFEE0 + code: code for code in range(0x21, 0x7F)}
_WIDE_GAPS, _GAPS = "  ", " "
_DELIMITERS = (",", ";", "\t", "|", _WIDE_GAPS, _GAPS)


@dataclass
class Sheet:
    """Cells as they are shown. `stored` holds a workbook's numbers before their formats."""

    rows: list[Row]
    stored: dict[tuple[int, int], str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    delimiter: str = ""
    #: How many of its lines are running text. Each is kept whole, as one cell.
    lines_of_prose: int = 0


def read_bytes(path: str | Path) -> bytes:
    """Read a file, or standard input for `-`."""
    try:
        if str(path) == "-":
            data = sys.stdin.buffer.read(limits.FILE_BYTES.most + 1)
        else:
            with Path(path).open("rb") as stream:
                data = stream.read(limits.FILE_BYTES.most + 1)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    limits.FILE_BYTES.check(len(data), " or more")
    return data


def _encodings(data: bytes) -> list[str]:
    """Return the encodings to try, in order."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return [encoding]
    # In UTF-16, every other byte of a digit or a Latin letter is zero.
    start = data[:400]
    even_zeros, odd_zeros = start[0::2].count(0), start[1::2].count(0)
    if max(even_zeros, odd_zeros) > len(start) / 4:
        return ["utf-16-be" if even_zeros > odd_zeros else "utf-16-le"]
    return ["utf-8", "cp1252", "latin-1"]


def decode(data: bytes, name: object) -> str:
    """Return a file's text, with plain line ends."""
    for encoding in _encodings(data):
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        text = text.rstrip("\0")
        if "\0" not in text:
            return re.sub("\r*\n|[\r\u2028\u2029\x0c]", "\n", text).translate(_INVISIBLE)
    raise InputError(f"{name} is not text in UTF-8, UTF-16 or a Windows code page, or is cut short")


def from_bytes(data: bytes, name: object, score: Score, sheet: str | None = None) -> Sheet:
    if data.startswith(ARCHIVE):
        from exactverify.documents.workbooks import read_workbook

        found = read_workbook(data, name, lambda rows: best_row(rows, score).score, sheet)
        return Sheet(found.rows, found.stored, found.notes)
    lines = decode(data, name).split("\n")
    whole = prose.running_text(lines)

    def score_of(delimiter: str) -> int:
        start = list(islice(_split(lines, delimiter, whole), HEADER_SEARCH))
        return best_row(start, score).score

    try:
        delimiter = max(_DELIMITERS, key=score_of)
        rows = limited(_split(lines, delimiter, whole))
    except csv.Error as error:
        raise InputError(f"{name} cannot be read as a table: {error}") from None
    return Sheet(rows, delimiter=delimiter, lines_of_prose=len(whole))


def _split(lines: list[str], delimiter: str, whole: Container[int]) -> Iterator[Row]:
    if delimiter == _WIDE_GAPS:
        return (
            [line] if index in whole else re.split(r"\s{2,}|\t", line.strip())
            for index, line in enumerate(lines)
        )
    if delimiter == _GAPS:
        lines = [line.replace("\t", " ").strip(" ") for line in lines]
    return records(lines, delimiter, whole)


def _lines_of_record(lines: list[str], index: int, delimiter: str) -> int | None:
    """Count the lines of a row with a break in a quoted cell. None if that is never closed."""
    mark, line = re.escape(delimiter), lines[index]
    opens_cell = line.count('"') % 2 == 1 and re.search(f'(^|{mark}) *"', line)
    if not opens_cell:
        return 1
    for count, later in enumerate(lines[index + 1 : index + _LONGEST_RECORD], start=2):
        if later.count('"') % 2 == 1:
            ends_cell = re.search(f'^(?:[^"]|"")*" *($|{mark})', later)
            return count if ends_cell else None
    return None


def records(lines: list[str], delimiter: str, whole: Container[int] = ()) -> Iterator[Row]:
    """Split into cells. A quotation mark that is never closed must not swallow later rows."""
    index = 0
    while index < len(lines):
        if index in whole:
            yield [lines[index]]
            index += 1
            continue
        taken = _lines_of_record(lines, index, delimiter)
        if taken is None:
            line, taken = lines[index].replace('"', ""), 1
        else:
            line = "\n".join(lines[index : index + taken])
        if '"' in line or delimiter == _GAPS:
            yield next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
        else:
            yield line.split(delimiter)
        index += taken


def narrow(text: str) -> str:
    return text.translate(_NARROW)


class Header(NamedTuple):
    row: int
    score: int


def best_row(rows: list[Row], score: Score) -> Header:
    """Return the first row that looks most like the header."""
    filled = [(i, row) for i, row in enumerate(rows[:HEADER_SEARCH]) if "".join(row).strip()]
    best = Header(0, 0)
    for place, (index, row) in enumerate(filled):
        own = score(row)
        if not own:
            continue
        # Prose can hold a name such as "p" too, but no rows of its own width follow it.
        later = [cells for _, cells in filled[place + 1 : place + 5]]
        if any(len(cells) - len(row) in (0, 1) and _numbers(cells) > 1 for cells in later):
            own += _FOR_ROWS_BELOW
        own = max(own - _FOR_A_FIGURE * _numbers(row), 1)
        if own > best.score:
            best = Header(index, own)
    return best


def _numbers(row: Row) -> int:
    return sum(bool(re.fullmatch(r"\W*[0-9][^A-DF-Za-df-z]*", cell)) for cell in row)


def limited(rows: Iterable[Row]) -> list[Row]:
    """Strip the cells and the empty ends of rows, within the limits."""
    kept, filled = list[Row](), 0
    for row in rows:
        cells = [cell.strip() for cell in row]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            filled += 1
        limits.COLUMNS.check(len(cells))
        limits.ROWS.check(max(filled - 1, len(kept) // 8), " or more")
        kept.append(cells)
    return kept


def from_python(data: Any) -> Sheet:
    """Read a data frame, mappings, or sequences of which the first is the header."""
    if hasattr(data, "columns") and hasattr(data, "__getitem__"):
        rows: list[Any] = [
            list(data.columns),
            *zip(*(_column(data, c) for c in data.columns), strict=True),
        ]
    elif isinstance(data, Iterable) and not isinstance(data, Mapping | bytes):
        most = 8 * limits.ROWS.most  # Empty rows do not count, up to a point.
        rows = list(islice(data, most + 1))
        if len(rows) > most:
            limits.ROWS.check(most, " or more")
    else:
        raise InputError(f"a table must be a path, rows or a data frame; got {shown(data)}")
    if all(isinstance(row, Mapping) for row in rows):
        header = list({name: None for row in rows for name in row})
        rows = [header, *([row.get(name) for name in header] for row in rows)]
    if any(isinstance(row, str | Mapping) or not isinstance(row, Iterable) for row in rows):
        raise InputError("rows must be all mappings, or all sequences with the header first")
    return Sheet(limited([as_text(cell) for cell in row] for row in rows))


def _column(frame: Any, name: object) -> Any:
    column = frame[name]
    if hasattr(column, "columns"):
        raise InputError(f"the column {shown(name)} stands twice")
    return column.to_numpy() if hasattr(column, "to_numpy") else column


def as_text(value: object) -> str:
    """Write a Python value as a cell. A float has its shortest digits."""
    if isinstance(value, list | tuple):
        return " ".join(map(as_text, value))
    is_missing = value is None or (isinstance(value, float) and math.isnan(value))
    return "" if is_missing or str(value) == "<NA>" else str(value)
