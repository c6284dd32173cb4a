"""A seeded search over extreme but valid input to every command.

A call is one of the examples in a command's help, with some of its values made extreme and some
options added. So a new command is searched without being named here. `test_extremes.py` runs the
first seeds. For a longer search:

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
from fractions import Fraction
from itertools import accumulate
from pathlib import Path
from typing import NamedTuple

from click.testing import CliRunner

from exactverify.cli import main
from exactverify.intervals import interval_methods
from exactverify.jobs import Runner
from exactverify.significance import methods
from exactverify.workers import Unfinished

#: These take no numbers, but files. `verify` gets each certificate that another command writes.
NOT_NUMERIC = {"serve", "verify"}
#: A call that takes longer on the clock has stalled.
SECONDS_TO_END = 150
#: In CPU time. A later refusal is a fault; a later answer is only listed, by the longer search.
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
FLAGS = ("--exact", "--infimum", "--correction", "--json", "--check", "--all", "--coverage")
#: "; try approach asymptotic, without gamma", or "; use method chi-square"
ADVICE = re.compile(r"; (?:try|use(?= method| approach)) ([^;]*)")
#: A refusal in these words is no stated limit, but work that was begun and failed.
GAVE_UP = re.compile("too little memory|agree to over|could not be certified")
#: These ask for an amount of work, so a large value is meant to take long.
LITTLE_WORK = {"--max-n": ["1"], "--hard": ["1"], "--time-limit": ["2"], "--jobs": ["1"]}
GROUPS = {methods.ONE: 1, methods.TWO: 2, methods.STRATA: 2, methods.STRATA_OF_ONE: 1}
TESTED = [kind for kind, design in methods.DESIGNS.items() if design.methods]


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
    words = [name]
    for key, values in options.items():
        words += [key, *values] if key else values
    return words


def _size(draw):
    return draw.choice(LARGE if draw.random() < 0.3 else SMALL)


def _count(draw, n):
    count = draw.choice([0, 0, n, n, 1, n - 1, n // 2, n // 3, 58])
    return min(max(count, 0), n)


def _group(draw):
    n = _size(draw)
    return f"{_count(draw, n)}/{n}"


def _pairs(draw, kind, options):
    n = _size(draw)
    first = _count(draw, n)
    second = _count(draw, n - first)
    options["--pairs"] = [str(n)]
    if kind == methods.WHOLE_PAIRS:
        options["--both"] = [str(draw.choice([0, n - first - second]))]
    return [str(first), str(second)]


def _data(draw, kind, options):
    if kind in (methods.PAIRS, methods.WHOLE_PAIRS):
        return _pairs(draw, kind, options)
    if kind == methods.OUTCOMES:
        rows, columns = draw.choice([(2, 3), (2, 12), (5, 5)])
        counts = [0, 0, 1, 2, _size(draw)]
        return [",".join(str(draw.choice(counts)) for _ in range(columns)) for _ in range(rows)]
    groups = GROUPS.get(kind) or draw.choice([3, 3, 4, 12])
    strata = draw.choice([2, 3, 40]) if "strata" in kind else 1
    texts = [" ".join(_group(draw) for _ in range(groups)) for _ in range(strata)]
    return " + ".join(texts).split()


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
        return _group(draw)
    if re.fullmatch("[0-9]+(:[0-9]+)*", word):
        return str(_size(draw))
    return draw.choice(CHANCES) if re.fullmatch(r"[0-9]*\.[0-9]+", word) else word


def _for_pvalue(draw, taken):
    kind = methods.TWO if draw.random() < 0.35 else draw.choice(TESTED)
    options = {"": []}
    options[""] = _data(draw, kind, options)
    groups = options[""].index("+") if "+" in options[""] else len(options[""])
    _choose_test(draw, kind, options, taken, groups)
    return options


def _for_interval(draw):
    kind = draw.choice(interval_methods.ROWS).design
    options = {"": []}
    options[""] = _data(draw, kind, options)
    _choose_interval(draw, kind, options)
    return options


def _for_audit(draw):
    """The text of a sheet of one row stands where its path would."""
    method = draw.choice(methods.DESIGNS[methods.TWO].methods)
    settings = {"group1": _group(draw), "group2": _group(draw), "method": method.name}
    settings["approach"] = draw.choice(method.approaches)
    settings["pvalue"] = draw.choice(["<0.001", "0.05", "1", "0", "1e-300", LONG])
    sheet = ",".join(settings) + "\n" + ",".join(settings.values())
    return {"": [sheet]}


def _for_two_stages(draw):
    chances = [chance for chance in CHANCES if 0 < Fraction(chance) < 1] + ["0.05", "0.7"]
    options = {"": [], "--p": sorted(draw.sample(chances, 2), key=Fraction)}
    if draw.random() < 0.5:
        first = _size(draw)
        both = first + _size(draw)
        stop = min(_count(draw, first), first - 1)
        last = stop + _count(draw, both - stop - 1)
        options["--design"] = [f"{stop}/{first}", f"{last}/{both}"]
        options["--successes"] = [str(_count(draw, both))]
    return options


def _choose_looks(draw, options):
    sizes = list(accumulate(_size(draw) for _ in range(len(options["--looks"]) + 1)))
    options["--looks"], options["--n"] = list(map(str, sizes[:-1])), [str(sizes[-1])]
    options["--critical"] = [draw.choice(VALUES["--critical"]) for _ in sizes]


def _from_example(draw, name, taken):
    options = _parsed(draw.choice(examples(name)))
    for key in ("--plot", "--output"):
        options.pop(key, None)
    for key, values in options.items():
        if key not in VALUES:
            values[:] = [_extreme(draw, word) if draw.random() < 0.6 else word for word in values]
    if "--p" in options and options.get("--alternative") == ["greater"]:
        options["--p"].sort(key=Fraction, reverse=True)
    if name == "crosscheck":
        options[""] = ["exactverify.fast:pvalue"]
    if name == "coverage":
        _choose_interval(draw, _kind_of(options), options)
    elif "--looks" in options:
        _choose_looks(draw, options)
    elif "--statistic" in taken and draw.random() < 0.5:
        _choose_test(draw, _kind_of(options), options, taken, 2)
    return options


def _kind_of(options):
    if "--single" in options:
        return methods.ONE
    return methods.PAIRS if "--pairs" in options else methods.TWO


def call(name, seed):
    """Return the words of one command line."""
    draw = random.Random(f"{name} {seed}")
    taken = {word for parameter in main.get_command(None, name).params for word in parameter.opts}
    if name == "pvalue":
        options = _for_pvalue(draw, taken)
    elif name == "interval":
        options = _for_interval(draw)
    elif name == "audit":
        options = _for_audit(draw)
    elif name == "two-stage":
        options = _for_two_stages(draw)
    else:
        options = _from_example(draw, name, taken)
    for key in sorted(taken & {*VALUES, *FLAGS}):
        chance = 0.35 if key in ("--alpha", "--confidence-level") else 0.07
        if draw.random() < chance:
            options[key] = [draw.choice(VALUES[key])] if key in VALUES else []
    options |= {key: values for key, values in LITTLE_WORK.items() if key in taken}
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


class Finding(NamedTuple):
    is_answered: bool
    #: What is wrong with the call, or with what it advises.
    fault: str = ""
    seconds: float = 0


def _run(words):
    start = time.process_time()
    if words[0] == "audit":
        Path("sheet.csv").write_text(words[1])
        words = ["audit", "sheet.csv", *words[2:]]
    with warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        result = CliRunner().invoke(main, words, catch_exceptions=False)
    said = result.stderr if result.exit_code == 2 else result.stdout
    return Outcome(result.exit_code, said.strip(), time.process_time() - start)


def _fault_of_answer(outcome):
    if re.search("met a fault|process died|out of memory", outcome.said):
        return outcome.said
    if Path("proof.json").exists():
        verified = _run(["verify", "proof.json"])
        if verified.status:
            return f"its certificate is not proved: {verified.said}"
    return ""


def fault_of_refusal(words, outcome):
    if outcome.seconds > SECONDS_TO_REFUSE:
        return f"was refused after {outcome.seconds:.0f} s: {outcome.said}"
    if GAVE_UP.search(outcome.said):
        return outcome.said
    advice = ADVICE.search(outcome.said)
    if advice is None or words[0] == "compare":  # That gives each test's options beside its name.
        return ""
    again = _run(advised(words, advice[1]))
    return f"{outcome.said}; and then {again.said}" if again.status == 2 else ""


def examine(words):
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        outcome = _run(words)
        if outcome.status == 2:
            return Finding(False, fault_of_refusal(words, outcome))
        return Finding(True, _fault_of_answer(outcome), outcome.seconds)


def search(name, seeds):
    """Run each call in a worker with 4 GB, and return a finding for each command line."""
    calls = [call(name, seed) for seed in seeds]
    results = Runner().attempt_here(examine, calls, SECONDS_TO_END)
    findings = {}
    for words, result in zip(calls, results, strict=True):
        is_lost = isinstance(result, Unfinished)
        findings[shlex.join(words)] = Finding(False, result.reason) if is_lost else result
    return findings


if __name__ == "__main__":
    seeds = range(int(sys.argv[1]), int(sys.argv[2]) + 1)
    for name in sys.argv[3:] or numeric_commands():
        for line, finding in search(name, seeds).items():
            if finding.fault:
                print(f"{line}\n    {finding.fault}", flush=True)
            elif finding.seconds > SECONDS_TO_ANSWER:
                print(f"{line}\n    was answered, in {finding.seconds:.0f} s", flush=True)
