"""Rows that give a whole 2×2 table: a diagnostic test's, or a trial's in a meta-analysis."""

import re
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from exactverify.readings import printed_effects
from exactverify.readings.doubts import NOT_CALLED_CRUDE, grave
from exactverify.readings.printed_effects import PrintedEffect, figure_of
from exactverify.readings.reading import Counted, Counts, Estimated, Interval, Measure, Reading
from exactverify.readings.records.heads import columns_headed, label_of, numbers_in, one_each
from exactverify.readings.stated_methods import Context
from exactverify.readings.tables.count_tables import CountTable
from exactverify.readings.tables.rows import Row

Counting = Callable[[int, int, int, int], Counts]

_CELLS = [
    re.compile(rf"\b{short}\b(?! ?[/+])|(?i:{truth}.{sign})")
    for short, truth, sign in (
        ("TP", "true", "pos"), ("FP", "false", "pos"), ("FN", "false", "neg"), ("TN", "true", "neg")
    )
]  # fmt: skip
#: From the true and false positives and the false and true negatives to each measure's counts.
_ACCURACY: tuple[tuple[str, Measure, Counting], ...] = (
    (r"^sens|^se\b|^sn\b|^recall", Measure.PROPORTION, lambda tp, fp, fn, tn: ((tp, fn),)),
    (r"^spec|^sp\b", Measure.PROPORTION, lambda tp, fp, fn, tn: ((tn, fp),)),
    (r"^ppv|^positive pred|^precision", Measure.PROPORTION, lambda tp, fp, fn, tn: ((tp, fp),)),
    (r"^npv|^negative pred", Measure.PROPORTION, lambda tp, fp, fn, tn: ((tn, fn),)),
    (r"^accuracy", Measure.PROPORTION, lambda tp, fp, fn, tn: ((tp + tn, fp + fn),)),
    (r"^lr ?\+|^\+ ?lr|^plr|^positive l", Measure.RATIO,
     lambda tp, fp, fn, tn: ((tp, fn), (fp, tn))),
    (r"^lr ?[-−–]|^[-−–] ?lr|^nlr|^negative l", Measure.RATIO,
     lambda tp, fp, fn, tn: ((fn, tp), (tn, fp))),
    (r"^dor\b|^diagnostic odds", Measure.ODDS_RATIO, lambda tp, fp, fn, tn: ((tp, fn), (fp, tn))),
)  # fmt: skip
#: The data rows of a Cochrane review.
_REVIEW_COUNTS = ("Experimental cases", "Experimental N", "Control cases", "Control N")
_REVIEW_EFFECT = ("Mean", "CI start", "CI end")


class _Record(NamedTuple):
    row: Row
    label: str
    counts: Counts


class _Column:
    """One measure, for the rows that have counts."""

    def __init__(self, table: CountTable, columns: Sequence[int], context: Context) -> None:
        self._table, self._columns, self._context = table, columns, context
        self._words = f"{table.frame.head(columns[-1])} {table.general_notes}"

    def _effect(self, row: Row) -> PrintedEffect:
        found = [printed_effects.in_cell(row.cells[c].text) for c in self._columns]
        effects = [effect or PrintedEffect() for effect in found]
        if len(effects) == 3:
            return PrintedEffect(*(effect.estimate for effect in effects))
        return effects[-1]._replace(estimate=effects[0].estimate)

    def readings(
        self, measures: Sequence[Measure], records: Sequence[_Record]
    ) -> Iterator[Reading]:
        """Take the measure and the unit that give most of the estimates."""
        effects = [(record, self._effect(record.row)) for record in records]
        entries = [(record, effect) for record, effect in effects if effect.estimate]

        def given(way: tuple[Measure, int]) -> int:
            measure, times = way
            return sum(
                printed_effects.gives(measure, record.counts, times, effect.estimate)
                for record, effect in entries
            )

        measure, times = max(((m, t) for m in measures for t in (1, 100)), key=given)
        found = list(self._context.doubts_of_design)
        if 2 * given((measure, times)) < len(entries):
            found.append(grave("most figures of its column are not those of the counts either"))
        level = printed_effects.level_in(self._words) or "95"
        for (row, label, counts), effect in entries:
            if measure.of(counts) is None or self._table.is_skipped(row):
                continue
            columns = [self._columns[0], *self._columns[-2:], self._columns[-1]]
            places = zip(("estimate", "ci_low", "ci_high"), effect, columns, strict=False)
            estimate, *limits = (
                self._table.printed(kind, text, figure_of(text), row, column)
                for kind, text, column in places
                if text
            )
            counted = Counted(counts)
            yield Reading((estimate,), label, Estimated(counted, measure, times, doubts=(*found,)))
            if len(limits) == 2 and printed_effects.gives(measure, counts, times, effect.estimate):
                is_exact = "exact" in self._words.lower()
                unsure = (*found, NOT_CALLED_CRUDE)
                basis = Interval(counted, measure, times, level, is_exact, doubts=unsure)
                yield Reading(tuple(limits), label, basis)


def read_accuracy(table: CountTable, context: Context) -> Iterator[Reading]:
    cells = one_each(table, _CELLS)
    if cells is None:
        return
    rows = [(row, numbers) for row in table.rows if (numbers := numbers_in(row, cells))]
    limits = columns_headed(table, re.compile(rf"^\W*(?:{printed_effects.LEVEL}\w*|CI)\W*$"))
    for words, measure, counting in _ACCURACY:
        records = [_Record(row, label_of(row, cells), counting(*numbers)) for row, numbers in rows]
        for column in columns_headed(table, re.compile(words, re.IGNORECASE)):
            columns = [column, column + 1] if column + 1 in limits else [column]
            yield from _Column(table, columns, context).readings([measure], records)


def read_review(table: CountTable, context: Context) -> Iterator[Reading]:
    heads = [re.compile(f"^{head}$") for head in (*_REVIEW_COUNTS, *_REVIEW_EFFECT, "Study")]
    columns = one_each(table, heads)
    if columns is None:
        return
    analysis = columns_headed(table, re.compile("^Analysis (?:group|number)$"))
    by_analysis: dict[tuple[str, ...], list[_Record]] = {}
    for row in table.rows:
        x, n, y, m = numbers_in(row, columns[:4]) or (0, 0, 0, 0)
        if 0 < x < n and 0 < y < m:  # With an empty cell, a review adds ½ to all four.
            key = tuple(row.cells[c].text for c in analysis)
            record = _Record(row, row.cells[columns[-1]].text, ((x, n - x), (y, m - y)))
            by_analysis.setdefault(key, []).append(record)
    measures = (Measure.RATIO, Measure.ODDS_RATIO, Measure.DIFFERENCE)
    for records in by_analysis.values():
        yield from _Column(table, columns[4:7], context).readings(measures, records)
