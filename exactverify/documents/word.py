"""Word's .docx files, as they read with all tracked changes accepted."""

import io
import posixpath
import zipfile
import zlib
from collections.abc import Iterator
from typing import NamedTuple

from exactverify import limits
from exactverify.documents.document import Document, Entry, raised
from exactverify.documents.flow import Block, Rows, Text, Unread, assemble
from exactverify.documents.markup import Element, named, parse_xml, tag_of
from exactverify.documents.merged_cells import TWIPS_AN_INDENT, MergedCells
from exactverify.documents.symbols import from_symbol_font
from exactverify.errors import InputError

#: The namespace of Word's elements, and what the strict form of the format has in its place.
_USUAL = "http://schemas.openxmlformats.org/wordprocessingml/2006/main"
_STRICT = b"http://purl.oclc.org/ooxml/wordprocessingml/main"
_W = "{" + _USUAL + "}"
#: What is deleted, what is no text, and the second copy of a drawing.
_DROPPED = {"del", "moveFrom", "pPr", "rPr", "instrText", "Fallback"}
#: Text boxes and inner tables are read by themselves.
_UNSHOWN = {*_DROPPED, "drawing", "pict", "tbl"}
#: How a damaged archive fails, or one that lacks a part.
_DAMAGE = (zipfile.BadZipFile, zlib.error, KeyError, ValueError, OSError, EOFError, RuntimeError)
_SIGNS = {"br": "\n", "cr": "\n", "tab": "  ", "ptab": " ", "noBreakHyphen": "-"}


class _Link(NamedTuple):
    id: str
    kind: str
    path: str


def _property(element: Element, path: str, attribute: str = "val") -> str | None:
    """Return an attribute of a property: empty if it is not given, and None with no property."""
    found = element.find("/".join(_W + tag for tag in path.split("/")))
    return None if found is None else str(found.get(_W + attribute, ""))


def _number(element: Element, path: str, attribute: str = "val") -> int:
    text = _property(element, path, attribute) or ""
    return int(text[:12]) if text.isascii() and text.isdigit() else 0


def _text(element: Element) -> str:
    tag = tag_of(element)
    if tag in _UNSHOWN or _property(element, "rPr/vanish") in ("", "1", "true"):
        return ""
    if tag == "sym":
        code = element.get(_W + "char", "")[-2:]
        is_code = len(code) == 2 and all(digit in "0123456789abcdefABCDEF" for digit in code)
        return from_symbol_font(chr(int(code, 16))) if is_code else ""
    if tag == "t":
        text = element.text or ""
    elif tag in _SIGNS:
        text = _SIGNS[tag]
    else:
        text = "".join(map(_text, element))
    if _property(element, "rPr/rFonts", "ascii") == "Symbol":
        text = from_symbol_font(text)
    if tag == "sup" or _property(element, "rPr/vertAlign") == "superscript":
        return raised(text)
    return f"{text}\n" if tag == "p" else text


def _children(element: Element, *tags: str) -> Iterator[Element]:
    """Yield children of some kinds, looking through content controls and insertions."""
    for child in element:
        if tag_of(child) in tags:
            yield child
        elif tag_of(child) in ("sdt", "sdtContent", "ins", "moveTo", "customXml"):
            yield from _children(child, *tags)


