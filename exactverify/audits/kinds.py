"""The table of the kinds of claim. docs/audit.md lists them, and a test keeps the two alike."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial

from exactverify.audits import assertions, numeric
from exactverify.audits import two_stage_claims as staged
from exactverify.audits.findings import Finding
from exactverify.audits.row_settings import Case
from exactverify.readings.descriptions import Settings

Find = Callable[[Case], Finding]


@dataclass(frozen=True)
class Kind:
    find: Find
    #: For a claim about the whole table: from all rows' settings to figures with their settings.
    gather: Callable[[list[Settings]], Iterable[tuple[str, Settings]]] | None = None
    #: Whether the bounds that it reports are those of the printed figure.
    is_number: bool = True
    #: Whether its verdict rests on a p-value, a size or a power, which a certificate can prove.
    has_question: bool = False


_statement = partial(Kind, is_number=False)


def _by_stages(in_one: Find, in_two: Find) -> Find:
    return lambda case: (in_two if staged.is_staged(case) else in_one)(case)


def _limit(side: int) -> Find:
    return _by_stages(
        partial(numeric.confidence_limit, side), partial(staged.confidence_limit, side)
    )


KINDS = {
    "pvalue": Kind(_by_stages(numeric.printed_pvalue, staged.pvalue), has_question=True),
    "size": Kind(_by_stages(numeric.size, staged.size), has_question=True),
    "power": Kind(_by_stages(numeric.power, staged.power), has_question=True),
    "ci_low": Kind(_limit(0)),
    "ci_high": Kind(_limit(1)),
    "coverage": Kind(partial(numeric.coverage, "point")),
    "least-coverage": Kind(partial(numeric.coverage, "least")),
    "mean-coverage": Kind(partial(numeric.coverage, "mean")),
    "infimum": Kind(numeric.infimum),
    "statistic": Kind(numeric.statistic),
    "crossing": Kind(numeric.crossing),
    "average-alpha": Kind(partial(numeric.average_error, (0,))),
    "average-beta": Kind(partial(numeric.average_error, (1,))),
    "average-sum": Kind(partial(numeric.average_error, (0, 1))),
    "simulated-alpha": Kind(partial(numeric.simulated_error, (0,))),
    "simulated-beta": Kind(partial(numeric.simulated_error, (1,))),
    "simulated-sum": Kind(partial(numeric.simulated_error, (0, 1))),
    "conditional-size": Kind(numeric.conditional_size),
    "information": Kind(numeric.information),
    "keeps-level": _statement(assertions.keeps_level, has_question=True),
    "smallest-critical": _statement(assertions.smallest_critical, has_question=True),
    "significant": _statement(assertions.significant, has_question=True),
    "most-extreme": _statement(assertions.most_extreme, has_question=True),
    "all-couples": _statement(assertions.all_couples, assertions.gather_couples),
    "board-row": _statement(assertions.board_row),
    "region-count": _statement(assertions.region_count),
    "sample-size": _statement(assertions.sample_size),
    "approximate-size": _statement(assertions.approximate_size),
    "contains": _statement(assertions.contains),
    "expected-n": Kind(staged.expected_n),
    "early-stop": Kind(staged.early_stop),
    "design": _statement(staged.criterion),
    "unreadable": _statement(assertions.unreadable),
}
