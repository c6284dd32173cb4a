"""Every format gives the same claims, and any bytes give claims or an `InputError`."""

import contextlib
import shutil
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import exactverify as ev

DATA = Path(__file__).parents[2] / "data"
RTF_ROW = r"\trowd\cellx2000\cellx4000\cellx6000\cellx8000 {}\cell {}\cell {}\cell {}\cell\row "
TEXTS = {
    "html": "<html><table><tr><th rowspan=2>Outcome<th colspan=2>Arm<th rowspan=2>P<tr>"
    "<th>A (n = 30)<th>B (n = 32)<tr><td>Cure<td>5 (16.7)<td>14 (43.8)"
    "<td>0.028<sup>a</sup></table>",
    "nxml": "<article><body><table-wrap><table><thead><tr><th/><th>A (n = 30)</th>"
    "<th>B (n = 32)</th><th>P</th></tr></thead><tbody><tr><td>Cure</td><td>5 (16.7)</td>"
    "<td>14 (43.8)</td><td>0·028</td></tr></tbody></table></table-wrap></body></article>",
    "tex": r"\begin{tabular}{lccc}\toprule & \multicolumn{2}{c}{Arm} & \\ & A ($n=30$) & B ($n=32$)"
    r" & $p$\\ \midrule Cure & 5 (16.7\%) & 14 (43.8\%) & $0.028^{a}$\\ \bottomrule\end{tabular}",
    "rtf": r"{\rtf1\ansi "
    + RTF_ROW.format("", "A (N=30)", "B (N=32)", "p-value")
    + RTF_ROW.format("Cure", "5 (16.7%)", "14 (43.8%)", "0.028")
    + "}",
    "md": "| | A (n = 30) | B (n = 32) | P |\n|-|-|-|-|\n| Cure | 5 (16.7) | 14 (43.8) | .028 |\n",
    "tsv": "Outcome\tA (n = 30)\tB (n = 32)\tP value\nCure rate\t5 (16.7)\t14 (43.8)\tP=.028\n",
}


@pytest.mark.parametrize("form", TEXTS)
def test_a_format_is_told_by_its_content(tmp_path, form):
    (tmp_path / "lies.txt").write_text(TEXTS[form])
    claims = ev.audit(tmp_path / "lies.txt").claims
    assert [claim.counts for claim in claims] == [[[5, 25], [14, 18]], [[5, 25]], [[14, 18]]]
    assert {claim.verdict for claim in claims} == {"confirmed"}


@pytest.mark.parametrize("form", ["pdf", "docx"])
def test_the_made_up_article_reads_the_same_in_print(form):
    printed, marked_up = (ev.audit(DATA / f"article.{own}").claims for own in (form, "nxml"))
    assert [(c.table, c.counts, c.verdict) for c in printed] == [
        (c.table, c.counts, c.verdict) for c in marked_up
    ]
    assert all(claim.page for claim in printed) == (form == "pdf")


@pytest.mark.parametrize("form", TEXTS)
@settings(max_examples=80)
@given(st.data())
def test_damaged_text_gives_claims_or_an_input_error(tmp_path, form, data):
    text = TEXTS[form]
    pieces = st.sampled_from([*"{}\\&$<>|\n\t/()%^0", r"\u-9", r"\multirow{9}", "<tr>", "99999"])
    for _ in range(data.draw(st.integers(1, 5))):
        start = data.draw(st.integers(0, len(text)))
        text = text[:start] + data.draw(pieces) + text[start + data.draw(st.integers(0, 12)) :]
    (tmp_path / f"a.{form}").write_text(text)
    with contextlib.suppress(ev.InputError):
        assert len(ev.audit(tmp_path / f"a.{form}").claims) < 20


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"\xd0\xcf\x11\xe0" + bytes(600), "save a document as .docx"),
        (b"%PDF-1.7\nnothing", "PDF"),
        ((DATA / "article.docx").read_bytes()[:900], "Word"),
        (b"<html>" + b"<div>" * 5000, "nesting"),
    ],
    ids=range(4),
)
def test_a_file_that_cannot_be_read_does_not_stop_a_folder(tmp_path, content, cause):
    (tmp_path / "bad.docx").write_bytes(content)
    shutil.copy(DATA / "article.nxml", tmp_path)
    audit = ev.audit(tmp_path)
    assert audit.summary["confirmed"] > 5 and cause in audit.skipped[0]["reason"]


def test_nothing_outside_a_document_is_read(tmp_path):
    (tmp_path / "secret.tex").write_text("SECRET " + TEXTS["tex"])
    (tmp_path / "paper").mkdir()
    entity = f'<!DOCTYPE article [<!ENTITY x SYSTEM "{(tmp_path / "secret.tex").as_uri()}">]>'
    (tmp_path / "paper/a.nxml").write_text(entity + TEXTS["nxml"].replace("Cure", "Cure &x;"))
    (tmp_path / "paper/b.tex").write_text(r"\documentclass{article}\input{../secret}")
    claims = ev.audit(tmp_path / "paper", kinds="pvalue").claims
    assert len(claims) == 1 and "SECRET" not in claims[0].label
