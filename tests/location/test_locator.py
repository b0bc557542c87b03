from datetime import timedelta

import numpy as np
import pytest
from obspy.taup import TauPyModel
from scipy import stats

from seismo_core import InputError
from seismo_core.earth.sphere import destination, offsets_km, separation_km
from seismo_core.formats import read_bulletins
from seismo_core.location import Arrival, LocationSettings, find_blunders, locate
from seismo_core.location.scatter import ellipse_factor, student
from support.data import shared
from support.local_network import CRUST, ORIGIN, local_event

QUICK = LocationSettings(resamples=0)


def bulletin(name):
    return read_bulletins(shared(f"data/bulletins/{name}"))[0]


@pytest.mark.parametrize("settings", [{}, {"misfit": "cuts"}, {"earth": "jb", "depth_km": 10}])
def test_1963(settings):
    location = locate(bulletin("1963-09-18T1658.csv").arrivals, LocationSettings(**settings))
    assert separation_km(location.position, (40.78, 29.18)) < 15
    assert not location.depth_resolved and not location.dated
    named = {(blunder.kind, blunder.station): blunder for blunder in find_blunders(location)}
    assert {("swap", "STU"), ("minute", "KEW")} <= named.keys()
    assert {arrival.latitude for arrival in named["position", "UPP"].fixed.values()} == {59.8583}
    if settings.get("misfit"):
        assert np.abs(location.residuals_s[location.weights > 0]).max() <= 10


def test_1935():
    read = bulletin("1935-01-04T1441.csv")
    location = locate(read.arrivals)
    assert separation_km(location.position, (40.72, 27.72)) < 50
    filler = find_blunders(location)[0]
    assert filler.kind == "filler" and ":29" in filler.text and all(arrival.used for arrival in location.arrivals)
    assert len(read.unread) == 1 and "Göttingen" in read.unread[0] and "515,464" in read.unread[0]


def test_1967():
    read = bulletin("1967-caucasus.isf")
    location = locate(read.arrivals)
    assert (read.origins[0].name, len(read.origins)) == ("ISC", 6)
    assert separation_km(location.position, (41.09, 44.31)) < 25
    assert abs((location.time - read.origins[0].time).total_seconds()) < 3


def test_local_events_are_within_a_kilometre_and_their_ellipses_cover_the_truth():
    errors, covered, deep_enough = [], [], []
    for seed in range(120):
        truth, arrivals = local_event(seed, reach_km=(50, 130)[seed % 2])
        found = locate(arrivals, QUICK, CRUST)
        offset = offsets_km(found.position, *truth[:2])
        errors.append(np.hypot(*offset))
        covered.append(found.ellipse.reach(*offset) <= 1)
        deep_enough.append(found.depth_range_km[0] <= truth[2] <= found.depth_range_km[1])
    assert max(errors) < 1
    assert 0.83 <= np.mean(covered) <= 0.96 and 0.83 <= np.mean(deep_enough) <= 0.97


@pytest.mark.parametrize("centre", [(-17.5, 179.99), (78, -20), (0, 0)])
def test_a_third_may_be_rubbish_anywhere_on_earth(centre):
    truth, arrivals = local_event(3, stations=15, centre=centre)
    rng = np.random.default_rng(0)
    for n in rng.choice(30, 10, replace=False):
        arrivals[n] = arrivals[n].later(rng.choice([-1, 1]) * rng.uniform(3, 200))
    found = locate(arrivals, crust=CRUST)
    assert separation_km(found.position, truth[:2]) < 1 and abs(found.depth_km - truth[2]) < 1.5
    assert (found.weights == 0).sum() == 10 and found.depth_resolved
    assert np.median(np.hypot(*offsets_km(found.position, *found.cloud[:, :2].T).T)) < found.ellipse.major_km


