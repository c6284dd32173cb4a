"""What every format is read into: grids of cells, with captions and notes, and paragraphs."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from exactverify import limits

_LOW = "0123456789+-−–abcdefghijklmnoprstuvwxyzABDEGHIJKLMNOPRTUVWCFSXYZ"
_HIGH = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻⁻ᵃᵇᶜᵈᵉᶠᵍʰⁱʲᵏˡᵐⁿᵒᵖʳˢᵗᵘᵛʷˣʸᶻᴬᴮᴰᴱᴳᴴᴵᴶᴷᴸᴹᴺᴼᴾᴿᵀᵁⱽᵂᶜᶠˢˣʸᶻ"
_RAISED = str.maketrans(_LOW, _HIGH)
RAISED_DIGITS, RAISED_LETTERS = _HIGH[:10], _HIGH[14:]
_LOWERED = {ord(sign): unicodedata.normalize("NFKC", sign) for sign in RAISED_LETTERS}
_HIDDEN = dict.fromkeys(map(ord, "\ufeff\u200b\u200c\u200d\u200e\u200f\u2060\u00ad"))
_WIDE_SPACES = "\u00a0\u2002\u2003\u2004\u2005\u2007\u2009\u3000"
TABLE_LABEL = re.compile(
    r"\s*((?:supplementa\w+ |appendix |e)?(?:table|tab\.|tabelle|tabla|tableau)"
    r"\s*[A-Z]?(?:[0-9]+(?:[-.][0-9]+)*[a-z]?|(?-i:[IVX]+))\b)[.:|]?\s*",
    re.IGNORECASE,
)


def raised(text: str) -> str:
    """Write a superscript in raised characters, so that it cannot run into a number."""
    return text.translate(_RAISED)


def lowered(text: str) -> str:
    """Write raised letters as plain ones."""
    return text.translate(_LOWERED)


def tidy(text: str) -> str:
    """Drop invisible characters and spare spaces, and keep the breaks between lines."""
    lines = (" ".join(line.split()) for line in text.translate(_HIDDEN).split("\n"))
    return "\n".join(filter(None, lines))


class Entry(NamedTuple):
    """A cell as a file gives it, before it has a place."""

    text: str
    width: int = 1
    height: int = 1
    indent: int = 0


@dataclass(frozen=True, slots=True)
class Cell:
    """A cell, which stands at every place that it spans. `row` and `column` are its first."""

    text: str
    row: int
    column: int
    width: int = 1
    height: int = 1
    indent: int = 0


#: One row of a grid.
Line = tuple[Cell, ...]
Grid = tuple[Line, ...]


@dataclass(frozen=True)
class Table:
    grid: Grid
    #: The rows that the file marks as its header: none, if it does not say.
    header_rows: int = 0
    label: str = ""
    caption: str = ""
    notes: tuple[str, ...] = ()
    #: The page of each row, if the file has pages.
    pages: tuple[int, ...] = ()

    def page_of(self, cell: Cell) -> int | None:
        return self.pages[cell.row] if self.pages else None


@dataclass(frozen=True)
class Paragraph:
    text: str
    #: The headings above it, from the outermost.
    section: str = ""
    page: int | None = None


@dataclass(frozen=True)
class Document:
    tables: tuple[Table, ...]
    paragraphs: tuple[Paragraph, ...] = ()
    title: str = ""
    #: What a reader should know of how the file was read.
    warnings: tuple[str, ...] = ()
    #: The pages whose fonts may have lost a sign, such as <.
    doubtful_pages: frozenset[int] = frozenset()


def split_label(caption: str) -> tuple[str, str]:
    """Return a label such as "Table 2", if a caption starts with one, and the rest."""
    found = TABLE_LABEL.match(caption)
    return (" ".join(found[1].split()), caption[found.end() :]) if found else ("", caption)


def _indent(text: str) -> int:
    text = text.lstrip("\n")
    margin = text[: len(text) - len(text.lstrip())]
    return sum(space in _WIDE_SPACES for space in margin) + margin.count("  ")


class Budget:
    """The cells that a document may still have. A few bytes of spans can ask for millions."""

    def __init__(self) -> None:
        self._cells = 0

    def spend(self, cells: int) -> None:
        self._cells += cells
        limits.CELLS.check(self._cells, " or more")


def grid_of(rows: Sequence[Iterable[Entry]], budget: Budget) -> Grid:
    """Place cells as HTML does: each in the next place that no span has taken."""
    limits.ROWS.check(len(rows) - 1)
    places: list[dict[int, Cell]] = [{} for _ in rows]
    for index, row in enumerate(rows):
        column = 0
        for entry in row:
            while column in places[index]:
                column += 1
            limits.SPAN.check(entry.height)
            width, height = max(entry.width, 1), min(max(entry.height, 1), len(rows) - index)
            limits.COLUMNS.check(column + width)
            budget.spend(width * height - 1)
            indent = entry.indent + _indent(entry.text)
            cell = Cell(tidy(entry.text), index, column, width, height, indent)
            for taken in places[index : index + height]:
                taken.update(dict.fromkeys(range(column, column + width), cell))
            column += width
    width = max((max(row, default=-1) for row in places), default=-1) + 1
    budget.spend(width * len(rows))
    return tuple(
        tuple(row.get(column) or Cell("", index, column) for column in range(width))
        for index, row in enumerate(places)
    )
