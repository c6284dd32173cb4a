"""The options that commands share. Their values are checked where Python's are."""

import re
from collections.abc import Callable
from itertools import pairwise
from typing import Any

import click

from exactverify.cli.status import status_line
from exactverify.errors import InputError, shown
from exactverify.significance.methods import APPROACHES, METHODS
from exactverify.significance.options import NAMES

Decorator = Callable[[Any], Any]


def together(*decorators: Decorator) -> Decorator:
    def decorate(function: Any) -> Any:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return decorate


class Command(click.Command):
    """A command whose list options take several values at once, as in `--n 10 10`."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        lists = {
            name for p in self.params if p.metavar and p.metavar.endswith("...") for name in p.opts
        }
        if any(word.split("=")[0] == "--looks" for word in args):
            lists.add("--critical")  # Otherwise what follows its one value is an argument.
        words, current = list[str](), None
        for word in args:
            is_option = re.match(r"-[^0-9.]", word)
            if is_option:
                current = word.split("=")[0] if word.split("=")[0] in lists else None
            elif current and words[-1] != current:
                words.append(current)
            words.append(word)
        takes_value = {
            name for p in self.params if not getattr(p, "is_flag", True) for name in p.opts
        }
        for before, word in pairwise(["", *words]):
            if re.match(r"-[0-9.]", word) and before not in takes_value:
                raise InputError(f"a count or a probability cannot be negative; got {shown(word)}")
        return super().parse_args(ctx, words)

    def invoke(self, ctx: click.Context) -> Any:
        if "jobs" in ctx.params:  # Such a command shows a bar of its own.
            return super().invoke(ctx)
        with status_line():
            return super().invoke(ctx)


def command(name: str) -> Callable[[Callable[..., Any]], click.Command]:
    return click.command(name, cls=Command)


def option(name: str, metavar: str, text: str, **more: Any) -> Decorator:
    return click.option(name, metavar=metavar, help=text, multiple=metavar.endswith("..."), **more)


def flag(name: str, text: str, *target: str) -> Decorator:
    return click.option(name, *target, is_flag=True, help=text)


def flag_of(name: str) -> str:
    return "--" + name.replace("_", "-")


method = option("--method", "NAME", f"How tables are ordered: {', '.join(METHODS)}.")
alternative = option("--alternative", "SIDE", "two-sided (default), greater, less or equivalence.")
digits = option("--digits", "N", "Significant digits to certify.")
conventions = together(
    alternative,
    option("--approach", "NAME", f"To the nuisance parameter: {', '.join(APPROACHES)}."),
    option("--two-sided", "RULE", "square (default) or central."),
    option("--scale", "NAME", "Of the margin: difference (default), ratio or odds-ratio."),
    flag("--correction", "Make the usual continuity correction."),
    digits,
)
nulls = together(
    option(
        "--margin",
        "X",
        "The null value; for one group, a probability. For equivalence, one value or LOW:HIGH.",
    ),
    option("--gamma", "X", "Berger–Boos: maximize over a 1 − gamma confidence set."),
    option("--nuisance-range", "LOW:HIGH", "Maximize over this interval only."),
    option("--null", "PART", "Maximize over the null's boundary (default), or its whole."),
    option("--prior", "NAME", "For bayes-posterior: uniform (default) or jeffreys."),
    option("--scores", "X...", "For trend: each group's score. By default 0, 1, 2 and so on."),
)
statistic = option(
    "--statistic", "FILE.py:NAME", "Order tables by your own function of the counts."
)
test = together(method, statistic, conventions, nulls)
pairs = option("--pairs", "N", "The number of pairs, for a paired design.")
design = together(
    option("--n", "N...", "The trials of each group. One number gives two equal groups."),
    pairs,
    option("--single", "N", "The trials of one group."),
)
_alpha = option("--alpha", "X", "The level: 0.05 by default.")
_CRITICAL = "Reject where the statistic is past this value instead."
rule = together(_alpha, option("--critical", "X", _CRITICAL))
rule_with_looks = together(
    _alpha,
    click.option("--critical", metavar="X", multiple=True, help=f"{_CRITICAL} One for each look."),
    option("--looks", "N...", "The trials a group at each interim look, or N1,N2 for both."),
    option("--futility", "X...", "At each interim look, stop unless past this value; or none."),
)
probabilities = together(
    option("--p", "P...", "The true probability in each group; for pairs, p10 and p01."),
    *(click.option(f"--{a}", f"--{b}", a, hidden=True) for a, b in (("p1", "p10"), ("p2", "p01"))),
)
as_json = flag("--json", "Print one JSON object.", "as_json")
plot = option("--plot", "FILE", "Draw a picture, as .png, .svg or .pdf.")
certificate = option("--certificate", "FILE", "Write a proof that `exactverify verify` checks.")
exact = flag("--exact", "Also find the value, and where it is reached, exactly.")
scale_out = together(
    option("--jobs", "N", "Run in N processes. Long runs use every core by default."),
    option("--scheduler", "ADDRESS", "Run on a Dask cluster."),
    option("--resume", "FILE", "Keep finished work in a journal, and resume from it."),
)


def keywords(given: dict[str, Any]) -> Any:
    """Return the options of a test."""
    found = {name: given[name] for name in NAMES if given.get(name) not in (None, False, (), [])}
    if "scores" in found and not isinstance(found["scores"], str):
        found["scores"] = " ".join(found["scores"])
    if given.get("statistic"):
        from exactverify.crosschecks.targets import load

        if "method" in found:
            raise InputError("give --method or --statistic, not both")
        found["method"] = load(given["statistic"])
    return found


def inputs(given: dict[str, Any]) -> list[str]:
    """Return the user's own code, which no output may replace."""
    return [given[name].rpartition(":")[0] for name in ("statistic", "target") if given.get(name)]


def sizes(given: dict[str, Any]) -> tuple[Any, Any]:
    """Return the trials and the pairs, of which one is None."""
    trials = [word for text in given["n"] for word in text.split(",")]
    if bool(trials) + sum(given.get(name) is not None for name in ("pairs", "single")) != 1:
        raise InputError("give the design as --n 10 10, as --pairs 30, or as --single 50")
    if given.get("single") is not None:
        return [given["single"]], None
    return (trials * 2 if len(trials) == 1 else trials or None), given.get("pairs")


def chances(given: dict[str, Any], required: bool = True) -> list[str]:
    named = [given[name] for name in ("p1", "p2") if given[name] is not None]
    found = [*given.get("chances", ()), *given["p"], *named]
    is_single = given.get("single") or (len(found) == 1 and "n" not in given and given["margin"])
    if len(found) < (1 if is_single else 2) and (required or found):
        raise InputError("give the true probabilities, as in --p 0.8 0.3")
    return found
