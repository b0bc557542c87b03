"""Which points lie within an outline."""

import numpy as np

from seismo_core.basics import Array


def inside(corners: Array, points: Array) -> Array:
    """Say which points lie inside a polygon. Both arrays have the shape (n, 2). A point with a NaN is outside."""
    from skimage.measure import points_in_poly  # slow to import

    known = np.isfinite(points).all(axis=1)
    return known & points_in_poly(np.nan_to_num(points), corners)


def within_area(outline: Array, latitude: Array, longitude: Array) -> Array:
    """The outline is latitudes and longitudes. Its sides are straight on the map, and it may cross 180°."""
    corners = np.column_stack([np.unwrap(outline[:, 1], period=360), outline[:, 0]])
    west = corners[:, 0].min()
    return inside(corners, np.column_stack([(longitude - west) % 360 + west, latitude]))
