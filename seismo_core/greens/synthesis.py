"""From wavenumber integrals to time series: which frequencies and wavenumbers, and the transform."""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import scipy

from seismo_core.basics import Array, InputError, Progress, cores

LEAD = 32
"""This number of samples lies before the origin time, because the band limit also spreads an arrival backward."""
_DAMPING = 4.6  # the signal that wraps around the end of the transform is damped by exp(-_DAMPING)
# The wavenumber taper's width is this over the distance. It blurs the source by a fifth of the distance.
_TAPER_WIDTH = 4.5
_DECAYED = 16.0
_FASTEST_STRONG_KM_S = 10.0  # in a whole earth, distant waves with a higher apparent velocity are weak
_MAX_TERMS = 1e10  # a sum with this number of terms takes some minutes
# From the kernel's integrals to CPS's signs, and from km, km/s and g/cm³ to metres per N m.
_SCALES = np.array([1, 1, 1, 1, 1, 1, -1, -1, 1, 1]) * 1e-15 / (2 * np.pi)


def synthesise(
    table: Array,
    depths_km: Array,
    distances_km: Array,
    span_km: tuple[float, float],
    delta_s: float,
    count: int,
    progress: Progress,
    fineness: float = 1.0,
    workers: int | None = None,
    core: Array | None = None,
) -> Array:
    """Compute the displacement for a step in moment, indexed [depth, distance, function, sample].

    The series start `LEAD` samples before the step. The wavenumbers are chosen for `span_km`, which holds all the
    distances, and `fineness` refines them. The passband is flat up to half the Nyquist frequency, and falls smoothly to
    zero at the Nyquist frequency. `core` holds fluid layers that lie below `table`.
    """
    from seismo_core.greens.complex_blocks import BLOCK  # numba is slow to import, and cached results do not need it
    from seismo_core.greens.kernel import integrate

    length = 2 * math.ceil(0.6 * (count + LEAD) + LEAD / 2)
    s = (_DAMPING + 2j * np.pi * np.arange(length // 2)) / (length * delta_s)
    # Bouchon's (1981) sum implies rings of sources at this spacing. Their waves must arrive after the series ends.
    fastest = 1.1 * table[:, 1].max() if core is None else _FASTEST_STRONG_KM_S
    spacing_km = fineness * max(4 * span_km[1], span_km[1] + fastest * count * delta_s)
    core = np.empty((0, table.shape[1])) if core is None else core
    step = 2 * np.pi / spacing_km
    width = fineness * _TAPER_WIDTH / span_km[0]
    slowest = 1.2 * np.abs(s) / table[:, 2].min()
    ends = np.minimum(slowest + 9 * width, _out_of_reach(table, depths_km.min(), np.abs(s), fineness * _DECAYED))
    counts = BLOCK * np.ceil(ends / step / BLOCK).astype(int)
    if counts.sum() * (len(table) + len(depths_km) * (1 + len(distances_km) / 8)) > _MAX_TERMS:
        raise InputError(
            f"Green's functions to {0.25 / delta_s:.3g} Hz at {span_km[1]:.0f} km would take too long. "
            "Lower the band's upper limit, or use fewer depths."
        )
    wavenumbers = step * np.r_[1e-6, np.arange(1, counts.max())]
    plain = step * np.r_[step / 12, wavenumbers[1:]]  # the first term corrects the trapezoid rule's error at k = 0
    x = wavenumbers.reshape(-1, 1, BLOCK) * distances_km[:, None]
    j0 = scipy.special.j0(x)
    j1 = scipy.special.j1(x)
    j2 = np.where(x < 1e-3, x**2 / 8, 2 * j1 / x - j0)
    bessel = np.concatenate([j0, j1, j2, j1 / x, 2 * j2 / x], axis=2)
    spectra = np.zeros((len(depths_km), len(distances_km), 10, len(s) + 1), complex)

    def work(indices: range) -> None:
        for index in indices:
            beyond = (wavenumbers[: counts[index]] - slowest[index]) / width - 4.5
            weights = plain[: counts[index]] * scipy.special.ndtr(-beyond)
            spectra[..., index] = integrate(s[index], table, core, depths_km, wavenumbers, weights, bessel)

    workers = workers or cores()
    rounds = max(1, min(len(s) // workers, int(counts.sum() * len(table) / 3e6)))
    with ThreadPoolExecutor(workers) as pool:
        for turn in range(rounds):
            progress(turn / rounds)
            shares = [range(turn * workers + worker, len(s), rounds * workers) for worker in range(workers)]
            list((pool.map if workers > 1 else map)(work, shares))
    # The band limit is analytic in s, so it acts on the damped series exactly as it would on the true one.
    spectra[..., :-1] *= np.exp(-((s * delta_s / (0.8 * np.pi)) ** 12) - s * LEAD * delta_s) / s
    series = np.fft.irfft(spectra, length)[..., : count + LEAD] / delta_s
    series *= np.exp(_DAMPING * np.arange(count + LEAD) / length) * _SCALES[:, None]
    return series - series[..., : LEAD // 4].mean(axis=-1, keepdims=True)  # the static offset that wrapped around


def _out_of_reach(table: Array, depth_km: float, angular: Array, exponent: float) -> Array:
    """For each frequency, the wavenumber whose waves decay by this exponent between the source and the surface."""
    above = np.diff(np.minimum(np.r_[0, np.cumsum(table[:-1, 0]), np.inf], depth_km))
    low = np.zeros_like(angular)
    high = 1.2 * angular / table[:, 2].min() + exponent / depth_km
    for _ in range(14):
        middle = (low + high) / 2
        short = (
            np.sqrt(np.maximum(middle[:, None] ** 2 - (1.1 * angular[:, None] / table[:, 2]) ** 2, 0)) @ above
            < exponent
        )
        low, high = np.where(short, middle, low), np.where(short, high, middle)
    return high
