"""The checker refuses what is false or malformed, and says why."""

import ast
import copy
import json
import random
import shutil
import subprocess
import sys
from fractions import Fraction
from functools import cache
from pathlib import Path

import brute
import pytest
import strategies as cases
from hypothesis import given, settings
from hypothesis import strategies as st

import exactverify as ev
from exactverify import checker

GROUPS = ev.Independent(6, 5)
MAKERS = {
    "plain": lambda: ev.pvalue([5, 1], [6, 5]),
    "exact": lambda: ev.pvalue([3, 0], [4, 3], method="taillard", alternative="greater").exact(),
    "central": lambda: ev.pvalue([5, 1], [6, 5], method="boschloo", two_sided="central"),
    "range": lambda: ev.pvalue([5, 1], [6, 5], nuisance_range="0.1:0.3"),
    "flat": lambda: ev.pvalue(
        [0, 1], [3, 3], method="santner-snell", alternative="less", margin="0.9"
    ),
    "margin": lambda: ev.pvalue(
        [5, 1], [6, 5], method="z-unpooled", margin="0.1", alternative="greater"
    ),
    "estimate": lambda: ev.pvalue(
        [5, 1], [6, 5], method="boschloo", margin="0.1", approach="estimate"
    ),
    "gamma": lambda: ev.pvalue([5, 1], [6, 5], gamma="0.05"),
    "fisher": lambda: ev.pvalue([5, 1], [6, 5], method="fisher"),
    "normal": lambda: ev.pvalue([5, 1], [6, 5], approach="asymptotic"),
    "pairs": lambda: ev.pvalue([5, 1], pairs=8),
    "several": lambda: ev.pvalue([3, 1, 0], [3, 3, 2]),
    "size": lambda: ev.Test(GROUPS).region("0.1").size(),
    "critical": lambda: ev.Test(GROUPS, alternative="less").region(critical="1.5").size(),
    "power": lambda: ev.Test(ev.Paired(8)).region("0.1").power("0.6", "0.1"),
    "score": lambda: ev.pvalue([5, 1], [6, 5], margin="-0.1", alternative="greater"),
    "ratio": lambda: ev.pvalue([5, 1], [6, 5], margin="2", scale="ratio"),
    "tango": lambda: ev.pvalue([5, 1], pairs=8, margin="0.1"),
    "single": lambda: ev.pvalue([3], [12], margin="0.6"),
    "table": lambda: ev.pvalue([[3, 1, 0], [1, 2, 3]]),
    "listed": lambda: ev.pvalue([5, 1], [6, 5], method="likelihood-ratio"),
}
GONE = object()
VAGUE = {"witness": "0", "upper": "1"}


@cache
def original(name):
    return MAKERS[name]().certificate()


def altered(name, **changes):
    """Return a certificate with some places changed. `c_x` is claim.x, and `p_x` is in part 0."""
    document = copy.deepcopy(original(name))
    part = (document["proof"].get("parts") or [{}])[0]
    places = {"c": document["claim"], "p": part, "d": document, "f": document["proof"]}
    places["m"] = part.get("maximizers", [{}])[0]
    for key, value in changes.items():
        place, field = places[key[0]], key[2:]
        if value is GONE:
            del place[field]
        else:
            place[field] = value(place[field]) if callable(value) else value
    return document


