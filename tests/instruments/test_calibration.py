import json
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from seismo_core import InputError
from seismo_core.correction import Waveform
from seismo_core.formats.instruments.spec import parse_instrument
from seismo_core.instruments import Instrument, StepSettings, fit_calibration
from seismo_core.times import parse_utc
from support.calibrations import DELTA_S, free_oscillation, write_sheet
from support.data import shared

MECHANICAL = Instrument(kind="mechanical")
GALITZIN = Instrument(kind="galvanometric", period_s=12, damping=1, galvo_period_s=12, galvo_damping=1)


def record(samples, delta_s):
    return Waveform(parse_utc("1935-01-04"), delta_s, samples, "mm")


def calibrated(run, *words):
    code, out, err = run("calibrate", *words, "--json")
    assert code == 0, err
    return json.loads(out)


@settings(max_examples=5)
@given(st.floats(4, 12), st.floats(0.1, 0.3), st.floats(0.1, 0.5), st.sampled_from([-30, 25]))
def test_a_stepped_pen_gives_back_its_constants(period_s, damping, friction_mm, start_mm):
    heights = free_oscillation(period_s, damping, friction_mm, start_mm)[1]
    found = fit_calibration(record(heights[::5] + 1.5, 5 * DELTA_S), MECHANICAL).instrument
    assert (found.period_s, found.damping) == pytest.approx((period_s, damping), rel=0.01)
    assert found.friction * period_s**2 == pytest.approx(friction_mm, abs=0.01)


def test_a_test_with_the_damping_off_keeps_the_entered_damping():
    heights = free_oscillation(9, 0.015, 0.4, 20, 300)[1]
    fit = fit_calibration(record(heights[::5], 5 * DELTA_S), parse_instrument("Wiechert 12.6 s"))
    assert (fit.instrument.period_s, fit.instrument.friction) == pytest.approx((9, 0.4 / 81), rel=0.02)
    assert (
        fit.instrument.h == pytest.approx(0.363, abs=0.001) and not fit.agrees and "was evidently off" in fit.notes[0]
    )


def test_a_drawn_sheet_within_the_targets(run, tmp_path):
    clicks = write_sheet(tmp_path / "a.tif", *free_oscillation(8, 0.35, 0.4, 22))
    via = [f"--via={x},{y}" for x, y in clicks]
    found = calibrated(run, tmp_path / "a.tif", *via, "--arm-length=400", "--instrument=Mainka", "--keep=ISK E")
    for name, true, within in (("period_s", 8, 0.02), ("damping", 0.35, 0.05), ("friction", 0.4 / 64, 0.2)):
        assert found[name] == pytest.approx(true, rel=within)
    assert parse_instrument("isk e").period_s == found["period_s"] and found["entered_agrees"] is False


def test_a_galitzins_pulse_and_magnification_in_closed_form():
    """Four equal poles give C a t³ exp(-w t) / 6, and a peak gain of 0.32476 C / w."""
    time, angular, acceleration = np.arange(-20, 150, 0.1), 2 * math.pi / 12.5, 0.3e-3 * 0.1 / 7
    constant_mm = 1000 * 700 * angular / 0.32476
    pulse = constant_mm * acceleration * np.maximum(time, 0) ** 3 * np.exp(-angular * time.clip(0)) / 6
    both = pulse - np.roll(pulse, 700) * (time > 50)
    step = StepSettings(current_ma=0.3, motor_constant_n_a=0.1, mass_kg=7)
    fit = fit_calibration(record(both, 0.1), GALITZIN, step)
    assert fit.instrument.gain == pytest.approx(700, rel=0.03) and fit.agrees
    low, high = fit.instrument.gain_band(np.array([20.0]))[:, 0]
    assert low < constant_mm * abs((0.1j * math.pi) ** 3 / (0.1j * math.pi + angular) ** 4) < high < 1.25 * low
    alone = fit.instrument.changed(correlations=()).gain_band(np.array([20.0]))[:, 0]
    assert alone[1] / alone[0] > high / low, "the constants' errors make up for each other"


@pytest.mark.parametrize(
    ("name", "period_s"),
    [
        ("01_01_63_1542", 30),
        ("08_01_63_1506", 30),
        ("01_01_65_1543", 30),
        ("08_01_69_1414", 15),
        ("01_01_74_1815", 15),
        ("01_01_75_1850", 15),
    ],
)
def test_albuquerques_pulses_tell_their_seismometer_even_from_the_wrong_entry(run, name, period_s):
    wrong = "WWSSN LP" if period_s == 30 else "WWSSN LP 30/100"
    found = calibrated(run, shared(f"data/calibration/ALQ_{name}.csv"), "--instrument", wrong)
    assert found["period_s"] == pytest.approx(period_s, rel=0.1) and found["entered_agrees"] is False
    assert found["misfit_percent"] < 1.5 < 5 < found["entered_misfit_percent"]


def test_the_film_chips_pulse(run):
    via = ("--via=505,324", "--via=600,568", "--via=784,323")
    found = calibrated(run, shared("data/real/wwssn-1974/scan.png"), "--dpi=100", *via, "--instrument=WWSSN LP")
    assert found["period_s"] == pytest.approx(15, rel=0.15) and found["galvo_period_s"] == pytest.approx(100, rel=0.15)


@pytest.mark.parametrize("instrument", [MECHANICAL, GALITZIN, Instrument()])
def test_other_curves_are_refused(instrument):
    rng = np.random.default_rng(3)
    for heights in (np.zeros(500), np.arange(500.0), rng.normal(size=500), np.cumsum(rng.normal(size=500)), np.ones(3)):
        with pytest.raises(InputError):
            fit_calibration(record(heights, 0.2), instrument)
