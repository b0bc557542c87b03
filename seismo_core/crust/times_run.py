"""The result of a joint inversion of travel times."""

from dataclasses import dataclass
from datetime import datetime

from seismo_core.basics import Array
from seismo_core.earth import VelocityModel


@dataclass(frozen=True, eq=False)
class TimesRun:
    """The velocity model, station corrections and hypocentres that `invert_times` found.

    Attributes
    ----------
    start : VelocityModel
        The starting model.
    model : VelocityModel
        The inverted model. Its thicknesses, densities and Q are those of `start`.
    errors_km_s : numpy.ndarray
        The standard errors of Vp and Vs in km/s, with shape (layers, 2).
    rays : numpy.ndarray
        The number of rays that cross each layer.
    sampled : numpy.ndarray of bool
        For each layer, whether the readings determine its Vp. If not, Vp depends on the starting model.
    corrections : dict
        The P and the S correction in s, by station code. A positive correction means that the wave arrives later than
        the model predicts.
    stations : dict
        The latitude and longitude in degrees, by station code.
    rms_s : tuple of float
        The weighted RMS residual in s, before the first iteration and after each one. The last value belongs to
        `model`.
    times : tuple of datetime
        The new origin time of each event, in UTC.
    hypocentres : numpy.ndarray
        For each event: latitude and longitude in degrees, depth in km and weighted RMS residual in s. The shape is
        (events, 4).
    converged : bool
        Whether the velocities and corrections stopped changing before the limit of iterations.
    """

    start: VelocityModel
    model: VelocityModel
    errors_km_s: Array
    rays: Array
    sampled: Array
    corrections: dict[str, tuple[float, float]]
    stations: dict[str, tuple[float, float]]
    rms_s: tuple[float, ...]
    times: tuple[datetime, ...]
    hypocentres: Array
    converged: bool
