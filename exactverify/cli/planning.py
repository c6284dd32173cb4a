"""The commands that design a trial: in two stages, or by the best test."""

from typing import Any

from exactverify.api import best_possible, two_stages
from exactverify.api.words import Facts
from exactverify.arithmetic.decimals import exact_text
from exactverify.arithmetic.numbers import read_level
from exactverify.cli import output, parameters
from exactverify.cli.parameters import Given, flag, option
from exactverify.errors import InputError, shown


def _design(texts: tuple[str, ...]) -> two_stages.TwoStage:
    stages = [text.split("/") for text in " ".join(texts).replace(",", " ").split()]
    if list(map(len, stages)) != [2, 2]:
        raise InputError(
            f"give the design as r1/n1 r/n, as in --design 1/10 5/29; got {shown(' '.join(texts))}"
        )
    numbers: list[Any] = [*stages[0], *stages[1]]
    return two_stages.TwoStage(*numbers)


def _characteristics(given: Given, design: two_stages.TwoStage) -> output.Extra:
    """Return what a design does at the two rates, and whether that meets the demands."""
    hypotheses = two_stages.read_hypotheses(*given["p"])
    found = two_stages.tabulated(design, *hypotheses)
    null, wanted = map(exact_text, hypotheses)
    facts: Facts = []
    for name, value in found._asdict().items():
        rate = wanted if name == "power" else null
        facts.append((name.replace("_", " "), f"{value}, at p = {rate}"))
    keys = {"probabilities": [null, wanted], "certified": True} | found.to_json()
    if given["alpha"]:
        keys["keeps_level"] = found.size.upper <= read_level("alpha", given["alpha"])
        verb = "keeps" if keys["keeps_level"] else "EXCEEDS"
        facts.append(("level", f"{verb} its level of {given['alpha']}"))
    if given["power"]:
        keys["has_power"] = found.power.lower >= read_level("power", given["power"])
        verb = "has" if keys["has_power"] else "LACKS"
        facts.append(("target", f"{verb} a power of {given['power']}"))
    return output.Extra(facts, keys)


def _evaluate(given: Given) -> None:
    """Show what a given design does, and what follows from its outcome."""
    design = _design(given["design"])
    characteristics = _characteristics(given, design)
    facts = characteristics.facts + design._facts()
    document = design.to_json() | characteristics.keys
    level, panels = given["confidence_level"] or "0.95", [design.plot]
    if given["successes"] is not None:
        pvalue = design.pvalue(given["successes"], null=given["p"][0])
        interval = design.confidence_interval(given["successes"], level)
        value, proof, *_ = pvalue._facts()
        facts = [value, interval._facts()[0], proof, *facts]
        document |= {"pvalue": pvalue.to_json(), "interval": interval.to_json()}
    if given["coverage"]:
        coverage = design.coverage(level)
        least, mean, (_, decision), *_ = coverage._facts()
        facts += [("coverage", f"{label} {text}") for label, text in (least, mean)]
        facts.append(("coverage", decision))
        document["coverage"] = coverage.to_json()
        panels.append(coverage.plot)
    output.draw(given, lambda: panels)
    output.show(given, lambda: document, lambda: facts)


@parameters.command("two-stage")
@option("--p", "P...", "The rate under the null, and the greater one that is hoped for.")
@option("--alpha", "X", "The one-sided level: 0.05 by default.")
@option("--power", "X", "The power wanted: 0.8 by default.")
@option("--design", "R/N...", "Evaluate the design r1/n1 r/n, and seek no other.")
@option("--successes", "N", "With --design: the trial's total, for its p-value and interval.")
@option("--confidence-level", "X", "Of that interval: 0.95 by default.")
@flag("--coverage", "With --design: prove what that interval covers.")
@parameters.plot
@parameters.as_json
def two_stage(**given: Any) -> None:
    """Find Simon's optimal, minimax and admissible designs, or evaluate one.

    The trial stops after n1 with r1 or fewer successes, and rejects with more than r of n.

    \b
    Examples:
      exactverify two-stage --p 0.1 0.3 --alpha 0.05 --power 0.8
      exactverify two-stage --p 0.1 0.3 --design 1/10 5/29 --successes 7
    """
    output.check_outputs(given)
    if len(given["p"]) != 2:
        raise InputError("give the null's rate and the one hoped for, as in --p 0.1 0.3")
    if given["design"]:
        _evaluate(given)
        return
    for name in ("successes", "confidence_level", "coverage"):
        if given[name]:
            raise InputError(f"{parameters.flag_of(name)} needs a design, as in --design 1/10 5/29")
    levels = {"alpha": given["alpha"] or "0.05", "power": given["power"] or "0.8"}
    found = two_stages.two_stage(*given["p"], **levels)
    output.draw(given, lambda: [found.plot, found.optimal.plot])
    output.show_result(given, found)


@parameters.command("best-test")
@option("--n", "N...", "The trials of the two groups. One number gives two equal groups.")
@option("--alpha", "X", "The level: 0.05 by default.", default="0.05")
@option("--alternative", "SIDE", "two-sided (default), greater or less.", default="two-sided")
@option("--p", "P...", "Maximize the power at these probabilities, not on average.")
@option("--time-limit", "SECONDS", f"Then take the best so far (default {best_possible.SECONDS}).")
@option("--certificate", "FILE", "Write a proof of the size that `exactverify verify` checks.")
@parameters.plot
@parameters.as_json
def best_test(**given: Any) -> None:
    """Find the most powerful test of two groups, and a ceiling on every test.

    \b
    Examples:
      exactverify best-test --n 10 --alpha 0.025 --alternative greater
      exactverify best-test --n 8 16 --p 0.7 0.2 --alternative greater --time-limit 5
    """
    output.check_outputs(given)
    if not given["n"]:
        raise InputError("give the trials of the two groups, as in --n 25 25")
    best = best_possible.best_test(
        parameters.read_design(given),
        given["alpha"],
        alternative=given["alternative"],
        at=given["p"] or None,
        time_limit=given["time_limit"] or best_possible.SECONDS,
    )
    output.write_certificate(given, best.size)
    output.draw(given, lambda: [best.plot, best.size.plot])
    output.show_result(given, best)
