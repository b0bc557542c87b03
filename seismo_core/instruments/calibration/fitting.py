"""What the fits of a free oscillation and of a step pulse share."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import scipy

from seismo_core.basics import Array, InputError
from seismo_core.instruments.constants import Instrument
from seismo_core.notices import Notice

CALIBRATED = "a calibration on the sheet"
MAX_MISFIT = 0.06
"""The largest rms misfit, as a fraction of the height.

A curve that the best fit misses by more is not a calibration.
"""
_MAX_POINTS, _MIN_POINTS, _MIN_INDEPENDENT = 400, 20, 10
_MODEL_ERROR = 0.002
"""The smallest error of a point, as a fraction of the height. No real instrument follows its equation more closely."""


@dataclass(frozen=True)
class Deflection:
    """The points of a calibration, with some of the rest line around it."""

    times_s: Array
    heights: Array
    in_mm: bool = True
    speed_error: float = 0.0
    """One standard deviation of the time scale, as a fraction."""
    lean_s_mm: float = 0.03
    """One standard deviation of the time error for each mm of deflection, as a tilted scan or arm gives."""

    def ordered(self) -> tuple[Array, Array]:
        if len(self.times_s) < _MIN_POINTS or not np.ptp(self.heights) or not np.ptp(self.times_s):
            raise InputError(f"A calibration needs at least {_MIN_POINTS} points, and some deflection.")
        order = np.argsort(self.times_s, kind="stable")
        return self.times_s[order], self.heights[order]


@dataclass(frozen=True)
class CalibrationFit:
    """The result of `fit_calibration`.

    Times are in s after the waveform's first sample, and heights are in the waveform's unit.

    Attributes
    ----------
    instrument : Instrument
        The instrument with the fitted constants, their uncertainties, and the correlations of their errors.
    times_s, observed : ndarray
        The times and the heights of the points that were fitted.
    fitted : ndarray
        The fitted curve, as columns of time and height.
    predicted : ndarray or None
        The curve that the entered constants give for the same height and time, with the same columns. None if some of
        those constants are missing.
    misfit : float
        The rms residual of the fitted curve, as a fraction of the calibration's largest deflection.
    predicted_misfit : float or None
        The same measure for the predicted curve.
    agrees : bool or None
        Whether the entered constants agree with the fitted ones, within the uncertainties. None if they are missing.
    notes : tuple of Notice
        Warnings and remarks about the fit.
    """

    instrument: Instrument
    times_s: Array
    observed: Array
    fitted: Array
    predicted: Array | None
    misfit: float
    predicted_misfit: float | None
    agrees: bool | None
    notes: tuple[Notice, ...]


Model = Callable[[Array, Array], Array]
"""A function from the fit's values and some times to heights. The times are already corrected for lean and arc."""


class Solution(NamedTuple):
    values: Array
    covariance: Array
    spread: Array
    """The standard deviation of each point, increased to allow for its correlation with its neighbours."""
    data_cost: float
    prior_cost: float
    """The data cost and the prior cost are sums of squares, in units of the standard deviations."""
    misfit: float


