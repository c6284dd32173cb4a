"""What `size` and `power` do for a trial with interim looks."""

from typing import Any

from exactverify.api.sequential import Sequential
from exactverify.arithmetic.enclosure import as_json
from exactverify.cli import output, parameters
from exactverify.errors import InputError
from exactverify.significance.sampling import design_of


def sequential_of(given: dict[str, Any]) -> Sequential:
    """Return the plan of --n, --looks, --critical and --futility."""
    keywords = parameters.keywords(given)
    for name in keywords.keys() - {"method", "alternative", "digits", "nuisance_range"}:
        raise InputError(f"{parameters.flag_of(name)} has no meaning with --looks; leave it out")
    for name in ("pairs", "single", "infimum", "certificate"):
        if given.get(name):
            raise InputError(
                f"{parameters.flag_of(name)} is not offered with --looks; leave it out"
            )
    if not given["critical"]:
        raise InputError("--looks needs --critical, with a value for each look and the last")
    last = design_of(*parameters.sizes(given)).trials
    looks: list[Any] = [text.split(",") for text in given["looks"]]
    if len(set(last)) > 1 and any(len(look) == 1 for look in looks):
        raise InputError("with unequal groups, give both at each look, as in --looks 20,10 40,20")
    looks = [look * 2 if len(look) == 1 else look for look in looks]
    return Sequential(
        [*looks, last],
        given["critical"],
        given["futility"] or None,
        alternative=keywords.get("alternative"),
        method=keywords.get("method"),
    )


def size_with_looks(given: dict[str, Any]) -> None:
    size = sequential_of(given).size(nuisance_range=given["nuisance_range"], digits=given["digits"])
    alpha = given["alpha"]
    level = (size._level_facts(alpha), size._level_json(alpha)) if alpha else ([], {})
    output.finish(given, size, *level)


def power_with_looks(given: dict[str, Any], chances: list[str]) -> None:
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
