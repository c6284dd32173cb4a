"""An effect that is pooled over strata, in a table that prints the counts of each stratum.

The table must speak of strata, and the rows beside the effect must give its printed estimate.
"""

import re
from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import takewhile

from exactverify.readings import printed_effects
from exactverify.readings.doubts import grave
from exactverify.readings.figures import read_figure
from exactverify.readings.printed_effects import figure_of
from exactverify.readings.reading import Counted, Counts, Interval, Measure, Reading, Unreadable
from exactverify.readings.tables.effects import EffectColumn, Entry
from exactverify.readings.tables.rows import Row
from exactverify.readings.tables.variables import Variables
from exactverify.significance.common_effects import EFFECTS

_OF_STRATA = re.compile(r"(?i)mantel|\bc?m-?h\b|stratif|\bstrat(?:a|um)\b|\bsato\b")
#: The label of a row that sums up others, as in "Overall" or "Mantel–Haenszel estimate".
_POOLED = re.compile(
    r"(?i)overall|total|\ball\b|pooled|combined|common|summary|adjusted|weighted|stratified"
    r"|mantel|\bc?m-?h\b"
)
_MAY_BE_OTHER_STRATA = grave("the rows beside it were read as the strata of its analysis")


def _neighbours(effect: EffectColumn, row: Row) -> Iterator[Iterable[Row]]:
    """Yield the rows below a row, and those above it, each from the nearest on."""
    rows = effect.table.rows
    below, above = rows[row.number + 1 :], rows[: row.number][::-1]
    is_pooled = bool(_POOLED.search(row.label))
    if is_pooled and above:
        yield above[1:] if _POOLED.search(above[0].label) else above
    if is_pooled or not row.has_data:
        yield below


def _strata(variables: Variables, rows: Iterable[Row]) -> Counts:
    """Return the counts of both groups, row by row, as far as the rows have them."""
    found: list[tuple[int, ...]] = []
    for row in takewhile(lambda row: row.has_data and not _POOLED.search(row.label), rows):
        try:
            counts = variables.of_row(row).counts
        except Unreadable:
            break
        if (len(counts), len(counts[0])) != (2, 2):
            break
        found += counts
    return tuple(found)


def _gives(counts: Counts, measure: Measure, times: int, estimate: str) -> bool:
    """Say whether Mantel and Haenszel's estimate is within a last place of the printed one."""
    pairs = zip(counts[::2], counts[1::2], strict=True)
    strata = [(a, b, c, d) for (a, b), (c, d) in pairs if a + b and c + d]
    if len(strata) < 2:
        return False
    top, bottom, _ = EFFECTS[measure.value](strata)
    figure = read_figure(figure_of(estimate))
    return bottom > 0 and abs(top / bottom * times - Fraction(figure.value)) <= figure.unit


def _basis(effect: EffectColumn, entry: Entry, words: str) -> Interval | None:
    table = effect.table
    comparison = table.columns.comparison(effect.columns[0])
    if len(comparison.groups) != 2:
        return None
    level = printed_effects.level_in(words) or "95"
    measures = [m for m in printed_effects.measures_in(effect.head) if m is not Measure.PROPORTION]
    for rows in _neighbours(effect, entry.row):
        counts = _strata(Variables(table, comparison), rows)
        swapped = tuple(counts[place ^ 1] for place in range(len(counts)))
        for measure in measures:
            for times in (100, 1) if measure is Measure.DIFFERENCE else (1,):
                for own in (counts, swapped):
                    if _gives(own, measure, times, entry.effect.estimate):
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
            ends = ("ci_low", entry.effect.low, 1), ("ci_high", entry.effect.high, 2)
            limits = tuple(
                table.printed(kind, text, figure_of(text), row, entry.columns[place])
                for kind, text, place in ends
            )
            pooled.append(Reading(limits, row.title, basis))
    taken = {reading.place.row for reading in pooled}
    return [*(reading for reading in readings if reading.place.row not in taken), *pooled]
