"""From an opened article to its tasks, and from their judgements to its claims."""

from collections.abc import Iterator
from typing import NamedTuple

from exactverify.audits import article_verdicts, corroboration
from exactverify.audits.article_verdicts import ArticleTask
from exactverify.audits.judging import Judgement
from exactverify.audits.sources import Opened, Source
from exactverify.audits.verdicts import Article, Claim
from exactverify.readings.articles import read_article
from exactverify.readings.named_columns import Layout, Task
from exactverify.readings.reading import Reading
from exactverify.readings.stated_tests import USER


class ReadArticle(NamedTuple):
    article: Article
    readings: list[Reading]
    #: For the readings that have counts.
    tasks: list[ArticleTask]
    plain: Layout | None


def read_tasks(source: Source, opened: Opened, keeps_tables: bool) -> ReadArticle:
    """Read an article's figures, and make a task of each one that has counts."""
    document, described, name = opened.document, opened.description, source.name
    readings = read_article(document, name, opened.context, described.tables)
    settings = {k: v for k, v in described.settings.items() if k not in ("method", "test", "note")}
    tasks = [article_verdicts.task_of(r, settings) for r in readings if r.counted]
    for task in tasks:
        if opened.plain and task["source"] == USER:
            task["doubts"] = [doubt for doubt in task["doubts"] if "fraction" not in doubt]
    notes = document.warnings + ("no p-value was found",) * (not readings)
    tables = document.tables if keeps_tables else ()
    title = described.title or document.title
    return ReadArticle(
        Article(str(source.path or source.label), name, title, notes, tables),
        readings,
        tasks,
        opened.plain,
    )


def claims_of(read: ReadArticle, judgements: Iterator[Judgement]) -> Iterator[Claim]:
    """Yield a claim for every reading, taking one judgement for each task."""
    counted = (reading for reading in read.readings if reading.counted)
    triples = zip(counted, read.tasks, judgements, strict=False)
    judged = [corroboration.Judged(reading, task, dict(found)) for reading, task, found in triples]
    corroboration.weigh(judged)
    waiting = iter(judged)
    for reading in read.readings:
        if reading.counted:
            one = next(waiting)
            yield _claim(read.article, reading, one.task["figure"], one.judgement)
        else:
            unchecked = {"verdict": "unchecked", "explanation": reading.problem}
            yield _claim(read.article, reading, "", unchecked)


def _claim(article: Article, reading: Reading, figure: str, judgement: Judgement) -> Claim:
    place, counted = reading.place, reading.counted
    return Claim(
        table=place.table,
        row=place.row,
        column=place.column,
        printed=reading.printed,
        verdict=judgement["verdict"],
        lower=judgement.get("lower"),
        upper=judgement.get("upper"),
        changes_decision=judgement.get("changes_decision", False),
        explanation=judgement["explanation"],
        kind=dict(reading.settings).get("kind", "pvalue"),
        case=article_verdicts.describe(counted.counts) if counted else "",
        _task=Task(printed=figure, settings=judgement.get("settings", {}), problem=reading.problem),
        source=article.source,
        label=reading.label,
        counts=[list(group) for group in counted.counts] if counted else None,
        tests=judgement.get("tests", []),
        page=place.page,
        is_query=judgement["verdict"] == "refuted",
        _cell=place.cell,
        _values=judgement.get("values", ()),
        _is_fragile=judgement.get("is_fragile", False),
    )
