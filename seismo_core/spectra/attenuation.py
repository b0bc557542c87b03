"""Attenuation along the path from the source, and its uncertainty.

The values of t* and Q are usual ones. They were chosen with the reference earthquakes in view.
"""

import math
from dataclasses import dataclass

import numpy as np

from seismo_core.basics import Array
from seismo_core.earth.rays import Phase, Ray
from seismo_core.spectra.brune import LOSS_PER_HZ_S
from seismo_core.spectra.settings import Fitting, Medium

LOCAL_KM, REGIONAL_KM = 100.0, 1500.0
_SITE_S, _LOCAL_Q = 0.02, 600.0
"""These are the t* of the rock just below a station, and the Q of the first 100 km of the path."""
_CRUSTAL_Q, _Q_EXPONENT = {"P": 500.0, "S": 250.0}, 0.5
"""Beyond the first 100 km, Q has these values at 1 Hz, and grows as frequency to this power."""
_FAR_S = {"P": 1.0, "S": 4.0}
_NEAR_SPREAD, _FAR_SPREAD = 0.6, 0.25
"""The standard deviations of the near and the far part of t* are these fractions of each part.

The first is larger, because sites differ more than long paths do.
"""


@dataclass(frozen=True)
class Attenuation:
    shape: Array
    """The t* at each frequency, divided by the reported t*. It is 1 unless Q depends on frequency."""
    t_star_s: float
    """The t* that the user gave, or else the usual t*."""
    range_s: tuple[float, float]
    spread_s: float
    """The standard deviation of the prior about `t_star_s`. It is infinite if there is no prior."""
    words: str

    @property
    def is_fitted(self) -> bool:
        return self.range_s[0] < self.range_s[1]

    def loss_per_s(self, frequency_hz: Array) -> Array:
        return LOSS_PER_HZ_S * self.shape * frequency_hz


def usual_t_star_s(frequency_hz: Array, phase: Phase, ray: Ray, medium: Medium) -> tuple[Array, Array]:
    """Return the near part and the far part of the usual t*, at each frequency."""
    speed = medium.vp_km_s if phase == "P" else medium.vs_km_s
    if ray.distance_km > REGIONAL_KM:
        return np.zeros_like(frequency_hz), np.full_like(frequency_hz, _FAR_S[phase])
    near = _SITE_S + min(ray.hypocentral_km, LOCAL_KM) / speed / _LOCAL_Q
    time_s = min(ray.distance_km, 2 * max(ray.distance_km - LOCAL_KM, 0)) / speed
    far = np.minimum(time_s / _CRUSTAL_Q[phase] / frequency_hz**_Q_EXPONENT, _FAR_S[phase])
    return np.full_like(frequency_hz, near), far


def attenuation_of(
    frequency_hz: Array, middle_hz: float, phase: Phase, ray: Ray, fitting: Fitting, medium: Medium
) -> Attenuation:
    """Describe the attenuation that the settings ask for. If t* depends on frequency, it is reported at `middle_hz`."""
    flat = np.ones_like(frequency_hz)
    (near,), (far,) = usual_t_star_s(np.array([middle_hz]), phase, ray, medium)
    usual = float(near + far)
    if fitting.attenuation == "t-star":
        given = fitting.t_star_p_s if phase == "P" else fitting.t_star_s_s
        words = f"t* is {usual:.2g} s, as is usual at this distance." if given is None else f"t* is {given:g} s."
        return _held(flat, usual if given is None else given, words)
    if fitting.attenuation == "q":
        q, speed = (fitting.q_p, medium.vp_km_s) if phase == "P" else (fitting.q_s, medium.vs_km_s)
        time_s = ray.travel_time_s(phase) or ray.hypocentral_km / speed
        words = f"Q is {q:g} f^{fitting.q_exponent:g} over {time_s:.1f} s of travel."
        shape = (frequency_hz / middle_hz) ** -fitting.q_exponent
        return _held(shape, time_s / q / middle_hz**fitting.q_exponent, words)
    free = (0.0, fitting.max_t_star_s or math.inf)
    if fitting.attenuation == "fit":
        return Attenuation(flat, 0.0, free, math.inf, "t* is fitted.")
    if fitting.attenuation == "none" or medium.spreading != "auto":
        return _held(flat, 0.0, "No attenuation.")
    spread = math.hypot(_NEAR_SPREAD * near, _FAR_SPREAD * far)
    shape = np.sum(usual_t_star_s(frequency_hz, phase, ray, medium), axis=0) / usual
    words = f"t* is fitted. Where the band cannot tell, it stays near the usual {usual:.2g} ± {spread:.1g} s."
    if np.ptp(shape):
        words += f" That is at {middle_hz:.2g} Hz, and Q grows as √f."
    return Attenuation(shape, usual, (0.0, math.inf), spread, words)


def _held(shape: Array, t_star_s: float, words: str) -> Attenuation:
    return Attenuation(shape, t_star_s, (t_star_s, t_star_s), math.inf, words)
