"""From a spectrum to moment, magnitude, radius and stress drop, each with a 90 % interval."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from seismo_core.basics import Array, InputError
from seismo_core.earth.rays import Phase
from seismo_core.notices import Notice
from seismo_core.spectra.brune import BruneFit, Fits
from seismo_core.spectra.estimate import Estimate
from seismo_core.spectra.relations import crack_stress_drop_mpa, moment_magnitude
from seismo_core.spectra.settings import Medium
from seismo_core.spectra.spectrum import Spectrum

Bound = Literal["no", "lower", "upper"]
_TOP_LOG_LEVEL = 100.0
"""This cap is far above any earthquake's log level. It keeps an absurd pick from overflowing before it is refused."""
_LARGEST_MW = 10.0
_VISIBLE_DECADES, _MAX_DRAWN_DECADES = 0.03, 30.0
"""An attenuation below the first value is not drawn. One above the second is capped, because it would overflow."""
_FAR_ABOVE = 3.0
"""A corner that is this factor above the band hardly bends the spectrum.

If the corner's interval reaches that far, the corner is reported only as a lower bound.
"""
_POOR_RMS_DECADES, _POOR_PEAK_DECADES = 0.22, 0.6
"""A fit is poor if its rms residual or its largest residual reaches these limits, which good records stay below.

For the largest residual, each residual is first multiplied by the square root of its relative weight.
"""


@dataclass(frozen=True, eq=False)
class Band:
    """The fitted part of a spectrum. It stays the same whatever model is picked."""

    spectrum: Spectrum
    medium: Medium
    fit: BruneFit
    log_amplitudes: Array
    loss_per_s: Array
    """The fit's `loss_per_s`, extended to all the spectrum's frequencies."""
    moment_per_level: float
    level_ratios: Array
    corner_ratios: Array
    """The level and the corner of each repeated fit, divided by those of the automatic fit."""
    warnings: tuple[Notice, ...]


