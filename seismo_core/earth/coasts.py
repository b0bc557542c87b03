"""The outlines of land, from Natural Earth at 1:10 million and 1:50 million."""

import math
from functools import cache
from importlib.resources import files

import numpy as np

from seismo_core.basics import Array

_FINE_WITHIN_DEG = 20


@cache
def _rings(name: str) -> tuple[list[Array], Array, Array]:
    with (files("seismo_core.resources") / "maps" / "land.npz").open("rb") as file:
        stored = np.load(file)
        points = np.cumsum(stored[f"{name}_steps"].T, axis=0) / 1000
        ends = np.cumsum(stored[f"{name}_counts"])
    starts = np.r_[0, ends[:-1]]
    return np.split(points, ends[:-1]), np.minimum.reduceat(points, starts), np.maximum.reduceat(points, starts)


def world_rings() -> list[Array]:
    """All the coarse rings of longitude and latitude. Land that crosses the date line is cut there."""
    return _rings("coarse")[0]


def land_within(west: float, east: float, south: float, north: float) -> list[Array]:
    """Return the land in a box, as closed rings of longitude and latitude. A ring inside another ring is a sea.

    The rings are clipped to a frame just outside the box. Longitudes may run past 180°. Islands and details that are
    too small to show are left out.
    """
    span = max(min(east - west, 720), north - south)
    rings, lows, highs = _rings("fine" if span < _FINE_WITHIN_DEG else "coarse")
    low, high = np.array([west, south]) - 0.05 * span, np.array([east, north]) + 0.05 * span
    found = []
    for turn in range(max(math.floor(west / 360) - 1, -2), min(math.ceil(east / 360) + 1, 2) + 1):
        shift = np.array([360.0 * turn, 0])
        seen = np.all((lows + shift < high) & (highs + shift > low), axis=1) & ((highs - lows).max(axis=1) > span / 300)
        for index in np.flatnonzero(seen):
            ring = np.clip(rings[index] + shift, low, high)
            edges = ((ring == low) @ [1, 2]) + ((ring == high) @ [4, 8])
            ring = ring[(edges == 0) | (edges != np.roll(edges, 1)) | (edges != np.roll(edges, -1))]
            cells = np.floor(ring * 700 / span)
            if len(ring := ring[np.any(cells != np.roll(cells, 1, axis=0), axis=1)]) > 2:
                found.append(np.vstack([ring, ring[:1]]))
    return found
