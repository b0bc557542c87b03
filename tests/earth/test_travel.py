import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from obspy.taup import TauPyModel
from scipy.optimize import minimize

from seismo_core.earth import sphere
from seismo_core.earth.coasts import land_within
from seismo_core.earth.crustal import first_paths
from seismo_core.earth.travel import Earth
from seismo_core.formats import read_model
from support.local_network import CRUST, travel_time


@pytest.mark.parametrize("name", ["ak135", "iasp91", "jb"])
def test_the_tables_agree_with_taup(name):
    rng, taup, earth = np.random.default_rng(1), TauPyModel(name), Earth(name)
    cases = [(10 ** rng.uniform(-1.5, 1.9), 10 ** rng.uniform(0, 2.8), n % 2) for n in range(14)]
    for degrees, depth, wave in [*cases, (150, 10, 0), (95, 100, 1)]:
        names = ["PKIKP"] if degrees == 150 else [["p", "P"], ["s", "S", "SKS"]][wave]
        theirs = taup.get_travel_times(depth, degrees, names)[0]
        ours = earth.times(np.array(wave), np.radians([degrees]), np.array(depth))
        assert ours.time_s[0] == pytest.approx(theirs.time, abs=0.1)
        assert ours.takeoff_deg(depth)[0] == pytest.approx(theirs.takeoff_angle, abs=3)  # worst where branches cross


@given(st.floats(0, 400), st.floats(0, 24.9), st.floats(0, 3))
def test_a_layer_over_a_half_space_has_its_closed_form(distance, depth, height):
    paths = first_paths(CRUST.tops_km, CRUST.table[:, 1], *np.array([[distance], [depth], [-height]]))
    assert paths.time_s[0] == pytest.approx(travel_time("P", distance, depth, height), abs=1e-4)
    assert paths.lengths_km[0] @ (1 / CRUST.table[:, 1]) == pytest.approx(paths.time_s[0], abs=1e-3)


def test_a_ray_through_a_slow_layer_obeys_fermat():
    tops, speeds, crossed = np.array([0, 3, 9, 15.0]), np.array([4, 6.2, 5.5, 6.0]), np.array([3, 6, 6, 4.0])

    def time(runs):
        return np.sum(np.hypot(np.r_[runs, 40 - runs.sum()], crossed) / speeds)

    paths = first_paths(tops, speeds, np.array([40.0]), np.array([19.0]), np.zeros(1))
    assert paths.time_s[0] == pytest.approx(minimize(time, np.full(3, 10.0)).fun, abs=1e-5)


def test_the_crust_gives_way_to_the_tables_without_a_step():
    arcs = np.linspace(100, 1500, 1401) / 6371
    both, tables = (
        Earth("ak135", crust).times(np.array(0), arcs, np.array(10.0)).time_s for crust in (read_model("gil7"), None)
    )
    assert np.all((np.diff(both) > 0.1) & (np.diff(both) < 0.18))
    assert both[-1] == tables[-1] and abs(both[100] - tables[100]) > 0.1


@given(st.floats(-89, 89), st.floats(-179, 179), st.floats(0.01, 170), st.floats(0, 359))
def test_a_destination_lies_where_it_was_sent(latitude, longitude, distance, azimuth):
    north, east = sphere.offsets_km(
        (latitude, longitude), *sphere.destination((latitude, longitude), distance, azimuth)
    )
    assert complex(north, east) == pytest.approx(distance * 111.19493 * np.exp(1j * np.radians(azimuth)), rel=1e-5)


@pytest.mark.parametrize(
    ("longitude", "latitude", "land"),
    [(28.2, 40.8, False), (32.9, 39.9, True), (51, 42, False), (185, 67, True), (0, -80, True)],
)
def test_land_and_sea(longitude, latitude, land):
    from matplotlib.path import Path

    rings = land_within(longitude - 3, longitude + 3, latitude - 2, latitude + 2)
    assert sum(Path(ring).contains_point((longitude, latitude)) for ring in rings) % 2 == land
