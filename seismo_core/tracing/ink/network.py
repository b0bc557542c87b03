"""The small U-Net that says where a pen passed in a grid of ink. `training/train.py` makes its weights."""

import threading
from functools import cache
from importlib.resources import files

import numpy as np

from seismo_core.basics import Array
from seismo_core.compiled import compiled
from seismo_core.tracing.ink.convolution import RUN, convolve, packed

SIDE_STEP = 16
"""A grid's sides are multiples of this."""
MIN_COLUMNS = RUN * SIDE_STEP
_MIN_LOG_ODDS = -3.0
_local = threading.local()


@cache
def _layers() -> dict[str, tuple[Array, Array]]:
    with (files("seismo_core.resources") / "tracing" / "strokes.npz").open("rb") as file, np.load(file) as stored:
        names = [name.removesuffix("_bias") for name in stored if name.endswith("_bias")]
        return {name: packed(stored[f"{name}_weight"], stored[f"{name}_bias"]) for name in names}


def _planes(name: str, rows: int, columns: int, count: int) -> Array:
    """A buffer for a layer's output.

    Each thread reuses its buffers, since allocating them takes as long as the sums.
    """
    size = (rows + 2) * (columns + 2) * count
    held = vars(_local)
    if name not in held or len(held[name]) < size:
        held[name] = np.empty(size, np.float32)
    return held[name][:size].reshape(rows + 2, columns + 2, count)


def _apply(name: str, source: Array, relu: bool = True) -> Array:
    weight, bias = _layers()[name]
    stride = 2 if weight.shape[1] == 2 else 1
    out = _planes(name, (source.shape[0] - 2) // stride, (source.shape[1] - 2) // stride, len(bias))
    convolve(source, weight, bias, relu, out)
    return out


@compiled()
def _blocks(ink: Array, out: Array) -> None:
    out[:] = 0
    for row in range(ink.shape[0]):
        for column in range(ink.shape[1]):
            out[row // 2 + 1, column // 2 + 1, 2 * (row % 2) + column % 2] = ink[row, column]


@compiled(fastmath=True)
def _add_spread(coarse: Array, fine: Array) -> None:
    """Add a coarse layer to a fine one. A coarse cell has four planes for each fine plane, one for each quarter."""
    for row in range(fine.shape[0] - 2):
        for column in range(fine.shape[1] - 2):
            quarter = 2 * (row % 2) + column % 2
            for plane in range(fine.shape[2]):
                fine[row + 1, column + 1, plane] += coarse[row // 2 + 1, column // 2 + 1, 4 * plane + quarter]


@compiled(fastmath=True)
def _inked(fine: Array, weight: Array, bias: float, margin: int) -> Array:
    blocks = np.empty((fine.shape[0] * fine.shape[1], 2), np.int32)
    count = 0
    for row in range(margin, fine.shape[0] - 2 - margin):
        for column in range(margin, fine.shape[1] - 2 - margin):
            total = np.float32(bias)
            for plane in range(len(weight)):
                total += weight[plane] * fine[row + 1, column + 1, plane]
            if total > _MIN_LOG_ODDS:
                blocks[count, 0], blocks[count, 1] = column, row
                count += 1
    return blocks[:count]


def describe(ink: Array, margin: int) -> tuple[Array, Array]:
    """The (column, row) of each block of 2 x 2 cells that a pen may have passed, and the network's output for it.

    `ink` is indexed [row, column], 0 on paper and about 1 on a full line. Its outer `margin` cells are context only.
    The second array is valid until this thread's next call.
    """
    planes = _planes("blocks", ink.shape[0] // 2, ink.shape[1] // 2, 4)
    _blocks(ink, planes)
    skips = [_apply("in1", _apply("stem", planes))]
    for level in (2, 3, 4):
        planes = _apply(f"down{level}", skips[-1])
        planes += _apply(f"mid{level}", _apply(f"in{level}", planes))
        skips.append(planes)
    for level in (4, 3, 2):
        coarse = _apply(f"out{level}", skips.pop())
        _add_spread(_apply(f"up{level}", coarse, relu=False), skips[-1])
    fine = _apply("out1", skips.pop())
    weight, bias = _layers()["gate"]
    blocks = _inked(fine, weight[0, 0, 0, :, 0].copy(), bias[0], margin // 2)
    columns, rows = blocks.T
    features = _planes("features", 1, max(len(blocks), RUN), fine.shape[2] + coarse.shape[2])
    inner = features[1, 1:-1]
    inner[len(blocks) :] = 0
    inner[: len(blocks), : fine.shape[2]] = fine[rows + 1, columns + 1]
    inner[: len(blocks), fine.shape[2] :] = coarse[rows // 2 + 1, columns // 2 + 1]
    said = _apply("head2", _apply("head1", _apply("head0", features)), relu=False)
    return blocks, said[1, 1 : len(blocks) + 1]
