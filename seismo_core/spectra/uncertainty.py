"""Random draws of a spectrum's errors: from the instrument's constants, the paper speed and the noise."""

from functools import lru_cache

import numpy as np

from seismo_core.basics import Array
from seismo_core.instruments import Instrument, Response
from seismo_core.spectra.smoothing import scatter
from seismo_core.spectra.spectrum import Spectrum

DRAWS = 400
_DECADES_PER_FRACTION = np.log10(np.e)


def _even_normals(columns: int, seed: int) -> Array:
    """Draw normal deviates that have exactly unit variance and no correlation.

    The seed is fixed, so that a result does not change from run to run. With plain draws, the sampling error of that
    one seed would make every interval too wide or too narrow.
    """
    half = np.linalg.qr(np.random.default_rng(seed).standard_normal((DRAWS // 2, columns)))[0]
    return np.vstack([half, -half]) * np.sqrt(DRAWS // 2)


@lru_cache(maxsize=64)
def _drawn_responses(constants: str, seed: int) -> tuple[Response, ...]:
    instrument = Instrument.model_validate_json(constants)
    return tuple(instrument.drawn(row).response() for row in _even_normals(len(instrument.constants_in_use), seed))


def gain_ratios(instrument: Instrument, frequency_hz: Array, speeds: Array, seed: int) -> Array:
    """For each draw of the instrument's constants, return the factor that would correct the amplitudes.

    `speeds` holds each draw's true frequency, divided by the frequency that the record shows.
    """
    stated = instrument.response()
    true_hz = frequency_hz * speeds[:, None]
    if instrument.uncertain:
        responses = _drawn_responses(instrument.model_dump_json(), seed)
        true = np.array([response.at(row) for response, row in zip(responses, true_hz, strict=True)])
    else:
        true = stated.at(true_hz if np.ptp(speeds) else frequency_hz)
    return np.broadcast_to(np.abs(stated.at(frequency_hz) / true), true_hz.shape)


def drawn_friction(error: float) -> Array:
    """Draw changes of a magnitude that are caused by uncorrected friction."""
    return error * _even_normals(1, 1001)[:, 0]


def drawn_t_star(spread_s: float) -> Array:
    """Draw changes of the usual t*."""
    return spread_s * _even_normals(1, 1002)[:, 0]


def drawn_speeds(speed_error: float) -> Array:
    return np.exp(speed_error * _even_normals(1, 1000)[:, 0])


@lru_cache(maxsize=2)  # dragging the band calls this again for every frame
def systematic(spectrum: Spectrum) -> tuple[Array, Array]:
    """Rows of log10 amplitude changes from the uncertain constants and paper speed, and each row's speed."""
    speeds = drawn_speeds(max(component.waveform.speed_error for component in spectrum.components))
    power = sum(
        share * gain_ratios(component.instrument, spectrum.frequency_hz, speeds, seed) ** 2
        for seed, (component, share) in enumerate(zip(spectrum.components, spectrum.shares, strict=True))
    )
    return 0.5 * np.log10(power) - np.log10(speeds)[:, None], speeds


@lru_cache(maxsize=2)  # dragging the band calls this again for every frame
def random_parts(spectrum: Spectrum) -> tuple[Array, Array]:
    """Rows of log10 amplitude changes from the recorded noise, and rows of scatter of unit size."""
    rng = np.random.default_rng(11)
    smoothing = spectrum.processing.smoothing_decades
    noise, unit = (scatter(spectrum.frequency_hz, spectrum.window_s, smoothing, DRAWS, rng) for _ in range(2))
    if spectrum.noise_m_s is None:
        return 0 * noise, unit
    # Half of the noise's power is in phase with the signal, and is spread over the components.
    relative = np.minimum(spectrum.noise_m_s / spectrum.amplitude_m_s, 1) / np.sqrt(2 * len(spectrum.components))
    return noise * relative * _DECADES_PER_FRACTION, unit
