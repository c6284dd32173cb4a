"""A user's table given back as CSV, with the verdicts beside the figures."""

from collections.abc import Sequence
from dataclasses import replace

from exactverify import files
from exactverify.audits.verdicts import Audit, Claim
from exactverify.readings.descriptions import Description
from exactverify.readings.named_columns import Layout

_ADDED = ("verdict", "lower", "upper", "changes_decision", "explanation")


def _name_of(claim: Claim, claims: list[Claim]) -> str:
    """Name a claim by its column, and by its kind too if the column makes several."""
    is_shared = sum(other.column == claim.column for other in claims) > 1
    return f"{claim.column} {claim.kind}" if is_shared else claim.column


def _by_row(claims: list[Claim]) -> dict[int | None, dict[str, Claim]]:
    """Group the claims of one table by row, under distinct names."""
    rows: dict[int | None, list[Claim]] = {}
    for claim in claims:
        rows.setdefault(claim.row, []).append(claim)
    rows.pop(None, None)
    named: dict[int | None, dict[str, Claim]] = {row: {} for row in rows}
    for row, own in rows.items():
        for claim in own:
            name = _name_of(claim, own)
            while name in named[row]:
                name += " again"
            named[row][name] = claim
    return named


def _yes_or_no(holds: bool) -> str:
    return "yes" if holds else "no"


def _cells(claim: Claim | None) -> list[object]:
    if claim is None:
        return [""] * len(_ADDED)
    decision = _yes_or_no(claim.changes_decision)
    return [claim.verdict, claim.lower, claim.upper, decision, claim.explanation]


def _query(claim: Claim | None) -> str:
    return "" if claim is None else _yes_or_no(claim.is_query)


def _one_table(audit: Audit) -> Layout | None:
    """Return the audit's table, if it has only one, with a header of one row."""
    first, *others = audit._inputs
    if others:
        return None
    if isinstance(first, Layout):
        return first
    tested = [claim for claim in audit.claims if not claim._is_derived]
    is_simple = all(claim._cell and claim._cell[1] == claim.row for claim in tested)
    if len(first.tables) != 1 or not (is_simple and tested):
        return None
    header, *rows = ([cell.text for cell in row] for row in first.tables[0].grid)
    return Layout(first.name, Description(), header, rows)


def _row_for_each_claim(audit: Audit) -> list[list[object]]:
    names = ["table", "row", "column", "kind", "case", "printed"]
    table: list[list[object]] = [[*names, *_ADDED, "source", "page", "label", "tests", "is_query"]]
    for claim in audit.claims:
        more = [claim.source, claim.page, claim.label, " ".join(claim.tests), _query(claim)]
        table.append([*(getattr(claim, name) for name in names), *_cells(claim), *more])
    return table


def _names(claims: dict[int | None, dict[str, Claim]]) -> list[str]:
    return list(dict.fromkeys(name for row in claims.values() for name in row))


def _padded(cells: Sequence[object], width: int) -> list[object]:
    return [*cells, *[""] * (width - len(cells))]


def _beside_the_figures(audit: Audit, layout: Layout) -> list[list[object]]:
    """Programs count on the places of columns, so `is_query` and derived figures come last."""
    main = _by_row([claim for claim in audit.claims if not claim._is_derived])
    in_cells = [claim for claim in audit.claims if claim._is_derived and claim._cell]
    derived = _by_row([replace(c, column=f"{c.column} {c.kind}") for c in in_cells])
    main_names, derived_names = _names(main), _names(derived)

    prefixes = [f"{name} " for name in main_names] if len(main_names) > 1 else [""]
    width = max(map(len, layout.rows))
    header = _padded(layout.header, width)
    header += [f"{prefix}{part}" for prefix in prefixes for part in _ADDED]
    header += [f"{prefix}is_query" for prefix in prefixes]
    header += [f"{name} {part}" for name in derived_names for part in (*_ADDED, "is_query")]

    table = [header]
    for number, row in enumerate(layout.rows, start=1):
        cells = _padded(row, width)
        claims = [main.get(number, {}).get(name) for name in main_names]
        for claim in claims:
            cells += _cells(claim)
        cells += map(_query, claims)
        for name in derived_names:
            claim = derived.get(number, {}).get(name)
            cells += [*_cells(claim), _query(claim)]
        table.append(cells)
    for claim in audit.claims:
        if claim.row is None:  # It is about the whole table, or stands in a sentence.
            verdict = _padded(_cells(claim), len(_ADDED) * len(prefixes))
            table.append([*_padded([claim.case], width), *verdict, _query(claim)])
    return table


def audit_csv(audit: Audit) -> str:
    """Return one table with its verdicts. Of several tables, return a row for each claim."""
    layout = _one_table(audit)
    if layout is None:
        return files.csv_text(_row_for_each_claim(audit))
    return files.csv_text(_beside_the_figures(audit, layout))
