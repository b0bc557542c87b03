"""A first moment, from the size of the whole wave trains, before anything is known of the mechanism."""

import math
from collections.abc import Callable, Sequence

import numpy as np
import scipy

from seismo_core.basics import Array
from seismo_core.tensor.windows.cutting import MEAN_PRODUCTS
from seismo_core.tensor.windows.motion import Motion
from seismo_core.tensor.windows.prior import depth_chances, duration_density
from seismo_core.tensor.windows.scaling import half_duration_s, lowest_hz, offset_km, source_spectrum
from seismo_core.tensor.windows.settings import WindowSettings
from seismo_core.tensor.windows.window import Guess

_BAND_HZ = (0.006, 0.06)
_SHORT_HZ, _MAX_NM = np.array(0.02), 3e23
_LONGER = 1.2
"""Windows are cut for a source that is a little longer than usual."""


def first_moment_nm(
    motions: Sequence[Motion], depths_km: list[float], depth_km: float | None, longest_s: float | None = None
) -> float:
    """Estimate a moment as a robust mean over the stations, using the mean radiation of all mechanisms."""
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
            low = max(lowest_hz(moment), min(1 / (longest_s or np.inf), _BAND_HZ[1] / 2))
            band = (frequency > min(1.15 * low, max(low, 0.025))) & (frequency < 3 * low)
            trust = band / (expected * moment**2 + noise)
            logs.append(0.5 * math.log(max(trust @ (observed - noise), 0.2 * trust @ noise) / (trust @ expected)))
        middle = np.median(logs)
        moment = min(math.exp(middle + np.clip(np.array(logs) - middle, -1, 1).mean()), _MAX_NM)
    return moment


def guess_for(moment_nm: float, half_s: float, chances: Array, settings: WindowSettings) -> Guess:
    """Build the guess. `chances` are the probabilities of the depths.

    A slow earthquake needs the same long periods as a larger earthquake of the same duration.
    """
    usual = half_duration_s(moment_nm)
    reach = 7 + 0.5 * offset_km(usual, settings.epicentre_error_km)
    lowest = lowest_hz(moment_nm * max(half_s / (_LONGER * usual), 1) ** 3)
    low = max(settings.low_hz or min(lowest, (settings.high_hz or 1) / 1.5), 1 / (settings.longest_period_s or np.inf))
    return Guess(
        moment_nm, half_s, tuple(chances.tolist()), (-reach, 4.5 * half_s + reach), (low, settings.high_hz or 0.1)
    )


def first_half_duration_s(moment_nm: float, settings: WindowSettings) -> float:
    return _LONGER * half_duration_s(moment_nm) if settings.duration_s is None else settings.duration_s / 2


def lengthened(moment_nm: float, delay_likelihood: Callable[[Array], Array]) -> tuple[float, float]:
    """Return the moment and half duration that give the same short-period waves and fit the wave trains' build-up."""
    usual = half_duration_s(moment_nm)
    halves = usual * np.geomspace(0.5, 30, 60)
    moments = moment_nm * source_spectrum(_SHORT_HZ, usual) / source_spectrum(_SHORT_HZ * halves, 1)
    logs = duration_density(halves / (half_duration_s(1) * np.cbrt(moments))) + delay_likelihood(halves)
    chances = scipy.special.softmax(logs - (moments > _MAX_NM) * 100)
    moment, half = np.exp(np.log([moments, halves]) @ chances).tolist()
    return moment, half
