"""Each kind of answer as a picture."""

from pathlib import Path

import matplotlib
import pytest
from matplotlib.figure import Figure

import exactverify as ev


@pytest.mark.parametrize(
    ("command", "name", "start"),
    [
        ("pvalue 14/47 48/283", "a.png", b"\x89PNG"),
        ("pvalue 7/9 2/8 --method fisher --two-sided central", "a.svg", b"<?xml"),
        ("pvalue 3/3 1/3 0/2 --gamma 0.01", "a.pdf", b"%PDF"),
        ("size --pairs 12 --margin 0.1", "a.svg", b"<?xml"),
        ("power --n 5 5 5 --p 0.1 0.5 0.9", "a.png", b"\x89PNG"),
        ("compare fisher boschloo --n 8 --p 0.8 0.2", "a.pdf", b"%PDF"),
        ("sample-size --p 0.8 0.2", "a.png", b"\x89PNG"),
        ("board --pairs 6", "a.png", b"\x89PNG"),
    ],
)
def test_plots_are_written(run, command, name, start):
    run(command, "--plot", name)
    assert Path(name).read_bytes().startswith(start)


def test_a_power_curve_is_titled_in_plain_words():
    power = ev.Test(ev.Independent(5, 6)).region("0.05").power("0.8", "0.2")
    title = power.plot(Figure().subplots()).get_title(loc="left")
    assert title == "Power: groups of 5 and 6, p2 = 0.2"


def test_a_plot_reaches_a_narrow_peak_and_results_show_in_notebooks():
    matplotlib.use("agg")
    result = ev.pvalue([14, 48], [47, 283])
    assert result.plot().lines[0].get_ydata().max() == pytest.approx(float(result), rel=2e-3)
    assert "p1 &gt; p2" in ev.pvalue([3, 0], [4, 3], alternative="greater")._repr_html_()
