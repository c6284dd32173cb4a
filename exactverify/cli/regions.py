"""The commands about one test's rejection region."""

from collections.abc import Sequence
from typing import Any

import click

from exactverify import limits
from exactverify.api.pvalues import Test
from exactverify.api.regions import Region
from exactverify.api.words import Facts
from exactverify.arithmetic import decimals
from exactverify.arithmetic.enclosure import as_json
from exactverify.cli import output, parameters, ranges
from exactverify.cli.backends import job_runner
from exactverify.cli.parameters import Given, flag, option
from exactverify.errors import InputError
from exactverify.significance.options import MAXIMIZING
from exactverify.significance.procedure import with_regions

#: These options do not change a result, so a journal does not know them.
_OF_THE_RUN = ("output", "jobs", "scheduler", "resume", "as_json")
#: More regions than this are worth every core.
_MANY_REGIONS = 50
_READABLE_DENOMINATOR = 10**20
_NO_CRITICAL_VALUE = "no single value of the statistic gives this region"


def region_of(given: Given, keywords: Any) -> Region:
    """Return the region of --critical if it is given, and else that of --alpha."""
    design = parameters.read_design(given)
    test = Test(design, **keywords)
    if test._procedure.options.approach not in MAXIMIZING:
        test = Test(design, **keywords | {"nuisance_range": None})  # It bounds only the size.
    if given.get("critical") is not None:
        return test.region(critical=given["critical"])
    return test.region(given["alpha"] or "0.05")


def _without_looks(given: Given) -> Given:
    """Return the options of a trial in one stage, which has one critical value or none."""
    if given["futility"]:
        raise InputError("--futility needs interim looks, as in --looks 20 40")
    return given | {"critical": given["critical"][-1] if given["critical"] else None}


@parameters.command("size")
@parameters.design
@parameters.rule_with_looks
@parameters.test
@flag("--infimum", "Find the smallest probability of rejecting instead.")
@parameters.exact
@parameters.certificate
@parameters.plot
@parameters.as_json
def size(**given: Any) -> None:
    """Certify a test's size, and whether it keeps its level.

    \b
    Examples:
      exactverify size --n 10 10 --method fisher --alpha 0.05
      exactverify size --pairs 30 --critical 1.96 --alpha 0.05
      exactverify size --n 60 --looks 20 40 --critical 3.471 2.454 2.004 --alternative greater
    """
    output.check_outputs(given)
    if given["looks"]:
        from exactverify.cli.looks import size_with_looks

        size_with_looks(given)
        return
    given = _without_looks(given)
    region = region_of(given, parameters.keywords(given))
    if given["infimum"]:
        output.finish(given, region.infimum(nuisance_range=given["nuisance_range"]))
        return
    result = region.size(nuisance_range=given["nuisance_range"])
    if given["alpha"] and given["critical"] is not None:
        output.finish(given, result, output.level_of(result, given["alpha"]))
    else:
        output.finish(given, result)


@parameters.command("power")
@click.argument("chances", nargs=-1, metavar="")
@parameters.design
@parameters.probabilities
@parameters.rule_with_looks
@parameters.test
@parameters.exact
@parameters.certificate
@parameters.plot
@parameters.as_json
def power(**given: Any) -> None:
    """Certify a test's power at an alternative.

    \b
    Examples:
      exactverify power --n 10 10 --p 0.8 0.3 --method boschloo --alternative greater
      exactverify power --n 40 --p 0.6 0.3 --looks 20 --critical 2.8 2 --futility 0.5
    """
    output.check_outputs(given)
    chances = parameters.chances(given)
    if given["looks"]:
        from exactverify.cli.looks import power_with_looks

        power_with_looks(given, chances)
        return
    given = _without_looks(given)
    parameters.read_design(given).read_probabilities(chances)
    region = region_of(given, parameters.keywords(given))
    output.finish(given, region.power(*chances))


def _critical_row(given: Given) -> dict[str, Any]:
    region = region_of(given, parameters.keywords(given))
    found = region.size(nuisance_range=given["nuisance_range"])
    return region.to_json() | {"size": str(found)} | as_json(found, found._digits)


