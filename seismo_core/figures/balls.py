"""Beachballs and stereonets as vectors: the lower hemisphere in equal area, with north up and a radius of 1."""

from collections.abc import Iterable
from functools import cache
from typing import Any

import numpy as np
from contourpy import FillType, contour_generator
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, PathPatch
from matplotlib.path import Path
from matplotlib.transforms import Affine2D, ScaledTranslation, Transform

from seismo_core.basics import Array
from seismo_core.faults import MomentTensor, Plane, traces_on_ball
from seismo_core.figures.style import BLACK, figure_of

_ABOVE_ALL = 1e9
FINE, COARSE = 60, 12
"""These are the numbers of rings in the grid of a large beachball, and of a small one."""


@cache
def grid(rings: int) -> tuple[Array, Array, Array]:
    """Return the east and north coordinates of grid points on the ball, and each one's ray as north, east and down."""
    radius, turn = np.meshgrid(np.linspace(0, 1, rings + 1), np.linspace(0, 2 * np.pi, 4 * rings + 1))
    east, north, scale = radius * np.sin(turn), radius * np.cos(turn), np.sqrt(2 - radius**2)
    return east, north, np.stack([north * scale, east * scale, 1 - radius**2], axis=-1)


def part_above(values: Array, level: float) -> Path:
    """Return the outline of the area where values on a `grid` are above the level."""
    east, north, _ = grid(values.shape[1] - 1)
    filled: Any = contour_generator(east, north, values, fill_type=FillType.OuterCode).filled(level, _ABOVE_ALL)
    return Path.make_compound_path(*map(Path, *filled))


def compression(tensor: MomentTensor, rings: int = FINE) -> Path:
    rays = grid(rings)[2]
    return part_above(np.sum(rays @ tensor.matrix * rays, axis=-1) / tensor.moment_nm, 0)


def draw_ball(ax: Axes, tensor: MomentTensor, colour: str, place: Transform, rings: int = FINE) -> None:
    """Draw a beachball. `place` transforms the unit circle to the screen."""
    common: dict[str, Any] = {"transform": place, "zorder": 3}
    ax.add_artist(Circle((0, 0), 1, facecolor="white", edgecolor="none", **common))
    ax.add_artist(PathPatch(compression(tensor, rings), facecolor=colour, edgecolor="none", **common))
    ax.add_artist(Circle((0, 0), 1, fill=False, edgecolor=BLACK, linewidth=0.6 if rings == FINE else 0.3, **common))


def pin_ball(ax: Axes, tensor: MomentTensor, point: Iterable[float], radius_pt: float, colour: str) -> None:
    """Draw a small beachball at a point in data coordinates."""
    x, y = point
    there = ScaledTranslation(x, y, ax.transData)  # type: ignore[arg-type]
    place = Affine2D().scale(radius_pt / 72) + figure_of(ax).dpi_scale_trans + there
    draw_ball(ax, tensor, colour, place, COARSE)


def draw_planes(ax: Axes, planes: Iterable[Plane], **style: Any) -> Line2D:
    return ax.plot(*traces_on_ball(planes).T, **{"zorder": 4, **style})[0]


def draw_net(ax: Axes, reach: tuple[float, float]) -> None:
    """Draw an empty stereonet. `reach` holds the half width and the half height of the panel, in radii."""
    ax.add_artist(Circle((0, 0), 1, fill=False, edgecolor=BLACK, linewidth=0.8, zorder=5))
    ax.plot([0, 0], [1, 1.03], color=BLACK, linewidth=0.8)
    ax.set(xlim=(-reach[0], reach[0]), ylim=(-reach[1], reach[1]), aspect=1)
    ax.set_axis_off()
