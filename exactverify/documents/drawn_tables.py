"""Markdown's tables that are drawn with rules: grids, and columns under runs of dashes."""

import re
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from exactverify import limits
from exactverify.documents.document import Entry
from exactverify.documents.flow import Rows

#: +-----+:====+
GRID_RULE = re.compile(r"\s*\+[-=:+]{2,}\+\s*")
#: -------- ---- ----
COLUMN_RULE = re.compile(r"\s*-{2,}(?: +-{2,})+\s*")
#: ------------------
FULL_RULE = re.compile(r"\s*-{5,}\s*")
#: Where a cell of a grid ends: at a bar, or at the corner of a rule.
_WALL = re.compile(r"(?<!\\)\||(?<=[-=:]{2})\+|\+(?=[-=:]{2})")
_FLOOR = re.compile(r"[-=:]{2,}")


@dataclass
class _Box:
    """A cell of a grid, from one column's edge to another's."""

    left: int
    right: int
    top: int
    bottom: int
    lines: list[str]


def _text(lines: Sequence[str]) -> str:
    """Join a cell's lines. A backslash at the end of one is a break that the author meant."""
    return " ".join(line.strip(" ") for line in lines).replace("\\ ", "\n").strip(" ")


def _nearest(edges: Sequence[int], place: int) -> int:
    """Wide and combining characters push a wall a little from its edge."""
    after = min(bisect_left(edges, place), len(edges) - 1)
    before = max(after - 1, 0)
    return min(before, after, key=lambda index: abs(edges[index] - place))


def grid_table(lines: Sequence[str]) -> Rows:
    """Read a table whose cells are boxes, which may span rows and columns."""
    rules = filter(GRID_RULE.fullmatch, lines)
    edges = sorted({corner.start() for line in rules for corner in re.finditer(r"\+", line)})
    limits.COLUMNS.check(len(edges) - 1)
    boxes: list[_Box] = []
    unclosed: dict[int, _Box] = {}
    row, header_rows = 0, 0
    for line in lines[1:]:
        walls = [wall.start() for wall in _WALL.finditer(line)]
        has_floor = False
        for start, stop in pairwise(walls):
            left, text = _nearest(edges, start), line[start + 1 : stop]
            right = _nearest(edges, stop)
            if _FLOOR.fullmatch(text):
                has_floor = True
                for column in range(left, right):
                    unclosed.pop(column, None)
                continue
            if left not in unclosed:
                unclosed[left] = _Box(left, right, row, row, [])
                boxes.append(unclosed[left])
            unclosed[left].lines.append(text)
            unclosed[left].bottom = row
        if has_floor:
            row += 1
            if "==" in line and not header_rows:
                header_rows = row
    row_count = max((box.bottom + 1 for box in boxes), default=0)
    rows: list[list[Entry]] = [[] for _ in range(row_count)]
    for box in sorted(boxes, key=lambda box: box.left):
        height = box.bottom - box.top + 1
        rows[box.top].append(Entry(_text(box.lines), max(box.right - box.left, 1), height))
    return Rows(rows, header_rows)


def _cells(line: str, starts: Sequence[int]) -> list[str]:
    """Cut a line where its columns start, but never inside a word."""
    cuts = [0]
    for start in starts[1:]:
        is_in_word = bool(line[start : start + 1].strip())
        cut = line.rfind(" ", 0, start + 1) + 1 if is_in_word else start
        cuts.append(max(cut, cuts[-1]))
    return [line[left:right] for left, right in pairwise([*cuts, len(line)])]


def dashed_table(header: Sequence[str], rule: str, rows: Sequence[Sequence[str]]) -> Rows:
    """Read a table whose columns a rule marks. The header and each row may take several lines."""
    starts = [run.start() for run in re.finditer("-+", rule)]
    limits.COLUMNS.check(len(starts))

    def entries(lines: Sequence[str]) -> list[Entry]:
        by_column = zip(*(_cells(line, starts) for line in lines), strict=True)
        return [Entry(_text(parts)) for parts in by_column]

    return Rows([entries(lines) for lines in (header, *rows) if lines], 1 if header else 0)
