"""No reader stops early, or passes over content, in silence."""

import io
import os

import openpyxl
import pytest
from made_up_files import archive, word

import exactverify as ev
from exactverify import limits
from exactverify.documents import formats

TABLE = "<table><tr><td>A</td><td>5</td><td>4</td></tr><tr><td>B</td><td>{}</td><td/></tr></table>"
FIRST, SECOND = TABLE.format(1), TABLE.format("FOUND")
PARAGRAPH = "<w:p><w:r><w:t>{}</w:t></w:r></w:p>"
WORD_TABLE = "<w:tbl><w:tr><w:tc>{}</w:tc></w:tr></w:tbl>"
FOUND = PARAGRAPH.format("FOUND")
TABULAR = r"\begin{tabular}{ll} a & FOUND \\ \end{tabular}"


def read(content, name="a"):
    data = content.encode() if isinstance(content, str) else content
    return formats.read_document(data, name, formats.format_of(data, name))


def cells(document):
    return [[cell.text for cell in row] for table in document.tables for row in table.grid]


def workbook(fill):
    book, data = openpyxl.Workbook(), io.BytesIO()
    fill(book.active)
    book.save(data)
    return data.getvalue()


IN_A_CELL = {
    "after a large picture": lambda: f'{FIRST}<img src="data:;base64,{"A" * 11_000_000}">{SECOND}',
    "after a long attribute": lambda: f'{FIRST}<path d="{"1 " * 5_500_000}"/>{SECOND}',
    "after the page's end": lambda: f"<html><body>{FIRST}</body></html>{SECOND}",
    "beside an inner table": lambda: SECOND.replace("</table>", f"<tr><td>{FIRST}</table>"),
    "in an inner table": lambda: FIRST.replace("</table>", f"<tr><td>{SECOND}</table>"),
    "in a form": lambda: "<table><form><tr><td>FOUND</td></tr></form></table>",
    "in JATS, with no wrap": lambda: f"<article><sec>{SECOND}</sec></article>",
    "in Word's inner table": lambda: word(WORD_TABLE.format(WORD_TABLE.format(FOUND))),
    "in Word's text box": lambda: word(
        f"<w:p><w:pict><w:txbxContent>{WORD_TABLE.format(FOUND)}</w:txbxContent></w:pict></w:p>"
    ),
    "in RTF, with no edge": lambda: r"{\rtf1\trowd\cellx900 a\cell FOUND\cell\row}",
    "in RTF, with no end": lambda: r"{\rtf1\trowd\cellx900\intbl FOUND\cell}",
    "in a LaTeX figure": lambda: rf"\begin{{figure}}{TABULAR}\end{{figure}}",
    "before a second LaTeX document": lambda: (
        rf"\begin{{document}}{TABULAR}\end{{document}}\begin{{document}}More.\end{{document}}"
    ),
    "after a % in an address": lambda: rf"\section{{A}}\url{{a%20b}} {TABULAR}",
    "under a \\multirow": lambda: (
        r"\begin{tabular}{ll}\multirow{3}{*}{a} & 1\\ \\ FOUND & 2\\"
        r"\end{tabular}"
    ),
}


@pytest.mark.parametrize("where", IN_A_CELL)
def test_a_cell_is_found(where):
    assert any("FOUND" in row for row in cells(read(IN_A_CELL[where]())))


IN_A_PARAGRAPH = {
    "among inline marks": "<div>FO<i>UN</i>D<p>and more</p></div>",
    "a legend in JATS": "<article><sec><p>See<fig><caption><p>FOUND</p></caption></fig></p></sec>"
    "</article>",
    "Word's footnote": word("", footnotes=FOUND),
    "RTF's text box": r"{\rtf1{\shp{\*\shpinst{\sp{\sn x}{\sv 1}}{\shptxt FOUND\par}}}}",
    "a legend in LaTeX": r"\section{A}\begin{figure}\caption{FOUND}\end{figure}",
    "a listing": "\\section{A}\\begin{verbatim}5% {\n\nFOUND\\end{verbatim}",
    "an early abstract": r"\documentclass{a}\abstract{FOUND}\begin{document}\end{document}",
    "a workbook's line": workbook(lambda sheet: sheet.append(["FOUND"])),
}


@pytest.mark.parametrize("where", IN_A_PARAGRAPH)
def test_a_paragraph_is_found(where):
    assert "FOUND" in [paragraph.text for paragraph in read(IN_A_PARAGRAPH[where]).paragraphs]


