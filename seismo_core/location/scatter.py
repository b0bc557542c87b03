"""The scatter of the readings, estimated from their residuals, and the quantiles that turn it into intervals."""

import math

import numpy as np

from seismo_core.basics import Array

CUT = 4.685
"""This is the biweight's cut-off in standard errors. On clean data it has 95 % of the efficiency of least squares."""
_ZONES = np.radians([2.5, 20])
_POOLED_AS = 10


def relative_errors(phases: Array, weights: Array) -> Array:
    """Return the relative errors that are assumed before any fit. S is read less precisely than P."""
    return np.where(phases % 2, 1.4, 1.0) / weights


def standard_errors(residuals: Array, relative: Array, phases: Array, arc: Array, used: Array, unknowns: int) -> Array:
    """Estimate the errors from median residuals, separately for P and S at local, regional and far distances.

    The estimate of a group with few readings is pulled towards the pooled value. A fit brings about one residual to
    zero for each unknown, so the smallest residuals are left out of the pooled value.
    """
    sizes = np.abs(residuals / relative)
    pooled = np.median(np.sort(sizes[used])[min(unknowns, used.sum()) - 1 :]) + 1e-4
    groups = 2 * np.searchsorted(_ZONES, arc) + phases % 2
    errors = np.full(len(sizes), pooled)
    for group in np.unique(groups[used]):
        group_sizes = sizes[used & (groups == group)]
        typical = np.median(group_sizes) * pooled / (np.median(sizes[used]) + 1e-4) + 1e-4
        errors[groups == group] *= (
            (typical / pooled) ** (len(group_sizes) / (len(group_sizes) + _POOLED_AS)) if len(group_sizes) > 11 else 1
        )
    return 1.4826 * errors * relative


def student(confidence: float, freedom: int) -> float:
    """Student's two-sided quantile. With t = sqrt(n) tan a, the density of a is cos^(n-1) a."""
    angles = np.linspace(0, min(np.pi / 2, 12 / math.sqrt(freedom)), 4001)
    shares = np.r_[0, np.cumsum(np.cos((angles[1:] + angles[:-1]) / 2) ** (freedom - 1))]
    return math.sqrt(freedom) * math.tan(np.interp(confidence, shares / shares[-1], angles))


def ellipse_factor(confidence: float, freedom: int) -> float:
    """sqrt(2 F), from the closed form of Fisher's distribution with 2 and n degrees of freedom (Flinn 1965)."""
    return math.sqrt(freedom * ((1 - confidence) ** (-2 / freedom) - 1))
