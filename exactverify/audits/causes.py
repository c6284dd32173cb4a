"""Looking for what would give a wrong figure.

A search for causes costs many times a verdict, and with few digits one of them matches by chance.
So in a column of named figures only some rows are searched, the cause that they share is tried on
the rest, and a cause that explains several rows is named first.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypedDict

from exactverify import explanations
from exactverify.audits import judging, near_misses
from exactverify.audits.opinions import Miss, Opinion
from exactverify.readings.figures import RARE_SLIPS, ROUNDING_SLIPS, is_figure, read_figure
from exactverify.readings.named_columns import Task
from exactverify.readings.reading import Named, Tested

#: Runs a function on tasks that are JSON data. Each gives a list of causes.
Search = Callable[[Callable[[Any], list[str]], Sequence[Any]], list[list[str]]]

#: So many rows of a column are searched, and one more for each two hundred that are wrong.
_SEARCHED = 20
_NOT_SEARCHED = "no cause that other rows share matches; audit this row alone for a full search"
#: A miss with fewer digits than this matches some analysis by chance too often to be excused.
_TELLING_DIGITS = 2
_MOST_NAMED = 3
#: A cause is shared if it explains this share of a column's wrong rows.
_SHARE_BEYOND_CHANCE = 0.2


@dataclass
class _Wrong:
    opinion: Opinion
    causes: list[str]
    is_searched: bool = False

    @property
    def task(self) -> Task:
        printed = self.opinion.reading.printed[0].figure
        return Task(printed=printed, settings=self.opinion.settings, problem="")


class _Column(NamedTuple):
    file: int
    table: str
    head: str


class _Job(TypedDict):
    task: Task
    #: The causes to try, or None for all.
    only: list[str] | None


def search(job: _Job) -> list[str]:
    return judging.computing_causes(job["task"], job["only"])


def _add_causes(rows: Sequence[tuple[_Wrong, list[str] | None]], run: Search) -> None:
    jobs = [_Job(task=row.task, only=only) for row, only in rows]
    for (row, only), causes in zip(rows, run(search, jobs), strict=True):
        row.causes = list(dict.fromkeys([*row.causes, *causes]))
        row.is_searched = only is None


def _is_of_computing(text: str) -> bool:
    return text not in ROUNDING_SLIPS | RARE_SLIPS and text != explanations.ASYMPTOTIC.text


def _rarity(text: str) -> int:
    if text in ROUNDING_SLIPS:
        return 0
    return 2 if text in RARE_SLIPS else 1


def _ranked(causes: Iterable[str], digits: int, tally: Mapping[str, int], wrong: int) -> str:
    """Name the likeliest causes of a printed figure. `tally` counts the rows that each explains."""

    def is_shared(text: str) -> bool:
        return tally.get(text, 1) >= max(2, wrong * _SHARE_BEYOND_CHANCE)

    def rank(text: str) -> tuple[bool, int, int]:
        rows = tally[text] if is_shared(text) else 0
        return text != explanations.ASYMPTOTIC.text, -rows, _rarity(text)

    found = sorted(dict.fromkeys(causes), key=rank)
    is_sure = not found or is_shared(found[0]) or found[0] == explanations.ASYMPTOTIC.text
    if found and is_sure:
        found = [found[0], *filter(is_shared, found[1:])]
    doubt = "" if is_sure or digits > 3 else "; with so few digits that may be chance"
    return explanations.sentence(found[:_MOST_NAMED]) + doubt


def _tally(column: Sequence[_Wrong]) -> Counter[str]:
    return Counter(cause for row in column for cause in row.causes)


def _commonest(column: Sequence[_Wrong]) -> list[str]:
    shared = [cause for cause, rows in _tally(column).most_common() if rows > 1]
    return [cause for cause in shared if _is_of_computing(cause)][:1]


def _has_own_settings(opinion: Opinion) -> bool:
    """Whether it is a named figure, or one that the user holds to an unconditional test."""
    if isinstance(opinion.reading.basis, Named):
        return True
    is_plain = opinion.settings.get("method") in ("fisher", "pearson", "sign", None)
    is_exact = opinion.settings.get("approach") != "asymptotic"
    basis = opinion.reading.basis
    is_tested = isinstance(basis, Tested) and bool(basis.tests.stated)
    return is_tested and is_exact and not is_plain and is_figure(opinion.reading.printed[0].figure)


def _explain_columns(columns: Sequence[list[_Wrong]], run: Search) -> None:
    first, later = [], []
    for column in columns:
        column.sort(key=lambda row: not ROUNDING_SLIPS.isdisjoint(row.causes))
        first.append(column[: _SEARCHED + len(column) // 200])
    _add_causes([(row, None) for rows in first for row in rows], run)
    for column, searched in zip(columns, first, strict=True):
        if shared := _commonest(searched):
            later += [(row, shared) for row in column[len(searched) :]]
    _add_causes(later, run)
    for column in columns:
        tally = _tally(column)
        for row in column:
            digits = read_figure(row.task["printed"]).digits
            found = _ranked(row.causes, digits, tally, len(column))
            row.opinion.reasons.append(found if row.causes or row.is_searched else _NOT_SEARCHED)


def _explain_tests(opinions: Sequence[Opinion], run: Search) -> None:
    """Excuse an article's p-value if another usual analysis of its counts gives it."""
    searched, tasks = [], []
    for opinion in opinions:
        basis, printed = opinion.reading.basis, opinion.reading.printed[0].figure
        if not isinstance(basis, Tested) or opinion.miss is Miss.SLIP or not is_figure(printed):
            continue
        counted = basis.counted
        is_one_table = len(counted.counts) > 1 and not counted.is_stratified
        if is_one_table and not read_figure(printed).is_double:
            searched.append(opinion)
            tasks.append([printed, counted.counts, counted.others])
    for opinion, causes in zip(searched, run(near_misses.search, tasks), strict=True):
        figure = read_figure(opinion.reading.printed[0].figure)
        for cause in causes:
            opinion.miss = min(opinion.miss, Miss.NEAR)
            if figure.digits <= _TELLING_DIGITS or figure.sign:
                cause += ", which with so few digits may be chance"
            opinion.reasons.insert(1, f"matches {cause}")


def explain(files: Sequence[Sequence[Opinion]], run: Search) -> None:
    """Add to the opinions of each file's wrong figures what would give them."""
    columns: dict[_Column, list[_Wrong]] = {}
    others = []
    for index, opinions in enumerate(files):
        for opinion in opinions:
            causes = opinion.shown.judgement.causes if opinion.shown else None
            if causes is None or not opinion.is_missed:
                continue
            place = opinion.reading.place
            if _has_own_settings(opinion):
                key = _Column(index, place.table, place.column)
                columns.setdefault(key, []).append(_Wrong(opinion, list(causes)))
            else:
                others.append(opinion)
    _explain_columns(list(columns.values()), run)
    _explain_tests(others, run)
