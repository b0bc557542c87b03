"""Maps with Natural Earth's coasts: plain ones for a region, and azimuthal ones for far stations."""

import math
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Circle, PathPatch
from matplotlib.path import Path
from matplotlib.ticker import FuncFormatter, MaxNLocator
from numpy.typing import ArrayLike

from seismo_core.basics import Array
from seismo_core.earth import sphere
from seismo_core.earth.coasts import land_within, world_rings
from seismo_core.earth.rays import KM_PER_DEGREE
from seismo_core.figures.style import BLACK, GREY, LAND, LETTER_MM, Margins, size_mm

MAP_MARGINS = Margins(left=13.5, bottom=5, right=4)
_CELLS = 350
"""On an azimuthal map, coasts are drawn with a resolution of the map's radius divided by this number."""
_MAX_TURN = math.radians(3)
_MARGIN = 0.16
"""This share of the extent of the places is added on each side, to make room for their names."""
_MIN_COSINE = 0.05


@dataclass(frozen=True)
class Region:
    """Longitude against latitude, with true shapes at the middle."""

    middle: float

    def xy(self, latitude: ArrayLike, longitude: ArrayLike) -> Array:
        return np.column_stack([np.ravel(sphere.longitudes_near(self.middle, longitude)), np.ravel(latitude)])


@dataclass(frozen=True)
class Azimuthal:
    """Degrees east and north of a centre, with true distances and azimuths from it."""

    centre: tuple[float, float]

    def xy(self, latitude: ArrayLike, longitude: ArrayLike) -> Array:
        return sphere.offsets_km(self.centre, np.ravel(latitude), np.ravel(longitude))[:, ::-1] / KM_PER_DEGREE


def draw_region(
    ax: Axes, places: Array, min_deg: float = 0.1, margin: float = _MARGIN, scale_bar: bool = True
) -> Region:
    """A map that fills the panel, and holds these rows of latitude and longitude."""
    region = Region(sphere.middle_longitude(places[:, 1]))
    points = region.xy(*places.T)
    middle = (points.min(axis=0) + points.max(axis=0)) / 2
    stretch = np.array([1 / max(math.cos(math.radians(middle[1])), _MIN_COSINE), 1])
    size = np.array(size_mm(ax))
    degrees_per_mm = (np.maximum(np.ptp(points, axis=0) / stretch, min_deg) * (1 + 2 * margin) / size).max()
    (west, south), (east, north) = middle + np.outer([-0.5, 0.5], degrees_per_mm * size * stretch)
    south, north = max(south, -90), min(north, 90)
    if rings := land_within(west, east, south, north):
        _fill(ax, rings)
        ax.plot(*_joined(rings).T, color=GREY, linewidth=0.3, zorder=1.5)
    ax.set(xlim=(west, east), ylim=(south, north), aspect=stretch[0])
    for axis, letters, room in ((ax.xaxis, "WE", size[0] / (10 * LETTER_MM)), (ax.yaxis, "SN", size[1] / 14)):
        axis.set_major_locator(MaxNLocator(max(int(room), 2), steps=[1, 2, 5, 10]))
        axis.set_major_formatter(FuncFormatter(lambda value, _, letters=letters: _degrees(value, letters)))
    if scale_bar:
        km = round_length(degrees_per_mm * KM_PER_DEGREE * size[0] / 4)
        draw_scale_bar(ax, km / KM_PER_DEGREE * stretch[0] / (east - west), f"{km:g} km")
    return region


def _degrees(value: float, letters: str) -> str:
    value = round((value + 180) % 360 - 180, 6)
    return f"{abs(value):g}°{'' if abs(value) in (0, 180) else letters[int(value > 0)]}"


def round_length(most: float) -> float:
    """Return the largest length of 1, 2 or 5 times a power of ten that does not exceed `most`."""
    power = 10.0 ** math.floor(math.log10(most))
    return power * max(step for step in (1, 2, 5) if step * power <= most * (1 + 1e-9))


def draw_scale_bar(ax: Axes, share: float, words: str) -> None:
    """Draw a scale bar at the lower left, over this share of the panel's width."""
    left, bottom = 2.5 / np.array(size_mm(ax))
    ax.plot(
        [left, left + share], [bottom] * 2, color=BLACK, linewidth=1.5, solid_capstyle="butt", transform=ax.transAxes
    )
    ax.text(left, 1.3 * bottom, words, transform=ax.transAxes, va="bottom")


