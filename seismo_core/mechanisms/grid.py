"""Even grids of orientations: axes over the lower hemisphere, and turns about each."""

from functools import lru_cache

import numpy as np

from seismo_core.basics import Array


@lru_cache(maxsize=4)
def axis_frames(step_deg: float) -> Array:
    """[axis, 3, 3]: each axis, about `step_deg` from its neighbours, then two unit vectors at right angles to it."""
    count = round(2 * np.pi / np.radians(step_deg) ** 2)
    down, turn = (np.arange(count) + 0.5) / count, np.arange(count) * np.pi * (3 - np.sqrt(5))
    level = np.sqrt(1 - down**2)
    axes = np.column_stack([level * np.cos(turn), level * np.sin(turn), down])
    across = np.column_stack([-np.sin(turn), np.cos(turn), 0 * turn])
    return np.stack([axes, across, np.cross(axes, across)], axis=1)


def turned(frames: Array, angles: Array) -> Array:
    """Rotate each frame about its axis by an angle in radians."""
    cos, sin = np.cos(angles)[..., None], np.sin(angles)[..., None]
    axis, first, second = np.moveaxis(frames, -2, 0)
    return np.stack(np.broadcast_arrays(axis, cos * first + sin * second, cos * second - sin * first), axis=-2)
