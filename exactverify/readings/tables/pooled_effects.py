"""An effect that is pooled over strata, in a table that prints the counts of each stratum.

The table must speak of strata, and the rows beside the effect must give its printed estimate.
"""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from fractions import Fraction
from itertools import chain, takewhile

from exactverify.designs.null import SCALES
from exactverify.designs.stratified import Stratum
from exactverify.intervals.formula_limits import NoLimits
from exactverify.intervals.strata_limits import mean_of_logs
from exactverify.readings import printed_effects
from exactverify.readings.doubts import grave
from exactverify.readings.figures import read_figure
from exactverify.readings.printed_effects import figure_of
from exactverify.readings.reading import Counted, Counts, Interval, Measure, Reading, Unreadable
from exactverify.readings.tables.count_tables import CountTable
from exactverify.readings.tables.effects import EffectColumn, Entry
from exactverify.readings.tables.row_counts import RowCounter
from exactverify.readings.tables.rows import Row
from exactverify.significance.common_effects import EFFECTS
from exactverify.significance.summary_score import summary

_SUMMARY_SCORE = re.compile(r"(?i)summary.score")
_INVERSE_VARIANCE = re.compile(r"(?i)inverse.variance|\bwoolf")
_OF_STRATA = re.compile(
    r"(?i)mantel|\bc?m-?h\b|stratif|\bstrat(?:a|um)\b|\bsato\b|summary.score|inverse.variance"
)
#: The label of a row that sums up others, as in "Overall" or "Mantel–Haenszel estimate".
_POOLED = re.compile(
    r"(?i)overall|total|\ball\b|pooled|combined|common|summary|adjusted|weighted|stratified"
    r"|mantel|\bc?m-?h\b"
)
_MAY_BE_OTHER_STRATA = grave("the rows beside it were read as the strata of its analysis")


def _neighbours(table: CountTable, row: Row) -> Iterator[Iterable[Row]]:
    """Yield the rows below a row, and those above it, each from the nearest on."""
    rows = table.rows
    below, above = rows[row.number + 1 :], rows[: row.number][::-1]
    is_pooled = bool(_POOLED.search(row.label))
    if is_pooled and above:
        yield above[1:] if _POOLED.search(above[0].label) else above
    if is_pooled or not row.has_data:
        yield below


def _strata(counter: RowCounter, rows: Iterable[Row]) -> tuple[Counts, ...]:
    """Return the counts of the groups, row by row, as far as the rows have them."""
    found = []
    for row in takewhile(lambda row: row.has_data and not _POOLED.search(row.label), rows):
        try:
            counts = counter.of_row(row).counts
        except Unreadable:
            break
        if len(counts) < 2 or len(counts[0]) != 2:
            break
        found.append(counts)
    return tuple(found)


def strata_summed_in(
    table: CountTable, counter: RowCounter, row: Row, counts: Counts
) -> tuple[Counts, ...]:
    """Return the strata beside a row such as "Overall", if they add up to its counts."""
    if not row.has_data:
        return ()
    for rows in _neighbours(table, row):
        strata = _strata(counter, rows)
        groups = zip(*strata, strict=True)
        sums = tuple(tuple(map(sum, zip(*group, strict=True))) for group in groups)
        if len(strata) > 1 and sums == counts:
            return strata
    return ()


def _estimates(strata: list[Stratum], measure: Measure, words: str) -> Iterator[Fraction]:
    """Yield Mantel and Haenszel's estimate, and another if the words name it."""
    top, bottom, _ = EFFECTS[measure.value](strata)
    if bottom > 0:
        yield top / bottom
    if measure is Measure.DIFFERENCE and _SUMMARY_SCORE.search(words):
        yield Fraction(float(summary(strata, tail=Fraction(1, 40))[0]))
    if measure is not Measure.DIFFERENCE and _INVERSE_VARIANCE.search(words):
        with suppress(NoLimits):
            yield Fraction(float(mean_of_logs(strata, SCALES[measure.value])))


def _gives(counts: Counts, measure: Measure, times: int, estimate: str, words: str) -> bool:
    """Say whether a pooled estimate is within a last place of the printed one."""
    pairs = zip(counts[::2], counts[1::2], strict=True)
    strata = [(a, b, c, d) for (a, b), (c, d) in pairs if a + b and c + d]
    if len(strata) < 2:
        return False
    figure = read_figure(figure_of(estimate))
    gaps = (own * times - Fraction(figure.value) for own in _estimates(strata, measure, words))
    return any(abs(gap) <= figure.unit for gap in gaps)


def _basis(effect: EffectColumn, entry: Entry, words: str) -> Interval | None:
    table = effect.table
    comparison = table.columns.comparison(effect.columns[0])
    if len(comparison.groups) != 2:
        return None
    level = printed_effects.level_in(words) or "95"
    measures = [m for m in printed_effects.measures_in(effect.head) if m is not Measure.PROPORTION]
    for rows in _neighbours(table, entry.row):
        strata = _strata(RowCounter(table, comparison), rows)
        counts = tuple(chain(*strata))
        swapped = tuple(chain(*(stratum[::-1] for stratum in strata)))
        for measure in measures:
            for times in (100, 1) if measure is Measure.DIFFERENCE else (1,):
                for own in (counts, swapped):
                    if _gives(own, measure, times, entry.effect.estimate, words):
                        counted = Counted(own, (_MAY_BE_OTHER_STRATA,), is_stratified=True)
                        return Interval(counted, measure, times, level)
    return None


def with_pooled(effect: EffectColumn, readings: Iterable[Reading]) -> list[Reading]:
    """Return a column's readings, with its pooled intervals in place of what their cells had."""
    table, pooled = effect.table, []
    for entry in effect.entries:
        row = entry.row
        cells = " ".join(row.cells[column].text for column in effect.columns)
        own = f"{row.title} {cells} {table.noted(f'{row.title} {cells}')}"
        words = f"{effect.words} {own} {table.general_notes}"
        is_whole = entry.effect.estimate and entry.effect.low
        basis = _basis(effect, entry, words) if is_whole and _OF_STRATA.search(words) else None
        if basis is not None:
            pooled.append(Reading(effect.limits(entry), row.title, basis))
    taken = {reading.place.row for reading in pooled}
    return [*(reading for reading in readings if reading.place.row not in taken), *pooled]
