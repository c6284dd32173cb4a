"""Figures that SAS and R packages print, as models transcribed them, to every printed digit.

CAMIS is the PHUSE project that compares SAS with R.
"""

import csv
import json
import shlex
from decimal import Decimal
from pathlib import Path

import numpy as np
import pytest
from scipy import stats
from statsmodels.stats.contingency_tables import Table

import exactverify as ev

CASES = Path(__file__).parents[1] / "cases/more_methods.csv"


@pytest.mark.parametrize(
    "row", list(csv.DictReader(CASES.read_text().splitlines())), ids=lambda row: row["command"]
)
def test_a_printed_figure(run, row):
    found = json.loads(run(*shlex.split(row["command"]), "--digits", "10", "--json").stdout)
    if row["pvalue"]:
        power = 2 if found["method"] == "trend" else 1  # SAS prints the square of Z.
        ours = {"pvalue": found["lower"], "statistic": found["statistic"] ** power}
    else:
        ours = {end: found[end]["lower"] for end in ("low", "high")}
        ours["estimate"] = found["estimate"]
    for name, value in ours.items():
        if row[name]:
            assert Decimal(value).quantize(Decimal(row[name])) == Decimal(row[name]), (name, value)


def test_contingencytables_has_the_factor_of_the_trend_test_upside_down():
    """Its 0.07351 needs N/(N − 1). Mantel's statistic is (N − 1) r², as statsmodels has it."""
    x, n = np.array([8, 10, 11, 22, 6]), np.array([61, 58, 111, 124, 135])
    square = ev.pvalue(x, n, method="trend", approach="asymptotic").statistic ** 2
    assert round(stats.chi2.sf(square * n.sum() / (n.sum() - 1), 1), 5) == 0.07351
    peer = Table(np.transpose([x, n - x])).test_ordinal_association()
    assert float(ev.pvalue(x, n, method="linear-by-linear")) == pytest.approx(peer.pvalue)
