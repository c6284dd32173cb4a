"""The commands about one observed table."""

from contextlib import suppress
from typing import Any

import click

from exactverify.api import pvalues
from exactverify.api.results import PValue
from exactverify.arithmetic.agreement import agrees, read_tolerance, relative_error
from exactverify.cli import output, parameters
from exactverify.cli.parameters import Given, flag, option
from exactverify.designs.data import Data
from exactverify.errors import InputError

_FAST_TOLERANCE = "1e-9"


both = option("--both", "N", "For pairs: those with two successes, which some intervals need.")


def data_of(given: Given) -> Data:
    """Return the data of a command, as `pvalue` takes them in Python."""
    data = Data.of_words(" ".join(given["groups"]), given["pairs"])
    weights = " ".join(given.get("weights", ())).replace(",", " ").split()
    return data._replace(both=given["both"], weights=weights or None)


def _layers(result: PValue, fast: float) -> output.Extra:
    """Set the exact and the fast value beside the certified one."""
    holds = agrees(fast, result, read_tolerance("rtol", _FAST_TOLERANCE))
    verdict = "within" if holds else "NOT within"
    error = f"{verdict} {_FAST_TOLERANCE} of the bounds (off by {relative_error(fast, result):.1e})"
    exact = None
    with suppress(InputError):
        exact = str(result.exact().value.evalf(result._digits + 8))
    facts = [("exact", exact or "none here: no exact form, or past its limit")]
    facts.append(("fast", f"{fast!r}, {error}"))
    return output.Extra(facts, {"check": {"exact": exact, "fast": fast, "agree": holds}})


@parameters.command("pvalue")
@click.argument("groups", nargs=-1, required=True)
@parameters.pairs
@both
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

    With more than two outcomes, write each group's counts with commas. Put + between strata.

    \b
    Examples:
      exactverify pvalue 3/4 0/3 --method taillard --alternative greater --exact
      exactverify pvalue 4/4 4/4 1/4 1/4 --approach estimate
      exactverify pvalue 11 4 --pairs 30 --certificate proof.json
      exactverify pvalue 51/235 --margin 1/6
      exactverify pvalue 3,30,5,2 9,20,9,3 --method pearson
      exactverify pvalue 5/16 2/16 + 4/10 3/11
      exactverify pvalue 5/16 2/16 + 4/10 3/11 --method breslow-day
    """
    output.check_outputs(given)
    data, keywords = data_of(given), parameters.keywords(given)
    if keywords.get("approach") == "bootstrap":
        for name in ("exact", "check", "certificate", "plot"):
            if given[name]:
                raise InputError(f"a simulated value has no --{name}; use approach estimate")
    result = pvalues.pvalue(**data.arguments, **keywords)
    if not isinstance(result, PValue):
        output.show_result(given, result)
    elif given["check"]:
        from exactverify import fast

        question = result._question
        value = fast.of_table(question.procedure, question.table)
        output.finish(given, result, _layers(result, value))
    else:
        output.finish(given, result)
