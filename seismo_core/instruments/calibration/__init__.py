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
"""The standard deviation of a tilt that is not corrected, and the paper speed that is assumed if none is given."""


def fit_calibration(
    waveform: Waveform,
    entered: Instrument,
    step: StepSettings | None = None,
    others: Sequence[Instrument] = (),
    paper_speed_mm_min: float | None = None,
) -> CalibrationFit:
    """Fit an instrument's constants to a calibration that is recorded in a waveform.

    For a mechanical instrument, the calibration is a free oscillation. For a galvanometric one, it is the pulse from a
    step of current. Clipped spans are left out, and so are gaps, unless their cause is `no data`.

    Parameters
    ----------
    waveform : Waveform
        The record as it was written, with the calibration and some of the rest line around it.
    entered : Instrument
        The constants as they are known so far. Its kind decides what is fitted. For a pulse, it must have both periods
        and both dampings, which are the prior of the fit.
    step : StepSettings, optional
        The size of the step. With it, a pulse in mm also gives the magnification.
    others : sequence of Instrument, optional
        Other instruments that may have written a pulse. If one of them is at least ten times as likely as `entered`, it
        is the prior instead.
    paper_speed_mm_min : float, optional
        The paper speed in mm/min. It only sets how large a time error an uncorrected tilt may cause. By default, 15
        mm/min is assumed.

    Returns
    -------
    CalibrationFit
        The instrument with the fitted constants and their uncertainties, and the quality of the fit.

    Raises
    ------
    InputError
        If the instrument is neither mechanical nor galvanometric, if it lacks the constants for a pulse, or if the
        waveform has no complete calibration that the model fits.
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
