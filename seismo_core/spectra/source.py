"""From a spectrum to moment, magnitude, radius and stress drop, each with a 90 % interval."""

import math
from dataclasses import dataclass, replace

import numpy as np

from seismo_core.basics import Array, InputError
from seismo_core.earth.rays import Phase, Ray
from seismo_core.instruments.friction import magnitude_error
from seismo_core.notices import Notice
from seismo_core.spectra import path, uncertainty
from seismo_core.spectra.brune import LOSS_PER_HZ_S, Fits, fit_brune
from seismo_core.spectra.settings import Fitting, Medium, MwFormula
from seismo_core.spectra.smoothing import smoothing_bias
from seismo_core.spectra.spectrum import Spectrum

_MAX_ASSUMED_LOSS = 0.8
"""In decades. An attenuation that is only assumed is not trusted beyond that."""


@dataclass(frozen=True)
class Estimate:
    """A value and its 90 % interval."""

    value: float
    low: float
    high: float

    @classmethod
    def about(cls, value: float, draws: Array) -> "Estimate":
        low, high = np.percentile(draws, [5, 95])
        return cls(float(value), float(min(low, value)), float(max(high, value)))


def moment_magnitude(moment_nm: Array | float, formula: MwFormula) -> Array:
    """(log M0 - c) / 1.5, with the c of IASPEI (2013), of Hanks and Kanamori (1979), or as Başarır (2011) rounds it."""
    return (np.log10(moment_nm) - {"iaspei": 9.1, "1979": 9.05, "rounded": 9.0}[formula]) / 1.5


def crack_stress_drop_mpa(moment_nm: float, radius_km: float) -> float:
    """7 M0 / (16 r³), for a circular crack (Eshelby 1957)."""
    return 7 / 16 * moment_nm / (1000 * radius_km) ** 3 / 1e6


@dataclass(frozen=True, eq=False)
class Source:
    """What one phase at one station says. What the band does not show is None.

    A corner above the band leaves the moment. A corner below it leaves only `mw_at_least`.
    """

    phase: Phase
    level_m_s: float
    handle_hz: float
    """The model's level and corner, measured or not."""
    falloff: Estimate
    t_star_s: Estimate | None
    band_hz: tuple[float, float]
    """The band that was fitted."""
    manual: bool
    assumptions: tuple[str, ...]
    _spectrum: Spectrum
    _medium: Medium
    _moment_per_level: float
    _log_loss: Array
    _level_ratios: Array
    _corner_ratios: Array
    _warnings: tuple[Notice, ...]
    _fitted: Array
    """Rows of the band's frequencies, their log amplitudes without attenuation, and their weights."""

    def picked(self, level_m_s: float, corner_hz: float) -> "Source":
        """With the user's level and corner. The intervals keep the automatic fit's relative widths."""
        return replace(self, level_m_s=level_m_s, handle_hz=corner_hz, manual=True)

    def levels_at(self, corners_hz: Array) -> tuple[Array, Array]:
        """For each corner, the level that fits best, and the mean square of what is left in log amplitude."""
        frequency, amplitudes, weights = self._fitted
        flat = amplitudes + np.log10(1 + (frequency / corners_hz[:, None]) ** self.falloff.value)
        levels = flat @ weights / weights.sum()
        return 10**levels, (flat - levels[:, None]) ** 2 @ weights / weights.sum()

    def with_corner(self, corner_hz: float) -> "Source":
        """With a corner that the user has picked for the whole event, and the level that then fits."""
        return self.picked(float(self.levels_at(np.array([corner_hz]))[0][0]), corner_hz)

    @property
    def plateau_nm(self) -> float:
        """The model's moment, measured or not."""
        return self.level_m_s * self._moment_per_level

    def at_source(self) -> tuple[Array, Array]:
        """The band's frequencies, and the spectrum there as moment in N m."""
        return self._fitted[0], 10 ** self._fitted[1] * self._moment_per_level

    def unattenuated_m_s(self) -> Array | None:
        """The spectrum without its attenuation, within the band; None if there is none to speak of."""
        return (
            10 ** self._fitted[1]
            if np.interp(self.band_hz[1], self._spectrum.frequency_hz, self._log_loss) > 0.03
            else None
        )

    def model_m_s(self) -> Array:
        """On the spectrum's frequencies."""
        shape = 1 + (self._spectrum.frequency_hz / self.handle_hz) ** self.falloff.value
        return self.level_m_s / shape / 10**self._log_loss

    @property
    def _seen_hz(self) -> tuple[float, float]:
        usable = self._spectrum.usable_hz
        return max(usable[0], self.band_hz[0]), min(usable[1], self.band_hz[1])

    def _derived(self, level_power: int, corner_power: int, factor: float) -> Estimate | None:
        low, high = self._seen_hz
        if self.handle_hz < low or (corner_power and self.handle_hz > high):
            return None
        value = factor * self.level_m_s**level_power * self.handle_hz**corner_power
        return Estimate.about(value, value * self._level_ratios**level_power * self._corner_ratios**corner_power)

    @property
    def omega0_m_s(self) -> Estimate | None:
        return self._derived(1, 0, 1.0)

    @property
    def corner_hz(self) -> Estimate | None:
        return self._derived(0, 1, 1.0)

    @property
    def moment_nm(self) -> Estimate | None:
        """4 π ρ v³ Ω0 / (G R C) (Keilis-Borok 1960)."""
        return self._derived(1, 0, self._moment_per_level)

    @property
    def mw(self) -> Estimate | None:
        if (moment := self.moment_nm) is None:
            return None
        return Estimate(
            *moment_magnitude(np.array([moment.value, moment.low, moment.high]), self._medium.mw_formula).tolist()
        )

    @property
    def mw_at_least(self) -> float | None:
        """From the model's height at the foot of the band, when the plateau lies below that."""
        if self.moment_nm is not None:
            return None
        height = self.level_m_s / (1 + (self._seen_hz[0] / self.handle_hz) ** self.falloff.value)
        return float(moment_magnitude(height * self._moment_per_level, self._medium.mw_formula))

    @property
    def _radius_km_hz(self) -> float:
        return self._medium.radius_constant(self.phase) * self._medium.vs_km_s

    @property
    def radius_km(self) -> Estimate | None:
        """k Vs / fc (Brune 1970)."""
        return self._derived(0, -1, self._radius_km_hz)

    @property
    def stress_drop_mpa(self) -> Estimate | None:
        return self._derived(1, 3, crack_stress_drop_mpa(self._moment_per_level, self._radius_km_hz))

    @property
    def warnings(self) -> tuple[Notice, ...]:
        low, high = self._seen_hz
        flags = []
        if self.handle_hz < low:
            text = f"The corner is below the usable band ({low:.3g} Hz), so Mw is only a lower bound."
            flags.append(Notice("corner-below-band", text, "serious", setting="windows"))
        elif self.handle_hz > high:
            text = f"The corner is above the usable band ({high:.3g} Hz), so it is not measured."
            flags.append(Notice("corner-above-band", text, setting="windows"))
        return (*flags, *self._spectrum.warnings, *self._warnings)


