"""Complex arithmetic on blocks of wavenumbers, in a form that the compiler turns into vector instructions.

A row of the flat work array holds a block's real parts, and then its imaginary parts.
"""

from typing import Any

import numba
import numpy as np

from seismo_core.basics import Array

BLOCK = 128

inlined = numba.njit(inline="always", fastmath=True, error_model="numpy")


@inlined
def get(work: Array, row: int, i: int) -> complex:
    return complex(work[2 * BLOCK * row + i], work[2 * BLOCK * row + BLOCK + i])


@inlined
def put(work: Array, row: int, i: int, value: complex) -> None:
    work[2 * BLOCK * row + i], work[2 * BLOCK * row + BLOCK + i] = value.real, value.imag


@inlined
def reciprocal(z: complex) -> complex:
    size = 1.0 / (z.real * z.real + z.imag * z.imag)
    return complex(z.real * size, -z.imag * size)


@inlined
def root(z: complex) -> complex:
    large = np.sqrt(0.5 * (np.sqrt(z.real * z.real + z.imag * z.imag) + abs(z.real)))
    small = 0.5 * z.imag / large
    return complex(large if z.real > 0 else abs(small), small if z.real > 0 else large if z.imag >= 0 else -large)


@inlined
def decay(nu: complex, distance: float) -> complex:
    """exp(-ν distance), as a short series at a 64th of the argument, squared six times."""
    turn = nu.imag * distance
    z = complex(min(nu.real * distance, 36.0) / -64, (turn - 2 * np.pi * np.floor(turn / (2 * np.pi) + 0.5)) / -64)
    e = 1 / 720 + z * (1 / 5040 + z * (1 / 40320 + z * (1 / 362880)))
    e = 1 + z * (1 + z * (1 / 2 + z * (1 / 6 + z * (1 / 24 + z * (1 / 120 + z * e)))))
    e = e * e
    e = e * e
    e = e * e
    e = e * e
    e = e * e
    return e * e


@inlined
def product(a: Any, b: Any) -> Any:
    """2 x 2 matrices are tuples, row by row."""
    return a[0] * b[0] + a[1] * b[2], a[0] * b[1] + a[1] * b[3], a[2] * b[0] + a[3] * b[2], a[2] * b[1] + a[3] * b[3]


@inlined
def inverse(a: Any) -> Any:
    scale = reciprocal(a[0] * a[3] - a[1] * a[2])
    return a[3] * scale, -a[1] * scale, -a[2] * scale, a[0] * scale


@inlined
def get_matrix(work: Array, row: int, i: int) -> Any:
    return get(work, row, i), get(work, row + 1, i), get(work, row + 2, i), get(work, row + 3, i)


@inlined
def put_matrix(work: Array, row: int, i: int, a: Any) -> None:
    put(work, row, i, a[0])
    put(work, row + 1, i, a[1])
    put(work, row + 2, i, a[2])
    put(work, row + 3, i, a[3])