FALSE = [
    ("claimed lower bound", "plain", {"c_lower": "0.9"}),
    ("claimed upper bound", "plain", {"c_upper": "0.01"}),
    ("chord lemma .* piece", "plain", {"p_upper": "0.01"}),
    ("chord lemma .* piece", "plain", {"p_breaks": lambda b: b[:3] + b[-3:]}),
    ("chord lemma .* piece 1", "plain", {"p_breaks": []}),
    ("chord lemma .* piece 1", "plain", {"p_breaks": ["1000000"]}),
    (
        "chord lemma .* piece 1",
        "range",
        {"c_nuisance_range": ["0.3", "0.3"], "p_witness": "0.3", "p_breaks": [], "p_upper": "0"},
    ),
    ("coefficients lemma", "plain", {"p_lemma": "coefficients", "p_breaks": []}),
    ("not positive", "plain", {"p_breaks": ["-1"]}),
    ("in order", "plain", {"p_breaks": lambda b: b[::-1]}),
    ("witness is out of range", "range", {"p_witness": "0.5"}),
    ("lacks a part", "plain", {"f_parts": []}),
    ("a part too many", "plain", {"f_parts": lambda parts: parts * 2}),
    ("maximizer is out of range", "exact", {"m_interval": ["0.5", "0.4"]}),
    ("does not isolate", "exact", {"m_interval": ["0.1", "0.2"]}),
    ("does not isolate", "exact", {"m_interval": ["0.45", "0.45"]}),
    ("too wide", "exact", {"m_interval": ["0.1", "0.9"]}),
    ("not minimal", "exact", {"m_polynomial": ["4", "-16", "19", "-7"]}),
    ("does not vanish", "exact", {"m_polynomial": ["-9", "20"], "m_interval": ["0.44", "0.46"]}),
    ("not listed", "listed", {"c_successes": [3, 3]}),
    ("not in its interval", "estimate", {"p_estimate": ["0.1", "0.2"]}),
    ("set is not covered", "gamma", {"p_outer": ["0.4", "0.6"]}),
    ("outside the confidence set", "gamma", {"p_witness": "0.01"}),
    ("is not decided", "size", {"f_decisions": lambda s: [[{**s[0][0], "parts": [VAGUE]}]]}),
    ("no decision settles", "size", {"f_decisions": lambda sides: [sides[0][:1]]}),
]
MALFORMED = [
    ("no exactverify certificate", "plain", {"d_format": "other"}),
    ("version is not 1", "plain", {"d_version": 3}),
    ("version is not 1", "plain", {"d_version": True}),
    ("unknown field 'extra'", "plain", {"d_extra": 1}),
    ("unknown field 'extra'", "plain", {"c_extra": 1}),
    ("unknown field 'extra'", "plain", {"p_extra": 1}),
    ("lacks the field upper", "plain", {"c_upper": GONE}),
    ("must be an object", "plain", {"d_proof": []}),
    ("must be a list", "plain", {"c_trials": 6}),
    ("wrong length", "plain", {"c_successes": [5]}),
    ("wrong length", "plain", {"c_listed": [[]]}),
    ("wrong length", "listed", {"c_listed": GONE}),
    ("whole numbers", "plain", {"c_successes": [5.0, 1]}),
    ("must be a rational", "plain", {"c_upper": 0.5}),
    ("must be a rational", "plain", {"c_upper": "1/0"}),
    ("must be a rational", "plain", {"c_upper": "1e9999"}),
    ("between 0 and 1", "plain", {"p_witness": "2"}),
    ("method must be one of", "plain", {"c_method": "wald"}),
    ("one of trials and pairs", "plain", {"c_pairs": 5}),
    ("2 to 30 groups", "plain", {"c_trials": [6]}),
    ("group is empty", "plain", {"c_trials": [6, 0]}),
    ("5,000 trials", "plain", {"c_trials": [10**30, 5]}),
    ("design has too many tables", "plain", {"c_trials": [2500, 2500]}),
    (
        "total has too many tables",
        "several",
        {"c_trials": [900] * 5, "c_successes": [400] * 5, "c_approach": "mid-p"},
    ),
    ("steps", "power", {"c_pairs": 900, "c_approach": "mid-p", "c_probabilities": ["1e-999", "0"]}),
    (
        "limit of 20,000",
        "normal",
        {"c_trials": [2000, 2000], "c_successes": [1999, 1], "c_method": "z-unpooled"},
    ),
    ("margin misfits", "margin", {"c_margin": "0.1:0.2"}),
    ("margin is out of range", "margin", {"c_margin": "1"}),
    ("fields misfit a size", "plain", {"c_kind": "size"}),
    ("just a power", "plain", {"c_probabilities": []}),
    ("just a size", "plain", {"c_size_range": ["0", "1"]}),
    ("alpha must be strictly", "size", {"c_alpha": "1"}),
    ("gamma needs", "fisher", {"c_gamma": "0.1"}),
    ("Q has no side", "several", {"c_alternative": "less"}),
    ("pairs need scale", "pairs", {"c_scale": "ratio"}),
    ("no conditional law", "fisher", {"c_margin": "0.1"}),
    ("no asymptotic value", "normal", {"c_method": "boschloo"}),
    ("method misfits", "pairs", {"c_method": "yates"}),
    ("no such margin", "margin", {"c_method": "yates"}),
    ("taillard has no statistic", "critical", {"c_method": "taillard"}),
    ("is no table", "plain", {"c_successes": [7, 1]}),
    ("range misses the null", "margin", {"c_nuisance_range": ["0.95", "1"]}),
    ("lemma must be", "plain", {"p_lemma": "trust"}),
    ("must be whole", "exact", {"m_polynomial": ["1/2", "1"]}),
    ("degree is out of range", "exact", {"m_polynomial": ["1"]}),
    ("run is empty", "listed", {"c_listed": [[[5, 3, 1]]]}),
    ("p10 . p01 is above 1", "power", {"c_probabilities": ["0.6", "0.6"]}),
]


