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
from seismo_core.spectra.settings import Fitting, Medium
from seismo_core.spectra.smoothing import PER_DECADE, smoothing_bias
from seismo_core.spectra.source import Band, Estimate, Source
from seismo_core.spectra.spectrum import Spectrum

_MAX_ASSUMED_LOSS = 0.8
"""In decades. Beyond 100 km, the automatic band ends where the usual attenuation takes so much."""
_IMPOSSIBLE_LOSS = 6.0
"""In decades. No record shows a wave above its noise that has lost so much."""
_MIN_FREQUENCIES = 10
_INDEPENDENT_DECADES = 0.3
"""What a site and a path do to a spectrum is alike over about so much of frequency."""
_UNIT_WEIGHT_CYCLES = 5
"""A frequency with so many cycles in the window has half the weight."""


def measure_source(
    spectrum: Spectrum,
    phase: Phase,
    ray: Ray,
    fitting: Fitting | None = None,
    medium: Medium | None = None,
    band_hz: tuple[float, float] | None = None,
    left_out_hz: tuple[float, float] | None = None,
) -> Source:
    """Fit a Brune spectrum within `band_hz`, or else the band that `fitting` gives, or else the usable one.

    `left_out_hz` is a band inside it that takes no part. The intervals come from fitting again and again. Each time the
    uncertain constants, the paper speed and the usual t* are drawn anew, and noise and scatter like the record's are
    added. The intervals leave out the errors of `medium`.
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
    """The prior on t* weighs the more, the worse a free fit is and the fewer independent values the band has."""
    if math.isinf(attenuation.spread_s):
        return fit
    variance = fit.residuals(data, fit.fit(data[None])) ** 2 @ fit.shares
    independent = np.count_nonzero(fit.weights) / PER_DECADE / _INDEPENDENT_DECADES
    freedom = max(independent - 3, 0.5)  # the level, the corner and t* take three
    return replace(fit, usual_t_star_s=attenuation.t_star_s, prior_weight=variance / freedom / attenuation.spread_s**2)


def _signal(spectrum: Spectrum, fitting: Fitting) -> tuple[Array, Array]:
    """Log amplitudes without the noise's power, and their weights."""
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
    """Rows of random error: the noise, and as much scatter again as it takes to explain a misfit beyond that."""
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
