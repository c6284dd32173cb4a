"""The options that commands share. Their values are checked where Python's are."""

import re
from collections.abc import Callable
from itertools import pairwise
from typing import Any, NamedTuple

import click

from exactverify.cli.status import status_line
from exactverify.designs.design import CurveDesign
from exactverify.errors import InputError, shown
from exactverify.significance.methods import APPROACHES, METHODS
from exactverify.significance.options import NAMES
from exactverify.significance.sampling import design_of

Decorator = Callable[[Any], Any]
#: A command's arguments and options by name, as Click hands them over: text, tuples or flags.
Given = dict[str, Any]

#: `--n` and `-h` are options, but `-0.1` and `-.1` are numbers.
_OPTION, _NEGATIVE = re.compile(r"-[^0-9.]"), re.compile(r"-[0-9.]")


def together(*decorators: Decorator) -> Decorator:
    def decorate(function: Any) -> Any:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return decorate


def _name_in(word: str) -> str:
    """Return `--n` of `--n=10`."""
    return word.partition("=")[0]


class Command(click.Command):
    """A command whose list options take several values at once, as in `--n 10 10`."""

    def _list_options(self, words: list[str]) -> set[str]:
        lists = set()
        for parameter in self.params:
            if parameter.metavar and parameter.metavar.endswith("..."):
                lists.update(parameter.opts)
        if "--looks" in map(_name_in, words):
            lists.add("--critical")  # Otherwise what follows its one value is an argument.
        return lists

    def _spelled_out(self, words: list[str]) -> list[str]:
        """Write `--n 10 12` as Click wants it: `--n 10 --n 12`."""
        lists, current = self._list_options(words), None
        spelled: list[str] = []
        for word in words:
            if _OPTION.match(word):
                current = _name_in(word) if _name_in(word) in lists else None
            elif current and spelled[-1] != current:
                spelled.append(current)
            spelled.append(word)
        return spelled

    def _refuse_negative_arguments(self, words: list[str]) -> None:
        options = [parameter for parameter in self.params if isinstance(parameter, click.Option)]
        with_values = {name for one in options if not one.is_flag for name in one.opts}
        for before, word in pairwise(["", *words]):
            if _NEGATIVE.match(word) and before not in with_values:
                raise InputError(f"a count or a probability cannot be negative; got {shown(word)}")

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        words = self._spelled_out(args)
        self._refuse_negative_arguments(words)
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
alpha = option("--alpha", "X", "The level: 0.05 by default.")
_CRITICAL = "Reject where the statistic is past this value instead."
rule = together(alpha, option("--critical", "X", _CRITICAL))
rule_with_looks = together(
    alpha,
    click.option("--critical", metavar="X", multiple=True, help=f"{_CRITICAL} One for each look."),
    option("--looks", "N...", "The trials a group at each interim look, or N1,N2 for both."),
    option("--futility", "X...", "At each interim look, stop unless past this value; or none."),
)
probabilities = together(
    option("--p", "P...", "The true probability in each group; for pairs, p10 and p01."),
    click.option("--p1", "--p10", "p1", hidden=True),
    click.option("--p2", "--p01", "p2", hidden=True),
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


def keywords(given: Given) -> Any:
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


def inputs(given: Given) -> list[str]:
    """Return the user's own code, which no output may replace."""
    return [given[name].rpartition(":")[0] for name in ("statistic", "target") if given.get(name)]


class Sizes(NamedTuple):
    """A design as it was typed. One of the two is None."""

    trials: Any
    pairs: Any


def sizes(given: Given) -> Sizes:
    trials = [word for text in given["n"] for word in text.split(",")]
    pairs, single = given.get("pairs"), given.get("single")
    if [bool(trials), pairs is not None, single is not None].count(True) != 1:
        raise InputError("give the design as --n 10 10, as --pairs 30, or as --single 50")
    if single is not None:
        return Sizes([single], None)
    if pairs is not None:
        return Sizes(None, pairs)
    if len(trials) == 1:
        return Sizes([trials[0], trials[0]], None)
    return Sizes(trials, None)


def read_design(given: Given) -> CurveDesign:
    return design_of(*sizes(given))


def chances(given: Given, required: bool = True) -> list[str]:
    """Return the true probabilities, however they were given."""
    named = [given[name] for name in ("p1", "p2") if given[name] is not None]
    found = [*given.get("chances", ()), *given["p"], *named]
    if not found and not required:
        return found
    # Where there is no --n, one probability and a margin mean one group.
    is_against_margin = "n" not in given and given["margin"]
    needed = 1 if given.get("single") or is_against_margin else 2
    if len(found) < needed:
        raise InputError("give the true probabilities, as in --p 0.8 0.3")
    return found
