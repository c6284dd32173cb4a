"""Auditing users' tables, however they were saved."""

import csv
import io
import json
from fractions import Fraction
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import exactverify as ev

ROWS = [
    ["x1", "n1", "x2", "n2", "pvalue"],
    ["14", "47", "48", "283", "0.038"],
    ["3", "31", "5", "17", "0.0856"],
    ["344", "1000", "300", "1000", "0.039"],
]
VERDICTS = ["refuted", "confirmed", "confirmed"]
TEXT = "".join(",".join(row) + "\n" for row in ROWS)
FOOTNOTES = "* P < 0.05\nSource: a survey, 2004\n"
GERMAN = TEXT.replace(",", ";").replace(".", ",")


def verdicts(audit):
    return [claim.verdict for claim in audit.claims]


def one(printed, **settings):
    row = {"x1": 14, "n1": 47, "x2": 48, "n2": 283, "pvalue": printed}
    return ev.audit([row | settings]).claims[0]


SAVED = {
    "plain": TEXT.encode(),
    "byte-order mark": TEXT.encode("utf-8-sig"),
    "utf-16": TEXT.replace(",", "\t").encode("utf-16"),
    "utf-16 unmarked": TEXT.encode("utf-16-be"),
    "windows": ("Résultats – série 1\n" + TEXT).encode("cp1252"),
    "semicolons": GERMAN.encode(),
    "thousands": GERMAN.replace("1000", "1.000").encode(),
    "quoted thousands": TEXT.replace("1000", '"1,000"').encode(),
    "excel hint": ("sep=;\n" + GERMAN).encode(),
    "old mac": TEXT.replace("\n", "\r").encode(),
    "doubled returns": TEXT.replace("\n", "\r\r\n").encode(),
    "spaces": TEXT.replace(",", " , ").replace("\n", " \n\n").encode(),
    "pasted": TEXT.replace(",", " ").encode(),
    "markdown": "".join(
        f"| {' | '.join(r)} |\n" for r in [ROWS[0], ["---"] * 5, *ROWS[1:]]
    ).encode(),
    "title and notes": f"Table 2. P values, by test\n,,,,\n{TEXT}{FOOTNOTES}".encode(),
    "spellings": TEXT.replace("x1", "X1").replace("pvalue", "P value").encode(),
    "from R": (
        " ".join(f'"{h}"' for h in ROWS[0]).replace("pv", "p.v")
        + "".join(f'\n"{i}" {" ".join(r)}' for i, r in enumerate(ROWS[1:]))
    ).encode(),
    "full width": TEXT.replace("0.038", "０．０３８").encode(),
}


@pytest.mark.parametrize("form", SAVED)
def test_every_form_gives_the_same_result(tmp_path, form):
    (tmp_path / "t.csv").write_bytes(SAVED[form])
    audit = ev.audit(tmp_path / "t.csv")
    assert verdicts(audit) == VERDICTS and [claim.row for claim in audit.claims] == [1, 2, 3]


def test_unnamed_groups_are_also_tried_by_barnards_test(tmp_path):
    text = "Drug,Placebo,p-value\n14/47 (29.8%),48/283,.038\n3 / 31,5/17,8.56%\n"
    (tmp_path / "t.csv").write_text(text + "344/1000,300/1000,3.9e-2")
    *tested, share = ev.audit(tmp_path / "t.csv").claims
    assert [claim.verdict for claim in tested] == ["unmatched", "confirmed", "confirmed"]
    assert (share.printed, share.verdict) == ("29.8", "confirmed")
    by_name = ev.audit(tmp_path / "t.csv", set={"method": "z-pooled"}, kinds=["pvalue"])
    assert verdicts(by_name) == VERDICTS


def test_rows_frames_and_standard_input(run):
    assert (
        verdicts(ev.audit(ROWS)) == verdicts(ev.audit(pd.read_csv(io.StringIO(TEXT)))) == VERDICTS
    )
    document = json.loads(run("audit - --json", input=TEXT).stdout)
    assert [claim["verdict"] for claim in document["claims"]] == VERDICTS
    assert document["summary"]["refuted"] == 1 and document["claims"][0]["changes_decision"]
    run("audit - --strict", input=TEXT, status=1)


