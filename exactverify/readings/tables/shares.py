"""What each count's percentage is a share of.

A table is redundant, and that is the evidence. The cells of a row have wholes of one kind, so a
kind that fits them all is taken. If none does, each cell keeps the whole that its own column
bears out, and one that is then left over is a slip of the authors or of our reading.
"""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from enum import Enum
from typing import NamedTuple

from exactverify.readings.cells import WHOLE, Count, whole
from exactverify.readings.marks import marks_in
from exactverify.readings.tables.groups import Group, size_in
from exactverify.readings.tables.rows import Key, Row, Size

#: The most rows or columns that are taken to be the levels of one variable.
_MOST_LEVELS = 16
#: So many rows above may hold the count of which a row is a part.
_MOST_ABOVE = 12
#: So many cells of a column must imply one size before it counts as theirs.
_LEAST_VOTES = 3
#: A percentage that so few sizes fit does not fit a printed number by chance.
_PRECISE = 3
_MOST_IMPLIED = 60


class Base(Enum):
    """A kind of whole, in the order in which they are tried."""

    OWN = "its own denominator"
    GROUP = "its group"
    LEVELS = "the sum of its levels"
    ROW = "the sum of its row"
    BESIDE = "a number in its row"
    EVERYONE = "all the groups together"
    STATED = "a number that the table states"
    ABOVE = "the count in a row nearby"
    COMMON = "the size that its neighbours imply too"


class Offer(NamedTuple):
    """A number that may be the whole. Those of one row go together if `source` is the same."""

    base: Base
    whole: int
    source: int = 0


class Share(NamedTuple):
    """One cell with one count or percentage, as it was understood."""

    cell: Count
    size: Size
    #: The whole that gives its percentage, at least within a slip of rounding.
    offer: Offer | None = None

    @property
    def is_telling(self) -> bool:
        """Whether it has a count and a percentage that say something of their whole."""
        return bool(self.cell.count and self.cell.percent and not self.cell.percent.is_bound)

    @property
    def base(self) -> Base | None:
        return self.offer.base if self.offer else None

    @property
    def implied(self) -> range:
        """The wholes that would give its percentage."""
        count, percent = self.cell.count, self.cell.percent
        return percent.sizes(count) if count and percent else range(0)

    def fits(self, size: int | None) -> bool:
        count, percent = self.cell.count, self.cell.percent
        return bool(size and count is not None and percent and percent.nearly_fits(count, size))

    @property
    def is_plain(self) -> bool:
        """Whether it is rightly rounded, as a share of its group or of its own denominator."""
        offer, percent = self.offer, self.cell.percent
        if offer is None or percent is None or offer.base not in (Base.OWN, Base.GROUP):
            return False
        return percent.fits(self.cell.count or 0, offer.whole)

    def with_size(self, size: Size) -> "Share":
        """Return it as the cell of a group that is its row, and not its column."""
        offer = Offer(Base.GROUP, size.usual) if size.usual and self.fits(size.usual) else None
        return Share(self.cell, size, self.offer if self.cell.size else offer)


#: For each row, its cells by their groups' columns.
Shares = list[dict[Key, Share]]


def _stretch_sums(cells: Sequence[Share | None]) -> dict[int, int]:
    """Return, by place, the sum of the stretch in which percentages are shares of that sum."""
    found: dict[int, int] = {}
    for start in range(len(cells)):
        members, total, percents = list[Share](), 0, 0.0
        for cell in cells[start : start + _MOST_LEVELS]:
            if cell is None or cell.cell.count is None or percents > 104:
                break
            members.append(cell)
            if cell.cell.percent:
                total += cell.cell.count
                percents += cell.cell.percent.steps / cell.cell.percent.scale
            if total and percents > 80 and _are_shares_of(members, total):
                found = dict.fromkeys(range(start, start + len(members)), total) | found
    return found


def _are_shares_of(members: Sequence[Share], total: int) -> bool:
    """One of four or more may be misprinted."""
    telling = [member for member in members if member.is_telling]
    misses = sum(not member.fits(total) for member in telling)
    misprints = 1 if len(telling) > 3 else 0
    return len(telling) > 1 and misses <= misprints


