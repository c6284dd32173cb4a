"""Web pages. No script is run, and nothing that a page links to is fetched."""

import re
from collections.abc import Iterator

from lxml import etree

from exactverify import limits
from exactverify.documents.document import Document
from exactverify.documents.flow import Block, Text, assemble
from exactverify.documents.markup import (
    FLOATS,
    Element,
    check_depth,
    named,
    table_rows,
    tag_of,
    text_of,
    unwrapped,
)
from exactverify.errors import InputError

_HEADINGS = {"h1", "h2", "h3", "h4", "h5", "h6"}
_SKIPPED = {"head", "script", "style", "nav", "template", ""}
_BLOCKS = {"p", "div", "li", "figcaption", "section", *FLOATS, *_HEADINGS}
#: Pictures and fonts that a page holds in itself: data:image/png;base64,iVBORw0...
_INLINE_FILE = re.compile(r"(?<=;base64,)[A-Za-z0-9+/=]{1000,}")
#: Browsers show what follows these, and the parser would drop it.
_END_OF_PAGE = re.compile(r"</(?:body|html)\s*>", re.IGNORECASE)


def _holds(element: Element, tags: set[str]) -> bool:
    return any(tag_of(inner) in tags for inner in element.iterdescendants())


def _is_for_layout(table: Element) -> bool:
    """Tell a table that only frames others from one of data with a table in some cell."""
    rows = [row for part in (table, *table) for row in named(part, "tr")]
    full = [row for row in rows if len(row) > 2 and not _holds(row, {"table", *_HEADINGS})]
    return len(full) < 2 and _holds(table, {"table"})


def _inner_tables(element: Element) -> Iterator[Element]:
    for child in element:
        if tag_of(child) == "table":
            yield child
        else:
            yield from _inner_tables(child)


def _blocks(element: Element, is_note: bool | None = None) -> Iterator[Block]:
    tag = tag_of(element)
    if tag in _SKIPPED:
        return
    if "foot" in element.get("class", ""):
        is_note = True
    if tag == "table" and not _is_for_layout(element):
        table = table_rows(element)
        table.caption = " ".join(map(text_of, named(element, "caption")))
        yield table
        for inner in _inner_tables(element):
            yield from _blocks(inner)
    elif tag in _HEADINGS or not _holds(element, _BLOCKS):
        yield Text(text_of(element), tag in _HEADINGS, is_note=is_note)
    else:
        yield from _mixed(element, is_note)


def _mixed(element: Element, is_note: bool | None) -> Iterator[Block]:
    """Yield an element's blocks, and the text between them with its italics and the like."""
    pieces = [unwrapped(element.text)]
    for child in element:
        is_block = tag_of(child) in _BLOCKS or tag_of(child) in ("body", "tr", "td", "th")
        if is_block or tag_of(child) in _SKIPPED or _holds(child, _BLOCKS):
            yield Text("".join(pieces))
            yield from _blocks(child, is_note)
            pieces = []
        else:
            pieces.append(text_of(child))
        pieces.append(unwrapped(child.tail))
    yield Text("".join(pieces))


def _parsed(text: str, name: object) -> Element:
    text = _END_OF_PAGE.sub("", _INLINE_FILE.sub("", text))
    limits.MARKUP_BYTES.check(len(text))
    parser = etree.HTMLParser(
        encoding="utf-8", no_network=True, remove_comments=True, huge_tree=True
    )
    root = etree.fromstring(text.encode(errors="replace"), parser)
    if root is None:
        raise InputError(f"{name} is an empty web page")
    check_depth(root)
    if fatal := parser.error_log.filter_from_fatals():
        error = fatal[0]
        raise InputError(f"{name} cannot be read past line {error.line}: {error.message.strip()}")
    return root


def blocks_of(text: str, name: object) -> list[Block]:
    return list(_blocks(_parsed(text, name)))


def read(text: str, name: object) -> Document:
    root = _parsed(text, name)
    return assemble(list(_blocks(root)), root.findtext(".//title") or "")
