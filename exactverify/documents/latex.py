"""LaTeX manuscripts: from commands and braces to tables and paragraphs. TeX is never run."""

import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import chain
from pathlib import Path

from pylatexenc.latex2text import LatexNodes2Text

from exactverify import limits
from exactverify.documents import latex_inputs
from exactverify.documents.document import Document, Entry, raised
from exactverify.documents.flow import Block, Rows, Text, Unread, assemble

#: A command, a sign with a meaning, or a run of text: \section*, \%, &, Rash
_TOKEN = re.compile(r"\\[a-zA-Z]+\*?|\\.|[{}&$^\[\]]|[^\\{}&$^\[\]]+", re.DOTALL)
_ABSTRACT = re.compile(r"\\begin\{abstract\}|\\abstract\s*\{")
#: A short macro with no arguments: \newcommand{\drug}{aspirin}
_MACRO = re.compile(
    r"\\(?:re)?newcommand\*?\s*\{?(\\[a-zA-Z]+)\}?\s*\{((?:[^{}#]|\{[^{}#]*\}){0,200})\}"
)
#: A table with figures, and not a macro that only stacks the lines of a cell.
_FILLED_TABLE = re.compile(r"\\begin\{(?:tabular|longtable)(?s:.{0,2000}?)&[ $<]*[0-9.]")
_IN_A_MACRO = "a table in the definition of a macro was not read: put it where it is shown"
#: Tables, with the arguments in braces that each takes before its rows.
_TABULARS = {"tabular": 1, "longtable": 1, "array": 1, "supertabular": 1, "tblr": 1}
_TABULARS |= {"tabular*": 2, "tabularx": 2, "tabulary": 2, "xltabular": 2}
_TABULARS |= dict.fromkeys(("longtblr", "talltblr", "NiceTabular", "xtabular", "deluxetable"), 1)
_ARGUMENTS = _TABULARS | {"minipage": 1}
_FLOATS = ("table", "table*", "sidewaystable", "sidewaystable*")
#: Commands that show nothing of their first so many arguments.
_DROPPED = {
    **dict.fromkeys(("label", "cline", "cmidrule", "vspace", "hspace", "noalign", "ref"), 1),
    **dict.fromkeys(("cite", "citep", "citet", "phantom", "rowcolor", "cellcolor", "color"), 1),
    **dict.fromkeys(("textcolor", "hypertarget", "href", "parbox", "rotatebox", "scalebox"), 1),
    **dict.fromkeys(("includegraphics", "end", "hyperlink"), 1),
    **dict.fromkeys(("resizebox", "setlength", "renewcommand", "newcommand", "def", "rule"), 2),
    **dict.fromkeys(("toprule", "midrule", "bottomrule", "addlinespace", "makecell"), 0),
}
_SIGNS = {
    "\\\\": "\n", "\\newline": "\n", "\\par": "\n\n", "\\item": "\n", "\\quad": "\u2003",
    "\\qquad": "\u2003\u2003", "\\,": " ", "\\;": " ", "\\ ": " ", "\\textless": "<",
    "\\textgreater": ">", "\\textbar": "|", "\\textasciicircum": "^", "\\lt": "<", "\\gt": ">",
    "\\(": "", "\\)": "", "$": "", "{": "", "}": "",
}  # fmt: skip
#: What ends a cell, and what ends a table's header or the heads and feet of a longtable.
_CELL_ENDS = ("&", "\\\\", "\\tabularnewline")
_PART_ENDS = ("\\midrule", "\\endfirsthead", "\\endhead", "\\endfoot", "\\endlastfoot")
_HEADINGS = ("\\section", "\\subsection", "\\subsubsection", "\\paragraph", "\\chapter")
_CONVERTER = LatexNodes2Text()


