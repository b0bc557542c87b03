"""The errors of a layered earth model by wave, period and distance, in the form that the kernel needs."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from seismo_core.basics import Array
from seismo_core.earth import Ray
from seismo_core.tensor.windows.cutting import MEAN_PRODUCTS
from seismo_core.tensor.windows.kernel import COLUMNS, ROWS, Amplitudes, Shapes
from seismo_core.tensor.windows.paths import FAR_KM, shift_error_s, slowness_s_km
from seismo_core.tensor.windows.scaling import source_spectrum
from seismo_core.tensor.windows.window import Guess, Window

_TWICE = np.where(ROWS == COLUMNS, 1, 2)
_SITE_DELAY_S, _SITE_GAIN = 2.0, 0.1
_WRONG_GAIN, _WRONG_GAIN_CHANCE = 1.5, 0.02
_SHAPE_NODE, _SHAPE_NOISE = 0.05, 0.7
_BAND_SCATTER, _FREEDOM = 0.1, 12.0
_SOURCE_ERROR = 0.5
"""The decay of the log source spectrum is uncertain by this share, in each band.

A real spectrum has holes and bumps, so its slope at short periods says little about its level at long ones. The size of
a great earthquake is therefore determined by the longest waves.
"""


@dataclass(frozen=True)
class ModelErrors:
    """Fitted to thirteen earthquakes by training/window_errors.py. Amplitudes are in natural logarithms, at 40 s."""

    sharpness: float = 3.83
    """The exponent of the density of a waveform's correlation, for a window with three independent values."""
    p_likeness: float = 0.56
    sv_likeness: float = 0.54
    sh_likeness: float = 0.57
    rayleigh_likeness: float = 0.74
    love_likeness: float = 0.74
    """The five values of likeness are the concentrations of that density, from 0 to 1.

    PP and SS have half the values of P and S.
    """
    body_scatter: float = 0.33
    surface_scatter: float = 0.31
    """The scatter of one band's amplitude, for body waves and for surface waves."""
    scatter_growth: float = 0.53
    """Both scatters grow as the frequency to this power."""
    band_memory: float = 0.93
    """The errors of two bands are correlated over this difference in log frequency."""
    wave_scatter: float = 0.19
    """The scatter that all bands of one wave share."""
    slope_scatter: float = 0.04
    """The scatter of the slope of a station's amplitudes against log frequency."""
    node: float = 0.14
    """The power at a node, as a share of the mean."""
    love_loss: float = 0.38
    rayleigh_loss: float = 0.1
    """How much weaker than predicted Love and Rayleigh waves are on a long path, for each 0.02 Hz above 0.01 Hz."""
    level: float = -0.2
    """The log of the records' amplitude over the synthetics'.

    It also makes up for the fit's bias towards the sources that radiate most strongly.
    """


FITTED = ModelErrors()


def _padded(rows: Sequence[Array], shape: tuple[int, ...]) -> Array:
    """Stack arrays, and pad their last axes with zeros to the same length. `shape` is that of the other axes."""
    stacked = np.zeros((len(rows), *shape, max((row.shape[-1] for row in rows), default=1)), np.float32)
    for place, row in zip(stacked, rows, strict=True):
        place[..., : row.shape[-1]] = row
    return stacked


def _grids(windows: Sequence[Window]) -> Array:
    grids = [(window.shifts_s[0], window.shifts_s[1] - window.shifts_s[0], len(window.shifts_s)) for window in windows]
    return np.array(grids, float).reshape(-1, 3)


def _likeness(window: Window, errors: ModelErrors) -> float:
    across = window.channel.name == "T"
    if window.wave == "surface":
        return errors.love_likeness if across else errors.rayleigh_likeness
    direct = errors.p_likeness if window.wave[0] == "P" else errors.sh_likeness if across else errors.sv_likeness
    return direct / len(window.wave)


