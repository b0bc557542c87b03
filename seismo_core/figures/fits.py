"""Records beside their synthetics, each pair with its scale in time and in amplitude."""

import math
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from seismo_core.basics import Array, InputError
from seismo_core.figures.numbers import note
from seismo_core.figures.style import (
    BARE,
    BLACK,
    GREY,
    LETTER_MM,
    LINE_MM,
    ORANGE,
    TWO_COLUMNS_MM,
    USUAL_PT,
    figure_of,
    panels,
    short_number,
    size_mm,
)
from seismo_core.tensor import Solution
from seismo_core.tensor.solution import RecordFit, WaveFit, wave_grid

ROWS_A_PAGE = 15
_ROW_MM, _GAP_MM, _HEAD_MM = 14.5, 3.0, 5.0
_NARROWEST_MM, _WHOLE_MM = 24.0, 48.0
"""A window needs the first width for its labels. A whole waveform gets at least the second width."""
_NAME_LETTERS = 9


@dataclass(frozen=True)
class _Cell:
    name: str
    times_s: Array
    observed: Array
    synthetic: Array
    above: str
    below: str
    is_used: bool = True


def _whole(fit: RecordFit) -> _Cell:
    verdict = f"VR {fit.variance_reduction_percent:.0f} %".replace("-", "−")
    return _Cell(fit.observation.name, fit.record.times_s, fit.observed, fit.synthetic, fit.observation.name, verdict)


def _window(wave: WaveFit) -> _Cell:
    above = {"shape and size": f"r {wave.correlation:z.2f}".replace("-", "−"), "size": "", "nothing": "unused"}[
        wave.use
    ]
    ratio = "" if wave.use == "nothing" else f"×{wave.ratio:.2g}" if wave.ratio < 100 else ">×99"
    name = f"{wave.station} {wave.component} {wave.wave}"
    return _Cell(name, wave.times_s, wave.observed, wave.synthetic, above, ratio, wave.use != "nothing")


def page_count(result: Solution | Sequence[WaveFit], width_mm: float = TWO_COLUMNS_MM) -> int:
    """Return the number of pages that `plot_fits` needs for this result."""
    return math.ceil(len(_table(result, width_mm)[0]) / ROWS_A_PAGE)