@pytest.mark.parametrize("name", MAKERS)
def test_the_originals_are_proved(name):
    assert "is between" in checker.check(original(name))


@pytest.mark.parametrize(("message", "name", "changes"), FALSE)
def test_a_false_proof_names_its_step(message, name, changes):
    with pytest.raises(checker.Rejected, match=message):
        checker.check(altered(name, **changes))


@pytest.mark.parametrize(("message", "name", "changes"), MALFORMED)
def test_a_malformed_certificate_names_its_fault(message, name, changes):
    with pytest.raises(checker.Malformed, match=message):
        checker.check(altered(name, **changes))


def test_the_coefficient_lemma_proves_a_bound_that_is_reached():
    changes = {"c_upper": "1/4", "c_lower": "1/4", "p_upper": "1/4", "p_witness": "1/2"}
    changes |= {"c_trials": [1, 1], "c_successes": [1, 0], "c_alternative": "greater"}
    assert checker.check(altered("plain", **changes, p_lemma="coefficients", p_breaks=["1"]))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "not JSON"),
        (b"\xff\xfe\x00", "not JSON"),
        (b"[" * 200_000, "not JSON"),
        (b"[]", "no JSON object"),
        (b'{"a": 1, "a": 2}', "stands twice"),
        (b" " * 5_000_001, "longer than"),
    ],
    ids=range(6),
)
def test_a_file_that_is_no_certificate(tmp_path, content, message):
    (tmp_path / "x.json").write_bytes(content)
    status, text = checker.verdict(str(tmp_path / "x.json"))
    assert status == 2 and message in text


def true_bounds(claim):
    """Ask the engine, which shares no code with the checker, what a claim is about."""
    names = "method alternative approach two_sided margin scale gamma nuisance_range"
    options = {name: claim.get(name) for name in names.split()}
    if claim["kind"] == "pvalue":
        data = [claim["counts"]] if "counts" in claim else [claim["successes"], claim.get("trials")]
        return ev.pvalue(*data, pairs=claim.get("pairs"), digits=40, **options)
    design = ev.Paired(claim["pairs"]) if "pairs" in claim else ev.Independent(*claim["trials"])
    test = ev.Test(design, digits=40, **options)
    region = test.region(claim.get("alpha"), critical=claim.get("critical"))
    if claim["kind"] == "power":
        return region.power(*claim["probabilities"])
    return region.size(nuisance_range=claim.get("size_range", (0, 1)))


def places(value, path=()):
    children = (
        value.items()
        if isinstance(value, dict)
        else enumerate(value)
        if isinstance(value, list)
        else ()
    )
    for key, child in children:
        yield (*path, key)
        yield from places(child, (*path, key))


def parent_of(document, path):
    for key in path[:-1]:
        document = document[key]
    return document


def nearby(key, value, draw):
    if key in checker.CHOICES:
        return draw(st.sampled_from(checker.CHOICES[key]))
    if isinstance(value, int):
        return value + draw(st.sampled_from([-1, 1]))
    if isinstance(value, list):
        start = draw(st.integers(0, len(value)))
        return value[:start] + value[start + draw(st.integers(1, 12)) :]
    if isinstance(value, str):
        step = Fraction(draw(st.sampled_from([-1, 1])), 10 ** draw(st.integers(1, 14)))
        return str(Fraction(value) * (1 + step))
    return value


@settings(max_examples=300)
@given(st.sampled_from([name for name in MAKERS if name != "listed"]), st.data())
def test_no_false_claim_is_accepted(name, data):
    document = copy.deepcopy(original(name))
    for section in data.draw(
        st.lists(st.sampled_from(["claim", "claim", "proof"]), min_size=1, max_size=3)
    ):
        if paths := list(places(document[section], (section,))):
            path = data.draw(st.sampled_from(paths))
            parent = parent_of(document, path)
            parent[path[-1]] = nearby(path[-1], parent[path[-1]], data.draw)
    if data.draw(st.booleans()):  # A forger would bring the proof's bound into line.
        for part in document["proof"].get("parts", []):
            part.update({"upper": document["claim"]["upper"]} if "upper" in part else {})
    try:
        if checker.prove(document).scope == "listed":
            return
    except (checker.Rejected, checker.Malformed):
        return
    claim = document["claim"]
    try:
        truth = true_bounds(claim)
    except ev.InputError as error:  # The checker also proves a few tests that the engine lacks.
        assert "has no meaning" in str(error)
        return
    assert Fraction(claim["lower"]) <= truth.upper and truth.lower <= Fraction(claim["upper"])


