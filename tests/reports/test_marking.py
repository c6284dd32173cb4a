from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from exactverify.audits.verdicts import Entry
from exactverify.reports.marking import Piece, pieces_of


def entry(kind, *figures, start=None):
    shared = {"kind": kind, "_start": start, "verdict": "confirmed", "is_query": False}
    return Entry(tuple(SimpleNamespace(printed=figure, **shared) for figure in figures))


def shown(piece, left="", right=""):
    return piece.opening + left + piece.text + right + piece.closing if piece.entry else piece.text


@pytest.mark.parametrize(
    ("entries", "marked"),
    [
        ([entry("percentage", "20")], "20 («20»)"),
        ([entry("percentage", "20")], "«20%» (20)"),
        ([entry("total", "20"), entry("percentage", "20")], "«20» («20»)"),
        ([entry("percentage", "20", start=9)], "20% then «20%»"),
        ([entry("total", "5")], "15, 0.5, 5.2 and «5»."),
        ([entry("estimate", "2.1"), entry("ci_low", "2.1", "3.4")], "«2.1» («2.1–3.4»)"),
        ([entry("ci_low", "−24.2", "3.3")], "−10.3 («−24.2% to 3.3»%)"),
        ([entry("ci_low", "0.4", "0.9")], "«0.4»"),
        ([entry("pvalue", "P = 0.03"), entry("pvalue", "P = 0.03")], "«P =\n0.03», «P = 0.03»"),
    ],
)
def test_a_figure_is_marked_where_it_stands(entries, marked):
    pieces = pieces_of(marked.replace("«", "").replace("»", ""), entries)
    assert "".join(shown(piece, "«", "»") for piece in pieces) == marked


def test_a_groups_size_is_not_taken_for_a_percentage_in_its_first_level():
    size = entry("total", "41")
    assert pieces_of("17 (41)", [size]) == [Piece("17 (41)"), Piece("41", size, is_added=True)]


def test_a_figure_keeps_the_brackets_that_touch_it():
    _, piece, rest = pieces_of("−10.3 (−24.2 to 3.3%), n = 9", [entry("ci_low", "−24.2", "3.3")])
    assert (piece.opening, piece.closing, rest.text) == ("(", "%),", " n = 9")


@given(st.text("01.( %", max_size=12), st.lists(st.text("01.(", max_size=3), max_size=3))
def test_no_text_and_no_entry_is_lost(text, figures):
    entries = [entry("percentage", figure) for figure in figures]
    pieces = pieces_of(text, entries)
    assert "".join(shown(piece) for piece in pieces if not piece.is_added) == text
    assert sorted(id(piece.entry) for piece in pieces if piece.entry) == sorted(map(id, entries))
