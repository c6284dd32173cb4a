"""Coq itself: it accepts true theorems, refuses changed ones, and agrees with brute force."""

import itertools
import json
import re
import shutil
import subprocess
from fractions import Fraction
from functools import cache
from pathlib import Path

import brute
import pytest
from click.testing import CliRunner
from scipy import stats

import exactverify as ev
from exactverify.cli import main
from exactverify.theorems import project
from exactverify.theorems.statements import number, theorem_of

# .ci/run fails before it comes here if there is no Coq. One group compiles the library once.
pytestmark = [
    pytest.mark.sweep,
    pytest.mark.xdist_group("coq"),
    pytest.mark.skipif(not shutil.which("coqc"), reason="Coq is not installed"),
]

ROOT = Path(__file__).parents[2]
STORED = ROOT / "tests" / "stored"
REALS = {
    "ClassicalDedekindReals.sig_forall_dec",
    "ClassicalDedekindReals.sig_not_dec",
    "FunctionalExtensionality.functional_extensionality_dep",
}
SIDES = {"Greater": "greater", "Less": "less", "Square": "two-sided"}
ALTERNATIVES = {
    **{name: {"alternative": side} for name, side in SIDES.items()},
    "Central": {"two_sided": "central"},
}
TWO_GROUPS = {
    "(Maximized PooledZ)": ("z-pooled", "maximize"),
    "(Maximized UnpooledZ)": ("z-unpooled", "maximize"),
    "(Maximized ConditionalP)": ("boschloo", "maximize"),
    "Conditional": ("fisher", "conditional"),
    "Taillard": ("taillard", "maximize"),
}
PAIRS = {
    "(Maximized McNemarZ)": ("mcnemar", "maximize"),
    "(Maximized ConditionalP)": ("sign", "maximize"),
    "Conditional": ("sign", "conditional"),
}
NEAR = Fraction(1, 10**9)


def stored(name):
    return json.loads((STORED / f"certificate-{name}.json").read_text())


@pytest.fixture(scope="module")
def checked(tmp_path_factory):
    """The folder of a run of the command on a true, a false and a badly proved claim."""
    folder = tmp_path_factory.mktemp("coq")
    false, badly_proved = stored("1/plain"), stored("1/plain")
    false["claim"]["successes"] = [4, 1]
    badly_proved["proof"]["parts"][0]["breaks"] = []
    for name, document in (("false", false), ("gap", badly_proved), ("true", stored("1/critical"))):
        (folder / f"{name}.json").write_text(json.dumps(document))
    result = CliRunner().invoke(main, ["verify", str(folder), "--coq", str(folder), "--json"])
    return folder, result


@pytest.fixture
def coq(checked):
    def compile(body):
        text = f"From ExactVerify Require Import Findings Checker Specification.\n{body}"
        (checked[0] / "Trial.v").write_text(text)
        command = ["coqc", *project.LOAD_PATH, "Trial.v"]
        done = subprocess.run(command, cwd=checked[0], capture_output=True, text=True)
        assert done.returncode == 0, text.splitlines()[line_of(done.stderr) - 1] + done.stderr
        return done.stdout

    return compile


def line_of(error):
    return int(re.search(r"line (\d+)", error)[1])


def proof_of(theorem):
    return re.search(r"certify .*\.", theorem.source())[0]


def true(statement, proof="certify at [] from []."):
    return f"Goal {statement}. Proof. {proof} Qed.\n"


def refused(statement, proof="certify at [] from []."):
    """The tactic runs, so the statement is well formed. It is the kernel that says no."""
    return f"Goal {statement}. Proof. {proof} Fail Qed. Abort.\n"


def near(value, quantity):
    value = Fraction(round(Fraction(value) * 10**12), 10**12)
    return f"{number(value - NEAR)} <= {quantity} <= {number(value + NEAR)}"


def test_the_command_gives_both_verdicts(checked):
    false, gap, proved = json.loads(checked[1].stdout)["certificates"]
    assert checked[1].exit_code == 1
    assert (proved["verdict"], proved["scope"]) == ("proved", "coq")
    assert "about the null's boundary" in proved["message"]
    assert false["verdict"] == "rejected" and "Coq refuses" in false["message"]
    assert gap["verdict"] == "rejected" and "The claim itself is true" in gap["message"]
    compiled = [Path(each["theorem"]).with_suffix(".vo").exists() for each in (false, proved)]
    assert compiled == [False, True]


def test_only_the_reals_and_primitive_integers_are_assumed(coq):
    sound = "pvalue_sound, size_sound, power_sound, interval_sound"
    findings = "barnard_is_not_0_038, taillard_maximizer, taillard_pvalue"
    said = coq(
        "From ExactVerify Require Theorem_true.\n"
        f"Definition all := ({sound}, {findings}, Theorem_true.claim). Print Assumptions all."
    )
    heading, *names = re.findall(r"(?m)^\S+", said)
    assert heading == "Axioms:"
    assert {name for name in names if not name.startswith(("Uint63.", "PrimInt63."))} == REALS


def test_the_theorems_in_the_manual_hold(coq):
    examples = re.findall(r"(?s)```coq\n(.*?)```", (ROOT / "docs" / "theorems.md").read_text())
    barnard = json.loads((ROOT / "proofs" / "scipy" / "narrow-peak.json").read_text())
    assert examples[0].splitlines()[:4] == theorem_of(barnard).source().splitlines()[:4]
    coq("".join(examples))


