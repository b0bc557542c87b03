"""A mechanical pendulum's period, damping and friction, from its swings after a push.

Each half swing is that of a damped pendulum about a centre r off the rest line, so that successive amplitudes obey
A[n+1] + r = (A[n] - r) / ε. The pen stops at the first turn that lies within r.

The equation of motion is that of `instruments.friction` (Başarır 2011, 5.2.3). The limits were chosen on the drawn
sheets of `benchmarks/calibration.py`.
"""

import math
from functools import partial

import numpy as np

from seismo_core.basics import Array, InputError
from seismo_core.instruments.calibration.fitting import (
    MAX_MISFIT,
    CalibrationFit,
    Deflection,
    Points,
    Solution,
    with_fitted,
)
from seismo_core.instruments.constants import Instrument
from seismo_core.notices import Notice

_DAMPING_OFF_BELOW = 0.1
_MAX_HALF_SWINGS, _MAX_PERIOD_ERROR = 200, 0.1
_FRICTION_ERROR_MM = 0.01
"""The error of the friction that comes from tracing the last small cycles, as measured on drawn sheets."""
_ARC_REACH_MM = 15.0
"""At this deflection, an arm length that is wrong by a third distorts the curve as much as the usual lean does."""


def free_swings(times_s: Array, start: float, period_s: float, damping: float, friction: float) -> Array:
    """The deflection of a pen that is released from `start` at time 0. The friction r has the same unit as `start`."""
    angular = 2 * math.pi / period_s
    root = math.sqrt(1 - damping**2)
    half_s = math.pi / (angular * root)
    ratio = math.exp(math.pi * damping / root)
    turns = [start]
    while abs(turns[-1]) > friction and len(turns) < _MAX_HALF_SWINGS:
        centre = math.copysign(1, turns[-1]) * friction
        turns.append(centre - (turns[-1] - centre) / ratio)
    number = np.clip(times_s // half_s, 0, len(turns) - 1).astype(int)
    since = np.clip(times_s - number * half_s, 0, half_s)
    last = np.take(turns, number)
    centres = np.where(number < len(turns) - 1, np.sign(last) * friction, last)
    phase = angular * root * since
    return centres + (last - centres) * np.exp(-damping * angular * since) * (
        np.cos(phase) + damping / root * np.sin(phase)
    )


def _model(values: Array, times_s: Array) -> Array:
    """The oscillation at some times.

    The values are the logarithm of the period, the damping, the friction, and the first peak's height and time.
    """
    period = math.exp(np.clip(values[0], -5, 7))
    damping = float(np.clip(values[1], -0.02, 0.98))
    return free_swings(times_s - values[4], values[3], period, damping, values[2])


def _cut(times: Array, heights: Array) -> tuple[slice, float, Array]:
    """The part to fit, the rest level, and a first guess of the values.

    The part runs from just after the largest peak until the pen rests or is pushed again.
    """
    rest = float(np.median(np.interp(np.linspace(times[0], times[-1], 500), times, heights)))
    top = int(np.argmax(np.abs(heights - rest)))
    size = heights[top] - rest
    shape = (heights - rest) / size
    if not (crossed := np.flatnonzero(shape[top:] < 0) + top).size:
        raise InputError("The pen does not swing through its rest line, so this is no free oscillation.")
    held = top + int(np.flatnonzero(shape[top : crossed[0]] > 0.93)[-1])
    reach = times <= times[crossed[0]] + 2.2 * (times[crossed[0]] - times[held])
    bottom = crossed[0] + int(np.argmin(shape[reach][crossed[0] :]))
    half_s = (times[bottom] - times[held]) / 0.88
    if shape[bottom] > -0.02:
        raise InputError("The pen does not swing beyond its rest line. Check that the curve follows the ink there.")
    if half_s <= 0:
        raise InputError("The curve runs back in time here. Check the arm length and its pivot side.")
    decrement = math.log(np.clip(-1 / shape[bottom], 1.01, 200))
    damping = decrement / math.hypot(math.pi, decrement)
    end_s = times[bottom] + 0.5 * half_s
    before = abs(shape[bottom])
    quiet = 0
    while end_s < times[-1] and quiet < 3:
        swing = np.abs(shape[(times >= end_s) & (times < end_s + half_s)]).max(initial=0)
        if swing > 1.2 * before + 0.05:
            end_s -= 0.5 * half_s
            break
        end_s = end_s + half_s
        quiet = quiet + (swing > 0.97 * before or swing < 0.01)
        before = min(swing, before)
    guess = [math.log(2 * half_s * math.sqrt(1 - damping**2)), damping, 0.01 * abs(size), size, times[bottom] - half_s]
    return slice(held, int(np.searchsorted(times, end_s))), rest, np.array(guess)


def _best(curve: Points, guess: Array, widths: Array) -> Solution:
    """The best of several fits that start from different frictions.

    Friction and damping both reduce the amplitude, and each number of half cycles has its own best split between the
    two. Other solutions that fit nearly as well widen the covariance.
    """
    first = curve.fit(_model, guess, widths)
    damping = float(np.clip(first.values[1], 0.001, 0.9))
    size = abs(first.values[3])
    ratio = math.exp(math.pi * damping / math.sqrt(1 - damping**2))
    starts = []
    second = (size - first.values[2]) / ratio - first.values[2]
    for friction in size * np.array([0.005, 0.03, 0.06, 0.1]):
        decrement = math.log(max((size - friction) / max(second + friction, 1e-3 * size), 1.001))
        starts.append(np.r_[first.values[0], decrement / math.hypot(math.pi, decrement), friction, first.values[3:5]])
    best = min(
        [first, *(curve.fit(_model, start, widths, first.spread) for start in starts)],
        key=lambda solution: solution.data_cost,
    )
    best = curve.fit(_model, best.values[:5], widths)
    rivals = [best, *(curve.fit(_model, start, widths, best.spread) for start in starts)]
    costs = np.array([solution.data_cost + solution.prior_cost for solution in rivals])
    best = rivals[int(costs.argmin())]
    chances = np.exp((costs.min() - costs) / 2)
    spreads = [
        solution.covariance + np.outer(solution.values - best.values, solution.values - best.values)
        for solution in rivals
    ]
    return best._replace(covariance=np.average(spreads, axis=0, weights=chances))


def fit_free_oscillation(deflection: Deflection, entered: Instrument) -> CalibrationFit:
    """Fit a free oscillation.

    The entered constants are only compared with the result. If the damping was off for the test, the entered damping is
    kept.
    """
    times, heights = deflection.ordered()
    part, rest, guess = _cut(times, heights)
    size = abs(guess[3])
    period = math.exp(guess[0])
    lean_s = deflection.lean_s_mm * size if deflection.in_mm else 0.02 * period
    arc_s = lean_s * (size / _ARC_REACH_MM if deflection.in_mm else 1)
    points = partial(Points, rest=rest, time_scale_s=period / 2, bend_s=(lean_s + 1e-6, arc_s + 1e-6))
    curve = points(times[part], heights[part])
    widths = np.array([0.5, 0.5, 0.2 * size, 0.3 * size, 0.5 * period])
    # Over many cycles, a slightly wrong period fits nothing, so the first few cycles are fitted first.
    for swings in (1.5, 5):
        early = times[part] < guess[4] + swings * math.exp(guess[0])
        if 20 < early.sum() < 0.7 * len(early):
            guess = points(times[part][early], heights[part][early]).fit(_model, guess, widths).values[:5]
    found = _best(curve, guess, widths)
    if found.misfit > MAX_MISFIT / 2 or found.covariance[0, 0] > _MAX_PERIOD_ERROR**2:
        raise InputError(
            f"No free oscillation fits this curve: the best is off by {found.misfit:.0%} of its height. Check that "
            "the curve follows the ink, and the arm length."
        )
    period = math.exp(found.values[0])
    damping = max(found.values[1], 0.0)
    friction = max(found.values[2], 0.0)
    covariance = found.covariance[:3, :3] + np.diag([deflection.speed_error**2, 0, _FRICTION_ERROR_MM**2])
    change = np.array([[period, 0, 0], [0, 1, 0], [-2 * friction / period**2, 0, 1 / period**2]])
    covariance = change @ covariance @ change.T
    values = {"period_s": period, "damping": damping, "friction": friction / period**2}
    notes = list[Notice]()
    unchanged = _left_as_entered(entered, damping, deflection.in_mm, notes)
    places = [place for place, name in enumerate(values) if name not in unchanged]
    fitted = {name: value for name, value in values.items() if name not in unchanged}
    instrument = with_fitted(entered, fitted, covariance[np.ix_(places, places)])
    if "damping" in unchanged:
        instrument = instrument.changed(damping_as=entered.damping_as)
    if "friction" in fitted and instrument.errors["friction"] > 0.2 * fitted["friction"]:
        text = "The friction is poorly fixed. A test with the damping off shows it best."
        notes.append(Notice("friction-poorly-fixed", text))
    predicted, misfit, agrees = None, None, None
    if entered.period_s and entered.h is not None:
        as_entered = found.values.copy()
        as_entered[0] = math.log(entered.period_s)
        as_entered[1] = as_entered[1] if "damping" in unchanged else entered.h
        as_entered[2] = (
            as_entered[2]
            if entered.friction is None or "friction" in unchanged
            else entered.friction * entered.period_s**2
        )
        predicted = curve.drawn(_model, as_entered)
        misfit = curve.misfit(_model, as_entered)
        agrees = _agrees(entered, instrument, fitted)
    return CalibrationFit(
        instrument,
        curve.times_s,
        curve.heights,
        curve.drawn(_model, found.values),
        predicted,
        found.misfit,
        misfit,
        agrees,
        tuple(notes),
    )


def _left_as_entered(entered: Instrument, damping: float, in_mm: bool, notes: list[Notice]) -> set[str]:
    """The constants about which this test says nothing."""
    unchanged = set()
    if not in_mm:
        unchanged.add("friction")
        notes.append(
            Notice("unit-unknown", "The unit of the amplitudes is not known, so the friction cannot be measured.")
        )
    if damping < _DAMPING_OFF_BELOW and (entered.h or 0) > 1.5 * _DAMPING_OFF_BELOW:
        unchanged.add("damping")
        text = f"With h = {damping:.3f} the damping was evidently off for this test, so the entered one is kept."
        notes.append(Notice("damping-was-off", text, "info"))
    elif damping < _DAMPING_OFF_BELOW:
        notes.append(
            Notice(
                "damping-may-be-off",
                "If the damping was off for this test, the damping during the earthquake was larger.",
            )
        )
    return unchanged


def _agrees(entered: Instrument, instrument: Instrument, fitted: dict[str, float]) -> bool:
    """Whether the entered constants agree with the fitted ones.

    A constant without an uncertainty is taken to be good to 3 %, for its rounding in a bulletin.
    """
    given = {"period_s": entered.period_s, "damping": entered.h, "friction": entered.friction}
    return all(
        abs(value - stated) <= 2.5 * math.hypot(instrument.errors[name], entered.errors.get(name, 0.03 * stated))
        for name, value in fitted.items()
        if (stated := given[name]) is not None
    )
