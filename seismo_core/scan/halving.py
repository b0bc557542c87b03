"""Halving a picture without losing its thin lines."""

import numpy as np

from seismo_core.basics import Array
from seismo_core.compiled import compiled


@compiled()
def _halve(rows: Array, flip: int, out: Array) -> None:
    mask = rows.dtype.type(flip)
    for y in range(out.shape[0]):
        upper, lower, result = rows[2 * y], rows[2 * y + 1], out[y]
        for x in range(out.shape[1]):
            a, b = np.int32(upper[2 * x] ^ mask), np.int32(upper[2 * x + 1] ^ mask)
            c, d = np.int32(lower[2 * x] ^ mask), np.int32(lower[2 * x + 1] ^ mask)
            high_left, high_right = max(a, c), max(b, d)
            second = max(min(high_left, high_right), max(min(a, c), min(b, d)))
            result[x] = ((5 * max(high_left, high_right) + 3 * second) >> 3) ^ mask


def halve(rows: Array, light_ink: bool) -> Array:
    """Each 2 x 2 block becomes a mean of its two inkiest pixels, weighted 5 to 3 for the sake of slanting lines.

    A line through the block covers two of them and keeps its contrast, where an average would halve it
    at every level. A speck of dust covers one and fades, where the inkiest pixel alone would keep it.
    """
    if rows.shape[0] % 2 or rows.shape[1] % 2:
        rows = np.pad(rows, ((0, rows.shape[0] % 2), (0, rows.shape[1] % 2)), mode="edge")
    out = np.empty((rows.shape[0] // 2, rows.shape[1] // 2), rows.dtype)
    frozen = np.ascontiguousarray(rows).view()
    frozen.flags.writeable = False  # one compiled version then serves read-only and writable input
    _halve(frozen, 0 if light_ink else int(np.iinfo(rows.dtype).max), out)
    return out
