"""What JATS and HTML share: safe parsing, the text of an element, and the model of a table."""

import re
from collections.abc import Iterator
from html.entities import html5
from typing import Any

from lxml import etree

from exactverify import limits
from exactverify.documents.document import Entry, raised
from exactverify.documents.flow import Rows
from exactverify.errors import InputError

Element = Any
_BREAKS = {"break", "br", "p", "div", "li", "list-item", "title", "def-item", "tr"}
_UNSHOWN = {"script", "style", "annotation", "annotation-xml", "object-id", "template", "alt-text"}
#: These are read by themselves, wherever they stand.
FLOATS = {"table-wrap", "table", "fig", "figure", "supplementary-material"}
#: padding-left: 1.5em
_PADDING = re.compile(r"(?:padding-left|margin-left|text-indent)\s*:\s*([0-9]+(?:\.[0-9]+)?)(\w*)")
_PIXELS_AN_EM, _PIXELS_AN_INDENT = 16, 10
#: The end of a line in the source, with the spaces around it.
_LINE_END = re.compile(r"(?<![ \t])[ \t]*[\r\n][ \t\r\n]*")
#: What a formula in TeX does not show: the document around it, and its markup.
_TEX_MARKUP = re.compile(r"(?s).*\\begin\{document\}|\\end\{document\}|[$\\{}^]")


def parse_xml(data: bytes, name: object) -> Element:
    """Parse XML. No entity is expanded, and nothing is fetched."""
    limits.MARKUP_BYTES.check(len(data))
    parser = etree.XMLParser(
        resolve_entities=False, load_dtd=False, no_network=True, remove_comments=True
    )
    try:
        root = etree.fromstring(data, parser)
    except etree.XMLSyntaxError as error:
        raise InputError(f"{name} is broken XML: {error.msg}") from None
    check_depth(root)
    return root


def check_depth(root: Element) -> None:
    level, depth = [root], 0
    while level := [child for parent in level for child in parent]:
        depth += 1
        limits.NESTING.check(depth, " or more")


def tag_of(element: Element) -> str:
    """Return an element's name without its namespace."""
    if not isinstance(element.tag, str):  # An entity, or an instruction.
        return ""
    return element.tag.rpartition("}")[2].rpartition(":")[2]


def named(element: Element, *tags: str) -> list[Element]:
    return [child for child in element if tag_of(child) in tags]


def unwrapped(text: str | None) -> str:
    """Return text without the breaks between the lines of its source."""
    return _LINE_END.sub(" ", text or "")


def _is_raised(element: Element) -> bool:
    is_note = element.get("ref-type") in ("table-fn", "fn")
    style = element.get("style", "").replace(" ", "")
    return tag_of(element) == "sup" or is_note or "vertical-align:super" in style


def text_of(element: Element) -> str:
    """Return the text that an element shows, with superscripts raised."""
    if element.tag is etree.Entity:
        return html5.get(f"{element.name};", "\ufffd")
    tag = tag_of(element)
    if not tag or tag in _UNSHOWN:
        return ""
    children = list(element)
    if tag == "alternatives":
        children = named(element, "math")[:1] or children[:1]
    parts = [unwrapped(element.text)]
    for index, child in enumerate(children):
        inner = "" if tag_of(child) in FLOATS else text_of(child)
        is_exponent = tag == "msup" and index == 1
        parts.append(raised(inner) if is_exponent else inner)
        parts.append(unwrapped(child.tail))
    text = "".join(parts)
    if tag == "tex-math":
        text = _TEX_MARKUP.sub("", text)
    if _is_raised(element):
        return raised(text)
    return f"\n{text}\n" if tag in _BREAKS else text


def _number(element: Element, name: str, default: int) -> int:
    text = element.get(name, "").strip()
    return int(text[:12]) if text.isascii() and text.isdigit() else default


def _indent(cell: Element) -> int:
    styles = " ".join(part.get("style", "") for part in cell.iter(etree.Element))
    padding = _PADDING.search(styles)
    if padding is None:
        return 0
    pixels = float(padding[1])
    if "em" in padding[2]:
        pixels *= _PIXELS_AN_EM
    return int(min(pixels, 1000) // _PIXELS_AN_INDENT)


def _entry(cell: Element, columns: dict[str, int]) -> Entry:
    """Read a cell of HTML's model, or of the CALS model that some publishers use."""
    first = columns.get(cell.get("namest", ""))
    last = columns.get(cell.get("nameend", ""))
    width = last - first + 1 if first and last else _number(cell, "colspan", 1)
    height = _number(cell, "rowspan", _number(cell, "morerows", 0) + 1)
    return Entry(text_of(cell), width, height, _indent(cell))


def _rows(parent: Element) -> Iterator[tuple[Element, str]]:
    for child in sorted(parent, key=lambda child: tag_of(child) == "tfoot"):
        if tag_of(child) in ("tr", "row"):
            yield child, tag_of(parent)
        elif tag_of(child) != "table":  # Pages wrap rows in forms and the like, too.
            yield from _rows(child)


def table_rows(table: Element) -> Rows:
    specs = (part for part in table.iter() if tag_of(part) == "colspec")
    columns = {spec.get("colname"): index for index, spec in enumerate(specs, start=1)}
    found = Rows([])
    for row, part in _rows(table):
        cells = named(row, "td", "th", "entry")
        is_header = part == "thead" or all(tag_of(cell) == "th" for cell in cells)
        found.add([_entry(cell, columns) for cell in cells], is_header)
    return found
