"""Which columns of a table make one group."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import groupby, pairwise

from exactverify.documents.document import Cell, Line
from exactverify.readings.cells import WHOLE, Value, read_cell, whole
from exactverify.readings.marks import bare_words, without_marks
from exactverify.readings.tables.frames import (
    Frame,
    names_pvalue,
    own,
    share_of,
    words,
)

SIZE = re.compile(
    rf"(?i)(?:\b(?:n|no\.?|number)|(?-i:N))\W{{0,2}}[=:] ?({WHOLE})(?![.,]?[0-9]| ?/)"
    rf"|\(n ?({WHOLE})\)"
    rf"|(?<![0-9] )\(({WHOLE})(?: ?(?:patients|cases|subjects|pts))?\)"
    rf"|\b({WHOLE}) (?:patients|cases|subjects|participants|women|children|eyes)\b"
)
_PERCENT_HEAD = re.compile(
    r"(?i)\W*(?:%|per ?cent(?:age)?s?|% of \w+|rate,? ?\(?%\)?)\W*(?:9[059] ?% ?CI\W*)?"
)
_SIZE_HEAD = re.compile(
    r"(?i)\W*(?:n|no|number|total(?: n\w*)?|(?:no\.|no of|no\. of|number of) \w+|patients)\W*"
)
#: The n of "n (%)", and not that of "n = 57".
_COUNT_WORD = re.compile(r"(?i)\b(?:no?|number)\b(?!\W{0,2}[=:])")
OWN_SIZE = re.compile(rf"(?i)\(?n ?= ?{WHOLE}\)?")
_TOTAL = re.compile(r"(?i)\b(?:total|overall|all|both|combined|whole|entire|pooled|full)\b")


@dataclass(frozen=True)
class Group:
    """One or more columns that together give a group's counts in each row."""

    columns: tuple[int, ...]
    text: Callable[[Line], str]
    name: str = ""
    size: int | None = None
    is_total: bool = False
    #: Whether the user gave its size, which then holds in every row.
    is_given: bool = False
    #: Where it joins one column for each outcome, those columns.
    outcomes: tuple["Group", ...] = ()

    def value(self, row: Line) -> Value | None:
        return read_cell(self.text(row))


def size_in(text: str) -> int | None:
    found = SIZE.search(bare_words(text[:300]))
    if found is None:
        return None
    number = next(filter(None, found.groups()))
    return whole(number) or None


def with_spans(frame: Frame) -> Frame:
    """Spread a head over the empty cells to its right, as CSV and plain text need."""
    header = [list(row) for row in frame.header]
    for row, below in pairwise(header):
        for column in range(frame.label_columns + 1, len(row)):
            is_under = below[column].text and not names_pvalue(below[column].text)
            is_part = below[column - 1].text and not size_in(below[column].text)
            if not row[column].text and is_under and is_part and row[column - 1].width == 1:
                row[column] = row[column - 1]
    return replace(frame, header=tuple(map(tuple, header)))


def _last_head(frame: Frame, group: Group) -> str:
    return without_marks(words(frame.heads(group.columns[0])[-1:]))


def _parent(frame: Frame, group: Group) -> Cell | None:
    """Return the lowest head that covers more than a group's own columns."""
    first, last = group.columns[0], group.columns[-1]
    for row in reversed(frame.header):
        beside = [*row[max(first - 1, frame.label_columns) : first], *row[last + 1 : last + 2]]
        if row[first].text and any(cell is row[first] for cell in beside):
            return row[first]
    return None


def _join(first: Group, second: Group, form: Callable[[str, str], str]) -> Group:
    def text(row: Line) -> str:
        left, right = first.text(row), second.text(row)
        return form(left, right) if left and right else left or right

    return Group(tuple(sorted(first.columns + second.columns)), text)


def _count_and_percent(count: str, percent: str) -> str:
    plain = without_marks(percent)
    if with_limits := re.fullmatch(r"([0-9.·]+ ?%?) ?([(\[].*[)\]])", plain):
        return f"{without_marks(count)} ({with_limits[1]}) {with_limits[2]}"
    return f"{without_marks(count)} ({plain.strip('()[] ')})"


def _count_of_size(count: str, size: str) -> str:
    value, number = read_cell(count), re.sub(r"(?i)^\W*n ?= ?|\)$", "", without_marks(size))
    if not value or value[1:] or value[0].size or not re.fullmatch(WHOLE, number):
        return count
    if value[0].count is None:
        counts = value[0].percent.counts(whole(number)) if value[0].percent else range(0)
        return f"{counts[0]} of {number}" if len(counts) == 1 else count
    return re.sub(rf"^\W*({WHOLE})", rf"\1 of {number}", count, count=1)


