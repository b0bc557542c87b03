"""An instrument's constants from a calibration on its own sheet."""

import math
from collections.abc import Sequence

import numpy as np

from seismo_core.basics import InputError
from seismo_core.instruments.calibration.fitting import CalibrationFit, Deflection
from seismo_core.instruments.calibration.free_oscillation import fit_free_oscillation
from seismo_core.instruments.calibration.step_pulse import StepSettings, fit_step_pulse
from seismo_core.instruments.constants import Instrument
from seismo_core.waveform import Waveform

__all__ = ["CalibrationFit", "StepSettings", "fit_calibration"]

_LEAN_DEG, _USUAL_SPEED_MM_MIN = 0.5, 15.0
"""One standard deviation of a tilt that is not corrected; and the paper's speed if it is not given."""


def fit_calibration(
    waveform: Waveform,
    entered: Instrument,
    step: StepSettings | None = None,
    others: Sequence[Instrument] = (),
    paper_speed_mm_min: float | None = None,
) -> CalibrationFit:
    """Fit a mechanical instrument's free oscillation, or a galvanometric one's step pulse, found within a waveform.

    For a pulse, `entered` is the prior, unless one of `others` suits it far better. Gaps and clipped parts are
    left out.
    """
    times = waveform.times_s
    sound = np.ones(len(waveform.samples), bool)
    for start, end in (
        *waveform.clipped,
        *((gap.start_s, gap.end_s) for gap in waveform.gaps if gap.cause != "no data"),
    ):
        sound &= (times < start) | (times > end)
    lean = math.radians(_LEAN_DEG) * 60 / (paper_speed_mm_min or _USUAL_SPEED_MM_MIN)
    deflection = Deflection(times[sound], waveform.samples[sound], waveform.unit == "mm", waveform.speed_error, lean)
    if entered.kind == "mechanical":
        return fit_free_oscillation(deflection, entered)
    if entered.kind == "galvanometric":
        return fit_step_pulse(deflection, entered, step, others)
    raise InputError("Say whether the instrument is mechanical or galvanometric: their calibrations differ.")
