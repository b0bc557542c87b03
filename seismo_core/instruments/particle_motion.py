"""The P wave on two or three components, as one common seismograph would have written them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

import numpy as np
import scipy

from seismo_core.basics import Array, InputError
from seismo_core.instruments.removal import as_written_by, usable_band_hz
from seismo_core.instruments.response import Response
from seismo_core.waveform import Waveform

REACH_S = 70.0
"""This much of a record is used before and after the arrival. It is enough to show a clock that is a minute off."""
_PERIODS_S = (0.5, 1.5, 4.0, 10.0, 20.0)
_MIN_SNR = 3.0


@dataclass(frozen=True)
class OrientedRecord:
    name: str
    waveform: Waveform
    response: Response
    direction_deg: tuple[float, float]
    """The azimuth of positive motion, and its angle from the upward vertical."""

    @property
    def axis(self) -> Array:
        """The unit vector of positive motion, as up, north and east."""
        azimuth, incidence = np.radians(self.direction_deg)
        return np.array([np.cos(incidence), np.sin(incidence) * np.cos(azimuth), np.sin(incidence) * np.sin(azimuth)])


@dataclass(frozen=True)
class ParticleMotion:
    traces: tuple[OrientedRecord, ...]
    period_s: float
    """The period of the common seismograph, a Galitzin of peak gain 1."""
    times_s: Array
    """The times of the samples, in s after the expected arrival."""
    samples: Array
    """The samples in m, indexed [trace, time]."""
    noise: Array
    """The rms of each trace before the arrival."""
    window: slice
    """The samples that hold the first cycles of P."""

    @property
    def snr(self) -> Array:
        return np.sqrt(np.mean(self.samples[:, self.window] ** 2, axis=1)) / self.noise

    def ground(self) -> Array:
        """Rows of up, north and east in the window; zero for a direction that no trace has."""
        return np.linalg.pinv(np.array([trace.axis for trace in self.traces]), 0.1) @ self.samples[:, self.window]


def particle_motion(
    traces: Sequence[OrientedRecord], arrival: datetime, until_s_wave_s: float, slack_s: float
) -> ParticleMotion:
    """The P wave at the period at which it stands out most. Its onset is sought within `slack_s` of `arrival`."""
    bands = [usable_band_hz(trace.response, trace.waveform) for trace in traces]
    low = max(band[0] for band in bands)
    high = min(band[1] for band in bands)
    periods = [period for period in _PERIODS_S if 1.3 * low < 1 / period < high / 2 and period < until_s_wave_s]
    if not periods:
        raise InputError("The records have no band in common in which P is over before S arrives.")
    found = [_at_period(traces, period, (low, high), arrival, until_s_wave_s, slack_s) for period in periods]
    # Long waves are bent and scattered less, so they are taken wherever they are clear enough.
    best = max(found, key=lambda motion: min(np.sort(motion.snr)[-2], 12) * motion.period_s**0.25)
    if best.snr.max() < _MIN_SNR:
        raise InputError("The P wave does not stand out from the noise.")
    return best


def _at_period(
    traces: Sequence[OrientedRecord],
    period_s: float,
    band_hz: tuple[float, float],
    arrival: datetime,
    until_s: float,
    slack_s: float,
) -> ParticleMotion:
    angular, delta = 2 * math.pi / period_s, period_s / 24
    common = Response((0j,) * 3, (complex(-angular),) * 4, angular / 0.32476)
    band = max(band_hz[0], 0.2 / period_s), min(band_hz[1], 3 / period_s)
    reach = REACH_S + slack_s + 3 * period_s
    times = np.arange(-reach - 3 * period_s, reach, delta)
    rows = []
    for trace in traces:
        trace_times = trace.waveform.times_s + (trace.waveform.start - arrival).total_seconds()
        if trace_times[0] > -period_s or trace_times[-1] < 2 * period_s:
            raise InputError(f"{trace.name} does not span the P wave and some noise before it. Check its time.")
        written = as_written_by(common, trace.waveform, trace.response, band)
        near = np.abs(trace_times) < reach + 4 * period_s
        rows.append(
            np.nan_to_num(scipy.interpolate.CubicSpline(trace_times[near], written[near], extrapolate=False)(times))
        )
    samples = np.array(rows)
    quiet = (times < -slack_s - period_s / 2) & (samples != 0).all(axis=0)
    if quiet.sum() < 12:
        quiet = (times < -period_s / 2) & (samples != 0).all(axis=0)
    noise = 1.25 * np.percentile(np.abs(samples[:, quiet]), 58, axis=1) + 1e-4 * np.abs(samples).max() + 1e-30
    sought = (times > -slack_s - period_s / 4) & (times < min(slack_s + period_s, until_s))
    size = np.sqrt(np.sum(samples**2, axis=0)) * sought
    onset = int(np.argmax(size >= min(max(4 * np.linalg.norm(noise), 0.25 * size.max()), size.max())))
    length_s = min(max(1.5 * period_s, min(0.2 * until_s, 30)), 0.8 * until_s)
    window = slice(max(onset - 6, 0), onset + round(length_s / delta))
    return ParticleMotion(tuple(traces), period_s, times, samples, noise, window)
