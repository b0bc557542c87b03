"""Fitting a source to a spectrum, with the intervals of all that follows from it."""

import math
from dataclasses import replace

import numpy as np

from seismo_core.basics import Array, InputError
from seismo_core.earth.rays import Phase, Ray
from seismo_core.instruments.friction import magnitude_error
from seismo_core.notices import Notice
from seismo_core.spectra import path, uncertainty
from seismo_core.spectra.attenuation import LOCAL_KM, Attenuation, attenuation_of, usual_t_star_s
from seismo_core.spectra.brune import BruneFit, Fits
from seismo_core.spectra.edges import unfiltered_part
from seismo_core.spectra.estimate import Estimate
from seismo_core.spectra.settings import Fitting, Medium
from seismo_core.spectra.smoothing import PER_DECADE, smoothing_bias
from seismo_core.spectra.source import Band, Source
from seismo_core.spectra.spectrum import Spectrum

_MAX_ASSUMED_LOSS = 0.8
"""Beyond 100 km, the automatic band ends where the usual attenuation reaches this number of decades."""
_IMPOSSIBLE_LOSS = 6.0
"""A wave that has lost this number of decades cannot be above the noise of any record."""
_MIN_FREQUENCIES = 10
_INDEPENDENT_DECADES = 0.3
"""Site and path effects on a spectrum are correlated over about this width in frequency."""
_UNIT_WEIGHT_CYCLES = 5
"""A frequency that has this number of cycles in the window gets half the weight."""


