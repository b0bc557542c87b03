"""Placing names beside their points, so that no two overlap and none is left out."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import scipy
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.text import Text
from matplotlib.transforms import IdentityTransform
from numpy.typing import ArrayLike

from seismo_core.basics import Array
from seismo_core.figures.style import BLACK, SMALL_PT

_MARKER_PT, _GAP_PT = 3.5, 0.8
_RINGS_PT = np.r_[0, np.geomspace(4, 220, 26)]
"""A name is tried at each of these distances from the edge of its marker."""
_WAYS = np.radians(np.arange(0, 360, 15))
_TURN_COST_PT, _CROSSING_COST_PT = 1.5, 14.0
"""These costs, as extra distance, are for each radian away from a name's best side, and for each
name its line crosses.
"""
_ALONG = np.linspace(0.15, 1, 10)[:, None, None]


class Labels(Artist):
    """Names that are placed when the figure is drawn, to suit any size of axes. A distant name gets a leader line."""

    def __init__(
        self,
        ax: Axes,
        points: ArrayLike,
        names: Sequence[str],
        towards: ArrayLike = (1, 0),
        avoid: ArrayLike = (),
        outside_of: float = 0.0,
    ) -> None:
        """Add the names to the axes.

        `towards` is the preferred side, for all names or for each. No name covers one of `points` or `avoid`, or lies
        within the radius `outside_of` around the origin of the data.
        """
        super().__init__()
        self._points, self._avoid = (np.reshape(np.asarray(each, float), (-1, 2)) for each in (points, avoid))
        self._best = np.arctan2(*np.broadcast_to(np.asarray(towards, float), self._points.shape).T[::-1])
        self._radius, self._ax = outside_of, ax
        style: dict[str, Any] = {"size": SMALL_PT, "color": BLACK, "ha": "center", "va": "center", "parse_math": False}
        self.texts = [Text(0, 0, name, transform=IdentityTransform(), **style) for name in names]
        self._lines = Line2D([], [], color=BLACK, linewidth=0.3, transform=IdentityTransform())
        for child in self.get_children():
            child.set_figure(ax.figure)
        self.set_zorder(10)
        self.set_in_layout(False)
        ax.add_artist(self)

    def get_children(self) -> list[Artist]:
        return [self._lines, *self.texts]

    def draw(self, renderer: Any) -> None:
        self._place(renderer)
        for child in self.get_children():
            child.draw(renderer)

    def _place(self, renderer: Any) -> None:
        """Choose the position of each name. A box is a row with its centre and its half sizes, in pixels."""
        ax, pt = self._ax, renderer.points_to_pixels(1.0)
        points = ax.transData.transform(self._points)
        markers = np.vstack([points, ax.transData.transform(self._avoid)])
        others = [
            each.get_window_extent(renderer) for each in (*ax.texts, ax.get_legend()) if each and each.get_visible()
        ]
        taken = np.vstack(
            [
                np.column_stack([markers, np.full_like(markers, (_MARKER_PT - _GAP_PT) * pt)]),
                *(np.r_[box.get_points().mean(axis=0), np.divide(box.size, 2)] for box in others),
            ]
        )
        frame, leaders = ax.get_window_extent(renderer), []
        centre, rim = ax.transData.transform([(0, 0), (self._radius, 0)]) if self._radius else np.zeros((2, 2))
        rings, ways = (each.ravel() for each in np.meshgrid(_RINGS_PT * pt, _WAYS))
        units = np.column_stack([np.cos(ways), np.sin(ways)])
        crowding = np.exp(-scipy.spatial.distance.cdist(points, points) / (20 * pt)).sum(axis=1)
        for index in np.argsort(-crowding, kind="stable"):
            half = self.texts[index].get_window_extent(renderer).size / 2 + _GAP_PT * pt / 2
            nearest = points[index] + units * (rings + _MARKER_PT * pt)[:, None]
            middles = nearest + half * units / np.abs(units).max(axis=1, keepdims=True)
            covered = _overlaps(middles, half, taken).any(axis=-1)
            covered |= np.any((middles - half < frame.min) | (middles + half > frame.max), axis=1)
            covered |= np.hypot(*np.maximum(np.abs(middles - centre) - half, 0).T) < rim[0] - centre[0]
            crossings = (
                _overlaps(points[index] + _ALONG * (nearest - points[index]), 0, taken[len(markers) :])
                .any(axis=0)
                .sum(axis=-1)
            )
            turns = np.arccos(np.cos(ways - self._best[index]))
            best = int(np.lexsort((rings / pt + _TURN_COST_PT * turns + _CROSSING_COST_PT * crossings, covered))[0])
            self.texts[index].set_position(middles[best])
            taken = np.vstack([taken, [*middles[best], *half]])
            if rings[best]:
                leaders += [points[index], nearest[best], (np.nan, np.nan)]
        self._lines.set_data(*np.reshape(leaders, (-1, 2)).T)


def _overlaps(middles: Array, half: ArrayLike, boxes: Array) -> Array:
    """Say which of `boxes` each new box overlaps. The last axis of the result runs over `boxes`."""
    return np.all(np.abs(middles[..., None, :] - boxes[:, :2]) < boxes[:, 2:] + half, axis=-1)


def spread(places: ArrayLike, gap: float, low: float, high: float) -> Array:
    """The nearest places along one line that keep their order, are at least `gap` apart, and lie within the limits."""
    places = np.asarray(places, float)
    order, steps = np.argsort(places, kind="stable"), gap * np.arange(len(places))
    packed = scipy.optimize.isotonic_regression(places[order] - steps).x
    return (np.clip(packed, low, high - steps[-1]) + steps)[np.argsort(order)]
