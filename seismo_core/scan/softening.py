"""A reduced copy of a scan, adjusted for display.

The pyramid keeps every line at full strength, as tracing needs. But close lines then run together into bars. A plain
average keeps them apart, but loses the faint ones. So the display starts from the average and moves it towards the
pyramid's value: all the way for a faint line, and by at most `_MAX_LIFT` where the lines are dense.
"""

import numpy as np

from seismo_core.basics import Array

FINER_LEVELS = 2
_MAX_LIFT = 0.13
"""The largest change to the average, as a fraction of the range of greys. It was set by eye, on weston-1971."""


def softened(inky: Array, finer: Array, levels: int) -> Array:
    """Soften `inky`, a window of the pyramid. `finer` is the same window at a resolution 2**`levels` times as high."""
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
