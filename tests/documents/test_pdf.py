"""Fonts that give the wrong signs, notes in a margin, and streams that unpack without end."""

import base64
import zlib

import pytest
from made_up_files import pdf, placed

import exactverify as ev
from exactverify import limits
from exactverify.documents import pdf as reader
from exactverify.documents import pdf_fonts

LINES = [
    "Recovery was judged by a nurse who did not know the allocation, on the seventh day after the",
    "operation. Thirteen (52%) of the patients in the usual-care group went home, as compared",
    "with 25 (100%) of those in the exercise group and 17 (68%) of those in the diet group, and",
    "none of them came back to the hospital within the month that followed their discharge.",
]


@pytest.mark.parametrize(
    ("left", "drop", "notes"),
    [
        (20, 5.5, ["Write to:", "the clinic, Long Lane,", "Newtown"]),
        (530, 0, ["Write to:", "the clinic,", "Newtown"]),
        (90, 0, ["11", "12", "13", "14"]),
    ],
)
def test_a_margin_is_read_apart_from_the_text_beside_it(left, drop, notes):
    body = [(125, 700 - 11 * index, line) for index, line in enumerate(LINES)]
    margin = [(left, 700 - drop - 11 * index, note) for index, note in enumerate(notes)]
    paragraphs = reader.read(pdf(placed(*body, *margin)), "a.pdf").paragraphs
    assert [paragraph.text for paragraph in paragraphs] == [" ".join(LINES), " ".join(notes)]


def test_figures_beside_long_labels_are_no_margin():
    cells = [(20, 700 - 11 * row, line) for row, line in enumerate(LINES)]
    cells += [(x, 700 - 11 * row, "5 (10)") for row in range(4) for x in (450, 500)]
    (table,) = reader.read(pdf(placed(*cells)), "a.pdf").tables
    assert [cell.text for cell in table.grid[0]] == [LINES[0], "5 (10)", "5 (10)"]


def test_a_font_that_gives_equals_as_five_is_mended_and_doubted(tmp_path):
    rows = [
        ["", "Early (n5620)", "Late (n5655)", "P-value"],
        ["Smoker, no. (%)", "71 (11)", "52 (8)", "0.037"],
        ["Asthma, no. (%)", "18 (3)", "25 (4)", "0.938"],
    ]
    cells = [
        (60 + 110 * i, 720 - 14 * j, t) for j, row in enumerate(rows) for i, t in enumerate(row)
    ]
    method = (60, 780, "Groups were compared by Fisher's exact test.")
    (tmp_path / "a.pdf").write_bytes(pdf(placed(method, *cells)))
    audit = ev.audit(tmp_path / "a.pdf")
    right, wrong = (claim for claim in audit.claims if claim.kind == "pvalue")
    assert (right.counts, right.verdict) == ([[71, 549], [52, 603]], "confirmed")
    assert wrong.verdict == "unmatched" and 'gives "=" as "5"' in " ".join(audit.warnings)


def test_a_five_is_left_unless_the_sizes_show_what_it_is():
    assert not pdf_fonts.prints_five_for_equals(["the N50 (N50) of line (N512), P50.05"])
    assert pdf_fonts.mended("n ¼ 30, P50.05", five_is_equals=False) == "n =  30, P50.05"


def lzw_run(codes):
    """Each code after the first stands for one more blank than the one before."""
    bits = "".join(f"{code:09b}" for code in [256, 32, *range(258, 258 + codes), 257])
    return int(bits + "0" * (-len(bits) % 8), 2).to_bytes((len(bits) + 7) // 8)


BLANKS = zlib.compress(b" " * 30_000)
BOMBS = {
    "/Filter/FlateDecode": BLANKS,
    "/Filter[/FlateDecode/FlateDecode]": zlib.compress(BLANKS),
    "/Filter [/Fl /Fl#61teDecode /Fl]": zlib.compress(zlib.compress(BLANKS)),
    "/Filter 9 0 R": zlib.compress(BLANKS),
    "/Filter[/ASCIIHexDecode/FlateDecode]": BLANKS.hex().encode() + b">",
    "/Filter[/ASCII85Decode/FlateDecode]": base64.a85encode(BLANKS) + b"~>",
    "/Filter[/FlateDecode/RunLengthDecode]": zlib.compress(b"\x81 " * 200),
    "/Filter/LZWDecode": lzw_run(240),
}


@pytest.mark.parametrize("filters", BOMBS)
def test_every_layer_of_a_stream_counts_towards_the_limit(monkeypatch, filters):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", limits.Limit("bytes unpacked", 20_000))
    with pytest.raises(ev.LimitError, match="unpacked"):
        reader.read(pdf(BOMBS[filters], filters), "a.pdf")


def test_a_small_stream_of_two_layers_is_read():
    stream = zlib.compress(zlib.compress(placed((60, 700, LINES[0]))))
    document = reader.read(pdf(stream, "/Filter[/FlateDecode/FlateDecode]"), "a.pdf")
    assert document.paragraphs[0].text == LINES[0]
