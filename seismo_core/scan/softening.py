"""A small copy of a scan as it should look.

The pyramid keeps every line at full strength, as tracing needs. But close lines then run together into bars. A plain
average keeps them apart, and loses the faint ones. So an average is shown, moved towards the former: all the
way for a faint line, and no further than `_MAX_LIFT` for a dense mesh.
"""

import numpy as np

from seismo_core.basics import Array

FINER_LEVELS = 2
_MAX_LIFT = 0.13
"""As a share of the range of greys. Set by eye, on weston-1971."""


def softened(inky: Array, finer: Array, levels: int) -> Array:
    """`inky` is from the pyramid, and `finer` is the same window from so many levels below."""
    side = 2**levels
    height, width = inky.shape
    if finer.shape != (side * height, side * width):
        finer = np.pad(
            finer, [(0, side * size - present) for size, present in zip(inky.shape, finer.shape, strict=True)], "edge"
        )
    rows: Array = finer[::side].astype(np.uint16 if inky.dtype == np.uint8 else np.uint32)
    for row in range(1, side):
        rows += finer[row::side]
    mean = np.asarray(sum(rows[:, column::side] for column in range(side)), np.float32) / side**2
    lift = inky - mean
    limit = np.float32(_MAX_LIFT * np.iinfo(inky.dtype).max)
    return (mean + lift * limit / np.sqrt(limit**2 + lift**2) + 0.5).astype(inky.dtype)
