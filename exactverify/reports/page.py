"""An audit as one web page that needs nothing else."""

import base64
import hashlib
import platform
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from importlib import resources
from importlib.metadata import version

import jinja2
from markupsafe import Markup

from exactverify.audits.verdicts import VERDICTS, Article, Audit, Claim, Entry
from exactverify.readings.named_columns import Layout
from exactverify.reports import letter, printed, tallies, wording
from exactverify.reports.commands import command_for
from exactverify.reports.pictures import pictures_of
from exactverify.version import VERSION

#: A dash after a figure would read as part of it, so one that is unchecked has only a dotted box.
MARKS = {
    "confirmed": "✓", "refuted": "✗", "unmatched": "?", "undecided": "…",
    "plausible": "≈", "implausible": "≉", "unchecked": "",
}  # fmt: skip
#: These are plain arithmetic, and an article may have hundreds.
_LIGHT_KINDS = ("percentage", "total", "estimate")
_MOST_LISTED = 2000
#: Among several files, so many queries of each are shown before the rest are folded.
_MOST_UNFOLDED = 10

#: Markup to put under tables, by their file's source and their index in it.
Additions = Mapping[tuple[str, int], Markup]


@dataclass(frozen=True)
class Chapter:
    """What the report says of one file."""

    #: Its place among the files as they were given, from 1.
    number: int
    name: str
    file: Article | Layout
    entries: list[Entry]
    queries: list[Entry]
    tables: list[printed.MarkedTable]
    sentences: list[printed.Sentence]
    named: printed.NamedTable | None

    @property
    def title(self) -> str:
        return self.file.title if isinstance(self.file, Article) else self.file.description.title

    @property
    def verdicts(self) -> Counter[str]:
        return tallies.verdicts_of(self.entries)

    def drawn(self) -> list[Entry]:
        """Return the entries that have a place on the page to link to."""
        if self.named:
            return self.named.entries
        in_tables = [entry for table in self.tables for entry in table.entries]
        return in_tables + [entry for sentence in self.sentences for entry in sentence.entries]


def _chapters(audit: Audit) -> list[Chapter]:
    """Return a chapter for each file, those with the most queries first."""
    entries = tallies.grouped(audit._entries(), lambda claim: claim.source)
    queries = tallies.grouped(audit._queries(), lambda claim: claim.source)
    names, chapters = tallies.file_names(audit), []
    for number, file in enumerate(audit._inputs, start=1):
        own, asked = entries.get(file.source, []), queries.get(file.source, [])
        name = names[file.source]
        if isinstance(file, Article):
            tables, sentences = printed.tables_of(file, own), printed.sentences_of(own)
            chapters.append(Chapter(number, name, file, own, asked, tables, sentences, None))
        else:
            named = printed.named_table(file, own)
            chapters.append(Chapter(number, name, file, own, asked, [], [], named))
    return sorted(chapters, key=lambda chapter: -len(chapter.queries))


def _findings(entries: list[Entry], articles: Mapping[str, str]) -> dict[str, list[Entry]]:
    """Sort what is worth a look, but is no query, under headings."""
    sections: dict[str, list[Entry]] = {}
    for entry in entries:
        claim = entry.lead
        if entry.is_query:
            continue
        if claim.verdict in ("refuted", "unmatched", "implausible"):
            heading = "Not reproduced, but no query"
        elif claim._is_fragile:
            heading = "Confirmed, but the exact test decides otherwise"
        elif claim.verdict == "undecided":
            heading = "Not decided"
        elif claim.verdict == "unchecked" and claim.source not in articles:
            heading = "Not checked"
        else:
            continue
        sections.setdefault(heading, []).append(entry)
    return {
        heading: sorted(own, key=lambda entry: not entry.lead.changes_decision)
        for heading, own in sections.items()
    }


def _is_light(entry: Entry) -> bool:
    return entry.lead.verdict == "confirmed" and entry.lead.kind in _LIGHT_KINDS


def asset(name: str) -> str:
    return resources.files("exactverify.reports").joinpath(name).read_text(encoding="utf-8")


def templates(package: str) -> jinja2.Environment:
    """Return a package's templates, in which every value is escaped."""
    return jinja2.Environment(
        loader=jinja2.PackageLoader(package, ""),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
    )


class Report:
    """An audit, laid out once, to be written as a page or as a part of one."""

    def __init__(self, audit: Audit) -> None:
        self._chapters = chapters = _chapters(audit)
        self._articles = tallies.article_names(audit)
        self._numbers = {id(claim): number for number, claim in enumerate(audit.claims)}
        entries = [entry for chapter in chapters for entry in chapter.entries]
        drawn = {self._number(entry) for chapter in chapters for entry in chapter.drawn()}
        verdicts = tallies.verdicts_of(entries)
        versions = [f"exactverify {VERSION}", f"Python {platform.python_version()}"]
        versions += [f"{name} {version(name)}" for name in ("python-flint", "numpy")]
        self._templates = templates("exactverify.reports")
        self._templates.globals.update(
            audit=audit,
            title=self._title(),
            chapters=chapters,
            articles=self._articles,
            verdicts=verdicts,
            columns=[verdict for verdict in VERDICTS if verdicts[verdict]],
            findings=_findings(entries, self._articles),
            reasons=tallies.checked_in(audit).reasons if self._articles else [],
            kinds=tallies.kinds_checked(audit) if self._articles else "",
            pictures=pictures_of(audit),
            most=_MOST_LISTED,
            unfolded=_MOST_UNFOLDED if len(chapters) > 1 else _MOST_LISTED,
            marks=MARKS,
            versions=", ".join(versions),
            number=self._number,
            place=self._place,
            is_drawn=lambda entry: self._number(entry) in drawn,
            is_light=_is_light,
            command=command_for,
            noun=wording.noun_of,
            printed_as=wording.printed_as,
            recomputed=wording.recomputed,
            excerpt=wording.excerpt,
            case_of=wording.case_of,
            grounds=wording.grounds,
            restated=wording.restated,
            paragraph=letter.paragraph_for,
        )

    def _title(self) -> str:
        first, *others = self._chapters
        if others:
            return f"{len(self._chapters):,} files"
        return first.title or first.name

    def _number(self, entry: Entry) -> int:
        return self._numbers[id(entry.claims[0])]

    def _place(self, claim: Claim, names_file: bool = False) -> str:
        is_needed = names_file and len(self._chapters) > 1
        return wording.place(claim, self._articles.get(claim.source, "") if is_needed else "")

    def body(self, additions: Additions | None = None) -> Markup:
        """Return the report for a page that has page.css and page.js."""
        template = self._templates.get_template("report.html")
        return Markup(template.render(additions=additions or {}))

    def page(self) -> str:
        """Return the report alone. By its hash, the page allows its own script and no other."""
        script = asset("page.js")
        digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
        template = self._templates.get_template("page.html")
        return template.render(body=self.body(), script=Markup(script), digest=Markup(digest))


def audit_page(audit: Audit) -> str:
    return Report(audit).page()
