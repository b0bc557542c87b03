"""A hypocentre, with its residuals and its uncertainty."""

from dataclasses import dataclass, field
from datetime import datetime

from seismo_core.basics import Array
from seismo_core.earth.travel import Earth
from seismo_core.location.arrivals import Arrival, LocationSettings
from seismo_core.location.uncertainty import Ellipse
from seismo_core.notices import Notice


@dataclass(frozen=True, eq=False)
class Location:
    """A hypocentre with its uncertainty and its residuals, as `locate` returns it.

    The arrays from `travel_times_s` to `core` have one entry for each of `arrivals`. The residual, the distance and the
    angles are NaN if the station has no position. Intervals are at the confidence level of the settings.

    Attributes
    ----------
    time : datetime.datetime
        The origin time, in UTC.
    dated : bool
        Whether the date is known. If not, only the time of day of `time` has a meaning.
    latitude, longitude : float
        The geographic coordinates of the epicentre, in degrees north and east.
    position : tuple of float
        The latitude and the longitude as a pair.
    depth_km : float
        The depth below sea level, in km.
    depth_range_km : tuple of float or None
        The least and the greatest depth that fit, in km. It is None if the depth was fixed.
    depth_resolved : bool
        Whether the readings determine the depth. It is False if the depth was fixed.
    time_error_s : float
        The half width of the origin time's interval, in s.
    ellipse : Ellipse
        The epicentre's confidence ellipse. It has the half axes `major_km` and `minor_km`, and the `azimuth_deg` of the
        major axis, clockwise from north.
    cloud : numpy.ndarray
        The bootstrap's hypocentres, as rows of latitude, longitude and depth in km.
    rms_s : float
        The rms of the residuals in s, weighted as in the fit.
    gap_deg : float
        The largest azimuthal gap between the stations that have weight, in degrees.
    arrivals : tuple of Arrival
        All the readings that were given.
    travel_times_s : numpy.ndarray
        The time as read, minus the origin time and the station's correction, in s.
    residuals_s : numpy.ndarray
        The observed minus the predicted time, in s.
    errors_s : numpy.ndarray
        The standard error that the fit expects of each reading, in s.
    weights : numpy.ndarray
        The weight that the misfit gives each reading, from 1 down to 0 for a reading that has no influence.
    distances_deg : numpy.ndarray
        The epicentral distances, in degrees.
    azimuths_deg : numpy.ndarray
        The azimuths from the epicentre to the stations, in degrees clockwise from north.
    takeoffs_deg : numpy.ndarray
        The take-off angles, in degrees from the downward vertical.
    core : numpy.ndarray
        True where a reading is taken as PKP or SKS.
    settings : LocationSettings
        The settings that were used.
    earth : Earth
        The travel-time model that was used.
    warnings : tuple of Notice
        The warnings about the solution.
    """

    time: datetime
    dated: bool
    latitude: float
    longitude: float
    depth_km: float
    depth_range_km: tuple[float, float] | None
    depth_resolved: bool
    time_error_s: float
    ellipse: Ellipse
    cloud: Array
    rms_s: float
    gap_deg: float
    arrivals: tuple[Arrival, ...]
    travel_times_s: Array
    residuals_s: Array
    errors_s: Array
    weights: Array
    distances_deg: Array
    azimuths_deg: Array
    takeoffs_deg: Array
    core: Array
    settings: LocationSettings
    earth: Earth = field(repr=False)
    warnings: tuple[Notice, ...]

    @property
    def position(self) -> tuple[float, float]:
        return self.latitude, self.longitude

    @property
    def local(self) -> bool:
        """Whether its distances read better in km than in degrees."""
        return bool(self.distances_deg[self.weights > 0].max() < 5)

    def phase_name(self, index: int) -> str:
        phase = self.arrivals[index].phase
        return {"P": "PKP", "S": "SKS"}[phase] if self.core[index] else phase
