"""Finding columns by their heads."""

import re
from collections.abc import Sequence

from exactverify.readings.cells import WHOLE, whole
from exactverify.readings.marks import bare_words
from exactverify.readings.tables.count_tables import CountTable
from exactverify.readings.tables.rows import Row


def columns_headed(table: CountTable, words: re.Pattern[str]) -> list[int]:
    """Return the columns whose lowest heads have some words."""
    frame = table.frame
    heads = {c: frame.heads(c)[-1].text for c in range(frame.width) if frame.heads(c)}
    return [c for c, head in heads.items() if words.search(bare_words(head))]


def one_each(table: CountTable, patterns: Sequence[re.Pattern[str]]) -> list[int] | None:
    """Return the one column of each pattern, if each has exactly one."""
    found = [columns_headed(table, pattern) for pattern in patterns]
    return [own[0] for own in found] if all(len(own) == 1 for own in found) else None


def numbers_in(row: Row, columns: Sequence[int]) -> list[int] | None:
    """Return the counts in some cells of a row. A percentage may follow each."""
    found = [re.fullmatch(rf"({WHOLE})(?: ?\(.*\))?", row.cells[c].text) for c in columns]
    return [whole(match[1]) for match in found if match] if all(found) else None


def label_of(row: Row, columns: Sequence[int]) -> str:
    """Return the words that stand before some columns."""
    return " ".join(cell.text for cell in row.cells[: min(columns)] if cell.text)
