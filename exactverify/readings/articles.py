"""Reading a whole document: its tables, its running text, and a user's corrections."""

from collections.abc import Iterator, Sequence

from exactverify.documents.document import Document, Paragraph
from exactverify.readings import leftovers
from exactverify.readings.doubts import grave
from exactverify.readings.interval_words import with_named_methods
from exactverify.readings.prose.plans import read_plans
from exactverify.readings.prose.sentences import Sentence
from exactverify.readings.reading import DERIVED_KINDS, Place, Reading
from exactverify.readings.records.discordant import read_discordant
from exactverify.readings.records.enrichment import read_enrichment
from exactverify.readings.records.measures import read_accuracy, read_review
from exactverify.readings.records.powers import read_powers
from exactverify.readings.stated_methods import Context, sentences_of
from exactverify.readings.tables import corrections
from exactverify.readings.tables.cell_intervals import read_intervals_in_cells
from exactverify.readings.tables.corrections import Correction
from exactverify.readings.tables.count_tables import CountTable, count_tables
from exactverify.readings.tables.effects import effect_columns
from exactverify.readings.tables.percentages import read_percentages
from exactverify.readings.tables.pooled_effects import with_pooled
from exactverify.readings.tables.pvalues import read_tests
from exactverify.readings.tables.totals import read_totals

TEXT = "text"

#: Layouts that their headers give away. The first that reads anything has the table.
_RECORDS = (read_discordant, read_accuracy, read_review, read_powers)
_LOST_SIGN = grave("a font of its page may have lost a sign")


def table_names(document: Document, stem: str) -> list[str]:
    """Name each table by its label, or else by its file."""
    count = len(document.tables)
    return [
        table.label or (stem if count == 1 else f"{stem}, table {index + 1}")
        for index, table in enumerate(document.tables)
    ]


def tables_in(document: Document, stem: str, given: Sequence[Correction] = ()) -> list[CountTable]:
    names = table_names(document, stem)
    by_name = corrections.by_table(given, names)
    known: dict[str, list[int]] = {}
    tables = [
        part
        for index, (table, name) in enumerate(zip(document.tables, names, strict=True))
        for part in count_tables(table, index, name, by_name.get(name), known)
    ]
    for name, size in (pair for table in tables for pair in table.sizes()):
        known.setdefault(name, []).append(size)
    return tables


def read_table(table: CountTable, context: Context) -> Iterator[Reading]:
    """Yield every figure of a table that is tied to its counts."""
    for read in _RECORDS:
        if found := list(read(table, context)):
            yield from found
            return
    effects = effect_columns(table)
    yield from read_tests(table, effects, context)
    for effect in effects:
        yield from with_pooled(effect, effect.readings(context))
    if not table.frame.is_turned:
        yield from read_intervals_in_cells(table, context)
        yield from read_percentages(table)
        yield from read_totals(table)


def _of_tables(
    document: Document, stem: str, tables: Sequence[CountTable], context: Context
) -> tuple[list[Reading], list[Reading]]:
    """Return the figures of the tables in the order of print, and the p-values left over."""
    readings: list[Reading] = []
    names = table_names(document, stem)
    for index, printed in enumerate(document.tables):
        found = read_enrichment(printed, index, names[index])
        if found is None:
            own = (table for table in tables if table.index == index)
            found = [reading for table in own for reading in read_table(table, context)]
        readings += found
    readings.sort(key=lambda reading: reading.place.cell or ())
    taken = {reading.place.cell for reading in readings if reading.kind == "pvalue"}
    left = [reading for table in tables for reading in leftovers.in_columns(table, taken)]
    for index, printed in enumerate(document.tables):
        left += leftovers.elsewhere(printed, index, names[index], taken)
    return readings, left


def _of_text(
    paragraphs: Sequence[Paragraph], context: Context, sizes: Sequence[int]
) -> list[Reading]:
    """Return the figures of the running text, its p-values first."""
    readings: list[Reading] = []
    for paragraph in paragraphs:
        place = Place(TEXT, None, paragraph.section.split(" / ")[-1], page=paragraph.page)
        for text in sentences_of(paragraph.text):
            sentence = Sentence(text, place, context, sizes)
            readings += sentence.pvalues()
            if "%" in text or "/" in text or "ratio" in text or "R" in text:
                readings += [*sentence.percentages(), *sentence.effects()]
        readings += read_plans(paragraph.text, place)
    return sorted(readings, key=lambda reading: reading.kind != "pvalue")


def read_article(
    document: Document, stem: str, context: Context, given: Sequence[Correction] = ()
) -> list[Reading]:
    """Return a reading of every figure: the tables' and then the text's, the derived kinds last."""
    tables = tables_in(document, stem, given)
    in_tables, left = _of_tables(document, stem, tables, context)
    sizes = [size for table in tables for _, size in table.sizes()]
    readings = [*in_tables, *_of_text(document.paragraphs, context, sizes), *left]
    readings = with_named_methods(readings, document)
    readings.sort(key=lambda reading: reading.kind in DERIVED_KINDS)
    return [
        reading.doubting(_LOST_SIGN) if reading.place.page in document.doubtful_pages else reading
        for reading in readings
    ]
