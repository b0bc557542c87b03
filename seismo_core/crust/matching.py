"""How well a layered model's synthetics match the records: Bekler's (2004) correlation, with one lag for a station.

The way from ground motion to the filtered record does not depend on the model, so it is worked out once, as a matrix.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np

from seismo_core.basics import Array, InputError, about, no_progress
from seismo_core.crust.settings import FitSettings
from seismo_core.faults import MomentTensor, Plane
from seismo_core.greens import Greens
from seismo_core.greens.functions import DEPTHS_KM, FLAT_WITHIN_KM, octave_of
from seismo_core.greens.synthesis import LEAD, synthesise
from seismo_core.tensor import Observation, TensorSettings
from seismo_core.tensor.observation import compare, toward

S_KM_S = 3.3
_MAX_SAMPLES = 3000


@dataclass(frozen=True)
class Quake:
    """An earthquake with a known source, and the records of it that `fit_crust` matches.

    Attributes
    ----------
    name : str
        The name that messages use for the event.
    origin : datetime
        The origin time, in UTC.
    depth_km : float
        The source depth, from 1 to 100 km.
    mechanism : Plane
        Either nodal plane of the double couple.
    observations : sequence of Observation
        The records, at distances of 10 to 640 km. The band of `FitSettings` replaces their own bands.
    """

    name: str
    origin: datetime
    depth_km: float
    mechanism: Plane
    observations: Sequence[Observation]


@dataclass(frozen=True)
class WaveFit:
    name: str
    times_s: Array
    observed: Array
    synthetic: Array
    """The synthetic is scaled to fit the record, by one factor for the whole station."""
    lag_s: float
    correlation: float


class _Station:
    def __init__(
        self, quake: Quake, records: list[Observation], settings: FitSettings, grid: tuple[float, int]
    ) -> None:
        delta, count = grid
        band = (settings.low_hz, settings.high_hz)
        ray = records[0].ray
        window = _window_s(ray.hypocentral_km, settings)
        common = {"duration_s": settings.duration_s, "filtered": settings.filtered}
        impulses = Greens(_settling(count + LEAD), delta, -LEAD * delta)
        prepared = []
        for record in records:
            with about(record.name):
                prepared.append(
                    compare(
                        replace(record, band_hz=band),
                        impulses,
                        quake.origin,
                        TensorSettings(**common),
                        (*window, delta / 2),
                    )
                )
        self.distance_km = ray.distance_km
        self.times_s = prepared[0].times_s
        towards = np.array([toward(observation) for observation in records])
        mixes = _components(records, towards, settings.components)
        self.names = list(mixes)
        self._mix = np.array(list(mixes.values())).reshape(-1, len(records))
        self._writers = np.array([record.elements for record in prepared])
        unit = Greens(np.eye(10)[None], delta, 0).for_elements(ray.azimuth_deg or 0)[0]
        self._patterns = towards @ (np.array(MomentTensor.of_plane(quake.mechanism).elements) @ unit)
        self._lags_s = np.linspace(-1, 1, 2 * math.ceil(settings.max_lag_s / delta * 4) + 3) * settings.max_lag_s
        shifted = np.einsum("cr,rlt->lct", self._mix, np.array([record.observed(self._lags_s) for record in prepared]))
        shifted = shifted.reshape(len(self._lags_s), -1)
        self._shifted = shifted / np.maximum(np.linalg.norm(shifted, axis=1, keepdims=True), 1e-300)

    def matched(self, functions: Array) -> tuple[Array, Array, float]:
        """Return the records and the synthetics at the best lag, each normalised to length 1, and that lag."""
        synthetic = (self._mix @ ((self._patterns @ functions)[:, None] @ self._writers)[:, 0]).ravel()
        synthetic /= max(np.linalg.norm(synthetic), 1e-300)
        likeness = self._shifted @ synthetic
        best = int(np.clip(likeness.argmax(), 1, len(likeness) - 2))
        before, here, after = likeness[best - 1 : best + 2]
        bend = before - 2 * here + after
        x = float(np.clip((before - after) / (2 * bend), -1, 1) if bend < 0 else np.sign(after - before))
        observed = np.array([x * (x - 1) / 2, 1 - x**2, x * (x + 1) / 2]) @ self._shifted[best - 1 : best + 2]
        lag = self._lags_s[best] + x * (self._lags_s[1] - self._lags_s[0])
        return observed / max(np.linalg.norm(observed), 1e-300), synthetic, float(lag)


def _window_s(distance_km: float, settings: FitSettings) -> tuple[float, float]:
    period = 1 / math.sqrt(settings.low_hz * settings.high_hz)
    return distance_km / 8.3 - period / 2, distance_km / S_KM_S + (settings.after_s or max(10, 2 * period))


def _settling(count: int) -> Array:
    """Synthetics end while the ground still moves. This matrix lets their last eighth settle to its mean."""
    last = max(count // 8, 4)
    fade = np.sin(np.linspace(0, np.pi / 2, last)) ** 2
    mean = np.hanning(last) / np.hanning(last).sum()
    matrix = np.eye(count)
    matrix[-last:, -last:] = np.diag(1 - fade) + np.outer(mean, fade)
    return matrix


def _components(records: list[Observation], towards: Array, wanted: str) -> dict[str, Array]:
    """Return each component's name, with the weights that combine the records into that component."""
    identity = np.eye(len(records))
    level = np.flatnonzero(np.abs(towards[:, 0]) < 0.1)
    found = [
        (observation.name, "ZRT"[np.abs(way).argmax()] if np.abs(way).max() > 0.98 else "?", share)
        for observation, way, share in zip(records, towards, identity, strict=True)
    ]
    if len(level) == 2 and abs(np.linalg.det(towards[level, 1:])) > 0.7:
        turned = np.linalg.inv(towards[level, 1:]) @ identity[level]
        found = [match for n, match in enumerate(found) if n not in level]
        found += [(f"{records[0].station} {letter}", letter, share) for letter, share in zip("RT", turned, strict=True)]
    return {name: share for name, letter, share in found if wanted == "all" or letter in wanted}