def draw_azimuthal(ax: Axes, centre: tuple[float, float], radius_deg: float) -> Azimuthal:
    """Draw an azimuthal equidistant map with circles of equal distance."""
    projection, rings, coasts = Azimuthal(centre), [], []
    for ring in world_rings():
        points = projection.xy(ring[:, 1], ring[:, 0])
        if _area(points) * _area(ring) < 0 and np.hypot(*points.T).max() > 90:  # it encloses the antipode
            turns = np.linspace(0, 2 * np.pi, 121) * np.sign(_area(ring))
            rings.append(radius_deg * np.column_stack([np.cos(turns), np.sin(turns)]))
        elif np.ptp(points, axis=0).max() < 3 * radius_deg / _CELLS:
            continue
        is_cut = (np.abs(ring[:, 0]) > 179.99) | (ring[:, 1] < -89)
        shown = np.where((is_cut | (np.hypot(*points.T) > radius_deg))[:, None], np.nan, points)
        rings.append(_within(_thinned(points, radius_deg), radius_deg))
        coasts += [_thinned(shown, radius_deg)] if np.isfinite(shown).any() else []
    _fill(ax, [ring for ring in rings if abs(_area(ring)) > (radius_deg / _CELLS) ** 2])
    ax.plot(*_joined(coasts).T, color=GREY, linewidth=0.25, zorder=1.5)
    step = next(step for step in (5, 10, 20, 30, 60) if radius_deg / step < 4.5)
    for distance in np.arange(step, 0.93 * radius_deg, step):
        ax.add_patch(Circle((0, 0), distance, fill=False, edgecolor=GREY, linewidth=0.4, linestyle=":", zorder=1.6))
        ax.text(0, -distance, f"{distance:g}°", ha="center", va="top", color="#404040")
    ax.add_patch(Circle((0, 0), radius_deg, fill=False, edgecolor=BLACK, zorder=1.6))
    ax.set(xlim=(-1.01 * radius_deg, 1.01 * radius_deg), ylim=(-1.01 * radius_deg, 1.01 * radius_deg), aspect=1)
    ax.set_axis_off()
    return projection


def _area(ring: Array) -> float:
    x, y = ring.T
    return float(x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2


def _thinned(points: Array, radius_deg: float) -> Array:
    cells = np.nan_to_num(np.floor(points * _CELLS / radius_deg), nan=np.inf)
    return points[np.r_[True, np.any(cells[1:] != cells[:-1], axis=1)]]


def _within(ring: Array, radius_deg: float) -> Array:
    """Close a ring and clip it to the map's rim. The clipped parts follow the curve of the rim."""
    closed = np.vstack([ring, ring[:1]])
    radii, turns = np.minimum(np.hypot(*closed.T), radius_deg), np.unwrap(np.arctan2(closed[:, 1], closed[:, 0]))
    on_rim = radii == radius_deg
    needed = ~(on_rim & np.roll(on_rim, 1) & np.roll(on_rim, -1))
    needed[[0, -1]] = True
    radii, turns, on_rim = radii[needed], turns[needed], on_rim[needed]
    pieces = np.where(on_rim[1:] | on_rim[:-1], np.ceil(np.abs(np.diff(turns)) / _MAX_TURN), 1).clip(1)
    places = np.r_[0, np.cumsum(pieces)]
    radii, turns = (np.interp(np.arange(places[-1] + 1), places, values) for values in (radii, turns))
    return radii[:, None] * np.column_stack([np.cos(turns), np.sin(turns)])


def _fill(ax: Axes, rings: list[Array]) -> None:
    """Fill the land. A ring that runs in the opposite direction is a sea within the land."""
    path = Path.make_compound_path(*(Path(ring, closed=True) for ring in rings if len(ring) > 2))
    ax.add_artist(PathPatch(path, facecolor=LAND, edgecolor="none", zorder=0))


def _joined(lines: list[Array]) -> Array:
    return np.vstack([np.empty((0, 2)), *(part for line in lines for part in (line, [[np.nan, np.nan]]))])