def _flipped(share: Share) -> Share:
    return share._replace(cell=share.cell.flipped() or share.cell)


def _votes(cells: Iterable[Share]) -> int:
    """Return by how many more cells are % (n) than n (%). 17 (5) counts as whichever fits."""
    votes = 0
    for share in cells:
        size = share.size.usual
        if share.cell.flipped():
            if _flipped(share).fits(size):
                votes += 1
            if share.fits(size):
                votes -= 1
        elif share.is_telling and not share.cell.is_marked and share.fits(size):
            votes += 1 if share.cell.is_percent_first else -1
    return votes


def _cells(rows: Sequence[Row], groups: Sequence[Group]) -> Shares:
    """A row's cells are all one way round, and if they do not show which, the table's do."""
    found: Shares = []
    for row in rows:
        values = {group.columns: row.values[group.columns] for group in groups}
        found.append({k: Share(v[0], row.sizes[k]) for k, v in values.items() if v and not v[1:]})
    by_row = [_votes(cells.values()) for cells in found]
    by_table = sum(by_row)
    for cells, votes in zip(found, by_row, strict=True):
        is_clear = abs(votes) > 1 or abs(by_table) <= 1
        deciding = votes if is_clear and votes else by_table
        if deciding > 0:
            cells.update({key: _flipped(share) for key, share in cells.items()})
    return found


