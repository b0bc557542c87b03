"""Whitening for the small Gaussian processes that judge a pen's motion."""

import numpy as np

from seismo_core.basics import Array
from seismo_core.compiled import compiled


@compiled(fastmath=True)
def whitened(kernels: Array, variances: Array, values: Array) -> tuple[Array, Array]:
    """Whiten rows of `values` by the Cholesky factor of each of the `kernels`, with `variances` added to its diagonal.

    Returns the whitened values as [kernel, row, sample], and the factors' diagonals as [kernel, sample]. For matrices
    as small as these, this is two or three times as fast as LAPACK called through NumPy.
    """
    count, size = len(kernels), len(variances)
    white, diagonals = np.empty((count, len(values), size)), np.empty((count, size))
    width = np.uint64(size + len(values))  # numba vectorizes loops over unsigned indices
    factor = np.empty((size, width))  # the transposed factor, with the values as further columns
    pending = np.empty(width)
    for kernel in range(count):
        for row in range(np.uint64(size)):
            for column in range(row, np.uint64(size)):
                pending[column] = kernels[kernel, row, column]
            pending[row] += variances[row]
            for series in range(len(values)):
                pending[size + series] = values[series, row]
            for earlier in range(row):
                scale = factor[earlier, row]
                for column in range(row, width):
                    pending[column] -= scale * factor[earlier, column]
            diagonal = diagonals[kernel, row] = np.sqrt(pending[row])
            for column in range(row, width):
                factor[row, column] = pending[column] / diagonal
            for series in range(len(values)):
                white[kernel, series, row] = factor[row, size + series]
    return white, diagonals
