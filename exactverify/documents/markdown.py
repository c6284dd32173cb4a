"""Markdown, as people, GitHub and pandoc write it."""

import html
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby, pairwise
from typing import NamedTuple

from exactverify.documents import drawn_tables
from exactverify.documents.document import Entry, raised
from exactverify.documents.drawn_tables import COLUMN_RULE, FULL_RULE, GRID_RULE
from exactverify.documents.flow import Block, Rows, Text

_RULE_SIGNS = re.compile(r"[-=_:+| ─═│┼╪]+")
_DASHES = re.compile(r"[-=─═]{2}|^\|(?::?-:?\|){2,}$|^\|(?: :?-:? \|){2,}$")
_HEADING = re.compile(r"#{1,6}(?: +|$)")
_UNDERLINE = re.compile(r"={3,}|-{3,}")
#: A line that only opens or closes a division or a listing: `::: caption`, `</div>`, ```
_FENCE = re.compile(r"\s*(?::{3,}.*|</?(?:div|figure)\b[^<>]*>\s*|(?:```|~~~)[^`]*)")
_CAPTION = re.compile(r"\s*(?:Table)?: ")
#: [text](address){attributes}, and the same for a picture
_LINK = re.compile(r"!?\[([^\[\]]{0,300})\](?:\([^()\s]*\)(?:\{[^{}]*\})?|\{[.#][^{}]*\})")
_RAISED = re.compile(r"<sup>([^<]*)</sup>|\^([^^\s]+)\^|\[\^(\w+)\]:?")
_TAG = re.compile(r"</?(?:a|b|i|u|em|strong|sub|span|img|p|figcaption)\b(?: [^<>]*=[^<>]*)?/?>")
_EMPHASIS = re.compile(r"(?<![\w*\\])(\*\*|__|\*|_)(?=[^\s*])([^*_]{1,200}?)(?<![\s\\])\1")

#: Reads the lines that carry no markup of a table.
Unmarked = Callable[[Sequence[str]], Iterator[Block]]


class _Found(NamedTuple):
    blocks: list[Block]
    #: The place of the line after them.
    stop: int


def is_rule(line: str) -> bool:
    line = line.strip()
    return bool(_RULE_SIGNS.fullmatch(line) and _DASHES.search(line))


def is_markdown(lines: Sequence[str], name: object) -> bool:
    """A CSV may start with a comment, so one `#` does not tell."""
    if str(name).lower().endswith((".md", ".markdown")):
        return True
    if any("|" in line and is_rule(line) for line in lines):
        return True
    return any(line.startswith("## ") and not below for line, below in pairwise(lines))


def inline(text: str) -> str:
    """Return text without its markup."""
    text = _TAG.sub("", _LINK.sub(r"\1", text))
    for _ in range(2):  # Bold may hold italics.
        text = _EMPHASIS.sub(r"\2", text)
    text = _RAISED.sub(lambda mark: raised(mark[1] or mark[2] or mark[3] or ""), text)
    text = re.sub(r"<br ?/?>", "\n", text)
    return html.unescape(re.sub(r"\\([^\w\s])", r"\1", text))


def paragraphs(lines: Sequence[str]) -> Iterator[Text]:
    """Join the lines that no blank one parts."""
    for is_filled, group in groupby(lines, lambda line: bool(line.strip())):
        if is_filled:
            text = " ".join(group)
            caption = _CAPTION.match(text)
            yield Text(inline(text[caption.end() :] if caption else text), is_caption=bool(caption))


def _without_markup(table: Rows) -> Rows:
    rows = [[entry._replace(text=inline(entry.text)) for entry in row] for row in table.rows]
    return replace(table, rows=rows)


def _end_of(lines: Sequence[str], start: int, belongs: Callable[[str], object]) -> int:
    return next((i for i in range(start, len(lines)) if not belongs(lines[i])), len(lines))


def _heading(lines: Sequence[str], start: int) -> _Found | None:
    line = lines[start]
    if mark := _HEADING.match(line):
        return _Found([Text(inline(line[mark.end() :].partition("{#")[0]), True)], start + 1)
    after = [*lines[start + 1 : start + 3], "", ""]
    if _UNDERLINE.fullmatch(after[0].strip()) and not after[1].strip() and "  " not in line:
        is_alone = not start or not lines[start - 1].strip()
        return _Found([Text(inline(line), True)], start + 2) if is_alone else None
    return None


