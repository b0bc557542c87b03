"""The locator's input: the arrival times and the settings."""

from datetime import datetime, timedelta
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from seismo_core.earth.tables import DEEPEST_KM, EARTHS, EarthName
from seismo_core.parameters import Settings, parameter, renamed
from seismo_core.times import Moment, Utc

MAX_ARRIVALS = 20_000
Motion = Literal["unknown", "up", "down"]


def motion_parameter() -> Any:
    return parameter(
        "unknown",
        "First motion",
        "The first motion of the ground. Up is compression, or away from the source.",
        choices={"unknown": "Not read", "up": "Up (compression)", "down": "Down (dilatation)"},
    )


def weight_parameter() -> Any:
    return parameter(
        1.0, "Weight", "The weight is from 0 to 1. A weight of 0.5 doubles the reading's expected error.", ge=0, le=1
    )


class Arrival(Settings):
    """One arrival time, with its phase and its station.

    Attributes
    ----------
    name : str, optional
        The station's full name, if `station` is a code.
    used : bool, optional
        Whether the reading takes part in the location. The default is True.
    fix_note : str, optional
        What has been changed in the reading since it was read from the bulletin.
    network : str, optional
        The code of the station's network.
    stated_distance_deg : float, optional
        The epicentral distance in degrees, as the bulletin gives it. It is used only to check the station's position.
    """

    station: str = parameter(..., "Station", "The station's code or name.", min_length=1, max_length=200)
    name: str = ""
    phase: Literal["P", "S", "Pg", "Sg"] = parameter(
        "P",
        "Phase",
        "P and S are the first arrivals of their kind, such as Pn, PKP or SKS. Pg and Sg stay in the upper crust.",
        choices={phase: phase for phase in ("P", "S", "Pg", "Sg")},
    )
    time: Moment = parameter(..., "Time", "The arrival time in UTC, with or without its date.", empty="hh:mm:ss")
    latitude: float | None = parameter(
        None, "Latitude", "Positive north, like 41.07 or 41 03.9 N.", unit="°", ge=-90, le=90
    )
    longitude: float | None = parameter(
        None, "Longitude", "Positive east, like 29.06 or 29 03.6 E.", unit="°", ge=-180, le=180
    )
    elevation_m: float = parameter(
        0.0, "Elevation", "The station's height above sea level.", unit="m", ge=-12000, le=9000
    )
    weight: float = weight_parameter()
    motion: Motion = motion_parameter()
    used: bool = True
    fix_note: str = renamed("", released_as="mended")
    network: str = ""
    stated_distance_deg: float | None = Field(None, title="Distance", ge=0, le=180)
    clock_known: bool = parameter(
        True, "Clock is right", "If the clock is not right, only the difference between this station's S and P is used."
    )

    @property
    def position(self) -> tuple[float, float] | None:
        return None if self.latitude is None or self.longitude is None else (self.latitude, self.longitude)

    @property
    def title(self) -> str:
        return f"{self.name} ({self.station})" if self.name and self.name != self.station else self.station

    def later(self, seconds: float) -> "Arrival":
        if isinstance(self.time, datetime):
            return self.changed(time=self.time + timedelta(seconds=seconds))
        return self.changed(
            time=(datetime.combine(datetime.fromordinal(9), self.time) + timedelta(seconds=seconds)).time()
        )


def _blank_is_none(value: object) -> object:
    return value or None


class LocationSettings(Settings):
    """Settings for locating an earthquake: the earth model, the depth, the misfit and the uncertainty."""

    date: Annotated[Utc | None, BeforeValidator(_blank_is_none)] = parameter(
        None,
        "Date",
        "The day of the origin in UTC. It is used for arrival times that have no date.",
        empty="YYYY-MM-DD",
    )
    earth: EarthName = parameter(
        "ak135",
        "Earth model",
        "This model is used at all distances or, if there is a crustal model, beyond the reach of that.",
        choices=EARTHS,
    )
    depth_km: float | None = parameter(
        None, "Fixed depth", "Leave this blank to solve for the depth.", unit="km", empty="free", ge=0, le=DEEPEST_KM
    )
    misfit: Literal["robust", "cuts"] = parameter(
        "robust",
        "Misfit",
        "Robust gives a reading less weight the worse it fits. The cuts drop residuals over 100 s, then those over 10 "
        "s, and fit the rest by least squares.",
        choices={"robust": "Robust", "cuts": "Cut at 100 s, then 10 s"},
    )
    crust_reach_km: float = parameter(
        600.0,
        "Crust out to",
        "The crustal model is used out to this distance. From there to 1.5 times this distance, it is blended into "
        "the earth model.",
        unit="km",
        ge=10,
        le=2000,
    )
    confidence_percent: float = parameter(
        90.0, "Confidence", "The confidence level of the ellipse and the intervals.", unit="%", ge=50, le=99.9
    )
    resamples: int = parameter(200, "Bootstrap", "The number of times that the readings are resampled.", ge=0, le=2000)