@pytest.mark.parametrize(
    ("value", "number_format", "printed", "verdict"),
    [
        (0.06, "0.00", "0.06", "confirmed"),
        (0.06, "0.0000", "0.0600", "refuted"),
        (0.0614, "0.0%", "6.1%", "confirmed"),
        (0.061, "0.00E+00", "6.10e-2", "refuted"),
        (0.06114183859937, "General", "0.06114183860", "confirmed"),
        (0.0001, '[<0.001]"<0.001";0.000', "<0.001", "refuted"),
    ],
)
def test_a_workbooks_format_sets_the_digits(tmp_path, value, number_format, printed, verdict):
    book = openpyxl.Workbook()
    book.active.append(["Read me first"])
    sheet = book.create_sheet("results")
    sheet.append(ROWS[0])
    sheet.append([14, 47, 48, 283, value])
    sheet["E2"].number_format = number_format
    book.save(tmp_path / "t.xlsx")
    (claim,) = ev.audit(tmp_path / "t.xlsx").claims
    assert (claim.printed, claim.verdict) == (printed, verdict)


@pytest.mark.parametrize(
    "printed",
    [
        ".06",
        "0.0611",
        "6.1%",
        "6,1 %",
        "0·061",
        "6.1e-2",
        "6.1×10⁻²",
        "6.1 x 10^−2",
        "0.061**",
        "<0.1",
        "p > .05",
        "≥0.06",
    ],
)
def test_figures_that_hold(printed):
    assert one(printed).verdict == "confirmed"


@pytest.mark.parametrize(
    ("printed", "changes"),
    [
        ("0.0600", False),
        ("6.0%", False),
        ("<0.05", True),
        ("<0.06", False),
        ("0.050", True),
        ("−0.061", True),
        ("<10⁻⁵", True),
    ],
)
def test_figures_that_do_not(printed, changes):
    claim = one(printed)
    assert (claim.verdict, claim.changes_decision) == ("refuted", changes)
    assert Fraction(claim.lower) < Fraction("0.061141838599374") < Fraction(claim.upper)


def test_stated_rounding_and_tolerance():
    assert one("0.061141", rounding="truncate").verdict == "confirmed"
    assert one("0.061142", rounding="truncate").verdict == "refuted"
    assert one("0.062", rounding="up").verdict == "confirmed"
    assert one("0.061", rounding="up").verdict == "refuted"
    assert one("0.0620", tolerance="0.001").verdict == "confirmed"
    assert one("0.0630", tolerance="0.001").verdict == "refuted"


def test_a_value_exactly_on_an_end_is_decided():
    half = {"x1": 1, "n1": 1, "x2": 0, "n2": 1, "alternative": "greater"}
    found = [one(printed, **half).verdict for printed in ("0.2", "0.3", "<0.25", "<=0.25", "1/4")]
    assert found == ["confirmed", "confirmed", "refuted", "confirmed", "confirmed"]


def fast(successes, trials, **options):
    return f"{ev.fast.pvalue(successes, trials, **options):.6f}"


@pytest.mark.parametrize(
    ("printed", "settings", "cause"),
    [
        ("0.038", {}, "a local maximum"),
        ("0.038274", {"x1": 4, "n1": 4, "x2": 2, "n2": 6}, "tied tables left out, some"),
        (fast([14, 48], [47, 283], approach="estimate"), {}, "the pooled estimate"),
        ("0.777777", {}, "none of the usual"),
        (
            fast([14, 48], [47, 283], method="fisher", alternative="greater"),
            {"method": "fisher"},
            "one side for two",
        ),
        (fast([14, 48], [47, 283], two_sided="central"), {}, "the other two-sided rule"),
        (
            fast([14, 48], [47, 283], alternative="greater"),
            {"alternative": "less"},
            "groups swapped",
        ),
        (fast([14, 33], [62, 268]), {}, "rows and columns swapped"),
        (fast([14, 48], [47, 283], method="fisher"), {}, "another method (fisher)"),
        ("0.061141", {}, "truncation"),
        ("0.0093", {"x1": 7, "n1": 9, "x2": 7, "n2": 25}, "rounding up"),
        ("0.009220", {"x1": 7, "n1": 9, "x2": 7, "n2": 25}, "double rounding"),
        ("0.061742", {}, "one wrong digit"),
        ("0.061412", {}, "two digits exchanged"),
    ],
)
def test_explanations(printed, settings, cause):
    explanation = one(printed, **settings).explanation
    assert cause in explanation and "matches" in explanation


