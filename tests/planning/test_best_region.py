"""The best test, against every monotone region and against SciPy's linear programs."""

import json
from fractions import Fraction
from itertools import combinations_with_replacement

import brute
import numpy as np
import pytest
from scipy import optimize, stats

import exactverify as ev
from exactverify import checker
from exactverify.planning import solver

GRID = np.linspace(0, 1, 801)


def null_chances(trials):
    first, second = (stats.binom.pmf(np.arange(n + 1)[:, None], n, GRID) for n in trials)
    return first[:, None] * second[None]


def integrated(chance, is_paired=False):
    """The mean of a polynomial over p1 > p2, by a Gauss rule that is exact for it."""
    nodes, weights = np.polynomial.legendre.leggauss(20)
    s, t = np.meshgrid((nodes + 1) / 2, (nodes + 1) / 2, indexing="ij")
    ps = (s * (1 + t) / 2, s * (1 - t) / 2) if is_paired else (s, s * t)
    return weights @ (chance(ps) * s) @ weights / 2


def gains(trials, at):
    def gain(table):
        if at is not None:
            return brute.chance(table, trials, at)
        return integrated(lambda ps: brute.chance(table, trials, ps))

    return np.array([gain(table) for table in brute.tables(trials)]).reshape(np.add(trials, 1))


@pytest.mark.parametrize(
    ("trials", "alpha", "at"),
    [
        ((5, 5), 0.05, None),
        ((4, 8), 0.1, None),
        pytest.param((7, 6), 0.025, None, marks=pytest.mark.sweep),
        ((7, 5), 0.1, (0.4, 0.05)),
        ((6, 6), 0.2, (0.9, 0.6)),
        ((1, 1), 0.25, None),  # The size is exactly the level.
        ((2, 2), 0.01, None),  # Nothing can be rejected.
    ],
)
def test_no_monotone_region_is_better_and_the_ceiling_is_tight(trials, alpha, at):
    weights, chances, most = gains(trials, at), null_chances(trials), 0
    for edge in combinations_with_replacement(range(trials[0] + 2), trials[1] + 1):
        mask = np.arange(trials[0] + 1)[:, None] >= edge
        if weights[mask].sum() > most and chances[mask].sum(axis=0).max() <= alpha + 1e-15:
            most = weights[mask].sum()
    best = ev.best_test(ev.Independent(*trials), alpha, alternative="greater", at=at)
    assert float(best.power) == pytest.approx(most, abs=1e-9) and best.is_finished
    assert best.size.keeps_level() and best.size.is_monotone
    loads = chances.reshape(-1, len(GRID)).T
    randomized = -optimize.linprog(-weights.ravel(), loads, [alpha] * len(GRID), bounds=(0, 1)).fun
    assert isinstance(best.ceiling, Fraction)
    assert randomized - 1e-5 < best.ceiling < randomized + 3e-4
    swapped = ev.best_test(
        ev.Independent(*trials[::-1]), alpha, alternative="less", at=at and at[::-1]
    )
    assert float(swapped.power) == pytest.approx(most, abs=1e-9) and swapped.size.is_monotone


def test_two_sides_reject_as_many_tables_as_can_be():
    trials, most = (5, 7), 0
    chances, (x1, x2) = null_chances(trials), np.indices((6, 8))
    for edge in combinations_with_replacement(range(7), 8):
        side = x1 >= edge
        mask = side | side[::-1, ::-1]
        if (7 * x1 > 5 * x2)[side].all() and chances[mask].sum(axis=0).max() <= 0.1:
            most = max(most, mask.sum())
    best = ev.best_test(ev.Independent(*trials), "0.1")
    assert best.power.lower == Fraction(int(most), 48) <= best.ceiling


@pytest.mark.parametrize("trials", [(6, 9), 8])
@pytest.mark.parametrize("side", ["greater", "less"])
def test_the_average_power_is_the_integral(trials, side):
    design = ev.Paired(trials) if trials == 8 else ev.Independent(*trials)
    region, turn = ev.Test(design, alternative=side).region("0.2"), 1 if side == "greater" else -1
    expected = integrated(lambda ps: brute.probability(region, trials, ps[::turn]), trials == 8)
    assert float(region.average_power()) == pytest.approx(expected, abs=1e-12)


