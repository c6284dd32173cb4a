"""One file, read: what is kept of it, and a reading of each of its figures."""

from dataclasses import replace
from typing import NamedTuple

from exactverify.audits.sources import Opened, Source
from exactverify.audits.verdicts import Article
from exactverify.readings import doubts
from exactverify.readings.articles import read_article
from exactverify.readings.descriptions import Settings
from exactverify.readings.named_columns import Layout
from exactverify.readings.reading import DERIVED_KINDS, Named, Place, Printed, Reading, Tested
from exactverify.readings.stated_methods import USER


class Input(NamedTuple):
    kept: Layout | Article
    readings: list[Reading]
    #: What the user gave for all the figures of an article.
    settings: Settings
    #: For a plain sheet of fractions, its figures once more, as its columns name them.
    as_named: list[Reading]


def _named_readings(layout: Layout) -> list[Reading]:
    readings = []
    for cell in layout.cells:
        text, settings = cell.task["printed"], cell.task["settings"]
        place = Place(layout.name, cell.row, cell.column)
        printed = Printed(settings.get("kind", ""), text, text, place)
        basis = Named(settings, cell.task["problem"])
        readings.append(Reading((printed,), layout.label_of(cell.row), basis))
    return readings


def _as_fractions(reading: Reading) -> Reading:
    """A user who names the test of a plain sheet of fractions means them as fractions."""
    basis = reading.basis
    if not isinstance(basis, Tested) or basis.tests.source != USER:
        return reading
    left = tuple(doubt for doubt in basis.counted.doubts if doubt != doubts.READ_AS_FRACTION)
    return replace(reading, basis=replace(basis, counted=replace(basis.counted, doubts=left)))


def _of_article(source: Source, opened: Opened, keeps_tables: bool) -> Input:
    document, described = opened.document, opened.description
    readings = read_article(document, source.name, opened.context, described.tables)
    settings = {k: v for k, v in described.settings.items() if k not in ("method", "test", "note")}
    notes = document.warnings
    if all(reading.kind in DERIVED_KINDS for reading in readings):
        notes += ("no p-value was found",)
    label = str(source.path or source.label)
    title = described.title or document.title
    article = Article(label, source.name, title, notes, document.tables if keeps_tables else ())
    if opened.plain is None:
        return Input(article, readings, settings, [])
    return Input(
        article, list(map(_as_fractions, readings)), settings, _named_readings(opened.plain)
    )


def read_input(source: Source, keeps_tables: bool) -> Input:
    """Read a file, and keep only what its claims need."""
    opened = source.open()
    if isinstance(opened, Layout):
        return Input(opened, _named_readings(opened), {}, [])
    return _of_article(source, opened, keeps_tables)
