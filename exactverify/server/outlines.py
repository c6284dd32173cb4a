"""How each table of an article was read, as far as a referee can correct it."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

from exactverify.audits.sources import Opened, Source
from exactverify.readings import articles
from exactverify.readings.tables.count_tables import CountTable
from exactverify.readings.tables.groups import Group


@dataclass(frozen=True)
class OutlinedGroup:
    name: str
    #: Its first column, from 0.
    column: int
    size: int | None
    is_compared: bool
    #: How a description knows it: by its header, or by its column from 1.
    key: str | int


@dataclass(frozen=True)
class Outline:
    #: The label by which a description knows the table.
    name: str
    groups: tuple[OutlinedGroup, ...]


def _key(group: Group, parts: Sequence[CountTable]) -> str | int:
    """A header names a group only if it is that group's alone, in every part of the table."""
    names = ([other.name.casefold() for other in part.columns.groups] for part in parts)
    if group.name and all(own.count(group.name.casefold()) == 1 for own in names):
        return group.name
    return group.columns[0] + 1


def _outline(parts: Sequence[CountTable]) -> Outline:
    groups = (
        OutlinedGroup(g.name, g.columns[0], g.size, not g.is_total, _key(g, parts))
        for g in parts[0].columns.groups
    )
    return Outline(parts[0].name, tuple(groups))


def outlines_of(source: Source) -> dict[int, Outline]:
    """Return an outline of each table that has a body, by its index."""
    opened = source.open()
    if not isinstance(opened, Opened):
        return {}
    tables = articles.tables_in(opened.document, source.name, opened.description.tables)
    return {index: _outline(list(parts)) for index, parts in groupby(tables, lambda t: t.index)}
