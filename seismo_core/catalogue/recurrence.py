"""b and the annual rate from periods of different completeness (Weichert 1980)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import scipy

from seismo_core.basics import Array, InputError
from seismo_core.catalogue.law import bins_of

MIN_EVENTS = 10
_BEYOND_LARGEST = 4.0
"""The law is summed up to this many units above the largest magnitude, which in practice is no upper limit."""
_B_LIMITS = (0.05, 10.0)


class Period(NamedTuple):
    start_year: float
    end_year: float
    mc: float


@dataclass(frozen=True, eq=False)
class Recurrence:
    periods: tuple[Period, ...]
    b_value: float
    b_std: float
    annual_rate: float
    """The number of events per year at and above the lowest Mc of the periods."""
    annual_rate_std: float
    magnitudes: Array
    counts: Array
    spans_years: Array
    """For each bin from the lowest Mc to the largest event: its middle, its events, and how long it was complete."""

    @property
    def count(self) -> int:
        return int(self.counts.sum())

    @property
    def lowest_mc(self) -> float:
        return float(self.magnitudes[0])

    @property
    def observed_rates(self) -> Array:
        """The observed number of events per year at and above each bin."""
        return np.cumsum((self.counts / self.spans_years)[::-1])[::-1]

    def rate_at(self, magnitudes: Array) -> Array:
        return self.annual_rate * 10 ** (-self.b_value * (magnitudes - self.lowest_mc))


def weichert(years: Array, magnitudes: Array, periods: Sequence[Period], bin_width: float = 0.1) -> Recurrence:
    """Estimate b and the annual rate by maximum likelihood.

    An event counts if it is within a period, and is in the bin of that period's Mc or a higher one. The periods must
    not overlap. A period includes its start but not its end.
    """
    is_known = np.isfinite(years + magnitudes)
    years, bins = years[is_known], bins_of(magnitudes[is_known], bin_width)
    firsts = np.ceil(np.array([period.mc for period in periods]) / bin_width - 1e-6).astype(int)
    is_complete = np.zeros(len(years), bool)
    for period, first in zip(periods, firsts, strict=True):
        is_complete |= (years >= period.start_year) & (years < period.end_year) & (bins >= first)
    if is_complete.sum() < MIN_EVENTS:
        raise InputError(
            f"{is_complete.sum()} events are at or above their period's Mc; at least {MIN_EVENTS} are needed."
        )
    counts = np.bincount(bins[is_complete] - firsts.min())
    steps = np.arange(len(counts) + round(_BEYOND_LARGEST / bin_width))
    above = bin_width * steps
    lengths = np.array([period.end_year - period.start_year for period in periods])
    spans = (steps[:, None] >= firsts - firsts.min()) @ lengths
    mean = np.average(above[: len(counts)], weights=counts)

    def shares(b_value: float) -> Array:
        expected = spans * 10 ** (-b_value * above)
        return expected / expected.sum()

    if not shares(_B_LIMITS[1]) @ above < mean < shares(_B_LIMITS[0]) @ above:
        raise InputError("The magnitudes above Mc do not follow the Gutenberg-Richter law.")
    b_value = scipy.optimize.brentq(lambda trial: shares(trial) @ above - mean, *_B_LIMITS)
    variance = shares(b_value) @ (above - mean) ** 2
    b_std = 1 / (math.log(10) * math.sqrt(counts.sum() * variance))

    def rate(trial: float) -> float:
        return float(counts.sum() / np.average(spans, weights=10 ** (-trial * above)))

    rate_std = math.hypot(rate(b_value) / math.sqrt(counts.sum()), (rate(b_value + b_std) - rate(b_value - b_std)) / 2)
    middles = np.round((firsts.min() + steps[: len(counts)]) * bin_width, 6)
    return Recurrence(tuple(periods), b_value, b_std, rate(b_value), rate_std, middles, counts, spans[: len(counts)])
