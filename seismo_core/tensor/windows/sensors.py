"""One record, or a pair of horizontals, as evidence of the source: its windows and how far they are trusted."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from seismo_core.basics import Array
from seismo_core.earth import Ray
from seismo_core.tensor.windows.channels import groups_of
from seismo_core.tensor.windows.cutting import windows_of
from seismo_core.tensor.windows.errors import ModelErrors, amplitudes_of, shapes_of
from seismo_core.tensor.windows.kernel import Amplitudes, Shapes, Sources, likelihoods
from seismo_core.tensor.windows.motion import Motion
from seismo_core.tensor.windows.window import Guess, Window

_STRAY = 0.03
"""This is the probability that a record's shapes carry no information, as when its clock is a minute off."""
_SAY = 1.8
"""This is a station's weight among many independent ones. With it, the 90 % angle holds in about 90 % of cases."""
_ANYWHERE, _SAME_PATH, _SAME_AZIMUTH_DEG = 0.08, 0.95, 18.0
"""These are the correlations between the errors of two stations that lie anywhere, and that share a path.

The third value is the difference in azimuth over which a path is shared.
"""


@dataclass(frozen=True)
class TrustedRecord:
    """A record, with one standard deviation of its gain (as a fraction) and of its clock."""

    motion: Motion
    gain_error: float = 0.2
    clock_error_s: float = 3.0
    reversed_chance: float = 0.03
    weight: float = 1.0
    band_hz: tuple[float | None, float | None] = (None, None)


@dataclass(frozen=True, eq=False)
class Sensor:
    records: tuple[int, ...]
    """Indices of the event's records."""
    trusted: tuple[TrustedRecord, ...]
    guess: Guess
    windows: tuple[Window, ...]

    @property
    def ray(self) -> Ray:
        return self.trusted[0].motion.observation.ray

    @property
    def station(self) -> str:
        return self.trusted[0].motion.observation.station

    @property
    def whole(self) -> list[Window]:
        return [window for window in self.windows if window.whole]

    @property
    def gain_error(self) -> float:
        return math.hypot(*(record.gain_error for record in self.trusted)) / len(self.trusted)

    @property
    def clock_error_s(self) -> float:
        return max(record.clock_error_s for record in self.trusted)

    @property
    def chances(self) -> Array:
        """The prior probabilities of four polarities: as given, second record reversed, all
        reversed, first reversed.
        """
        first, second = self.trusted[0].reversed_chance, self.trusted[-1].reversed_chance
        if len(self.trusted) == 1:
            return np.array([1 - first, 0, first, 0])
        chances = np.array([(1 - first) * (1 - second), (1 - first) * second, first * second, first * (1 - second)])
        return chances * (chances > 1e-3)

    def likelihood(self, errors: ModelErrors, windows: Sequence[Window]) -> "Likelihood":
        return Likelihood(
            shapes_of(windows, self.ray, self.guess, self.clock_error_s, errors),
            amplitudes_of(windows, self.ray, self.guess, self.gain_error, errors),
            self.chances,
        )


@dataclass(frozen=True)
class Likelihood:
    shapes: Shapes
    amplitudes: Amplitudes
    chances: Array

    @property
    def log_scale(self) -> float:
        """The logarithm of the constant that makes the amplitudes' part a density. It differs between fits."""
        count, freedom = len(self.amplitudes.noises), self.amplitudes.freedom
        student = (
            math.lgamma((freedom + count) / 2) - math.lgamma(freedom / 2) - count / 2 * math.log(freedom * math.pi)
        )
        return student + np.linalg.slogdet(self.amplitudes.precision.astype(float))[1] / 2

    def by_polarity(self, sources: Sources) -> Array:
        """[source, polarity]"""
        return likelihoods(sources, self.shapes, self.amplitudes, self.chances, _STRAY) + 1e-300


def sensors_of(trusted: Sequence[TrustedRecord], guess: Guess) -> list[Sensor]:
    """Group the records into sensors. A sensor that has no window above its noise is left out."""
    stations: dict[str, list[int]] = {}
    for index, record in enumerate(trusted):
        stations.setdefault(record.motion.observation.station, []).append(index)
    sensors = []
    for indices in stations.values():
        for group in groups_of([trusted[index].motion for index in indices]):
            records = tuple(indices[index] for index in group)
            members = tuple(trusted[index] for index in records)
            adapted = _for(members, guess)
            gain_error = max(member.gain_error for member in members)
            if windows := windows_of(tuple(member.motion for member in members), adapted, gain_error):
                sensors.append(Sensor(records, members, adapted, windows))
    return sensors


def _for(trusted: Sequence[TrustedRecord], guess: Guess) -> Guess:
    lows, highs = ([record.band_hz[end] for record in trusted if record.band_hz[end]] for end in (0, 1))
    band = max(filter(None, lows), default=guess.band_hz[0]), min(filter(None, highs), default=guess.band_hz[1])
    reach = 2.7 * max(record.clock_error_s for record in trusted)
    return replace(guess, band_hz=band, shifts_s=(guess.shifts_s[0] - reach, guess.shifts_s[1] + reach))


def weights_of(sensors: Sequence[Sensor]) -> Array:
    """Weight the sensors. Stations along one path share its errors, so together they count little more than one.

    All weights are lower if there are few paths, because some source can then always fit their errors.
    """
    azimuths = np.radians([sensor.ray.azimuth_deg or 0 for sensor in sensors])
    distances = np.log([sensor.ray.distance_km for sensor in sensors])
    near = np.exp(
        (np.cos(azimuths[:, None] - azimuths) - 1) / math.radians(_SAME_AZIMUTH_DEG) ** 2
        - 0.5 * ((distances[:, None] - distances) / 0.6) ** 2
    )
    alike = _ANYWHERE + (_SAME_PATH - _ANYWHERE) * near
    stations = np.array([sensor.station for sensor in sensors])
    alike[stations[:, None] == stations] = 0.5  # a station's other components show other waves
    np.fill_diagonal(alike, 1)
    weights = 1 / alike.sum(axis=1)
    given = np.array([min(record.weight for record in sensor.trusted) for sensor in sensors])
    return given * weights * _SAY * weights.sum() / (weights.sum() + 1)
