import numpy as np
import pytest

from seismo_core.correction import Waveform
from seismo_core.formats import Headers, export_waveform
from seismo_core.instruments import Instrument, remove_response
from seismo_core.instruments.friction import without_friction
from seismo_core.times import parse_utc
from support.friction import ground_of, pen_mm, written
from support.reading import read_waveforms

WIECHERT = Instrument(kind="mechanical", period_s=9, damping=0.4, gain=200)


def record(samples, delta_s=0.25):
    return Waveform(parse_utc("1912-08-09"), delta_s, samples, "mm")


def test_the_stepped_pen_obeys_the_law_of_half_swings():
    places = pen_mm(np.zeros(20_000), 0.001, 9, 0.2, 0.5, start_mm=30)
    assert -places.min() + 0.5 == pytest.approx((30 - 0.5) / np.exp(np.pi * 0.2 / np.sqrt(0.96)), rel=1e-3)


@pytest.mark.parametrize(("period_s", "phase"), [(6, 0), (7.4, 1), (9, 3), (11.06, 1), (14, 2), (20, 4.5)])
def test_a_wave_packet_comes_back_within_a_ninth_when_r_is_an_eighth(period_s, phase):
    time = np.arange(0, 400, 0.25)
    ground = np.exp(-(((time - 200) / 50) ** 2)) * np.sin(2 * np.pi * time / period_s + phase)
    ground *= 4 / np.abs(written(ground, 0.25, 9, 0.4, 0)).max()
    held = record(written(ground, 0.25, 9, 0.4, 0.5) + np.random.default_rng(1).normal(0, 0.01, len(time)))
    errors = [
        np.std(remove_response(held, WIECHERT.changed(friction=size / 81).response()).samples * 200e3 - ground)
        for size in (0, 0.5)
    ]
    assert errors[1] < 0.11 * ground.std() < errors[0]


def test_real_motion_and_the_error_that_is_expected_of_it():
    trace = ground_of("samos2020")[0]
    ground = trace.data * 4 / np.abs(written(trace.data.astype(float), 0.2, 9, 0.4, 0)).max()
    free, held = (written(ground.astype(float), 0.2, 9, 0.4, size) for size in (0, 0.5))
    restored = without_friction(record(held, 0.2), WIECHERT.changed(friction=0.5 / 81).response())
    error = np.std(restored.samples - free)
    assert error < np.std(held - free) / 2 and 0.5 < restored.friction_error.std() / error < 2
    assert np.ptp(restored.samples) == pytest.approx(np.ptp(free), rel=0.02)


@pytest.mark.parametrize("seed", range(3))
def test_the_drift_of_a_stuck_pens_rest_line_is_not_turned_into_waves(seed):
    """Taken for the pen's motion, the drift would give a square wave of the friction's size, which is 0.4 mm here."""
    rng, frequency = np.random.default_rng(seed), np.fft.rfftfreq(20_000, 0.2)
    sizes = ((frequency > 0) & (frequency < 0.05)) / np.sqrt(np.maximum(frequency, 1e-4))
    drift = np.fft.irfft(sizes * np.exp(2j * np.pi * rng.random(len(sizes))))[:10_000]
    samples = 0.14 * drift / drift.std() + rng.normal(0, 0.05, len(drift))
    restored = without_friction(record(samples, 0.2), WIECHERT.changed(friction=0.005).response())
    assert np.std(restored.samples - samples) < 0.25


@pytest.mark.parametrize("count", [9, 40, 300])
def test_short_flat_and_noisy_records_stay_finite(count):
    noise = np.random.default_rng(0).normal(0, 1, count)
    for samples in (0 * noise, 1e-6 * noise, noise, np.arange(count) / 10):
        restored = without_friction(record(samples), WIECHERT.changed(friction=0.005).response())
        assert np.abs(restored.samples - samples).max() < 3


def test_unknown_friction_is_mentioned_only_for_a_small_trace():
    wave = np.sin(np.arange(2000) / 9)
    assert "usual friction of 0.41 mm is 10%" in remove_response(record(4 * wave), WIECHERT.response()).warnings[0]
    assert remove_response(record(40 * wave), WIECHERT.response()).warnings == ()
    assert remove_response(record(4 * wave), WIECHERT.changed(friction=0).response()).warnings == ()


def test_the_side_file_keeps_it(tmp_path):
    pen = WIECHERT.changed(friction=0.005, errors={"friction": 0.001})
    provenance = {"instrument": pen.model_dump(mode="json")}
    exported = export_waveform(tmp_path / "a.sac", record(np.sin(np.arange(99))), Headers(), pen.response(), provenance)
    assert (
        read_waveforms(tmp_path / "a.sac")[0].instrument == pen and "cannot hold the friction" in exported.warnings[-1]
    )
