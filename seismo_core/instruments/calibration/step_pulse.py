"""A galvanometric seismograph's response, from the pulse that a step of current in its calibration coil writes.

The step is one of acceleration, a = G i / M, so the pulse is C a times the impulse response of the quartic in
`Instrument.response`. Its shape fixes some combinations of the constants well and others hardly at all; so the entered
constants are the prior, and the result keeps the correlations of its errors.
"""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np
from numpy import fft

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
from seismo_core.instruments.response import MM_PER_M, Response
from seismo_core.notices import Notice
from seismo_core.parameters import Settings, parameter

_PRIOR = {"period_s": 0.1, "damping": 0.2, "galvo_period_s": 0.1, "galvo_damping": 0.2}
"""Standard deviations of the logarithms, for constants that have none of their own. They are assumed."""
_MORE_ROOM = np.array([1, 3, 3, 3])
"""If nothing fits, the prior's standard deviations are multiplied by these factors.

The seismometer's period is not loosened, since it was the one constant that was easy to set.
"""
_FORCE_ERROR = 0.05
"""The assumed relative error of the current, the motor constant and the mass together."""
_DISAGREES_FROM = 13.3
"""The constants disagree with the pulse from this cost on.

It is the 99th percentile of χ² with 4 degrees of freedom.
"""
_BETTER_BY = 4.6
"""Another instrument is preferred to the entered one if its cost is lower by this much, which is ten times as likely.
"""
_SAMPLES = 4096


class StepSettings(Settings):
    """The step of current that wrote a calibration pulse.

    If all three values are given, the pulse also gives the magnification.
    """

    current_ma: float | None = parameter(
        None,
        "Calibration current",
        "The current of the step, as noted on the sheet.",
        unit="mA",
        empty="not known",
        gt=0,
        le=1e4,
    )
    motor_constant_n_a: float | None = parameter(
        None,
        "Motor constant G",
        "The calibration coil's force on the mass for each ampere.",
        unit="N/A",
        empty="not known",
        gt=0,
        le=1e4,
    )
    mass_kg: float | None = parameter(
        None,
        "Mass",
        "The seismometer's mass, at the point to which G refers.",
        unit="kg",
        empty="not known",
        gt=0,
        le=1e5,
    )

    @property
    def acceleration_m_s2(self) -> float | None:
        if self.current_ma and self.motor_constant_n_a and self.mass_kg:
            return self.current_ma / 1000 * self.motor_constant_n_a / self.mass_kg
        return None


def _quartic(logs: Array, coupling: float) -> Array:
    period, damping, galvo_period, galvo_damping = np.exp(np.clip(logs[:4], -6, 7))
    first, second = (
        [1, 4 * math.pi * h / t, (2 * math.pi / t) ** 2] for t, h in ((period, damping), (galvo_period, galvo_damping))
    )
    return np.convolve(first, second) - [0, 0, coupling * first[1] * second[1], 0, 0]


def _pulse(logs: Array, coupling: float) -> tuple[Array, Array]:
    """Times, and the impulse response. A transform is used since a Galitzin's four equal poles have no residues."""
    quartic = _quartic(logs, coupling)
    periods, dampings = np.exp(np.clip(logs[:4], -6, 7)).reshape(2, 2).T
    slowest_s = np.sum(periods / (2 * np.pi) * np.hypot(2 * dampings, 1 / dampings))  # no pole is slower, uncoupled
    delta_s = 10 * slowest_s / _SAMPLES
    response = 1 / np.polyval(quartic, 2j * np.pi * fft.rfftfreq(_SAMPLES, delta_s))
    return np.arange(_SAMPLES) * delta_s, fft.irfft(response) / delta_s


