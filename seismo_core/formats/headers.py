"""Who recorded what: the facts that go into a waveform file's header."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Literal, Protocol, Self

from pydantic import model_validator

from seismo_core.earth import sphere
from seismo_core.parameters import Settings, parameter
from seismo_core.times import Utc

_CODE = "^[A-Za-z0-9]{0,%d}$"
UNKNOWN_POLARITY = "The polarity is not known: the azimuth and the dip give only the sensor's axis."


class Located(Settings):
    latitude: float | None = parameter(None, "Latitude", "Positive north.", unit="°", ge=-90, le=90)
    longitude: float | None = parameter(None, "Longitude", "Positive east.", unit="°", ge=-180, le=180)

    @property
    def position(self) -> tuple[float, float] | None:
        return None if self.latitude is None or self.longitude is None else (self.latitude, self.longitude)


class HasPosition(Protocol):
    @property
    def position(self) -> tuple[float, float] | None: ...


def disagreement(first: HasPosition, second: HasPosition, within_km: float = 1.0) -> str:
    """How far apart two positions of one thing are, like `12 km`; empty if they agree, or one is unknown."""
    if first.position is None or second.position is None or first.position == second.position:
        return ""
    apart_km = sphere.separation_km(first.position, second.position)
    return f"{apart_km:.0f} km" if apart_km > within_km else ""


class Station(Located):
    """A station's codes, name and position."""

    code: str = parameter("", "Station code", "Up to 8 letters A-Z or digits; miniSEED takes 5.", pattern=_CODE % 8)
    network: str = parameter("", "Network code", "Up to 2 letters A-Z or digits.", pattern=_CODE % 2)
    name: str = parameter("", "Site name", "The place, in any script.", max_length=200)
    elevation_m: float | None = parameter(None, "Elevation", "Above sea level.", unit="m", ge=-12000, le=9000)


class Event(Located):
    """An earthquake's name, origin time and hypocentre."""

    name: str = parameter("", "Event name", "Any name; SAC keeps 16 characters of it.", max_length=200)
    time: Utc | None = parameter(None, "Origin time", "In UTC.", empty="YYYY-MM-DD hh:mm:ss")
    depth_km: float | None = parameter(None, "Depth", "Below sea level.", unit="km", ge=-10, le=800)


class Sensor(Settings):
    """The codes, direction and polarity of one component of a station."""

    channel: str = parameter(
        "",
        "Channel code",
        "Up to 8 letters A-Z or digits; miniSEED takes 3. If the last letter is Z, N or E, it gives the direction.",
        pattern=_CODE % 8,
    )
    azimuth_deg: float | None = parameter(
        None,
        "Sensor azimuth",
        "The direction of a horizontal sensor, clockwise from north.",
        unit="°",
        empty="from the code",
        ge=0,
        le=360,
    )
    polarity: Literal["unknown", "normal", "reversed"] = parameter(
        "unknown",
        "Polarity",
        "Normal: up on the sheet as shown is ground motion upward, or towards the azimuth.",
        choices={"unknown": "Not known", "normal": "Normal", "reversed": "Reversed"},
    )
    location: str = parameter("", "Location code", "Tells a station's sensors apart, like 00.", pattern=_CODE % 2)

    @model_validator(mode="after")
    def _one_direction(self) -> Self:
        if self.channel.upper().endswith("Z") and self.azimuth_deg is not None:
            raise ValueError(f"Channel {self.channel} is vertical, so it cannot have an azimuth.")
        return self

    @property
    def direction_deg(self) -> tuple[float, float] | None:
        """The azimuth and the angle from the upward vertical of positive motion, if they are known."""
        if self.azimuth_deg is not None:
            return self.azimuth_deg % 360, 90.0
        code = self.channel.upper()
        if code in ("NS", "EW", "NE", "NW", "SE", "SW"):  # a bulletin's name, not a SEED code
            return {"NS": 0.0, "EW": 90.0, "NE": 45.0, "NW": 315.0, "SE": 135.0, "SW": 225.0}[code], 90.0
        return {"Z": (0.0, 0.0), "N": (0.0, 90.0), "E": (90.0, 90.0)}.get(code[-1:])


@dataclass(frozen=True)
class Headers:
    """The facts about a record that go into the header of a waveform file.

    Attributes
    ----------
    station : Station
        The station that made the record.
    event : Event
        The earthquake that was recorded.
    sensor : Sensor
        The component, with its direction and polarity.
    picks : dict of str to datetime
        The arrival times in UTC, under the keys `P` and `S`.
    """

    station: Station = field(default_factory=Station)
    event: Event = field(default_factory=Event)
    sensor: Sensor = field(default_factory=Sensor)
    picks: dict[str, datetime] = field(default_factory=dict)
