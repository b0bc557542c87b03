"""The report's figures, as SVG. No text of the user's goes into them: that stays in the captions."""

import io
from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from seismo_core.magnitudes import Calibration
from seismo_core.magnitudes.amplitudes import STANDARDS
from seismo_core.magnitudes.measuring import RecordAmplitude
from seismo_core.spectra import Source, Spectrum
from seismo_core.spectra.joint import STRESS_DROPS_MPA, JointFit, moment_at_stress_drop_nm
from seismo_core.study.magnitudes.spectra import EventSpectra
from seismo_core.tensor.solution import WaveFit, wave_grid

WAVES_CAPTION = (
    "Each window's record (blue) and synthetic (orange), in µm against seconds after the origin. r is their "
    "correlation, where the shape is fitted, and × the record's size over the synthetic's."
)
BLUE, ORANGE, GREEN, GREY = "#0072B2", "#D55E00", "#009E73", "#8C8C8C"
_MAX_POINTS = 3000


def to_svg(figure: Figure) -> bytes:
    content = io.BytesIO()
    figure.savefig(content, format="svg", metadata={"Date": None})
    return content.getvalue()


def _pair() -> tuple[Figure, list]:
    figure = Figure(figsize=(9, 2.8))
    figure.subplots_adjust(0.09, 0.18, 0.98, 0.92, wspace=0.28)
    return figure, list(figure.subplots(1, 2))


def spectrum_figure(spectrum: Spectrum, source: Source | None) -> bytes:
    figure, (left, right) = _pair()
    first = spectrum.components[0]
    start, end = first.window
    for number, component in enumerate(spectrum.components):
        times = component.waveform.times_s - component.window[0] + start
        near = (times > 2 * start - end) & (times < 2 * end - start)
        left.plot(
            times[near],
            component.waveform.samples[near] - component.waveform.samples[near].mean(),
            lw=0.6,
            color=(BLUE, ORANGE, GREEN)[number % 3],
        )
    left.axvspan(start, end, color=BLUE, alpha=0.12)
    left.set(xlabel="Time in the record (s)", ylabel=f"Record ({first.waveform.unit})")
    right.loglog(spectrum.frequency_hz, spectrum.amplitude_m_s, color=BLUE, label="Signal")
    right.set_ylim(spectrum.amplitude_m_s.min() / 3, spectrum.amplitude_m_s.max() * 5)
    if spectrum.noise_m_s is not None:
        right.loglog(spectrum.frequency_hz, spectrum.noise_m_s, color=GREY, label="Noise")
    right.axvspan(*spectrum.usable_hz, color=GREEN, alpha=0.1, label="Usable")
    if source:
        fitted = (spectrum.frequency_hz >= source.band_hz[0]) & (spectrum.frequency_hz <= source.band_hz[1])
        label = "Picked" if source.manual else "Fit"
        right.loglog(spectrum.frequency_hz[fitted], source.model_m_s()[fitted], color=ORANGE, label=label)
        if source.corner_hz:
            right.axvline(source.corner_hz.value, color=ORANGE, ls=":")
    right.set(xlabel="Frequency (Hz)", ylabel="Displacement (m s)")
    right.legend(fontsize="small", loc="lower left")
    return to_svg(figure)


def source_spectra_figure(spectra: EventSpectra, fit: JointFit) -> bytes:
    figure = Figure(figsize=(6, 4.2), layout="constrained")
    axis = figure.subplots()
    for (_, source), used in zip(spectra.sources, spectra.used, strict=True):
        axis.loglog(*source.at_source(), color=BLUE if used else GREY, lw=0.6)
    axis.plot(fit.corner_hz.value, fit.moment_nm, "o", color=ORANGE)
    frequency = np.geomspace(*axis.get_xlim(), 100)
    low, high = axis.get_ylim()
    axis.plot(frequency, fit.model_nm(frequency), color=ORANGE, lw=2)
    for drop in STRESS_DROPS_MPA:
        moments = moment_at_stress_drop_nm(drop, frequency, spectra.radius_km_hz)
        axis.plot(frequency, moments, ":", color=GREY, lw=0.8)
        if (seen := np.flatnonzero((moments > low) & (moments < 2 * high))).size:
            axis.text(frequency[seen[0]], moments[seen[0]], f" {drop:g} MPa", color=GREY, size=7, clip_on=True)
    axis.set(xlim=frequency[[0, -1]], ylim=(low, 4 * high), xlabel="Frequency (Hz)", ylabel="Moment (N m)")
    return to_svg(figure)


def amplitude_figure(amplitude: RecordAmplitude) -> bytes:
    assert amplitude.simulated and amplitude.measured
    figure, axes = _pair()
    times = amplitude.simulated.waveform.times_s
    samples = amplitude.simulated.samples
    measured = amplitude.measured
    for axis, periods in zip(axes, (60, 4), strict=True):
        near = np.flatnonzero(np.abs(times - measured.times_s[0]) < periods * measured.period_s)
        near = near[:: len(near) // _MAX_POINTS + 1]
        axis.plot(times[near], samples[near], lw=0.6, color=BLUE)
        axis.plot(measured.times_s, np.interp(measured.times_s, times, samples), "o", color=ORANGE)
        axis.set(xlabel="Time in the record (s)", ylabel=STANDARDS[amplitude.measure].axis)
    return to_svg(figure)


def calibration_figure(calibration: Calibration) -> bytes:
    figure, (left, right) = _pair()
    left.semilogx(calibration.distances_deg, calibration.residuals, ".", color=BLUE)
    left.axhline(0, color=GREY, lw=0.6)
    if line := calibration.trend_points():
        left.plot(*line, color=ORANGE)
    left.set(xlabel="Distance (°)", ylabel="Station less event")
    right.plot(calibration.mw, calibration.event_means, "o", color=BLUE)
    if line := calibration.mw_points():
        right.plot(*line, color=ORANGE)
        right.plot(line[0], line[0], color=GREY, ls="--")
    right.set(xlabel="Mw", ylabel="Event magnitude")
    return to_svg(figure)


def waves_figure(waves: Sequence[WaveFit]) -> bytes:
    rows, columns = wave_grid(waves)
    figure = Figure(figsize=(9, 0.85 * len(rows) + 0.2))
    widths = [2 if name == "surface" else 1 for name in columns]
    height = figure.get_figheight()
    grid = figure.add_gridspec(len(rows), len(columns), width_ratios=widths, wspace=0.3, hspace=0.9)
    figure.subplots_adjust(0.05, 0.25 / height, 0.99, 1 - 0.2 / height)
    for wave in waves:
        axis = figure.add_subplot(grid[rows.index(wave.channel), columns.index(wave.wave)])
        for samples, colour in ((wave.observed, BLUE), (wave.synthetic, ORANGE)):
            axis.plot(wave.times_s, 1e6 * samples, color="grey" if wave.use == "nothing" else colour, lw=0.8)
        title = f"{wave.station[:12]} {wave.component} {wave.wave}: {wave.verdict_text}"
        axis.set_title(title, size=6, pad=2, parse_math=False)
        axis.locator_params(nbins=3)
        axis.tick_params(labelsize=6, pad=1, length=2)
    return to_svg(figure)
