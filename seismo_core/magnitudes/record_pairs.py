"""An old record beside a modern one from the same place, which is passed through the old instrument."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np
from numpy import fft

from seismo_core.basics import Array, InputError
from seismo_core.earth.sphere import separation_km
from seismo_core.instruments.removal import TAPERED_SHARE, as_written_by, padded_length, smooth_trend, usable_band_hz
from seismo_core.sites.site import Site, SiteRecord, belong_together
from seismo_core.spectra.windows import clipped_within

NEAR_KM, NEAR_SHARE = 50.0, 0.05
"""Two stations share a path if they are within this distance, or within this share of the distance to the source."""
SLOWEST_KM_S, CODA_S = 2.3, 60.0
"""The window that is compared ends `CODA_S` after the arrival of waves that travel at `SLOWEST_KM_S`."""
CLOCK_ERROR_S = 30.0
"""Shifts up to this size are searched, to allow for the errors of the old clock and of both origin times."""
_SAME_AXIS = math.cos(math.radians(10))
_LONGEST_S, _MIN_CYCLES = 256.0, 2.5
"""The longest period that is compared is at most `_LONGEST_S`, and fits `_MIN_CYCLES` times into the window."""
_SHORTEST_S_PER_ROOT_KM = 0.15
"""The shortest period that is compared is this times the square root of the distance in km.

