"""The one kind of layer that the stroke network is made of.

Planes are indexed [row, column, plane] and have a rim of zeros one cell wide. The innermost loop is written as
LLVM vectors, which compile for any processor: numba's own vectorizer does not keep the sums in registers.
"""

from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic

from seismo_core.basics import Array
from seismo_core.compiled import compiled

LANES = 16
"""Planes are computed this many at a time, so their number is a multiple of this."""
RUN = 6
"""Cells are computed this many at a time, so a row must have at least this many."""


def packed(weight: Array, bias: Array) -> tuple[Array, Array]:
    """Reorder a layer's weights from [output, input, row, column] to the order in which `convolve` reads them."""
    spare = -len(bias) % LANES
    weight = np.pad(weight.reshape(*weight.shape, 1, 1) if weight.ndim == 2 else weight, [(0, spare)] + [(0, 0)] * 3)
    groups = weight.reshape(-1, LANES, *weight.shape[1:]).transpose(0, 3, 4, 2, 1)
    return np.ascontiguousarray(groups, np.float32), np.pad(bias, (0, spare)).astype(np.float32)


@intrinsic
def _sum_run(typer: Any, source: Any, weight: Any, bias: Any, out: Any, places: Any, floor: Any) -> Any:
    """Compute `RUN` cells of `LANES` planes.

    `places` holds offsets and sizes in array elements, which `build` names.
    """

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = ir.VectorType(ir.FloatType(), LANES)
        source, weight, bias, out = (
            context.make_array(kind)(context, builder, value).data
            for kind, value in zip(signature.args[:4], arguments, strict=False)
        )
        first, cell_step, row_step, rows, taps, group, out_first, out_step = cgutils.unpack_tuple(builder, arguments[4])
        lanes = first.type(LANES)
        fast = ("fast",)

        def vector_at(pointer: Any, index: Any) -> Any:
            return builder.bitcast(builder.gep(pointer, [index]), vector.as_pointer())

        def spread(value: Any) -> Any:
            single = builder.insert_element(vector(None), value, ir.IntType(32)(0))
            return builder.shuffle_vector(single, single, ir.VectorType(ir.IntType(32), LANES)(None))

        start = builder.load(vector_at(bias, builder.mul(group, lanes)), align=4)
        sums = [cgutils.alloca_once_value(builder, start) for _ in range(RUN)]
        with cgutils.for_range(builder, rows) as row, cgutils.for_range(builder, taps) as tap:
            number = builder.add(builder.mul(builder.add(builder.mul(group, rows), row.index), taps), tap.index)
            weights = builder.load(vector_at(weight, builder.mul(number, lanes)), align=4)
            at = builder.add(builder.add(first, builder.mul(row.index, row_step)), tap.index)
            for cell, total in enumerate(sums):
                value = builder.load(builder.gep(source, [builder.add(at, builder.mul(cell_step, first.type(cell)))]))
                product = builder.fmul(spread(value), weights, flags=fast)
                builder.store(builder.fadd(builder.load(total), product, flags=fast), total)
        lowest = spread(arguments[5])
        for cell, total in enumerate(map(builder.load, sums)):
            target = vector_at(out, builder.add(out_first, builder.mul(out_step, first.type(cell))))
            builder.store(builder.select(builder.fcmp_ordered(">", total, lowest), total, lowest), target, align=4)
        return context.get_dummy_value()

    return numba.void(source, weight, bias, out, places, numba.float32), build


@compiled()
def convolve(source: Array, weight: Array, bias: Array, relu: bool, out: Array) -> None:
    """Fill `out`, which is as large as `source`, or half as large for a 2 x 2 kernel."""
    groups, side, inputs = weight.shape[0], weight.shape[1], weight.shape[3]
    rows = out.shape[0] - 2
    columns = out.shape[1] - 2
    outputs = out.shape[2]
    stride, skip = 2 if side == 2 else 1, 0 if side == 3 else 1
    floor = np.float32(0 if relu else -1e30)
    out[0], out[-1], out[:, 0], out[:, -1] = 0, 0, 0, 0
    for row in range(rows):
        for group in range(groups):
            for run in range(0, columns, RUN):
                column = min(run, columns - RUN)
                first = ((stride * row + skip) * source.shape[1] + stride * column + skip) * inputs
                target = ((row + 1) * (columns + 2) + column + 1) * outputs + group * LANES
                places = (first, stride * inputs, source.shape[1] * inputs, side, side * inputs, group, target, outputs)
                _sum_run(source, weight, bias, out, places, floor)
