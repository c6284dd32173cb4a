"""The commands about one test's rejection region."""

from itertools import product
from typing import Any

import click

from exactverify import files, limits
from exactverify.api.pvalues import Test
from exactverify.api.regions import Region
from exactverify.api.words import Facts
from exactverify.arithmetic import decimals
from exactverify.arithmetic.enclosure import as_json
from exactverify.arithmetic.numbers import read_count
from exactverify.cli import output, parameters
from exactverify.cli.backends import job_runner
from exactverify.cli.parameters import flag, option
from exactverify.errors import InputError, shown
from exactverify.significance.options import MAXIMIZING
from exactverify.significance.procedure import with_regions
from exactverify.significance.sampling import design_of


def region_of(given: dict[str, Any], keywords: Any) -> Region:
    """Return the region of --critical if it is given, and else that of --alpha."""
    design = design_of(*parameters.sizes(given))
    test = Test(design, **keywords)
    if test._procedure.options.approach not in MAXIMIZING:
        test = Test(design, **keywords | {"nuisance_range": None})  # It bounds only the size.
    if given.get("critical") is not None:
        return test.region(critical=given["critical"])
    return test.region(given["alpha"] or "0.05")


def _without_looks(given: dict[str, Any]) -> dict[str, Any]:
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
    result = (region.infimum if given["infimum"] else region.size)(
        nuisance_range=given["nuisance_range"]
    )
    if given["alpha"] and given["critical"] is not None and not given["infimum"]:
        output.finish(
            given, result, result._level_facts(given["alpha"]), result._level_json(given["alpha"])
        )
    else:
        output.finish(given, result, [], {})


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
    design_of(*parameters.sizes(given)).read_probabilities(chances)
    output.finish(given, region_of(given, parameters.keywords(given)).power(*chances), [], {})


def span(name: str, text: str) -> range:
    """Read 10, 10:150 or 10:150:5. The last value is included."""
    parts = [read_count(name, part, least=1) for part in text.split(":")]
    if len(parts) > 3 or (parts[1:] and parts[1] < parts[0]):
        raise InputError(f"{name} must be N, FIRST:LAST or FIRST:LAST:STEP; got {shown(text)}")
    limits.TRIALS.check(max(parts))
    return range(parts[0], parts[:2][-1] + 1, *parts[2:])


def designs(given: dict[str, Any]) -> list[tuple[int, ...]]:
    """Return the sizes that ranges stand for. One range of --n gives equal groups."""
    trials, pairs = parameters.sizes(given)
    is_equal = len(given["n"]) == 1 and "," not in given["n"][0]
    spans = [span("pairs", pairs)] if trials is None else [span("n", n) for n in trials[is_equal:]]
    count = 1
    for sizes in spans:
        limits.DESIGNS.check(count := count * len(sizes))
    return [sizes * (1 + is_equal) for sizes in product(*spans)]


def _critical_row(given: dict[str, Any]) -> dict[str, Any]:
    region = region_of(given, parameters.keywords(given))
    found = region.size(nuisance_range=given["nuisance_range"])
    return region.to_json() | {"size": str(found)} | as_json(found, found._digits)


@parameters.command("critical")
@parameters.design
@option("--alpha", "X", "The level: 0.05 by default.")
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
    sizes = designs(given)
    if (
        len(sizes) == 1
        and ":" not in "".join([*given["n"], given["pairs"] or "", given["single"] or ""])
        and not given["output"]
    ):
        region = region_of(given, parameters.keywords(given))
        result = region.size(nuisance_range=given["nuisance_range"])
        shown_first = [fact for fact in region._facts() if fact[0] == "critical"]
        shown_first = shown_first or [
            ("critical", "no single value of the statistic gives this region")
        ]
        output.show(given, lambda: _critical_row(given), lambda: shown_first + result._lines())
        return
    shared = {
        k: v
        for k, v in given.items()
        if k not in ("output", "jobs", "scheduler", "resume", "as_json")
    }
    alone = "pairs" if given["pairs"] else "single"
    tasks = [shared | ({"n": list(map(str, n))} if n[1:] else {alone: n[0]}) for n in sizes]
    largest = Test(design_of(*parameters.sizes(tasks[-1])), **parameters.keywords(given))
    for subtest in with_regions(largest._procedure).subtests:
        subtest.check_region()
    if given["statistic"] and given["resume"]:
        raise InputError("a journal cannot tell whether your statistic has changed; drop --resume")
    with job_runner(given, "regions", is_long=len(tasks) > 50) as runner:
        rows = runner.map(_critical_row, tasks)
    header = [f"n{i + 1}" for i in range(len(sizes[0]))] if sizes[0][1:] else [alone]
    skipped = ("kind", "trials", "pairs")
    names = [name for name in rows[0] if name not in skipped]
    cells = ([":".join(r[k]) if isinstance(r[k], list) else r[k] for k in names] for r in rows)
    table = files.csv_text(
        [header + names, *([*n, *row] for n, row in zip(sizes, cells, strict=True))]
    )
    if given["output"] or not given["as_json"]:
        output.emit(given, table)
    if given["as_json"]:
        click.echo(output.json_text({"rows": rows}), nl=False)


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
    limits.BOARD.check(design_of(*parameters.sizes(given)).count)
    region = region_of(given, parameters.keywords(given))
    rows, first = region.board(), "x10" if given["pairs"] else "x1"
    facts: Facts = [("board", "1 rejects; the second count rises from 0 along each row")]
    facts += [
        (f"{first} = {x}", " ".join(str(c) for c in row if c is not None))
        for x, row in enumerate(rows)
    ]
    document = region.to_json() | {"board": rows}
    if region._procedure.options.is_equality:
        errors, sizes = region.average_errors(), region.conditional_sizes()
        for name, error in zip(("alpha", "beta"), errors, strict=True):
            facts.append(
                (
                    f"average {name}",
                    decimals.text(error, 6) + f" = {error}" * (error.denominator < 10**20),
                )
            )
            document[f"average_{name}"] = decimals.exact_text(error)
        facts.append(("size by total", " ".join(decimals.text(size, 4) for size in sizes)))
        document["conditional_sizes"] = [decimals.exact_text(size) for size in sizes]
    output.draw(given, lambda: [region.plot])
    output.show(given, lambda: document, lambda: facts + region._lines())