def _table(
    result: Solution | Sequence[WaveFit], width_mm: float
) -> tuple[list[tuple[str, list[_Cell | None]]], list[str]]:
    """Rows of a name and cells, and the columns' headings."""
    if waves := result.waves if isinstance(result, Solution) else result:
        channels, columns = wave_grid(waves)
        cells = {(wave.channel, wave.wave): _window(wave) for wave in waves}
        return [
            (f"{channel[0]} {channel[1]}", [cells.get((channel, name)) for name in columns]) for channel in channels
        ], columns
    fits = result.fits if isinstance(result, Solution) else ()
    whole: list[_Cell | None] = [_whole(fit) for fit in fits if fit.choice.used and isinstance(fit, RecordFit)]
    across = max(int(width_mm // (_WHOLE_MM + _GAP_MM)), 1)
    return [("", whole[first : first + across]) for first in range(0, len(whole), across)], [""] * across


def plot_fits(
    result: Solution | Sequence[WaveFit],
    ax: Axes | None = None,
    width_mm: float = TWO_COLUMNS_MM,
    page: int | None = None,
) -> Figure:
    """Draw each record in black, with its synthetic as a dashed line.

    Each pair has its own scale, and is labelled with its peak amplitude and its times in s after the origin.

    Parameters
    ----------
    result : Solution or sequence of WaveFit
        A moment tensor solution, or the fits of some windows.
    ax : matplotlib.axes.Axes, optional
        The axes in whose place to draw. By default a new figure is made.
    width_mm : float, optional
        The width of a new figure, from 60 to 500 mm. The default is 175 mm.
    page : int, optional
        The page to draw, counted from 1. A page has 15 rows. By default all rows are drawn.

    Returns
    -------
    matplotlib.figure.Figure
        The new figure, or the figure that holds `ax`.

    Raises
    ------
    InputError
        If there are no fits on the page, if the figure is too narrow for them, or if the width is out of range.
    """
    inner_mm = size_mm(ax)[0] if ax else width_mm - 2
    rows, headings = _table(result, width_mm)
    rows = rows if page is None else rows[(page - 1) * ROWS_A_PAGE : page * ROWS_A_PAGE]
    if not rows:
        raise InputError("There are no fits to draw.")
    names = [textwrap.fill(name, _NAME_LETTERS) for name, _ in rows]
    name_mm = LETTER_MM * max(len(line) for name in names for line in name.split("\n"))
    spare_mm = inner_mm - name_mm - len(headings) * (_NARROWEST_MM + _GAP_MM)
    if spare_mm < 0:
        raise InputError(f"These fits need a figure that is at least {width_mm - spare_mm + 1:.0f} mm wide.")
    shares = np.array([3.0 if heading == "surface" else 1.0 for heading in headings])
    widths = _NARROWEST_MM + spare_mm * shares / shares.sum()
    lefts = name_mm + _GAP_MM + np.r_[0, np.cumsum(widths + _GAP_MM)[:-1]]
    head_mm = _HEAD_MM if any(headings) else 0
    height_mm = head_mm + _ROW_MM * len(rows)
    with panels(ax, width_mm, height_mm + 2, margins=BARE) as (ax,):
        for left, heading in zip(lefts, filter(None, headings), strict=False):
            ax.text(
                left, 0, "Surface waves" if heading == "surface" else heading, va="top", size=USUAL_PT, weight="bold"
            )
        for number, (name, (_, cells)) in enumerate(zip(names, rows, strict=True)):
            top = head_mm + number * _ROW_MM
            ax.text(0, top + _ROW_MM / 2, name, va="center")
            for cell, left, width in zip(cells, lefts, widths, strict=False):
                if cell:
                    _draw_cell(ax, cell, left, top, width)
        ax.set(xlim=(0, inner_mm), ylim=(height_mm, 0))
        ax.set_axis_off()
        return figure_of(ax)


def _draw_cell(ax: Axes, cell: _Cell, left: float, top: float, width: float) -> None:
    times, peak_m = cell.times_s, max(np.abs(cell.observed).max(), np.abs(cell.synthetic).max(), 1e-300)
    along = left + width * (times - times[0]) / np.ptp(times)
    bottom = top + _ROW_MM - LINE_MM - 1
    middle, reach = (top + LINE_MM + bottom) / 2, (bottom - top - LINE_MM) / 2 - 0.1
    for samples, colour, form in ((cell.observed, BLACK, "-"), (cell.synthetic, ORANGE, (0, (3, 1)))):
        ax.plot(
            along,
            middle - reach * samples / peak_m,
            color=colour if cell.is_used else GREY,
            linestyle=form,
            linewidth=0.7,
        )
    note(ax, cell.name, time_s=times, record_um=1e6 * cell.observed, synthetic_um=1e6 * cell.synthetic)
    ax.plot([left, left, left + width, left + width], bottom + np.array([-0.6, 0, 0, -0.6]), color=GREY, linewidth=0.4)
    size, unit = next(
        (peak_m / scale, unit)
        for scale, unit in ((1e-3, "mm"), (1e-6, "µm"), (1e-9, "nm"))
        if peak_m >= scale or unit == "nm"
    )
    ax.text(left, top, f"{short_number(size, 2)} {unit}", va="top")
    ax.text(left + width, top, cell.above, va="top", ha="right")
    ax.text(left, bottom + 0.4, f"{times[0]:.0f}–{times[-1]:.0f} s".replace("-", "−"), va="top")
    ax.text(left + width, bottom + 0.4, cell.below, va="top", ha="right")