class Matcher:
    """Compares models with the records in one frequency band. Several threads may call it at once."""

    def __init__(self, quakes: Sequence[Quake], settings: FitSettings) -> None:
        self._delta_s = 0.25 / settings.high_hz
        self._batches = []
        for quake in quakes:
            if not DEPTHS_KM[0] <= quake.depth_km <= 100:
                raise InputError(f"{quake.name}: the depth must be from 1 to 100 km, not {quake.depth_km:g}.")
            octaves: dict[int, dict[str, list[Observation]]] = {}
            for observation in quake.observations:
                if not 10 <= observation.ray.distance_km <= 2 * FLAT_WITHIN_KM:
                    raise InputError(
                        f"{observation.name} is {observation.ray.distance_km:.0f} km away; "
                        "the model of flat layers is used only from 10 to 640 km."
                    )
                octaves.setdefault(octave_of(observation.ray.distance_km), {}).setdefault(
                    observation.station, []
                ).append(observation)
            for members in octaves.values():
                farthest = max(records[0].ray.hypocentral_km for records in members.values())
                end = _window_s(farthest, settings)[1] + 1.5 / math.sqrt(settings.low_hz * settings.high_hz)
                if (count := math.ceil(end / self._delta_s)) > _MAX_SAMPLES:
                    raise InputError("The window is too long for this band. Lower its upper limit.")
                stations = [_Station(quake, records, settings, (self._delta_s, count)) for records in members.values()]
                if stations := [station for station in stations if station.names]:
                    self._batches.append((quake, count, stations))
        if not self._batches:
            raise InputError("There is no record of the components that are asked for.")
        self._prefix = len(quakes) > 1

    def _matched(self, table: Array) -> list[tuple[Quake, _Station, Array, Array, float]]:
        found = []
        for quake, count, stations in self._batches:
            distances = np.array([station.distance_km for station in stations])
            span = distances.min(), distances.max()
            series = synthesise(
                table, np.array([quake.depth_km]), distances, span, self._delta_s, count, no_progress, workers=1
            )
            found += [
                (quake, station, *station.matched(synthetics))
                for station, synthetics in zip(stations, series[0], strict=True)
            ]
        return found

    def residuals(self, table: Array) -> Array:
        """Return residuals whose sum of squares is 1 minus the mean correlation of the stations."""
        parts = [observed - synthetic for _, _, observed, synthetic, _ in self._matched(table)]
        return np.concatenate(parts) / math.sqrt(2 * len(parts))

    def fits(self, table: Array) -> list[WaveFit]:
        found = []
        for quake, station, observed, synthetic, lag in self._matched(table):
            pairs = (
                series.reshape(len(station.names), -1) for series in (observed, synthetic * abs(observed @ synthetic))
            )
            for name, ours, theirs in zip(station.names, *pairs, strict=True):
                likeness = float(ours @ theirs / max(np.linalg.norm(ours) * np.linalg.norm(theirs), 1e-300))
                found.append(
                    WaveFit(
                        (f"{quake.name}: " if self._prefix else "") + name, station.times_s, ours, theirs, lag, likeness
                    )
                )
        return found
