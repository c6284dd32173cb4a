"""From opinions to the claims that an audit returns."""

from collections.abc import Iterable, Iterator

from exactverify.audits.judgements import Verdict
from exactverify.audits.opinions import Opinion
from exactverify.audits.verdicts import Claim
from exactverify.readings.named_columns import Task
from exactverify.readings.reading import DERIVED_KINDS, Named


def claims_of(source: str, opinions: Iterable[Opinion]) -> Iterator[Claim]:
    """Yield a claim for each printed number. A derived figure that is unchecked is left out."""
    for opinion in opinions:
        reading, basis = opinion.reading, opinion.reading.basis
        is_derived = reading.kind in DERIVED_KINDS and not isinstance(basis, Named)
        if is_derived and opinion.verdict is Verdict.UNCHECKED:
            continue
        for index, printed in enumerate(reading.printed):
            judgement = opinion.shown.judgements[index] if opinion.shown else None
            settings = opinion.settings
            if len(reading.printed) > 1 and settings:
                settings = settings | {"kind": printed.kind}
            problem = basis.problem if isinstance(basis, Named) else ""
            figure = opinion.figure or printed.figure
            yield Claim(
                table=printed.place.table,
                row=printed.place.row,
                column=printed.place.column,
                printed=printed.text,
                verdict=opinion.verdict.value,
                lower=judgement.lower if judgement else None,
                upper=judgement.upper if judgement else None,
                changes_decision=opinion.changes_decision,
                explanation=opinion.explanation,
                kind=printed.kind,
                case=opinion.case,
                _task=Task(printed=figure, settings=settings, problem=problem),
                source=source,
                label=reading.label,
                counts=opinion.counts,
                tests=opinion.tests,
                page=printed.place.page,
                is_query=opinion.is_query,
                _cell=printed.place.cell,
                _start=printed.start,
                _values=opinion.values,
                _is_fragile=opinion.is_fragile,
                _gravity=opinion.gravity,
                _is_derived=is_derived,
            )
