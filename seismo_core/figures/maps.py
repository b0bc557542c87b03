"""Maps of stations, of epicentres and of mechanisms."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from seismo_core.basics import Array, InputError
from seismo_core.earth import sphere
from seismo_core.earth.rays import KM_PER_DEGREE
from seismo_core.faults import MomentTensor
from seismo_core.figures.balls import pin_ball
from seismo_core.figures.basemap import MAP_MARGINS, Azimuthal, Region, draw_azimuthal, draw_region
from seismo_core.figures.labels import Labels
from seismo_core.figures.numbers import note
from seismo_core.figures.style import (
    BARE,
    BLACK,
    BLUE,
    GREEN,
    GREY,
    ONE_COLUMN_MM,
    ORANGE,
    figure_of,
    panels,
)
from seismo_core.location import Location
from seismo_core.mechanisms import Focal

Position = tuple[float, float]
_FAR_DEG = 14.0
"""If a station is farther away than this, the map is azimuthal."""
_POLAR_DEG = 75.0
_CLOUD_POINTS = 300
_BALL_PT = 5.5
MAX_PATHS = 40
"""With more stations than this, no paths are drawn, because they would hide the leader lines of the names."""


@dataclass(frozen=True)
class Network:
    """An epicentre and its stations, as input to `plot_map`.

    Attributes
    ----------
    epicentre : tuple of float or None
        The latitude and the longitude, in degrees north and east. With None, only the stations are drawn.
    stations : mapping of str to tuple of float
        The latitude and the longitude of each station, by its name.
    """

    epicentre: Position | None
    stations: Mapping[str, Position]


@dataclass(frozen=True)
class Epicentres:
    """Several epicentres of one earthquake, as input to `plot_epicentres`.

    Attributes
    ----------
    location : Location or None
        The result of `locate`. It is labelled "This study".
    others : mapping of str to tuple of float, optional
        The latitude and the longitude of other epicentres, in degrees north and east, by name.
    outlines : mapping of str to numpy.ndarray, optional
        The error ellipses of any of the other epicentres by name, as rows of latitude and longitude.
    """

    location: Location | None
    others: Mapping[str, Position] = field(default_factory=dict)
    outlines: Mapping[str, Array] = field(default_factory=dict)


def _mark(
    ax: Axes,
    projection: Region | Azimuthal,
    series: str,
    places: Array,
    form: str,
    names: Sequence[str] = ("",),
    **style: object,
) -> Artist:
    latitude, longitude = np.reshape(places, (-1, 2)).T
    if len(latitude):
        note(ax, series, longitude=longitude, latitude=latitude, name=list(names))
    return ax.plot(*projection.xy(latitude, longitude).T, form, **style)[0]  # type: ignore[arg-type]


def _star(ax: Axes, projection: Region | Azimuthal, place: Position) -> None:
    _mark(
        ax, projection, "epicentre", np.array(place), "*", color=ORANGE, markeredgecolor=BLACK, markersize=11, zorder=5
    )


def plot_map(result: Network, ax: Axes | None = None, width_mm: float = ONE_COLUMN_MM) -> Figure:
    """Draw a map of the stations and the epicentre, with the paths between them.

    The map is azimuthal equidistant if a station is more than 14° away, or if a position is beyond 75° of latitude. The
    paths are left out if there are more than 40 stations.

    Parameters
    ----------
    result : Network
        The positions to draw.
    ax : matplotlib.axes.Axes, optional
        The axes in whose place to draw. By default a new figure is made.
    width_mm : float, optional
        The width of a new figure, from 60 to 500 mm. The default is 85 mm.

    Returns
    -------
    matplotlib.figure.Figure
        The new figure, or the figure that holds `ax`.

    Raises
    ------
    InputError
        If there is no station, or if the width is out of range.
    """
    stations, epicentre = np.reshape(list(result.stations.values()), (-1, 2)), result.epicentre
    if not len(stations):
        raise InputError("A map needs the position of a station.")
    places = np.vstack([stations, *([epicentre] if epicentre else [])])
    latitude, longitude = sphere.position_of(sphere.vector_of(*places.T).mean(axis=0)).tolist()
    centre = epicentre or (latitude, longitude)
    north, east = sphere.offsets_km(centre, *stations.T).T / KM_PER_DEGREE
    distances, azimuths = np.hypot(north, east), np.degrees(np.arctan2(east, north))
    is_far = distances.max() > _FAR_DEG or np.abs(places[:, 0]).max() > _POLAR_DEG
    with panels(ax, width_mm, width_mm * (1 if is_far else 0.85), margins=BARE if is_far else MAP_MARGINS) as (ax,):
        radius = min(1.12 * float(distances.max()) + 1, 180)
        projection = draw_azimuthal(ax, centre, radius) if is_far else draw_region(ax, places)
        for name, distance, azimuth in zip(
            result.stations if epicentre and len(stations) <= MAX_PATHS else (), distances, azimuths, strict=False
        ):
            path = sphere.destination(centre, np.linspace(0, distance, 2 if is_far else 20), azimuth)
            _mark(ax, projection, "path", path, "-", [name], color=GREY, linewidth=0.4, zorder=2)
        names = list(result.stations)
        _mark(
            ax, projection, "station", stations, "^", names, color=BLUE, markeredgecolor=BLACK, markersize=5.5, zorder=4
        )
        if epicentre:
            _star(ax, projection, epicentre)
        points, middle = projection.xy(*stations.T), projection.xy(*centre)
        Labels(ax, points, names, towards=points - middle, avoid=middle)
        return figure_of(ax)


def plot_epicentres(result: Epicentres | Location, ax: Axes | None = None, width_mm: float = ONE_COLUMN_MM) -> Figure:
    """Draw a map of an epicentre with its ellipse and bootstrap samples, and the epicentres of other authors.

    Parameters
    ----------
    result : Epicentres or Location
        The epicentres to draw, or only the result of `locate`.
    ax : matplotlib.axes.Axes, optional
        The axes in whose place to draw. By default a new figure is made.
    width_mm : float, optional
        The width of a new figure, from 60 to 500 mm. The default is 85 mm.

    Returns
    -------
    matplotlib.figure.Figure
        The new figure, or the figure that holds `ax`.

    Raises
    ------
    InputError
        If there is no epicentre, or if the width is out of range.
    """
    result = Epicentres(result) if isinstance(result, Location) else result
    location, others = result.location, np.reshape(list(result.others.values()), (-1, 2))
    ours = {"": location.ellipse.outline(location.position)} if location else {}
    if not len(places := np.vstack([others, *ours.values(), *result.outlines.values()])):
        raise InputError("There is no epicentre to draw.")
    with panels(ax, width_mm, 0.85 * width_mm, margins=MAP_MARGINS) as (ax,):
        region = draw_region(ax, places, margin=0.4)
        for name, outline in {**result.outlines, **ours}.items():
            colour, form = (GREEN, "--") if name else (ORANGE, "-")
            _mark(ax, region, "ellipse", outline, form, [name], color=colour, zorder=3)
        _mark(ax, region, "other", others, "D", list(result.others), color="white", markeredgecolor=BLACK, zorder=4)
        named = dict(result.others)
        if location:
            _mark(ax, region, "bootstrap", location.cloud[:_CLOUD_POINTS, :2], ".", color=GREY, markersize=1, zorder=2)
            _star(ax, region, location.position)
            named["This study"] = location.position
        Labels(ax, region.xy(*np.transpose(list(named.values()))), list(named))
        return figure_of(ax)


def plot_mechanism_map(result: Sequence[Focal], ax: Axes | None = None, width_mm: float = ONE_COLUMN_MM) -> Figure:
    """Draw a map with the beachball of each mechanism at its epicentre.

    Parameters
    ----------
    result : sequence of Focal
        The mechanisms. Those that are not `used` are grey, and those without an epicentre are left out.
    ax : matplotlib.axes.Axes, optional
        The axes in whose place to draw. By default a new figure is made.
    width_mm : float, optional
        The width of a new figure, from 60 to 500 mm. The default is 85 mm.

    Returns
    -------
    matplotlib.figure.Figure
        The new figure, or the figure that holds `ax`.

    Raises
    ------
    InputError
        If no mechanism has an epicentre, or if the width is out of range.
    """
    if not (focals := [focal for focal in result if focal.latitude is not None and focal.longitude is not None]):
        raise InputError("No mechanism has an epicentre.")
    places = np.array([(focal.latitude, focal.longitude) for focal in focals], float)
    with panels(ax, width_mm, 0.85 * width_mm, margins=MAP_MARGINS) as (ax,):
        region = draw_region(ax, places, min_deg=0.02, margin=0.1)
        for focal, point in zip(focals, region.xy(*places.T), strict=True):
            pin_ball(ax, MomentTensor.of_plane(focal.plane), point, _BALL_PT, ORANGE if focal.used else GREY)
        strike, dip, rake = np.transpose([focal.plane for focal in focals])
        names = [focal.name for focal in focals]
        note(
            ax,
            "mechanism",
            longitude=places[:, 1],
            latitude=places[:, 0],
            strike=strike,
            dip=dip,
            rake=rake,
            name=names,
        )
        return figure_of(ax)
