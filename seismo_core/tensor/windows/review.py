"""What a fit by windows says of each record: its polarity, its size, and each wave beside its synthetic."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from seismo_core.basics import Array
from seismo_core.notices import Notice, Severity
from seismo_core.spectra.estimate import Estimate
from seismo_core.spectra.relations import MW_PER_NEPER
from seismo_core.tensor.solution import WaveFit
from seismo_core.tensor.windows.fitting import WindowFit
from seismo_core.tensor.windows.kernel import amplitude_residuals
from seismo_core.tensor.windows.paths import shift_error_s, slowness_s_km
from seismo_core.tensor.windows.scaling import source_spectrum
from seismo_core.tensor.windows.sensors import Likelihood, Sensor
from seismo_core.tensor.windows.window import Window

_POOR_LIKENESS, _WEAK_SURFACE = 0.4, 2.0
_ASKED, _WRONG_GAIN = 128, 2.8
_LONG_RUPTURE_S = 30.0
"""A longer rupture sends much larger waves ahead than behind, which can look like wrong gains."""


@dataclass(frozen=True, eq=False)
class SensorReview:
    sensor: Sensor
    polarities: Array
    """The posterior probability of each polarity, in the order of `Sensor.chances`."""
    ratio: float
    """The sensor's amplitudes, divided by those that the sources predict."""
    mw: Estimate
    """The sensor's own Mw. It is a lower bound if the sensor has no whole window."""
    duration_s: float

    @property
    def has_wrong_gain(self) -> bool:
        limit = _WRONG_GAIN * max(self.duration_s / _LONG_RUPTURE_S, 1)
        return bool(self.sensor.whole) and not 1 / limit < self.ratio < limit

    @property
    def reversed_chances(self) -> list[float]:
        _, second, both, first = self.polarities.tolist()
        return [first + both, second + both][: len(self.sensor.records)]


