"""Rich Text Format, as Word, SAS and R's table packages write it."""

import re
from bisect import bisect_left
from dataclasses import dataclass, field, replace
from itertools import chain, pairwise, repeat
from typing import NamedTuple

from exactverify import limits
from exactverify.documents.document import Document, Entry, raised
from exactverify.documents.flow import Block, Rows, Text, Unread, assemble
from exactverify.documents.merged_cells import TWIPS_AN_INDENT, MergedCells
from exactverify.documents.symbols import from_symbol_font

#: A word with its number, a byte, a sign, a brace, or text: \cellx900, \'e9, \~, {, Rash
_TOKEN = re.compile(
    r"\\([a-zA-Z]{1,32})(-?[0-9]{1,10})? ?|\\'([0-9a-fA-F]{2})|\\(.)|([{}])|([^\\{}\r\n]+)",
    re.DOTALL,
)
#: {\f3\froman Symbol;
_SYMBOL_FONT = re.compile(r"\{\\f([0-9]{1,9})[^;{}]{0,200}(?:\{[^{}]{0,200}\})?\s*Symbol\s*;")
_UNSHOWN = {
    "fonttbl",
    "colortbl",
    "stylesheet",
    "info",
    "pict",
    "object",
    "fldinst",
    "deleted",
    "sp",
    "shprslt",
    "nonesttables",
    "v",
}
_SIGNS = {
    "line": "\n", "tab": "  ", "endash": "–", "emdash": "—", "lquote": "‘", "rquote": "’",
    "ldblquote": "“", "rdblquote": "”", "bullet": "•", "~": "\u00a0", "_": "-",
    "\\": "\\", "{": "{", "}": "}", "nestcell": "  ",
}  # fmt: skip
#: Cell edges this close are one edge.
_SAME_EDGE = 30
#: This lies to the left of every edge.
_NO_EDGE = -(10**12)


@dataclass(frozen=True)
class _State:
    """What a group of braces restores when it ends."""

    part: str = "body"
    is_shown: bool = True
    is_raised: bool = False
    is_symbol: bool = False
    fallback: int = 1


class _Shape(NamedTuple):
    """A cell's right edge, and whether it is merged with the one to its left, or above it."""

    edge: int = _NO_EDGE
    merge: str = ""


@dataclass
class _Row:
    texts: list[Entry] = field(default_factory=list)
    cells: list[_Shape] = field(default_factory=list)
    is_header: bool = False


def _table(rows: list[_Row]) -> Rows:
    """Turn the cells' edges into spans."""
    every = sorted({shape.edge for row in rows for shape in row.cells})
    edges = [edge for before, edge in pairwise([_NO_EDGE, *every]) if edge - before > _SAME_EDGE]
    limits.COLUMNS.check(len(edges))
    cells = MergedCells()
    for row in rows:
        cells.start_row(row.is_header)
        shapes = chain(row.cells, repeat(_Shape()))  # A cell with no edge takes one column.
        for entry, shape in zip(row.texts, shapes, strict=False):
            width = max(bisect_left(edges, shape.edge + 1) - cells.column, 1)
            cells.add(
                entry._replace(width=width),
                joins_above=shape.merge == "clvmrg",
                joins_left=shape.merge == "clmrg",
            )
    return cells.table


