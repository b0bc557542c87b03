from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from seismo_core import InputError
from seismo_core.correction import Gap, Waveform
from seismo_core.earth import Ray
from seismo_core.formats.instruments.spec import parse_instrument
from seismo_core.instruments import Instrument, Response
from seismo_core.spectra import Component, Fitting, Medium, Processing, displacement_spectrum, measure_source
from seismo_core.spectra.brune import LOSS_PER_HZ_S, BruneFit
from seismo_core.spectra.windows import is_clipped
from support.coverage import CASES, DOUBTFUL, WIECHERT, coverage
from support.pulses import START, brune_record, true_mw

PULSE = brune_record(WIECHERT, 1e-4, 0.15)
RAY = Ray(200)


def measured(waveform=PULSE, instrument=WIECHERT, window=(95, 215), processing=None, phase="S", ray=RAY, **options):
    spectrum = displacement_spectrum([Component(waveform, instrument, window, (0, 90))], processing)
    return measure_source(spectrum, phase, ray, **options)


def through(gain):
    """PULSE with its spectrum multiplied by a function of frequency."""
    return replace(PULSE, samples=np.fft.irfft(np.fft.rfft(PULSE.samples) * gain(np.fft.rfftfreq(3000, 0.1))))


@pytest.mark.parametrize("name", ["Wiechert 5 s", "Mainka", "Galitzin 12 s", "WWSSN LP"])
@pytest.mark.parametrize("corner", [0.05, 0.15, 0.5])
def test_closed_form_pulses(name, corner):
    instrument = parse_instrument(name)
    source = measured(brune_record(instrument, 1e-4, corner), instrument)
    assert source.omega0_m_s.value == pytest.approx(1e-4, rel=0.03)
    assert source.corner_hz.value == pytest.approx(corner, rel=0.03)
    assert source.mw.value == pytest.approx(true_mw(1e-4, 200), abs=0.01)


def test_what_follows_from_level_and_corner_by_hand():
    source = measured().picked(1e-4, 0.2)
    assert source.manual
    assert source.moment_nm.value == pytest.approx(2.30907e16, rel=1e-5)
    assert source.mw.value == pytest.approx(4.8423, abs=1e-4)
    assert source.radius_km.value == pytest.approx(6.51)
    assert source.stress_drop_mpa.value == pytest.approx(0.036616, rel=1e-4)
    p_wave = measured(
        phase="P", medium=Medium(mw_formula="rounded", spreading="regional", single_component_share=0.5)
    ).picked(1e-4, 0.2)
    assert p_wave.moment_nm.value == pytest.approx(4 * np.pi * 2700 * 6000**3 * 1e-4 * 141421 / 0.8 / 0.5, rel=1e-5)
    assert p_wave.mw.value == pytest.approx(2 / 3 * np.log10(p_wave.moment_nm.value) - 6)
    assert p_wave.radius_km.value == pytest.approx(0.64 * 3.5 / 0.2)
    assert "0.5 of the motion" in p_wave.assumptions[0]


@given(st.floats(-8, -2), st.floats(0.05, 2), st.floats(0, 0.3), st.sampled_from([1.5, 2.0, 3.0]))
def test_the_fit_returns_an_exact_models_numbers(level, corner, t_star, falloff):
    f = np.geomspace(0.01, 10, 150)
    model = level + np.log10(np.exp(-np.pi * f * t_star) / (1 + (f / corner) ** falloff))
    fit = BruneFit(f, np.ones(150), LOSS_PER_HZ_S * f, None, t_star_range_s=(0, np.inf)).fit(model[None])
    found = [fit.log_level[0], fit.corner_hz[0] / corner, fit.t_star_s[0], fit.falloff[0]]
    assert found == pytest.approx(
        [level, 1, t_star, falloff], abs=0.02 if t_star < 0.01 else 0.004
    )  # the bound is a kink


@pytest.mark.parametrize(
    "fitting",
    [Fitting(attenuation="fit"), Fitting(attenuation="t-star", t_star_s_s=0.6), Fitting(attenuation="q", q_s=25)],
)
def test_attenuation(fitting):
    late = through(lambda f: np.exp(-np.pi * f * 0.6 - 2j * np.pi * f * 10))
    source = measured(late, fitting=fitting, ray=Ray(15 * 3.46))
    assert (source.level_m_s, source.handle_hz) == pytest.approx((1e-4, 0.15), rel=0.04)


@pytest.mark.parametrize("filters", [{"highpass_hz": 0.03}, {"lowpass_hz": 0.6}, {"gaussian_hz": 0.6}])
def test_a_filter_narrows_the_band_and_does_not_move_the_corner(filters):
    source = measured(window=(70, 220), processing=Processing(**filters))
    assert source.handle_hz == pytest.approx(0.15, rel=0.05)
    assert source.band_hz[0] > 0.02 if "highpass_hz" in filters else source.band_hz[1] < 0.75


