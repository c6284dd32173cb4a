"""Putting cells back where a conversion has lost the spans, and moved them to the left."""

import re
from dataclasses import replace

from exactverify.documents.document import Cell, Grid, Line


def _has_spans(grid: Grid) -> bool:
    return any(cell.width > 1 or cell.height > 1 for row in grid for cell in row)


def _shape(cell: Cell) -> str:
    """Tell words from figures, and both from nothing."""
    if not cell.text:
        return ""
    return "words" if re.match(r"\W*[A-Za-z]", cell.text) else "figures"


def _second_header(first: Line, second: Line) -> Line:
    """Move a row of lower heads under the heads that have empty cells to their right."""
    filled = [cell for cell in second if cell.text]
    texts = [cell.text for cell in first]
    places = [c for c in range(1, len(first)) if not texts[c] or texts[c + 1 : c + 2] == [""]]
    is_packed = list(second[: len(filled)]) == filled and not second[-1].text
    if not is_packed or len(filled) != len(places) or len(places) < 4:
        return second
    if any(_shape(cell) == "figures" for cell in filled):
        return second
    moved = dict(zip(places, filled, strict=True))
    return tuple(moved.get(c, replace(cell, text="")) for c, cell in enumerate(second))


def _body_row(full: Line, row: Line) -> Line:
    """Move a row one cell to the right, if its outer label is lost. `full` is a row with both."""
    wanted = [_shape(cell) for cell in full]
    shapes = [_shape(cell) for cell in row]
    length = len([shape for shape in shapes if shape])
    has_two_labels = wanted[:3] == ["words", "words", "figures"]
    if not has_two_labels or row[-1].text or length < 3:
        return row
    if shapes[:length] != wanted[1 : length + 1]:
        return row
    return (replace(row[-1], text=""), *row[:-1])


def with_lost_spans(grid: Grid) -> Grid:
    if len(grid) < 3 or len(grid[0]) < 4 or _has_spans(grid):
        return grid
    rows = [grid[0], _second_header(grid[0], grid[1])]
    full = rows[1]
    for row in grid[2:]:
        moved = _body_row(full, row)
        if moved is row:
            full = row
        rows.append(moved)
    return tuple(rows)
