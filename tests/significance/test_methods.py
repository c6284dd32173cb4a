"""The sweep: every valid combination of options, on every table of some small designs.

It is generated from the table of designs. `make test` runs a seeded sample, and `make sweep` all.
"""

import itertools
import random
from fractions import Fraction

import brute
import brute_tests
import pytest
import strategies as cases
from sharing import share_work

import exactverify as ev
from exactverify.significance import methods
from exactverify.significance.sampling import read_data

HALF, TWO = Fraction(1, 2), Fraction(2)
#: For each scale: a margin that causes ties, an extreme one, and a pair for equivalence.
MARGINS = {
    "difference": (HALF, Fraction(-999, 1000), (-HALF, HALF)),
    "ratio": (TWO, Fraction(1, 10**8), (HALF, TWO)),
    "odds-ratio": (TWO, Fraction(10**8), (HALF, TWO)),
    "probability": (Fraction(1, 3), Fraction(1, 10**8), (Fraction(1, 4), Fraction(3, 4))),
}
SIDES = [
    {"alternative": "two-sided"},
    {"alternative": "two-sided", "two_sided": "central"},
    {"alternative": "greater"},
    {"alternative": "less"},
]
TUNINGS = {"prior": [{"prior": "jeffreys"}], "correction": [{"correction": True}]}
ROWS = [(2, 0, 0), (1, 1, 0), (1, 0, 2), (0, 2, 1)]
STRATA = ((2, 1), (1, 2))
#: The designs that brute force knows: their trials, with every table. Others have their example.
DESIGNS = {
    methods.TWO: [(trials, brute.tables(trials)) for trials in [(3, 3), (2, 3), (2, 2)]],
    methods.PAIRS: [(4, brute.tables(4))],
    methods.ONE: [((n,), brute.tables((n,))) for n in (5, 6)],
    methods.SEVERAL: [((2, 2, 1), brute.tables((2, 2, 1)))],
    methods.OUTCOMES: [(None, list(itertools.combinations_with_replacement(ROWS, 3)))],
    methods.STRATA: [(STRATA, list(itertools.product(*map(brute.tables, STRATA))))],
}
KEEP_LEVEL = ("maximize", "estimate-maximize", "conditional", "exact")
ALPHA = Fraction(1, 4)
NEGLIGIBLE = Fraction(2, 10**1000)  # A central test doubles the least bound that is given.
CLOSE = Fraction(1, 10**6)
SAMPLE = 25


def data(table, trials):
    return {"successes": table} | cases.sizes(trials)


def near(result):
    return pytest.approx(float(result), rel=1e-7, abs=1e-300)


def pvalue_if_valid(given, options):
    try:
        return ev.pvalue(**given, **options)
    except ev.InputError as error:
        assert not isinstance(error, ev.LimitError)  # A refusal is of the options alone.
        return None


def combinations():
    for kind, row in ((k, row) for k, entry in methods.DESIGNS.items() for row in entry.methods):
        nulls = [dict(side) for side in SIDES]
        for scale in row.scales:
            *margins, both = MARGINS[scale]
            nulls += [side | {"margin": m, "scale": scale} for side in SIDES for m in margins]
            nulls.append({"alternative": "equivalence", "margin": both, "scale": scale})
        tunings = [{}, *(own for name in row.tunings for own in TUNINGS.get(name, []))]
        approaches = [name for name in row.approaches if name != "bootstrap"]
        for approach, null, tuning in itertools.product(approaches, nulls, tunings):
            yield kind, {"method": row.name, "approach": approach, **null, **tuning}


def has_extreme_margin(options):
    return options.get("margin") in [margins[1] for margins in MARGINS.values()]


def parameters():
    found = list(combinations())
    sample = random.Random(0).sample(range(len(found)), SAMPLE)
    for index, (kind, options) in enumerate(found):
        name = " ".join([kind, *map(str, options.values())])
        marks = [] if index in sample else [pytest.mark.sweep]
        if "margin" in options:  # Those that can share work go to one process.
            margin = "extreme" if has_extreme_margin(options) else "tying"
            marks.append(pytest.mark.xdist_group(f"{kind}, {margin} {options['scale']}"))
        yield pytest.param(kind, options, id=name, marks=marks)