def test_a_cut_off_coda_does_not_raise_the_plateau():
    short_period, time, ratios = WIECHERT.changed(period_s=2), PULSE.times_s, []
    pulse = brune_record(short_period, 1e-4, 0.4).samples
    for seed in range(16):
        echoes = np.random.default_rng(seed).standard_normal(3000) * np.exp(-time / 80)
        record = replace(PULSE, samples=signal.fftconvolve(pulse, echoes)[:3000])
        ratios.append(measured(record, short_period, (98, 160)).level_m_s / (1e-4 * np.sqrt(np.sum(echoes[:600] ** 2))))
    assert np.median(ratios) == pytest.approx(1, abs=0.2)
    assert max(ratios) < 1.6


def test_ground_displacement_keeps_its_plateau():
    age = np.maximum(PULSE.times_s - 100, 0)
    ground = Waveform(START, 0.1, 3e-6 + 1e-4 * age * np.exp(-age), "m")
    source = measured(ground, Instrument.from_response(Response((), (), 1.0)), band_hz=(0.01, 1))
    assert (source.level_m_s, source.handle_hz) == pytest.approx((1e-4, 1 / (2 * np.pi)), rel=0.02)


def test_components_add_as_a_root_sum_of_squares():
    parts = [Component(replace(PULSE, samples=PULSE.samples * share), WIECHERT, (95, 215)) for share in (0.6, 0.8)]
    assert measure_source(displacement_spectrum(parts), "S", RAY).level_m_s == pytest.approx(1e-4, rel=0.02)


def test_a_corner_outside_the_band_is_not_reported():
    above, below = measured(band_hz=(0.02, 0.1)), measured(band_hz=(0.3, 1.5))
    assert (above.corner_hz, above.radius_km, above.stress_drop_mpa) == (None, None, None)
    assert above.mw.value == pytest.approx(true_mw(1e-4, 200), abs=0.02)
    assert "above the usable band" in above.warnings[0]
    assert (below.mw, below.moment_nm, below.corner_hz) == (None, None, None)
    assert true_mw(1e-4, 200) - 0.6 < below.mw_at_least < true_mw(1e-4, 200)


def test_a_doubtful_gain_alone_gives_the_closed_form_interval():
    source = measured(instrument=WIECHERT.changed(errors={"gain": 20}))
    assert source.mw.high - source.mw.low == pytest.approx(2 * 1.645 * 0.1 / np.log(10) / 1.5, rel=0.06)
    assert source.corner_hz.high / source.corner_hz.low < 1.02
    timed = measured(replace(PULSE, speed_error=0.05), DOUBTFUL)
    assert timed.corner_hz.high / timed.corner_hz.low > 1.15


@pytest.mark.parametrize("case", CASES)
def test_intervals_cover_about_nine_times_in_ten(case):
    assert all(0.82 <= share <= 0.97 for share in coverage(case, 120).values())


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"instrument": WIECHERT.changed(gain=None)}, "lacks: Gain"),
        ({"window": (250, 400)}, "outside the record, which lasts 299.9 s"),
        ({"window": (100, 100.3)}, "fewer than 8 samples"),
        ({"window": (100, 90)}, "end after it starts"),
        ({"waveform": replace(PULSE, gaps=(Gap(120, 125, "missing stretch"),))}, r"gap \(missing stretch\) from 120.0"),
        ({"waveform": replace(PULSE, samples=np.zeros(3000))}, "flat"),
        ({"waveform": replace(PULSE, samples=np.random.default_rng(0).normal(size=3000))}, "no usable band"),
    ],
)
def test_refusals(options, cause):
    with pytest.raises(InputError, match=cause):
        measured(**options)


def test_warnings():
    clipped = replace(PULSE, samples=np.clip(PULSE.samples, *np.array([-0.4, 0.4]) * PULSE.samples.max()))
    assert "clipped" in " ".join(measured(clipped).warnings)
    assert "time marks" in " ".join(measured(replace(PULSE, gaps=(Gap(120, 121, "time mark"),))).warnings)
    assert "undamped" in " ".join(measured(instrument=WIECHERT.changed(damping=0.02)).warnings)
    assert measured().warnings == ()


@given(st.floats(2, 40), st.integers(0, 99))
def test_rounded_peaks_are_not_clipping(period, seed):
    time = np.arange(0, 200, 0.1)
    train = np.sin(2 * np.pi * time / period + seed) * np.exp(-time / 90)
    assert not is_clipped(train)
    assert is_clipped(np.clip(train, -0.5, 0.5) + np.random.default_rng(seed).normal(0, 0.001, len(time)))
