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
#: Of the worst errors, so many are searched for one that has a curve.
_MOST_TRIED = 20 * _MOST_PICTURES
#: By these approaches a p-value is a height of the null power function.
_ON_THE_CURVE = ("maximize", "estimate-maximize", "estimate")
_DIGITS = 12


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
    if printed is None or not true:
        return claim.changes_decision, Fraction(0)
    return claim.changes_decision, abs(printed - true) / max(true, printed)


def _draw(claim: Claim, question: Question, ax: "Axes") -> None:
    from exactverify.plots import answers, canvas

    case = Case(claim._task["settings"])
    answers.draw(question, _DIGITS, ax, case.level("alpha") if "alpha" in case else None)
    printed, options = _printed_value(claim), question.procedure.options
    if printed is not None and options.approach in _ON_THE_CURVE:
        height = float(printed)
        if options.is_central and claim.kind == "pvalue":
            height /= 2  # The curve is that of one side.
        ax.axhline(height, color=canvas.COLOURS[2], linestyle=":", label=f"printed {claim.printed}")
        ax.set_ylim(0, max(ax.get_ylim()[1], 1.05 * height))
        canvas.legend(ax)


def _has_curve(question: Question) -> bool:
    if isinstance(question, PValueQuestion):
        return question.procedure.options.approach in _ON_THE_CURVE
    return isinstance(question, SizeQuestion)


def _pictures(audit: Audit) -> Iterator[Picture]:
    refuted = [claim for claim in audit.claims if claim.verdict == "refuted"]
    finite = [claim for claim in refuted if claim.upper and claim.upper != "inf"]
    for claim in sorted(finite, key=_badness, reverse=True)[:_MOST_TRIED]:
        with suppress(InputError):
            question = question_of(claim._task)
            if question is not None and _has_curve(question):
                from exactverify.plots import canvas  # Most reports can spare Matplotlib.

                picture = canvas.render([partial(_draw, claim, question)], "png")
                yield Picture(claim, base64.b64encode(picture).decode())


def pictures_of(audit: Audit) -> list[Picture]:
    """Draw the worst errors that have a null power function."""
    return list(islice(_pictures(audit), _MOST_PICTURES))
