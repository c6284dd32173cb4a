"""The command for confidence intervals."""

from functools import partial
from typing import Any

import click

from exactverify.api.intervals import Interval, confidence_interval, every_interval
from exactverify.api.words import Facts
from exactverify.cli import output, parameters
from exactverify.cli.observed import both, data_of
from exactverify.cli.parameters import flag, option
from exactverify.errors import InputError
from exactverify.intervals.interval_methods import NAMES


def _side_by_side(found: dict[str, Interval | InputError]) -> Facts:
    intervals = [one for one in found.values() if isinstance(one, Interval)]
    width = max(len(str(one)) for one in intervals)
    facts = []
    for name, one in found.items():
        if isinstance(one, Interval):
            sort = "exact" if one._rule.keeps_level else "approximate"
            facts.append((name, f"{one!s:{width}}  {sort}"))
        else:
            facts.append((name, f"none: {one}"))
    # Of an interval's own lines, the limits, their proof and the method are not shared.
    (_, limits), _, *shared, _ = intervals[0]._facts()
    level = limits.split(", at ")[1]
    warnings = [("warning", note) for note in intervals[0]._rule.design.notes]
    return [*facts, *shared, *warnings, ("level", f"{level}; an exact method keeps it")]


def _draw(intervals: dict[str, Interval]) -> list[Any]:
    from exactverify.plots import forest

    rows = {name: (float(one.low), float(one.high)) for name, one in intervals.items()}
    first = next(iter(intervals.values()))
    return [partial(forest.draw, rows, first._rule, first._estimate(), first._table)]


@parameters.command("interval")
@click.argument("groups", nargs=-1, required=True)
@parameters.pairs
@both
@option("--weights", "X...", "For strata of one group: their weights. By default they are equal.")
@option("--confidence-level", "X", "0.95 by default.", default="0.95")
@option("--method", "NAME", f"One of {', '.join(NAMES)}; or a test to invert.")
@flag("--all", "Show the interval of every method for this design and scale.")
@parameters.conventions
@parameters.certificate
@parameters.plot
@parameters.as_json
def interval(**given: Any) -> None:
    """Certify a confidence interval for one group, two GROUPS, pairs or strata.

    \b
    Examples:
      exactverify interval 3/10 --method wilson
      exactverify interval 1/6 5/7 --method chan-zhang
      exactverify interval 7/34 1/34 --scale odds-ratio --all --plot forest.png
      exactverify interval 20/40 25/49 + 8/12 4/10 --scale difference
      exactverify interval 6 16 --pairs 161 --both 59 --scale ratio
    """
    output.check_outputs(given)
    data, keywords = data_of(given), parameters.keywords(given)
    level = given["confidence_level"]
    if not given["all"]:
        result = confidence_interval(**data.arguments, confidence_level=level, **keywords)
        output.write_certificate(given, result)
        output.draw(given, lambda: _draw({result.to_json()["method"]: result}))
        output.show_result(given, result)
        return
    if given["certificate"]:
        raise InputError("a certificate is of one interval; give --method, and not --all")
    found = every_interval(data, level, keywords)
    intervals = {name: one for name, one in found.items() if isinstance(one, Interval)}
    output.draw(given, lambda: _draw(intervals))
    refusals = {name: one for name, one in found.items() if name not in intervals}
    document = {
        "kind": "intervals",
        "intervals": [{"name": name} | one.to_json() for name, one in intervals.items()],
        "skipped": [{"name": name, "reason": str(error)} for name, error in refusals.items()],
    }
    output.show(given, lambda: document, lambda: _side_by_side(found))
