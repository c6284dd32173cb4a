"""A table's rows as labels and values, and the sizes of the groups in each."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby, product
from typing import NamedTuple

from exactverify.documents.document import Line
from exactverify.readings.cells import Value, are_row_percents
from exactverify.readings.marks import without_marks
from exactverify.readings.tables.frames import Frame, distinct, words
from exactverify.readings.tables.groups import Group, size_in

#: "Women" alone is a row of counts, and "No. of women" a row of sizes.
_UNITS = r"patients|subjects|participants|cases|(?<=of )(?:wo)?men|children|infants|eyes|pts"
_UNITS += "|respondents"
_SIZE_LABEL = re.compile(
    rf"(?i)\W*(?:(?:total|all|overall)\W*)?(?:(?:n|no|nos|number|sample size)\W*)?(?:of )?"
    rf"(?:(?:{_UNITS})\W*)?(?:(?:randomi[sz]ed|enrolled|included|analy[sz]ed|evaluable|total)\W*)?"
    r"(?:(?:n|no|number)\W*)?"
)
_MOST_SIZES = 300
_REMEMBERED = 60

Key = tuple[int, ...]


class Size(NamedTuple):
    """What is known of a group's size in one row."""

    #: The size in force: from the header, a row of sizes, or the column's percentages.
    usual: int | None
    is_sure: bool = False
    #: The other sizes that this table and others give for the group.
    others: tuple[int, ...] = ()
    is_given: bool = False
    #: Whether the table prints it, in its header or in a row of sizes.
    is_printed: bool = False


@dataclass
class Row:
    #: Its place among the rows that hold anything, from 0.
    number: int
    cells: Line
    label: str
    #: The nearest row above that has no figures, or an outer label.
    heading: str
    indent: int
    #: By the columns of each group.
    values: dict[Key, Value | None]
    sizes: dict[Key, Size]
    has_data: bool
    is_sizes: bool = False

    @property
    def title(self) -> str:
        heading = self.heading.removesuffix(":").rstrip() if self.label else self.heading
        return ": ".join(dict.fromkeys(filter(None, (heading, self.label))))

    def of(self, groups: Sequence[Group]) -> list[Value] | None:
        """Return the groups' values, if each has the form of a count."""
        values = [self.values[group.columns] for group in groups]
        return [value for value in values if value] if all(values) else None


def name_key(name: str) -> str:
    """Return a group's name as another table of the document may print it."""
    plain = re.sub(r"(?i)\bn ?= ?[0-9, ]+|\b(?:n|no|group|arm)\b|\W", "", without_marks(name))
    return plain.lower()


