"""Lines are given as exact curves, so that every error is the method's."""

import numpy as np
import obspy
import pytest

from seismo_core.correction import DrumLine, Geometry, Timing, correct
from seismo_core.formats import Headers, export_waveform
from seismo_core.formats.input_file import InputFile
from seismo_core.formats.registry import read
from seismo_core.scan import Frame
from seismo_core.synthetic.motion import band_noise
from seismo_core.tracing import Curve
from seismo_core.waveform import SlowNoise
from support.data import scorer, shared

MM = Frame(dpi_x=25.4, dpi_y=25.4)
TIMING = Timing(start="1950-01-01", paper_speed_mm_min=15, line_length_mm=900, delta_s=1)
XS = np.arange(0, 900, 0.125)
WARP = 0.4 * np.sin(XS / 110) + 0.0006 * XS


def motion(turns):
    time = np.arange(turns * len(XS)) * 0.5
    return time, 0.08 * band_noise(time, 5, 9, np.random.default_rng(0))


def corrected(height, warp=WARP, **geometry):
    lines = [
        DrumLine(Curve(np.c_[XS, 10 * turn - part - warp]), rest_line_px=((0, 10 * turn), (900, 10 * turn)))
        for turn, part in enumerate(height.reshape(-1, len(XS)))
    ]
    return correct(lines, MM, Geometry(**geometry), TIMING)


def rms_error(correction, time, height):
    waveform = correction.waveform
    return np.sqrt(np.mean((waveform.samples - np.interp(waveform.times_s, time, height)) ** 2))


def test_warp_and_tilt_are_removed_unless_that_is_switched_off():
    time, height = motion(8)
    on, off = corrected(height), corrected(height, remove_paper_shape=False)
    assert rms_error(on, time, height) < 0.03 < 0.3 < rms_error(off, time, height)
    assert "shape" in " ".join(on.waveform.steps) and "shape" not in " ".join(off.waveform.steps)
    assert off.paper_shape is None and off.waveform.slow_noise is None


def test_three_lines_are_too_few():
    assert corrected(motion(3)[1]).paper_shape is None


@pytest.mark.parametrize(("period_s", "size_mm"), [(100, 20), (300, 5), (300, 0.3), (900, 1), (1200, 3)])
def test_long_waves_survive_an_earthquake_of_four_turns(period_s, size_mm):
    """Periods that fit a whole number of times into a turn are the worst case: they repeat as the warp does."""
    time, height = motion(12)
    waves = size_mm * np.sin(2 * np.pi * time / period_s) * np.clip((7200 - np.abs(time - 21000)) / 1000, 0, 1)
    waveform = corrected(height + waves).waveform
    true = np.interp(waveform.times_s, time, waves)
    assert waveform.samples @ true / (true @ true) == pytest.approx(1, abs=0.05)
    assert np.std(waveform.samples - np.interp(waveform.times_s, time, height) - true) < 0.03 + 0.02 * size_mm


def test_flat_paper_adds_little_to_slow_noise_which_is_measured():
    time, height = motion(12)
    slow = 0.2 * band_noise(time, 900, 2000, np.random.default_rng(1))
    correction = corrected(height + slow, warp=0 * XS)
    assert rms_error(correction, time, height + slow) < 0.09
    assert correction.waveform.slow_noise.rms_mm == pytest.approx(0.2, rel=0.25)


def test_a_crop_takes_the_shape_from_its_neighbours():
    time, height = motion(5)
    rows = 10 * np.arange(5)[:, None] - height.reshape(5, -1) - WARP
    quake = 8 * np.sin(XS / 4) * np.exp(-(((XS - 450) / 150) ** 2))
    neighbours = tuple(tuple(map(tuple, np.c_[XS, row].reshape(-1, 8, 2).mean(axis=1))) for row in rows[1:])
    line = DrumLine(Curve(np.c_[XS, rows[0] - quake]), neighbours_px=neighbours)
    true = time[: len(XS)], height[: len(XS)] + quake
    assert rms_error(correct([line], MM, Geometry(), TIMING), *true) < 0.05
    assert rms_error(correct([line], MM, Geometry(remove_paper_shape=False), TIMING), *true) > 0.2


def test_the_noise_has_its_stated_variance_and_goes_with_the_file(tmp_path):
    frequency = np.linspace(-1, 1, 200_001)
    assert np.trapezoid(SlowNoise(0.3, 0.004).density(frequency), frequency) == pytest.approx(0.09, rel=1e-3)
    waveform = corrected(motion(5)[1]).waveform
    export_waveform(tmp_path / "a.sac", waveform, Headers())
    assert read(InputFile(tmp_path / "a.sac"), "waveform").value[0].waveform.slow_noise == waveform.slow_noise


def test_a_sheet_of_samos_is_within_a_tenth_of_a_millimetre_away_from_the_earthquake(run, tmp_path):
    folder = shared("data/samos-sheets")
    run(
        "sheet",
        folder / "KZN.N.jpg",
        "--dpi",
        200,
        "--first-mark",
        "2020-10-30T08:48:56.936555",
        "-o",
        tmp_path / "a.sac",
    )
    found, true = obspy.read(tmp_path / "a.sac")[0], obspy.read(folder / "truth/KZN.N.sac")[0]
    errors = (
        np.interp(true.times() + (true.stats.starttime - found.stats.starttime), found.times(), found.data) - true.data
    )
    away = np.abs(true.times() - true.times()[np.abs(true.data).argmax()]) > 900
    assert np.sqrt(np.mean(errors[away] ** 2)) < 0.1


def test_little_repeats_with_the_turns_of_a_real_sheet():
    assert scorer("score_warp").score(shared("data/real/wwssn-1974/scan.png"), 100, 3600)["repeating_mm"] <= 0.15