@pytest.mark.sweep
def test_fuzzed_files_get_only_clean_answers(tmp_path):
    chance, path, statuses = random.Random(0), tmp_path / "fuzz.json", set()
    junk = [
        None,
        True,
        -1,
        0,
        1.5,
        10**40,
        "",
        "x",
        "0",
        "1",
        "-1",
        "1e-3999",
        "0:1",
        [],
        {},
        [[]],
        [{}],
        ["1", "0"],
        [0, 0],
    ]
    for _ in range(2500):
        document = copy.deepcopy(original(chance.choice(list(MAKERS))))
        place = chance.choice([p for p in places(document) if "breaks" not in p[:-1] or p[-1] == 0])
        if chance.random() < 0.2:
            del parent_of(document, place)[place[-1]]
        else:
            parent_of(document, place)[place[-1]] = chance.choice(junk)
        data = bytearray(json.dumps(document).encode())
        if chance.random() < 0.1:
            data[chance.randrange(len(data))] = chance.randrange(256)
        path.write_bytes(data)
        statuses.add(checker.verdict(str(path))[0])
    assert statuses == {0, 1, 2}


def test_the_checker_runs_alone_and_has_no_floats(tmp_path):
    tree = ast.parse(Path(checker.__file__).read_text())
    assert not any(
        isinstance(n, ast.Constant) and isinstance(n.value, float) for n in ast.walk(tree)
    )
    shutil.copy(checker.__file__, tmp_path)
    (tmp_path / "good.json").write_text(json.dumps(original("exact")))
    (tmp_path / "bad.json").write_text(json.dumps(altered("exact", c_upper="0.04")))
    for files, status in (
        (["good.json"], 0),
        (["good.json", "bad.json"], 1),
        (["none.json"], 2),
        ([], 2),
    ):
        command = [sys.executable, "-I", "-S", "checker.py", *files]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert (done.returncode, done.stderr) == (status, "")
        assert ("3/4, 0/3" in done.stdout) == ("good.json" in files)


def test_verify_reads_folders_and_sets_the_status(run):
    Path("proofs").mkdir()
    assert "nothing was proved" in run("verify proofs", status=2).output
    Path("proofs/a.json").write_text(json.dumps(original("listed")))
    assert "LISTED TABLES ONLY" in run("verify proofs").output
    Path("proofs/b.json").write_text(json.dumps(altered("plain", c_lower="0.9")))
    found = json.loads(run("verify proofs --json", status=1).stdout)["certificates"]
    assert [entry["verdict"] for entry in found] == ["proved", "rejected"]
    assert [entry["scope"] for entry in found] == ["listed", None]
    run("verify proofs/a.json --strict", status=1)
    assert checker.main(["--strict", "proofs/a.json"]) == 1


def test_a_score_tail_of_version_1_is_rebuilt_and_its_list_is_not_trusted():
    document = json.loads((Path(__file__).parent / "stored/certificate-1/score.json").read_text())
    assert checker.prove(document).scope == "rebuilt"
    document["claim"]["successes"] = [20, 2]
    with pytest.raises(checker.Rejected):
        checker.check(document)


def test_a_field_that_was_not_checked_is_not_printed():
    plain = checker.check(original("critical"))
    unused = {"c_nuisance_range": ["0.1", "0.2"], "c_prior": "jeffreys", "c_scale": "difference"}
    assert checker.check(altered("critical", **unused)) == plain


@pytest.mark.sweep
@given(cases.with_margins(5), cases.ALTERNATIVES, st.booleans())
def test_a_rebuilt_score_tail_is_that_of_brute_force(case, alternative, strict):
    table, trials, _, null = case
    method = "mcnemar" if isinstance(trials, int) else "z-pooled"
    sizes = {"pairs": trials} if method == "mcnemar" else {"trials": list(trials)}
    raw = {"method": method, "alternative": alternative, "lower": "0", "upper": "1", **sizes}
    claim = checker.TestClaim(
        raw | {"successes": list(table)} | {k: str(v) for k, v in null.items()}
    )
    side = checker.Side(claim, *claim.sides[0])
    tail = claim.every(side.past(side.ranked(sum(table))[table], strict))
    assert set(tail) == set(brute.tail(method, table, trials, alternative, strict, **null))
