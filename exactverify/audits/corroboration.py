"""Weighing an article's verdicts against each other. If most figures fail, we have misread."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from itertools import groupby
from typing import NamedTuple

from exactverify.audits import judging
from exactverify.audits.article_verdicts import ArticleTask
from exactverify.audits.cases import Case
from exactverify.audits.judging import Judgement
from exactverify.readings.reading import Reading
from exactverify.readings.stated_tests import USER

#: So many misses in a row suggest a denominator or an analysis that they share.
_RUN = 3


class Judged(NamedTuple):
    reading: Reading
    task: ArticleTask
    judgement: Judgement

    @property
    def is_missed(self) -> bool:
        return self.judgement["verdict"] in ("refuted", "unmatched")

    @property
    def is_telling(self) -> bool:
        """Whether it is confirmed, and says more than "not significant"."""
        return bool(self.judgement["verdict"] == "confirmed") and self.task["figure"][0] != ">"

    def add(self, words: str) -> None:
        self.judgement["explanation"] += f"; {words}"


def _grouped(judged: Iterable[Judged], key: Callable[[Reading], Hashable]) -> list[list[Judged]]:
    groups: dict[Hashable, list[Judged]] = {}
    for one in judged:
        groups.setdefault(key(one.reading), []).append(one)
    return list(groups.values())


def _lower(group: Sequence[Judged], reason: str) -> None:
    for one in group:
        if one.judgement["verdict"] == "refuted" and one.task["source"] != USER:
            one.judgement["verdict"] = "unmatched"
            one.add(f"unsure, since {reason}")


def _mostly_miss(group: Sequence[Judged]) -> bool:
    return sum(one.is_missed for one in group) > max(sum(one.is_telling for one in group), 1)


def _note_neighbours(column: Sequence[Judged]) -> None:
    for index, one in enumerate(column):
        if not one.is_missed or one.reading.place.cell is None:
            continue
        case = Case(one.task["settings"], one.task["figure"])
        figure = judging.figure_of(case)
        if figure.digits < 2 or figure.sign or figure.value == 1:
            continue
        for place, words in ((index - 1, "above"), (index + 1, "below")):
            values = column[place].judgement.get("floats", []) if 0 <= place < len(column) else []
            if any(map(judging.range_of(case, figure).holds, values)):
                one.add(f"it is the value of the neighbouring row, {words}")


def weigh(judged: Sequence[Judged]) -> None:
    """Lower the refutations of one document that stand among other misses."""
    pvalues = [one for one in judged if one.task["settings"]["kind"] == "pvalue"]
    for column in _grouped(pvalues, lambda r: r.place.cell and (r.place.cell[0], r.place.column)):
        _note_neighbours(column)
        if _mostly_miss(column):
            _lower(column, "most figures beside it do not match either")
        for is_missed, run in groupby(column, lambda one: one.is_missed):
            if is_missed and len(misses := list(run)) >= _RUN:
                _lower(misses, "the figures next to it do not match either")
    if _mostly_miss(pvalues):
        _lower(pvalues, "most figures of the document do not match either")
    for same in _grouped(pvalues, lambda r: (r.counted and r.counted.counts, r.figure)):
        if any(one.judgement["verdict"] == "unmatched" for one in same):
            _lower(same, "the same figure stands elsewhere with less certainty")