def test_a_figure_of_the_wrong_sign_is_no_slip_of_rounding():
    """The lower limit is -0.553."""
    row = {"x10": 3, "x01": 9, "pairs": 20, "both": 3, "method": "newcombe"}
    found = ev.audit([row | {"ci_low": text} for text in ("0.5", "0.6", "-0.5")]).claims
    assert [claim.is_query for claim in found] == [True, True, False]


def test_a_row_of_strata_shows_its_counts_and_no_other_test(run, tmp_path):
    (tmp_path / "s.csv").write_text("strata,p\n5/16 2/16 + 4/10 3/11,0.01\n")
    said = run("audit s.csv").stdout
    assert "5/16 against 2/16; 4/10 against 3/11" in said and "z-pooled" not in said


def test_a_header_gives_a_described_claim_its_kind(tmp_path):
    (tmp_path / "t.toml").write_text('version = 1\n[[claims]]\ncolumn = "pvalue"\n')
    assert verdicts(ev.audit(ROWS, description=tmp_path / "t.toml")) == VERDICTS


def test_a_row_of_totals_is_pointed_out():
    rows = [[label, *row] for label, row in zip(["study", "A", "B", "Total"], ROWS, strict=True)]
    audit = ev.audit(rows)
    assert verdicts(audit) == VERDICTS
    assert any("row 3 is labelled 'Total'" in warning for warning in audit.warnings)
    (note,) = (text for text in ev.audit(rows + rows[-1:] * 5).warnings if "Total" in text)
    assert "5 more" in note


def test_a_containment_is_judged_as_the_listed_regions_are(tmp_path):
    names = ["z-pooled", "boschloo", "santner-snell", "fisher"]
    claims = [(outer, inner, n) for outer in names for inner in names for n in (7, 16)]
    header = ["kind", "method", "inner_method", "n", "alpha", "printed"]
    rows = [header, *(["contains", *claim, "0.05", "yes"] for claim in claims)]
    (tmp_path / "t.toml").write_text('version = 1\n[[claims]]\ncolumn = "printed"\n')
    audit = ev.audit(rows, description=tmp_path / "t.toml")

    def region(method, n):
        return set(ev.Test(ev.Independent(n, n), method=method).region("0.05"))

    holds = [region(inner, n) <= region(outer, n) for outer, inner, n in claims]
    assert [c.verdict for c in audit.claims] == ["confirmed" if h else "refuted" for h in holds]
    assert not all(holds)


def test_other_designs_and_kinds():
    rows = [
        {"x10": 9, "x01": 2, "pairs": 20, "pvalue": "0.0414"},
        {"x1": 4, "x2": 4, "x3": 1, "x4": 1, "n": 4, "approach": "estimate", "pvalue": ".019"},
        {
            "n": 10,
            "method": "z-unpooled",
            "alternative": "less",
            "critical": "1.96",
            "size": "0.0474",
        },
        {
            "n": 107,
            "p1": ".15",
            "p2": ".05",
            "alternative": "greater",
            "critical": "1.68",
            "power": ".8009",
        },
        {
            "x1": "1/6",
            "x2": "5/7",
            "method": "santner-snell",
            "two.sided": "central",
            "confidence_level": "95",
            "ci_low": "−0.895",
            "ci_high": "0.033",
        },
        {"x1": "3/5", "x2": "0/7", "method": "Fisher", "ci_high": "Inf"},
    ]
    assert verdicts(ev.audit(rows)) == ["confirmed"] * 7
    wrong = ev.audit([rows[4] | {"ci_low": None, "ci_high": "-0.010"}]).claims[0]
    assert (wrong.verdict, wrong.changes_decision) == ("refuted", True)


def test_bad_rows_are_named_and_the_rest_audited(run):
    bad = "5,3,1,4,0.5\n1.5,3,1,4,0.5\n1,3,1,4,n.s.\n1,3,1,4,0,5\n"
    bad += "a,b,c,d,e\n1,3,1,4,\n1,999999,1,4,0.5\n"
    Path("t.csv").write_text(TEXT + bad)
    claims = ev.audit("t.csv").claims
    assert [claim.verdict for claim in claims] == VERDICTS + ["unchecked"] * 7
    causes = [
        "x1 has more",
        "column x1",
        "not a figure",
        "decimal commas",
        "column n1",
        "missing",
        "limit",
    ]
    assert all(cause in claim.explanation for cause, claim in zip(causes, claims[3:], strict=True))
    assert "row 4, column pvalue" in run("audit t.csv").output


