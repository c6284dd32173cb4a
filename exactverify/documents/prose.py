"""Telling running text from the rows of a table, where no markup says which is which."""

import re
from collections.abc import Sequence

from exactverify.documents.document import TABLE_LABEL

_NUMBER = r"[<>≤≥=−-]? ?(?:[0-9]+(?:[.,·][0-9]+)?|\.[0-9]+)%?"
_VALUE = (
    rf"(?:[pP] ?(?=[<>=]))?{_NUMBER}(?: ?(?:/|±|of) ?{_NUMBER}){{0,9}}"
    r"(?: ?[(\[][-–−0-9.,·%/ to;]{1,40}[)\]]){0,2}[*†‡#a-d]{0,3}|NS|n\.s\.|[-–—]"
)
#: A whole cell of figures, such as 5 (16.7), 3/30, 61.2 ± 9.8 or <0.001*.
CELL = re.compile(_VALUE)
_LAST_CELL = re.compile(rf"(?:^| )({_VALUE})$")
#: No cell of figures is longer.
_LONGEST_CELL = 200
#: A full stop, and what may follow it: `rash.`, `(p = 0.03).`, `rash.[12]`, `*rash.*`
_SENTENCE_END = re.compile(r"(?<!n\.s)[.?!](?:[\"”’')*_]{0,3}|\[[^\]]{1,30}\]|\^[^^]{1,30}\^)$")
_WORD = re.compile(r"(?<!\S)[^\W\d_]{2,}[,;:.]?(?!\S)")
#: Citations and intervals hold commas that part no cells: [1,2,5], (0.2, 0.9)
_BRACKETED = re.compile(r"\([^()]{0,99}\)|\[[^\[\]]{0,99}\]|\^[^^ ]{0,99}\^")
_GAP = re.compile(r"\t|(?<![.?! ]) {2,}")
_QUOTED_CELL = re.compile(r'[,;\t]"\S|\S"[,;\t]\S')
#: A footnote may be as short as "By Fisher's exact test."
_LEAST_WORDS = 3
#: A line with figures in it needs more, to be a part of a sentence.
_LEAST_WORDS_WITH_FIGURES = 5


def trailing_cells(line: str) -> list[str]:
    """Split the figures off the end of a line, at single spaces. Its label comes first."""
    label, cells = line.strip(), list[str]()
    while found := _LAST_CELL.search(label, max(len(label) - _LONGEST_CELL, 0)):
        label = label[: found.start()]
        cells.append(found[1])
    return [label, *reversed(cells)]


def ends_sentence(line: str) -> bool:
    return bool(_SENTENCE_END.search(line.rstrip()[-50:]))


def _figures(cells: Sequence[str]) -> int:
    return sum(bool(CELL.fullmatch(cell.strip(' "'))) for cell in cells[1:])


def _has_cells(line: str) -> bool:
    """Say whether some way of splitting a line gives it cells of figures."""
    if _figures(_GAP.split(line.strip())) or _QUOTED_CELL.search(line):
        return True
    bare = _BRACKETED.sub("", line)
    for mark in ",;|":
        is_tight = f"{mark} " not in bare and bare.count(mark) > 1
        if _figures(bare.split(mark)) >= (1 if is_tight else 2):
            return True
    return len(trailing_cells(line)) > 2


def _is_row(lines: Sequence[str], index: int) -> bool:
    """A sentence can hold a list of figures too, but the lines beside it then hold none."""
    line = lines[index]
    if not _has_cells(line):
        return False
    if "\t" in line.strip() or len(_WORD.findall(line)) < _LEAST_WORDS_WITH_FIGURES:
        return True
    above = lines[index - 1] if index else ""
    below = lines[index + 1] if index + 1 < len(lines) else ""
    is_under_header = any(f"{m} " not in above and above.count(m) > 1 for m in ",;")
    runs_on = ends_sentence(line) or bool(re.match(r"\s*[a-z0-9(]", below))
    return is_under_header or not runs_on or _has_cells(above) or _has_cells(below)


def _belongs_to_table(lines: Sequence[str], index: int) -> bool:
    """A header may end with a full stop, as in `Sig.`, and so may a label between two rows."""
    if index + 1 == len(lines) or not _is_row(lines, index + 1):
        return False
    return not TABLE_LABEL.match(lines[index])


def running_text(lines: Sequence[str]) -> set[int]:
    """Return the places of the lines that make sentences, however they are wrapped.

    >>> running_text(["Rash was rare, mild,", "and brief, p = 0.2.", "x1,n1,p", "3,9,0.5"])
    {0, 1}
    """
    found: set[int] = set()
    settled = -1
    for end, line in enumerate(lines):
        if not ends_sentence(line) or _is_row(lines, end) or _belongs_to_table(lines, end):
            continue
        start = end
        while start - 1 > settled and lines[start - 1].strip() and not _is_row(lines, start - 1):
            start -= 1
        words = len(_WORD.findall(" ".join(lines[start : end + 1])))
        if words >= _LEAST_WORDS or start - 1 in found:
            found.update(range(start, end + 1))
        settled = end
    return found