def _implied_size(values: Sequence[Value | None], hints: Sequence[int]) -> Size:
    """Return the size that most of a column's percentages and fractions agree on."""
    votes: Counter[int] = Counter()
    for value in filter(None, values[:_MOST_SIZES]):
        first = value[0]
        if first.size or value[1:]:
            counts = [part.count or 0 for part in value]
            votes.update([first.size] if first.size else [sum(counts), *counts[1:2]])
        elif first.count and first.percent and len(first.percent.sizes(first.count)) < 100:
            votes.update(first.percent.sizes(first.count))
    most = max(votes.values(), default=0)
    best = sorted(size for size, count in votes.items() if count == most and size)
    hinted = [size for size in hints if 2 * votes[size] > most]
    if hinted:
        return Size(max(hinted, key=lambda size: votes[size]), True)
    if most < 2 or not best:
        return Size(hints[0] if len(set(hints)) == 1 else None)
    owns = {value[0].size for value in values[:_MOST_SIZES] if value and value[0].size}
    return Size(best[len(best) // 2], len(best) == 1 and len(owns) < 2)


def _own_size(text: str, value: Value | None, is_size_label: bool) -> int | None:
    """Return the size that a cell states for the rows below it."""
    if re.fullmatch(r"(?i)[(\[]?n ?= ?[0-9, ]+[)\]]?", without_marks(text)):
        return size_in(text)
    if not is_size_label or not value or value[1:] or value[0].size:
        return None
    return value[0].count or None


def _label(frame: Frame, cells: Line, outer: str) -> tuple[str, str, int]:
    """Return a row's label, the outer label in force, and its depth."""
    filled = [cell for cell in distinct(cells[: frame.label_columns]) if cell.text]
    if frame.label_columns > 1 and cells[0].text and cells[0] is not cells[frame.label_columns - 1]:
        outer = words(cells[:1])
    elif cells[0].text:
        outer = ""
    if not filled:
        return "", outer, 0
    place = next(i for i, cell in enumerate(cells) if cell is filled[-1])
    bullet = bool(re.match(r"[-–•·] ?[A-Za-z]", filled[-1].text))
    return words(filled[1:] or filled), outer, 10 * place + filled[-1].indent + bullet


def rows_of(
    frame: Frame, groups: Sequence[Group], known: Mapping[str, list[int]], caption: str
) -> list[Row]:
    """Return the rows that hold anything. `known` has the sizes that other tables give."""
    rows: list[Row] = []
    every = [*groups, *(outcome for group in groups for outcome in group.outcomes)]
    heading, outer, depth = "", "", 0
    for cells in frame.body:
        if not any(cell.text for cell in cells):
            continue
        label, outer, indent = _label(frame, cells, outer)
        texts = [group.text(cells) for group in every]
        has_data = any(re.search("[0-9]", text) for text in texts)
        if not has_data and label:
            heading, depth = label, indent
        elif rows and indent <= depth < rows[-1].indent:
            heading = ""
        values = {group.columns: group.value(cells) for group in every}
        above = outer if outer and outer != label else heading
        rows.append(Row(len(rows), cells, label, above, indent, values, {}, has_data))
    for row in rows:
        names_size = bool(_SIZE_LABEL.fullmatch(without_marks(row.label)))
        is_label = names_size and row.label.lower() not in ("", "no")
        stated = [_own_size(g.text(row.cells), row.values[g.columns], is_label) for g in groups]
        row.is_sizes = 2 * sum(map(bool, stated)) > len(stated) and not _is_share(row, groups)
    for group in every:
        _set_sizes(rows, group, known.get(name_key(group.name), []))
    if re.search(r"(?i)allele", " ".join([caption, frame.head(0), *(r.heading for r in rows)])):
        _count_alleles(rows, groups)
    return rows


def _is_share(row: Row, groups: Sequence[Group]) -> bool:
    """Tell a row "Total" that adds up events from one that gives the groups' sizes."""
    values = [row.values[group.columns] for group in groups if not group.is_total]
    ones = [value[0] for value in values if value]
    is_part = any(one.percent and one.percent.value < 100 for one in ones)
    return is_part and not are_row_percents(ones)


def _set_sizes(rows: list[Row], group: Group, hints: list[int]) -> None:
    key = group.columns
    stated = [
        _own_size(group.text(r.cells), r.values[key], True) if r.is_sizes else None for r in rows
    ]
    every = [size for size in stated if size][:_REMEMBERED]
    size = Size(group.size, True, is_given=group.is_given, is_printed=True)
    if group.size is None:
        size = _implied_size([row.values[key] for row in rows], [*every[:1], *hints])
    others = tuple(dict.fromkeys(filter(None, [size.usual, *every, *hints])))
    for row, own_size in zip(rows, stated, strict=True):
        is_closing = re.match(r"(?i)\W*total", row.label) and row is not rows[0]
        if own_size and not is_closing and not group.is_given:
            size = Size(own_size, True, is_printed=True)
        row.sizes[key] = size._replace(others=others)


def _count_alleles(rows: list[Row], groups: Sequence[Group]) -> None:
    """Each person has two alleles, so rows that add up to twice their groups are out of that."""
    for _, run in groupby(rows, lambda row: (row.heading, row.has_data)):
        levels = list(run)

        def is_doubled(group: Group, levels: list[Row] = levels) -> bool:
            values = [row.values[group.columns] for row in levels]
            total = sum(value[0].count or 0 for value in values if value)
            return total > 0 and total == 2 * (levels[0].sizes[group.columns].usual or 0)

        if all(map(is_doubled, groups)):
            for row, group in product(levels, groups):
                size = row.sizes[group.columns]
                row.sizes[group.columns] = size._replace(usual=2 * (size.usual or 0))
