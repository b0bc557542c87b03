"""How badly the law fits above each candidate for Mc. Each function gives a value for the first `count` bins."""

import numpy as np

from seismo_core.basics import Array, Progress
from seismo_core.catalogue.law import Histogram


def residuals_percent(histogram: Histogram, count: int) -> Array:
    """Wiemer and Wyss (2000): the summed difference of cumulative counts, observed and expected, over their sum."""
    observed = histogram.observed(count)
    return _percent(np.abs(observed - observed[:, :1] * histogram.shares(count)), observed)


def _percent(differences: Array, observed: Array) -> Array:
    return 100 * np.sum(differences, axis=1, where=observed >= 0) / np.sum(observed, axis=1, where=observed >= 0)


def simulated_residuals_percent(
    histogram: Histogram, count: int, catalogues: int, seed: int, progress: Progress
) -> Array:
    """Return the mean residual against random catalogues of the same size (Leptokaropoulos et al. 2013).

    A catalogue is drawn bin by bin: each event that reaches one bin has a fixed probability of reaching the next.
    """
    observed = histogram.observed(count)
    rng = np.random.default_rng(seed)
    differences = np.zeros(observed.shape)
    for candidate in range(count):
        progress(candidate / count)
        left = np.full(catalogues, observed[candidate, 0])
        for step in range(1, len(histogram.counts) - candidate):
            left = rng.binomial(left, histogram.survival[candidate])
            differences[candidate, step] = np.abs(left - observed[candidate, step]).mean()
    return _percent(differences, observed)


def expected_residuals_percent(histogram: Histogram, count: int) -> Array:
    """Return the limit of `simulated_residuals_percent` for infinitely many catalogues.

    It follows from the mean absolute difference between a binomial variable and the observed count.
    """
    from scipy.special import bdtr  # slow to import

    observed = histogram.observed(count)
    shares = histogram.shares(count)
    real = observed >= 0
    real[:, 0] = False
    k, n, p = observed[real], np.broadcast_to(observed[:, :1], real.shape)[real], shares[real]
    differences = np.zeros(observed.shape)
    # E|X - k| = E X - k + 2 E(k - X)+, and the sum of x P(x) up to k is n p F(k - 1; n - 1).
    differences[real] = n * p - k + 2 * (k * bdtr(k, n, p) - n * p * bdtr(k - 1, n - 1, p))
    return _percent(differences, observed)


def ks_chances(
    histogram: Histogram, count: int, catalogues: int, seed: int, enough: float, progress: Progress
) -> Array:
    """Return the p-value of the Kolmogorov-Smirnov distance for each candidate, from random catalogues.

    The work stops at the first candidate whose p-value reaches `enough`. The remaining values are NaN.
    """
    observed = histogram.observed(count)
    shares = histogram.shares(count)
    rng = np.random.default_rng(seed)
    chances = np.full(count, np.nan)
    for candidate in range(count):
        progress(candidate / count)
        total, survival = observed[candidate, 0], histogram.survival[candidate]
        past_the_end = survival ** (len(histogram.counts) - candidate)
        distance = (
            max(np.abs(observed[candidate] / total - shares[candidate])[observed[candidate] >= 0].max(), past_the_end)
            - 1e-12
        )
        left = np.full(catalogues, total)
        expected = 1.0
        beyond = 0
        # A catalogue is finished once it has reached the observed distance, or has too few events left to reach it.
        while len(left):
            left = rng.binomial(left, survival)
            expected = expected * survival
            strayed = np.abs(left / total - expected) >= distance
            beyond += int(strayed.sum())
            left = left[~strayed & (np.maximum(left / total, expected) >= distance)]
        chances[candidate] = beyond / catalogues
        if chances[candidate] >= enough:
            break
    return chances


def instabilities(histogram: Histogram, count: int) -> Array:
    """Cao and Gao (2002), as Woessner and Wiemer (2005) have it: how many standard errors b lies from its mean over
    the next half unit of magnitude. NaN where the catalogue does not reach so far.
    """
    steps = max(round(0.5 / histogram.width), 2)
    ahead = np.r_[histogram.b, np.full(steps, np.nan)][np.arange(count)[:, None] + np.arange(steps)]
    return np.abs(ahead.mean(axis=1) - histogram.b[:count]) / np.maximum(histogram.b_std[:count], 1e-12)