def shapes_of(windows: Sequence[Window], ray: Ray, guess: Guess, clock_error_s: float, errors: ModelErrors) -> Shapes:
    depths, variants = len(guess.depth_weights), len(windows[0].channel.variants)
    windows = [window for window in windows if window.freedom and window.whole]
    grams = np.array([window.gram for window in windows]).reshape(-1, depths, 6, 6) * guess.moment_nm**2
    error_s = math.hypot(clock_error_s, _SITE_DELAY_S)
    clocks = np.linspace(-2, 2, 2 * max(math.ceil(error_s / 2.5), 2) + 1) * error_s
    chances = np.exp(-0.5 * (clocks / error_s) ** 2)
    spreads = []
    for window, (_, step, _) in zip(windows, _grids(windows), strict=True):
        steps = math.hypot(shift_error_s(window.wave, ray), 0.3 * (clocks[1] - clocks[0]), 0.3 * step) / step
        spread = (1 + (np.arange(-int(3 * steps), int(3 * steps) + 1) / steps) ** 2 / 6) ** -3.5
        spreads.append(spread / spread.sum())
    azimuth = math.radians(ray.azimuth_deg or 0)
    freedoms = np.clip([window.freedom for window in windows], 2, 12)
    return Shapes(
        (grams[..., ROWS, COLUMNS] * _TWICE).astype(np.float32),
        (_SHAPE_NODE * np.einsum("wdef,ef->wd", grams, MEAN_PRODUCTS)).astype(np.float32),
        np.array([_SHAPE_NOISE * window.noise for window in windows], np.float32),
        _padded([window.matches * guess.moment_nm for window in windows], (depths, variants, 6)),
        _grids(windows),
        np.outer([slowness_s_km(window.wave, ray) for window in windows], (math.cos(azimuth), math.sin(azimuth))),
        _padded(spreads, ()),
        np.array([len(spread) // 2 for spread in spreads], np.int64),
        np.array([_likeness(window, errors) for window in windows], float),
        np.round(2 * errors.sharpness * (freedoms / 3) ** 0.3).astype(np.int64),
        clocks,
        chances / chances.sum(),
    )


def _alike(frequency_hz: Array, errors: ModelErrors) -> Array:
    """Return the correlation between the errors of each two bands."""
    return np.exp(-np.abs(np.log(frequency_hz[:, None] / frequency_hz)) / errors.band_memory)


def _covariance(owners: Sequence[Window], frequency_hz: Array, ray: Ray, errors: ModelErrors) -> Array:
    """Return the covariance of the path errors between bands. `owners` holds the window of each band."""
    surface, later = (np.array([window.wave in waves for window in owners]) for waves in (("surface",), ("PP", "SS")))
    far = math.sqrt(min(ray.distance_km / 4000, 1.5))
    logs = np.log(frequency_hz / 0.025)
    scale = np.where(surface, 0.75 + 0.5 * far, 1 + 0.2 * later)
    rough = (
        scale * np.where(surface, errors.surface_scatter, errors.body_scatter) * np.exp(errors.scatter_growth * logs)
    )
    same = np.array([[window is other for window in owners] for other in owners])
    within = errors.wave_scatter**2 + np.outer(rough, rough) * _alike(frequency_hz, errors)
    return same * within + errors.slope_scatter**2 * np.outer(logs + 0.2, logs + 0.2)


def _levels(owners: Sequence[Window], frequency_hz: Array, ray: Ray, errors: ModelErrors) -> Array:
    losses = [
        (errors.love_loss if window.channel.name == "T" else errors.rayleigh_loss) * (window.wave == "surface")
        for window in owners
    ]
    far = np.interp(ray.distance_km, (0.5 * FAR_KM, 1.5 * FAR_KM), (0, 1))
    return np.exp(errors.level - far * np.array(losses) * (np.minimum(frequency_hz, 0.06) / 0.02 - 0.5))


def amplitudes_of(
    windows: Sequence[Window], ray: Ray, guess: Guess, gain_error: float, errors: ModelErrors
) -> Amplitudes:
    owners = [window for window in windows for _ in window.bands_hz]
    frequency, noises, freedoms, grams, filled_in = (
        np.concatenate([getattr(window, name) for window in windows])
        for name in ("bands_hz", "band_noises", "band_freedoms", "band_grams", "band_filled_in")
    )
    source = source_spectrum(frequency, guess.half_duration_s)
    grams = grams * (guess.moment_nm * _levels(owners, frequency, ray, errors) / source)[:, None, None, None] ** 2
    usual = np.einsum("bdef,ef->bd", grams, MEAN_PRODUCTS)
    scale = usual @ guess.depth_weights  # dividing by this keeps every value within single precision
    noisy = noises / (noises + 0.5 * scale * source**2)
    covariance = _covariance(owners, frequency, ray, errors)
    covariance += _SOURCE_ERROR**2 * np.outer(np.log(source), np.log(source)) * _alike(frequency, errors)
    covariance += np.diag(_BAND_SCATTER**2 + noisy / np.maximum(freedoms, 1) + filled_in)
    rows = (row for window in windows for row in window.band_energies)
    energies = [np.log(row / size + 1e-12) for row, size in zip(rows, scale, strict=True)]
    gain = gain_error**2 + _SITE_GAIN**2
    return Amplitudes(
        (grams[..., ROWS, COLUMNS] * _TWICE / scale[:, None, None]).astype(np.float32),
        ((errors.node * frequency / 0.025 / scale)[:, None] * usual).astype(np.float32),
        (noises / scale).astype(np.float32),
        _padded(energies, (len(windows[0].channel.variants),)),
        _grids(owners),
        frequency,
        np.linalg.inv(covariance).astype(np.float32),
        np.array([gain, gain + _WRONG_GAIN**2]),
        np.array([1 - _WRONG_GAIN_CHANCE, _WRONG_GAIN_CHANCE]),
        _FREEDOM,
    )