def reversed_null(options):
    """The same test for the groups swapped, or for success swapped with failure."""
    sides = {"greater": "less", "less": "greater"}
    found = options | {"alternative": sides.get(options["alternative"], options["alternative"])}
    if "margin" in options:
        scale, margin = options["scale"], options["margin"]
        turn = {"difference": lambda m: -m, "probability": lambda m: 1 - m}.get(
            scale, lambda m: 1 / m
        )
        found["margin"] = (
            tuple(map(turn, margin[::-1])) if isinstance(margin, tuple) else turn(margin)
        )
    return found


def mirror_images(kind, table, trials, options):
    if kind == methods.PAIRS:
        yield table[::-1], trials
    elif kind == methods.OUTCOMES:
        yield table[::-1], None
        yield [row[::-1] for row in table], None
    elif kind == methods.STRATA:
        yield [x[::-1] for x in table], [n[::-1] for n in trials]
    else:
        if kind != methods.ONE:
            yield table[::-1], trials[::-1]
        if options.get("scale") != "ratio":
            yield [n - x for x, n in zip(table, trials, strict=True)], trials


def check_layers(given, options, result):
    """Hold the bounds, the fast layer and comparisons against each other. Any design will do."""
    assert result.upper - result.lower <= max(result.upper / 10**8, NEGLIGIBLE), given
    strata = result._question.procedure.design.kind.startswith("strata")
    assert ev.fast.pvalue(**given, strata=strata, **options) == near(result), given
    # A comparison with a level takes other paths than a value does.
    if result.lower > NEGLIGIBLE:
        fresh = result._question.procedure.combined_pvalue(result._question.table)
        assert fresh.compare(result.lower * (1 - CLOSE)) > 0, given
        assert fresh.compare(result.upper * (1 + CLOSE)) < 0, given


def check_table(kind, table, trials, options, result):
    check_layers(data(table, trials), options, result)
    value = near(result)
    # Brute force cannot tell ties from near ties at an extreme margin, unless it is exact.
    if not has_extreme_margin(options) or options["approach"] in ("conditional", "mid-p", "exact"):
        assert brute_tests.pvalue(table, trials, options) in (None, value), table
    for image in mirror_images(kind, table, trials, options):
        assert float(ev.pvalue(**data(*image), **reversed_null(options))) == value, table


def check_region(kind, trials, options, results):
    design = ev.Single(*trials) if kind == methods.ONE else cases.design(trials)
    region = ev.Test(design, **options).region(ALPHA)
    for table, result in results.items():
        if result.upper <= ALPHA or result.lower > ALPHA:
            assert (table in region) == (result.upper <= ALPHA), table
    if options["approach"] in KEEP_LEVEL and options["method"] != "taillard":
        assert region.size().lower <= ALPHA


@pytest.mark.usefixtures("ends_in_time")
@pytest.mark.parametrize(("kind", "options"), list(parameters()))
def test_a_combination(kind, options, monkeypatch):
    if "margin" in options:
        share_work(monkeypatch)
    example = methods.DESIGNS[kind].example.arguments
    if (result := pvalue_if_valid(example, options)) is not None:
        check_layers(example, options, result)
    for trials, tables in DESIGNS.get(kind, []):
        if pvalue_if_valid(data(tables[0], trials), options) is None:
            continue
        results = {table: ev.pvalue(**data(table, trials), **options) for table in tables}
        for table, result in results.items():
            check_table(kind, table, trials, options, result)
        if methods.row_for(options["method"], kind).ordering:
            check_region(kind, trials, options, results)


def test_shared_work_changes_no_answer(monkeypatch):
    def answers():
        return [
            ev.pvalue(table, trials, method=method, alternative=side, margin=margin).to_json()
            for table, trials in [((2, 1), (3, 2)), ((2, 1), (2, 3)), ((1, 1), (2, 3))]
            for method in ("z-pooled", "boschloo")
            for side in ("greater", "less")
            for margin in (HALF, -HALF)
        ]

    alone = answers()
    share_work(monkeypatch)
    assert answers() == alone


@pytest.mark.parametrize("kind", methods.DESIGNS)
def test_an_example_is_read_as_its_own_design(kind):
    design, _ = read_data(*methods.DESIGNS[kind].example)
    assert design.kind == kind


def test_every_method_is_swept_with_some_valid_options():
    swept, valid = set(), set()
    for kind, options in combinations():
        way = kind, options["method"], options["approach"]
        swept.add(way)
        example = methods.DESIGNS[kind].example.arguments
        if way not in valid and pvalue_if_valid(example, options) is not None:
            valid.add(way)
    assert valid == swept
