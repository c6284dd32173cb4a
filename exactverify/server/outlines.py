"""How each table of an article was read, as far as a referee can correct it."""

from dataclasses import dataclass

from exactverify.audits.sources import Opened, Source
from exactverify.readings import articles


@dataclass(frozen=True)
class OutlinedGroup:
    name: str
    #: Its first column, from 0.
    column: int
    size: int | None
    is_compared: bool


@dataclass(frozen=True)
class Outline:
    #: The label by which a description knows the table.
    name: str
    groups: tuple[OutlinedGroup, ...]


def outlines_of(source: Source) -> dict[int, Outline]:
    """Return an outline of each table that has a body, by its index."""
    opened = source.open()
    if not isinstance(opened, Opened):
        return {}
    found: dict[int, Outline] = {}
    for part in articles.tables_in(opened.document, source.name, opened.description.tables):
        groups = (
            OutlinedGroup(group.name, group.columns[0], group.size, not group.is_total)
            for group in part.columns.groups
        )
        found.setdefault(part.index, Outline(part.name, tuple(groups)))
    return found
