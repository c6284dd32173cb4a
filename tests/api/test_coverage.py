"""Coverage at its least, on average and at a point, against brute force."""

import brute
import numpy as np
import pytest
import strategies as cases

import exactverify as ev


@pytest.mark.parametrize(
    ("trials", "options"),
    [
        ((9,), {"method": "wilson"}),
        ((4, 3), {"method": "newcombe"}),
        ((4, 3), {"method": "score", "scale": "ratio"}),
        ((3, 3), {"method": "mid-p", "scale": "odds-ratio"}),
        (4, {"method": "score"}),
    ],
    ids=str,
)
def test_coverage_agrees_with_brute_force(trials, options):
    found, tables = ev.coverage(**cases.sizes(trials), **options), brute.tables(trials)
    ps = np.random.default_rng(0).random((len(tables[0]), 400_000))
    ps = ps[:, ps.sum(axis=0) < 1] if isinstance(trials, int) else ps
    ps[:, 0] = (0.3, 0.2)[: len(ps)]
    odds = ps / (1 - ps)
    true = {"ratio": ps[0] / ps[-1], "odds-ratio": odds[0] / odds[-1]}.get(
        options.get("scale"), ps[0] - ps[1] if len(ps) > 1 else ps[0]
    )
    covered = width = 0
    for table in tables:
        interval = ev.confidence_interval(table, **cases.sizes(trials), **options)
        low, high, chance = (
            float(interval.low),
            float(interval.high),
            brute.chance(table, trials, ps),
        )
        covered += chance * ((low <= true) & (true <= high))
        width += chance[0] * (high - low)
    assert covered.min() - 0.02 < found.infimum.lower <= covered.min()
    assert float(found.mean) == pytest.approx(covered.mean(), abs=3e-4)
    point = ("0.3", "0.2")[: len(ps)]
    assert float(found.probability(*point)) == pytest.approx(covered[0])
    assert float(found.width(*point) or np.inf) == pytest.approx(width, rel=1e-5)
