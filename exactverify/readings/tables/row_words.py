"""What the words around a row say that its figures are."""

import re
from typing import NamedTuple

_SUMMARY = re.compile(
    r"(?i)\b(?:means?|medians?|(?<!below )(?<!above )average(?= \w)|sd|sem?|iqr|range)\b|±"
)
_UNIT = re.compile(
    r"(?i)\b(?:years?|yrs?|months?|weeks?|days?|hours?|min|minutes?|sec|kg|mg|cm|mm|ml|mm ?hg|mmol"
    r"|bpm|iu|scores?|age|weight|height|bmi|duration|time|dose|length|volume|costs?)\b"
    r"|[(,/] ?[ydhsgl]\b"
)
_OF_COUNTS = re.compile(r"(?i)%|\b(?:n|no|nos|numbers?|counts?|incidence|frequency|percent\w*)\b")
#: A slash or a colon between the names of outcomes, as in "Sex, male/female".
_PARTS = re.compile(
    r"(?i)(?<!\bn)(?<!\bno\.)(?<!\bno) ?[/:] ?(?!(?:n|total|[dm]?l|kg|m2|day|min)\b)\S"
)


class Words(NamedTuple):
    label: str
    heading: str
    #: The groups' heads, and the table's caption.
    header: str = ""

    @property
    def says_counts(self) -> bool:
        near = self.label if _UNIT.search(self.label) else f"{self.label} {self.heading}"
        return bool(_OF_COUNTS.search(near) and not _SUMMARY.search(near))

    @property
    def says_summary(self) -> bool:
        near = self.label if _OF_COUNTS.search(self.label) else f"{self.label} {self.heading}"
        return bool(_SUMMARY.search(near)) and not re.search(r"(?i)\b(?:n|no)\b|[<>≤≥]", near)

    @property
    def has_unit(self) -> bool:
        """Whether it is about a measurement, and not about those past some value of it."""
        is_cut = re.search("[<>≤≥]|[0-9]", self.label)
        return bool(_UNIT.search(self.label)) and not is_cut and not self.says_counts

    @property
    def says_percents(self) -> bool:
        return bool(re.search(r"(?i)%|percent", " ".join(self)))

    @property
    def says_only_percents(self) -> bool:
        """Whether its label ends as "Men, %" does."""
        has_sign = re.fullmatch(r"[^%]*[(,] ?%\)?", self.label)
        says_number = re.search(r"(?i)\b(?:n|nos|number)\b(?! ?=)|\bno ?[.(]", " ".join(self))
        return bool(has_sign) and not says_number

    @property
    def says_fractions(self) -> bool:
        return bool(re.search(r"(?i)\bn(?:o\.?)? ?/ ?(?:n|total)", " ".join(self)))

    @property
    def parts(self) -> int:
        """How many outcomes it names with slashes between them."""
        return 1 + len(_PARTS.findall(self.label) or _PARTS.findall(self.heading))