class _Tokens:
    """A cursor over commands, braces and runs of text."""

    def __init__(self, tokens: list[str], warnings: list[str], depth: int = 0) -> None:
        limits.NESTING.check(depth, " or more")
        self.tokens = tokens
        self.place = 0
        self.depth = depth
        self.warnings = warnings

    def __iter__(self) -> Iterator[str]:
        while self.place < len(self.tokens):
            self.place += 1
            yield self.tokens[self.place - 1]

    def inner(self, tokens: list[str]) -> "_Tokens":
        return _Tokens(tokens, self.warnings, self.depth + 1)

    def _peek(self) -> str:
        while self.place < len(self.tokens) and not self.tokens[self.place].strip():
            self.place += 1
        return self.tokens[self.place] if self.place < len(self.tokens) else ""

    def _until(self, opening: str, closing: str) -> list[str]:
        start, level = self.place, 1
        for token in self:
            if token == opening:
                level += 1
            elif token == closing:
                level -= 1
            if not level:
                return self.tokens[start : self.place - 1]
        around = "".join(self.tokens[max(start - 2, 0) : start + 9])
        shown = " ".join(around.split())[:40]
        self.warnings.append(f"nothing closes the {opening} of {shown!r}, so the rest may be lost")
        return self.tokens[start:]

    def options(self) -> list[str]:
        """Skip what stands in square brackets, or in the round ones of a rule, and return it."""
        found: list[str] = []
        while self.tokens[self.place : self.place + 1] == ["["]:
            self.place += 1
            found += self._until("[", "]")
        if re.fullmatch(r"\([lr]{1,2}\)", "".join(self.tokens[self.place : self.place + 1])):
            self.place += 1
        return found

    def argument(self) -> "_Tokens":
        self.options()
        first = self._peek()
        if len(first) > 1 and not first.startswith("\\"):  # Of bare text, TeX takes one letter.
            self.tokens[self.place] = first[1:]
            return self.inner([first[0]])
        self.place += 1
        return self.inner(self._until("{", "}") if first == "{" else [first])

    def word(self) -> str:
        return "".join(self.argument().tokens).strip()

    def environment(self) -> "_Tokens":
        """Return the tokens up to the matching end."""
        found = self._until("\\begin", "\\end")
        self.argument()
        return self.inner(found)


def _text(tokens: _Tokens) -> str:
    return "".join(_piece(token, tokens) for token in tokens)


def _piece(token: str, tokens: _Tokens) -> str:
    """Return the text of a token, taking any arguments that are not shown as they stand."""
    name = token[1:].rstrip("*") if token[0:1] == "\\" else ""
    if token == "^" or name in ("textsuperscript", "tnote"):
        return raised(_text(tokens.argument()))
    if name == "item":
        return "\n" + raised(_text(tokens.inner(tokens.options())))
    if name == "hyperref":  # Its target stands in brackets.
        tokens.options()
        return _text(tokens.argument()).strip(" ")
    if name == "begin":
        kind = tokens.word()
        for _ in range(_ARGUMENTS.get(kind, 0)):
            tokens.argument()
        tokens.options()
        return ""
    if name in _DROPPED:
        tokens.options()
        for _ in range(_DROPPED[name]):
            dropped = "".join(tokens.argument().tokens)
            if _FILLED_TABLE.search(dropped):
                tokens.warnings.append(_IN_A_MACRO)
        return "\u2003" if name == "hspace" else ""
    if token in _SIGNS:
        return _SIGNS[token]
    if token[:1] == "\\":
        return _sign(token)
    text = token.replace("---", "—").replace("--", "–").replace("~", "\u00a0").replace("_", "")
    return re.sub(r"[ \t\n]+", _gap, text)


def _gap(spaces: re.Match[str]) -> str:
    """A blank line ends a paragraph, and the end of a line is a space."""
    line_ends = spaces[0].count("\n")
    if line_ends > 1:
        return "\n\n"
    return " " if line_ends else spaces[0]


@lru_cache(maxsize=1024)
def _sign(command: str) -> str:
    try:
        return str(_CONVERTER.latex_to_text(command + "{}{}"))
    except Exception:  # pylatexenc fails in several ways on a command that lacks its arguments.
        return ""


def _count(tokens: _Tokens) -> int:
    word = tokens.word()
    return int(word[:12]) if word.isascii() and word.isdigit() else 1


def _entry(tokens: _Tokens) -> Entry:
    pieces, width, height = [], 1, 1
    for token in tokens:
        if token == "\\multicolumn":
            width = _count(tokens)
            tokens.argument()  # Its alignment.
        elif token == "\\multirow":
            height = _count(tokens)
            tokens.argument()  # Its width.
        else:
            pieces.append(_piece(token, tokens))
    return Entry("".join(pieces).strip(" \n"), width, height)


def _under_spans(rows: list[list[Entry]]) -> list[list[Entry]]:
    """Drop the empty cells that LaTeX wants under a \\multirow. One with text ends the span."""
    kept: list[list[Entry]] = []
    above: dict[int, tuple[int, int]] = {}  # The row and the place of a column's last cell.
    for index, row in enumerate(rows):
        kept.append([])
        column = 0
        for entry in row:
            limits.COLUMNS.check(column + entry.width)
            columns = range(column, column + entry.width)
            homes = {above[one] for one in columns if one in above}
            spans = [(top, place) for top, place in homes if top + kept[top][place].height > index]
            if not spans or entry.text.strip():
                for top, place in spans:
                    kept[top][place] = kept[top][place]._replace(height=index - top)
                above |= dict.fromkeys(columns, (index, len(kept[-1])))
                kept[-1].append(entry)
            column += entry.width
    return kept


