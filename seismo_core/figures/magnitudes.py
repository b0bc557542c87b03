"""Station magnitudes, the amplitudes behind them, and a scale's calibration."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from seismo_core.basics import InputError
from seismo_core.figures.numbers import curve, note
from seismo_core.figures.style import (
    BLACK,
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    TWO_COLUMNS_MM,
    Margins,
    figure_of,
    key,
    log_axis,
    panels,
    two_panels,
)
from seismo_core.magnitudes import Calibration
from seismo_core.magnitudes.amplitudes import STANDARDS
from seismo_core.magnitudes.event import EventSize
from seismo_core.magnitudes.measuring import RecordAmplitude
from seismo_core.magnitudes.rows import MW, TRAIN
from seismo_core.magnitudes.summaries import SCALE_NAMES
from seismo_core.section.rows import thinned
from seismo_core.times import format_utc

_MARKERS = {
    TRAIN: ("Wave train", "o", BLUE),
    "P": ("P", "^", GREEN),
    "S": ("S", "s", ORANGE),
    "": ("Station", "o", BLUE),
}
_LONGEST_BAR = 1.0
"""An error bar that reaches more than this beyond all the values is cut off at the panel's edge."""
_COLUMNS = 500
_PERIODS_AROUND = (60, 4)


def plot_magnitudes(
    result: EventSize, ax: Axes | None = None, width_mm: float = TWO_COLUMNS_MM, scale: str = MW
) -> Figure:
    """Plot the station magnitudes against distance and azimuth, with the event's value and its interval.

    A hollow marker is a value that is left out of the event's value.

    Parameters
    ----------
    result : EventSize
        The result of `size_event`.
    ax : matplotlib.axes.Axes, optional
        The axes in whose place to draw. By default a new figure is made.
    width_mm : float, optional
        The width of a new figure, from 60 to 500 mm. The default is 175 mm.
    scale : str, optional
        `mw`, which is the default, or a key of `SCALES`.

    Returns
    -------
    matplotlib.figure.Figure
        The new figure, or the figure that holds `ax`.

    Raises
    ------
    InputError
        If no station has a value on this scale, or if the width is out of range.
    """
    rows = [
        (row, row.magnitude)
        for row in result.rows
        if row.scale == scale and row.magnitude and row.distance_deg is not None
    ]
    if not rows:
        raise InputError(f"No station has a value of {SCALE_NAMES.get(scale, scale)}.")
    places = np.array([(row.distance_deg, row.azimuth_deg) for row, _ in rows], float)
    values, lows, highs = np.array([(size.value, size.low, size.high) for _, size in rows]).T
    phases, used = np.array([row.phase for row, _ in rows]), np.array([row.included for row, _ in rows])
    summary, margins = result.summary(scale), Margins(left=11, top=9 if len(set(phases)) > 2 else 6)
    has_azimuths = np.isfinite(places[:, 1]).any()
    with (two_panels if has_azimuths else panels)(ax, width_mm, 62, margins=margins) as axes:
        names = [row.station for row, _ in rows]
        note(
            axes[0],
            "station",
            distance_deg=places[:, 0],
            azimuth_deg=places[:, 1],
            magnitude=values,
            low=lows,
            high=highs,
            name=names,
            wave=phases,
            used=used,
        )
        entries: dict[str, Artist] = {}
        for panel, xs in zip(axes, places.T, strict=False):
            panel.vlines(xs, lows, highs, GREY, linewidth=0.4)
            for phase in dict.fromkeys(phases):
                words, marker, colour = _MARKERS[phase]
                for is_used in (False, True):
                    some = (phases == phase) & (used == is_used)
                    (entries[words],) = panel.plot(
                        xs[some], values[some], marker, color=colour, markerfacecolor=colour if is_used else "white"
                    )
            if summary:
                panel.axhspan(summary.mean.low, summary.mean.high, color="#ECECEC", linewidth=0, zorder=0)
                entries["Event"] = panel.axhline(summary.mean.value, color=BLACK, linestyle="--", zorder=1)
            ends = [*values, *((summary.mean.low, summary.mean.high) if summary else ())]
            limits = np.clip([lows.min(), highs.max()], min(ends) - _LONGEST_BAR, max(ends) + _LONGEST_BAR)
            label = SCALE_NAMES[scale] + (" (out of range)" if summary and summary.out_of_range else "")
            panel.set(ylim=(min(*ends, limits[0]) - 0.1, max(*ends, limits[1]) + 0.1), ylabel=label)
        if summary:
            note(axes[0], "event", magnitude=summary.mean.value, low=summary.mean.low, high=summary.mean.high)
        axes[0].set(xlim=(0, 1.12 * places[:, 0].max()), xlabel="Distance (°)")
        if has_azimuths:
            axes[1].set(xlim=(-12, 372), xticks=range(0, 361, 90), xlabel="Azimuth (°)")
        key(axes[0], entries)
        return figure_of(axes[0])