def measure_source(
    spectrum: Spectrum,
    phase: Phase,
    ray: Ray,
    fitting: Fitting | None = None,
    medium: Medium | None = None,
    band_hz: tuple[float, float] | None = None,
    left_out_hz: tuple[float, float] | None = None,
) -> Source:
    """Fit a Brune model to a spectrum, and derive the moment, Mw, source radius and stress drop.

    The model is Ω0 exp(-π f t*) / (1 + (f / fc)^n). The 90 % intervals come from many repeated fits. For each of them,
    the uncertain instrument constants, the paper speed and the usual t* are drawn anew, and noise and scatter like
    those of the record are added. The intervals do not include the errors of `medium`.

    Parameters
    ----------
    spectrum : Spectrum
        The result of `displacement_spectrum`.
    phase : {"P", "S"}
        The wave that the spectrum's window holds.
    ray : Ray
        The epicentral distance and the source depth, in km.
    fitting : Fitting, optional
        The band, the weights, the fall-off and the attenuation.
    medium : Medium, optional
        The rock at the source, the radiation and the spreading. The default spreading is 1/r, and the automatic
        attenuation is then zero. `Medium(spreading="auto")` chooses both by the distance, as a study does.
    band_hz : tuple of float, optional
        The lowest and the highest frequency to fit, in Hz. By default the band is that of `fitting`, or else the usable
        band, without any end that is filtered or strongly attenuated.
    left_out_hz : tuple of float, optional
        A band inside the fitted band that is ignored, in Hz.

    Returns
    -------
    Source
        The source parameters. Those that the band does not determine are None.

    Raises
    ------
    InputError
        If the band is too narrow, if the distance is zero or does not suit the spreading, or if the given attenuation
        or the resulting Mw is impossible.

    References
    ----------
    Brune (1970) for the model and the radius, Keilis-Borok (1960) for the moment, and Eshelby (1957) for the stress
    drop.

    Examples
    --------
    This Brune pulse has a plateau of 1e-4 m s and a corner at 1 Hz.

    >>> from datetime import UTC, datetime
    >>> import numpy as np
    >>> from seismo_core.correction import Waveform
    >>> from seismo_core.earth import Ray
    >>> from seismo_core.instruments import Instrument
    >>> from seismo_core.spectra import Component, displacement_spectrum, measure_source
    >>> t = np.maximum(np.arange(0, 60, 0.01) - 30, 0)
    >>> ground_m = 1e-4 * (2 * np.pi) ** 2 * t * np.exp(-2 * np.pi * t)
    >>> waveform = Waveform(datetime(1963, 9, 18, tzinfo=UTC), 0.01, ground_m, "m")
    >>> flat = Instrument(kind="poles-zeros", constant=1.0)  # the record is ground displacement already
    >>> spectrum = displacement_spectrum([Component(waveform, flat, window=(29, 49))])
    >>> source = measure_source(spectrum, "S", Ray(distance_km=50, depth_km=10), band_hz=(0.05, 10))
    >>> print(f"Mw {source.mw.value:.1f}, corner {source.corner_hz.value:.1f} Hz")
    Mw 4.4, corner 1.0 Hz
    """
    fitting, medium = fitting or Fitting(), medium or Medium()
    every = spectrum.frequency_hz
    low, high = band_hz or _usual_band_hz(spectrum, phase, ray, fitting, medium)
    attenuation = attenuation_of(every, math.sqrt(low * high), phase, ray, fitting, medium)
    loss_per_s = attenuation.loss_per_s(every)
    data, weights = _signal(spectrum, fitting)
    if left_out_hz:
        weights = weights * ((every < left_out_hz[0]) | (every > left_out_hz[1]))
    inside = np.flatnonzero((every >= low * 0.9999) & (every <= high * 1.0001))
    if np.count_nonzero(weights[inside]) < _MIN_FREQUENCIES:
        raise InputError(f"The band {low:.3g} to {high:.3g} Hz holds too little of the spectrum to fit.")
    if not attenuation.is_fitted:
        _refuse_impossible(attenuation.t_star_s, loss_per_s[inside], every[inside], phase, ray, medium)

    def fit_of(part: Array) -> BruneFit:
        falloff = None if fitting.fit_falloff else fitting.falloff
        free = BruneFit(every[part], weights[part], loss_per_s[part], falloff, t_star_range_s=attenuation.range_s)
        return _with_prior(free, data[part], attenuation)

    warnings = path.path_warnings(ray, medium)
    if not (band_hz or fitting.low_hz or fitting.high_hz):
        whole, inside = inside, inside[unfiltered_part(fit_of(inside), data[inside])]
        warnings += _edge_warnings(every[whole], every[inside])
    fit = fit_of(inside)

    # Smoothing rounds the corner a little. Measure that on a first fit, and take it out.
    first = fit.fit(data[inside][None])
    first_power = 2 * (first.log_source(every)[0] - first.t_star_s[0] * loss_per_s)
    data = data - smoothing_bias(first_power, spectrum.processing.smoothing_decades) / 2
    fit, data = fit_of(inside), data[inside]
    best = fit.fit(data[None])

    changes, speeds = uncertainty.systematic(spectrum)
    rows = data + changes[:, inside] + _chance(spectrum, inside, fit, data, best)
    drawn = attenuation.t_star_s + (uncertainty.drawn_t_star(attenuation.spread_s) if fit.prior_weight else 0)
    draws = replace(fit, usual_t_star_s=np.reshape(drawn, (-1, 1))).fit(rows)
    # Friction raises the plateau and leaves the slope beyond the corner.
    rubbed = 10 ** (1.5 * uncertainty.drawn_friction(magnitude_error(spectrum.friction_share, "spectrum")))

    moment_per_level, assumptions = path.moment_per_level(spectrum, phase, ray, medium)
    assumptions.insert(2, attenuation.words)
    if not any(component.instrument.uncertain for component in spectrum.components):
        assumptions.append("The instrument's constants are taken as exact.")
    usable = spectrum.usable_hz
    if fit.frequency_hz[0] < 0.95 * usable[0] or fit.frequency_hz[-1] > 1.05 * usable[1]:
        text = f"The fit reaches beyond the usable band, {usable[0]:.3g} to {usable[1]:.3g} Hz."
        warnings.append(Notice("beyond-usable-band", text, setting="windows"))
    if attenuation.is_fitted and best.t_star_s[0] == attenuation.range_s[1]:
        warnings.append(Notice("t-star-at-bound", "t* is at its upper bound.", setting="medium"))
    band = Band(
        spectrum,
        medium,
        fit,
        data,
        loss_per_s,
        moment_per_level,
        10 ** (draws.log_level - best.log_level) * rubbed,
        draws.corner_hz * speeds / best.corner_hz / np.sqrt(rubbed),
        tuple(warnings),
    )
    source = Source(
        phase,
        float(10 ** best.log_level[0]),
        float(best.corner_hz[0]),
        Estimate.about(best.falloff[0], draws.falloff),
        Estimate.about(best.t_star_s[0], draws.t_star_s) if attenuation.is_fitted else None,
        (float(fit.frequency_hz[0]), float(fit.frequency_hz[-1])),
        False,
        tuple(assumptions),
        band,
        float(best.t_star_s[0]),
    )
    source.check_possible()
    return source


def _usual_band_hz(spectrum: Spectrum, phase: Phase, ray: Ray, fitting: Fitting, medium: Medium) -> tuple[float, float]:
    every, (low, high) = spectrum.frequency_hz, spectrum.usable_hz
    if fitting.attenuation == "auto" and ray.distance_km > LOCAL_KM:
        usual = attenuation_of(every, math.sqrt(low * high), phase, ray, fitting, medium)
        if (loss := usual.t_star_s * usual.loss_per_s(every))[-1] > _MAX_ASSUMED_LOSS:
            high = min(high, max(float(np.interp(_MAX_ASSUMED_LOSS, loss, every)), 3 * low))
    return fitting.low_hz or low, fitting.high_hz or high


