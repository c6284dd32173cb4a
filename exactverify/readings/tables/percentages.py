"""A table's percentages, each tied to its count and its whole."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from exactverify.readings import doubts
from exactverify.readings.cells import Count
from exactverify.readings.doubts import Doubt, grave, slight
from exactverify.readings.marks import marks_in
from exactverify.readings.reading import Reading, Shared
from exactverify.readings.tables.count_tables import CountTable
from exactverify.readings.tables.groups import Group
from exactverify.readings.tables.row_words import Words
from exactverify.readings.tables.rows import Row
from exactverify.readings.tables.shares import Base, Share

#: Missing data seldom leave less of one group than this, while the other groups are whole.
_LEAST_LEFT = 0.9
#: The same, where the other groups lack data too, and where a note speaks of it.
_LEAST_NEAR, _LEAST_NOTED = 0.85, 0.6
_MOST_SIZES = 50
#: A column is taken to be of shares only if this much of it fits.
_LEAST_FITTING = 0.6
_LEAST_WITNESSES = 3
#: Percentages that are estimates, and not a count over a size.
_ESTIMATED = re.compile(
    r"(?i)kaplan|weighted|\bimput|adjusted (?:percent|rate|prop)|standardi[sz]ed (?:rate|prev)"
    r"|cumulative|actuarial|life.table"
)
_MISSING = re.compile(
    r"(?i)\bmissing\b|not available|unavailable|available (?:for|data|in)|denominators? (?:may )?"
    r"(?:var|diff)|non-?missing|valid (?:percent|respon)|not (?:all|every)"
)
_OF_TIME = re.compile(r"(?i)(?:person|patient)\S*\W?(?:years|months|weeks|days)|per 10+\b")
_PLAIN = (Base.OWN, Base.GROUP)


class _Support(NamedTuple):
    """How many of some cells are shares of their groups, and how many fit nothing."""

    plain: int
    loose: int

    @property
    def is_firm(self) -> bool:
        return self.plain >= _LEAST_FITTING * (self.plain + self.loose)


def _support(shares: Sequence[Share]) -> _Support:
    telling = [share for share in shares if share.is_telling]
    plain = sum(share.base in _PLAIN for share in telling)
    return _Support(plain, sum(share.base in (None, Base.COMMON) for share in telling))


def _is_near(share: Share) -> bool:
    """Say whether missing data, or a slightly larger group, would give a percentage."""
    count, percent = share.cell.count, share.cell.percent
    size = share.cell.size or share.size.usual
    if not size or count is None or percent is None:
        return False
    true, printed = 100 * count / size, percent.steps / percent.scale
    slack = 1 / percent.scale
    return true * _LEAST_LEFT - slack <= printed <= true / _LEAST_NEAR + slack


class _Percentages:
    def __init__(self, table: CountTable) -> None:
        self._table = table
        self._rows = [row for row in table.rows if self._holds_counts(row)]
        self._columns = {
            group.columns: [s for row in self._rows if (s := self._share(row, group))]
            for group in table.singles
        }
        self._everywhere = _support([s for column in self._columns.values() for s in column])
        self._by_column = {key: _support(column) for key, column in self._columns.items()}

    def _share(self, row: Row, group: Group) -> Share | None:
        return self._table.shares[row.number].get(group.columns)

    def _holds_counts(self, row: Row) -> bool:
        """Tell n (%) from a mean with its SD, of which one may fit by chance."""
        shares = [s for s in self._table.shares[row.number].values() if s.cell.percent]
        shares = [share for share in shares if share.cell.count is not None]
        words = Words(row.label, row.heading)
        if _OF_TIME.search(row.label) and not all(share.offer for share in shares):
            return False
        if any(share.cell.is_marked or share.cell.size for share in shares):
            return not Words(row.label, "").says_summary or any(share.offer for share in shares)
        telling = [share for share in shares if share.is_telling]
        fitting = [share for share in telling if share.offer]
        if words.says_summary or words.has_unit:
            return len(fitting) == len(telling) > 1 and not Words(row.label, "").says_summary
        if len(fitting) == len(telling) or words.says_counts:
            return bool(shares)
        if len(telling) == 1:
            return self._has_counts_around(row)
        return any(share.base in (*_PLAIN, Base.LEVELS) for share in fitting)

    def _has_counts_around(self, row: Row) -> bool:
        around = self._table.rows[max(row.number - 1, 0) : row.number + 2]
        others = [other for other in around if other is not row and other.has_data]
        return bool(others) and all(
            any(share.offer for share in self._table.shares[other.number].values())
            for other in others
        )

    def readings(self) -> Iterator[Reading]:
        for row in self._rows:
            for group in self._table.singles:
                share = self._share(row, group)
                if share and share.cell.percent and share.cell.count is not None:
                    yield from self._reading(row, group, share.cell, self._basis(row, group, share))
        for row in self._table.rows:
            for group in self._table.singles:
                yield from self._of_parts(row, group)

    def _reading(self, row: Row, group: Group, one: Count, basis: Shared | None) -> list[Reading]:
        if basis is None or one.percent is None or self._table.is_skipped(row):
            return []
        text = one.percent.text
        column = max(group.columns, key=lambda c: (text in row.cells[c].text, c))
        printed = self._table.printed("percentage", text, text, row, column)
        return [Reading((printed,), row.title, basis)]

    def _of_parts(self, row: Row, group: Group) -> Iterator[Reading]:
        """Read a cell such as 12 (40)/18 (60), where all of its parts fit one whole."""
        parts = row.values[group.columns] or ()
        if len(parts) < 2 or any(part.count is None for part in parts):
            return
        shown = [Share(part, row.sizes[group.columns]) for part in parts if part.percent]
        for whole in (sum(part.count or 0 for part in parts), row.sizes[group.columns].usual):
            if whole and all(share.fits(whole) for share in shown):
                for share in shown:
                    basis = Shared(share.cell.count or 0, whole)
                    yield from self._reading(row, group, share.cell, basis)
                return

    def _basis(self, row: Row, group: Group, share: Share) -> Shared | None:
        count, offer = share.cell.count or 0, share.offer
        if offer is not None:
            remark = "" if offer.base in _PLAIN else f"it was read as a share of {offer.base.value}"
            return Shared(count, offer.whole, remark)
        whole = share.cell.size or share.size.usual
        if not whole:
            return None
        found = [self._of_words(row, group, share), self._of_table(row, group, share)]
        found.append(self._of_row(row, share))
        if share.cell.size is None:
            found.append(self._of_size(row, group, share))
            found.append(self._of_neighbours(row, group, share))
            found.append(self._of_missing(row, group, share, whole))
        return Shared(count, whole, doubts=doubts.distinct(found))

    def _of_words(self, row: Row, group: Group, share: Share) -> Doubt | None:
        near = " ".join([self._table.noted(f"{row.title} {group.name}"), row.title, group.name])
        is_rare = self._everywhere.loose == 1 and self._everywhere.plain > _LEAST_WITNESSES
        words = near if is_rare or not _is_near(share) else f"{near} {self._table.general_notes}"
        estimated = _ESTIMATED.search(words)
        return grave(f'the table says "{estimated[0]}"') if estimated else None

    def _peers(self, row: Row, share: Share) -> list[Share]:
        cells = self._table.shares[row.number].values()
        return [other for other in cells if other is not share and other.is_telling]

    def _of_table(self, row: Row, group: Group, share: Share) -> Doubt | None:
        """Ask whether the table's other percentages are of their groups, or nearly."""
        column = [s for s in self._columns[group.columns] if s is not share and s.is_telling]
        everywhere = self._everywhere._replace(loose=self._everywhere.loose - 1)
        if _is_near(share):
            witnesses = 0 if share.cell.size else _LEAST_WITNESSES
            is_firm = everywhere.is_firm and everywhere.plain >= witnesses
            is_firm = is_firm and (share.cell.size is not None or _support(column).is_firm)
        else:
            own = [s for s in column if s.base in (None, Base.COMMON, *_PLAIN)]
            is_firm = sum(map(_is_near, own)) >= _LEAST_FITTING * len(own)
            is_firm = is_firm and bool(everywhere.plain or share.cell.size)
            across = sum(s.base in (Base.BESIDE, Base.ROW, Base.EVERYONE) for s in column)
            is_firm = is_firm and 2 * across <= len(column)
        return None if is_firm else grave("too few other percentages bear out its size")

    def _of_row(self, row: Row, share: Share) -> Doubt | None:
        peers = self._peers(row, share)
        if not _is_near(share):
            witnesses = sum(map(_is_near, peers))
        elif all(peer.base in _PLAIN for peer in peers):
            witnesses = len(peers)
        else:
            witnesses = sum(peer.is_plain for peer in peers)
            if len(peers) > 2:
                witnesses -= 1
        if 2 * witnesses < len(peers):
            return grave("the other percentages of its row are not of their groups either")
        return None

    def _of_size(self, row: Row, group: Group, share: Share) -> Doubt | None:
        """An inferred size needs witnesses: down its column, and in another group of its row."""
        if share.size.is_printed:
            return None
        is_firm = share.size.is_sure and self._by_column[group.columns].plain >= _LEAST_WITNESSES
        is_within = (share.cell.count or 0) <= (share.size.usual or 0)
        if is_firm and is_within and self._peers(row, share) and not _is_near(share):
            return doubts.INFERRED_SIZE
        return grave(doubts.INFERRED_SIZE.words)

    def _of_neighbours(self, row: Row, group: Group, share: Share) -> Doubt | None:
        around = self._table.rows[max(row.number - 2, 0) : row.number + 3]
        rows = [other for other in around if other is not row and other.heading == row.heading]
        is_alone = not self._peers(row, share)
        for other in filter(None, (self._share(one, group) for one in rows)):
            if not other.is_telling or other.base in _PLAIN:
                continue
            if set(other.implied[:_MOST_SIZES]) & set(share.implied[:_MOST_SIZES]):
                return grave("the cell next to it implies the same other size")
            if is_alone and not _is_near(other):
                return grave("the cell next to it is a share of something else")
        return None

    def _of_missing(self, row: Row, group: Group, share: Share, whole: int) -> Doubt | None:
        """A percentage above count/size may be of those with data. One below it cannot."""
        smaller = range(share.implied.start, min(share.implied.stop, whole))
        if not smaller or self._is_complete(row, group):
            return None
        words = f"it would be right for {smaller[-1]} with data"
        peers = self._peers(row, share)
        cells = " ".join(row.cells[column].text for column in group.columns)
        is_noted = bool(marks_in(row.title) or marks_in(cells))
        is_noted |= not peers and bool(_MISSING.search(" ".join(self._table.notes.values())))
        if is_noted or not all(peer.base in _PLAIN for peer in peers):
            least = _LEAST_NOTED * whole
        else:
            least = _LEAST_LEFT * whole - 1
        return grave(words) if smaller[-1] >= least else slight(words)

    def _is_complete(self, row: Row, group: Group) -> bool:
        """Say whether a row is a level of a variable that counts every member of the group."""
        size = row.sizes[group.columns].usual
        near = self._table.rows[max(row.number - 5, 0) : row.number + 6]
        shares = [self._share(other, group) for other in near]
        counts = [share.cell.count if share else None for share in shares]
        place = near.index(row)
        for start in range(place + 1):
            for stop in range(max(place + 1, start + 2), len(near) + 1):
                levels = counts[start:stop]
                is_one = len({other.heading for other in near[start:stop]}) == 1
                is_whole = None not in levels and sum(filter(None, levels)) == size
                if is_one and is_whole and self._others_add_up(near[start:stop], group):
                    return True
        return False

    def _others_add_up(self, levels: Sequence[Row], group: Group) -> bool:
        for other in self._table.singles:
            shares = [self._share(row, other) for row in levels]
            total = sum(share.cell.count or 0 for share in shares if share)
            if other is not group and total and total != levels[0].sizes[other.columns].usual:
                return False
        return True


def read_percentages(table: CountTable) -> Iterator[Reading]:
    return _Percentages(table).readings()
