"""A table's parts: its header, its body, and the columns that hold its labels."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from exactverify.documents.document import Cell, Grid, Line, Table
from exactverify.readings import printed_pvalues
from exactverify.readings.cells import read_cell
from exactverify.readings.marks import bare_words, without_marks
from exactverify.readings.tables.lost_spans import with_lost_spans

_FIGURE = re.compile(
    r"[^\w]*(?:[pP] ?[<=>] ?)?[.·]?[0-9][^A-Za-z]*(?:(?:to|of|[a-h]\b)[^A-Za-z]*)*"
)
_P_WORDS = re.compile(
    r"(?i)(?<![a-z0-9'’.])(?:p|p ?[-–‐_.]? ?val(?:ue)?s?|sig|signif(?:icance)?|prob|probability)"
    r"(?![a-z0-9])(?!\. [a-z]{4})"
)
_LEVELS = re.compile(r"(?i)level|grade|categor|class|stage|score|group|time|week|day|month|visit")
_MOST_HEADER_ROWS = 6
_SAMPLE = 300


@dataclass(frozen=True)
class Frame:
    """A cell that spans is one object at all its places, also when the table has been turned."""

    header: Grid
    body: Grid
    label_columns: int
    #: Whether its rows are the printed table's columns.
    is_turned: bool = False

    @property
    def width(self) -> int:
        return len(self.body[0])

    def heads(self, column: int) -> list[Cell]:
        """Return the header's cells over a column, from the top."""
        return distinct([row[column] for row in self.header if row[column].text])

    def head(self, column: int) -> str:
        return words(self.heads(column))

    def texts(self, column: int) -> list[str]:
        """Return a sample of a column's own cells."""
        cells = (own(row, column) for row in self.body[:_SAMPLE])
        return [text for text in cells if text]


def distinct(cells: Sequence[Cell]) -> list[Cell]:
    return list({id(cell): cell for cell in cells}.values())


def words(cells: Sequence[Cell]) -> str:
    return " ".join(" ".join(cell.text for cell in distinct(cells)).split())


def own(row: Line, column: int) -> str:
    """Return a cell's text, unless it spans from the left."""
    return "" if column and row[column] is row[column - 1] else row[column].text


def is_figures(text: str) -> bool:
    if _FIGURE.fullmatch(without_marks(text[:200])):
        return True
    value = read_cell(text) if text[:1].isdigit() else None
    return bool(value and value[0].size)


def names_pvalue(text: str) -> bool:
    return bool(_P_WORDS.search(bare_words(text[:200])))


def is_pvalue_head(text: str) -> bool:
    """Say whether a head is P, or speaks of a p-value outright."""
    plain = bare_words(text[:200])
    return bool(re.fullmatch(r"(?i)\W*(?:p|sig)\W*", plain) or re.search(r"(?i)\bp\W?val", plain))


def _figures(row: Line) -> int:
    return sum(is_figures(own(row, column)) for column in range(1, len(row)))


def _has_heads(row: Line) -> bool:
    return any(own(row, column) for column in range(1, len(row)))


def _names_columns(row: Line) -> bool:
    texts = [own(row, column) for column in range(1, len(row))]
    return any(names_pvalue(text) and not printed_pvalues.in_cell(text, False) for text in texts)


def _header_end(grid: Grid, marked: int) -> int:
    """Count the header's rows. Files mark too few, or none, as often as the right number."""
    end = marked if marked < len(grid) else 0
    while end > 1 and _figures(grid[end - 1]) > 1 and _has_pvalue(grid[end - 1]):
        end -= 1
    for index in range(end, min(len(grid) - 1, _MOST_HEADER_ROWS)):
        row = grid[index]
        is_first = not any(map(_has_heads, grid[:index])) and not _has_pvalue(row)
        if _names_columns(row) or (_has_heads(row) and (is_first or not _has_data(row))):
            end = index + 1
        elif _has_heads(row):
            break
    return end


def share_of(texts: Sequence[str], holds: Callable[[str], object]) -> float:
    """Return the share of some texts of which something holds."""
    return sum(bool(holds(text)) for text in texts) / max(len(texts), 1)


def _has_pvalue(row: Line) -> bool:
    return any(re.match(r"[<>]? ?0?\.[0-9]{2}", cell.text) for cell in row[1:])


def _has_data(row: Line) -> bool:
    return bool(_figures(row)) or any(printed_pvalues.in_cell(c.text, True) for c in row[1:])


def _label_columns(header: Grid, body: Grid) -> int:
    frame, count = Frame(header, body, 1), 1
    while count < min(frame.width - 2, 4):
        texts, head = frame.texts(count), frame.head(count)
        is_worded = 2 * sum(not is_figures(text) and len(text) > 1 for text in texts) > len(texts)
        is_plain = not any("(" in text or "/" in text for text in texts if is_figures(text))
        is_shared = any(row[count] is row[0] and row[-1] is not row[0] for row in header)
        is_named = len(head.split()) < 3 and _LEVELS.fullmatch(head.rstrip("s"))
        is_levels = is_plain and (is_shared or is_named or not head)
        if names_pvalue(head) or not (is_levels or (is_worded and "=" not in head)):
            break
        count += 1
    return count