LONG = r"\begin{tabular}{ll}" + r"Rash & 12 \\" * 30 + r"\end{tabular}"
UNREAD = {
    "Table 2 has a caption": '<p>Table 2. Outcomes</p><img src="a.png">',
    "no full text": "<article><front><abstract><p>Brief.</p></abstract></front></article>",
    "embedded object": word('<w:p><OLEObject ProgID="Excel.Sheet.12"/></w:p>'),
    "inserted file": word("<w:altChunk/>"),
    "cut short": r"{\rtf1 Rash{\*\lost was seen",
    "nothing closes": r"\section{A}\label{a Rash was seen",
    "never closed": r"\begin{tabular}{ll} {a & 1 \\ b & 2 \end{tabular}",
    "may be a picture": r"\begin{table}\caption{Rash}\includegraphics{a}\end{table}",
    "definition of a macro": rf"\newcommand{{\one}}{{{LONG}}}\begin{{document}}\one",
    "macro was not read": rf"\section{{A}}\newcommand{{\one}}{{{LONG}}}\one",
    "no stored value": workbook(lambda sheet: sheet.append(["Rash", "=1/3"])),
}


@pytest.mark.parametrize("words", UNREAD)
def test_what_is_not_read_is_named(words):
    assert words in " ".join(read(UNREAD[words]).warnings)


@pytest.mark.parametrize(
    ("content", "kind"),
    [
        ('<?xml version="1.0"?>\n<clinical_study rank="1"><p>x</p></clinical_study>', "registry"),
        ('{"protocolSection": {"a": [' + "1, " * 300 + "1]}}", "registry"),
        ('<?xml version="1.0"?><COCHRANE_REVIEW><P>Rash</P></COCHRANE_REVIEW>', "RevMan"),
        ("<PubmedArticleSet><PubmedArticle/></PubmedArticleSet>", "PubMed record"),
        ('[{"x1": 3}]', "JSON"),
        ("<svg/>", "its root is <svg>"),
        (archive({"content.xml": ""}), "OpenDocument"),
        (archive({"a.pdf": ""}), "an archive"),
    ],
    ids=range(8),
)
def test_a_kind_of_file_that_is_not_read_is_named(content, kind):
    with pytest.raises(ev.InputError, match=rf"{kind}.*audit reads articles \(PDF"):
        read(content)


def test_a_folder_names_what_it_holds_and_cannot_read(tmp_path, monkeypatch):
    (tmp_path / "a.csv").write_text("group1,group2,pvalue\n14/47,48/283,0.061\n")
    (tmp_path / "b.odt").write_bytes(archive({"content.xml": ""}))
    (tmp_path / "closed").mkdir()
    scandir = os.scandir

    def guarded(path):
        if str(path).endswith("closed"):
            raise PermissionError(13, "Permission denied", path)
        return scandir(path)

    with monkeypatch.context() as patch:
        patch.setattr(os, "scandir", guarded)
        found = ev.audit(tmp_path)
    foreign, closed = (entry["reason"] for entry in found.skipped)
    assert "OpenDocument" in foreign and closed.startswith(f"cannot read {tmp_path / 'closed'}")
    assert len(found.claims) == 1


def test_pandocs_latex_gives_the_figures_of_its_table(tmp_path):
    (tmp_path / "a.tex").write_text(
        r"""\begin{longtable}[]{@{}lllll@{}}
        Outcome & Level & A (n = 30) & B (n = 32) & P \\ \midrule\noalign{} \endhead
        \multirow{3}{*}{Cure} & Yes & 5 (16.7) & 14 (43.8) &
        \multirow{3}{*}{0.028\hyperref[x]{ \textsuperscript{\#} }} \\
        & No & 25 (83.3) & 18 (56.2) \\
        \\
        Death & Yes & 1 (3.3) & 2 (6.3) & 1.000 \\
        \end{longtable}"""
    )
    claims = [claim for claim in ev.audit(tmp_path / "a.tex").claims if claim.kind == "pvalue"]
    assert [(claim.counts, claim.verdict) for claim in claims] == [
        ([[5, 25], [14, 18]], "confirmed"),
        ([[1, 29], [2, 30]], "confirmed"),
    ]


def test_an_input_that_can_be_typeset_alone_hides_nothing_before_it(tmp_path):
    (tmp_path / "t.tex").write_text(
        rf"\documentclass{{a}}\begin{{document}}{TABULAR}\end{{document}}"
    )
    document = read(r"\begin{document}Before.\par \input t \end{document}", tmp_path / "a.tex")
    assert document.paragraphs[0].text == "Before." and cells(document) == [["a", "FOUND"]]


def test_words_text_counts_towards_the_limit_whatever_its_name(monkeypatch):
    monkeypatch.setattr(limits, "MARKUP_BYTES", limits.Limit("bytes of text", 5000))
    with pytest.raises(ev.LimitError):
        read(word(FOUND * 200, main="word/media/document.xml"))


@pytest.mark.usefixtures("ends_in_time")
@pytest.mark.sweep
def test_empty_cells_in_the_last_column_cost_nothing():
    def fill(sheet):
        for row in range(1, 20_001):
            sheet.cell(row, 1, "a"), sheet.cell(row, 2, row)
            sheet.cell(row, 16_384).number_format = "0.0"

    assert cells(read(workbook(fill)))[-1] == ["a", "20000"]