def _refuse_impossible(
    t_star_s: float, loss_per_s: Array, frequency_hz: Array, phase: Phase, ray: Ray, medium: Medium
) -> None:
    if t_star_s * loss_per_s[-1] > _IMPOSSIBLE_LOSS:
        usual = float(np.sum(usual_t_star_s(frequency_hz[-1:], phase, ray, medium)))
        text = (
            f"A t* of {t_star_s:.3g} s would leave nothing of the waves at {frequency_hz[-1]:.3g} Hz, but the fitted "
            f"band reaches that far. At {ray.distance_km:.0f} km, t* is usually about {usual:.1g} s. Give a smaller "
            "t* or a larger Q, or end the band lower."
        )
        raise InputError(text, code="impossible-attenuation", setting="medium")


def _edge_warnings(whole_hz: Array, kept_hz: Array) -> list[Notice]:
    ends = {
        f"below {kept_hz[0]:.2g} Hz": kept_hz[0] > whole_hz[0],
        f"above {kept_hz[-1]:.2g} Hz": kept_hz[-1] < whole_hz[-1],
    }
    if not (where := " and ".join(words for words, is_cut in ends.items() if is_cut)):
        return []
    text = (
        f"The spectrum falls away {where}, and the model does not fit there. The record may have been filtered, or "
        "attenuated more than is assumed. That part is left out."
    )
    return [Notice("filter-edge", text, setting="windows")]


def _with_prior(fit: BruneFit, data: Array, attenuation: Attenuation) -> BruneFit:
    """Add the prior on t*. It weighs more when a free fit is poor, and when the band has few independent values."""
    if math.isinf(attenuation.spread_s):
        return fit
    variance = fit.residuals(data, fit.fit(data[None])) ** 2 @ fit.shares
    independent = np.count_nonzero(fit.weights) / PER_DECADE / _INDEPENDENT_DECADES
    freedom = max(independent - 3, 0.5)  # the level, the corner and t* use three degrees of freedom
    return replace(fit, usual_t_star_s=attenuation.t_star_s, prior_weight=variance / freedom / attenuation.spread_s**2)


def _signal(spectrum: Spectrum, fitting: Fitting) -> tuple[Array, Array]:
    """Return the log amplitudes after the noise power is subtracted, and their weights."""
    amplitude = spectrum.amplitude_m_s
    cycles = spectrum.frequency_hz * spectrum.window_s
    weights = cycles / (cycles + _UNIT_WEIGHT_CYCLES)  # the lowest frequencies rest on very few independent values
    if spectrum.noise_m_s is None:
        return np.log10(amplitude), weights
    ratio = np.maximum(spectrum.noise_m_s / amplitude, 1e-3)
    if fitting.weighting == "snr":
        weights = weights * np.maximum(-np.log10(ratio), 0.01)
    return np.log10(amplitude * np.sqrt(np.maximum(1 - ratio**2, 0.5))), weights


def _chance(spectrum: Spectrum, inside: Array, fit: BruneFit, data: Array, best: Fits) -> Array:
    """Draw rows of random error in log amplitude: the noise, plus enough scatter to explain the remaining misfit."""
    frequency, roots = fit.frequency_hz, np.sqrt(fit.weights)
    noise, unit = (rows[:, inside] for rows in uncertainty.random_parts(spectrum))
    beyond = 1 / (1 + (best.corner_hz[0] / frequency) ** best.falloff[0])
    slopes = [np.ones_like(frequency), beyond]
    if np.ptp(fit.t_star_range_s):
        slopes.append(fit.loss_per_s)
    if fit.falloff is None:
        slopes.append(beyond * np.log(frequency / best.corner_hz[0]))
    basis = np.linalg.qr((np.array(slopes) * roots).T)[0]

    def misfit(rows: Array) -> Array:  # what the fit would not absorb
        weighted = rows * roots
        return np.sum(weighted**2, axis=-1) - np.sum((weighted @ basis) ** 2, axis=-1)

    # Each row is scaled by its own misfit, so that a band with few independent points gets Student's wider tails.
    excess = max(float(misfit(fit.residuals(data, best)) - np.percentile(misfit(noise), 70)), 0.0)
    return noise + unit * np.sqrt(excess / np.maximum(misfit(unit), 1e-12))[:, None]
