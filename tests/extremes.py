"""A seeded search over extreme but valid input to every command.

A call is one of the examples in a command's help, with some of its values made extreme and some
options added. So a new command is searched without being named here. For a longer search:

    python tests/extremes.py FIRST_SEED LAST_SEED [COMMAND...]
"""

import random
import re
import shlex
import sys
import tempfile
import time
import warnings
from contextlib import chdir
from typing import NamedTuple

from click.testing import CliRunner

from exactverify.cli import main
from exactverify.intervals import interval_methods
from exactverify.jobs import Runner
from exactverify.significance import methods
from exactverify.workers import Unfinished

#: These take files or code, and no numbers. Their own tests give them damaged ones.
NOT_NUMERIC = {"audit", "serve", "verify", "crosscheck"}
#: A call that takes longer has stalled, and a refusal that takes longer is too late. In CPU time.
SECONDS_TO_ANSWER, SECONDS_TO_REFUSE = 30, 10

SMALL = [1, 1, 2, 3, 7, 20]
LARGE = [150, 600, 3000, 19_000, 70_000, 10**6, 10**9, 4 * 10**11]
LONG = "0.123456789012345678901234567"
LEVELS = ["1e-300", "1e-30", "5e-8", "0.5", "0.999", "0." + "9" * 14, "0." + "9" * 30, LONG]
CHANCES = ["0", "1", "1e-300", "1e-12", "1/3", "0.5", "0.5000001", "0." + "9" * 20, LONG]
MARGINS = {
    "difference": ["1e-25", "-0.999999999", "0.999999999", LONG, f"-{LONG}", "1/3"],
    "ratio": ["1e-25", "1e25", "1.000000000000000001", LONG, "1000"],
    "probability": ["1e-25", "0." + "9" * 25, LONG, "1/3"],
}
MARGINS["odds-ratio"] = MARGINS["ratio"]
SCORES = ["0", "1", "-1", "1000000000", "0.30103000", "0.69897001", "1e-30", "1e300", LONG]
VALUES = {
    "--alpha": LEVELS,
    "--power": LEVELS,
    "--confidence-level": LEVELS,
    "--gamma": LEVELS,
    "--critical": ["0", "-40", "1e-30", "40", "1e30", LONG],
    "--digits": ["1", "9", "15", "60", "1000"],
    "--alternative": ["greater", "less"],
    "--two-sided": ["central"],
    "--nuisance-range": ["0:0", "1:1", "0:1e-30", "0.5:0.5", f"{LONG}:1", "0.999999:1"],
    "--ratio": ["1e-6", "1000", LONG],
    "--null": ["whole"],
    "--certificate": ["proof.json"],
}
FLAGS = ("--exact", "--infimum", "--correction", "--json", "--check")
ADVICE = re.compile(r"; try ([^;]*)")


def numeric_commands():
    return [name for name in main.list_commands(None) if name not in NOT_NUMERIC]


def examples(name):
    lines = map(str.strip, main.get_command(None, name).help.splitlines())
    return [shlex.split(line)[2:] for line in lines if line.startswith(f"exactverify {name} ")]


def _parsed(words):
    """Return the values of each option, with the arguments under the empty name."""
    options, name = {"": []}, ""
    for word in words:
        if word.startswith("--"):
            options[name := word] = []
        else:
            options[name].append(word)
    return options


def _words(name, options):
    return [name, *(word for key, values in options.items() for word in [key, *values] if word)]


def _size(draw):
    return draw.choice(LARGE if draw.random() < 0.3 else SMALL)