def _has_percent_head(frame: Frame, group: Group) -> bool:
    """Say whether a column's own head is "%", with no "n" above it for the counts."""
    heads = frame.heads(group.columns[0])
    is_own = bool(heads) and heads[-1].width == 1
    names_counts = _COUNT_WORD.search(frame.head(group.columns[0]))
    return is_own and not names_counts and bool(_PERCENT_HEAD.fullmatch(_last_head(frame, group)))


def _is_percents(frame: Frame, group: Group, counts: Group) -> bool:
    texts, head = frame.texts(group.columns[0]), _last_head(frame, group)
    if share_of(frame.texts(counts.columns[0]), lambda text: "(" in text or "%" in text) > 0.5:
        return False
    if _has_percent_head(frame, counts):
        return False
    if _PERCENT_HEAD.fullmatch(head) or share_of(texts, lambda text: text[0] in "([") > 0.5:
        return True
    if share_of(texts, lambda text: re.match(r"[<>]? ?0?\.[0-9]{2}", text)) > 0.5:
        return False  # They look like p-values whose head is lost.
    own_heads = [frame.heads(part.columns[0])[-1:] for part in (group, counts)]
    is_one_head = not own_heads[0] or own_heads[0] == own_heads[1]
    return is_one_head and share_of(texts, lambda text: re.search("[.%]", text)) > 0.3


def _is_sizes(frame: Frame, group: Group, other: Group) -> bool:
    """Tell a column of denominators from the column of counts beside it."""
    head, others = _last_head(frame, group), _last_head(frame, other)
    texts = frame.texts(group.columns[0])
    if not head and texts and all(OWN_SIZE.fullmatch(text) for text in texts):
        return group.columns[0] > other.columns[0]
    is_whole = share_of(frame.texts(group.columns[0]), lambda text: re.fullmatch(WHOLE, text)) > 0.7
    is_beside = _parent(frame, group) is _parent(frame, other) is not None
    if not (_SIZE_HEAD.fullmatch(head) and is_whole and is_beside and head != others):
        return False
    pairs = ((group.value(row), other.value(row)) for row in frame.body[:100])
    both = [(a[0].count or 0, b[0].count or 0) for a, b in pairs if a and b]
    return 2 * sum(size >= count for size, count in both) >= len(both)


def _merged(groups: list[Group], merge: Callable[[Group, Group], Group | None]) -> list[Group]:
    found: list[Group] = []
    is_free = False
    for group in groups:
        is_next = is_free and found[-1].columns[-1] + 1 == group.columns[0]
        joined = merge(found[-1], group) if is_next else None
        if joined:
            found.pop()
        found.append(joined or group)
        is_free = joined is None
    return found


def _as_outcomes(frame: Frame, groups: list[Group]) -> list[Group]:
    """Join columns such as Yes and No that stand alike under each of several heads."""
    runs = [list(run) for _, run in groupby(groups, lambda group: id(_parent(frame, group)))]
    names = {tuple(_own_heads(frame, group) for group in run) for run in runs}
    is_headed = all(_parent(frame, group) for group in groups)
    if len(runs) < 2 or len(names) > 1 or len(runs[0]) < 2 or not is_headed:
        return [_named(frame, group) for group in groups]

    def joined(run: list[Group]) -> Group:
        def text(row: Line) -> str:
            texts = [group.text(row) for group in run]
            return " : ".join(texts) if all(texts) and "/" not in "".join(texts) else ""

        columns = tuple(column for group in run for column in group.columns)
        return Group(columns, text, outcomes=tuple(_named(frame, group) for group in run))

    def totals(parts: list[Group]) -> int:
        values = (group.value(row) for group in parts for row in frame.body[:30])
        sums = {sum(part.count or 0 for part in value) for value in values if value}
        return len(sums - {0})

    # The heads may as well be the outcomes. A group's total is what stays the same down the rows.
    by_head = list(map(joined, runs))
    by_name = [joined(list(run)) for run in zip(*runs, strict=True)]
    if 2 * totals(by_name) >= totals(by_head):
        return [_named(frame, group) for group in by_head]
    own_names = [_own_heads(frame, group) for group in runs[0]]
    return [replace(g, name=n, size=size_in(n)) for g, n in zip(by_name, own_names, strict=True)]