def measure_source(
    spectrum: Spectrum,
    phase: Phase,
    ray: Ray,
    fitting: Fitting | None = None,
    medium: Medium | None = None,
    band_hz: tuple[float, float] | None = None,
) -> Source:
    """Fit a Brune spectrum within `band_hz`, or else the band that `fitting` gives, or else the usable one.

    The intervals come from fitting it again and again, with the uncertain constants and paper speed drawn
    anew and with noise and scatter like the record's. They leave out the errors of `medium`.
    """
    fitting = fitting or Fitting()
    medium = medium or Medium()
    usable = spectrum.usable_hz
    log_loss, attenuation = path.attenuation(spectrum.frequency_hz, phase, ray, fitting, medium)
    top = usable[1]
    if fitting.attenuation == "auto" and log_loss[-1] > _MAX_ASSUMED_LOSS:
        top = min(top, max(np.interp(_MAX_ASSUMED_LOSS, log_loss, spectrum.frequency_hz), 3 * usable[0]))
    low, high = band_hz or (fitting.low_hz or usable[0], fitting.high_hz or top)
    inside = (spectrum.frequency_hz >= low * 0.9999) & (spectrum.frequency_hz <= high * 1.0001)
    if inside.sum() < 10:
        raise InputError(f"The band {low:.3g} to {high:.3g} Hz holds too little of the spectrum to fit.")
    frequency = spectrum.frequency_hz[inside]
    data, weights = _signal(spectrum, fitting)
    data, weights = (data + log_loss)[inside], weights[inside]
    max_t_star = fitting.max_t_star_s or math.inf if fitting.attenuation == "fit" else 0

    def fit(rows: Array) -> Fits:
        return fit_brune(frequency, rows, weights, None if fitting.fit_falloff else fitting.falloff, max_t_star)

    # Smoothing rounds the corner a little. Measure that on a first fit, and take it out.
    first = 2 * (fit(data[None]).log_amplitude(spectrum.frequency_hz)[0] - log_loss)
    data = data - smoothing_bias(first, spectrum.processing.smoothing_decades)[inside] / 2
    best = fit(data[None])
    model = best.log_amplitude(frequency)[0]
    changes, speeds = uncertainty.systematic(spectrum)
    chance = _chance(spectrum, inside, data - model, weights, best, fitting)
    draws = fit(data + changes[:, inside] + chance)
    # Friction raises the plateau and leaves the slope beyond the corner.
    rubbed = 10 ** (1.5 * uncertainty.drawn_friction(magnitude_error(spectrum.friction_share, "spectrum")))
    moment_per_level, assumptions = _moment_per_level(spectrum, phase, ray, medium)
    warnings = path.path_warnings(ray, medium)
    if frequency[0] < 0.95 * usable[0] or frequency[-1] > 1.05 * usable[1]:
        text = f"The fit reaches beyond the usable band, {usable[0]:.3g} to {usable[1]:.3g} Hz."
        warnings.append(Notice("beyond-usable-band", text, setting="windows"))
    if max_t_star and best.t_star_s[0] == max_t_star:
        warnings.append(Notice("t-star-at-bound", "t* is at its upper bound.", setting="medium"))
    if not any(component.instrument.uncertain for component in spectrum.components):
        assumptions.append("The instrument's constants are taken as exact.")
    return Source(
        phase, float(10 ** best.log_level[0]), float(best.corner_hz[0]), Estimate.about(best.falloff[0], draws.falloff),
        Estimate.about(best.t_star_s[0], draws.t_star_s) if max_t_star else None,
        (float(frequency[0]), float(frequency[-1])), False, (*assumptions[:2], attenuation, *assumptions[2:]),
        spectrum, medium, moment_per_level, log_loss + LOSS_PER_HZ_S * best.t_star_s[0] * spectrum.frequency_hz,
        10 ** (draws.log_level - best.log_level) * rubbed, draws.corner_hz * speeds / best.corner_hz / np.sqrt(rubbed),
        tuple(warnings), np.array([frequency, data + LOSS_PER_HZ_S * best.t_star_s[0] * frequency, weights]),
    )  # fmt: skip


