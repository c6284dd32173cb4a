"""The look that all plots share, and saving them."""

import io
from collections.abc import Callable
from fractions import Fraction
from pathlib import Path

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from exactverify.errors import InputError

#: Okabe and Ito's colours, which readers with any colour vision tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
DASHES = ("-", "--", "-.", ":")
_GREY = "#555555"
FORMATS = ("png", "svg", "pdf")

Draw = Callable[[Axes], object]
_SIZE = 6.4, 4.2


def colour(index: int) -> str:
    """Return the colour of one of any number of lines."""
    return COLOURS[index % len(COLOURS)]


def dashes(index: int) -> str:
    return DASHES[index % len(DASHES)]


def prepared(ax: Axes | None, title: str, x: str, y: str) -> Axes:
    """Label some axes, or new ones from pyplot."""
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(figsize=_SIZE, layout="constrained")[1]
    ax.set_title(title, loc="left", fontsize=10.5, parse_math=False)
    ax.set(xlabel=x, ylabel=y)
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def level_line(ax: Axes, name: str, level: Fraction) -> None:
    label = f"{name} = {float(level):g}"
    ax.axhline(float(level), color=_GREY, linestyle=(0, (4, 3)), linewidth=1, label=label)


def legend(ax: Axes) -> None:
    """Put the legend under the axes, where it hides nothing."""
    box = ax.legend(
        loc="upper center", bbox_to_anchor=(0.5, -0.15), ncols=2, frameon=False, fontsize=9
    )
    for text in box.get_texts():
        text.set_parse_math(False)


def format_of(path: str) -> str:
    suffix = Path(path).suffix.lower().lstrip(".")
    if suffix not in FORMATS:
        raise InputError(f"a plot's file must end in .png, .svg or .pdf; got {path}")
    return suffix


def render(panels: list[Draw], suffix: str) -> bytes:
    """Draw panels side by side, without pyplot, and return the file's bytes."""
    figure = Figure(figsize=(_SIZE[0] * len(panels) ** 0.85, _SIZE[1] + 0.3), layout="constrained")
    for draw, ax in zip(panels, figure.subplots(1, len(panels), squeeze=False)[0], strict=True):
        draw(ax)
    buffer = io.BytesIO()
    undated = {
        "svg": {"Date": None, "Creator": None},
        "pdf": {"CreationDate": None},
        "png": {"Software": None},
    }
    with matplotlib.rc_context({"svg.hashsalt": "exactverify", "pdf.fonttype": 42}):
        figure.savefig(buffer, format=suffix, dpi=160, metadata=undated[suffix])
    return buffer.getvalue()