def _model(coupling: float, values: Array, times_s: Array) -> Array:
    """The pulse at some times.

    The values are the logarithms of the four constants, and the height and time of the tip.
    """
    times, pulse = _pulse(values, coupling)
    tip = int(np.clip(np.argmax(pulse), 1, _SAMPLES - 2))
    before, here, after = pulse[tip - 1 : tip + 2]
    shift = 0.5 * (before - after) / (before - 2 * here + after)
    scale = values[4] / (here - 0.25 * (before - after) * shift)
    return scale * np.interp(times_s - values[5] + (tip + shift) * times[1], times, pulse, 0, 0)


def _cut(times: Array, heights: Array) -> tuple[slice, float, int, float]:
    """The first tall pulse, without the opposite one that ends the step; the rest level; the tip; and the width."""
    even = np.interp(np.linspace(times[0], times[-1], 1000), times, heights)
    level = float(np.median(even))
    tall = np.abs(heights - level) > 0.8 * np.abs(heights - level).max()
    first = int(np.argmax(tall))
    sign = np.sign(heights[first] - level)
    falls = first + int(np.argmax(np.r_[sign * (heights[first:] - level) < 0.5 * abs(heights[first] - level), True]))
    tip = first + int(np.argmax(sign * heights[first:falls]))
    rest = float(sign * min(sign * level, np.percentile(sign * heights[: tip + 1], 10)))
    shape = (heights - rest) / (heights[tip] - rest)
    rising = np.flatnonzero(shape[:tip] < 0.5)
    falling = tip + np.flatnonzero(shape[tip:] < 0.5)
    if not rising.size or not falling.size:
        raise InputError(
            "The pulse is not complete. Include all of it, from before its onset until the trace is level again."
        )
    width_s = times[falling[0]] - times[rising[-1]]
    end_s = times[tip] + 6 * width_s
    settled = falling[0] + np.flatnonzero(shape[falling[0] :] < 0.2)
    if settled.size and (again := settled[0] + np.flatnonzero(np.abs(shape[settled[0] :]) > 0.35)).size:
        end_s = min(end_s, times[again[0]] - 0.6 * width_s)
    return slice(*np.searchsorted(times, [times[rising[-1]] - width_s, end_s], "right")), rest, tip, width_s


def _logs(instrument: Instrument) -> Array | None:
    values = [instrument.period_s, instrument.h, instrument.galvo_period_s, instrument.galvo_damping]
    return np.log(np.array(values, float)) if instrument.kind == "galvanometric" and all(values) else None


def fit_step_pulse(
    deflection: Deflection, entered: Instrument, step: StepSettings | None = None, others: Sequence[Instrument] = ()
) -> CalibrationFit:
    """Fit a step pulse. If one of `others` is far likelier to have written it than `entered`, that one is the prior."""
    if (entered_logs := _logs(entered)) is None:
        raise InputError("A pulse is fitted from the instrument's periods and dampings. Give them, or choose an entry.")
    times, heights = deflection.ordered()
    part, rest, tip, width_s = _cut(times, heights)
    size = heights[tip] - rest
    lean_s = deflection.lean_s_mm * abs(size) if deflection.in_mm else 0.04 * width_s
    curve = Points(times[part], heights[part], rest, width_s, (lean_s + 1e-6, 0.005 * width_s))

    def fit(prior: Instrument, spread: Array | None, scale: Array | float = 1.0) -> Solution:
        logs = _logs(prior)
        assert logs is not None
        widths = [
            prior.errors.get(name, 0) / math.exp(log) or usual
            for log, (name, usual) in zip(logs, _PRIOR.items(), strict=True)
        ]
        start = np.r_[logs, size, times[tip]]
        loose = [0.5 * abs(size), width_s]
        return curve.fit(partial(_model, prior.coupling), start, np.r_[scale * np.array(widths), loose], spread)

    free = fit(entered, None, 10)
    if free.misfit > MAX_MISFIT:
        raise InputError(
            f"No step pulse fits this curve: the best is off by {free.misfit:.0%} of its height. Check that the "
            "curve follows the ink, and the paper speed."
        )
    found = fit(entered, free.spread)
    notes = []
    prior, best = min(
        [(entered, found), *((other, fit(other, free.spread)) for other in _like(others, width_s))],
        key=lambda pair: _strain(pair[1], free) + (0 if pair[0] is entered else _BETTER_BY),
    )
    agrees = prior is entered and _strain(found, free) < _DISAGREES_FROM
    found = best
    if prior is not entered:
        text = f"The pulse is more like that of {prior.name}, from whose constants the fit starts instead."
        notes.append(Notice("other-instrument", text))
    if _strain(found, free) >= _DISAGREES_FROM:
        found = fit(prior, free.spread, _MORE_ROOM)
        text = "No known instrument fits it well, so the constants are given more room. Check the paper speed."
        notes.append(Notice("poor-fit", text, "serious"))
    model = partial(_model, entered.coupling)
    shifted = [
        np.r_[entered_logs, found.values[4], tip_s, found.values[6:]]
        for tip_s in found.values[5] + width_s * np.linspace(-0.3, 0.3, 31)
    ]
    as_entered = min(shifted, key=partial(curve.misfit, model))
    return CalibrationFit(
        _instrument(entered, prior, found, deflection, step or StepSettings(), notes),
        curve.times_s,
        curve.heights,
        curve.drawn(partial(_model, prior.coupling), found.values),
        curve.drawn(model, as_entered),
        found.misfit,
        curve.misfit(model, as_entered),
        agrees,
        tuple(notes),
    )


