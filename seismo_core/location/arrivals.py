"""What the locator is given."""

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
        "Of the ground. Up is compression, or away from the source.",
        choices={"unknown": "Not read", "up": "Up (compression)", "down": "Down (dilatation)"},
    )


def weight_parameter() -> Any:
    return parameter(1.0, "Weight", "From 0 to 1. A half doubles the error that is expected of it.", ge=0, le=1)


class Arrival(Settings):
    """One reading, with its station."""

    station: str = parameter(..., "Station", "Its code, or its name.", min_length=1, max_length=200)
    name: str = ""
    phase: Literal["P", "S", "Pg", "Sg"] = parameter(
        "P",
        "Phase",
        "P and S are whatever comes first, such as Pn, PKP or SKS. Pg and Sg stay in the upper crust.",
        choices={phase: phase for phase in ("P", "S", "Pg", "Sg")},
    )
    time: Moment = parameter(..., "Time", "In UTC, with or without its date.", empty="hh:mm:ss")
    latitude: float | None = parameter(
        None, "Latitude", "Positive north, like 41.07 or 41 03.9 N.", unit="°", ge=-90, le=90
    )
    longitude: float | None = parameter(
        None, "Longitude", "Positive east, like 29.06 or 29 03.6 E.", unit="°", ge=-180, le=180
    )
    elevation_m: float = parameter(0.0, "Elevation", "Above sea level.", unit="m", ge=-12000, le=9000)
    weight: float = weight_parameter()
    motion: Motion = motion_parameter()
    used: bool = True
    fix_note: str = renamed("", released_as="mended")
    """What was changed since it was read."""
    network: str = ""
    stated_distance_deg: float | None = Field(None, title="Distance", ge=0, le=180)
    """From the epicentre, as the bulletin gives it. It serves only to check the station's position."""
    clock_known: bool = parameter(
        True, "Clock is right", "If not, only the difference between this station's S and P is used."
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
    date: Annotated[Utc | None, BeforeValidator(_blank_is_none)] = parameter(
        None, "Date", "The day of the origin, in UTC, for times that have none.", empty="YYYY-MM-DD"
    )
    earth: EarthName = parameter(
        "ak135", "Earth model", "For all distances, or for those beyond the crust's reach.", choices=EARTHS
    )
    depth_km: float | None = parameter(
        None, "Fixed depth", "Leave it blank to have it found.", unit="km", empty="free", ge=0, le=DEEPEST_KM
    )
    misfit: Literal["robust", "cuts"] = parameter(
        "robust",
        "Misfit",
        "Robust gives less say to a reading the worse it fits. The cuts drop residuals over 100 s, then over 10 s, "
        "and fit the rest by least squares.",
        choices={"robust": "Robust", "cuts": "Cut at 100 s, then 10 s"},
    )
    crust_reach_km: float = parameter(
        600.0, "Crust out to", "It gives way to the earth model over half as far again.", unit="km", ge=10, le=2000
    )
    confidence_percent: float = parameter(
        90.0, "Confidence", "Of the ellipse and the intervals.", unit="%", ge=50, le=99.9
    )
    resamples: int = parameter(200, "Bootstrap", "How many times the readings are drawn anew.", ge=0, le=2000)
