"""The last candidate for a plain sheet of fractions: its cells as x/n, by the engine's default."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from exactverify.audits.judgements import Verdict
from exactverify.audits.opinions import Opinion
from exactverify.readings.reading import DERIVED_KINDS, Reading, Tested


def _key(reading: Reading) -> tuple[int | None, str]:
    return reading.place.row, reading.printed[0].text


def _is_open(opinion: Opinion | None) -> bool:
    """Say whether a figure could not be read with certainty as papers mean it."""
    if opinion is None:
        return True
    basis = opinion.reading.basis
    is_sure = isinstance(basis, Tested) and not basis.counted.doubts
    return opinion.verdict is not Verdict.CONFIRMED and not is_sure


def with_last_candidate(
    opinions: list[Opinion],
    as_named: Sequence[Reading],
    examine: Callable[[list[Reading]], list[Opinion]],
) -> list[Opinion]:
    """Confirm so the figures that are still open. `as_named` are the sheet's own readings."""
    derived = [opinion for opinion in opinions if opinion.reading.kind in DERIVED_KINDS]
    found = [opinion for opinion in opinions if opinion.reading.kind not in DERIVED_KINDS]
    places = {_key(opinion.reading): place for place, opinion in enumerate(found)}
    by_key = {key: found[place] for key, place in places.items()}
    count = len(found)
    for opinion in examine([one for one in as_named if _is_open(by_key.get(_key(one)))]):
        if opinion.verdict is not Verdict.CONFIRMED:
            continue
        tests = " or ".join(opinion.tests)
        opinion.reasons = [f"{tests} gives it, with the cells read as successes/trials"]
        place = places.get(_key(opinion.reading))
        if place is None:
            found.append(opinion)
        else:
            opinion.reading = replace(opinion.reading, printed=found[place].reading.printed[:1])
            found[place] = opinion
    if len(found) > count:
        found.sort(key=lambda opinion: opinion.reading.place.row or 0)
    return [*found, *derived]
