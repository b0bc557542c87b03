import math

import pytest
from obspy.taup import TauPyModel

from seismo_core import InputError
from seismo_core.earth.rays import EARTH_RADIUS_KM, KM_PER_DEGREE, Ray, ray_tube


@pytest.mark.parametrize("distance", [30, 60, 85])
def test_a_uniform_sphere_spreads_as_one_over_the_chord(distance):
    def slowness(degrees):
        return EARTH_RADIUS_KM / 6 * math.cos(math.radians(degrees) / 2)

    found = ray_tube(slowness, distance, 6 / EARTH_RADIUS_KM, 6 / EARTH_RADIUS_KM, 1)
    assert 1 / found == pytest.approx(2 * EARTH_RADIUS_KM * math.sin(math.radians(distance) / 2))


def test_teleseismic_spreading_is_weaker_than_one_over_r_and_has_limits():
    assert 0.25 < Ray(60 * KM_PER_DEGREE, 15).spreading_per_km("P", 5.8, 2.72) * EARTH_RADIUS_KM < 0.5
    with pytest.raises(InputError, match="between 10° and 95°"):
        Ray(300, 15).spreading_per_km("P", 5.8, 2.72)


@pytest.mark.parametrize(("distance", "depth"), [(5, 17), (60, 11), (99, 7), (99, 0)])
@pytest.mark.parametrize("phase", ["P", "S"])
def test_the_straight_ray_nearby_is_taups_first_arrival(distance, depth, phase):
    first = TauPyModel("ak135").get_travel_times(depth, distance / KM_PER_DEGREE, [phase, phase.lower()])[0]
    assert Ray(distance, depth).travel_time_s(phase) == pytest.approx(first.time, abs=0.03)
