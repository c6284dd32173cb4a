"""What fuzzing has taught, without the fuzzer: its targets raise only the expected errors."""

import json

import fuzz
import pytest

from exactverify import checker

pytestmark = pytest.mark.usefixtures("ends_in_time")


@pytest.mark.parametrize("target", [name for name in fuzz.TARGETS if name != "checker"])
def test_a_seed_that_is_cut_short_is_read_or_refused(target):
    seeds = fuzz.seeds(target)
    assert seeds
    for seed in seeds[:12]:
        fuzz.TARGETS[target](seed[: len(seed) * 2 // 3])


def test_a_margin_on_three_groups_is_malformed(run, tmp_path):
    run("pvalue 1/3 2/3 3/3 --method trend --approach maximize --certificate proof.json")
    document = json.loads((tmp_path / "proof.json").read_text())
    document["claim"]["margin"] = "0.1"
    (tmp_path / "proof.json").write_text(json.dumps(document))
    assert "NOT CHECKED" in run("verify proof.json", status=2).output


@pytest.mark.sweep
def test_no_field_of_one_claim_breaks_the_checker_in_another(monkeypatch):
    documents = [json.loads(text) for text in fuzz.certificates()]
    options = {
        (name, json.dumps(value))
        for document in documents
        for name, value in document["claim"].items()
        if name not in ("lower", "upper", "low", "high", "listed")
    }
    monkeypatch.setattr(checker, "MOST_STEPS", 10_000)
    for document in documents:
        for name, value in sorted(options):
            claim = document["claim"] | {name: json.loads(value)}
            fuzz.TARGETS["checker"](json.dumps(document | {"claim": claim}))


def test_a_long_run_of_spaces_takes_no_quadratic_time():
    fuzz.TARGETS["latex"](b"a" + b" " * 1_000_000 + b"b")
