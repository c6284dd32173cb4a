"""The commands, taken together."""

import csv
import json
import shlex
import shutil
from fractions import Fraction
from pathlib import Path
from unittest.mock import Mock

import pytest

import exactverify as ev
from exactverify.cli import main

ROOT = Path(__file__).parents[2]
COMMANDS = main.list_commands(None)


def answer(run, command):
    return json.loads(run(command, "--json").stdout)


def holds(document, result):
    return Fraction(document["lower"]) <= result.upper and result.lower <= Fraction(
        document["upper"]
    )


@pytest.mark.parametrize("command", COMMANDS)
def test_every_help_has_examples_that_run(run, command, monkeypatch):
    # The page would be served for ever, and open a browser. tests/server runs it for real.
    monkeypatch.setattr("exactverify.server.listening.serve", lambda port, tell: tell("address"))
    monkeypatch.setattr("exactverify.cli.serving.webbrowser", Mock())
    shutil.copytree(ROOT / "data", "data")
    shutil.copytree(ROOT / "proofs", "proofs", ignore=shutil.ignore_patterns("[ks]*"))
    lines = run(command, "--help").output.split("Example")[1].splitlines()
    examples = [shlex.split(line)[1:] for line in lines if line.strip().startswith("exactverify ")]
    assert examples
    for example in examples:
        assert run(*example).output or "--output" in example


def test_pvalue_speaks_to_a_statistician(run):
    said = run("pvalue 3/4 0/3 --method taillard --alternative greater --exact --check").output
    for words in (
        "0.0401813962625",
        "6/7 - 2*sqrt(2)/7",
        "p1 > p2",
        "not a valid p-value",
        "within 1e-9",
    ):
        assert words in said
    assert "warning" not in run("pvalue 3/4 0/3").output


def test_json_holds_what_python_returns(run):
    test = ev.Test(ev.Independent(10, 12), method="boschloo", alternative="less", margin="-0.1")
    options = "--method boschloo --alternative less --margin -0.1"
    assert holds(answer(run, f"pvalue 2/10 9/12 {options}"), test.pvalue((2, 9)))
    region = test.region("0.1")
    assert holds(answer(run, f"size --n 10 12 --alpha 0.1 {options}"), region.size())
    assert holds(
        answer(run, f"power --n 10 12 --alpha 0.1 --p 0.2 0.7 {options}"), region.power(0.2, 0.7)
    )
    assert (
        Fraction(answer(run, f"critical --n 10 12 --alpha 0.1 {options}")["critical"])
        == region.critical
    )
    assert answer(run, "pvalue 781/5744 23171/2478172 --method fisher --alternative greater")[
        "lower"
    ].endswith("e-611")
    assert answer(run, "pvalue 5/5 0/5 --method z-unpooled")["statistic"] == "inf"
    assert answer(
        run, "size --n 11 --method z-unpooled --alternative less --critical 1.84 --alpha 0.05"
    )["exceeds"]
    assert answer(run, "interval 0/5 3/5 --scale ratio")["low"] == {"lower": "0", "upper": "0"}
    assert (
        answer(run, "sample-size --p10 0.5 --p01 0.05 --paired")["n"]
        == ev.sample_size(0.5, 0.05, paired=True).n
    )


def test_a_table_of_critical_values_is_suissas(run):
    text = run("critical --n 10:14:2 --method z-unpooled --alternative less").stdout
    rows = list(csv.DictReader(text.splitlines()))
    assert [(row["n1"], row["critical"]) for row in rows] == [
        ("10", "1.96"),
        ("12", "1.86"),
        ("14", "1.77"),
    ]


def test_couples_are_taillards(run):
    assert run("couples --n 6 5").stdout.split()[1:] == ["6,5,3,0", "6,5,5,1", "6,5,6,2"]


def test_a_researchers_statistic_gets_every_command(run):
    Path("mine.py").write_text(
        "def gap(x1, x2, trials):\n    return x1 * trials[1] - x2 * trials[0]\n"
    )
    for command in ("pvalue 7/9 2/8", "size --n 9 8", "power --n 9 8 --p 0.8 0.2"):
        own = answer(run, f"{command} --statistic mine.py:gap")
        assert own["value"] == answer(run, f"{command} --method santner-snell")["value"]
    assert "the same region" in run("compare mine.py:gap santner-snell --n 9 8").output
    assert run("critical --n 4:5 --statistic mine.py:gap").stdout.count("custom") == 2
    expected = ev.sample_size(0.9, 0.1, method="santner-snell").n
    assert answer(run, "sample-size --p 0.9 0.1 --statistic mine.py:gap")["n"] == expected
    assert (
        "refusing"
        in run("pvalue 7/9 2/8 --statistic mine.py:gap --certificate mine.py", status=2).output
    )


@pytest.mark.parametrize(
    ("command", "said"),
    [
        ("size --single 50 --margin 0.3 --approach asymptotic --plot a.png", "one group of 50"),
        ("critical --single 20 --margin 0.5 --alternative greater", "x > 14"),
        ("critical --single 20 --margin 0.5 --alternative less", "x < 6"),
        ("critical --single 20:21 --alternative greater", "single,method"),
        ("power --single 20 --p 0.8 --plot a.png", "p = 0.8"),
        ("sample-size --single --p 0.7 --margin 0.4 --plot a.png", "one group of"),
        ("pvalue 3/20 --margin 0.4 --exact --check --plot a.png", "exactly"),
        ("pvalue 10/20 --margin 0.2:0.8 --alternative equivalence", "0.2 < p < 0.8"),
        ("pvalue 1/9 3/9 7/9 --method trend --scores 0 1 5 --approach maximize", "0, 1, 5"),
        ("pvalue 3,3,1 0,2,5 --check", "within"),
        ("pvalue 5/16 2/16 + 4/10 3/11 --two-sided central --check", "odds ratio = 1"),
    ],
)
def test_commands_take_the_designs(run, command, said):
    assert said in run(command).output
