"""The magnitude of completeness, Mc, by six methods; and the law above it.

Maximum curvature is Wiemer and Wyss's (2000); `misfits` cites the others.
"""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from seismo_core.basics import Array, InputError, Progress, no_progress
from seismo_core.catalogue import misfits
from seismo_core.catalogue.law import Histogram, bins_of
from seismo_core.notices import Notice
from seismo_core.parameters import Settings, parameter

Method = Literal["maxc", "gft90", "gft95", "mgft", "ks", "stability"]
METHODS: dict[str, str] = {
    "maxc": "Maximum curvature",
    "gft90": "Goodness of fit, 90 %",
    "gft95": "Goodness of fit, 95 %",
    "mgft": "Modified goodness of fit",
    "ks": "Kolmogorov-Smirnov",
    "stability": "Stability of b",
}
KS_CHANCE = 0.1


class CompletenessSettings(Settings):
    """The settings for estimating the magnitude of completeness, Mc."""

    method: Method = parameter(
        "mgft",
        "Method",
        "How Mc is estimated. The modified goodness-of-fit test is that of Leptokaropoulos et al. (2013).",
        choices=METHODS,
    )
    mc: float | None = parameter(
        None,
        "Fixed Mc",
        "An Mc to use instead of the estimate. Type it here, or drag it on the plot.",
        empty="by the method",
        ge=-5,
        le=10,
    )
    bin_width: float = parameter(
        0.1,
        "Bin",
        "The width of the magnitude bins. It must not be smaller than the step in which the magnitudes are given.",
        ge=0.01,
        le=0.5,
    )
    maxc_correction: float = parameter(
        0.0, "Add to MAXC", "Maximum curvature tends to underestimate Mc, so 0.2 is often added.", ge=0, le=1
    )
    min_events_above: int = parameter(
        25,
        "Min. above Mc",
        "A magnitude is tried as Mc only if at least this many events are at or above it.",
        ge=5,
        le=100_000,
        released_as="fewest_above",
    )
    synthetics: int = parameter(
        1000,
        "Synthetic catalogues",
        "The number of random catalogues in the modified goodness-of-fit test.",
        ge=10,
        le=100_000,
    )
    simulations: int = parameter(
        10_000,
        "KS simulations",
        "The number of random catalogues in the Kolmogorov-Smirnov test. The lowest Mc with p ≥ 0.1 is taken.",
        ge=100,
        le=1_000_000,
    )
    seed: int = parameter(0, "Seed", "The same seed gives the same random catalogues.", ge=0, le=2**31)


_DEFAULTS = CompletenessSettings()


