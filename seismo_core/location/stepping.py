"""One damped step of many hypocentres (Geiger 1912, Marquardt 1963), for the locator and the joint inversion.

The unknowns are north, east and depth in km, and the origin time in s. Each array has a row for each hypocentre.
"""

import numpy as np

from seismo_core.basics import Array

_LONGEST_STEP_KM = 1500.0
_NOT_DEPTH = [0, 1, 3]


def damped(normals: Array, damping: Array | float) -> Array:
    """Damp the depth as much as the epicentre, however poorly it is resolved. The origin time is not damped."""
    size = (normals[:, 0, 0] + normals[:, 1, 1]) / 2
    return normals + (size * (damping + 1e-10))[:, None, None] * np.diag([1.0, 1, 1, 0]) + 1e-30 * np.eye(4)


def hypocentre_steps(normals: Array, right_sides: Array, depth_limits_km: tuple[Array, Array] | None) -> Array:
    """Solve for the steps. The depth step is clipped to its limits, or is 0 without them, and the rest is refitted."""
    right = right_sides[..., None]
    deeper = np.zeros(len(normals))
    if depth_limits_km is not None:
        deeper = np.clip(np.linalg.solve(normals, right)[:, 2, 0], *depth_limits_km)
    remaining = right - normals[..., 2:3] * deeper[:, None, None]
    steps = np.linalg.solve(normals[:, _NOT_DEPTH][:, :, _NOT_DEPTH], remaining[:, _NOT_DEPTH])
    steps = np.insert(steps[..., 0], 2, deeper, axis=1)
    return steps / np.maximum(np.hypot(steps[:, :1], steps[:, 1:2]) / _LONGEST_STEP_KM, 1)