def test_columns_are_named_set_and_renamed(run):
    Path("t.csv").write_text("Study,x1,n1,x2,n2,Exact\nA,7,15,12,15,0.0682\n")
    assert "no column of figures" in run("audit t.csv", status=2).output
    said = run("audit t.csv --strict --set method=boschloo --column Exact=pvalue").output
    assert "'Study' is not understood" in said
    assert (
        "method must be one of"
        in run("audit t.csv --set method=x --column Exact=pvalue", status=2).output
    )


def test_a_starting_description_works_and_is_never_overwritten(run):
    Path("t.csv").write_text(TEXT.replace("pvalue", 'Exact "p" (2)'))
    run("audit --init t.csv")
    text = Path("t.toml").read_text()
    Path("t.toml").write_text(
        text.replace('# "Exact', '"Exact').replace('(2)" = ""', '(2)" = "pvalue"')
    )
    assert verdicts(ev.audit("t.csv")) == verdicts(ev.audit("t.toml")) == VERDICTS
    assert "exists already" in run("audit --init t.csv", status=2).output


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("t.csv", b"", "is empty"),
        ("t.csv", b"x1,n1,x2,n2,p\n", "no rows"),
        ("t.csv", b"x1,n1,x2,n2,p,P value\n1,2,1,2,1,1", "both mean pvalue"),
        ("t.csv", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not text"),
        ("t.csv", b"p," * 300 + b"\n", "limit on columns"),
        ("t.xlsx", b"PK\x03\x04broken", "not a readable"),
        ("t.xls", b"\xd0\xcf\x11\xe0", "save it as CSV"),
        ("t.toml", b"version = 2", "reads version 1"),
        ("t.toml", b"rounding = [", "not valid TOML"),
        ("t.toml", b"[set]\nmethd = 'fisher'", "Did you mean 'method'"),
        ("t.toml", b"claims = 3", "must be a list"),
    ],
)
def test_a_file_that_cannot_be_read_names_the_cause(run, name, content, message):
    Path(name).write_bytes(content)
    assert message in run("audit", name, status=2).output


@pytest.mark.sweep
def test_100000_rows_are_allowed(tmp_path):
    (tmp_path / "t.csv").write_text("x1,n1,x2,n2,p\n" + "3,31,5,17,0.0856\n" * 100_000)
    assert ev.audit(tmp_path / "t.csv").summary["confirmed"] == 100_000


def test_text_stays_text_in_the_report_and_the_csv(run):
    hostile = ['=HYPERLINK("x")', "<script>alert(1)</script>", "{{ 7 * 7 }} $\\oops$"]
    rows = [
        ["<b>label</b>", *ROWS[0]],
        *([text, *row] for text, row in zip(hostile, ROWS[1:], strict=True)),
    ]
    with open("t.csv", "w", newline="") as stream:
        csv.writer(stream).writerows(rows)
    run("audit t.csv --report r.html --output o.csv --certificates proofs")
    page, back = (
        Path("r.html").read_text(),
        list(csv.reader(Path("o.csv").read_text().splitlines())),
    )
    assert "<script>" not in page and "<b>" not in page and "&lt;script&gt;" in page
    assert "{{ 7 * 7 }}" in page and "✗ refuted" in page and "data:image/png" in page
    assert "http" not in page.replace("http-equiv", "").split("base64")[0]
    assert [row[0] for row in back[1:]] == ["'" + hostile[0], *hostile[1:]]
    assert [row[6] for row in back] == ["verdict", *VERDICTS]
    assert "14/47, 48/283" in run("verify proofs").output


def test_no_output_replaces_an_input(run):
    Path("t.csv").write_text(TEXT)
    Path("link.csv").symlink_to("t.csv")
    for arguments in (
        "--output t.csv",
        "--report link.csv",
        "--resume ./t.csv",
        "--output a --report a",
    ):
        assert "refusing" in run(f"audit t.csv {arguments}", status=2).output
    assert Path("t.csv").read_text() == TEXT
