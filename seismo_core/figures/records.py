"""The records themselves: their section, their scans, their correction, and their instruments."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import timedelta
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.transforms import Affine2D

from seismo_core.basics import Array, InputError
from seismo_core.correction import Correction
from seismo_core.figures.basemap import round_length
from seismo_core.figures.labels import spread
from seismo_core.figures.numbers import curve, note
from seismo_core.figures.style import (
    BLACK,
    BLUE,
    GREEN,
    GREY,
    LETTER_MM,
    LINE_MM,
    ONE_COLUMN_MM,
    ORANGE,
    SERIES,
    TWO_COLUMNS_MM,
    Margins,
    figure_of,
    key,
    key_height_mm,
    log_axis,
    panels,
    size_mm,
)
from seismo_core.instruments import Instrument
from seismo_core.instruments.response import MM_PER_M
from seismo_core.section.rows import ARRIVAL_COLOURS, RecordSection
from seismo_core.times import format_utc

_COLUMNS = 900
"""A long record is reduced to its highest and lowest values in this number of columns."""
_PAGE_MM = 230.0
_ROW_MM = 8.0
_ARRIVAL_LINES: dict[str, Any] = {"P": "-", "S": "--", "Love": "-.", "Rayleigh": ":"}
_PERIODS_S = (0.1, 300.0)
_DIGITAL_PERIODS_S = (0.02, 300.0)


@dataclass(frozen=True)
class TracedScan:
    """A part of a scan with what was traced on it, as input to `plot_scan`.

    Positions are in mm along and across the paper, in that order. The second coordinate grows downward in the figure.

    Attributes
    ----------
    pixels : numpy.ndarray
        The image in grey or in colour, with values from 0 to 1.
    to_mm : numpy.ndarray
        The 3 x 3 affine matrix that takes a pixel's column and row to its position in mm.
    corners_mm : numpy.ndarray
        The top left and the bottom right corner of the area to show, as two rows.
    curves_mm : sequence of numpy.ndarray
        The points of each traced curve, with the shape (n, 2).
    marks_mm : numpy.ndarray
        The positions of the time marks, with the shape (n, 2).
    """

    pixels: Array
    to_mm: Array
    corners_mm: Array
    curves_mm: Sequence[Array]
    marks_mm: Array


def plot_section(result: RecordSection, ax: Axes | None = None, width_mm: float = TWO_COLUMNS_MM) -> Figure:
    """Draw a record section: all records on one time axis, with the predicted arrivals and the picks.

    A record that could not be converted to the section's unit is grey.

    Parameters
    ----------
    result : RecordSection
        An event's records, with their order, alignment and scale.
    ax : matplotlib.axes.Axes, optional
        The axes in whose place to draw. By default a new figure is made.
    width_mm : float, optional
        The width of a new figure, from 60 to 500 mm. The default is 175 mm.

    Returns
    -------
    matplotlib.figure.Figure
        The new figure, or the figure that holds `ax`.

    Raises
    ------
    InputError
        If there are no records, if the figure is too narrow for their names, or if the width is out of range.
    """
    if not (rows := result.rows):
        raise InputError("There are no records to draw.")
    half, span = result.spacing / 2, result.span_s
    places = np.array([row.place for row in rows])
    names = [f"{row.name}{result.title(row).removeprefix(row.name[:16])}" for row in rows]
    peaks = [result.peak_text(row) for row in rows]
    waves = [name for name in ARRIVAL_COLOURS if any(name in row.predicted_s for row in rows)]
    left_mm, right_mm = (3 + LETTER_MM * max(map(len, words)) for words in (names, peaks))
    if result.place_label:
        names, left_mm, right_mm = (
            [f"{name}, {peak}" for name, peak in zip(names, peaks, strict=True)],
            12,
            left_mm + right_mm + 3,
        )
    if (inner_mm := width_mm - left_mm - right_mm) < 25 and ax is None:
        raise InputError(f"This section needs a figure that is at least {left_mm + right_mm + 26:.0f} mm wide.")
    margins = Margins(left_mm, right=right_mm, top=key_height_mm([*waves, "Pick"], inner_mm))
    height_mm = max(min(_ROW_MM * (len(rows) + 2), _PAGE_MM - 15), 1.05 * LINE_MM * (len(rows) + 1))
    with panels(ax, width_mm, height_mm + margins.top + margins.bottom, margins=margins) as (ax,):
        entries: dict[str, Artist] = {}
        for name in waves:
            due = [row for row in rows if name in row.predicted_s]
            times, at = [row.predicted_s[name] for row in due], np.array([row.place for row in due])
            note(ax, f"predicted {name}", time_s=times, place=at, name=[row.name for row in due])
            entries[name] = ax.vlines(
                times, at - half, at + half, ARRIVAL_COLOURS[name], _ARRIVAL_LINES[name], linewidth=0.9
            )
        for row in rows:
            times, heights = result.line(row, span, _COLUMNS)
            columns = {"time_s": times, "place": heights, "name": row.name}
            curve(ax, "record", columns, color=BLACK if row.comparable else GREY, linewidth=0.4)
            for phase, time in row.picks_s.items():
                columns = {"time_s": time, "place": row.place - 0.6 * half, "name": row.name}
                entries["Pick"] = curve(ax, f"picked {phase}", columns, "v", color=BLUE, markersize=3)
        top, bottom = places.min() - 2 * half, places.max() + 2 * half
        ax.set(xlim=span, ylim=(bottom, top), xlabel=result.time_label, ylabel=result.place_label)
        ax.locator_params(axis="x", nbins=max(int(size_mm(ax)[0] // 14), 2))
        gap = LINE_MM * (bottom - top) / size_mm(ax)[1]
        levels, edge = spread(places, gap, top + gap / 2, bottom - gap / 2), ax.get_yaxis_transform()
        away = 1.2 / size_mm(ax)[0]
        for name, peak, place, level in zip(names, peaks, places, levels, strict=True):
            if result.place_label:
                ax.plot([1, 1 + 3 * away], [place, level], color=GREY, linewidth=0.3, transform=edge, clip_on=False)
                ax.text(1 + 3.5 * away, level, name, va="center", transform=edge)
            else:
                ax.text(-away, level, name, va="center", ha="right", transform=edge)
                ax.text(1 + away, level, peak, va="center", transform=edge)
        if not result.place_label:
            ax.set_yticks([])
        if entries:
            key(ax, entries)
        return figure_of(ax)


def plot_scan(result: TracedScan, ax: Axes | None = None, width_mm: float = TWO_COLUMNS_MM) -> Figure:
    """Draw a part of a scan with its traced curves, its time marks and a scale bar.

    Parameters
    ----------
    result : TracedScan
        The image, and what was traced on it.
    ax : matplotlib.axes.Axes, optional
        The axes in whose place to draw. By default a new figure is made.
    width_mm : float, optional
        The width of a new figure, from 60 to 500 mm. The default is 175 mm.

    Returns
    -------
    matplotlib.figure.Figure
        The new figure, or the figure that holds `ax`.

    Raises
    ------
    InputError
        If the width is out of range.
    """
    (left, top), (right, bottom) = result.corners_mm
    margins = Margins(1, 7, 1, 1)
    height_mm = min((width_mm - 2) * (bottom - top) / (right - left), _PAGE_MM - 8)
    with panels(ax, width_mm, height_mm + 8, margins=margins) as (ax,):
        ax.imshow(result.pixels, cmap="gray", vmin=0, vmax=1, transform=Affine2D(result.to_mm) + ax.transData)
        for number, (along, across) in enumerate((points.T for points in result.curves_mm), 1):
            curve(ax, f"line {number}", {"along_mm": along, "across_mm": across}, color=ORANGE, linewidth=0.35)
        along, across = result.marks_mm.T
        curve(
            ax,
            "time mark",
            {"along_mm": along, "across_mm": across},
            "s",
            color=GREEN,
            markersize=1.5,
            markeredgewidth=0,
        )
        ax.set(xlim=(left, right), ylim=(bottom, top), xticks=[], yticks=[])
        length, below = round_length((right - left) / 4), -3.5 / size_mm(ax)[1]
        edge = ax.get_xaxis_transform()
        ax.plot(
            [left, left + length],
            [below] * 2,
            color=BLACK,
            linewidth=1.5,
            solid_capstyle="butt",
            transform=edge,
            clip_on=False,
        )
        ax.text(left + 1.05 * length, below, f"{length:g} mm on the paper", va="center", transform=edge)
        return figure_of(ax)


def plot_correction(result: Correction, ax: Axes | None = None, width_mm: float = TWO_COLUMNS_MM) -> Figure:
    """Plot the largest waves of a record as they were drawn, and below them the same waves after the corrections.

    Parameters
    ----------
    result : Correction
        The result of `correct`.
    ax : matplotlib.axes.Axes, optional
        The axes in whose place to draw. By default a new figure is made.
    width_mm : float, optional
        The width of a new figure, from 60 to 500 mm. The default is 175 mm.

    Returns
    -------
    matplotlib.figure.Figure
        The new figure, or the figure that holds `ax`.

    Raises
    ------
    InputError
        If the width is out of range.
    """
    waveform = result.waveform
    sizes = np.abs(waveform.samples - np.median(waveform.samples))
    start, end = waveform.times_s[np.flatnonzero(sizes >= 0.1 * sizes.max())[[0, -1]]]
    span = max(start - 0.3 * (end - start) - 10, 0), min(end + 0.1 * (end - start) + 10, waveform.duration_s)
    zero = waveform.start.replace(microsecond=0) + timedelta(seconds=int(span[0]))
    shift = (zero - waveform.start).total_seconds()
    with panels(ax, width_mm, 76, rows=(1, 1), margins=Margins(top=5)) as axes:
        both = {"As drawn": result.raw, "Corrected": np.column_stack([waveform.times_s, waveform.samples])}
        for panel, (name, points) in zip(axes, both.items(), strict=True):
            times, heights = points[(points[:, 0] >= span[0]) & (points[:, 0] <= span[1])].T
            curve(panel, name.lower(), {"time_s": times - shift, "height_mm": heights}, color=BLACK, linewidth=0.5)
            panel.set(xlim=np.subtract(span, shift), title=name, ylabel="Height (mm)")
        axes[1].set_xlabel(f"Time (s) after {format_utc(zero)[:19]} UTC")
        return figure_of(axes[0])


def plot_responses(result: Mapping[str, Instrument], ax: Axes | None = None, width_mm: float = ONE_COLUMN_MM) -> Figure:
    """Plot each instrument's amplitude response to ground displacement against period.

    The plot shows the magnification. If any instrument is given by poles and zeros, it shows the gain in the record's
    unit per m instead.

    Parameters
    ----------
    result : mapping of str to Instrument
        The instruments, by the names that the legend shows.
    ax : matplotlib.axes.Axes, optional
        The axes in whose place to draw. By default a new figure is made.
    width_mm : float, optional
        The width of a new figure, from 60 to 500 mm. The default is 85 mm.

    Returns
    -------
    matplotlib.figure.Figure
        The new figure, or the figure that holds `ax`.

    Raises
    ------
    InputError
        If there is no instrument, if an instrument lacks constants, or if the width is out of range.
    """
    if not result:
        raise InputError("No record has a known instrument.")
    on_paper = all(instrument.kind != "poles-zeros" for instrument in result.values())
    periods = np.geomspace(*(_PERIODS_S if on_paper else _DIGITAL_PERIODS_S), 150)
    gains = {
        name: np.abs(each.response().at(1 / periods)) / (MM_PER_M if on_paper else 1) for name, each in result.items()
    }
    label, column = ("Magnification", "magnification") if on_paper else ("Gain (the record's unit per m)", "gain_per_m")
    margins = Margins(top=key_height_mm(list(result), width_mm - 17))
    with panels(ax, width_mm, 55 + margins.top, margins=margins) as (ax,):
        entries: dict[str, Artist] = {}
        for number, ((name, gain), (colour, form)) in enumerate(zip(gains.items(), cycle(SERIES))):
            marker = ("", *"os^vDx+")[number // len(SERIES) % 8]
            style = {"color": colour, "linestyle": form, "marker": marker, "markevery": 25, "markersize": 2.5}
            entries[name] = curve(ax, name, {"period_s": periods, column: gain}, **style)
        peaks = [gain.max() for gain in gains.values()]
        log_axis(ax.xaxis, periods[0], periods[-1])
        log_axis(ax.yaxis, min(peaks) / 300, 2 * max(peaks))
        ax.set(xlabel="Period (s)", ylabel=label)
        key(ax, entries)
        return figure_of(ax)