def _signal(spectrum: Spectrum, fitting: Fitting) -> tuple[Array, Array]:
    """Log amplitudes without the noise's power, and their weights."""
    amplitude = spectrum.amplitude_m_s
    cycles = spectrum.frequency_hz * spectrum.window_s
    weights = cycles / (cycles + 5)  # the lowest frequencies rest on very few independent values
    if spectrum.noise_m_s is None:
        return np.log10(amplitude), weights
    ratio = np.maximum(spectrum.noise_m_s / amplitude, 1e-3)
    if fitting.weighting == "snr":
        weights = weights * np.maximum(-np.log10(ratio), 0.01)
    return np.log10(amplitude * np.sqrt(np.maximum(1 - ratio**2, 0.5))), weights


def _chance(spectrum: Spectrum, inside: Array, residual: Array, weights: Array, best: Fits, fitting: Fitting) -> Array:
    """Rows of random error: the noise, and as much scatter again as it takes to explain a misfit beyond that."""
    frequency = spectrum.frequency_hz[inside]
    noise, unit = (rows[:, inside] for rows in uncertainty.random_parts(spectrum))
    beyond = 1 / (1 + (best.corner_hz[0] / frequency) ** best.falloff[0])
    slopes = [np.ones_like(frequency), beyond]
    if fitting.attenuation == "fit":
        slopes.append(frequency)
    if fitting.fit_falloff:
        slopes.append(beyond * np.log(frequency / best.corner_hz[0]))
    basis = np.linalg.qr((np.array(slopes) * np.sqrt(weights)).T)[0]

    def misfit(rows: Array) -> Array:  # what the fit would not absorb
        weighted = rows * np.sqrt(weights)
        return np.sum(weighted**2, axis=-1) - np.sum((weighted @ basis) ** 2, axis=-1)

    # Each row is scaled by its own misfit, so that a band with few independent points gets Student's wider tails.
    excess = max(float(misfit(residual) - np.percentile(misfit(noise), 70)), 0.0)
    return noise + unit * np.sqrt(excess / np.maximum(misfit(unit), 1e-12))[:, None]


def _moment_per_level(spectrum: Spectrum, phase: Phase, ray: Ray, medium: Medium) -> tuple[float, list[str]]:
    speed, radiation = (medium.vp_km_s, medium.radiation_p) if phase == "P" else (medium.vs_km_s, medium.radiation_s)
    per_km, spreading = path.spreading(phase, ray, medium)
    share, components = path.recorded_share(spectrum, phase, ray, medium)
    factor = 4 * math.pi * medium.density_kg_m3 * (1000 * speed) ** 3
    return factor / (per_km / 1000 * radiation * medium.free_surface * share), [components, spreading]