@dataclass(frozen=True, eq=False)
class Source:
    """The source parameters from one phase at one station, as `measure_source` returns them.

    A parameter that the band does not determine is None. If the corner is above the band, the moment and Mw are known,
    and `corner_at_least_hz` bounds the corner. If the corner is below the band, only `mw_at_least` and
    `corner_at_most_hz` are known.

    Attributes
    ----------
    omega0_m_s : Estimate or None
        The level Ω0 of the plateau at the station, in m s.
    corner_hz : Estimate or None
        The corner frequency fc, in Hz.
    moment_nm : Estimate or None
        The seismic moment in N m: 4 π ρ v³ Ω0 / (G R C), with the spreading G, the radiation R and the free-surface
        factor C. It is also corrected for the share of the motion that the components hold.
    mw : Estimate or None
        The moment magnitude, by the `mw_formula` of the medium.
    radius_km : Estimate or None
        The source radius k Vs / fc, in km.
    stress_drop_mpa : Estimate or None
        The stress drop of a circular crack, 7 M0 / (16 r³), in MPa.
    warnings : tuple of Notice
        The warnings about the fit and about its spectrum.
    phase : {"P", "S"}
        The wave that was measured.
    level_m_s : float
        The model's plateau in m s, even if the band does not determine it.
    handle_hz : float
        The model's corner in Hz, even if the band does not determine it.
    falloff : Estimate
        The exponent with which the model falls above the corner.
    t_star_s : Estimate or None
        The attenuation t*, in s. It is None unless it was fitted or picked.
    band_hz : tuple of float
        The lowest and the highest frequency that were fitted, in Hz.
    manual : bool
        Whether the user has picked a parameter of the model.
    assumptions : tuple of str
        Sentences that state the assumed components, spreading, attenuation and radiation.
    """

    phase: Phase
    level_m_s: float
    handle_hz: float
    falloff: Estimate
    t_star_s: Estimate | None
    band_hz: tuple[float, float]
    manual: bool
    assumptions: tuple[str, ...]
    _band: Band
    _t_star_s: float
    _picked_bound: Bound | None = None
    """It is None unless the user has picked the corner."""
    _notices: tuple[Notice, ...] = ()

    def picked(
        self,
        level_m_s: float | None = None,
        corner_hz: float | None = None,
        t_star_s: float | None = None,
        bound: Bound = "no",
    ) -> "Source":
        """Hold the user's values and fit the other parameters again. The intervals keep their relative widths.

        `bound` says whether the corner is only a lower or an upper bound.
        """
        fit = self._band.fit
        fit = replace(
            fit,
            log_level=None if level_m_s is None else float(np.log10(level_m_s)),
            corner_hz=corner_hz,
            t_star_range_s=fit.t_star_range_s if t_star_s is None else (t_star_s, t_star_s),
        )
        best = fit.fit(self._band.log_amplitudes[None])
        t_star = float(best.t_star_s[0])
        fitted = self.t_star_s and self.t_star_s.moved_to(t_star)
        level = level_m_s or 10 ** min(float(best.log_level[0]), _TOP_LOG_LEVEL)
        return replace(
            self,
            level_m_s=level,
            handle_hz=float(best.corner_hz[0]),
            falloff=self.falloff.moved_to(float(best.falloff[0])),
            manual=True,
            _t_star_s=t_star,
            t_star_s=fitted if t_star_s is None else Estimate(t_star_s, t_star_s, t_star_s),
            _picked_bound=bound if corner_hz or bound != "no" else None,
        )

    def with_corner(self, corner_hz: float) -> "Source":
        """Hold a corner that the user has picked for the whole event, and fit the level again."""
        return self.picked(corner_hz=corner_hz)

    def with_notice(self, notice: Notice) -> "Source":
        return replace(self, _notices=(*self._notices, notice))

    def check_possible(self) -> None:
        """Raise `InputError` if Mw is larger than that of any possible earthquake."""
        mw = self.mw.value if self.mw else self.mw_at_least
        if mw and mw > _LARGEST_MW:
            text = f"This gives Mw {mw:.1f}, which is impossible. Check the gain, the unit, the distance and t*."
            raise InputError(text, code="impossible-magnitude", setting="instrument")

    def levels_at(self, corners_hz: Array) -> tuple[Array, Array]:
        """For each corner, return the level that fits best and the mean square of the log residuals."""
        levels, misfits = self._band.fit.at_corners(self._band.log_amplitudes, corners_hz, self.falloff.value)
        return 10**levels, misfits

    def trial_corners_and_t_stars(self, count: int) -> tuple[Array, Array]:
        """Return axes for `misfit_map`. They span the model's values, and every t* that could explain the decay."""
        fit, logs = self._band.fit, self._band.log_amplitudes
        low, high = 10 ** fit.log_corners()[[0, -1]]
        top = 1.1 * max(np.ptp(logs) / fit.loss_per_s[-1], self._t_star_s)
        return np.geomspace(min(low, self.handle_hz), max(high, self.handle_hz), count), np.linspace(0, top, count)

    def misfit_map(self, corners_hz: Array, t_stars_s: Array) -> Array:
        """[t*, corner]: the rms of the log residuals, with the best level and without the prior."""
        held = (replace(self._band.fit, t_star_range_s=(t_star, t_star), prior_weight=0) for t_star in t_stars_s)
        squares = [fit.at_corners(self._band.log_amplitudes, corners_hz, self.falloff.value)[1] for fit in held]
        return np.sqrt(np.maximum(squares, 0))

    @property
    def spectrum(self) -> Spectrum:
        return self._band.spectrum

    @property
    def model_t_star_s(self) -> float:
        """The t* of the model, whether it is fitted, picked or assumed."""
        return self._t_star_s

    @cached_property
    def _model(self) -> Fits:
        values = np.log10(self.level_m_s), self.handle_hz, self.falloff.value, self._t_star_s
        return Fits(*np.array(values)[:, None])

    def residuals(self) -> tuple[Array, Array]:
        """Return the band's frequencies and log10(spectrum / model). Frequencies that are left out have NaN."""
        fit = self._band.fit
        return fit.frequency_hz, np.where(
            fit.weights > 0, fit.residuals(self._band.log_amplitudes, self._model), np.nan
        )

    @property
    def misfit_decades(self) -> float:
        """The weighted rms of the residuals."""
        return float(np.sqrt(np.nansum(self.residuals()[1] ** 2 * self._band.fit.shares)))

    @property
    def plateau_nm(self) -> float:
        """The moment of the model's plateau, even if the band does not determine it."""
        return self.level_m_s * self._band.moment_per_level

    def at_source(self) -> tuple[Array, Array]:
        """The band's frequencies, and the spectrum there as moment in N m."""
        band = self._band
        logs = band.log_amplitudes + np.minimum(self._t_star_s * band.fit.loss_per_s, _MAX_DRAWN_DECADES)
        return band.fit.frequency_hz, 10**logs * band.moment_per_level

    def unattenuated_m_s(self) -> Array | None:
        """Return the spectrum within the band, corrected for attenuation, or None if attenuation is negligible."""
        matters = self._t_star_s * self._band.fit.loss_per_s[-1] > _VISIBLE_DECADES
        return self.at_source()[1] / self._band.moment_per_level if matters else None

    def model_m_s(self) -> Array:
        """Return the model's amplitudes at the spectrum's frequencies."""
        loss = np.minimum(self._t_star_s * self._band.loss_per_s, _MAX_DRAWN_DECADES)
        return 10 ** (self._model.log_source(self._band.spectrum.frequency_hz)[0] - loss)

    @property
    def _seen_hz(self) -> tuple[float, float]:
        usable = self._band.spectrum.usable_hz
        return max(usable[0], self.band_hz[0]), min(usable[1], self.band_hz[1])

    @cached_property
    def _corner_range_hz(self) -> Estimate:
        return Estimate.about(self.handle_hz, self.handle_hz * self._band.corner_ratios)

    @property
    def corner_at_least_hz(self) -> float | None:
        """The lower bound of the corner, if only that is known; otherwise None."""
        high = self._seen_hz[1]
        if self._picked_bound == "lower":
            return self.handle_hz
        if self._picked_bound is not None:
            return high if self._picked_bound == "no" and self.handle_hz > high else None
        unbounded = self._corner_range_hz.high > _FAR_ABOVE * high and self.handle_hz >= self._seen_hz[0]
        return min(self._corner_range_hz.low, high) if self.handle_hz > high or unbounded else None

    @property
    def corner_at_most_hz(self) -> float | None:
        """The upper bound of the corner, if only that is known; otherwise None."""
        low = self._seen_hz[0]
        if self._picked_bound == "upper":
            return self.handle_hz
        return low if self.handle_hz < low and self._picked_bound != "lower" else None

    def _derived(self, level_power: int, corner_power: int, factor: float) -> Estimate | None:
        if self.corner_at_most_hz or (corner_power and self.corner_at_least_hz):
            return None
        value = factor * self.level_m_s**level_power * self.handle_hz**corner_power
        ratios = self._band.level_ratios**level_power * self._band.corner_ratios**corner_power
        return Estimate.about(value, value * ratios)

    @property
    def omega0_m_s(self) -> Estimate | None:
        return self._derived(1, 0, 1.0)

    @property
    def corner_hz(self) -> Estimate | None:
        return self._derived(0, 1, 1.0)

    @property
    def moment_nm(self) -> Estimate | None:
        """4 π ρ v³ Ω0 / (G R C) (Keilis-Borok 1960)."""
        return self._derived(1, 0, self._band.moment_per_level)

    @property
    def mw(self) -> Estimate | None:
        if (moment := self.moment_nm) is None:
            return None
        return Estimate(
            *moment_magnitude(np.array([moment.value, moment.low, moment.high]), self._band.medium.mw_formula).tolist()
        )

    @property
    def mw_at_least(self) -> float | None:
        """A lower bound of Mw if the corner is below the band. It uses the model's level at the band's low end."""
        if self.moment_nm is not None:
            return None
        height = self.level_m_s / (1 + (self._seen_hz[0] / self.handle_hz) ** self.falloff.value)
        return float(moment_magnitude(height * self._band.moment_per_level, self._band.medium.mw_formula))

    @property
    def _radius_km_hz(self) -> float:
        return self._band.medium.radius_constant(self.phase) * self._band.medium.vs_km_s

    @property
    def radius_km(self) -> Estimate | None:
        """k Vs / fc (Brune 1970)."""
        return self._derived(0, -1, self._radius_km_hz)

    @property
    def stress_drop_mpa(self) -> Estimate | None:
        return self._derived(1, 3, crack_stress_drop_mpa(self._band.moment_per_level, self._radius_km_hz))

    @property
    def warnings(self) -> tuple[Notice, ...]:
        return (*self._notices, *self._bounds(), *self._misfit(), *self._band.spectrum.warnings, *self._band.warnings)

    def _bounds(self) -> list[Notice]:
        low, high = self._seen_hz
        if bound := self.corner_at_most_hz:
            where = f"below the usable band ({low:.3g} Hz)" if bound == low else f"at {bound:.3g} Hz or lower"
            text = f"The corner is {where}, so Mw is only a lower bound."
            return [Notice("corner-below-band", text, "serious", setting="windows")]
        if bound := self.corner_at_least_hz:
            where = (
                f"above the usable band ({high:.3g} Hz)" if self.handle_hz > high else f"at {bound:.3g} Hz or higher"
            )
            return [Notice("corner-above-band", f"The corner is {where}, so it is not measured.", setting="windows")]
        return []

    def _misfit(self) -> list[Notice]:
        (frequency, residuals), weights = self.residuals(), self._band.fit.weights
        weighted = np.nan_to_num(np.abs(residuals)) * np.sqrt(weights / weights.max())
        if self.misfit_decades < _POOR_RMS_DECADES and weighted.max() < _POOR_PEAK_DECADES:
            return []
        worst = int(weighted.argmax())
        miss = abs(residuals[worst])
        text = (
            f"The model does not fit. At {frequency[worst]:.2g} Hz it is "
            f"{'over 1000' if miss > 3 else f'{10**miss:.0f}' if miss > 1 else f'{10**miss:.1f}'} times "
            f"{'above' if residuals[worst] < 0 else 'below'} the spectrum, so the corner and Mw may be far off."
        )
        return [Notice("poor-spectral-fit", text, "serious", setting="windows")]