CHANGES = {
    "1/plain": [
        ("0.0654296875 <=", "0.06542968750000001 <="),
        ("<= 0.065429687500002618", "<= 0.06542968749999999"),
        ("(5, 1)", "(4, 1)"),
        ("(5, 1)", "(7, 1)"),
        ("Groups 6 5", "Groups 6 6"),
        ("Square", "Greater"),
        ("Square", "Central"),
    ],
    "1/fisher": [("37 / 462 <=", "38 / 462 <="), ("<= 37 / 462", "<= 36 / 462")],
    "1/pairs": [("Pairs 8", "Pairs 9"), ("(5, 1)", "(5, 2)"), ("Square", "Less")],
    "1/exact": [("Greater", "Less"), ("Taillard", "Conditional")],
    "1/critical": [("1.5", "1.9"), ("Groups 6 5", "Groups 6 4"), ("Less", "Square")],
    "1/size": [("Square 0.1", "Square 0.05"), ("Square", "Greater")],
    "1/power": [("0.6 0.1", "0.6 0.11"), ("Square", "Less"), ("<= 0.49347235", "<= 0.49347234")],
    "2/clopper-pearson": [
        ("0.0667395106587", "0.06673952"),
        ("0.65245285195", "0.65245284"),
        ("10 3", "10 4"),
        ("0.95", "0.96"),
        ("Central", "Greater"),
    ],
}


def test_coq_refuses_a_changed_bound_count_or_side(coq):
    body = ""
    for name, changes in CHANGES.items():
        theorem = theorem_of(stored(name))
        body += true(theorem.statement, proof_of(theorem))
        for old, new in changes:
            assert old in theorem.statement
            body += refused(theorem.statement.replace(old, new), proof_of(theorem))
    coq(body)


@cache
def brute_pvalue(table, trials, method, approach, alternative):
    if alternative == "Central":
        sides = [brute_pvalue(table, trials, method, approach, s) for s in ("Greater", "Less")]
        return min(2 * min(sides), 1)
    images = [table]
    if (method, alternative) == ("taillard", "Square"):
        (x1, x2), (n1, n2) = table, trials
        if x1 * n2 == x2 * n1:
            images.append((n1 - x1, n2 - x2))
    return max(brute.pvalue(x, trials, method, SIDES[alternative], approach) for x in images)


def in_coq(trials):
    return f"(Pairs {trials})" if isinstance(trials, int) else "(Groups {} {})".format(*trials)


@pytest.mark.parametrize("trials", [(1, 1), (3, 3), (4, 2), (2, 5), 1, 5], ids=str)
def test_the_specification_agrees_with_brute_force(coq, trials):
    """The checker is proved sound, so each theorem here is a fact about the specification."""
    design, tables, body = in_coq(trials), brute.tables(trials), ""
    chances = Fraction(3, 5), Fraction(1, 7)

    def size_and_power(rule, region):
        power = number(Fraction(brute.probability(region, trials, chances)))
        size = near(brute.supremum(region, trials), f"size {design} {rule}")
        return true(size) + true(f"{power} <= power {design} {rule} 0.6 (1 / 7) <= {power}")

    tests = PAIRS if isinstance(trials, int) else TWO_GROUPS
    for (test, (method, approach)), alternative in itertools.product(tests.items(), ALTERNATIVES):
        pvalues = {x: brute_pvalue(x, trials, method, approach, alternative) for x in tables}
        for table, value in pvalues.items():
            body += true(near(value, f"pvalue {design} {test} {alternative} {table}%nat"))
        region = [x for x in tables if pvalues[x] <= 0.213]
        body += size_and_power(f"(Level {test} {alternative} 0.213)", region)
        if test.startswith("(Maximized"):
            # These critical values are ties in some of the designs.
            ordering = test.strip("()").split()[1]
            critical, bar = ("0.5", Fraction(-1, 2)) if ordering == "ConditionalP" else ("1", 1)
            sides = [SIDES[alternative]] if alternative in SIDES else ["greater", "less"]
            region = [
                x
                for x in tables
                if any(brute.extremeness(method, x, trials, s) > bar for s in sides)
            ]
            body += size_and_power(f"(Critical {ordering} {alternative} {critical})", region)
    coq(body)


def test_clopper_and_pearsons_limits_are_scipys(coq):
    body = ""
    for x, (alternative, side) in itertools.product(range(6), SIDES.items()):
        low, high = map(Fraction, stats.binomtest(x, 5, alternative=side).proportion_ci(0.9))
        holds = f"forall p, clopper_pearson 5 {x} {alternative} 0.9 p ->"
        body += true(f"{holds} {number(low - NEAR)} <= p <= {number(high + NEAR)}")
        body += refused(f"{holds} {number(low + NEAR)} <= p <= 1")
        body += refused(f"{holds} 0 <= p <= {number(high - NEAR)}")
    coq(body)


def test_every_covered_kind_of_certificate_becomes_a_theorem(coq):
    results = [ev.confidence_interval([x], [7]) for x in (0, 2, 7)]
    for design, tests in ((ev.Independent(7, 5), TWO_GROUPS), (ev.Paired(9), PAIRS)):
        data = {"pairs": 9} if tests is PAIRS else {"trials": [7, 5]}
        for (method, approach), sides in itertools.product(tests.values(), ALTERNATIVES.values()):
            options = {"method": method, "approach": approach} | sides
            region = ev.Test(design, **options).region("0.1")
            results += [ev.pvalue([6, 1], **data, **options), region.size()]
            results.append(region.power("0.7", "0.2"))
    # A p-value that is the level exactly, many digits, and a tiny value.
    results.append(ev.Test(ev.Independent(2, 2), alternative="greater").region("1/16").size())
    results.append(ev.pvalue([6, 1], [7, 5], digits=80))
    results.append(ev.pvalue([60, 0], [60, 50]))
    theorems = [theorem_of(result.certificate()) for result in results]
    coq("".join(true(theorem.statement, proof_of(theorem)) for theorem in theorems))
