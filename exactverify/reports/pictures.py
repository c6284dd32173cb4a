"""The pictures of a report: the null power functions behind its worst errors."""

import base64
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from functools import partial
from itertools import islice
from typing import TYPE_CHECKING, NamedTuple

from exactverify.audits.judging import question_of
from exactverify.audits.row_settings import Case
from exactverify.audits.verdicts import Audit, Claim
from exactverify.errors import InputError
from exactverify.readings.figures import read_figure
from exactverify.significance.questions import PValueQuestion, Question, SizeQuestion

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_PICTURES = 4


class Picture(NamedTuple):
    claim: Claim
    #: In base 64.
    png: str


def _printed_value(claim: Claim) -> Fraction | None:
    with suppress(InputError):
        value = read_figure(claim.printed).value
        if claim.kind in ("pvalue", "size") and isinstance(value, Fraction) and 0 <= value <= 1:
            return value
    return None


def _badness(claim: Claim) -> tuple[bool, Fraction]:
    printed, true = _printed_value(claim), Fraction(claim.upper or 0)
    gap = Fraction(0) if printed is None or not true else abs(printed - true) / max(true, printed)
    return claim.changes_decision, gap


def _draw(claim: Claim, question: Question, ax: "Axes") -> None:
    from exactverify.plots import answers, canvas

    case = Case(claim._task["settings"])
    answers.draw(question, 12, ax, case.level("alpha") if "alpha" in case else None)
    printed, options = _printed_value(claim), question.procedure.options
    if printed is not None and options.approach in ("maximize", "estimate-maximize", "estimate"):
        height = float(printed) / (2 if options.is_central and claim.kind == "pvalue" else 1)
        ax.axhline(height, color=canvas.COLOURS[2], linestyle=":", label=f"printed {claim.printed}")
        ax.set_ylim(0, max(ax.get_ylim()[1], 1.05 * height))
        canvas.legend(ax)


def _pictures(audit: Audit) -> Iterator[Picture]:
    refuted = [c for c in audit.claims if c.verdict == "refuted" and c.upper and c.upper != "inf"]
    for claim in sorted(refuted, key=_badness, reverse=True)[: 20 * _MOST_PICTURES]:
        with suppress(InputError):
            question = question_of(claim._task)
            is_curve = isinstance(question, SizeQuestion) or (
                isinstance(question, PValueQuestion)
                and question.procedure.options.approach
                in ("maximize", "estimate-maximize", "estimate")
            )
            if question is not None and is_curve:
                from exactverify.plots import canvas  # Most reports can spare Matplotlib.

                picture = canvas.render([partial(_draw, claim, question)], "png")
                yield Picture(claim, base64.b64encode(picture).decode())


def pictures_of(audit: Audit) -> list[Picture]:
    """Draw the worst errors that have a null power function."""
    return list(islice(_pictures(audit), _MOST_PICTURES))