def _one_critical_value(given: Given) -> None:
    region = region_of(given, parameters.keywords(given))
    result = region.size(nuisance_range=given["nuisance_range"])
    value = dict(region._facts()).get("critical", _NO_CRITICAL_VALUE)
    output.show(
        given, lambda: _critical_row(given), lambda: [("critical", value), *result._lines()]
    )


def _table_of_critical_values(given: Given, designs: list[tuple[int, ...]]) -> None:
    shared = {name: value for name, value in given.items() if name not in _OF_THE_RUN}
    groups = len(designs[0])
    if groups > 1:
        header = [f"n{number}" for number in range(1, groups + 1)]
        tasks = [shared | {"n": list(map(str, sizes))} for sizes in designs]
    else:
        header = ["pairs" if given["pairs"] else "single"]
        tasks = [shared | {header[0]: n} for (n,) in designs]
    largest = Test(parameters.read_design(tasks[-1]), **parameters.keywords(given))
    for subtest in with_regions(largest._procedure).subtests:
        subtest.check_region()
    if given["statistic"] and given["resume"]:
        raise InputError("a journal cannot tell whether your statistic has changed; drop --resume")
    with job_runner(given, "regions", is_long=len(tasks) > _MANY_REGIONS) as runner:
        rows = runner.map(_critical_row, tasks)
    names = [name for name in rows[0] if name not in ("kind", "trials", "pairs")]
    table: list[Sequence[object]] = [header + names]
    for sizes, row in zip(designs, rows, strict=True):
        table.append([*sizes, *(output.as_cell(row[name]) for name in names)])
    output.emit_table(given, table, rows)


@parameters.command("critical")
@parameters.design
@parameters.alpha
@parameters.test
@option("--output", "FILE", "Write the table as CSV.")
@parameters.scale_out
@parameters.as_json
def critical(**given: Any) -> None:
    """Find the largest region that keeps the level, and its critical value.

    Ranges such as --n 10:150 give a whole table, as CSV.

    \b
    Examples:
      exactverify critical --n 10 10 --method z-unpooled --alternative greater
      exactverify critical --n 10:20 --alpha 0.025 --alternative greater
    """
    output.check_outputs(given)
    designs = ranges.designs(given)
    if ranges.has_range(given) or given["output"]:
        _table_of_critical_values(given, designs)
    else:
        _one_critical_value(given)


def _errors_of(region: Region) -> output.Extra:
    """Return a region's average errors and conditional sizes."""
    extra = output.Extra([], {})
    for name, error in zip(("alpha", "beta"), region.average_errors(), strict=True):
        words = decimals.text(error, 6)
        if error.denominator < _READABLE_DENOMINATOR:
            words += f" = {error}"
        extra.facts.append((f"average {name}", words))
        extra.keys[f"average_{name}"] = decimals.exact_text(error)
    sizes = region.conditional_sizes()
    extra.facts.append(("size by total", " ".join(decimals.text(size, 4) for size in sizes)))
    extra.keys["conditional_sizes"] = [decimals.exact_text(size) for size in sizes]
    return extra


@parameters.command("board")
@parameters.design
@parameters.rule
@parameters.test
@parameters.plot
@parameters.as_json
def board(**given: Any) -> None:
    """Show a test's decision for every table, with its exact average errors.

    \b
    Example:
      exactverify board --n 5 5 --method bayes-factor --critical 1
    """
    output.check_outputs(given)
    limits.BOARD.check(parameters.read_design(given).count)
    region = region_of(given, parameters.keywords(given))
    rows = region.board()
    first = "x10" if given["pairs"] else "x1"
    facts: Facts = [("board", "1 rejects; the second count rises from 0 along each row")]
    for count, row in enumerate(rows):
        decisions = " ".join(str(cell) for cell in row if cell is not None)
        facts.append((f"{first} = {count}", decisions))
    document = region.to_json() | {"board": rows}
    if region._procedure.options.is_equality:
        errors = _errors_of(region)
        facts += errors.facts
        document |= errors.keys
    output.draw(given, lambda: [region.plot])
    output.show(given, lambda: document, lambda: facts + region._lines())