class Points:
    """The points of a calibration, with a rest line and a time shift that depends on height. Every fit adjusts both.

    The last four of a fit's values are the rest level, its slope, the lean and the arc.
    """

    def __init__(
        self, times_s: Array, heights: Array, rest: float, time_scale_s: float, bend_s: tuple[float, float]
    ) -> None:
        """`bend_s` are the standard deviations of the lean and of the arc, at the full height."""
        self.height = float(np.abs(heights - rest).max())
        path = np.r_[0, np.cumsum(np.hypot(np.diff(times_s) / time_scale_s, np.diff(heights) / self.height))]
        chosen = np.unique(np.searchsorted(path, np.linspace(0, path[-1], _MAX_POINTS)).clip(0, len(path) - 1))
        if len(chosen) < _MIN_POINTS:
            raise InputError(
                "Too little of the calibration is selected. Include all of it, until the pen is at rest again."
            )
        self.times_s = times_s[chosen]
        self.heights = heights[chosen]
        self.rest = rest
        self._scale_s = time_scale_s
        self._widths = np.array([0.3 * self.height, 0.002 * self.height, *bend_s])

    def _rest_line(self, values: Array, times_s: Array) -> Array:
        return self.rest + values[-4] + values[-3] * (times_s - self.times_s[-1]) / self._scale_s

    def _bend_s(self, values: Array, deflections: Array) -> Array:
        return values[-2] * deflections / self.height + values[-1] * (deflections / self.height) ** 2

    def _residuals(self, model: Model, values: Array, late_s: float = 0.0) -> Array:
        deflections = self.heights - self._rest_line(values, self.times_s)
        return deflections - model(values, self.times_s + late_s - self._bend_s(values, deflections))

    def drawn(self, model: Model, values: Array) -> Array:
        times = np.linspace(self.times_s[0], self.times_s[-1], 1500)
        deflections = model(values, times)
        times = times + self._bend_s(values, deflections)
        return np.column_stack([times, deflections + self._rest_line(values, times)])

    def fit(self, model: Model, start: Array, widths: Array, spread: Array | None = None) -> Solution:
        """Least squares about `start`, with a prior of these standard deviations.

        Unless it is given, the points' spread is found from the residuals: a part in height, and a part in time.
        """
        centre, widths = np.r_[start, np.zeros(4)], np.r_[widths, self._widths]
        steps = np.zeros(len(centre))
        current = spread

        def cost(steps: Array, spread: Array) -> Array:
            residuals = self._residuals(model, centre + widths * steps) / spread
            far = 4 * np.sqrt(np.mean(np.minimum(residuals**2, 9 * np.median(residuals**2))) + 1e-12)
            # A robust loss, so that a time mark does not bias the fit.
            return np.r_[residuals / (1 + (residuals / max(far, 1)) ** 2) ** 0.25, steps]

        def slopes(steps: Array, spread: Array) -> Array:
            here = cost(steps, spread)
            return np.transpose([cost(steps + move, spread) - here for move in 1e-5 * np.eye(len(steps))]) / 1e-5

        for _ in range(3 if spread is None else 1):
            current = np.full(len(self.heights), 0.05 * self.height) if current is None else current
            found = scipy.optimize.least_squares(cost, steps, slopes, args=(current,), ftol=1e-5, max_nfev=60)
            steps = found.x
            used = current
            current = self._spread(model, centre + widths * steps)
        values = centre + widths * steps
        count = len(self.heights)
        covariance = np.linalg.inv(found.jac.T @ found.jac) * np.outer(widths, widths)
        costs = float(np.sum(found.fun[:count] ** 2)), float(steps @ steps)
        return Solution(values, covariance, used, *costs, self.misfit(model, values))

    def misfit(self, model: Model, values: Array) -> float:
        return float(np.sqrt(np.mean(self._residuals(model, values) ** 2))) / self.height

    def _spread(self, model: Model, values: Array) -> Array:
        residuals = self._residuals(model, values)
        step = 0.01 * self._scale_s
        slopes = (self._residuals(model, values, step) - residuals) / step
        squares = np.minimum(residuals**2, np.percentile(residuals**2, 97))
        parts = np.column_stack([np.ones(len(slopes)), slopes**2])
        variance = parts @ scipy.optimize.nnls(parts, squares)[0] + 0.1 * squares.mean()
        variance += (_MODEL_ERROR * self.height) ** 2
        scaled = residuals / np.sqrt(variance)
        likeness = np.correlate(scaled, scaled, "full")[len(scaled) :] / (scaled @ scaled + 1e-30)
        repeats = 1 + 2 * likeness[: np.argmax(np.r_[likeness, -1] <= 0)].sum()
        # The fit absorbs the slowest errors, so the residuals look less correlated than the errors are.
        return np.sqrt(variance * min(2 * repeats, len(scaled) / _MIN_INDEPENDENT))


def with_fitted(instrument: Instrument, values: dict[str, float], covariance: Array, **more: object) -> Instrument:
    """The instrument with fitted values and their uncertainties. `covariance` is that of the values, in their order."""
    names = list(values)
    errors = np.sqrt(np.diag(covariance))
    pairs = [
        (names[row], names[column], round(float(covariance[row, column] / (errors[row] * errors[column])), 4))
        for row, column in zip(*np.triu_indices(len(names), 1), strict=True)
    ]
    return instrument.changed(
        **{name: float(f"{value:.4g}") for name, value in values.items()},
        **more,
        damping_as="h",
        correlations=pairs,
        errors=instrument.errors | {name: float(f"{error:.2g}") for name, error in zip(names, errors, strict=True)},
        source=CALIBRATED,
        note="",
        station="",
        valid_from=None,
        valid_to=None,
    )