class _Reader:
    def __init__(self, text: str) -> None:
        self.parts: dict[str, list[Text | list[_Row]]] = {"body": [], "header": [], "footer": []}
        self.has_object = False
        self._state = _State()
        self._stack: list[_State] = []
        self._symbol_fonts = set(map(int, _SYMBOL_FONT.findall(text[:100_000])))
        self._pieces: list[str] = []
        self._row = _Row()
        self._merge = ""
        self._indent = 0
        self._is_in_table = False
        self._is_after_star = False
        #: How many characters still repeat a Unicode one, for readers that know no Unicode.
        self._to_skip = 0
        self._read(text)
        self.is_cut_short = bool(self._stack)

    def _read(self, text: str) -> None:
        for token in _TOKEN.finditer(text):
            word, number, code, sign, brace, plain = token.groups()
            if brace:
                self._brace(brace)
            elif word or sign:
                self._control(word or sign, None if number is None else int(number))
                self._is_after_star = sign == "*"
            else:
                self._write(plain or bytes.fromhex(code).decode("cp1252", errors="replace"))
        if self._row.texts:
            self._layout("row", 0)
        self._is_in_table = False
        self._end_paragraph()

    def _brace(self, brace: str) -> None:
        self._to_skip = 0
        if brace == "{":
            self._stack.append(self._state)
            limits.NESTING.check(len(self._stack), " or more")
        elif self._stack:
            if self._stack[-1].part != self._state.part:
                self._is_in_table = False
                self._end_paragraph()
            self._state = self._stack.pop()

    def _write(self, text: str) -> None:
        skipped = min(self._to_skip, len(text))
        self._to_skip -= skipped
        text = text[skipped:]
        if self._state.is_shown:
            text = from_symbol_font(text) if self._state.is_symbol else text
            self._pieces.append(raised(text) if self._state.is_raised else text)

    def _take(self) -> str:
        text, self._pieces = "".join(self._pieces), []
        return text

    def _end_paragraph(self) -> None:
        if self._is_in_table:
            self._pieces.append("\n")
        elif (text := self._take()).strip():
            self.parts[self._state.part].append(Text(text))

    def _control(self, word: str, number: int | None) -> None:
        state = self._state
        if word == "shpinst" and self._is_after_star:  # A shape, which may hold a text box.
            self._state = replace(state, is_shown=self._stack[-1].is_shown if self._stack else True)
        elif word == "objemb":
            self.has_object = True
        elif word == "*" or (word in _UNSHOWN and number != 0):
            self._state = replace(state, is_shown=False)
        elif word == "v":
            self._state = replace(state, is_shown=True)
        elif not state.is_shown:
            return
        elif word in _SIGNS:
            self._write(_SIGNS[word])
        elif word == "u" and number is not None:
            code = number % 65536
            self._write("\ufffd" if 0xD800 <= code < 0xE000 else chr(code))
            self._to_skip = state.fallback
        elif word == "uc":
            self._state = replace(state, fallback=max(number or 0, 0))
        elif word in ("super", "nosupersub", "sub", "plain"):
            self._state = replace(state, is_raised=word == "super")
        elif word == "f":
            self._state = replace(state, is_symbol=number in self._symbol_fonts)
        elif word[:6] in ("header", "footer") and word[6:] in ("", "l", "r", "f"):
            self._state = replace(state, part=word[:6])
        else:
            self._layout(word, number or 0)

    def _layout(self, word: str, number: int) -> None:
        row, blocks = self._row, self.parts[self._state.part]
        if word in ("par", "sect", "page", "\n", "\r"):
            self._end_paragraph()
        elif word == "pard":
            self._is_in_table, self._indent = False, 0
        elif word == "intbl":
            self._is_in_table = True
        elif word == "li":
            self._indent = max(number, 0) // TWIPS_AN_INDENT
        elif word == "trowd":
            row.cells = []
        elif word == "trhdr":
            row.is_header = True
        elif word in ("clmrg", "clvmrg"):
            self._merge = word
        elif word == "cellx":
            row.cells.append(_Shape(number, self._merge))
            self._merge = ""
            limits.COLUMNS.check(len(row.cells))
        elif word == "cell":
            row.texts.append(Entry(self._take(), indent=self._indent))
        elif word == "row":
            if not blocks or isinstance(blocks[-1], Text):
                blocks.append([])
            assert isinstance(blocks[-1], list)
            blocks[-1].append(row)
            self._row = _Row(cells=list(row.cells))
            self._is_in_table = False


def read(text: str) -> Document:
    limits.MARKUP_BYTES.check(len(text))
    reader = _Reader(text)
    parts: dict[str, list[Block]] = {
        part: [block if isinstance(block, Text) else _table(block) for block in blocks]
        for part, blocks in reader.parts.items()
    }
    body: list[Block | Unread] = list(parts["body"])
    if reader.has_object:
        body.append(Unread("an embedded object, such as a workbook or a formula, was not read"))
    if reader.is_cut_short:
        body.append(Unread("the file ends inside a group, so it may have been cut short"))
    return assemble(body, "", parts["header"], parts["footer"])
