"""The commands about one observed table."""

from contextlib import suppress
from typing import Any

import click

from exactverify.api import tests
from exactverify.api.results import PValue
from exactverify.api.words import Facts
from exactverify.arithmetic.agreement import agrees, read_tolerance, relative_error
from exactverify.cli import output, parameters
from exactverify.cli.parameters import flag, option
from exactverify.errors import InputError, shown

_FAST_TOLERANCE = "1e-9"


def _counts(given: dict[str, Any]) -> tuple[list[str], list[str] | None]:
    """Return the successes and the trials of groups such as 3/4, or the two counts of pairs."""
    if given["pairs"] is not None:
        return list(given["groups"]), None
    groups = [group.split("/") for group in given["groups"]]
    for text, parts in zip(given["groups"], groups, strict=True):
        if len(parts) != 2:
            raise InputError(
                f"a group is SUCCESSES/TRIALS, and pairs need --pairs; got {shown(text)}"
            )
    return [x for x, _ in groups], [n for _, n in groups]


def _layers(result: PValue, fast: float) -> tuple[Facts, dict[str, Any]]:
    """Set the exact and the fast value beside the certified one."""
    holds = agrees(fast, result, read_tolerance("rtol", _FAST_TOLERANCE))
    verdict = "within" if holds else "NOT within"
    error = f"{verdict} {_FAST_TOLERANCE} of the bounds (off by {relative_error(fast, result):.1e})"
    exact, facts = None, [("exact", "none here: no exact form, or past its limit")]
    with suppress(InputError):
        exact = str(result.exact().value.evalf(result._digits + 8))
        facts = [("exact", exact)]
    return [*facts, ("fast", f"{fast!r}, {error}")], {"exact": exact, "fast": fast, "agree": holds}


@parameters.command("pvalue")
@click.argument("groups", nargs=-1, required=True)
@parameters.pairs
@parameters.test
@option("--runs", "N", "For the bootstrap: 100,000 by default.")
@option("--seed", "N", "For the bootstrap: 0 by default.")
@parameters.exact
@flag("--check", "Show the exact, the certified and the fast value side by side.")
@parameters.certificate
@parameters.plot
@parameters.as_json
def pvalue(**given: Any) -> None:
    """Certify the p-value of GROUPS, each written SUCCESSES/TRIALS.

    \b
    Examples:
      exactverify pvalue 3/4 0/3 --method taillard --alternative greater --exact
      exactverify pvalue 4/4 4/4 1/4 1/4 --approach estimate
      exactverify pvalue 11 4 --pairs 30 --certificate proof.json
    """
    output.check_outputs(given)
    data, keywords = _counts(given), parameters.keywords(given)
    if keywords.get("approach") == "bootstrap":
        for name in ("exact", "check", "certificate", "plot"):
            if given[name]:
                raise InputError(f"a simulated value has no --{name}; use approach estimate")
    result = tests.pvalue(*data, pairs=given["pairs"], **keywords)
    if not isinstance(result, PValue):
        output.show_result(given, result)
    elif given["check"]:
        from exactverify import fast

        facts, layers = _layers(result, fast.pvalue(*data, pairs=given["pairs"], **keywords))
        output.finish(given, result, facts, {"check": layers})
    else:
        output.finish(given, result, [], {})


@parameters.command("interval")
@click.argument("groups", nargs=-1, required=True)
@parameters.pairs
@option("--confidence-level", "X", "0.95 by default.", default="0.95")
@parameters.method
@parameters.conventions
@parameters.as_json
def interval(**given: Any) -> None:
    """Certify a confidence interval for two GROUPS, for pairs, or for one group.

    \b
    Examples:
      exactverify interval 1/6 5/7 --two-sided central
      exactverify interval 10/35 24/61 --method fisher --scale odds-ratio
      exactverify interval 3/10
    """
    from exactverify.api.intervals import confidence_interval

    named = {name: given[name] for name in ("pairs", "confidence_level")}
    successes, trials = _counts(given)
    result = confidence_interval(successes, trials, **named, **parameters.keywords(given))
    output.show_result(given, result)
