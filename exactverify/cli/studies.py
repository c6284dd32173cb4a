"""The commands that plan a study, compare tests or tabulate them."""

from functools import partial
from typing import Any, TypedDict

import click

from exactverify import files
from exactverify.api import best_possible, comparisons, sample_sizes, uncertified
from exactverify.api import couples as tabulating
from exactverify.api.regions import Region
from exactverify.cli import output, parameters, ranges
from exactverify.cli.backends import job_runner
from exactverify.cli.parameters import Given, flag, option
from exactverify.cli.regions import region_of
from exactverify.errors import InputError, choose, shown
from exactverify.significance.options import NAMES
from exactverify.significance.sampling import design_of

#: The couples of more designs than this are worth every core.
_MANY_DESIGNS = 200


def _named_test(text: str, given: Given) -> Any:
    """Read a test such as `fisher`, `fisher:mid-p`, `z-pooled:gamma=0.001` or `mine.py:f`."""
    name, *parts = text.split(":")
    own: dict[str, Any] = {"method": name}
    if name.endswith(".py") and parts:
        own = {"statistic": f"{name}:{parts.pop(0)}"}
    for part in parts:
        key, equals, value = part.partition("=")
        if equals:
            own[choose("an option", key.replace("-", "_"), NAMES)] = value
        else:
            own["approach"] = part
    return parameters.keywords(given | own)


def _best_region(given: Given, chances: list[str] | None) -> Region:
    for name in ("critical", "margin", "nuisance_range"):
        if given[name] is not None:
            raise InputError(f"the test best takes no {parameters.flag_of(name)}; leave it out")
    design = parameters.read_design(given)
    alternative = given["alternative"] or "two-sided"
    best = best_possible.best_test(
        design, given["alpha"] or "0.05", alternative=alternative, at=chances
    )
    for text in best.warnings:
        click.echo(f"warning: {text}", err=True)
    return best.region


@parameters.command("compare")
@click.argument("tests", nargs=-1)
@parameters.design
@click.option(
    "--method",
    "--methods",
    "methods",
    metavar="TEST...",
    multiple=True,
    help="The tests, if not given first.",
)
@parameters.probabilities
@parameters.rule
@parameters.conventions
@parameters.nulls
@parameters.plot
@parameters.as_json
def compare(**given: Any) -> None:
    """Compare the sizes, powers and regions of TESTS.

    A test is a method, followed by any approach or options after colons. Your own statistic
    is FILE.py:NAME, and `best` is the test that best-test finds.

    \b
    Examples:
      exactverify compare fisher fisher:mid-p z-pooled:gamma=0.001 --n 12 12 --p 0.8 0.3
      exactverify compare fisher boschloo best --n 10 --alpha 0.025 --alternative greater
    """
    names = [name for text in (*given["tests"], *given["methods"]) for name in text.split(",")]
    output.check_outputs(given, [name.split(":")[0] for name in names])
    if len(set(names)) < 2:
        raise InputError(f"name two or more tests, such as fisher boschloo; got {shown(names)}")
    chances = parameters.chances(given, required=False) or None
    if chances:
        parameters.read_design(given).read_probabilities(chances)
    tests = {name: _named_test(name, given) for name in names if name != "best"}
    regions = {
        name: region_of(given, tests[name]) if name in tests else _best_region(given, chances)
        for name in dict.fromkeys(names)
    }
    result = comparisons.compare(regions, chances)

    def panels() -> list[Any]:
        from exactverify.plots import power_curves

        if not result.powers:
            return [result.plot]
        questions = {name: power._question for name, power in result.powers.items()}
        return [result.plot, partial(power_curves.against_p1, questions)]

    output.draw(given, panels)
    output.show_result(given, result)


@parameters.command("sample-size")
@click.argument("chances", nargs=-1, metavar="")
@parameters.probabilities
@option("--power", "X", "The power wanted: 0.8 by default.", default="0.8")
@option("--alpha", "X", "The level: 0.05 by default.", default="0.05")
@option("--ratio", "X", "n2 / n1: 1 by default.", default="1")
@flag("--paired", "Count pairs. The probabilities are p10 and p01.")
@flag("--single", "Count one group, against the null value --margin.")
@option("--look-ahead", "N", "How many larger n to search for dips: 10 by default.", default="10")
@parameters.test
@parameters.plot
@parameters.as_json
def sample_size(**given: Any) -> None:
    """Find the smallest sample that reaches a power.

    \b
    Example:
      exactverify sample-size --p 0.15 0.05 --power 0.8 --alternative greater
    """
    output.check_outputs(given)
    named = {name: given[name] for name in ("power", "alpha", "ratio", "look_ahead")}
    named["paired"] = given["paired"] or given["method"] in ("mcnemar", "sign")
    p1, *others = parameters.chances(given)
    p2 = others.pop(0) if others else None
    result = sample_sizes.sample_size(p1, p2, *others, **named, **parameters.keywords(given))
    output.draw(given, lambda: [result.plot])
    output.show_result(given, result)


class _CouplesTask(TypedDict):
    trials: tuple[int, ...]
    alpha: str
    alternative: str


def _couples(task: _CouplesTask) -> list[Any]:
    return tabulating.couples(task["trials"], task["alpha"], alternative=task["alternative"])


@parameters.command("couples")
@option("--n", "N...", "The trials of the two groups: numbers, or ranges such as 2:13.")
@option("--alpha", "X", "The level: 0.05 by default.", default="0.05")
@option("--alternative", "SIDE", "greater (default) or two-sided.")
@option("--output", "FILE", "Write the CSV to a file.")
@parameters.scale_out
@parameters.as_json
def couples(**given: Any) -> None:
    """Tabulate the significant couples of Taillard's test, as CSV.

    The test exceeds its level: see `exactverify size --method taillard`.

    \b
    Example:
      exactverify couples --n 2:6 2:5 --alpha 0.05
    """
    output.check_outputs(given)
    sizes = ranges.designs(given)
    tabulating.check_size(design_of(sizes[-1], None))
    tasks = [
        _CouplesTask(trials=n, alpha=given["alpha"], alternative=given["alternative"])
        for n in sizes
    ]
    with job_runner(given, "couples", is_long=len(tasks) > _MANY_DESIGNS) as runner:
        found = runner.map(_couples, tasks)
    header = ["n_a", "n_b", "a", "b"]
    rows = [[*n, *couple] for n, own in zip(sizes, found, strict=True) for couple in own]
    if given["as_json"]:
        records = [dict(zip(header, row, strict=True)) for row in rows]
        output.emit(given, output.json_text({"couples": records}))
    else:
        output.emit(given, files.csv_text([header, *rows]))


@parameters.command("information")
@option("--n", "N...", "The trials of the two groups.")
@parameters.probabilities
@option("--margin", "X", "The null value of p1 − p2: 0 by default.", default="0")
@parameters.as_json
def information(**given: Any) -> None:
    """Compute the Kullback–Leibler numbers of the margins, uncertified.

    \b
    Example:
      exactverify information --n 10 5 --p 0.1 0.1 --margin -0.1
    """
    trials = parameters.sizes(given).trials
    p1, p2, *more = parameters.chances(given)
    if more:
        raise InputError("give two probabilities, as in --p 0.1 0.1")
    output.show_result(
        given, uncertified.margin_information(trials, p1, p2, margin=given["margin"])
    )