def plot_amplitude(result: RecordAmplitude, ax: Axes | None = None, width_mm: float = TWO_COLUMNS_MM) -> Figure:
    """Plot the peak and the trough that were measured, within the record and enlarged.

    The record is shown as the standard instrument of the measurement would have written it.

    Parameters
    ----------
    result : RecordAmplitude
        One of the `amplitudes` in the result of `size_event`.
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
        If no amplitude was measured, or if the width is out of range.
    """
    if not (result.simulated and (measured := result.measured)):
        raise InputError(result.problem or "No amplitude was measured.")
    waveform, samples = result.simulated.waveform, result.simulated.samples
    with two_panels(ax, width_mm, 48, margins=Margins(left=16)) as axes:
        for panel, periods, series in zip(axes, _PERIODS_AROUND, ("record", "enlarged"), strict=True):
            span = measured.times_s[0] - periods * measured.period_s, measured.times_s[0] + periods * measured.period_s
            times, heights = thinned(samples, 0, waveform.delta_s, span, _COLUMNS)
            curve(panel, series, {"time_s": times, "amplitude": heights}, color=BLACK, linewidth=0.5)
            peaks = np.interp(measured.times_s, waveform.times_s, samples)
            curve(panel, "measured", {"time_s": measured.times_s, "amplitude": peaks}, "o", color=ORANGE)
            panel.set(
                xlabel=f"Time (s) after {format_utc(waveform.start)[11:19]} UTC", ylabel=STANDARDS[result.measure].axis
            )
            panel.locator_params(nbins=5)
        return figure_of(axes[0])


def plot_calibration(result: Calibration, ax: Axes | None = None, width_mm: float = TWO_COLUMNS_MM) -> Figure:
    """Plot the station residuals against distance, and the event magnitudes against Mw, with their fitted lines.

    Parameters
    ----------
    result : Calibration
        The result of `calibrate`.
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
    with two_panels(ax, width_mm, 60) as (left, right):
        curve(
            left,
            "reading",
            {"distance_deg": result.distances_deg, "residual": result.residuals},
            "o",
            color=BLUE,
            markersize=2.5,
        )
        left.axhline(0, color=GREY, linewidth=0.5)
        if line := result.trend_points():
            curve(left, "trend", dict(zip(("distance_deg", "residual"), line, strict=True)), color=ORANGE)
        log_axis(left.xaxis, result.distances_deg.min() / 1.3, result.distances_deg.max() * 1.3)
        left.set(xlabel="Distance (°)", ylabel="Station minus event")
        curve(right, "event", {"mw": result.mw, "magnitude": result.event_means}, "o", color=BLUE)
        if line := result.mw_points():
            curve(right, "fit", dict(zip(("mw", "magnitude"), line, strict=True)), color=ORANGE)
            right.plot(line[0], line[0], "--", color=GREY)
        right.set(xlabel="Mw", ylabel="Event magnitude")
        return figure_of(left)