def _own_heads(frame: Frame, group: Group) -> str:
    heads = frame.heads(group.columns[0])
    parent = _parent(frame, group)
    below = heads[[cell is parent for cell in heads].index(True) + 1 :] if parent else heads
    return words(below).lower()


def _named(frame: Frame, group: Group) -> Group:
    heads = [cell for column in group.columns for cell in frame.heads(column)]
    first = frame.heads(group.columns[0])
    sizes = [size_in(cell.text) for cell in reversed(first)] + [size_in(words(heads))]
    if len(first) > 1 and re.fullmatch(rf"\(?{WHOLE}\)?", first[-1].text):
        is_own = first[-2].width <= len(group.columns)  # Under a shared head it is a name.
        sizes.append(whole(first[-1].text.strip("()")) if is_own else None)
    name = words(heads)
    return replace(group, name=name, size=next(filter(None, sizes), None))


def _is_sum(frame: Frame, total: Group, others: list[Group]) -> bool:
    sizes = [group.size or 0 for group in others]
    if len(others) < 2 or (total.size and total.size <= max(sizes)):
        return False
    sums = []
    for row in frame.body[:100]:
        values = [group.value(row) for group in (total, *others)]
        counts = [value[0].count for value in values if value and value[0].count is not None]
        if len(counts) == len(values) and counts[0]:
            sums.append(2 * counts[0] == sum(counts))
    do_most_add_up = 2 * sum(sums) > len(sums)
    if all(sizes) and total.size == sum(sizes):
        return do_most_add_up or not sums
    return do_most_add_up and sum(sums) > 1


def groups_of(frame: Frame, columns: list[int]) -> list[Group]:
    """Return the groups in a run of data columns that no p-value interrupts."""

    def alone(column: int) -> Group:
        return Group((column,), lambda row: own(row, column))

    def with_percent(left: Group, right: Group) -> Group | None:
        if _is_percents(frame, right, left):
            return _join(left, right, _count_and_percent)
        is_first = _PERCENT_HEAD.fullmatch(_last_head(frame, left))
        is_count = _SIZE_HEAD.fullmatch(_last_head(frame, right))
        return _join(right, left, _count_and_percent) if is_first and is_count else None

    def with_size(left: Group, right: Group) -> Group | None:
        for size, count in ((left, right), (right, left)):
            if len(size.columns) == 1 and _is_sizes(frame, size, count):
                return _join(count, size, _count_of_size)
        return None

    groups = _merged(_merged(list(map(alone, columns)), with_percent), with_size)
    groups = [_with_percent_sign(frame, group) for group in groups]
    counting = [group for group in groups if _has_counts(frame, group)]
    return _with_totals(frame, _as_outcomes(frame, counting if counting[1:] else groups))


def _has_counts(frame: Frame, group: Group) -> bool:
    """Tell a group from a column of statistics or of means, whatever its head says."""
    values = (group.value(row) for row in frame.body[:300])
    is_counts = any(
        value and (value[0].count is not None or value[0].is_marked) for value in values
    )
    return is_counts or size_in(_last_head(frame, group)) is not None


def _with_percent_sign(frame: Frame, group: Group) -> Group:
    """Under a head such as "Response rate (%)", a bare number is a percentage."""
    head = frame.head(group.columns[0])
    names_rate = re.search(r"(?i)(?:rate|percent\w*|proportion)\W*%", head)
    is_rate = names_rate and not re.search(r"(?i)\bno?\b", head)
    if group.columns[1:] or not (is_rate or _has_percent_head(frame, group)):
        return group
    return replace(group, text=lambda row: re.sub(r"^([0-9.]+)$", r"\1%", group.text(row)))


def _with_totals(frame: Frame, groups: list[Group]) -> list[Group]:
    """Mark the columns that are totals: by their name, or because they are the others' sum."""

    def is_named(group: Group, name: str) -> bool:
        is_sizes = share_of(frame.texts(group.columns[0]), lambda text: text.isdigit()) > 0.7
        words = re.sub(r"(?i)\(total n ?=", "", name)
        says_total = bool(_TOTAL.search(words) or _SIZE_HEAD.fullmatch(without_marks(name)))
        can_be_total = len(groups) > 2 or (is_sizes and group.size is None)
        return says_total and can_be_total

    named = [is_named(group, group.name) for group in groups]
    if all(named):
        named = [is_named(group, _own_heads(frame, group)) for group in groups]
    if all(named) or not any(named):
        named = [_is_sum(frame, g, [other for other in groups if other is not g]) for g in groups]
    return [
        replace(group, is_total=is_total) for group, is_total in zip(groups, named, strict=True)
    ]
