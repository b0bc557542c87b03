"""The look of figures for print, and the panels that they are drawn in.

Sizes are those on the page. Series differ in their line or their marker as well as in their colour, so that they read
in grey. The colours are Okabe and Ito's, which the colour-blind can tell apart.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from threading import RLock
from typing import Any, NamedTuple

import matplotlib
import matplotlib.style
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from seismo_core.basics import InputError

ONE_COLUMN_MM, TWO_COLUMNS_MM = 85.0, 175.0
WIDTHS_MM = (60.0, 500.0)
"""The narrowest figure whose labels still fit, and the widest one that is drawn."""
MM_PER_INCH = 25.4
PT_PER_MM = 72 / MM_PER_INCH
SMALL_PT, USUAL_PT = 7.0, 8.0
LINE_MM = 1.25 * SMALL_PT / PT_PER_MM
"""The height of a line of small text."""
LETTER_MM = 0.68 * SMALL_PT / PT_PER_MM
"""The usual width of a small capital letter."""
BLACK, BLUE, ORANGE, GREEN, PURPLE, SKY = "#000000", "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#56B4E9"
GREY, LAND = "#808080", "#E4E1D8"
SERIES = (
    (BLACK, "-"),
    (ORANGE, "--"),
    (BLUE, "-."),
    (GREEN, ":"),
    (PURPLE, (0, (6, 2))),
    (SKY, (0, (4, 1, 1, 1, 1, 1))),
)
"""Colours and line styles for curves that have no meaning of their own."""
_STYLE: dict[Any, Any] = {
    "font.family": ["DejaVu Sans", "sans-serif"],
    "font.size": SMALL_PT,
    "axes.labelsize": USUAL_PT,
    "axes.titlesize": USUAL_PT,
    "axes.titlepad": 3,
    "axes.labelpad": 2,
    "axes.titlelocation": "left",
    "axes.linewidth": 0.6,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-4, 6),
    "lines.linewidth": 0.8,
    "lines.markersize": 4,
    "lines.markeredgewidth": 0.6,
    "patch.linewidth": 0.6,
    "legend.fontsize": SMALL_PT,
    "legend.frameon": False,
    "legend.handlelength": 1.8,
    "legend.columnspacing": 1.0,
    "legend.handletextpad": 0.4,
    "legend.borderaxespad": 0.1,
    "legend.labelspacing": 0.25,
    "text.parse_math": False,
    "pdf.fonttype": 42,
    "svg.fonttype": "none",
    "svg.hashsalt": "smoketrace",
}
_KEY_SAMPLE_MM = 8.0
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_lock = RLock()


class Margins(NamedTuple):
    """The margins around each panel, in mm."""

    left: float = 14.0
    bottom: float = 9.5
    right: float = 3.0
    top: float = 2.5


BARE = Margins(1, 1, 1, 1)


@contextmanager
def styled() -> Iterator[None]:
    """Apply our style in place of the user's. matplotlib's settings are global, so only one thread draws at a time."""
    with _lock, matplotlib.rc_context():
        matplotlib.style.use("default")
        matplotlib.rcParams.update(_STYLE)
        yield


@contextmanager
def panels(
    ax: Axes | None,
    width_mm: float,
    height_mm: float,
    columns: Sequence[float] = (1,),
    rows: Sequence[float] = (1,),
    margins: Margins = Margins(),  # noqa: B008
) -> Iterator[list[Axes]]:
    """Yield a grid of axes row by row, in a new figure of this size or in the place of `ax`.

    `columns` and `rows` are the relative widths and heights.
    """
    if not WIDTHS_MM[0] <= width_mm <= WIDTHS_MM[1]:
        raise InputError("A figure can be {:g} to {:g} mm wide.".format(*WIDTHS_MM))
    with styled():
        if ax is not None and len(columns) == len(rows) == 1:
            yield [ax]
            return
        if ax is not None:
            inner_width, inner_height = size_mm(ax)
            width_mm, height_mm = (
                inner_width + margins.left + margins.right,
                inner_height + margins.bottom + margins.top,
            )
        lefts, widths = _cells(columns, width_mm, margins.left, margins.right)
        bottoms, heights = _cells(rows[::-1], height_mm, margins.bottom, margins.top)
        boxes = [
            np.array([left, bottom, width, height])
            for bottom, height in zip(bottoms[::-1], heights[::-1], strict=True)
            for left, width in zip(lefts, widths, strict=True)
        ]
        if ax is None:
            figure = Figure(figsize=(width_mm / MM_PER_INCH, height_mm / MM_PER_INCH))
            axes = [figure.add_axes(tuple(box / np.tile([width_mm, height_mm], 2))) for box in boxes]
        else:
            ax.set_axis_off()
            corner, scale = np.array([margins.left, margins.bottom, 0, 0]), np.tile([inner_width, inner_height], 2)
            axes = [ax.inset_axes(tuple((box - corner) / scale)) for box in boxes]
        for each in axes:
            each.tick_params(labelsize=SMALL_PT, length=2.5, width=0.6, pad=1.5)
            each.tick_params(which="minor", length=1.3, width=0.4)
        yield axes


def _cells(shares: Sequence[float], total_mm: float, before: float, after: float) -> tuple[list[float], list[float]]:
    sizes = np.array(shares) / sum(shares) * (total_mm - len(shares) * (before + after))
    starts = before + np.r_[0, np.cumsum(sizes + before + after)[:-1]]
    return starts.tolist(), sizes.tolist()


def side_by_side(width_mm: float) -> bool:
    """Whether two panels have room beside each other."""
    return width_mm >= 1.5 * ONE_COLUMN_MM


@contextmanager
def two_panels(
    ax: Axes | None,
    width_mm: float,
    height_mm: float,
    shares: tuple[float, float] = (1, 1),
    margins: Margins = Margins(),  # noqa: B008
) -> Iterator[list[Axes]]:
    """Yield two panels side by side, or one above the other in a narrow figure. Each is `height_mm` high."""
    beside = side_by_side(size_mm(ax)[0] if ax else width_mm)
    with panels(
        ax, width_mm, height_mm * (1 if beside else 2), shares if beside else (1,), (1,) if beside else (1, 1), margins
    ) as axes:
        yield axes


def figure_of(ax: Axes) -> Figure:
    figure = ax.figure.figure
    assert isinstance(figure, Figure)
    return figure


def size_mm(ax: Axes) -> tuple[float, float]:
    ax.apply_aspect()
    width, height = np.array(ax.get_window_extent().size) / figure_of(ax).dpi * MM_PER_INCH
    return float(width), float(height)


def short_number(value: float, digits: int = 3) -> str:
    """Plain text, like 0.02 or 3.2×10¹⁷."""
    if value == 0 or 0.01 <= abs(value) < 1e5:
        return f"{float(f'{value:.{digits}g}'):g}".replace("-", "−")
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    power = f"10{str(int(exponent)).translate(_RAISED)}"
    return power if float(mantissa) == 1 else f"{float(mantissa):g}×{power}".replace("-", "−")


def log_axis(axis: Axis, low: float, high: float) -> None:
    """Make an axis logarithmic between these limits, with labels that are plain text."""
    ax, name = axis.axes, axis.axis_name  # type: ignore[attr-defined]
    ax.set(**{f"{name}scale": "log", f"{name}lim": (low, high)})
    room = size_mm(ax)[name == "y"] / math.log10(high / low)
    needed = 7 * LETTER_MM if name == "x" else 2 * LINE_MM
    steps = (1.0, 2.0, 5.0) if room * math.log10(2) > needed and high / low < 300 else (1.0,)
    axis.set_major_locator(
        LogLocator(subs=steps, numticks=max(round(room * math.log10(high / low) / needed), 3) * len(steps))
    )
    axis.set_major_formatter(FuncFormatter(lambda value, _: short_number(value)))
    axis.set_minor_formatter(NullFormatter())


def key(ax: Axes, entries: Mapping[str, Artist], **place: Any) -> None:
    """A legend, by default in rows above the panel, where it hides nothing. Its words are printed as they are."""
    place = place or {"loc": "lower left", "bbox_to_anchor": (0, 1.01), "ncols": key_columns(entries, size_mm(ax)[0])}
    legend = ax.legend(list(entries.values()), ["."] * len(entries), **place)
    for text, words in zip(legend.get_texts(), entries, strict=True):
        text.set_text(words)


def key_columns(names: Sequence[str] | Mapping[str, Any], width_mm: float) -> int:
    """Return the number of legend columns that fit into this width."""
    widths = sorted(
        (_KEY_SAMPLE_MM + 0.85 * LETTER_MM * max(map(len, name.split("\n"))) for name in names), reverse=True
    )
    return max(int(np.searchsorted(np.cumsum(widths), width_mm)), 1)


def key_height_mm(names: Sequence[str], width_mm: float) -> float:
    """The top margin that a `key` of these names needs, over a panel of this width."""
    columns = np.array_split([name.count("\n") + 1 for name in names], key_columns(names, width_mm))
    return 2.5 + 1.1 * LINE_MM * max(float(lines.sum()) for lines in columns)