def _count(draw, n):
    return draw.choice([0, 0, n, n, 1, n - 1, n // 2, n // 3, min(n, 58)])


def _data(draw, kind, options):
    def group():
        return f"{_count(draw, n := _size(draw))}/{n}"

    if kind == methods.PAIRS:
        first = _count(draw, n := _size(draw))
        options["--pairs"] = [str(n)]
        return [str(first), str(max(_count(draw, n - first), 0))]
    if kind == methods.OUTCOMES:
        rows, columns = draw.choice([(2, 3), (2, 12), (5, 5)])
        counts = [0, 0, 1, 2, _size(draw)]
        return [",".join(str(draw.choice(counts)) for _ in range(columns)) for _ in range(rows)]
    if kind == methods.STRATA:
        return " + ".join(f"{group()} {group()}" for _ in range(draw.choice([2, 3, 40]))).split()
    groups = {methods.ONE: 1, methods.TWO: 2}.get(kind) or draw.choice([3, 3, 4, 12])
    return [group() for _ in range(groups)]


def _choose_test(draw, kind, options, taken, groups):
    row = draw.choice(methods.DESIGNS[kind].methods)
    options["--method"] = [row.name]
    if draw.random() < 0.5:
        options["--approach"] = [draw.choice(row.approaches)]
    if "scores" in row.tunings and "--scores" in taken:
        options["--scores"] = [draw.choice(SCORES) for _ in range(groups)]
    if row.scales and "--margin" in taken and draw.random() < 0.5:
        scale = draw.choice(row.scales)
        options |= {"--scale": [scale], "--margin": [draw.choice(MARGINS[scale])]}


def _choose_interval(draw, kind, options):
    row = draw.choice([row for row in interval_methods.ROWS if row.design == kind])
    options |= {"--method": [row.name], "--scale": [draw.choice(row.scales)]}


def _extreme(draw, word):
    """Return an extreme value of the same form: a count, a fraction, a range or a probability."""
    if re.fullmatch("[0-9]+/[0-9]+", word):
        return f"{_count(draw, n := _size(draw))}/{n}"
    if re.fullmatch("[0-9]+(:[0-9]+)*", word):
        return str(_size(draw))
    return draw.choice(CHANCES) if re.fullmatch(r"[0-9]*\.[0-9]+", word) else word


def call(name, seed):
    """Return the words of one command line."""
    draw = random.Random(f"{name} {seed}")
    taken = {word for parameter in main.get_command(None, name).params for word in parameter.opts}
    if name in ("pvalue", "interval"):
        kinds = [row.design for row in interval_methods.ROWS] if name == "interval" else []
        kind, options = draw.choice(kinds or [*methods.DESIGNS, *[methods.TWO] * 4]), {"": []}
        options[""] = _data(draw, kind, options)
        if name == "interval":
            _choose_interval(draw, kind, options)
        else:
            _choose_test(draw, kind, options, taken, len(options[""]))
    else:
        options = _parsed(draw.choice(examples(name)))
        for key in ("--plot", "--output"):
            options.pop(key, None)
        for values in options.values():
            values[:] = [_extreme(draw, word) if draw.random() < 0.6 else word for word in values]
        if "--statistic" in taken and draw.random() < 0.5:
            kind = methods.PAIRS if options.keys() & {"--pairs", "--paired"} else methods.TWO
            _choose_test(draw, methods.ONE if "--single" in options else kind, options, taken, 2)
    for key in sorted(taken & {*VALUES, *FLAGS}):
        if draw.random() < (0.35 if "level" in key or key == "--alpha" else 0.1):
            options[key] = [draw.choice(VALUES[key])] if key in VALUES else []
    if "--jobs" in taken:
        options["--jobs"] = ["1"]
    return _words(name, options)


def advised(words, advice):
    """Return the command that a piece of advice stands for."""
    options = _parsed(words[1:])
    wanted, _, unwanted = advice.partition("without ")
    # The advice is for the result, and not for its certificate or its exact form.
    for name in ("certificate", "exact", *unwanted.split(" and ")):
        options.pop(f"--{name.replace('_', '-')}", None)
    for name, value in re.findall(r"(method|approach) ([\w-]+)", wanted):
        options[f"--{name}"] = [value]
    return _words(words[0], options)


class Outcome(NamedTuple):
    status: int
    said: str
    seconds: float


def run(words):
    start = time.process_time()
    with tempfile.TemporaryDirectory() as folder, chdir(folder), warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        result = CliRunner().invoke(main, words, catch_exceptions=False)
    return Outcome(result.exit_code, result.stderr.strip(), time.process_time() - start)


def fault(words):
    """Return what is wrong with a call and with what it advises, or None."""
    outcome = run(words)
    if outcome.seconds > (SECONDS_TO_REFUSE if outcome.status == 2 else SECONDS_TO_ANSWER):
        return f"took {outcome.seconds:.0f} s: {outcome.said}"
    if outcome.status != 2:
        return None
    if re.search("too little memory|agree to over|could not be certified", outcome.said):
        return outcome.said
    advice = ADVICE.search(outcome.said)
    if advice is None or words[0] == "compare":  # That gives each test's options beside its name.
        return None
    again = run(advised(words, advice[1]))
    return f"{outcome.said}; and then {again.said}" if again.status == 2 else None


def faults(calls, seconds):
    """Run each call in a worker with 4 GB, and return those that went wrong, with the reasons."""
    found = zip(calls, Runner().attempt_here(fault, calls, seconds), strict=True)
    return {
        " ".join(words): wrong.reason if isinstance(wrong, Unfinished) else wrong
        for words, wrong in found
        if wrong
    }


if __name__ == "__main__":
    for name in sys.argv[3:] or numeric_commands():
        calls = [call(name, seed) for seed in range(*map(int, sys.argv[1:3]))]
        for line, reason in faults(calls, 2 * SECONDS_TO_ANSWER).items():
            print(f"{line}\n    {reason}", flush=True)
