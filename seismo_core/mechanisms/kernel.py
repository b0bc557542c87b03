"""The misfit of every double couple on a grid.

About a fixed null axis, a ray's first motion depends only on how far the mechanism is turned, and is wrong over
exactly half of the turn. So each ray is put into one bin, and a running sum gives all the turns at once.
"""

from typing import Any

import numpy as np

from seismo_core.basics import Array
from seismo_core.compiled import compiled

_compiled = compiled(fastmath=True, error_model="numpy")


@compiled(fastmath=True, error_model="numpy", inline="always")
def turns_of(y: Any, x: Any) -> Any:
    """Return atan2 as a fraction of a whole turn, from 0 to 1, accurate to 0.005°.

    Unlike the library's atan2, this function can be vectorised by the compiler.
    """
    f = np.float32
    across, up = abs(x), abs(y)
    ratio = min(across, up) / (max(across, up) + f(1e-30))
    square = ratio * ratio
    angle = ratio * (f(0.15902982) + square * (f(-0.05111659) + square * (f(0.02327967) - f(0.00620544) * square)))
    angle = f(0.25) - angle if up > across else angle
    angle = f(0.5) - angle if x < 0 else angle
    return f(1) - angle if y < 0 else angle


@_compiled
def misfits(frames: Array, rays: Array, signed: Array, bins: int) -> Array:
    """The summed weights of wrong first motions, as [turn, axis]; T lies turn / bins of a half circle from frame[1].

    `frames` is [6, axis], the two vectors across each null axis. `bins` is a multiple of 4.
    """
    axes = frames.shape[1]
    quarter = bins // 4
    f = np.float32
    sums = np.zeros((bins, axes), np.float32)
    places = np.empty(axes, np.uint32)
    flat = sums.ravel()
    for ray in range(len(signed)):
        north = rays[ray, 0]
        east = rays[ray, 1]
        down = rays[ray, 2]
        weight = abs(signed[ray])
        side = f(1) if signed[ray] > 0 else f(-1)
        for axis in range(axes):
            x = frames[0, axis] * north + frames[1, axis] * east + frames[2, axis] * down
            y = frames[3, axis] * north + frames[4, axis] * east + frames[5, axis] * down
            place = np.int32(turns_of(side * f(2) * x * y, side * (x * x - y * y)) * f(bins))
            places[axis] = min(place, np.int32(bins - 1)) * np.int32(axes) + np.int32(axis)
        for axis in range(axes):
            flat[places[axis]] += weight
    found = np.zeros((bins, axes), np.float32)
    for turn in range(quarter, 3 * quarter):
        for axis in range(axes):
            found[0, axis] += sums[turn, axis]
    for turn in range(1, bins):
        enters, leaves = sums[(turn + 3 * quarter - 1) % bins], sums[(turn + quarter - 1) % bins]
        for axis in range(axes):
            found[turn, axis] = found[turn - 1, axis] + enters[axis] - leaves[axis]
    return found
