"""One record, and the synthetics that each tensor element would have written on the same instrument.

The synthetics are rotated to the sensor's direction and passed through its response, as Stich et al. (2005) do. They
are given the same gaps as the record. Nothing is scaled to fit.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime

import numpy as np

from seismo_core.basics import Array, InputError
from seismo_core.earth import Ray
from seismo_core.greens import Greens
from seismo_core.greens.functions import DISTANCES_KM, octave_of
from seismo_core.instruments import Response
from seismo_core.instruments.friction import friction_share, friction_warnings, without_friction
from seismo_core.instruments.removal import padded_length, smooth_trend
from seismo_core.notices import Notice
from seismo_core.spectra.windows import clipped_within
from seismo_core.tensor.settings import TensorSettings
from seismo_core.waveform import Waveform

_SLOWEST_KM_S = 2.5
_FINE = 5  # the record keeps this number of samples for each sample of the synthetic, for fine shifts


@dataclass(frozen=True)
class Observation:
    """One record of one component, with what the inversion needs to know about it.

    Attributes
    ----------
    name : str
        The name by which warnings and figures refer to the record.
    station : str
        The station's name. The jackknife leaves out all the records of a station together.
    waveform : Waveform
        The record, with the instrument's response still in it.
    response : Response
        The response from ground displacement in m to the record's unit.
    ray : Ray
        The path from the source. It must have both the azimuth and the back azimuth.
    direction_deg : tuple of float
        The azimuth of positive motion, clockwise from north, and its angle from the upward vertical, in degrees. Up is
        (0, 0), north is (0, 90), and east is (90, 90).
    band_hz : tuple of float
        The low and the high corner of the band-pass filter, in Hz.
    clock : str, optional
        Records with the same clock name get the same time shift. A record without one is shifted alone.
    """

    name: str
    station: str
    waveform: Waveform
    response: Response
    ray: Ray
    direction_deg: tuple[float, float]
    band_hz: tuple[float, float]
    clock: str = ""

    def flipped(self) -> "Observation":
        return replace(self, waveform=replace(self.waveform, samples=-self.waveform.samples))


def friction_of(observations: Sequence[Observation]) -> tuple[float, list[Notice]]:
    """Return the median of the records' `friction_share`, and a warning if it matters."""
    shares = [friction_share(observation.waveform, observation.response) for observation in observations]
    middle = int(np.argsort(shares)[(len(shares) - 1) // 2])
    return shares[middle], friction_warnings(observations[middle].waveform, observations[middle].response)


@dataclass(frozen=True, eq=False)
class Prepared:
    """A filtered record with its synthetics for each tensor element, as `prepare` returns it.

    Besides the band-pass, the record and the synthetics pass a filter that flattens the instrument's response within
    the band. Both are then in m, so that different instruments can be compared. The filter also removes a pendulum's
    emphasis on short periods, at which a time shift is most easily mistaken for a reversed polarity.

    Attributes
    ----------
    observation : Observation
        The record that was prepared.
    times_s : numpy.ndarray
        The times of the window's samples, in s after the origin.
    elements : numpy.ndarray
        The synthetics in m for 1 N m, indexed [depth, element, sample]. The elements are Mxx, Myy, Mzz, Mxy, Mxz and
        Myz, with x north, y east and z down.
    fine_times_s : numpy.ndarray
        The times of `fine`, in s after the origin.
    fine : numpy.ndarray
        The filtered record in m. It is sampled more finely than the window, so that it can be shifted.
    warnings : tuple of Notice
        They say if the record is clipped, or covers too little of its window.
    kept : dict, optional
        A cache that the inversion fills. Leave it at its default.
    """

    observation: Observation
    times_s: Array
    elements: Array
    fine_times_s: Array
    fine: Array
    warnings: tuple[Notice, ...]
    kept: dict[object, tuple[Array, Array]] = field(default_factory=dict, repr=False)

    def observed(self, shifts_s: Array | float) -> Array:
        """The record in the window, moved earlier by each shift."""
        return np.interp(np.add.outer(shifts_s, self.times_s), self.fine_times_s, self.fine, 0, 0)


def sampling(ray: Ray, band_hz: tuple[float, float], settings: TensorSettings) -> tuple[float, float]:
    """Choose the sample interval and duration of a record's Green's functions, rounded so that records share them."""
    farthest = 20 * 2 ** octave_of(max(ray.distance_km, 10))
    needed = (
        max(
            settings.window_s or 0,
            min(farthest, 5000 if ray.distance_km <= 5000 else DISTANCES_KM[1]) / _SLOWEST_KM_S
            + 60
            + settings.duration_s,
        )
        + 3 / band_hz[0]
    )
    delta = 2.0 ** math.floor(math.log2(1 / (6 * band_hz[1])))
    return delta, delta * 64 * math.ceil(needed / delta / 64)


def _window_s(observation: Observation, settings: TensorSettings) -> tuple[float, float]:
    if settings.window_s:
        return 0.0, settings.window_s
    distance = observation.ray.hypocentral_km
    longest = 1 / observation.band_hz[0]
    first = min(distance / 8.3, 70 + distance / 11.5)  # no P is earlier
    return first - longest / 2, distance / _SLOWEST_KM_S + 1.5 * longest + settings.duration_s


def _band_pass(frequency_hz: Array, band_hz: tuple[float, float]) -> Array:
    """A Butterworth of order 3, run forward and back."""
    low, high = band_hz
    return (frequency_hz * (high - low)) ** 6 / (
        (frequency_hz * (high - low)) ** 6 + (frequency_hz**2 - low * high) ** 6
    )


def _presence(waveform: Waveform, times_s: Array, ramp_s: float) -> Array:
    """Return a taper that is 1 where the record has samples, and falls smoothly to 0 at its ends and its gaps."""
    room = np.minimum(times_s, waveform.duration_s - times_s)
    for gap in waveform.gaps:
        if gap.end_s - gap.start_s > ramp_s / 2:
            room = np.minimum(room, np.maximum(gap.start_s - times_s, times_s - gap.end_s))
    return np.sin(np.pi / 2 * np.clip(room / ramp_s, 0, 1)) ** 2


def toward(observation: Observation) -> Array:
    """The sensor's direction, in Z, R and T."""
    ray = observation.ray
    if ray.azimuth_deg is None or ray.back_azimuth_deg is None:
        raise InputError("The directions between source and station are not known.")
    turn, tilt = np.radians([observation.direction_deg[0] - ray.back_azimuth_deg - 180, observation.direction_deg[1]])
    return np.array([math.cos(tilt), math.sin(tilt) * math.cos(turn), math.sin(tilt) * math.sin(turn)])


def prepare(observation: Observation, greens: Greens, origin: datetime, settings: TensorSettings) -> Prepared:
    """Filter a record and make its synthetics, ready for `invert`.

    The synthetics are rotated to the sensor's direction, passed through its response, and given the same gaps as the
    record.

    Parameters
    ----------
    observation : Observation
        The record, with its response, its direction and its band.
    greens : Greens
        The Green's functions at the record's distance, for the depths of `settings.depths_km`. They must last to the
        end of the window. Their sample interval in s must be a power of two, such as 0.5, 1 or 2, and more than 1/32 of
        the shortest period in the band. It should be at most a sixth of that period.
    origin : datetime.datetime
        The origin time, in UTC and with its time zone.
    settings : TensorSettings
        Its `window_s`, `duration_s` and `filtered` are used. The band is that of the observation.

    Returns
    -------
    Prepared
        The record and the synthetics, both in m.

    Raises
    ------
    InputError
        If the ray lacks an azimuth, if the band reaches above the record's highest frequency, if the record is flat
        or misses the waves, or if the sample interval of `greens` does not suit the band.

    References
    ----------
    Stich et al. (2005).
    """
    ground = np.einsum("c,dces->des", toward(observation), greens.for_elements(observation.ray.azimuth_deg or 0))
    step = 2.0 ** math.floor(math.log2(1 / (16 * observation.band_hz[1])))
    if greens.delta_s % step:
        raise InputError(
            f"For this band, the Green's functions need a sample interval that is a multiple of {step:g} s."
        )
    window = (*_window_s(observation, settings), step)
    return compare(observation, replace(greens, samples=ground), origin, settings, window)


def compare(
    observation: Observation,
    ground: Greens,
    origin: datetime,
    settings: TensorSettings,
    window_s: tuple[float, float, float],
) -> Prepared:
    """Prepare a record against `ground`, which holds the ground motions in the sensor's direction.

    `window_s` holds the start and the end after the origin, and the step. The step must divide the sample interval of
    `ground`.
    """
    waveform, band = observation.waveform, observation.band_hz
    if band[1] > waveform.highest_hz:
        raise InputError(f"The record holds nothing above {waveform.highest_hz:.3g} Hz. Lower its band.")
    begins = (waveform.start - origin).total_seconds()
    start, end, step = window_s
    ramp = 0.5 / math.sqrt(band[0] * band[1])
    times = np.arange(math.ceil(start / step), math.ceil(end / step)) * step
    present = _presence(waveform, times - begins, ramp)
    if present.sum() * step < 4 * ramp:
        raise InputError(
            f"The record runs from {begins:.0f} to {begins + waveform.duration_s:.0f} s after the origin, and misses "
            f"the waves, due from {start:.0f} to {end:.0f} s.",
            code="misses-waves",
            setting="samples",
        )

    def scale(frequency_hz: Array) -> Array:  # to metres within the band, for record and synthetic alike
        gain = observation.response.at(frequency_hz)
        floor = np.abs(observation.response.at(np.array(band))).min() / 30
        return np.nan_to_num(gain.conj() / np.maximum(np.abs(gain), floor) ** 2)

    margin = 3 / band[0] + 130
    first = max(int((start - margin - begins) / waveform.delta_s), 0)
    cut = without_friction(waveform, observation.response).samples[
        first : int((end + margin - begins) / waveform.delta_s)
    ]
    cut_s = (first + np.arange(len(cut))) * waveform.delta_s
    if not np.ptp(cut):
        raise InputError("The record is flat.")
    if not settings.filtered:
        record_taper = np.sin(np.pi / 2 * np.clip(np.minimum(cut_s - cut_s[0], cut_s[-1] - cut_s) / ramp, 0, 1)) ** 2
        cut = (cut - smooth_trend(cut)) * np.minimum(_presence(waveform, cut_s, ramp), record_taper)
    length = padded_length(len(cut) + round(margin / waveform.delta_s))
    frequency = np.fft.rfftfreq(length, waveform.delta_s)
    spectrum = np.fft.rfft(cut, length) * scale(frequency) * (1 if settings.filtered else _band_pass(frequency, band))
    count = padded_length(math.ceil(length * waveform.delta_s / step * _FINE))
    fine_times = begins + cut_s[0] + np.arange(count) * length * waveform.delta_s / count
    elements = _synthetics(observation, ground, settings, scale, (times[0], step, len(times)), begins, ramp)
    warnings = (
        [Notice("clipped", "It is clipped.", "serious", setting="samples")]
        if clipped_within(waveform, (start - begins, end - begins))
        else []
    )
    if present.mean() < 0.6:
        warnings.append(Notice("cut-short", f"It holds only {present.mean():.0%} of its window.", setting="samples"))
    return Prepared(
        observation, times, elements, fine_times, np.fft.irfft(spectrum, count) * count / length, tuple(warnings)
    )


def _synthetics(
    observation: Observation,
    greens: Greens,
    settings: TensorSettings,
    scale: Callable[[Array], Array],
    window: tuple[float, float, int],
    begins_s: float,
    ramp_s: float,
) -> Array:
    ground, delta = greens.samples, greens.delta_s
    count = ground.shape[-1]
    length = padded_length(2 * count + round(2 / observation.band_hz[0] / delta))
    frequency = np.fft.rfftfreq(length, delta)
    half = frequency * settings.duration_s / 2
    source = np.sinc(half) ** 2 * np.exp(-2j * np.pi * half)
    # The ground keeps its static offset, so taper that offset slowly to zero after the window.
    held = np.concatenate([ground, ground[..., -1:] * np.cos(np.pi / 2 * np.arange(count) / count) ** 2], axis=-1)
    written = np.fft.irfft(
        np.fft.rfft(held, length) * np.nan_to_num(observation.response.at(frequency)) * source, length
    )
    if not settings.filtered:
        written *= _presence(observation.waveform, greens.start_s + np.arange(length) * delta - begins_s, ramp_s)
    first_s, step, samples = window
    spectrum = np.fft.rfft(written) * scale(frequency) * _band_pass(frequency, observation.band_hz)
    finer = round(delta / step)
    delayed = spectrum * np.exp(2j * np.pi * frequency * (first_s - greens.start_s))
    return np.fft.irfft(delayed, length * finer)[..., :samples] * finer
