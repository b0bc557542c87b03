"""General orthogonal regression of one magnitude scale on another (Fuller 1987)."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Polynomial
from numpy.typing import ArrayLike

from seismo_core.basics import Array, InputError


@dataclass(frozen=True, eq=False)
class Regression:
    coefficients: tuple[float, ...]
    """Of 1, x and, for a quadratic, x²."""
    errors: tuple[float, ...]
    """Their standard errors."""
    rms: float
    """Of y about the curve: the error of a converted magnitude."""
    r_squared: float
    x: Array
    y: Array

    @property
    def x_range(self) -> tuple[float, float]:
        return float(self.x.min()), float(self.x.max())

    def at(self, x: ArrayLike) -> Array:
        return Polynomial(self.coefficients)(np.asarray(x))


def regress(x: ArrayLike, y: ArrayLike, error_ratio: float = 1.0, quadratic: bool = False) -> Regression:
    """Pairs with a NaN are left out. `error_ratio` is the variance of y's errors over that of x's.

    The standard errors are the linearised ones of orthogonal distance regression (Boggs et al. 1987).
    """
    pairs = np.array([x, y], dtype=float)
    x, y = pairs[:, np.isfinite(pairs).all(axis=0)]
    terms = 3 if quadratic else 2
    if len(x) < terms + 2 or len(np.unique(x)) < terms:
        raise InputError(f"{len(x)} events have both magnitudes, which is too few or too alike for a regression.")
    (xx, xy), (_, yy) = np.cov(x, y)
    if xy <= 1e-12:
        raise InputError("These two magnitudes do not rise together, so neither can stand for the other.")
    slope = (yy - error_ratio * xx + math.hypot(yy - error_ratio * xx, 2 * math.sqrt(error_ratio) * xy)) / (2 * xy)
    curve = Polynomial([y.mean() - slope * x.mean(), slope, 0][:terms])
    true_x = x
    for _ in range(200):  # a line is there already, and takes one round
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
        raise InputError("The quadratic does not settle. Fit a line.")
    errors = np.sqrt(np.diag(np.linalg.inv(design.T @ design)) * (misses @ misses) / (len(x) - terms))
    rms = math.sqrt(np.sum((y - curve(x)) ** 2) / (len(x) - terms))
    return Regression(tuple(np.real(curve.coef).tolist()), tuple(errors.tolist()), rms, float(xy**2 / (xx * yy)), x, y)