def _rows(table: Element) -> Rows:
    cells = MergedCells()
    for row in _children(table, "tr"):
        if _property(row, "trPr/del") is not None:
            continue
        is_header = _property(row, "trPr/tblHeader") in ("", "1", "true", "on")
        cells.start_row(is_header, empty_columns=_number(row, "trPr/gridBefore"))
        for cell in _children(row, "tc"):
            width = _number(cell, "tcPr/gridSpan") or 1
            twips = sum(_number(cell, "p/pPr/ind", side) for side in ("left", "firstLine"))
            cells.add(
                Entry(_text(cell), width, indent=twips // TWIPS_AN_INDENT),
                joins_above=_property(cell, "tcPr/vMerge") in ("", "continue"),
                joins_left=_property(cell, "tcPr/hMerge") in ("", "continue"),
            )
    return cells.table


def _outermost(element: Element, *tags: str) -> Iterator[Element]:
    """Yield the shown descendants of some kinds that lie in no other."""
    for child in element:
        if tag_of(child) in tags:
            yield child
        elif tag_of(child) not in _DROPPED:
            yield from _outermost(child, *tags)


def _with_inner(element: Element) -> Iterator[Block]:
    """Yield a paragraph or a table, and then the text boxes and tables that it holds."""
    if tag_of(element) == "tbl":
        yield _rows(element)
    elif tag_of(element) == "p":
        style = (_property(element, "pPr/pStyle") or "").lower()
        is_caption = "caption" in style and "table" in style
        yield Text(_text(element), style.startswith("heading"), is_caption=is_caption)
    else:
        yield from _blocks(element)
        return
    for inner in _outermost(element, "txbxContent", "tbl"):
        yield from _with_inner(inner)


def _blocks(parent: Element) -> Iterator[Block]:
    for child in _children(parent, "p", "tbl"):
        yield from _with_inner(child)


class _Package:
    """The parts of a Word file. Only those that hold its text are unpacked."""

    def __init__(self, data: bytes, name: object) -> None:
        self._archive = zipfile.ZipFile(io.BytesIO(data))
        self._name = name
        self._size = 0
        limits.UNPACKED_BYTES.check(sum(part.file_size for part in self._archive.infolist()))

    def part(self, path: str) -> Element:
        self._size += self._archive.getinfo(path).file_size
        limits.MARKUP_BYTES.check(self._size)
        content = self._archive.read(path).replace(_STRICT, _USUAL.encode())
        return parse_xml(content, self._name)

    def links(self, path: str) -> list[_Link]:
        """Return what a part refers to. The package itself has the empty path."""
        folder, file = posixpath.split(path)
        listing = posixpath.join(folder, "_rels", f"{file}.rels")
        if listing not in self._archive.namelist():
            return []
        return [
            _Link(
                link.get("Id", ""),
                link.get("Type", "").rpartition("/")[2],
                posixpath.normpath(posixpath.join("/", folder, link.get("Target", "")))[1:],
            )
            for link in named(self.part(listing), "Relationship")
        ]


def _margin(package: _Package, links: list[_Link], body: Element, kind: str) -> list[Block]:
    """Return the header or the footer of the first section."""
    section = next(body.iter(f"{_W}sectPr"), None)
    references = [] if section is None else named(section, f"{kind}Reference")
    usual = [one for one in references if one.get(f"{_W}type", "default") == "default"]
    wanted = {value for one in usual for key, value in one.items() if key.endswith("}id")}
    parts = [package.part(link.path) for link in links if link.id in wanted]
    return [block for part in parts for block in _blocks(part)]


def _document(package: _Package) -> Document:
    (main,) = (link.path for link in package.links("") if link.kind == "officeDocument")
    (body,) = named(package.part(main), "body")
    links = package.links(main)
    blocks: list[Block | Unread] = list(_blocks(body))
    for link in links:
        if link.kind in ("footnotes", "endnotes"):
            blocks += [Text(_text(note), is_note=False) for note in package.part(link.path)]
    objects = (found.get("ProgID", "") for found in body.iter("{*}OLEObject"))
    if any(not program.startswith("Equation") for program in objects):
        blocks.append(Unread("an embedded object, such as a workbook, was not read"))
    if next(body.iter(f"{_W}altChunk"), None) is not None:
        blocks.append(Unread("an inserted file was not read: open the document and save it"))
    header, footer = (_margin(package, links, body, kind) for kind in ("header", "footer"))
    return assemble(blocks, "", header, footer)


def read(data: bytes, name: object) -> Document:
    try:
        return _document(_Package(data, name))
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError(
            f"{name} is not a readable Word file ({type(error).__name__}); save it again as .docx"
        ) from None
