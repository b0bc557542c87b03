import numpy as np
import pytest
import scipy

from seismo_core.tracing.whitening import whitened


@pytest.mark.parametrize("size", [1, 7, 40])
def test_it_agrees_with_lapack(size):
    rng = np.random.default_rng(size)
    apart = np.subtract.outer(*[np.sort(rng.uniform(0, 30, size))] * 2)
    kernels = np.array([50 * np.exp(-0.5 * (apart / length) ** 2) for length in (1, 4, 20)])
    variances, values = rng.uniform(0.01, 1, size), rng.normal(0, 5, (2, size))
    for kernel, white, diagonal in zip(kernels, *whitened(kernels, variances, values), strict=True):
        factor = np.linalg.cholesky(kernel + np.diag(variances))
        assert diagonal == pytest.approx(np.diag(factor))
        assert white == pytest.approx(scipy.linalg.solve_triangular(factor, values.T, lower=True).T)
