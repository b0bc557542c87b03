"""Spectra: one station's with its window, its misfit, and all stations' together."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from seismo_core.figures.labels import Labels
from seismo_core.figures.numbers import curve, note
from seismo_core.figures.style import (
    BLACK,
    BLUE,
    GREY,
    ONE_COLUMN_MM,
    ORANGE,
    SMALL_PT,
    TWO_COLUMNS_MM,
    Margins,
    figure_of,
    key,
    key_height_mm,
    log_axis,
    panels,
    short_number,
    two_panels,
)
from seismo_core.section.thinning import thinned
from seismo_core.spectra import Source, Spectrum
from seismo_core.spectra.joint import STRESS_DROPS_MPA, JointFit, moment_at_stress_drop_nm
from seismo_core.times import format_utc

_COLUMNS = 600
_SHADE = "#E8E8E8"
_MAP_CELLS = 60
_MISFIT_STEPS = np.array([0.005, 0.02, 0.05, 0.1, 0.2])
"""The contours lie this far above the least misfit, in decades."""


@dataclass(frozen=True)
class SourceSpectra:
    """An event's spectra of one wave with their joint fit, as input to `plot_source_spectra`.

    Attributes
    ----------
    sources : dict of str to Source
        The result of `measure_source` for each station, by name.
    used : sequence of str
        The names of the spectra that are in the joint fit. The others are drawn in grey.
    fit : JointFit
        The one corner and moment that were fitted to those spectra together.
    radius_km_hz : float
        The product k Vs in km/s, which is the source radius times the corner. It places the lines of equal stress drop.
    """

    sources: dict[str, Source]
    used: Sequence[str]
    fit: JointFit
    radius_km_hz: float


def _values(source: Source) -> str:
    mw, corner = source.mw, source.corner_hz
    first = f"Mw {mw.value:.2f} ({mw.low:.2f}–{mw.high:.2f})" if mw else f"Mw ≥ {source.mw_at_least:.2f}"
    sign, hertz = (
        ("", corner.value)
        if corner
        else ("≥ ", source.corner_at_least_hz)
        if source.corner_at_least_hz
        else ("≤ ", source.corner_at_most_hz)
    )
    second = [f"Ω₀ {short_number(source.level_m_s, 2)} m s"] if mw else []
    second += [f"t* {source.model_t_star_s:.2g} s"] if source.model_t_star_s >= 0.001 else []
    return f"{first}, corner {sign}{short_number(hertz or 0, 2)} Hz\n{', '.join(second)}"


def plot_spectrum(
    result: Source | Spectrum, ax: Axes | None = None, width_mm: float = TWO_COLUMNS_MM, title: str = ""
) -> Figure:
    """Plot a window of a record, and its displacement spectrum with the noise and the fitted model.

    The window is shaded, and so is the fitted band or, without a model, the usable band.

    Parameters
    ----------
    result : Source or Spectrum
        The result of `measure_source`. With the result of `displacement_spectrum`, no model is drawn.
    ax : matplotlib.axes.Axes, optional
        The axes in whose place to draw. By default a new figure is made.
    width_mm : float, optional
        The width of a new figure, from 60 to 500 mm. The default is 175 mm.
    title : str, optional
        A title above the record.

    Returns
    -------
    matplotlib.figure.Figure
        The new figure, or the figure that holds `ax`.

    Raises
    ------
    InputError
        If the width is out of range.
    """
    source, spectrum = (result, result.spectrum) if isinstance(result, Source) else (None, result)
    frequency, amplitude = spectrum.frequency_hz, spectrum.amplitude_m_s
    with two_panels(ax, width_mm, 62, margins=Margins(top=8.5)) as (left, right):
        _draw_window(left, spectrum, title)
        entries: dict[str, Artist] = {
            "Signal": curve(right, "signal", {"frequency_hz": frequency, "amplitude_m_s": amplitude}, color=BLACK)
        }
        if spectrum.noise_m_s is not None:
            entries["Noise"] = curve(
                right, "noise", {"frequency_hz": frequency, "amplitude_m_s": spectrum.noise_m_s}, ":", color=GREY
            )
        low, high = source.band_hz if source else spectrum.usable_hz
        right.axvspan(low, high, color=_SHADE, linewidth=0, zorder=0)
        seen = amplitude[(frequency >= low) & (frequency <= high)]
        top = max(seen.max(), source.level_m_s if source and source.mw else 0)
        if source:
            columns = {"frequency_hz": frequency, "amplitude_m_s": source.model_m_s()}
            entries["Picked" if source.manual else "Fit"] = curve(
                right, "model", columns, "--", color=ORANGE, linewidth=1.2
            )
            right.set_title(_values(source), size=SMALL_PT)
        if source and source.corner_hz:
            corner = {"frequency_hz": source.handle_hz, "amplitude_m_s": source.level_m_s}
            right.plot(
                [frequency[0], source.handle_hz, source.handle_hz],
                [source.level_m_s, source.level_m_s, seen.min() / 100],
                color=ORANGE,
                linewidth=0.4,
            )
            entries["Corner"] = curve(right, "corner", corner, "o", color=ORANGE, markeredgecolor=BLACK)
        log_axis(right.xaxis, frequency[0], frequency[-1])
        log_axis(right.yaxis, min(seen.min() / 5, top / 300), 4 * top)
        right.set(xlabel="Frequency (Hz)", ylabel="Displacement (m s)")
        key(right, entries, loc="lower left", borderaxespad=0.4, frameon=True, edgecolor="none", framealpha=0.85)
        return figure_of(right)


def _draw_window(ax: Axes, spectrum: Spectrum, title: str) -> None:
    """Draw the components one below the other, on one scale."""
    first = spectrum.components[0]
    length = spectrum.window_s
    traces = [
        thinned(each.waveform.samples, -each.window[0], each.waveform.delta_s, (-length / 2, 1.5 * length), _COLUMNS)
        for each in spectrum.components
    ]
    peak = max(np.abs(samples - np.median(samples)).max() for _, samples in traces)
    for number, (component, (times, samples)) in enumerate(zip(spectrum.components, traces, strict=True)):
        note(ax, f"record {component.name}".strip(), time_s=times, sample=samples)
        ax.plot(times, (samples - np.median(samples)) / peak / 1.9 - number, color=BLACK, linewidth=0.4)
    ax.axvspan(0, length, color=_SHADE, linewidth=0, zorder=0)
    ax.set_yticks(-np.arange(len(traces)), [component.name for component in spectrum.components], parse_math=False)
    start = first.waveform.start + timedelta(seconds=first.window[0])
    ax.set(
        xlim=(-length / 2, 1.5 * length),
        ylim=(0.4 - len(traces), 0.6),
        xlabel=f"Time (s) after {format_utc(start)[11:21]} UTC",
    )
    ax.set_title(f"{title}\nLargest amplitude {short_number(peak, 2)} {first.waveform.unit}".strip(), size=SMALL_PT)


def plot_misfit(result: Source, ax: Axes | None = None, width_mm: float = ONE_COLUMN_MM) -> Figure:
    """Draw contours of a spectrum's misfit against the corner frequency and t*, to show their trade-off.

    The misfit is the rms of the log10 residuals. A dot marks the model's own corner and t*.

    Parameters
    ----------
    result : Source
        The result of `measure_source`.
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
        If the width is out of range.
    """
    corners, t_stars = result.trial_corners_and_t_stars(_MAP_CELLS)
    misfits = result.misfit_map(corners, t_stars)
    with panels(ax, width_mm, 60, margins=Margins(right=19)) as (ax,):
        bands = ax.contourf(
            corners,
            t_stars,
            misfits,
            misfits.min() + np.r_[0, _MISFIT_STEPS],
            colors=["#404040", "#707070", "#9C9C9C", "#C4C4C4", "#E8E8E8"],
        )
        figure_of(ax).colorbar(
            bands, cax=ax.inset_axes((1.03, 0, 0.04, 1)), label="Misfit (rms of log₁₀)", format="%.3f"
        )
        note(ax, "misfit", corner_hz=corners, t_star_s=t_stars[:, None], misfit_decades=misfits)
        curve(
            ax,
            "model",
            {"corner_hz": result.handle_hz, "t_star_s": result.model_t_star_s},
            "o",
            color=ORANGE,
            markeredgecolor="white",
            markersize=6,
            clip_on=False,
        )
        log_axis(ax.xaxis, corners[0], corners[-1])
        ax.set(xlabel="Corner (Hz)", ylabel="t* (s)")
        return figure_of(ax)


def plot_source_spectra(result: SourceSpectra, ax: Axes | None = None, width_mm: float = ONE_COLUMN_MM) -> Figure:
    """Plot an event's spectra corrected to the source, with their joint fit and lines of equal stress drop.

    Parameters
    ----------
    result : SourceSpectra
        The spectra and their joint fit. The spectra are drawn as moment, in N m.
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
        If the width is out of range.
    """
    fit, curves = result.fit, {name: source.at_source() for name, source in result.sources.items()}
    frequencies, moments = np.hstack(list(curves.values()))
    span = np.geomspace(
        min(frequencies.min(), fit.corner_hz.value) / 1.5, max(frequencies.max(), fit.corner_hz.value) * 1.3, 100
    )
    low, high = moments.min() / 2, 20 * max(moments.max(), fit.moment_nm)
    margins = Margins(left=16, top=key_height_mm(["Stations", "Left out", "Joint fit"], width_mm - 17))
    with panels(ax, width_mm, 0.85 * min(width_mm, 120), margins=margins) as (ax,):
        entries: dict[str, Artist] = {}
        for name, (frequency, moment) in curves.items():
            words, style = (
                ("Stations", {"color": BLUE})
                if name in result.used
                else ("Left out", {"color": GREY, "linestyle": "--"})
            )
            entries[words] = curve(ax, name, {"frequency_hz": frequency, "moment_nm": moment}, linewidth=0.4, **style)
        entries["Joint fit"] = curve(
            ax, "joint fit", {"frequency_hz": span, "moment_nm": fit.model_nm(span)}, color=BLACK, linewidth=1.5
        )
        if fit.measured:
            curve(
                ax,
                "corner",
                {"frequency_hz": fit.corner_hz.value, "moment_nm": fit.moment_nm},
                "o",
                color=ORANGE,
                markeredgecolor=BLACK,
                markersize=5,
            )
        tips = {}
        for drop in STRESS_DROPS_MPA:
            line = moment_at_stress_drop_nm(drop, span, result.radius_km_hz)
            ax.plot(span, line, ":", color=GREY, linewidth=0.6)
            if (seen := np.flatnonzero((line > low) & (line < high / 1.8))).size > 3:
                tips[f"{drop:g} MPa"] = span[seen[0]], line[seen[0]]
        log_axis(ax.xaxis, span[0], span[-1])
        log_axis(ax.yaxis, low, high)
        ax.set(xlabel="Frequency (Hz)", ylabel="Moment (N m)")
        key(ax, entries)
        if tips:
            Labels(ax, list(tips.values()), list(tips))
        return figure_of(ax)
