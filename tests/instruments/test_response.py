import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from seismo_core import InputError
from seismo_core.correction import Waveform
from seismo_core.instruments import Instrument, remove_response
from seismo_core.times import parse_utc

WIECHERT = Instrument(kind="mechanical", period_s=9, damping=0.4, gain=200)
GALITZIN = Instrument(kind="galvanometric", period_s=12, damping=1, galvo_period_s=12, galvo_damping=1, gain=727)
START = parse_utc("1912-08-09")


@given(st.floats(0.5, 30), st.floats(0.05, 2), st.floats(0.1, 100))
def test_mechanical_magnification_is_the_textbook_formula(free, damping, period):
    response = Instrument(kind="mechanical", period_s=free, damping=damping, gain=200).response()
    ratio = period / free
    assert abs(response.at(1 / period)) / 1000 == pytest.approx(200 / np.hypot(1 - ratio**2, 2 * damping * ratio))


def test_a_galitzin_peaks_at_its_gain_at_the_period_over_root_three():
    periods = np.array([12 / np.sqrt(3), 3, 30])
    shape = periods / 12 / (1 + (periods / 12) ** 2) ** 2
    assert np.abs(GALITZIN.response().at(1 / periods)) / 1000 == pytest.approx(727 * shape / shape[0], rel=1e-6)


def test_coupling_by_the_quartic():
    response = GALITZIN.changed(galvo_period_s=90, coupling=0.2).response()
    s, w1, w2 = 2j * np.pi * np.array([0.01, 0.05, 0.4]), 2 * np.pi / 12, 2 * np.pi / 90
    expected = s**3 / ((s + w1) ** 2 * (s + w2) ** 2 - 0.8 * w1 * w2 * s**2)
    assert response.at([0.01, 0.05, 0.4]) == pytest.approx(response.constant * expected)


@pytest.mark.parametrize("instrument", [WIECHERT, GALITZIN])
def test_ground_motion_comes_back_from_a_time_domain_simulation(instrument):
    time = np.arange(0, 400, 0.02)
    ground = 5e-5 * np.exp(-(((time - 200) / 25) ** 2)) * (np.sin(time * 0.5) + 0.3 * np.sin(time * 3))
    response = instrument.response()
    paper = signal.lsim((response.zeros, response.poles, response.constant), ground, time)[1]
    back = remove_response(Waveform(START, 0.1, paper[::5] + 0.3 + 0.001 * time[::5], "mm"), response)
    assert back.unit == "m"
    assert np.abs(back.samples - ground[::5]).max() < 0.005 * ground.max()
    assert back.warnings == ()


def test_warnings_and_refusals():
    waveform = Waveform(START, 0.1, np.sin(np.arange(3000) / 9), "mm")
    undamped = remove_response(waveform, WIECHERT.changed(damping=0).response())
    assert np.isfinite(undamped.samples).all()
    assert "undamped" in undamped.warnings[0]
    assert "beyond the usable" in remove_response(waveform, WIECHERT.response(), low_hz=0.001).warnings[0]
    with pytest.raises(InputError, match="Nyquist"):
        remove_response(waveform, WIECHERT.response(), high_hz=6)
    with pytest.raises(InputError, match="lacks: Damping h, Gain"):
        Instrument(kind="mechanical", period_s=9).response()