class _Reader:
    def __init__(self, rows: Sequence[Row], groups: Sequence[Group], notes: dict[str, str]) -> None:
        self._rows, self._groups, self._notes = rows, groups, notes
        self.shares = _cells(rows, groups)
        self._levels: dict[Key, dict[int, int]] = {}

    def _level_sum(self, index: int, key: Key) -> int | None:
        if key not in self._levels:
            self._levels[key] = _stretch_sums([cells.get(key) for cells in self.shares])
        return self._levels[key].get(index)

    def _row_sum(self, index: int, key: Key) -> int | None:
        keys = [group.columns for group in self._groups if not group.is_total]
        cells = [self.shares[index].get(own) for own in keys]
        in_stretch = _stretch_sums(cells).get(keys.index(key)) if key in keys else None
        total = sum(share.cell.count or 0 for share in cells if share)
        is_of_all = all(share.fits(total) for share in cells if share and share.is_telling)
        return in_stretch or (total if is_of_all else None)

    def _stated(self, index: int, key: Key) -> list[int]:
        """Return the sizes in a row's label, in its footnotes and in those of its cell."""
        row = self._rows[index]
        in_label = re.findall(rf"(?i)(?:\bn ?= ?|(?<=[0-9]) ?[/,;] ?)({WHOLE})", row.title)
        marks = marks_in(row.title) + [m for c in key for m in marks_in(row.cells[c].text)]
        noted = " ".join(self._notes.get(mark, "") for mark in marks)
        in_notes = [whole(text) for text in re.findall(WHOLE, noted)[:12]]
        usual = row.sizes[key].usual or 0
        return [*map(whole, in_label), *in_notes, *(usual - number for number in in_notes)]

    def _nearby(self, index: int, key: Key) -> Iterator[Offer]:
        """Yield the counts of rows nearby, and what each leaves of the group."""
        usual = self._rows[index].sizes[key].usual or 0
        places = [*range(index - 1, max(index - _MOST_ABOVE, 0) - 1, -1), index + 1, index + 2]
        for place in places:
            other = self.shares[place].get(key) if place < len(self.shares) else None
            if other is not None and other.cell.count:
                yield Offer(Base.ABOVE, other.cell.count, place)
                yield Offer(Base.ABOVE, usual - other.cell.count, -1 - place)

    def _offers(self, index: int, key: Key, base: Base) -> Iterator[Offer]:
        cells, wholes = self.shares[index], list[int | None]()
        share = cells[key]
        if base is Base.OWN or share.cell.size:
            wholes = [share.cell.size] if base is Base.OWN else []
        elif base is Base.GROUP:
            is_overruled = not share.size.is_sure and size_in(self._rows[index].label)
            wholes = [] if is_overruled else [share.size.usual]
        elif base is Base.LEVELS:
            wholes = [self._level_sum(index, key)]
        elif base is Base.ROW:
            wholes = [self._row_sum(index, key)]
        elif base is Base.BESIDE:
            wholes = [other.cell.count for own, other in cells.items() if own != key]
        elif base is Base.EVERYONE and len(self._groups) > 1:
            sizes = {group: self._rows[index].sizes[group.columns].usual for group in self._groups}
            wholes = [size for group, size in sizes.items() if group.is_total]
            wholes.append(sum(size or 0 for group, size in sizes.items() if not group.is_total))
        elif base is Base.STATED:
            wholes = [*self._stated(index, key), *share.size.others]
        elif base is Base.ABOVE:
            yield from self._nearby(index, key)
        yield from (Offer(base, number) for number in wholes if number)

    def _fitting(self, index: int, key: Key, base: Base) -> list[Offer]:
        share = self.shares[index][key]
        offers = (offer for offer in self._offers(index, key, base) if offer.whole > 0)
        if base in (Base.OWN, Base.GROUP, Base.LEVELS, Base.ROW):
            return [offer for offer in offers if share.fits(offer.whole)]
        return [offer for offer in offers if offer.whole in share.implied]

    def _for_whole_row(self, index: int, keys: list[Key]) -> dict[Key, Offer]:
        """Return wholes of one kind and one source that fit all of a row's cells, if any do."""
        is_alone = len(keys) == 1
        for base in Base:
            if is_alone and base is Base.ABOVE and not self._is_precise(index, keys[0]):
                continue
            fitting = [self._fitting(index, key, base) for key in keys]
            for first in fitting[0]:
                chosen = [
                    next((offer for offer in own if offer.source == first.source), None)
                    for own in fitting
                ]
                if all(chosen):
                    return {key: offer for key, offer in zip(keys, chosen, strict=True) if offer}
        return {}

    def _is_precise(self, index: int, key: Key) -> bool:
        return len(self.shares[index][key].implied) <= _PRECISE

    def _for_one_cell(self, index: int, key: Key) -> Offer | None:
        bases = [Base.OWN, Base.GROUP, Base.LEVELS, Base.ROW, Base.STATED]
        if self._is_precise(index, key):
            bases.append(Base.BESIDE)
        return next((offer for base in bases for offer in self._fitting(index, key, base)), None)

    def read_row(self, index: int) -> None:
        cells = self.shares[index]
        keys = [key for key, share in cells.items() if share.is_telling]
        offers = self._for_whole_row(index, keys) if keys else {}
        for key, share in cells.items():
            if key in offers:
                cells[key] = share._replace(offer=offers[key])
            elif share.cell.percent and share.cell.count is not None:
                cells[key] = share._replace(offer=self._for_one_cell(index, key))

    def read_common_sizes(self, key: Key) -> None:
        """Give a column's cells that are left over the size which several of them imply."""
        left = [
            cells
            for cells in self.shares
            if key in cells and not cells[key].offer and not cells[key].cell.size
        ]
        implied = [cells[key].implied for cells in left]
        votes = Counter(size for own in implied if len(own) <= _MOST_IMPLIED for size in own)
        for cells, own in zip(left, implied, strict=True):
            best = max(reversed(own[:_MOST_IMPLIED]), key=votes.__getitem__, default=0)
            counts = {other[key].cell.count for other in left if best in other[key].implied}
            if votes[best] >= _LEAST_VOTES and len(counts) >= _LEAST_VOTES:
                cells[key] = cells[key]._replace(offer=Offer(Base.COMMON, best))


def shares_of(rows: Sequence[Row], groups: Sequence[Group], notes: dict[str, str]) -> Shares:
    """Return each row's cells of one count, each with the whole that its percentage is of."""
    reader = _Reader(rows, groups, notes)
    for index in range(len(rows)):
        reader.read_row(index)
    for group in groups:
        reader.read_common_sizes(group.columns)
    return reader.shares
