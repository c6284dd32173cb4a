"""Weighing an article's opinions against each other, to decide which are queries.

One figure that fails among many that hold is the authors' slip. Many that fail are our misreading.
"""

from collections.abc import Callable, Hashable, Iterable, Sequence
from itertools import groupby

from exactverify.audits.judgements import Verdict
from exactverify.audits.opinions import Miss, Opinion
from exactverify.readings.doubts import Weight, grave, shared, slight
from exactverify.readings.figures import is_figure, read_figure
from exactverify.readings.reading import Estimated, Impossible, Interval, Statistic, Tested

#: So many misses in a row suggest a denominator or an analysis that they share.
_RUN = 3
#: So many figures that hold show how their column was made.
_WITNESSES = 2
#: The table's reader has already weighed percentages and totals against their neighbours.
_WEIGHED = (Tested, Impossible, Statistic, Estimated, Interval)


def _grouped(
    opinions: Iterable[Opinion], key: Callable[[Opinion], Hashable]
) -> list[list[Opinion]]:
    groups: dict[Hashable, list[Opinion]] = {}
    for opinion in opinions:
        groups.setdefault(key(opinion), []).append(opinion)
    return list(groups.values())


def _column(opinion: Opinion) -> Hashable:
    """The sentences of an article count as one column."""
    place = opinion.reading.place
    return place.cell and (place.cell.table, place.column)


def _holds(opinion: Opinion) -> bool:
    """Whether it agrees with its counts, and says more than "not significant"."""
    figure = opinion.reading.printed[0].figure
    is_vague = figure[:1] in (">", "N") and ".9" not in figure
    return not is_vague and (opinion.verdict is Verdict.CONFIRMED or opinion.miss is Miss.SLIP)


def _fails(opinion: Opinion) -> bool:
    return opinion.miss >= Miss.CLEAR


def _tally(group: Sequence[Opinion]) -> tuple[int, int]:
    return sum(map(_holds, group)), sum(map(_fails, group))


def _doubt_all(group: Iterable[Opinion], words: str, is_grave: bool = True) -> None:
    for opinion in group:
        if opinion.is_missed and not opinion.is_users:
            opinion.doubts.append(grave(words) if is_grave else shared(words))


def _note_neighbours(column: Sequence[Opinion]) -> None:
    for index, opinion in enumerate(column):
        text = opinion.reading.printed[0].figure
        if not _fails(opinion) or opinion.reading.place.cell is None or not is_figure(text):
            continue
        figure = read_figure(text)
        if figure.digits < 2 or figure.sign or figure.value == 1:
            continue
        allowed = figure.stands_for("nearest", "equal", None)
        for place, words in ((index - 1, "above"), (index + 1, "below")):
            values = column[place].values if 0 <= place < len(column) else []
            if any(is_figure(v) and allowed.holds(float(read_figure(v).value)) for _, v in values):
                opinion.reasons.append(f"it is the value of the neighbouring row, {words}")


def _weigh_column(column: Sequence[Opinion]) -> None:
    holding, failing = _tally(column)
    if failing > max(holding, 1):
        _doubt_all(column, "most figures beside it do not match either")
    elif failing >= _RUN or (failing > 1 and 2 * failing > holding):
        for opinion in filter(_fails, column):
            if not opinion.is_users:
                opinion.doubts.append(slight("other figures beside it do not match either"))
    for fails, run in groupby(column, _fails):
        misses = list(run)
        if fails and len(misses) >= _RUN and misses[0].reading.place.cell:
            _doubt_all(misses, "the figures next to it do not match either")


def _bearable(column: Sequence[Opinion], kind: Sequence[Opinion]) -> set[Weight]:
    """Return the doubts that other figures answer, by showing how a column's figures are made."""
    holding, failing = _tally(column)
    everywhere, misses = _tally(kind)
    is_in_table = column[0].reading.place.cell is not None
    # A model's figures are near the crude ones too, and a few of them agree by chance.
    near = sum(opinion.miss is Miss.NEAR for opinion in column)
    if is_in_table and holding >= max(_WITNESSES, 2 * failing - 1, near + failing - 1):
        return {Weight.SLIGHT, Weight.GENERAL, Weight.SHARED}
    if failing <= max(holding, 1) and everywhere >= max(_WITNESSES, _WITNESSES * (misses - 1)):
        found = {Weight.SLIGHT, Weight.GENERAL}
        return found | {Weight.SHARED} if is_in_table and holding > near + failing - 1 else found
    return {Weight.SLIGHT}


def _decide(opinion: Opinion, bearable: set[Weight]) -> None:
    if opinion.miss is Miss.GROSS:
        bearable = bearable | {Weight.BOUNDED}
    is_barred = any(doubt.weight not in bearable for doubt in opinion.doubts)
    if opinion.is_users and not opinion.doubts:
        opinion.is_query = opinion.miss > Miss.SLIP
        return
    opinion.is_query = opinion.miss >= Miss.CLEAR and not is_barred
    is_decisive = opinion.miss is Miss.GROSS or opinion.changes_decision
    is_open = isinstance(opinion.reading.basis, Tested) and not is_decisive
    if opinion.doubts or is_open or not opinion.is_query:
        opinion.verdict = Verdict.UNMATCHED


def weigh(opinions: Sequence[Opinion]) -> None:
    """Decide which misses of one file are queries, and which are sure enough to be refuted."""
    judged = [o for o in opinions if o.is_missed or o.verdict is Verdict.CONFIRMED]
    bearable: dict[int, set[Weight]] = {}
    weighed = (opinion for opinion in judged if isinstance(opinion.reading.basis, _WEIGHED))
    for kind in _grouped(weighed, lambda opinion: opinion.reading.kind):
        holding, failing = _tally(kind)
        if failing > max(holding, 1):
            _doubt_all(kind, "most such figures of the document do not match either", False)
        for column in _grouped(kind, _column):
            _weigh_column(column)
            if kind[0].reading.kind == "pvalue":
                _note_neighbours(column)
            bearable |= dict.fromkeys(map(id, column), _bearable(column, kind))
    missed = [opinion for opinion in judged if opinion.is_missed]
    for opinion in missed:
        _decide(opinion, bearable.get(id(opinion), {Weight.SLIGHT}))