Shorter waves differ even between two sources that are close together.
"""
_SAMPLES_PER_PERIOD = 8
_TAPERED = 0.1
_MIN_NOISE_SAMPLES = 32


@dataclass(frozen=True, eq=False)
class Overlay:
    """The waves of both earthquakes on one axis of time, in the old record's unit."""

    times_s: Array
    """The times after the origin."""
    old: Array
    modern: Array
    noise: Array
    """The old record before the P wave. It is empty if there is too little of it."""
    periods_s: Array
    """The periods at which the records are compared. They are half an octave apart."""
    max_shift_s: float

    @property
    def delta_s(self) -> float:
        return float(self.times_s[1] - self.times_s[0])

    def _spectrum(self, samples: Array) -> Array:
        ends = np.interp(np.linspace(0, 1, len(samples)), [0, _TAPERED / 5, 1 - _TAPERED, 1], [0, 1, 1, 0])
        return fft.rfft((samples - smooth_trend(samples)) * np.sin(np.pi / 2 * ends) ** 2, self._length)

    @property
    def _length(self) -> int:
        return padded_length(2 * max(len(self.old), len(self.noise)))

    def _passed(self, shortest_s: float, longest_s: float) -> Array:
        """A filter that is flat between two periods, and falls to nothing half an octave outside them."""
        octaves = -np.log2(np.maximum(fft.rfftfreq(self._length, self.delta_s), 1e-9))
        first, last = math.log2(shortest_s), math.log2(longest_s) + 1e-6
        return np.sin(np.pi / 2 * np.interp(octaves, [first - 0.5, first, last, last + 0.5], [0, 1, 1, 0])) ** 2

    def _sizes(self, samples: Array, periods_s: Array) -> Array:
        """Return the rms spectral amplitude around each period, scaled so that series of any length can be compared."""
        power = np.abs(self._spectrum(samples)) ** 2 / len(samples)
        filters = [self._passed(period, period) ** 2 for period in periods_s]
        return np.sqrt([np.average(power, weights=weights) for weights in filters]) + 1e-300

    def ratios(self) -> Array:
        """Return the old record's amplitude divided by the modern record's, at each period."""
        return self._sizes(self.old, self.periods_s) / self._sizes(self.modern, self.periods_s)

    def over_noise(self) -> Array:
        """Return the old record's signal-to-noise ratio at each period.

        At periods that are too long for the noise window, the noise of its longest period is used.
        """
        if not len(self.noise):
            return np.full(len(self.periods_s), np.inf)
        resolved = np.minimum(self.periods_s, len(self.noise) * self.delta_s / _MIN_CYCLES)
        return self._sizes(self.old, self.periods_s) / self._sizes(self.noise, resolved)

    def correlations(self, shortest_s: float, longest_s: float) -> tuple[Array, Array]:
        """The times by which the modern record may be delayed, and the correlation for each."""
        old, modern = (
            self._spectrum(samples) * self._passed(shortest_s, longest_s) for samples in (self.old, self.modern)
        )
        size = math.prod(np.linalg.norm(fft.irfft(spectrum)) for spectrum in (old, modern)) + 1e-300
        reach = min(round(self.max_shift_s / self.delta_s), len(self.old) // 2)
        lags = np.arange(-reach, reach + 1)
        return lags * self.delta_s, fft.irfft(old * modern.conj())[lags] / size

    def filtered(self, shortest_s: float, longest_s: float) -> tuple[Array, Array]:
        passed = self._passed(shortest_s, longest_s)
        old, modern = (
            fft.irfft(self._spectrum(samples) * passed)[: len(samples)] for samples in (self.old, self.modern)
        )
        return old, modern


def partner_of(site: Site, record: SiteRecord, modern: Sequence[Site]) -> tuple[Site, list[tuple[SiteRecord, float]]]:
    """The nearest modern station that has this direction, and the weights of its records that give that direction."""
    if site.position is None or site.surface_ray is None:
        text = "The station's position or the epicentre is not known."
        raise InputError(text, code="no-distance", setting="event" if site.position else "station")
    if record.direction_deg is None:
        raise InputError("Its direction is not known. Give its channel or its azimuth.", setting="station")
    reach_km = max(NEAR_KM, NEAR_SHARE * site.surface_ray.distance_km)
    apart = {each.key: separation_km(site.position, each.position) for each in modern if each.position}
    near = sorted(
        (each for each in modern if apart.get(each.key, math.inf) <= reach_km), key=lambda each: apart[each.key]
    )
    for partner in near:
        if parts := _parts(record.direction_deg, partner.records):
            return partner, parts
    if near:
        raise InputError(f"{near[0].name} has no modern record with a response in this direction.")
    raise InputError(f"No modern station is within {reach_km:.0f} km.")


def _parts(direction_deg: tuple[float, float], records: Sequence[SiteRecord]) -> list[tuple[SiteRecord, float]]:
    azimuth, incidence = direction_deg
    alike = [
        (record, math.cos(math.radians(record.direction_deg[0] - azimuth)) if incidence else 1.0)
        for record in records
        if record.direction_deg and record.direction_deg[1] == incidence and record.instrument.complete
    ]
    for first, weight in alike:
        for second, other_weight in alike:
            if first is not second and belong_together([first, second]):
                return [(first, weight), (second, other_weight)]
    return [(record, math.copysign(1, weight)) for record, weight in alike if abs(weight) >= _SAME_AXIS][:1]


def overlay_of(site: Site, record: SiteRecord, partner: Site, parts: Sequence[tuple[SiteRecord, float]]) -> Overlay:
    """The origin times of both sites must be known."""
    assert site.origin and partner.origin
    ray = site.with_a_depth().ray
    response = record.instrument.response()
    origins = [(record, site.origin), *((part, partner.origin) for part, _ in parts)]
    p_s = ray.travel_time_s("P") or 0.0
    max_shift_s = CLOCK_ERROR_S + abs(ray.distance_km - partner.with_a_depth().ray.distance_km) / SLOWEST_KM_S
    starts, ends = zip(*(_span_s(*each) for each in origins), strict=True)
    start_s, end_s = max(p_s - max_shift_s, *starts), min(ray.distance_km / SLOWEST_KM_S + CODA_S, *ends)
    lows, highs = zip(*(usable_band_hz(each.instrument.response(), each.waveform) for each, _ in origins), strict=True)
    shortest_s = max(1 / min(highs), _SHORTEST_S_PER_ROOT_KM * math.sqrt(ray.distance_km))
    longest_s = min(1 / max(lows), (end_s - start_s) / _MIN_CYCLES, _LONGEST_S)
    if end_s <= start_s:
        raise InputError("The two records do not cover the same waves. Check both origin times.", setting="event")
    periods_s = 2 ** (np.arange(math.ceil(2 * math.log2(shortest_s)), math.floor(2 * math.log2(longest_s)) + 1) / 2)
    if len(periods_s) < 2:
        raise InputError("The two records share too few periods.", code="no-usable-band")
    for each, origin in origins:
        if clipped_within(each.waveform, (each.seconds(origin) + start_s, each.seconds(origin) + end_s)):
            raise InputError(f"The {'old' if each is record else 'modern'} record is clipped.", code="clipped")

    def written(each: SiteRecord, origin: datetime, times_s: Array) -> Array:
        band_hz = (1 / longest_s, min(1 / shortest_s, *highs))
        samples = as_written_by(response, each.waveform, each.instrument.response(), band_hz)
        return np.interp(times_s + each.seconds(origin), np.arange(len(samples)) * each.waveform.delta_s, samples)

    delta_s = shortest_s / _SAMPLES_PER_PERIOD
    times_s = np.arange(start_s, end_s, delta_s)
    modern = np.sum([weight * written(part, partner.origin, times_s) for part, weight in parts], axis=0)
    noise = _noise(record, site.origin, p_s - CLOCK_ERROR_S / 2, delta_s)
    return Overlay(times_s, written(record, site.origin, times_s), modern, noise, periods_s, max_shift_s)


def _span_s(record: SiteRecord, origin: datetime) -> tuple[float, float]:
    """Return the record's start and end in s after the origin, without its tapered ends."""
    start_s, duration_s = -record.seconds(origin), record.waveform.duration_s
    return start_s + TAPERED_SHARE * duration_s, start_s + (1 - TAPERED_SHARE) * duration_s


def _noise(record: SiteRecord, origin: datetime, until_s: float, delta_s: float) -> Array:
    """Return the noise before P. It is cut out before filtering, since a filter spreads the waves back in time."""
    waveform, response = record.waveform, record.instrument.response()
    count = max(round((record.seconds(origin) + until_s) / waveform.delta_s), 0)
    before = replace(waveform, samples=waveform.samples[:count], friction_error=None)
    if min(count, count * waveform.delta_s / delta_s) < _MIN_NOISE_SAMPLES:
        return np.zeros(0)
    plain = replace(response, friction=None)
    samples = as_written_by(plain, before, plain, (0.5 / before.duration_s, min(0.25 / delta_s, waveform.highest_hz)))
    return np.interp(np.arange(0, before.duration_s, delta_s), np.arange(len(samples)) * waveform.delta_s, samples)