def _drop_repeated(table: Rows, kept: int) -> None:
    """Drop a head or a foot that a longtable repeats. A row of one cell in it is a note."""
    table.notes += [row[0].text for row in table.rows[kept:] if len(row) == 1]
    del table.rows[kept:]


def _tabular(tokens: _Tokens) -> Rows:
    found = Rows([])
    row: list[Entry] = []
    cell: list[str] = []
    level = 0
    kept = 0  # The rows before the heads and feet that a longtable repeats.
    for token in chain(tokens, ["\\\\"]):
        if token in ("{", "\\begin"):
            level += 1
        elif token in ("}", "\\end"):
            level -= 1
        if token == "\\caption":
            found.caption = found.caption or _text(tokens.argument())
        elif level > 0 or token not in (*_CELL_ENDS, *_PART_ENDS):
            cell.append(token)
        elif token in _PART_ENDS:
            if token != "\\midrule":
                if kept:
                    _drop_repeated(found, kept)
                kept = len(found.rows)
            found.header_rows = found.header_rows or len(found.rows)
        else:
            row.append(_entry(tokens.inner(cell)))
            cell = []
            if token != "&":
                tokens.options()
                if len(row) > 1 or row[0].text.strip():
                    found.rows.append(row)
                row = []
    if cell:  # A brace was never closed.
        found.rows.append([*row, _entry(tokens.inner(cell))])
        tokens.warnings.append("a brace in a table is never closed, so its last rows were not read")
    found.rows = _under_spans(found.rows)
    return found


def _float(tokens: _Tokens) -> Iterator[Block]:
    """Yield the tables of a float, which share its caption and its other text."""
    blocks = list(_blocks(tokens))
    texts = [block for block in blocks if isinstance(block, Text)]
    tables = [block for block in blocks if isinstance(block, Rows)]
    caption = " ".join(text.text for text in texts if text.is_caption)
    if not tables:
        tokens.warnings.append(
            f"no rows were found in the table {caption[:60]!r}: it may be a picture"
        )
        yield from (Text(text.text, is_note=False) for text in texts)
    for table in tables:
        table.caption = caption or table.caption
        table.notes += [text.text for text in texts if not text.is_caption]
        table.is_whole = True
        yield table


def _figure(tokens: _Tokens) -> Iterator[Block]:
    """Yield a figure's legend, which is no table's caption or note, and any table in it."""
    for block in _blocks(tokens):
        yield Text(block.text, is_note=False) if isinstance(block, Text) else block


def _blocks(tokens: _Tokens) -> Iterator[Block]:
    pieces: list[str] = []
    for token in tokens:
        found: list[Block] = []
        if token.rstrip("*") in (*_HEADINGS, "\\caption"):
            is_caption = token.startswith("\\caption")
            found = [Text(_text(tokens.argument()), not is_caption, is_caption=is_caption)]
        elif token == "\\begin":
            kind = tokens.word()
            tokens.options()
            for _ in range(_ARGUMENTS.get(kind, 0)):
                tokens.argument()
            if kind in _TABULARS:
                found = [_tabular(tokens.environment())]
            elif kind in _FLOATS:
                found = list(_float(tokens.environment()))
            elif kind.startswith("figure"):
                found = list(_figure(tokens.environment()))
            elif kind in ("thebibliography", "comment", "tikzpicture"):
                tokens.environment()
        else:
            pieces.append(_piece(token, tokens))
        if found:
            yield from _paragraphs(pieces)
            yield from found
            pieces = []
    yield from _paragraphs(pieces)


def _paragraphs(pieces: list[str]) -> list[Text]:
    return [Text(text) for text in "".join(pieces).split("\n\n")]


def read(text: str, folder: Path | None) -> Document:
    warnings: list[str] = []
    text = latex_inputs.expanded(text, folder and folder.resolve(), warnings)
    macros = dict(_MACRO.findall(text))
    tokens: list[str] = []
    text = _MACRO.sub("", text)
    start = max(text.find("\\begin{document}"), 0)  # A supplement may follow as a second one.
    preamble, body = text[:start], text[start:]
    if _FILLED_TABLE.search(preamble):
        warnings.append(_IN_A_MACRO)
    # Some journals' classes want the abstract before the document begins.
    abstract = _ABSTRACT.search(preamble)
    if abstract:
        body = preamble[abstract.start() :] + body
    for token in _TOKEN.findall(body):
        tokens += _TOKEN.findall(macros[token]) if token in macros else [token]
        limits.LATEX_BYTES.check(len(tokens), " or more")
    blocks = list(_blocks(_Tokens(tokens, warnings)))
    return assemble([*blocks, *map(Unread, warnings)])
