"""For each kind of basis: which computations to try, and what their judgements come to."""

from typing import Any

from exactverify.audits.examiners import intervals, named, plans, pvalues, quotients, statistics
from exactverify.audits.examiners.examiner import Examiner
from exactverify.readings import reading as bases
from exactverify.readings.descriptions import Settings
from exactverify.readings.reading import Basis, Reading

_EXAMINERS: dict[type[Basis], type[Examiner[Any]]] = {
    bases.Unread: named.OfUnread,
    bases.Named: named.OfNamed,
    bases.Computed: named.OfComputed,
    bases.Impossible: pvalues.OfImpossible,
    bases.Tested: pvalues.OfTested,
    bases.Statistic: statistics.OfStatistic,
    bases.Shared: quotients.OfShared,
    bases.Summed: quotients.OfSummed,
    bases.Estimated: quotients.OfEstimated,
    bases.Interval: intervals.OfInterval,
    bases.Planned: plans.OfPlanned,
}


def examiner_for(reading: Reading, settings: Settings) -> Examiner[Any]:
    """Return the examiner of a reading. `settings` are those that the user gave for its file."""
    return _EXAMINERS[type(reading.basis)](reading, reading.basis, settings)
