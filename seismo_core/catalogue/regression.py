"""General orthogonal regression of one magnitude scale on another (Fuller 1987)."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Polynomial
from numpy.typing import ArrayLike

from seismo_core.basics import Array, InputError


@dataclass(frozen=True, eq=False)
class Regression:
    """A line or a parabola that converts one magnitude scale, x, to another, y.

    Attributes
    ----------
    coefficients : tuple of float
        a and b of y = a + b x, or a, b and c of y = a + b x + c x².
    errors : tuple of float
        The standard errors of the coefficients.
    rms : float
        The RMS scatter of y about the curve. It is the error of a converted magnitude.
    r_squared : float
        The square of the linear correlation coefficient of x and y.
    x, y : numpy.ndarray
        The pairs of magnitudes that were used.
    """

    coefficients: tuple[float, ...]
    errors: tuple[float, ...]
    rms: float
    r_squared: float
    x: Array
    y: Array

    @property
    def x_range(self) -> tuple[float, float]:
        return float(self.x.min()), float(self.x.max())

    def at(self, x: ArrayLike) -> Array:
        return Polynomial(self.coefficients)(np.asarray(x))


def regress(x: ArrayLike, y: ArrayLike, error_ratio: float = 1.0, quadratic: bool = False) -> Regression:
    """Fit one magnitude scale to another by general orthogonal regression.

    Parameters
    ----------
    x, y : array_like
        The magnitudes of the same events on the two scales. A pair that has a NaN is left out.
    error_ratio : float, optional
        The variance of the errors of y, divided by the variance of the errors of x.
    quadratic : bool, optional
        Whether to fit a parabola instead of a line.

    Returns
    -------
    Regression
        The curve that gives y from x. Its standard errors are the linearised ones of orthogonal distance regression.

    Raises
    ------
    InputError
        If there are fewer than 4 pairs (5 for a parabola) or too few distinct values of x, if y does not increase with
        x, or if the fit of the parabola does not converge.

    References
    ----------
    Fuller (1987). Boggs et al. (1987), for the standard errors.
    """
    pairs = np.array([x, y], dtype=float)
    x, y = pairs[:, np.isfinite(pairs).all(axis=0)]
    terms = 3 if quadratic else 2
    if len(x) < terms + 2 or len(np.unique(x)) < terms:
        raise InputError(
            f"{len(x)} events have both magnitudes. They are too few, or too alike in size, for a regression."
        )
    (xx, xy), (_, yy) = np.cov(x, y)
    if xy <= 1e-12:
        raise InputError("These two magnitudes do not rise together, so neither can stand for the other.")
    slope = (yy - error_ratio * xx + math.hypot(yy - error_ratio * xx, 2 * math.sqrt(error_ratio) * xy)) / (2 * xy)
    curve = Polynomial([y.mean() - slope * x.mean(), slope, 0][:terms])
    true_x = x
    for _ in range(200):  # for a line the starting value is exact, so one iteration is enough
        for _ in range(3):
            rise = curve.deriv()(true_x)
            true_x = x + rise * (y - curve(true_x) - rise * (x - true_x)) / (error_ratio + rise**2)
        rise = curve.deriv()(true_x)
        spread = np.sqrt(error_ratio + rise**2)
        design = np.vander(true_x, terms, increasing=True) / spread[:, None]
        misses = (y - curve(true_x) - rise * (x - true_x)) / spread
        step = np.linalg.lstsq(design, misses)[0]
        curve = Polynomial(curve.coef + 0.7 * step)
        if np.abs(step).max() < 1e-7:
            break
    else:
        raise InputError("The quadratic fit does not converge. Fit a line instead.")
    errors = np.sqrt(np.diag(np.linalg.inv(design.T @ design)) * (misses @ misses) / (len(x) - terms))
    rms = math.sqrt(np.sum((y - curve(x)) ** 2) / (len(x) - terms))
    return Regression(tuple(np.real(curve.coef).tolist()), tuple(errors.tolist()), rms, float(xy**2 / (xx * yy)), x, y)
