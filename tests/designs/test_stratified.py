"""Every method for strata, with empty groups and with zero cells."""

import math

import pytest

import exactverify as ev
from exactverify.intervals.interval_methods import ROWS
from exactverify.significance import methods

SUCCESSES, TRIALS = [[5, 2], [4, 0]], [[16, 16], [10, 11]]
INTERVALS = [
    {"method": row.name, "scale": scale, "approach": row.approach}
    for row in ROWS
    if row.design == methods.STRATA
    for scale in row.scales
]
NO_EVENTS = [[0, 0], [0, 0]], TRIALS


@pytest.mark.parametrize("options", INTERVALS, ids=str)
def test_an_interval_drops_a_stratum_with_an_empty_group(options):
    found = ev.confidence_interval([[1, 0], *SUCCESSES], [[2, 0], *TRIALS], **options)
    assert found == ev.confidence_interval(SUCCESSES, TRIALS, **options)
    assert found.warnings[0].startswith("Stratum 1 is dropped")


@pytest.mark.parametrize("method", methods.DESIGNS[methods.STRATA].by_name)
def test_a_test_drops_it_too_and_finds_nothing_without_events(method):
    found = ev.pvalue([*SUCCESSES, [0, 0], [0, 1]], [*TRIALS, [0, 0], [0, 1]], method=method)
    assert found == ev.pvalue(SUCCESSES, TRIALS, method=method)
    assert found.warnings[0].startswith("Strata 3, 4 are dropped")
    assert ev.pvalue([[0, 0]] * 2, [[9, 9], [4, 4]], method=method).lower == 1


@pytest.mark.parametrize("options", INTERVALS, ids=str)
def test_strata_without_events(options):
    method, scale = options["method"], options["scale"]
    is_on_log = method == "inverse-variance" or options["approach"] == "asymptotic"
    if scale != "difference" and is_on_log:
        with pytest.raises(ev.InputError, match="no limits"):
            ev.confidence_interval(*NO_EVENTS, **options)
        return
    found = ev.confidence_interval(*NO_EVENTS, **options)
    ends = found.low.upper, found.high.lower
    if scale != "difference":
        assert ends == (0, math.inf)
    elif method == "mantel-haenszel":
        assert ends == (0, 0)
    else:
        assert -0.3 < ends[0] < -0.05 and 0.05 < ends[1] < 0.3


@pytest.mark.parametrize(
    ("method", "alone", "scale"),
    [
        *(("mantel-haenszel", "wald", scale) for scale in ("difference", "ratio", "odds-ratio")),
        *(("miettinen-nurminen",) * 2 + (s,) for s in ("difference", "ratio", "odds-ratio")),
        ("inverse-variance", "wald", "ratio"),
        ("newcombe", "newcombe", "difference"),
        ("summary-score", "miettinen-nurminen", "difference"),
    ],
)
def test_one_stratum_is_two_groups(method, alone, scale):
    options = {"scale": scale, "approach": "asymptotic"}
    found = ev.confidence_interval([[5, 2]], [[16, 13]], method=method, **options)
    expected = ev.confidence_interval([5, 2], [16, 13], method=alone, **options)
    ev.testing.assert_agrees([float(found.low), float(found.high)], expected, rtol="1e-6")


def test_a_zero_cell_gains_a_half_for_the_inverse_variance():
    found = ev.confidence_interval([[4, 0], [0, 0]], [[10, 11], [3, 3]], method="inverse-variance")
    assert found == ev.confidence_interval([4, 0], [10, 11], method="haldane", scale="odds-ratio")


def test_the_exact_test_is_the_same_on_every_scale():
    assert ev.pvalue(SUCCESSES, TRIALS, scale="difference") == ev.pvalue(SUCCESSES, TRIALS)


def test_one_group_takes_weights(run):
    said = run("interval 4/17 + 0/0 + 11/43 --weights 3 5 1").output
    alone = ev.confidence_interval([[4], [11]], [[17], [43]], weights=["0.75", "0.25"])
    assert str(alone) in said and "estimated as 0.240424" in said and "Stratum 2" in said
    assert ev.confidence_interval([[0], [0]], [[9], [5]]).high.upper < 0.3


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("pvalue 1/2 0/0 + 0/0 1/2", "no stratum has trials in two groups"),
        ("pvalue 1/2 1/0 + 1/2 1/2", "in stratum 1, group 2 has more successes"),
        ("pvalue 1/2 1/2 + 1/2", "the same groups"),
        ("pvalue 1/2 + 1/2", "intervals, but no test"),
        ("interval 1/2 + 1/2 --weights 1 0", "one positive number"),
        ("interval 1/2 1/2 --weights 1 1", "weights need strata of one group"),
        ("interval 1/2 1/2 1/2 + 1/2 1/2 1/2", "strata of one or two groups"),
        ("interval 1/2 1/2 --both 1", "both needs pairs"),
        ("interval 1 2 --pairs 5 --both 3", "more than the 5 pairs"),
        ("interval 1 2 --pairs 5 --method newcombe", "method newcombe needs both"),
        ("coverage --pairs 5 --scale ratio", "three probabilities"),
        ("interval 9/13 4/14 --method fisher --approach mid-p", "use method mid-p"),
    ],
)
def test_a_refusal_names_its_cause(run, command, cause):
    assert cause in run(command, status=2).output