def _unstacked(row: Line) -> list[Line]:
    """Part a row whose cells each hold several levels, one on each line."""
    lines = [cell.text.split("\n") for cell in row]
    stacks = [own for own in lines[1:] if len(own) > 1 and all(map(read_cell, own))]
    depth = max(map(len, stacks), default=0)
    is_percent = all(own[1].startswith(("(", "[")) for own in stacks)
    if sum(len(own) == depth for own in stacks) < 2 or len(lines[0]) < depth or is_percent:
        return [row]
    lines[0] = [" ".join(lines[0][:-depth]), *lines[0][-depth:]]
    for own_lines in lines[1:]:
        if len(own_lines) == depth:
            own_lines.insert(0, "")
    parted = [[*own, *[""] * depth][: depth + 1] for own in lines]

    def line_at(level: int, indent: int) -> Line:
        pairs = zip(row, parted, strict=True)
        return tuple(
            replace(cell, text=texts[level], indent=cell.indent + indent) for cell, texts in pairs
        )

    heading = line_at(0, indent=0)
    return [heading, *(line_at(level, indent=1) for level in range(1, depth + 1))]


def _is_pvalue_row(row: Line, labels: int) -> bool:
    label = words(row[:labels])
    found = (printed_pvalues.in_cell(own(row, column), True) for column in range(labels, len(row)))
    return len(label) < 60 and names_pvalue(label) and _is_only_pvalues(row, labels) and any(found)


def _is_only_pvalues(row: Line, labels: int) -> bool:
    return not any(re.search(r"[0-9] ?[(±/] ?[0-9]", cell.text) for cell in row[labels:])


def _with_pvalue_column(frame: Frame, rows: list[int]) -> Frame:
    """Move a lone p-value under a variable's rows into a column of its own."""
    blank = Cell("", -1, -1)
    body = [(*row, blank) for row in frame.body]
    for index in rows:
        last = max(i for i in range(index) if i == 0 or any(map(is_figures, _texts(body[i]))))
        figure = next(c for c in body[index][frame.label_columns :] if c.text)
        body[last] = (*body[last][:-1], figure)
    name = replace(blank, text=words(frame.body[rows[0]][: frame.label_columns]))
    header = tuple((*row, name) for row in frame.header or [(blank,) * frame.width])
    kept = tuple(row for index, row in enumerate(body) if index not in rows)
    return Frame(header, kept, frame.label_columns)


def _texts(row: Line) -> list[str]:
    return [cell.text for cell in row[1:]]


def _arranged(header: Grid, body: Grid) -> Iterator[Frame]:
    labels = _label_columns(header, body)
    frame = Frame(header, tuple(line for row in body for line in _unstacked(row)), labels)
    rows = [i for i, row in enumerate(frame.body) if i and _is_pvalue_row(row, labels)]
    lone = [i for i in rows if sum(bool(c.text) for c in distinct(frame.body[i][labels:])) == 1]
    if rows and lone == rows and frame.width > labels + 1:
        yield _with_pvalue_column(frame, rows)
        return
    yield frame
    if rows and header:
        turned = tuple(zip(*header, *frame.body, strict=True))
        yield Frame(turned[:labels], turned[labels:], len(header), is_turned=True)


def _with_labels(grid: Grid) -> Grid:
    """Give a column of empty labels to a table that starts with fractions, or with p-values."""
    firsts = [row[0].text for row in grid[1:_SAMPLE] if row and row[0].text]
    fractions = [text for text in firsts if "/" in text and read_cell(text)]
    if not grid or not grid[0] or not grid[0][0].text:
        return grid
    pvalues = [text for text in firsts if printed_pvalues.in_cell(text, True)]
    figures = pvalues if names_pvalue(grid[0][0].text) else fractions
    if 2 * len(figures) <= len(firsts):
        return grid
    return tuple((replace(row[0], text=""), *row) for row in grid)


def frames_of(table: Table) -> Iterator[Frame]:
    """Yield a table's parts: one for each header in it, and a turned one if p-values form rows."""
    grid, marked = _with_labels(with_lost_spans(table.grid)), table.header_rows
    while len(grid) > 1 and len(grid[0]) > 1:
        end = _header_end(grid, marked)
        later = (i for i in range(end + 1, len(grid) - 1) if _names_columns(grid[i]))
        stop = next((i for i in later if _can_be_header(grid[i])), len(grid))
        while stop < len(grid) and stop > end + 1 and _is_upper_header(grid[stop - 1]):
            stop -= 1
        if grid[end:stop]:
            yield from _arranged(grid[:end], grid[end:stop])
        grid, marked = grid[stop:], 0


def _can_be_header(row: Line) -> bool:
    """A row with the label P and a p-value belongs to the body."""
    return _figures(row) <= 1 and not _has_pvalue(row)


def _is_upper_header(row: Line) -> bool:
    return _has_heads(row) and not _has_data(row)
