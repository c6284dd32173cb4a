"""The kinds of claim that are true or false: of levels, couples, boards and sample sizes."""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import product

from exactverify import limits
from exactverify.api import words
from exactverify.api.couples import couples
from exactverify.api.regions import Region
from exactverify.api.sample_sizes import read_study
from exactverify.arithmetic import decimals
from exactverify.arithmetic.enclosure import certified_text
from exactverify.arithmetic.numbers import read_count
from exactverify.audits.findings import Finding, Statement
from exactverify.audits.row_settings import Case
from exactverify.designs.design import Table
from exactverify.errors import InputError, choose
from exactverify.planning.sample_size import Study
from exactverify.readings.figures import read_figure
from exactverify.significance.questions import PValueQuestion, Question

_LISTED = 4


def _value(question: Question) -> str:
    """Write the answer. Its bounds are kept, and settle most comparisons that follow."""
    return certified_text(question.quantity.enclose(9), 6)


def keeps_level(case: Case) -> Finding:
    question, alpha = case.size, case.level("alpha")
    value, holds = _value(question), question.quantity.compare(alpha) <= 0
    if holds and not question.keeps(alpha):
        return Statement(
            False,
            f"the size is {value} on the boundary, but above alpha inside the null",
            None,
            True,
        )
    over = "" if case.size_range is None else f" over {words.range_text(case.size_range)}"
    relation = "at most" if holds else "above"
    text = f"the size{over} is {value}, {relation} alpha = {decimals.exact_text(alpha)}"
    return Statement(holds, text, question, is_decision=True)


def smallest_critical(case: Case) -> Finding:
    """One unit less in the last printed place would exceed the level."""
    smaller = case.number("critical") - read_figure(case["critical"]).unit
    question = case.but(critical=smaller).size
    value, holds = _value(question), question.quantity.compare(case.level("alpha")) > 0
    verb = "exceeds" if holds else "also keeps"
    return Statement(
        holds, f"{decimals.exact_text(smaller)} {verb} the level, with size {value}", question
    )


def significant(case: Case) -> Finding:
    """The p-value is strictly below alpha."""
    question, alpha = PValueQuestion(case.procedure, case.table), case.level("alpha")
    value, holds = _value(question), question.quantity.compare(alpha) < 0
    text = f"the p-value is {value}, {'' if holds else 'not '}below {decimals.exact_text(alpha)}"
    return Statement(holds, text, question, is_decision=True)


def most_extreme(case: Case) -> Finding:
    """With one success fewer in the first group, the p-value is not below alpha."""
    first, *others = case.table
    if first == 0:
        return Statement(True)
    question = PValueQuestion(case.procedure, (first - 1, *others))
    value, holds = _value(question), question.quantity.compare(case.level("alpha")) >= 0
    verb = "is not significant" if holds else "is significant too"
    return Statement(holds, f"{question.table} {verb}, with p-value {value}", question)


def gather_couples(rows: list[dict[str, str]]) -> Iterator[tuple[str, dict[str, str]]]:
    """Make one claim of all the couples of each two sizes, within the sizes that rows span."""
    listed: dict[tuple[int, ...], list[Table]] = {}
    for row in rows:
        try:
            case = Case(row)
            listed.setdefault(case.design.trials[:2], []).append(case.table)
        except InputError:
            continue  # The row's other claims report it.
    if not listed:
        return
    spans = [range(min(sizes), max(sizes) + 1) for sizes in zip(*listed, strict=True)]
    limits.PER_TABLE.check(len(spans[0]) * len(spans[1]))
    shared = {name: text for name, text in rows[0].items() if name not in ("x1", "x2")}
    for n1, n2 in product(*spans):
        printed = " ".join(map(str, listed.get((n1, n2), []))) or "none"
        yield printed, shared | {"n1": str(n1), "n2": str(n2)}


def all_couples(case: Case) -> Finding:
    choose("method", case["method"], ["taillard"])
    wanted = couples(case.design.trials, case.level("alpha"), alternative=case["alternative"])
    lacking = [str(couple) for couple in wanted if str(couple) not in case.printed]
    return Statement(not lacking, f"the table lacks {' '.join(lacking)}" if lacking else "")


def board_row(case: Case) -> Finding:
    """The decisions, 0 or 1, along the row of a board in which x1 or x2 is fixed."""
    board = Region(case.rule).board()
    if "x1" in case:
        name, lines = "x1", board
    else:
        name, lines = "x2", [list(column) for column in zip(*board, strict=True)]
    if case.count(name) >= len(lines):
        raise InputError(f"column {name} is above the number of trials")
    row = " ".join(str(cell) for cell in lines[case.count(name)] if cell is not None)
    holds = row.split() == case.printed.split()
    return Statement(holds, "" if holds else f"the decisions are {row}", is_decision=True)


def _counted(case: Case, true: int, what: str) -> Finding:
    holds = read_count("the figure", case.printed.replace(",", "")) == true
    return Statement(holds, "" if holds else f"{what} {true}", value=true)


def region_count(case: Case) -> Finding:
    return _counted(case, len(case.rule.tables), "the region's tables number")


def _study(case: Case) -> Study:
    levels = case.level("target"), case.level("alpha")
    ratio = case.settings.get("ratio", 1)
    return read_study(list(case.probabilities), *levels, ratio, case.is_paired, case.keywords)


@lru_cache(maxsize=512)
def _smallest(settings: tuple[tuple[str, str], ...]) -> int:
    case = Case(dict(settings))
    study = _study(case)
    places = case.count("places") if "places" in case else None
    return replace(study, places=places).smallest()


def sample_size(case: Case) -> Finding:
    """The smallest n with power `target`. With `places`, critical values have so many decimals."""
    needed = case.but(n=None, note=None, pairs=1 if case.is_paired else None).settings
    return _counted(case, _smallest(tuple(sorted(needed.items()))), "the smallest sample size is")


def approximate_size(case: Case) -> Finding:
    sizes = _study(case).approximations()
    return _counted(case, sizes[choose("formula", case["formula"], sizes)], "the formula gives")


def contains(case: Case) -> Finding:
    """The region contains that of the `inner_` settings, for every n of a range such as 10:150."""
    name = "pairs" if "pairs" in case else "n"
    ends = [read_count(f"column {name}", end, 1) for end in case[name].split(":")]
    limits.PER_TOTAL.check(ends[-1])
    inner = {key: case.settings.get(f"inner_{key}") for key in ("method", "approach", "critical")}
    failures = []
    for n in range(ends[0], ends[-1] + 1):
        outer = case.but(**{name: n})
        smaller = outer.but(
            **inner, alpha=case.settings.get("inner_alpha", case.settings.get("alpha"))
        )
        if table := outer.rule.first_lacking(smaller.rule.tables):
            failures.append(outer.design.describe(table))
    if not failures:
        return Statement(True)
    more = f", and tables of {len(failures) - _LISTED} more sizes" if failures[_LISTED:] else ""
    return Statement(False, f"only {inner['method']} rejects {'; '.join(failures[:_LISTED])}{more}")


def unreadable(case: Case) -> Finding:
    raise InputError("the figures cannot be read")