def review(fit: WindowFit, sensor: Sensor, likelihood: Likelihood) -> SensorReview:
    rows = np.arange(0, len(fit.sources.depths), len(fit.sources.depths) // _ASKED)
    sources = fit.some(rows)
    amplitudes = likelihood.amplitudes
    likelihoods = likelihood.by_polarity(sources)
    polarities = np.mean(likelihoods / likelihoods.sum(axis=1, keepdims=True), axis=0)
    residuals = np.empty((len(rows), amplitudes.energies.shape[1], len(amplitudes.noises)), np.float32)
    for index, out in enumerate(residuals):
        amplitude_residuals(sources, amplitudes, index, out)
    residuals = residuals[:, int(polarities.argmax()) % 2]
    sums = amplitudes.precision.sum(axis=1)
    # Clipping adds long periods of its own, so a lower bound uses the bands with the smallest residuals.
    excess = residuals @ sums / sums.sum() if sensor.whole else np.percentile(residuals, 25, axis=1)
    mws = fit.posterior.mws[rows] + MW_PER_NEPER * excess
    half = 1.645 * math.hypot(
        mws.std(),
        fit.posterior.shared_mw_error,
        MW_PER_NEPER * math.sqrt(1 / sums.sum() + amplitudes.gain_variances[0]),
    )
    middle = float(np.median(mws))
    mw, duration_s = Estimate(middle, middle - half, middle + half), float(np.median(fit.posterior.durations_s))
    return SensorReview(sensor, polarities, math.exp(np.median(excess)), mw, duration_s)


def source_to_show(fit: WindowFit) -> int:
    """Of the sources with about the best mechanism, the one whose depth, time and size fit best."""
    rows = np.flatnonzero(fit.posterior.angles_from(fit.posterior.best) < 8)[:64]
    sources = fit.some(rows)
    return int(
        rows[np.argmax(sum(np.log(likelihood.by_polarity(sources).sum(axis=1)) for likelihood in fit.likelihoods))]
    )


def wave_fits(fit: WindowFit, reviewed: SensorReview, index: int) -> list[WaveFit]:
    """Compare a sensor's windows with the synthetics of one source, using the likeliest polarity."""
    sensor = reviewed.sensor
    polarity = int(reviewed.polarities.argmax())
    sources = fit.sources
    sign = -1 if polarity > 1 else 1
    elements = sources.elements[index] * sources.moments[index] * fit.guess.moment_nm
    azimuth = math.radians(sensor.ray.azimuth_deg or 0)
    nearer_km = float(sources.offsets_km[index] @ (math.cos(azimuth), math.sin(azimuth)))
    found = []
    for window in sensor.windows:
        synthetic = elements @ window.elements[sources.depths[index]]
        observed = sign * window.observed[polarity % 2]
        frequency = np.fft.rfftfreq(2 * len(synthetic) - 2, window.times_s[1] - window.times_s[0])
        synthetic = synthetic * source_spectrum(frequency, sources.half_durations_s[index])
        synthetic /= source_spectrum(frequency, fit.guess.half_duration_s)
        sizes = np.linalg.norm(observed, axis=1) + 1e-300
        size = float(np.linalg.norm(synthetic)) + 1e-300
        likeness = (observed @ synthetic.conj()).real / sizes / size
        late = window.shifts_s - sources.delays_s[index] + slowness_s_km(window.wave, sensor.ray) * nearer_km
        error_s = math.hypot(shift_error_s(window.wave, sensor.ray), sensor.clock_error_s, 2)
        best = int(np.argmax(likeness - 0.08 * (late / error_s) ** 2))
        times, (record, model) = _in_time(window, np.array([observed[best], synthetic]))
        found.append(
            WaveFit(
                sensor.station,
                window.channel.name,
                window.wave,
                sensor.records,
                times + window.shifts_s[best],
                record,
                model,
                window.band_hz,
                float(late[best]),
                float(likeness[best]),
                float(sizes[best] / size),
                "nothing" if not window.whole else "shape and size" if window.freedom else "size",
                stuck=size**2 < 2 * window.sticking,
            )
        )
    return found


def shape_correlations(waves: Sequence[WaveFit]) -> list[float]:
    """Return the correlations of the waves whose shapes are fitted, except where friction held the pen."""
    return [wave.correlation for wave in waves if wave.use == "shape and size" and not wave.stuck]


def left_out(waves: Sequence[str], severity: Severity = "warning") -> Notice:
    """The notice for a record's waves that cannot be fitted. `waves` are their names."""
    text = f"Its {', '.join(dict.fromkeys(waves))} waves are left out, as they are clipped or incomplete."
    return Notice("waves-left-out", text, severity, setting="samples")


def misfits(waves: Sequence[WaveFit]) -> list[str]:
    """Describe any signs that none of the sources that were tried is the true one."""
    waves = [wave for wave in waves if not wave.stuck]
    body = [wave.ratio for wave in waves if wave.wave != "surface" and wave.use != "nothing"]
    surface = [wave.ratio for wave in waves if wave.wave == "surface" and wave.use != "nothing"]
    likeness = shape_correlations(waves)
    found = []
    if likeness and np.median(likeness) < _POOR_LIKENESS:
        found.append("the synthetics are little like the records, so check the origin and the clocks")
    if len(body) > 2 and len(surface) > 2 and np.median(body) > _WEAK_SURFACE * np.median(surface):
        found.append("the surface waves are far too weak for the body waves, as from a deeper source: give its depth")
    return found


def _in_time(window: Window, spectra: Array) -> tuple[Array, Array]:
    """Transform spectra to time series at twice the sample rate, approximately in m."""
    count = len(window.times_s)
    delta = window.times_s[1] - window.times_s[0]
    series = 2 * np.fft.irfft(spectra, 4 * (spectra.shape[1] - 1))[:, : 2 * count] / window.scale
    return window.times_s[0] + np.arange(2 * count) * delta / 2, series
