"""First motions, known mechanisms, and the settings for finding a mechanism."""

from collections.abc import Sequence
from typing import Literal

import numpy as np
from pydantic import Field

from seismo_core.basics import Array
from seismo_core.faults import Plane
from seismo_core.parameters import Settings, parameter
from seismo_core.times import Utc

MAX_POLARITIES = 5000


class Polarity(Settings):
    """The first motion of a P wave, with the direction in which its ray left the source.

    Attributes
    ----------
    station : str
        The station's code.
    azimuth_deg : float
        The azimuth from the source to the station, in degrees clockwise from north.
    takeoff_deg : float
        The take-off angle in degrees from the downward vertical: 0 is down and 180 is up.
    up : bool
        True for a compression (the ground moves up), and False for a dilatation.
    weight : float
        The weight, from 0 to 1. A reading with weight 0 is not used.
    azimuth_error_deg, takeoff_error_deg : float or None
        The standard deviations of the two angles, in degrees. If one is None, that of `MechanismSettings` is used.
    """

    station: str = ""
    azimuth_deg: float = Field(title="The azimuth", ge=0, le=360)
    takeoff_deg: float = Field(title="The take-off angle", ge=0, le=180)
    up: bool
    weight: float = Field(1.0, title="The weight", ge=0, le=1)
    azimuth_error_deg: float | None = Field(None, title="The azimuth's error", ge=0, le=180)
    takeoff_error_deg: float | None = Field(None, title="The take-off angle's error", ge=0, le=180)


class Focal(Settings):
    """A double-couple focal mechanism, with what is known about its earthquake.

    Attributes
    ----------
    strike, dip, rake : float
        Either nodal plane, in degrees, in the convention of Aki and Richards.
    name : str
        The event's name.
    time : datetime or None
        The origin time, in UTC.
    latitude, longitude : float or None
        The epicentre, in degrees north and east.
    depth_km : float or None
        The depth, in km.
    magnitude : float or None
        The magnitude, on any scale.
    quality : str
        The quality grade, such as "A". It is empty if there is none.
    used : bool
        Whether a study uses the mechanism in its stress inversion.
    cluster : str
        The name of the group of mechanisms with which this one is inverted for stress. It may be empty.
    plane : Plane
        The strike, dip and rake as one value.
    """

    strike: float = Field(title="The strike", ge=0, le=360)
    dip: float = Field(title="The dip", ge=0, le=90)
    rake: float = Field(title="The rake", ge=-180, le=360)
    name: str = ""
    time: Utc | None = None
    latitude: float | None = Field(None, title="The latitude", ge=-90, le=90)
    longitude: float | None = Field(None, title="The longitude", ge=-180, le=180)
    depth_km: float | None = Field(None, title="The depth in km", ge=-10, le=800)
    magnitude: float | None = Field(None, title="The magnitude", ge=-5, le=10)
    quality: str = ""
    used: bool = True
    cluster: str = Field("", title="The cluster", max_length=100)

    @property
    def plane(self) -> Plane:
        return Plane(self.strike, self.dip, self.rake)


class MechanismSettings(Settings):
    """The settings for finding a focal mechanism from first motions."""

    method: Literal["hash", "fpfit", "focmec"] = parameter(
        "hash",
        "Solution",
        "HASH gives the mean of the acceptable mechanisms, allowing for wrong picks and angles. FPFIT gives the "
        "mechanism with the smallest weighted misfit. FOCMEC gives the mean of those within the allowed misfits.",
        choices={"hash": "Preferred (HASH)", "fpfit": "Best fit (FPFIT)", "focmec": "Within misfits (FOCMEC)"},
    )
    step_deg: float = parameter(5.0, "Grid step", "1° takes over a hundred times as long as 5°.", unit="°", ge=1, le=15)
    allowed_misfits: int | None = parameter(
        None,
        "Allowed misfits",
        "The number of wrong first motions that a mechanism may have in the FOCMEC method.",
        empty="the fewest possible",
        ge=0,
        le=MAX_POLARITIES,
    )
    wrong_percent: float = parameter(
        10.0, "Wrong picks", "The percentage of first motions that is assumed to be wrong.", unit="%", ge=0, le=40
    )
    trials: int = parameter(
        30, "Trials", "The number of times that the angles are varied at random within their errors.", ge=1, le=500
    )
    takeoff_error_deg: float = parameter(
        10.0,
        "Take-off error",
        "The standard deviation of the take-off angle, for readings that give none.",
        unit="°",
        ge=0,
        le=45,
    )
    azimuth_error_deg: float = parameter(
        2.0,
        "Azimuth error",
        "The standard deviation of the azimuth, for readings that give none.",
        unit="°",
        ge=0,
        le=45,
    )
    min_polarities: int = parameter(
        8,
        "Min. polarities",
        "Events with fewer first motions get no mechanism.",
        ge=3,
        le=1000,
        released_as="fewest_polarities",
    )
    max_misfits: int | None = parameter(
        None,
        "Max. misfits",
        "A solution with more wrong first motions is replaced by the nearest mechanism within this limit. If "
        "there is none, the event gets no mechanism.",
        empty="any",
        ge=0,
        le=1000,
        released_as="most_misfits",
    )


def rays_at(azimuth_deg: Array, takeoff_deg: Array) -> Array:
    """Unit vectors north, east and down, along the last axis."""
    turn, tilt = np.radians(azimuth_deg), np.radians(takeoff_deg)
    return np.stack([np.sin(tilt) * np.cos(turn), np.sin(tilt) * np.sin(turn), np.cos(tilt)], axis=-1)


def as_arrays(polarities: Sequence[Polarity]) -> tuple[Array, Array]:
    """The rays, and the weights with the first motions' signs."""
    azimuths, takeoffs, signed = np.array(
        [(p.azimuth_deg, p.takeoff_deg, p.weight * (2 * p.up - 1)) for p in polarities]
    ).T
    return rays_at(azimuths, takeoffs), signed
