"""Rich Text Format, as Word, SAS and R's table packages write it."""

import re
from bisect import bisect_left
from dataclasses import dataclass, field, replace
from itertools import chain, repeat

from exactverify import limits
from exactverify.documents.document import Document, Entry, raised
from exactverify.documents.flow import Block, Rows, Text, Unread, assemble
from exactverify.documents.symbols import from_symbol_font

_TOKEN = re.compile(
    r"\\([a-zA-Z]{1,32})(-?[0-9]{1,10})? ?|\\'([0-9a-fA-F]{2})|\\(.)|([{}])|([^\\{}\r\n]+)",
    re.DOTALL,
)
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
_TWIPS_AN_INDENT = 100
#: Cell edges this close are one edge.
_SAME_EDGE = 30


@dataclass(frozen=True)
class _State:
    """What a group of braces restores when it ends."""

    part: str = "body"
    is_shown: bool = True
    is_raised: bool = False
    is_symbol: bool = False
    fallback: int = 1


@dataclass
class _Row:
    texts: list[Entry] = field(default_factory=list)
    #: Each cell's right edge, and whether it is merged with the one to its left, or above it.
    cells: list[tuple[int, str]] = field(default_factory=list)
    is_header: bool = False


def _table(rows: list[_Row]) -> Rows:
    """Turn the cells' edges into spans."""
    every = sorted({edge for row in rows for edge, _ in row.cells})
    edges = [b for a, b in zip([-(10**12), *every], every, strict=False) if b - a > _SAME_EDGE]
    limits.COLUMNS.check(len(edges))
    found = Rows([])
    above: dict[int, tuple[list[Entry], int]] = {}
    for row in rows:
        entries, column = list[Entry](), 0
        edgeless = repeat((-(10**12), ""))  # A cell that is given no edge takes one column.
        for entry, (edge, merge) in zip(row.texts, chain(row.cells, edgeless), strict=False):
            width = max(bisect_left(edges, edge + 1) - column, 1)
            if merge == "clmrg" and entries:
                entries[-1] = entries[-1]._replace(width=entries[-1].width + width)
            elif merge == "clvmrg" and column in above:
                home, place = above[column]
                home[place] = home[place]._replace(height=home[place].height + 1)
            else:
                above[column] = entries, len(entries)
                entries.append(entry._replace(width=width))
            column += width
        found.header_rows += row.is_header and found.header_rows == len(found.rows)
        found.rows.append(entries)
    return found


class _Reader:
    def __init__(self, text: str) -> None:
        self.parts: dict[str, list[Text | list[_Row]]] = {"body": [], "header": [], "footer": []}
        self._state, self._stack = _State(), list[_State]()
        self._symbol_fonts = set(map(int, _SYMBOL_FONT.findall(text[:100_000])))
        self._pieces: list[str] = []
        self.has_object = self._is_after_star = False
        self._row, self._merge = _Row(), ""
        self._is_in_table, self._indent, self._to_skip = False, 0, 0
        for word, number, code, sign, brace, plain in (m.groups() for m in _TOKEN.finditer(text)):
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
        self.is_cut_short = bool(self._stack)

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
        text, self._to_skip = text[self._to_skip :], max(self._to_skip - len(text), 0)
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
            self._indent = max(number, 0) // _TWIPS_AN_INDENT
        elif word == "trowd":
            row.cells = []
        elif word == "trhdr":
            row.is_header = True
        elif word in ("clmrg", "clvmrg"):
            self._merge = word
        elif word == "cellx":
            row.cells.append((number, self._merge))
            self._merge = ""
            limits.COLUMNS.check(len(row.cells))
        elif word == "cell":
            row.texts.append(Entry(self._take(), indent=self._indent))
        elif word == "row":
            if not blocks or isinstance(blocks[-1], Text):
                blocks.append([])
            assert isinstance(blocks[-1], list)
            blocks[-1].append(row)
            self._row, self._is_in_table = _Row(cells=list(row.cells)), False


def read(text: str, name: object) -> Document:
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
