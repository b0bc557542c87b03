"""One station's records of one event, as plain values."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from functools import cached_property
from itertools import combinations

from seismo_core.basics import InputError
from seismo_core.earth.rays import Phase, Ray
from seismo_core.instruments import Instrument
from seismo_core.notices import Setting
from seismo_core.waveform import Waveform

USUAL_DEPTH_KM = 15.0
"""This depth is assumed where the depth is not known and matters little."""
Direction = tuple[float, float]
"""In degrees: the azimuth of positive motion, and its angle from the upward vertical."""


@dataclass(frozen=True)
class SiteRecord:
    key: str
    name: str
    waveform: Waveform
    instrument: Instrument
    channel: str
    direction_deg: Direction | None
    polarity_known: bool
    picks: dict[str, datetime]
    inputs: object
    """A value that is equal for two records exactly when their samples and instruments are equal."""

    @property
    def vertical(self) -> bool | None:
        return None if self.direction_deg is None else self.direction_deg[1] == 0

    def seconds(self, time: datetime) -> float:
        return (time - self.waveform.start).total_seconds()

    def time(self, seconds: float) -> datetime:
        return self.waveform.start + timedelta(seconds=seconds)


@dataclass(frozen=True)
class Site:
    key: str
    name: str
    records: tuple[SiteRecord, ...]
    unready: dict[str, str]
    """For each record that gives no samples, the reason."""
    names: dict[str, str]
    """The names of all the station's records by key, including those that give no samples."""
    origin: datetime | None
    depth_km: float | None
    surface_ray: Ray | None
    """The path from the epicentre. It is None if the epicentre or the station's position is not known."""
    has_epicentre: bool
    has_position: bool
    position: tuple[float, float] | None = None

    def at_depth(self, depth_km: float) -> "Site":
        return replace(self, depth_km=depth_km)

    def with_a_depth(self) -> "Site":
        return self.at_depth(USUAL_DEPTH_KM) if self.depth_km is None else self

    @cached_property
    def known_ray(self) -> Ray | None:
        if self.surface_ray is None or self.depth_km is None:
            return None
        return replace(self.surface_ray, depth_km=self.depth_km)

    @property
    def lacking(self) -> str:
        """What the ray still needs, in words."""
        known = {
            "the epicentre": self.has_epicentre,
            "the depth": self.depth_km is not None,
            "the station's position": self.has_position,
        }
        return " and ".join(name for name, is_known in known.items() if not is_known)

    @property
    def ray(self) -> Ray:
        if self.known_ray is None:
            setting: Setting = "event" if self.has_position else "station"
            what = "The path of the waves" if self.has_epicentre and self.has_position else "The distance"
            raise InputError(f"{what} is not known. Give {self.lacking}.", code="no-distance", setting=setting)
        return self.known_ray

    @cached_property
    def predicted(self) -> dict[str, datetime]:
        if self.origin is None or self.known_ray is None:
            return {}
        phases: tuple[Phase, ...] = ("P", "S")
        times = {phase: self.known_ray.travel_time_s(phase) for phase in phases}
        return {phase: self.origin + timedelta(seconds=time) for phase, time in times.items() if time is not None}


def at_right_angles(directions: Sequence[Direction | None]) -> bool:
    """Whether sensors are known to be perpendicular, so that their powers add up to the whole motion's."""
    for first, second in combinations(directions, 2):
        if first is None or second is None:
            return False
        if first[1] == second[1] and (first[1] == 0 or abs((first[0] - second[0]) % 180 - 90) > 10):
            return False
    return True


def belong_together(records: Sequence[SiteRecord]) -> bool:
    return at_right_angles([record.direction_deg for record in records])
