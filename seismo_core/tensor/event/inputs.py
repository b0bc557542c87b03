"""All that an event's source is fitted to, and its records as observations."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import NamedTuple

from seismo_core.basics import InputError
from seismo_core.earth import Ray, VelocityModel
from seismo_core.greens.functions import DISTANCES_KM
from seismo_core.sites.site import Direction, Site, SiteRecord
from seismo_core.tensor.event.settings import EventTensorSettings
from seismo_core.tensor.observation import Observation


@dataclass(frozen=True)
class EventInputs:
    key: str
    sites: tuple[Site, ...]
    origin: datetime | None
    epicentre: tuple[float, float] | None
    depth_km: float | None
    settings: EventTensorSettings
    model: VelocityModel
    mantle: VelocityModel
    """For paths that are too long for `model`."""
    first_motions: Callable[[], Sequence[Sequence[float]]]
    """Rows of a ray's north, east and down, and a weight that is positive for a compression. Their angles are slow
    to find, so they are asked for only if they are used."""

    @cached_property
    def records(self) -> dict[str, SiteRecord]:
        return {record.key: record for site in self.sites for record in site.records}


class Observed(NamedTuple):
    observation: Observation
    inputs: object
    """A value that is equal for two observations exactly when they are equal in everything but their bands."""


def observations_of(event: EventInputs) -> tuple[dict[str, Observed], dict[str, str], dict[str, str]]:
    """Return three dicts by record key: the usable observations, all names, and why the others are unusable."""
    names: dict[str, str] = {}
    unusable: dict[str, str] = {}
    found: dict[str, Observed] = {}
    for site in (site.at_depth(0) for site in event.sites):  # the depth is what is being sought
        unusable |= site.unready
        keys = (*(record.key for record in site.records), *site.unready)
        names |= {key: f"{site.name} {site.names[key]}" for key in keys}
        for record in site.records:
            try:
                observation = _observation(site, record, names[record.key], event.settings)
            except InputError as error:
                unusable[record.key] = error.notice
            else:
                inputs = (record.inputs, observation.name, observation.ray, observation.direction_deg)
                found[record.key] = Observed(observation, inputs)
    return found, names, unusable


def _direction_deg(record: SiteRecord, ray: Ray) -> Direction:
    """Return the sensor's direction. A channel code that ends in R or T means radial or transverse."""
    if record.direction_deg:
        return record.direction_deg
    turn = {"R": 180, "T": 270}.get(record.channel[-1:].upper())
    if turn is None or ray.back_azimuth_deg is None:
        text = "The sensor's direction is not known. Give its azimuth, or a channel code ending in Z, N or E."
        raise InputError(text, code="no-direction", setting="station")
    return (ray.back_azimuth_deg + turn) % 360, 90.0


def _observation(site: Site, record: SiteRecord, name: str, settings: EventTensorSettings) -> Observation:
    nearest, farthest = DISTANCES_KM
    if not nearest <= (distance := site.ray.distance_km) <= farthest:
        raise InputError(f"It is {distance:.0f} km away; Green's functions reach from {nearest} to {farthest} km.")
    low, high = settings.choice_of(record.key).band_hz(settings.settings)
    low = min(max(low, 1 / (settings.windows.longest_period_s or math.inf)), high / 1.2)
    return Observation(
        name,
        site.name,
        record.waveform,
        record.instrument.response(),
        site.ray,
        _direction_deg(record, site.ray),
        (low, high),
        "" if record.waveform.unit == "mm" else site.key,
    )