def _html_table(lines: Sequence[str], start: int) -> _Found | None:
    if not lines[start].lstrip().lower().startswith("<table"):
        return None
    from exactverify.documents.html import blocks_of

    depth, stop = 0, start
    while stop < len(lines) and (depth > 0 or stop == start):
        depth += lines[stop].lower().count("<table") - lines[stop].lower().count("</table")
        stop += 1
    return _Found(blocks_of("\n".join(lines[start:stop]), "a table in HTML"), stop)


def _grid_table(lines: Sequence[str], start: int) -> _Found | None:
    if not GRID_RULE.fullmatch(lines[start]):
        return None
    stop = _end_of(lines, start, lambda line: line.lstrip().startswith(("+", "|")))
    drawn = lines[start:stop]
    # A database's console rules off only the header, so that each line is a row.
    is_by_line = sum(map(is_rule, drawn)) <= 3 and not any("+=" in line for line in drawn)
    table = _piped(drawn) if is_by_line else drawn_tables.grid_table(drawn)
    return _Found([_without_markup(table)], stop)


def _piped(lines: Sequence[str]) -> Rows:
    table = Rows([])
    for line in lines:
        if is_rule(line):
            table.header_rows = table.header_rows or len(table.rows)
        else:
            cells = re.split(r"(?<!\\)\|", line.strip().removeprefix("|").removesuffix("|"))
            table.rows.append([Entry(cell.strip(" ")) for cell in cells])
    return table


def _pipe_table(lines: Sequence[str], start: int) -> _Found | None:
    """A sentence may hold a bar too, as in P(A|B), but no rule follows it."""
    if "|" not in lines[start]:
        return None
    is_ruled = any(is_rule(line) and re.search("[|+]", line) for line in lines[start : start + 4])
    if not is_ruled and not lines[start].lstrip().startswith("|"):
        return None
    stop = _end_of(lines, start, lambda line: "|" in line or ("+" in line and is_rule(line)))
    return _Found([_without_markup(_piped(lines[start:stop]))], stop)


def _dashed_table(lines: Sequence[str], start: int) -> _Found | None:
    """Read pandoc's simple table, with a line for each row, or its table of several lines."""
    if start and lines[start - 1].strip() and not _FENCE.fullmatch(lines[start - 1]):
        return None
    stop = _end_of(lines, start, lambda line: line.strip() and not _FENCE.fullmatch(line))
    rule = next((i for i in range(start, stop) if COLUMN_RULE.fullmatch(lines[i])), None)
    has_top = bool(FULL_RULE.fullmatch(lines[start]))
    if rule is None or (rule > start + 1 and not has_top):
        return None
    header = lines[start + 1 if has_top else start : rule]
    if has_top or rule == start:
        foot = _end_of(lines, rule + 1, lambda line: not is_rule(line))
        if foot == len(lines):
            return None
        body, stop = lines[rule + 1 : foot], foot + 1
    else:
        body = [line for line in lines[rule + 1 : stop] if not is_rule(line)]
    if all(map(str.strip, body)):
        rows = [[line] for line in body]
    else:
        runs = groupby(body, lambda line: bool(line.strip()))
        rows = [list(run) for is_filled, run in runs if is_filled]
    return _Found([_without_markup(drawn_tables.dashed_table(header, lines[rule], rows))], stop)


def _caption(lines: Sequence[str], start: int) -> _Found | None:
    if not (_FENCE.fullmatch(lines[start]) and "caption" in lines[start]):
        return None
    stop = _end_of(lines, start + 1, lambda line: not _FENCE.fullmatch(line))
    text = " ".join(part.text for part in paragraphs(lines[start + 1 : stop]))
    return _Found([Text(text, is_caption=True)], stop)


def _fence(lines: Sequence[str], start: int) -> _Found | None:
    return _Found([], start + 1) if _FENCE.fullmatch(lines[start]) else None


_READERS = (_caption, _fence, _html_table, _grid_table, _pipe_table, _dashed_table, _heading)


def blocks(lines: Sequence[str], unmarked: Unmarked) -> Iterator[Block]:
    done = place = 0
    while place < len(lines):
        readers = _READERS if lines[place].strip() else ()
        found = next(filter(None, (reader(lines, place) for reader in readers)), None)
        if found is None:
            place += 1
            continue
        yield from unmarked(lines[done:place])
        yield from found.blocks
        done = place = found.stop
    yield from unmarked(lines[done:])
