"""P-values against published cases and brute force."""

import csv
from fractions import Fraction
from pathlib import Path

import brute
import pytest
import strategies as cases
from checks import check_pvalue
from hypothesis import given
from hypothesis import strategies as st

import exactverify as ev


def rows(name):
    return list(
        csv.DictReader((Path(__file__).parents[1] / "cases" / name).read_text().splitlines())
    )


@pytest.mark.parametrize("row", rows("two_groups.csv"), ids=lambda row: " ".join(row.values())[:40])
def test_known_two_group_values(row):
    data = [int(row["x1"]), int(row["x2"])], [int(row["n1"]), int(row["n2"])]
    options = {"method": row["method"], "alternative": row["alternative"]}
    result = ev.pvalue(*data, digits=20, **options)
    assert result.lower <= Fraction(row["upper"]) and Fraction(row["lower"]) <= result.upper
    assert result.upper - result.lower <= result.lower / 10**20
    assert ev.fast.pvalue(*data, **options) == pytest.approx(float(result), rel=1e-9, abs=0)


@pytest.mark.parametrize("row", rows("r_packages.csv"), ids=lambda row: " ".join(row.values())[:70])
def test_values_from_r_packages(row):
    if row["pairs"]:
        data = {"successes": [row["x10"], row["x01"]], "pairs": row["pairs"]}
    else:
        data = {"successes": [row["x1"], row["x2"]], "trials": [row["n1"], row["n2"]]}
    names = ("method", "alternative", "approach", "two_sided", "scale", "margin", "gamma")
    options = {name: row[name] for name in names}
    assert float(ev.pvalue(**data, **options)) == pytest.approx(float(row["pvalue"]), rel=1e-3)
    if row["ci_low"]:
        interval = ev.confidence_interval(**data, **options)
        assert float(interval.low) == pytest.approx(float(row["ci_low"]), abs=1e-4)
        assert float(interval.high) == pytest.approx(float(row["ci_high"]), abs=1e-4)


@pytest.mark.parametrize("method", cases.TWO_GROUPS)
@given(cases.groups(8), cases.ALTERNATIVES, cases.APPROACHES)
def test_two_groups_agree_with_brute_force(method, case, alternative, approach):
    options = {"method": method, "alternative": alternative, "approach": approach}
    check_pvalue(*case, brute.pvalue(*case, **options), **options)


@given(
    cases.groups(14), st.sampled_from([*cases.TWO_GROUPS, "fisher", "taillard"]), cases.ALTERNATIVES
)
def test_swaps_change_only_the_direction(case, method, alternative):
    (x1, x2), (n1, n2) = case
    opposite = {"greater": "less", "less": "greater"}.get(alternative, alternative)
    result = ev.pvalue(*case, method=method, alternative=alternative)
    for other in (((x2, x1), (n2, n1)), ((n1 - x1, n2 - x2), (n1, n2))):
        swapped = ev.pvalue(*other, method=method, alternative=opposite)
        assert swapped.lower <= result.upper and result.lower <= swapped.upper
