"""Whatever one figure or one file does, the rest are judged, and the report says what was left."""

import json
import os
import shutil
import sys
import time
from pathlib import Path

import pytest

import exactverify as ev
from exactverify.audits import judging, running
from exactverify.audits.examiners.named import OfNamed
from exactverify.documents import plain

pytestmark = pytest.mark.usefixtures("ends_in_time")
patches_workers = pytest.mark.skipif(sys.platform != "linux", reason="only a fork sees a patch")

ARTICLE = Path(__file__).parents[2] / "data/article.nxml"
RIGHT = {"group1": "14/47", "group2": "48/283", "pvalue": "0.061"}
TROUBLES = {"0.1": os.abort, "0.2": lambda: 1 / 0, "0.3": lambda: bytearray(1 << 40)}


def test_a_figure_past_the_limit_is_undecided(run):
    slow = "9000/18000,9100/18001,0." + "3" * 900  # So many digits of a large maximum.
    Path("t.csv").write_text(f"group1,group2,pvalue\n{slow}\n14/47,48/283,0.061\n")
    late, right = json.loads(run("audit t.csv --json --time-limit 1.5").stdout)["claims"]
    assert (late["verdict"], right["verdict"]) == ("undecided", "confirmed")
    assert "time limit of 1.5 s" in late["explanation"] and late["counts"][0] == [9000, 9000]


@patches_workers
def test_a_figure_may_kill_its_worker_or_meet_a_fault(monkeypatch):
    verdict_on, opinion = judging.verdict_on, OfNamed.opinion

    def troubled(case):
        return TROUBLES[case.printed]() if case.printed in TROUBLES else verdict_on(case)

    monkeypatch.setattr(judging, "verdict_on", troubled)
    monkeypatch.setattr(
        OfNamed, "opinion", lambda s, a: opinion(s, [] if s.printed == "0.4" else a)
    )
    *left, right = ev.audit([*(RIGHT | {"pvalue": p} for p in [*TROUBLES, "0.4"]), RIGHT]).claims
    assert right.verdict == "confirmed" and {claim.verdict for claim in left} == {"undecided"}
    reasons = ["died", "ZeroDivisionError", "out of memory", "IndexError"]
    assert all(words in claim.explanation for words, claim in zip(reasons, left, strict=True))


@patches_workers
def test_a_file_may_stall_or_kill_its_reader(run, monkeypatch):
    troubles = TROUBLES | {"0.4": lambda: time.sleep(600)}
    monkeypatch.setattr(plain, "read", lambda text, name: troubles[text]())
    monkeypatch.setattr(running, "_LEAST_READING_SECONDS", 0)
    for text in troubles:
        Path(f"{text}.txt").write_text(text)
    shutil.copy(ARTICLE, "good.nxml")
    found = json.loads(run("audit . --json --time-limit 2 --jobs 2 --kinds pvalue").stdout)
    reasons = ["died", "ZeroDivisionError", "out of memory", "time limit of 4 s"]
    assert all(w in one["reason"] for w, one in zip(reasons, found["skipped"], strict=True))
    assert found["summary"]["confirmed"] > 5
    assert "0.2.txt was not read, since it met a fault" in run("audit 0.2.txt", status=2).stderr


def test_a_fault_after_the_judging_costs_only_its_own_file(tmp_path, monkeypatch):
    claims_of = running.claims_of

    def troubled(source, opinions):
        return 1 / 0 if source.endswith("bad.csv") else claims_of(source, opinions)

    monkeypatch.setattr(running, "claims_of", troubled)
    for name in ("bad.csv", "good.csv"):
        (tmp_path / name).write_text("group1,group2,pvalue\n14/47,48/283,0.061\n")
    found = ev.audit(tmp_path)
    assert [claim.verdict for claim in found.claims] == ["confirmed"]
    assert "bad.csv was not judged, since it met a fault" in found.skipped[0]["reason"]
    with pytest.raises(ev.WorkerError, match="ZeroDivisionError"):
        ev.audit(tmp_path / "bad.csv")


def test_the_rows_that_once_stalled_a_folder_need_only_their_printed_digits(tmp_path):
    (tmp_path / "t.csv").write_text(
        "group1,group2,group3,method,scores,pvalue\n1/5,0/5,0/5,trend,0 1 1000000000,0.667\n"
        "10000/10000,0/10000,,,,<0.001\n300/300,20/70000,,,,<0.001\n"
    )
    trend, *tiny = ev.audit(tmp_path).claims
    assert trend.verdict == "confirmed"
    assert [(c.verdict, float(c.lower), float(c.upper)) for c in tiny] == [
        ("confirmed", 0, 1e-3)
    ] * 2


@pytest.mark.parametrize("limit", ["0", "-1", "soon", "nan"])
def test_a_limit_is_a_positive_number(limit):
    with pytest.raises(ev.InputError, match="time_limit"):
        ev.audit([RIGHT], time_limit=limit)
    assert ev.audit([RIGHT], time_limit=float("inf")).claims[0].verdict == "confirmed"


def test_a_table_of_counts_in_one_cell_is_a_sheet(tmp_path):
    (tmp_path / "t.csv").write_text('counts,method,pvalue\n"3,1,4 1,5,9",fisher,0.5\n')
    (claim,) = ev.audit(tmp_path / "t.csv").claims
    assert claim.verdict == "refuted" and float(claim.lower) == pytest.approx(0.241127, abs=1e-6)


@pytest.mark.parametrize("word", ["Single", "Trials", "Pairs", "Successes"])
def test_one_everyday_word_does_not_make_a_papers_table_a_sheet(tmp_path, word):
    rows = f"Outcome,{word},Married,P value\nN,30,32,\nCure,5 (16.7),14 (43.8),0.028\n"
    (tmp_path / "t.csv").write_text(rows)
    (claim,) = ev.audit(tmp_path / "t.csv", kinds="pvalue").claims
    assert (claim.verdict, claim.counts) == ("confirmed", [[5, 25], [14, 18]])
