"""A first moment, from the size of the whole wave trains, before anything is known of the mechanism."""

import math
from collections.abc import Sequence

import numpy as np

from seismo_core.basics import Array
from seismo_core.spectra.source import moment_magnitude
from seismo_core.tensor.windows.cutting import MEAN_PRODUCTS, Guess
from seismo_core.tensor.windows.motion import Motion
from seismo_core.tensor.windows.prior import depth_chances
from seismo_core.tensor.windows.scaling import half_duration_s, lowest_hz, offset_km, source_spectrum
from seismo_core.tensor.windows.settings import WindowSettings

_BAND_HZ = (0.006, 0.06)


def first_moment_nm(motions: Sequence[Motion], depths_km: list[float], depth_km: float | None) -> float:
    """The middle one of the stations', against the mean of all mechanisms."""
    weights = depth_chances(depths_km, depth_km, 6.5)
    stations = dict[str, Array]()
    for motion in motions:
        band = (motion.frequency_hz > _BAND_HZ[0]) & (motion.frequency_hz < _BAND_HZ[1])
        elements = motion.elements[..., band]
        usual = weights @ (MEAN_PRODUCTS @ elements * elements.conj()).real.sum(axis=1)
        noise = motion.noise[band] * np.ptp(motion.span_s) / motion.delta_s**2
        powers = np.array([0 * usual, np.abs(motion.recorded[band]) ** 2, noise, usual])
        name = motion.observation.station
        stations[name] = stations.get(name, np.vstack([motion.frequency_hz[band], 0 * powers[1:]])) + powers
    moment = 1e18
    for _ in range(16):
        logs = []
        for frequency, observed, noise, usual in stations.values():
            expected = usual * source_spectrum(frequency, half_duration_s(moment)) ** 2
            band = (frequency > min(1.15 * lowest_hz(moment), 0.025)) & (frequency < 3 * lowest_hz(moment))
            trust = band / (expected * moment**2 + noise)
            logs.append(0.5 * math.log(max(trust @ (observed - noise), 0.2 * trust @ noise) / (trust @ expected)))
        middle = np.median(logs)
        moment = min(math.exp(middle + np.clip(np.array(logs) - middle, -1, 1).mean()), 3e23)
    return moment


def guess_for(moment_nm: float, depths_km: list[float], depth_km: float | None, settings: WindowSettings) -> Guess:
    usual = half_duration_s(moment_nm)
    half = 1.2 * usual if settings.duration_s is None else settings.duration_s / 2
    reach = 7 + 0.5 * offset_km(usual, settings.epicentre_error_km)
    low = settings.low_hz or min(lowest_hz(moment_nm), (settings.high_hz or 1) / 1.5)
    chances = depth_chances(depths_km, depth_km, float(moment_magnitude(moment_nm, "iaspei")))
    return Guess(moment_nm, half, tuple(chances.tolist()), (-reach, 4.5 * half + reach), (low, settings.high_hz or 0.1))
