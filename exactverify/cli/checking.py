"""The commands for other people's code."""

from typing import Any

import click

from exactverify import files
from exactverify.cli import output, parameters
from exactverify.cli.backends import job_runner
from exactverify.cli.parameters import Given, flag, option
from exactverify.crosschecks import running
from exactverify.crosschecks.cases import DESIGNS
from exactverify.crosschecks.powers_and_sizes import FORMULAS
from exactverify.crosschecks.programs import Command
from exactverify.crosschecks.references import Plan
from exactverify.errors import choose

_FORMULAS = ", ".join(dict.fromkeys(name for names in FORMULAS.values() for name in names))
_cases = parameters.together(
    option(
        "--max-n",
        "N",
        f"Try every table up to N a group: {Plan.max_n} by default.",
        default=str(Plan.max_n),
    ),
    option(
        "--hard",
        "N",
        f"Then try N seeded hard tables: {Plan.hard} by default.",
        default=str(Plan.hard),
    ),
    option("--seed", "N", "The seed of the hard tables.", default=str(Plan.seed)),
    option("--design", "NAME", f"One of {', '.join(DESIGNS)}; by default the method's own."),
    option("--confidence-level", "X", "Take intervals at this level, and not p-values."),
    option("--kind", "NAME", "Take each power, or each sample-size, and not p-values."),
    option("--formula", "NAME", f"With --kind, a formula in place of a test: {_FORMULAS}."),
    option(
        "--alpha",
        "X",
        "The level of a power or a sample size, and at which decisions are compared.",
        default=Plan.alpha,
    ),
    parameters.method,
    parameters.conventions,
    parameters.nulls,
)


def _plan(given: Given) -> Plan:
    names = ("max_n", "hard", "seed", "rtol", "alpha", "timeout")
    return Plan(**{name: given[name] for name in names if name in given})


def _keywords(given: Given) -> Any:
    """Return what is to be computed. Here the seed is that of the tables, and no test's."""
    keywords = parameters.keywords(given | {"seed": None})
    for name in ("design", "confidence_level", "kind", "formula"):
        if given[name]:
            keywords[name] = given[name]
    return keywords


@parameters.command("crosscheck")
@click.argument("target", required=False, metavar="[MODULE:FUNCTION]")
@option("--command", '"PROGRAM ARGS"', "Check a program: CSV cases in, one p-value a line out.")
@_cases
@option("--rtol", "X", f"The relative tolerance: {Plan.rtol} by default.", default=Plan.rtol)
@option(
    "--timeout",
    "SECONDS",
    f"For one call, or one run of a program: {Plan.timeout}.",
    default=str(Plan.timeout),
)
@flag("--strict", "Exit with status 1 if anything fails.")
@parameters.scale_out
@parameters.as_json
def crosscheck(**given: Any) -> None:
    """Find the smallest wrong answers of a function or a program.

    SciPy's and statsmodels' tests and intervals are known by name. Any other function, in a module
    or a .py file, is called as f(successes, trials, alternative); --method says what it computes.
    With --kind it is f(probabilities, trials or power, alternative, alpha).

    \b
    Example:
      exactverify crosscheck scipy.stats:barnard_exact --max-n 3 --hard 0
    """
    program = Command.parse(given["command"]).words if given["command"] else ()
    output.check_outputs(given, program)
    plan, keywords = _plan(given), _keywords(given)
    with job_runner(given, "checking", is_long=True) as runner:
        result = running.run(given["target"], given["command"], keywords, plan, runner)
    output.show_result(given, result)
    if given["strict"] and not all(failure._is_excused for failure in result.failures):
        raise click.exceptions.Exit(1)


@parameters.command("vectors")
@_cases
@option("--output", "FILE", "Write to a file, as JSON if it ends in .json.")
@option("--format", "NAME", "csv (default) or json.")
@parameters.scale_out
@parameters.as_json
def vectors(**given: Any) -> None:
    """Write certified test vectors, for projects that will not depend on exactverify.

    \b
    Example:
      exactverify vectors --method boschloo --max-n 3 --hard 7 --output vectors.csv
    """
    output.check_outputs(given)
    wants_json = given["as_json"] or (given["output"] or "").lower().endswith(".json")
    usual = "json" if wants_json else "csv"
    form = choose("format", given["format"] or usual, ("csv", "json"))
    plan, keywords = _plan(given), _keywords(given)
    with job_runner(given, "certifying", is_long=True) as runner:
        options, found = running.vectors(keywords, plan, runner)
    shared = {
        name: value
        for name, value in options.items()
        if name not in ("alternative", "digits", "alpha")
    }
    if form == "json":
        records = [case.as_json() | bounds for case, bounds in found]
        output.emit(given, output.json_text(shared | {"vectors": records}))
        return
    first_case, first_bounds = found[0]
    header = [*first_case.header(), *shared, *first_bounds]
    cells = [output.as_cell(value) for value in shared.values()]
    rows = [[*case.row(), *cells, *bounds.values()] for case, bounds in found]
    output.emit(given, files.csv_text([header, *rows]))