# These average powers were computed in floats, by other code.
@pytest.mark.parametrize(
    ("trials", "usual", "found", "relaxed"),
    [
        ((10, 10), (0.28047, 0.37818, 0.37818), 0.37818, 0.40043),
        pytest.param(
            (25, 25), (0.53462, 0.57528, 0.56952), 0.58106, 0.58942, marks=pytest.mark.sweep
        ),
        pytest.param(
            (20, 80), (0.58941, 0.59291, 0.62059), 0.62975, 0.63422, marks=pytest.mark.sweep
        ),
        pytest.param(
            (50, 50), (0.66819, 0.69383, 0.68933), 0.69908, 0.70082, marks=pytest.mark.sweep
        ),
    ],
)
def test_known_average_powers(trials, usual, found, relaxed):
    design = ev.Independent(*trials)
    for method, expected in zip(("fisher", "z-pooled", "boschloo"), usual, strict=True):
        region = ev.Test(design, method=method, alternative="greater").region("0.025")
        assert float(region.average_power()) == pytest.approx(expected, abs=6e-6)
    best = ev.best_test(design, "0.025", alternative="greater")
    assert float(best.power) == pytest.approx(found, abs=6e-6)
    assert float(best.ceiling) == pytest.approx(relaxed, abs=5e-5)
    assert brute.supremum(list(best.region), trials) <= 0.025


def test_out_of_time_the_region_is_still_proved_and_beats_the_usual_ones():
    design = ev.Independent(40, 70)
    best = ev.best_test(design, "0.025", alternative="greater", time_limit="1e-9")
    rival = ev.Test(design, method="boschloo", alternative="greater").region("0.025")
    assert not best.is_finished and "time limit" in best.warnings[0]
    assert rival.average_power().lower <= best.power.lower < best.ceiling and best.gap < 0.01
    assert brute.supremum(list(best.region), (40, 70)) <= 0.025


def test_a_wrong_solver_costs_only_power(monkeypatch):
    design = ev.Independent(8, 8)
    true = ev.best_test(design, alternative="greater")
    monkeypatch.setattr(solver, "relaxed_duals", lambda g, _, most: np.linspace(-1, 1, len(most)))
    monkeypatch.setattr(
        solver, "solve", lambda _, start, **k: solver.Proposals([start | True], False)
    )
    best = ev.best_test(design, alternative="greater")
    assert brute.supremum(list(best.region), (8, 8)) <= 0.05 and best.ceiling >= true.ceiling


def test_the_commands(run, tmp_path, capfd):
    words = "--n 10 --alpha 0.025 --alternative greater"
    found = json.loads(run(f"best-test {words} --json --certificate a.json --plot a.png").output)
    checker.check(json.loads((tmp_path / "a.json").read_text()))
    assert found["edge"][0] == 4 and found["power"]["lower"].startswith("0.378175")
    assert capfd.readouterr().out == ""  # HiGHS says nothing.
    compared = json.loads(run(f"compare fisher best {words} --json").output)
    assert compared["ceiling"] == found["ceiling"] and compared["tests"][1]["gap"] == found["gap"]
    assert float(compared["tests"][0]["gap"]) == pytest.approx(0.40043 - 0.28047, abs=1e-4)
    assert "more power here" in run(f"compare fisher boschloo {words} --p 0.8 0.2").output
    assert "ceiling" not in run(f"compare z-pooled z-unpooled {words} --margin 0.1").output


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("", "--n 25 25"),
        ("--n 5 5 5", "two groups"),
        ("--n 5000", "limit on tables"),
        ("--n 1 9000", "limit on trials"),
        ("--n 9 --p 0.2 0.6 --alternative greater", "lie in the null"),
        ("--n 9 --p 0.2", "one probability for each"),
        ("--n 9 --alternative equivalence", "must be one of"),
        ("--n 9 --time-limit 0", "above 0"),
    ],
)
def test_bad_requests(run, words, message):
    assert message in run(f"best-test {words}", status=2).output