def _strain(found: Solution, free: Solution) -> float:
    return found.data_cost + found.prior_cost - free.data_cost


def _like(others: Sequence[Instrument], width_s: float) -> list[Instrument]:
    """The instruments whose pulses have about this width, with each set of constants only once."""
    found: dict[bytes, Instrument] = {}
    for other in others:
        if (logs := _logs(other)) is not None:
            times, pulse = _pulse(logs, other.coupling)
            if 0.6 < np.sum(pulse > pulse.max() / 2) * times[1] / width_s < 1.6:
                found.setdefault(logs.tobytes(), other)
    return list(found.values())


def _instrument(
    entered: Instrument,
    prior: Instrument,
    found: Solution,
    deflection: Deflection,
    step: StepSettings,
    notes: list[Notice],
) -> Instrument:
    shape = entered.changed(name=prior.name, coupling=prior.coupling, gain_period_s=prior.gain_period_s)
    logs = found.values[:4]
    stretch = np.array([1, 0, 1, 0, 0]) * deflection.speed_error
    covariance = found.covariance[:5, :5] + np.outer(stretch, stretch)
    if (acceleration := step.acceleration_m_s2) is None or not deflection.in_mm:
        if acceleration or any(value for _, value in step):
            text = "The magnification needs the current, the motor constant, the mass, and heights in mm."
            notes.append(Notice("no-magnification", text, "info"))
        values = np.exp(logs)
        return with_fitted(shape, dict(zip(_PRIOR, values, strict=True)), covariance[:4, :4] * np.outer(values, values))

    def log_gain(values: Array) -> float:
        constant = abs(values[4]) / _pulse(values, prior.coupling)[1].max() / acceleration
        response = Response((0j,) * 3, tuple(np.roots(_quartic(values, prior.coupling))), constant)
        periods = [shape.gain_period_s] if shape.gain_period_s else np.exp(values[0] + np.linspace(-4, 3, 2000))
        return math.log(np.abs(response.at(1 / np.array(periods))).max() / MM_PER_M)

    best, sizes = found.values[:5], np.r_[np.full(4, 0.01), 0.01 * abs(found.values[4])]
    slopes = [(log_gain(best + move) - log_gain(best - move)) / (2 * move.sum()) for move in np.diag(sizes)]
    change = np.vstack([np.eye(4, 5), slopes])
    values = np.exp(np.r_[logs, log_gain(best)])
    covariance = (change @ covariance @ change.T + np.diag([0, 0, 0, 0, _FORCE_ERROR**2])) * np.outer(values, values)
    return with_fitted(shape, dict(zip([*_PRIOR, "gain"], values, strict=True)), covariance, gain_as="gain")
