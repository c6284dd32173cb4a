"""What each column of a table holds. That is decided once, from its head and all its cells."""

import re
from enum import Enum, auto

from exactverify.readings import printed_pvalues, printed_statistics
from exactverify.readings.cells import read_cell
from exactverify.readings.marks import bare_words
from exactverify.readings.method_words import named_in
from exactverify.readings.tables.frames import (
    Frame,
    is_figures,
    is_pvalue_head,
    names_pvalue,
    share_of,
)
from exactverify.readings.tables.groups import OWN_SIZE, size_in


class Role(Enum):
    LABEL = auto()
    #: A group's own figures, which may be counts.
    DATA = auto()
    PVALUE = auto()
    STATISTIC = auto()
    #: The name of each row's test.
    TEST = auto()
    EFFECT = auto()
    #: Means, medians and the like, by its head.
    SUMMARY = auto()
    OTHER = auto()


_EFFECT = re.compile(
    r"\b(?:[acuAC]?OR|[ac]?RR|a?HR|IRR|RD|ARR|ARD|NNT|NNH|S?MD|SMD|ES|PR)s?\b|(?i:\b(?:odds|ratios?"
    r"|relative risk|diff(?:erences?)?|effect|estimates?|coefficient|reduction)\b)"
)
_INTERVAL = re.compile(r"(?i)\bC\.?Is?\b|confidence|\blower\b|\bupper\b")
_STATISTIC = re.compile(
    r"(?i)(?:\W*(?:[χΧx] ?[2²]?|chi\W*(?:squared?|2)?|[tzfu]|d\.?f|test|stat\w*|values?|or|score"
    r"|pearson\S*|aes?|sd|sem?)(?:\b|(?<=²)))+\W*"
)
_SUMMARY = re.compile(
    r"(?i)(?:\W*(?:means?|medians?|sd|sem?|iqr|range|min(?:imum)?|max(?:imum)?|q[13])\b)+\W*"
)


def _is_count(text: str) -> bool:
    value = read_cell(text)
    return bool(value and value[0].count is not None and (value[1:] or value[0].percent))


def _names_a_test(text: str) -> bool:
    if len(text) < 3 or text[:1].isdigit():
        return False
    named = named_in(text[:80])
    return bool(named.tests or named.other) and not any(printed_statistics.named_in(text))


def _holds_pvalues(heads: list[str], last: str, texts: list[str], figures: list[str]) -> bool:
    if share_of(texts, lambda text: printed_pvalues.in_cell(text, False)) > 0.3:
        return True
    if not any(map(names_pvalue, heads)) or _EFFECT.fullmatch(last):
        return False
    least = 0.2 if is_pvalue_head(last) else 0.5
    if share_of(figures, lambda text: printed_pvalues.in_cell(text, True)) >= least:
        return True
    if "val" in last.lower() and share_of(figures, printed_pvalues.in_another_form) > 0.5:
        return True
    is_both = len(last) < 30 and share_of(figures, printed_pvalues.after_statistic) > 0.5
    return is_both and bool(_STATISTIC.match(last))


def _role(frame: Frame, column: int) -> Role:
    heads, texts = [cell.text for cell in frame.heads(column)], frame.texts(column)
    last = bare_words(heads[-1]) if heads else ""
    figures = [text for text in texts if re.search(r"[0-9]|(?i:n\.?s)", text)]
    counts = share_of(figures, _is_count)
    if _holds_pvalues(heads, last, texts, figures):
        return Role.PVALUE
    if "test" in last.lower() and named_in(last).tests and len(figures) > 1:
        has_pvalues = any(names_pvalue(cell.text) for row in frame.header for cell in row)
        if not has_pvalues and all(printed_pvalues.in_cell(text, True) for text in figures):
            return Role.PVALUE
    if share_of(texts, _names_a_test) > 0.5:
        return Role.TEST
    if not heads and texts and all(map(OWN_SIZE.fullmatch, texts)):
        return Role.DATA
    if size_in(heads[-1] if heads else ""):
        return Role.DATA if share_of(texts, is_figures) else Role.OTHER
    if re.search(r"(?i)\bmissing\b", last):
        return Role.OTHER
    if _SUMMARY.fullmatch(last) and not any("%" in text for text in texts):
        return Role.SUMMARY
    is_percents = re.match(r"\W*%", last) and frame.head(column - 1).lower().endswith(("n", "no."))
    if (_EFFECT.search(last) or _INTERVAL.search(last)) and counts < 0.5 and not is_percents:
        return Role.EFFECT
    is_statistic = _STATISTIC.fullmatch(last) and not share_of(figures, lambda text: "%" in text)
    if is_statistic and not (len(last) == 1 and counts > 0.3):
        return Role.STATISTIC if printed_statistics.names_in_head(last) else Role.OTHER
    if share_of(texts, lambda text: any(printed_statistics.named_in(text))) > 0.3:
        return Role.STATISTIC
    return Role.DATA if share_of(texts, is_figures) else Role.OTHER


def roles_of(frame: Frame) -> list[Role]:
    labels = frame.label_columns
    return [Role.LABEL] * labels + [_role(frame, c) for c in range(labels, frame.width)]
