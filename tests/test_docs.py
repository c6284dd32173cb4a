"""The docs' examples run, their tables match the code, and stored files still open."""

import ast
import doctest
import re
import runpy
import shlex
import shutil
from importlib import import_module
from pathlib import Path

import pytest

import exactverify as ev
from exactverify import checker, limits
from exactverify.audits.kinds import KINDS
from exactverify.cli import main
from exactverify.intervals import interval_methods
from exactverify.readings import descriptions
from exactverify.significance import methods, options

ROOT = Path(__file__).parent.parent
PAGES = [
    ROOT / "README.md",
    *sorted((ROOT / "docs").glob("*.md")),
    ROOT / "data" / "README.md",
    ROOT / "CHANGELOG.md",
]


def page(name):
    return (ROOT / "docs" / f"{name}.md").read_text()


def blocks(text, language):
    return re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_examples_and_links(run, path):
    text = path.read_text()
    shutil.copytree(ROOT / "data", "data")
    examples = doctest.DocTestParser().get_doctest(
        "".join(blocks(text, "pycon")), {}, path.name, "", 0
    )
    assert doctest.DocTestRunner().run(examples).failed == 0
    for session in "".join(blocks(text, "console")).split("$ exactverify ")[1:]:
        command, _, expected = session.partition("\n")
        got = run(*shlex.split(command)).stdout
        assert doctest.OutputChecker().check_output(expected, got, doctest.ELLIPSIS), got
    for target in re.findall(r"\]\(([^)#]+)", text):
        assert (path.parent / target).exists()


WITH_EXAMPLES = [
    ".".join(path.relative_to(ROOT).with_suffix("").parts)
    for path in sorted((ROOT / "exactverify").rglob("*.py"))
    if ">>> " in path.read_text()
]


@pytest.mark.parametrize("name", WITH_EXAMPLES)
def test_docstrings(name):
    # doctest's own finder skips the public classes, whose `__module__` is the package.
    module, runner = import_module(name), doctest.DocTestRunner()
    source = Path(module.__file__).read_text()
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef):
            text, names = ast.get_docstring(node) or "", dict(vars(module))
            label = getattr(node, "name", name)
            runner.run(doctest.DocTestParser().get_doctest(text, names, label, module.__file__, 0))
    assert (runner.tries, runner.failures) == (source.count(">>> "), 0)


def test_the_samples_in_the_audit_page_are_real(tmp_path):
    assert (ROOT / "data" / "example.csv").read_text().startswith(blocks(page("audit"), "text")[0])
    (tmp_path / "t.toml").write_text(blocks(page("audit"), "toml")[0])
    assert descriptions.load(tmp_path / "t.toml").claims[0].settings["critical"] == "{z}"
    (tmp_path / "t.toml").write_text(blocks(page("articles"), "toml")[0])
    corrected = ev.audit(ROOT / "data" / "article.nxml", description=tmp_path / "t.toml")
    assert any("skip" in claim.explanation for claim in corrected.claims)


@pytest.mark.skipif(not shutil.which("Rscript"), reason="R is not installed")
def test_the_example_in_r(tmp_path):
    (tmp_path / "fisher.R").write_text(blocks(page("crosscheck"), "r")[0])
    result = ev.crosscheck(
        command=["Rscript", str(tmp_path / "fisher.R")], method="fisher", max_n=3, hard=0
    )
    assert (result.checked, result.failures) == (243, ())


def test_every_public_name_is_documented():
    for name in (*ev.__all__, *options.NAMES, *main.list_commands(None)):
        assert re.search(rf"`{name}\b", page("reference")), name
    assert all(getattr(ev, name) for name in ev.__all__)
    for name in (*methods.METHODS, *methods.APPROACHES, *interval_methods.NAMES):
        assert f"| `{name}` |" in page("methods"), f"docs/methods.md needs a row for {name}"
    assert re.findall(r"(?m)^\| `(\S+)` \|", page("audit").split("## Kinds")[1])[1:] == list(KINDS)


def test_the_limits_page_lists_every_limit():
    stated = [
        (limit.what, f"{limit.most:,}")
        for limit in vars(limits).values()
        if isinstance(limit, limits.Limit)
    ]
    row = re.compile(r"(?m)^\| ([^|]+) \| ([0-9,]+) \|")
    first, _, every = page("limits").partition("## Auditing files")
    alone = re.search(r"(?s)### The checker.*?\n## ", every)[0]
    assert row.findall(every.replace(alone, "")) == stated
    assert row.findall(first) and set(row.findall(first)) <= set(stated)
    assert all(f"| {v:,} |" in alone for k, v in vars(checker).items() if k.startswith("MOST_"))


@pytest.mark.sweep
def test_the_proofs_hold_and_are_rebuilt_byte_for_byte(run, tmp_path, checks_once):
    runpy.run_path(str(ROOT / "proofs" / "build.py"))["build"](tmp_path)

    def contents(folder):
        paths = [path for path in folder.rglob("*") if path.suffix in (".json", ".md")]
        return {path.relative_to(folder): path.read_bytes() for path in paths}

    kept = contents(ROOT / "proofs")
    assert contents(tmp_path) == kept
    assert sum(map(len, kept.values())) < 2_000_000
    said = run("verify --strict", ROOT / "proofs").output
    assert said.count(": proved: ") == len(kept) - 1 and "LISTED" not in said


def test_stored_files_of_every_version_still_open(run):
    stored = ROOT / "tests" / "stored"
    assert run("verify", stored / "certificate-1").output.count(": proved: ") == 18
    assert run("verify --strict", stored / "certificate-2").output.count(": proved: ") == 7
    audit = ev.audit(stored / "description-1" / "table.toml")
    assert [claim.verdict for claim in audit.claims] == ["confirmed"] * 2 + ["refuted"] * 2
    assert audit.warnings == []
    journal = (stored / "journal-1" / "audit.journal").read_bytes()
    Path("copy.journal").write_bytes(journal)
    resumed = ev.audit(stored / "description-1" / "table.toml", resume="copy.journal")
    assert resumed.claims == audit.claims and Path("copy.journal").read_bytes().startswith(journal)
