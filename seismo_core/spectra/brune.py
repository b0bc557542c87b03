"""Fitting Ω0 exp(-π f t*) / (1 + (f / fc)^n) to log amplitudes (Brune 1970).

The level and t* are linear in the logarithm, so every corner and fall-off on a grid is tried, and the
best corner refined. That cannot stop in a local minimum, and fits hundreds of spectra at once.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from seismo_core.basics import Array

LOSS_PER_HZ_S = math.pi * math.log10(math.e)
"""A t* of 1 s lowers the amplitude at 1 Hz by this number of decades."""
BEYOND_DECADES = 0.7
"""The trial corners reach this far beyond each end of the band."""
_STEP_DECADES = 0.04
_FINER_WITH_FALLOFF, _FINER_ALONE = 2, 4
"""These factors refine the grid of corners when the fall-off is fitted, and again when there is only one spectrum."""
_FALLOFFS = np.linspace(1, 4, 31)


@dataclass(frozen=True)
class Fits:
    """The fitted parameters. Each array has one value for each spectrum."""

    log_level: Array
    corner_hz: Array
    falloff: Array
    t_star_s: Array

    def log_source(self, frequency_hz: Array) -> Array:
        """The log amplitudes before attenuation."""
        return self.log_level[:, None] - np.log10(1 + (frequency_hz / self.corner_hz[:, None]) ** self.falloff[:, None])


@dataclass(frozen=True, eq=False)
class BruneFit:
    """How spectra on some frequencies are fitted. The misfit is the weighted mean square of the log residuals."""

    frequency_hz: Array
    weights: Array
    loss_per_s: Array
    """At each frequency, the decades of amplitude that are lost for a t* of 1 s."""
    falloff: float | None = 2.0
    log_level: float | None = None
    corner_hz: float | None = None
    """The fall-off, the level and the corner are each held if they are given, and fitted if they are None."""
    t_star_range_s: tuple[float, float] = (0.0, 0.0)
    usual_t_star_s: float | Array = 0.0
    """The centre of the prior on t*: one value for all spectra, or a column with one value for each."""
    prior_weight: float = 0.0
    """This weight times (t* - usual t*)² is added to the misfit."""

    @cached_property
    def shares(self) -> Array:
        return self.weights / self.weights.sum()

    def _scaled(self, rows: Array) -> Array:
        """Weight the rows so that their sum of squares is the misfit. If the level is free, remove their mean."""
        centred = rows if self.log_level is not None else rows - (rows @ self.shares)[..., None]
        return centred * np.sqrt(self.shares)

    def _falls(self, log_corners: Array, falloffs: Array) -> Array:
        return np.log10(1 + 10 ** (falloffs[..., None] * (np.log10(self.frequency_hz) - log_corners[..., None])))

    def misfits(self, log_amplitudes: Array, falls: Array) -> tuple[Array, Array]:
        """Return the misfit and the best t*, each indexed [spectrum, trial].

        `falls` holds the decades by which each trial source spectrum lies below its plateau.
        """
        data, trials = self._scaled(log_amplitudes - (self.log_level or 0)), self._scaled(falls)
        loss = self._scaled(self.loss_per_s)
        along = (data @ loss)[:, None] + trials @ loss
        t_star = self._t_star(along, loss)
        squares = np.sum(data**2, axis=1)[:, None] + 2 * data @ trials.T + np.sum(trials**2, axis=1)
        squares += t_star * (2 * along + t_star * (loss @ loss))
        return squares + self.prior_weight * (t_star - self.usual_t_star_s) ** 2, t_star

    def _t_star(self, along: Array, loss: Array) -> Array:
        best = (self.prior_weight * self.usual_t_star_s - along) / (loss @ loss + self.prior_weight)
        return np.clip(best, *self.t_star_range_s)

    def at_corners(self, log_amplitudes: Array, corners_hz: Array, falloff: float) -> tuple[Array, Array]:
        """For one spectrum and each corner: the best log level, and the misfit."""
        falls = self._falls(np.log10(corners_hz), np.array(falloff))
        (misfit,), (t_star,) = self.misfits(log_amplitudes[None], falls)
        return (log_amplitudes + falls + t_star[:, None] * self.loss_per_s) @ self.shares, misfit

    def log_corners(self, step: float = _STEP_DECADES) -> Array:
        low, high = np.log10(self.frequency_hz[[0, -1]])
        return np.arange(low - BEYOND_DECADES, high + BEYOND_DECADES, step)

    def fit(self, log_amplitudes: Array) -> Fits:
        """Fit the model to each row of log amplitudes."""
        falloffs = np.array([self.falloff]) if self.falloff else _FALLOFFS
        step = _STEP_DECADES
        if not self.falloff:
            step /= _FINER_WITH_FALLOFF * (_FINER_ALONE if len(log_amplitudes) == 1 else 1)
        log_corners = np.full(3, math.log10(self.corner_hz)) if self.corner_hz else self.log_corners(step)
        trials = self._falls(log_corners, falloffs[:, None]).reshape(-1, len(self.frequency_hz))
        misfit = self.misfits(log_amplitudes, trials)[0]
        power, corner = np.divmod(misfit.argmin(axis=1), len(log_corners))
        corner = np.clip(corner, 1, len(log_corners) - 2)
        rows = np.arange(len(misfit))
        before, here, after = (misfit[rows, power * len(log_corners) + corner + n] for n in (-1, 0, 1))
        shift = np.clip(0.5 * (before - after) / np.maximum(before - 2 * here + after, 1e-300), -1, 1)
        log_corner = log_corners[corner] + (0 if self.corner_hz else step * shift)
        flat = log_amplitudes + self._falls(log_corner, falloffs[power])
        loss = self._scaled(self.loss_per_s)
        t_star = self._t_star((self._scaled(flat - (self.log_level or 0)) @ loss)[:, None], loss)
        level = (flat + t_star * self.loss_per_s) @ self.shares
        if self.log_level is not None:
            level = np.full(len(level), self.log_level)
        corners = np.full(len(level), self.corner_hz) if self.corner_hz else 10**log_corner
        return Fits(level, corners, falloffs[power], t_star[:, 0])

    def residuals(self, log_amplitudes: Array, fits: Fits) -> Array:
        """Return log10(data / model) for one spectrum."""
        return log_amplitudes - fits.log_source(self.frequency_hz)[0] + fits.t_star_s[0] * self.loss_per_s