@dataclass(frozen=True, eq=False)
class Completeness:
    """The magnitude of completeness, and the Gutenberg-Richter law log10 N = a - b M above it.

    If no magnitude passes the method's test, `mc` and the values that depend on it are None.

    Attributes
    ----------
    histogram : Histogram
        The binned magnitudes. `magnitudes` has the centres of the bins, and `counts` the number of events in each.
    index : int or None
        The index of the bin of Mc.
    curve : numpy.ndarray
        The test value of each candidate for Mc, from the lowest bin upward. It is the p-value for "ks", the distance of
        b from its stable value in standard errors for "stability", and otherwise the residual in per cent.
    joint_b : tuple of float or None
        b and its standard error from several periods, each above its own Mc. If present, they are used as `b_value` and
        `b_std`.
    mc : float or None
        The magnitude of completeness. It is the centre of the lowest complete bin.
    a_value : float or None
        The a-value for the whole duration of the catalogue. It is not an annual value.
    b_value : float or None
        The maximum-likelihood b-value for binned magnitudes (Tinti and Mulargia 1987).
    b_std : float or None
        The standard error of b (Shi and Bolt 1982).
    """

    histogram: Histogram
    index: int | None
    curve: Array
    joint_b: tuple[float, float] | None = None

    def _at(self, values: Array) -> float | None:
        return None if self.index is None or np.isnan(values[self.index]) else float(values[self.index])

    @property
    def mc(self) -> float | None:
        return self._at(self.histogram.magnitudes)

    @property
    def count(self) -> int:
        """The number of events at and above Mc."""
        return round(self._at(self.histogram.above) or 0)

    @property
    def b_value(self) -> float | None:
        return self.joint_b[0] if self.joint_b else self._at(self.histogram.b)

    @property
    def b_std(self) -> float | None:
        return self.joint_b[1] if self.joint_b else self._at(self.histogram.b_std)

    @property
    def a_value(self) -> float | None:
        """The a-value for the whole period. It is not an annual value."""
        return self._at(np.log10(self.histogram.above) + (self.b_value or np.nan) * self.histogram.magnitudes)

    @property
    def a_std(self) -> float | None:
        """The standard error of a, from the Poisson error of the count and the error of b."""
        histogram = self.histogram
        return self._at(
            np.hypot(math.log10(math.e) / np.sqrt(histogram.above), histogram.magnitudes * (self.b_std or 0))
        )

    def law_points(self) -> Array | None:
        """The magnitudes at the two ends of the Gutenberg-Richter line, and the numbers of events there."""
        if self.mc is None or self.a_value is None or not self.b_value:
            return None
        ends = np.array([self.mc, self.histogram.magnitudes[-1]])
        return np.array([ends, 10 ** (self.a_value - self.b_value * ends)])

    @property
    def warnings(self) -> list[Notice]:
        histogram = self.histogram
        found = []
        if self.index is not None and self.count < 100 and not self.joint_b:
            found.append(Notice("few-events", f"Only {self.count} events lie above Mc, so Mc and b are both rough."))
        if self.index is not None and histogram.magnitudes[-1] - histogram.magnitudes[self.index] < 1.5:
            text = "The magnitudes above Mc span under 1.5 units, too little to show a power law."
            found.append(Notice("narrow-range", text, "serious"))
        filled = np.flatnonzero(histogram.counts)
        if len(filled) > 3 and np.mean(histogram.counts[: filled[len(filled) // 2]] == 0) > 0.3:
            text = "Many bins are empty: the magnitudes are coarser than the bin, which biases b. Widen it."
            found.append(Notice("coarse-magnitudes", text, "serious"))
        return found


def estimate_completeness(
    magnitudes: ArrayLike, settings: CompletenessSettings = _DEFAULTS, progress: Progress = no_progress
) -> Completeness:
    """Estimate the magnitude of completeness, Mc, and the b-value above it.

    Parameters
    ----------
    magnitudes : array_like
        One magnitude for each event, all on the same scale. NaN values are left out.
    settings : CompletenessSettings, optional
        The method and the bin width, or a fixed Mc.
    progress : callable, optional
        It is called with the fraction of the work that is done, from 0 to 1.

    Returns
    -------
    Completeness
        The estimate. If no magnitude passes the method's test, its `mc` is None and no error is raised.

    Raises
    ------
    InputError
        If there are fewer magnitudes than `settings.min_events_above`, or if one is below -5 or above 10.5.

    References
    ----------
    Wiemer and Wyss (2000), for maximum curvature and goodness of fit.
    Leptokaropoulos et al. (2013), for the modified goodness of fit.
    Cao and Gao (2002) and Woessner and Wiemer (2005), for the stability of b.
    """
    values = np.asarray(magnitudes, dtype=float)
    if len(values := values[np.isfinite(values)]) < settings.min_events_above:
        raise InputError(f"{len(values)} events have a magnitude; at least {settings.min_events_above} are needed.")
    if not -5 <= values.min() <= values.max() <= 10.5:
        raise InputError(f"The magnitudes run from {values.min():.3g} to {values.max():.3g}, which is impossible.")
    found = of_histogram(Histogram.of(values, settings.bin_width), settings, progress)
    return found if settings.mc is None else with_mc(found, settings.mc)


def with_mc(found: Completeness, mc: float) -> Completeness:
    """Return the estimate with Mc moved to the nearest bin that has a b-value."""
    index = int(bins_of(np.array(mc), found.histogram.width)) - found.histogram.first
    return Completeness(found.histogram, max(min(index, len(found.histogram.counts) - 2), 0), found.curve)


def of_histogram(
    histogram: Histogram, settings: CompletenessSettings, progress: Progress = no_progress, exact: bool = False
) -> Completeness:
    """Estimate Mc from a histogram. With `exact`, the modified test uses its limit for infinitely many catalogues."""
    count = int(np.sum((histogram.above >= settings.min_events_above) & (histogram.survival > 0)))
    method = settings.method
    if not count:
        return Completeness(histogram, None, np.empty(0))
    if method == "mgft":
        curve = (
            misfits.expected_residuals_percent(histogram, count)
            if exact
            else misfits.simulated_residuals_percent(histogram, count, settings.synthetics, settings.seed, progress)
        )
        passed = curve == curve.min()
    elif method == "ks":
        curve = misfits.ks_chances(histogram, count, settings.simulations, settings.seed, KS_CHANCE, progress)
        passed = curve >= KS_CHANCE
    elif method == "stability":
        passed = (curve := misfits.instabilities(histogram, count)) < 1
    elif method == "maxc":
        curve = misfits.residuals_percent(histogram, count)
        passed = np.arange(len(histogram.counts) - 1) == histogram.counts.argmax() + round(
            settings.maxc_correction / histogram.width
        )
    else:
        passed = (curve := misfits.residuals_percent(histogram, count)) <= (10 if method == "gft90" else 5)
    return Completeness(histogram, int(passed.argmax()) if passed.any() else None, curve)
