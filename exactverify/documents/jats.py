"""JATS, the XML in which journals and PubMed Central keep articles."""

from collections.abc import Iterator

from exactverify.documents import foreign
from exactverify.documents.document import (
    Budget,
    Document,
    Paragraph,
    Table,
    grid_of,
    raised,
    split_label,
    tidy,
)
from exactverify.documents.markup import Element, named, parse_xml, table_rows, tag_of, text_of

#: Reviews, references and the like are no part of the article's own claims.
_SKIPPED = {"table-wrap", "ref-list", "sub-article", "response", "journal-meta"}
_GRIDS = {"table", "array"}


def _line(elements: list[Element]) -> str:
    return " ".join(" ".join(map(text_of, elements)).split())


def _notes(element: Element) -> Iterator[str]:
    for child in element:
        if tag_of(child) == "fn":
            yield f"{raised(_line(named(child, 'label')))} {_line(named(child, 'p'))}".strip()
        elif tag_of(child) == "fn-group":
            yield from _notes(child)
        else:
            yield tidy(text_of(child))


def _tables(wrap: Element, budget: Budget) -> Iterator[Table]:
    label, caption = _line(named(wrap, "label")), _line(named(wrap, "caption"))
    if not label:
        label, caption = split_label(caption)
    notes = tuple(note for foot in named(wrap, "table-wrap-foot") for note in _notes(foot) if note)
    for element in wrap.iter():
        if tag_of(element) in _GRIDS and _wrap_of(element) is wrap:
            found = table_rows(element)
            grid = grid_of(found.rows, budget)
            yield Table(grid, found.header_rows, label.rstrip(".: "), caption, notes)


def _wrap_of(grid: Element) -> Element:
    """Return the element that holds a table's caption, or the table itself if it has none."""
    return next((one for one in grid.iterancestors() if tag_of(one) == "table-wrap"), grid)


def _legends(element: Element, section: str) -> Iterator[Paragraph]:
    """Yield the legends of the figures and supplements that stand inside a paragraph."""
    for child in element:
        if tag_of(child) in ("fig", "supplementary-material"):
            yield from _paragraphs(child, section)
        elif tag_of(child) != "table-wrap":
            yield from _legends(child, section)


def _paragraphs(element: Element, section: str) -> Iterator[Paragraph]:
    if tag_of(element) in ("sec", "abstract"):
        title = "Abstract" if tag_of(element) == "abstract" else _line(named(element, "title"))
        section = " / ".join(filter(None, (section, title)))
    for child in element:
        if tag_of(child) == "p":
            yield Paragraph(_line([child]), section)
            yield from _legends(child, section)
        elif tag_of(child) not in _SKIPPED:
            yield from _paragraphs(child, section)


def read(data: bytes, name: object) -> Document:
    root, budget = parse_xml(data, name), Budget()
    by_tag: dict[str, list[Element]] = {}
    for element in root.iter():
        by_tag.setdefault(tag_of(element), []).append(element)
    if not by_tag.keys() & {"article", "book-part", "table-wrap"}:
        raise foreign.other_xml(tag_of(root), name)
    tables, warnings = list[Table](), []
    bare = [
        grid for tag in sorted(_GRIDS) for grid in by_tag.get(tag, []) if _wrap_of(grid) is grid
    ]
    for wrap in (*by_tag.get("table-wrap", []), *bare):
        found = list(_tables(wrap, budget))
        tables += found
        if not found:
            label = _line(named(wrap, "label")).rstrip(".:") or "a table"
            warnings.append(f"{label} is a picture, so it was not read")
    if "front" in by_tag and "body" not in by_tag:
        warnings.append("the file holds no full text, but at most an abstract")
    title = _line(by_tag.get("article-title", [])[:1])
    return Document(tuple(tables), tuple(_paragraphs(root, "")), title, tuple(warnings))
