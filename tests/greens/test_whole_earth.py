"""Distant body waves against TauP's times and ray theory's amplitudes."""

import numpy as np
import pytest
from obspy.taup import TauPyModel

from seismo_core.earth import Ray
from seismo_core.earth.rays import KM_PER_DEGREE
from seismo_core.formats.velocity_models.as_text import shipped_models
from seismo_core.greens import NAMES
from seismo_core.greens.functions import long_period_greens

DEPTH_KM, DISTANCES_DEG = 500, (40, 55, 70, 92)


@pytest.fixture(scope="module")
def greens(tmp_path_factory):
    """A deep source keeps the depth phases away from the direct ones."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SMOKETRACE_CACHE", str(tmp_path_factory.mktemp("cache")))
        found = long_period_greens(
            shipped_models()["ak135"], [DEPTH_KM], [KM_PER_DEGREE * degrees for degrees in DISTANCES_DEG]
        )
    return dict(zip(DISTANCES_DEG, found, strict=True))


def pulse(greens, name, due_s):
    """Times and samples, every half second, within 25 s."""
    samples = greens.samples[0, NAMES.index(name)].astype(float)
    fine = 8 * np.fft.irfft(np.fft.rfft(samples * np.hanning(len(samples)) ** 0.02), 8 * len(samples))
    times = greens.start_s + np.arange(len(fine)) * greens.delta_s / 8
    near = np.abs(times - due_s) < 25
    return times[near], fine[near] - np.linspace(*fine[near][[0, -1]], near.sum())


@pytest.mark.parametrize(
    ("phase", "name", "distance_deg", "late_s"),
    [("P", "ZEX", degrees, 1) for degrees in DISTANCES_DEG]
    + [("S", "TSS", degrees, 3.5) for degrees in DISTANCES_DEG[:3]]
    + [("ScS", "TDS", 55, 4), ("SKS", "RDS", 92, 3.5)],
)
def test_arrival_times(greens, phase, name, distance_deg, late_s):
    """Attenuation delays a long-period pulse by about its t*."""
    due = TauPyModel("ak135").get_travel_times(DEPTH_KM, distance_deg, [phase])[0].time
    times, samples = pulse(greens[distance_deg], name, due)
    assert times[np.abs(samples).argmax()] - due == pytest.approx(late_s, abs=2)


@pytest.mark.parametrize("distance_deg", DISTANCES_DEG[1:3])
def test_an_explosions_p_pulse_has_ray_theorys_area(greens, distance_deg):
    ray, speed, density = Ray(KM_PER_DEGREE * distance_deg, DEPTH_KM), 9.696, 3.879
    times, samples = pulse(greens[distance_deg], "ZEX", ray.travel_time_s("P"))
    expected = 1.85 * ray.spreading_per_km("P", speed, density) / 1e3 / (4 * np.pi * 1e3 * density * (1e3 * speed) ** 3)
    assert np.trapezoid(samples, times) == pytest.approx(expected, rel=0.25)
