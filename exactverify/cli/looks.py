"""What `size` and `power` do for a trial with interim looks."""

from typing import Any

from exactverify.api.sequential import Sequential
from exactverify.arithmetic.enclosure import as_json
from exactverify.cli import output, parameters
from exactverify.cli.parameters import Given
from exactverify.errors import InputError


def _look(text: str, is_equal: bool) -> Any:
    """Read 20,10, or for equal groups 20."""
    if "," in text:
        return text.split(",")
    if not is_equal:
        raise InputError("with unequal groups, give both at each look, as in --looks 20,10 40,20")
    return [text, text]


def sequential_of(given: Given) -> Sequential:
    """Return the plan of --n, --looks, --critical and --futility."""
    keywords = parameters.keywords(given)
    for name in keywords:
        if name not in ("method", "alternative", "digits", "nuisance_range"):
            raise InputError(
                f"{parameters.flag_of(name)} has no meaning with --looks; leave it out"
            )
    for name in ("pairs", "single", "infimum", "certificate"):
        if given.get(name):
            raise InputError(
                f"{parameters.flag_of(name)} is not offered with --looks; leave it out"
            )
    if not given["critical"]:
        raise InputError("--looks needs --critical, with a value for each look and the last")
    last = parameters.read_design(given).trials
    looks = [_look(text, is_equal=len(set(last)) == 1) for text in given["looks"]]
    return Sequential(
        [*looks, last],
        given["critical"],
        given["futility"] or None,
        alternative=keywords.get("alternative"),
        method=keywords.get("method"),
    )


def size_with_looks(given: Given) -> None:
    size = sequential_of(given).size(nuisance_range=given["nuisance_range"], digits=given["digits"])
    level = output.level_of(size, given["alpha"]) if given["alpha"] else None
    output.finish(given, size, level)


def power_with_looks(given: Given, chances: list[str]) -> None:
    plan = sequential_of(given)
    for name in ("alpha", "digits", "nuisance_range", "exact"):
        if given[name]:
            raise InputError(
                f"{parameters.flag_of(name)} has no meaning for this power; leave it out"
            )
    if len(chances) != 2:
        raise InputError("give the probabilities of the two groups, as in --p 0.6 0.3")
    power, expected = plan.power(*chances), plan.expected_n(*chances)
    facts = power._facts()
    facts.insert(2, ("expected n", f"{expected}, in both groups together"))
    output.draw(given, lambda: [plan.plot])
    output.show(given, lambda: power.to_json() | {"expected_n": as_json(expected)}, lambda: facts)
