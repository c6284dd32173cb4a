"""Work past a limit is refused with a way on."""

import re
import shlex

import pytest


@pytest.mark.parametrize(
    "command",
    [
        "pvalue 8/217200 162/217280",
        "pvalue 8/217200 162/217280 --scale ratio --margin 0.7",
        "pvalue 8/21720 162/21728 --scale odds-ratio --margin 0.7 --method likelihood-ratio",
        "pvalue 80/21720 162/21728 --method boschloo",
        "pvalue 8/21720 162/21728 --method santner-snell --margin 0.01",
        "pvalue 80 60 --pairs 900000",
        "pvalue 2500/6000 2600/6000 2700/6000 --method trend --scores 0,1,1000003",
        "pvalue 90000,80000,7 80000,90000,9",
        "interval 8/2172 162/2172 --scale odds-ratio --method likelihood-ratio",
        "interval 8/217200 162/217280 --scale ratio",
    ],
)
def test_a_hint_leads_to_a_command_that_works(run, command):
    hint = re.search("; try (.*)", run(command, status=2).output)[1]
    flags = [f"--{name} {value}" for name, value in re.findall(r"(method|approach) ([\w-]+)", hint)]
    assert flags and run(*shlex.split(" ".join([command, *flags]))).output
