"""`verify --coq` writes a whole project, harms no file, and says so if Coq cannot judge it."""

import json
import re
import shutil
from pathlib import Path

import pytest

from exactverify.theorems import project

STORED = Path(__file__).parents[1] / "stored" / "certificate-1"
PLAIN = STORED / "plain.json"


@pytest.fixture(autouse=True)
def programs(tmp_path, monkeypatch):
    """A PATH with no Coq on it."""
    folder = tmp_path / "programs"
    folder.mkdir()
    monkeypatch.setenv("PATH", str(folder))
    return folder


def test_without_coq_the_files_are_still_written(run):
    (found,) = json.loads(run("verify --json --coq a/b", PLAIN, status=2).stdout)["certificates"]
    assert (found["verdict"], found["scope"]) == ("not checked", None)
    assert "Coq is not installed" in found["message"]
    heading, *listed = Path("a/b/_CoqProject").read_text().splitlines()
    assert heading == "-Q . ExactVerify"
    assert sorted(listed) == sorted(path.name for path in Path("a/b").glob("*.v"))
    assert set(listed) == {path.name for path in project.library().glob("*.v")} | {listed[-1]}
    assert "(5, 1)" in Path(found["theorem"]).read_text()


def test_a_false_proof_is_rejected_without_coq_too(run):
    Path("false.json").write_text(PLAIN.read_text().replace('"0.0654296875"', '"0.07"'))
    assert "REJECTED" in run("verify false.json --coq out", status=1).output


def test_what_has_no_theorem_says_why(run):
    Path("junk.json").write_text("[")
    said = run("verify junk.json --coq out", STORED / "gamma.json", status=2).output
    assert "not JSON" in said and "does not cover gamma" in said
    assert not list(Path("out").glob("Theorem*"))


def test_only_a_project_is_written_over(run):
    Path("mine").mkdir()
    Path("mine/Checker.v").write_text("my own work")
    assert "refusing" in run("verify --coq mine", PLAIN, status=2).output
    assert [path.read_text() for path in Path("mine").iterdir()] == ["my own work"]
    assert "cannot write" in run("verify --coq mine/Checker.v", PLAIN, status=2).output
    run("verify --coq ours", PLAIN, status=2)
    Path("ours/Theorem_plain.vo").touch()
    assert "not installed" in run("verify --coq ours", PLAIN, status=2).output
    assert not Path("ours/Theorem_plain.vo").exists()
    shutil.copy(PLAIN, "ours/Checker.v")
    assert "this run also uses" in run("verify ours/Checker.v --coq ours", status=2).output


def test_any_name_gives_a_file_of_its_own(run):
    names = ["Checker.json", "checker.JSON5", "(* é *).json", "1.json", "x" * 200 + ".json"]
    for name in names:
        shutil.copy(PLAIN, name)
    found = json.loads(run("verify --json --coq out", *names, status=2).stdout)["certificates"]
    theorems = {Path(each["theorem"]).name.lower() for each in found}
    assert len(theorems) == len(names)
    assert all(re.fullmatch(r"theorem\w{,60}\.v", name, re.ASCII) for name in theorems)


@pytest.mark.skipif(not Path("/bin/sh").exists(), reason="the stand-in for coqc needs a shell")
@pytest.mark.parametrize(
    ("script", "cause"),
    [
        ("echo 'Error: Cannot find Bignums.'; exit 1", "Cannot find Bignums"),
        ("exit 0", "no result"),
        ('case $5 in Theorem*) echo "Error: Out of memory."; exit 1;; esac; : > $5o', "memory"),
    ],
)
def test_a_coq_that_fails_neither_proves_nor_refutes(run, programs, script, cause):
    (programs / "coqc").write_text(f"#!/bin/sh\n{script}\n")
    (programs / "coqc").chmod(0o755)
    said = run("verify --coq out", PLAIN, status=2).output
    assert "NOT CHECKED" in said and cause in said


def test_the_library_takes_nothing_on_trust():
    for path in project.library().glob("*.v"):
        unproved = r"\b(Admitted|admit|Axioms?|Parameters?|Conjecture|Unset|bypass_check)\b"
        assert not re.search(unproved, path.read_text()), path.name
    specification = (project.library() / "Specification.v").read_text()
    assert not re.search("edge|hint|piece|witness|ExactVerify", specification)