def test_a_deep_distant_event_is_found_from_taup_times():
    rng, taup, arrivals = np.random.default_rng(2), TauPyModel("ak135"), []
    for n in range(14):
        degrees = rng.uniform(25, 90) if n else 150
        latitude, longitude = destination((-21, -178), degrees, 26 * n)
        for phase, names in (("P", ["P", "PKIKP"]), ("S", ["S"]))[: 1 + n % 2]:
            time = ORIGIN + timedelta(seconds=taup.get_travel_times(560, degrees, names)[0].time)
            arrivals.append(Arrival(station=f"T{n}", phase=phase, time=time, latitude=latitude, longitude=longitude))
    found = locate(arrivals, QUICK)
    assert separation_km(found.position, (-21, -178)) < 1 and found.depth_km == pytest.approx(560, abs=1)
    assert found.phase_name(0) == "PKP" and found.depth_resolved


def test_each_blunder_is_named_and_its_mend_restores_the_reading():
    _, sound = local_event(5, stations=14)
    bad = list(sound)
    bad[0] = sound[0].later(60)
    bad[2], bad[3] = sound[2].changed(phase="S"), sound[3].changed(phase="P")
    bad[4:6] = [arrival.changed(longitude=-arrival.longitude) for arrival in sound[4:6]]
    blunders = find_blunders(locate(bad, QUICK, CRUST))
    assert [(blunder.kind, blunder.station) for blunder in blunders] == [
        ("swap", "S01"),
        ("position", "S02"),
        ("minute", "S00"),
    ]
    for index, fixed in (item for blunder in blunders for item in blunder.fixed.items()):
        assert fixed.fix_note and fixed.changed(fix_note="") == sound[index]
    assert not find_blunders(locate(sound, QUICK, CRUST))


def test_bare_times_cross_midnight_and_corrections_are_taken_off():
    truth, arrivals = local_event(1, noise_s=0)
    bare = [arrival.later(0.8 * (arrival.station == "S03")) for arrival in arrivals]
    bare = [arrival.changed(time=arrival.time.time()) for arrival in bare]
    assert {arrival.time.hour for arrival in bare} == {23, 0}
    found = locate(bare, QUICK.changed(date="1894-07-10"), CRUST, {"S03": (0.8, 0.8)})
    assert abs((found.time - ORIGIN).total_seconds()) < 0.02 and np.abs(found.residuals_s).max() < 0.02
    assert found.depth_km == pytest.approx(truth[2], abs=0.1)


def test_depth_is_unresolved_without_a_near_station():
    _, arrivals = local_event(2, stations=20, reach_km=500, noise_s=0.3)
    distances = locate(arrivals, QUICK, CRUST).distances_deg
    found = locate([arrival for arrival, far in zip(arrivals, distances > 1.6, strict=True) if far], QUICK, CRUST)
    assert not found.depth_resolved and "unresolved" in found.warnings[0]


def test_stations_in_a_line_have_a_mirror_image():
    arrivals = [
        Arrival(
            station=f"L{n}",
            phase=phase,
            latitude=40 + n / 10,
            longitude=29,
            time=ORIGIN + timedelta(seconds=np.hypot(11.1 * (n - 2), 30) / speed),
        )
        for n in range(6)
        for phase, speed in (("P", 6.0), ("S", 3.5))
    ]
    assert "Another place" in " ".join(locate(arrivals, QUICK.changed(depth_km=5), CRUST).warnings)


def test_too_few_readings_are_refused():
    arrivals = local_event(0)[1]
    for few in ([], arrivals[:4], arrivals[:6:2], [arrival.changed(latitude=None) for arrival in arrivals]):
        with pytest.raises(InputError, match="Too few readings"):
            locate(few)
    assert "held at 10 km" in locate(arrivals[:8:2], crust=CRUST).warnings[0]


@pytest.mark.parametrize("freedom", [1, 2, 7, 300])
def test_quantiles_are_scipys(freedom):
    assert student(0.9, freedom) == pytest.approx(stats.t.ppf(0.95, freedom), rel=1e-3)
    assert ellipse_factor(0.9, freedom) ** 2 == pytest.approx(2 * stats.f.ppf(0.9, 2, freedom))
