"""Whatever we export, we read back the same."""

from datetime import UTC, datetime, timedelta

import numpy as np
import obspy
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from obspy.taup import TauPyModel

from seismo_core.catalogue import homogenise
from seismo_core.correction import Waveform
from seismo_core.earth import VelocityModel
from seismo_core.formats import (
    Event,
    Headers,
    Sensor,
    Station,
    export_waveform,
    preset_rules,
    read_bulletins,
    read_catalogue,
    read_mechanisms,
    read_model,
    read_points,
    write_points,
)
from seismo_core.formats.catalogues.writing import write_catalogue
from seismo_core.formats.instruments.catalogue import shipped
from seismo_core.formats.instruments.polezero import format_pole_zero
from seismo_core.formats.mechanisms.writing import write_mechanisms
from seismo_core.formats.velocity_models.as_text import write_model
from seismo_core.mechanisms import Focal
from seismo_core.study import Study, export_location, export_record, import_files, locate_event
from seismo_core.study.importing import with_companion
from support.local_network import CRUST, as_table, local_event
from support.reading import codes, read_pole_zero, read_waveforms

SEEDS = st.integers(0, 10_000)


@settings(max_examples=12)
@given(st.sampled_from([".csv", ".xml"]), SEEDS)
def test_a_catalogue(tmp_path_factory, suffix, seed):
    folder, rng = tmp_path_factory.mktemp("out"), np.random.default_rng(seed)
    times = np.datetime64("1500-01-01T00:00:00") + np.sort(rng.integers(0, 500 * 365 * 86400, 6))
    rows = [
        f"{time},{rng.uniform(-90, 90):.3f},{rng.uniform(-180, 180):.3f},{rng.choice(['', 0, 33.5])},{mw:.2f}"
        for time, mw in zip(times, rng.uniform(4, 8, 6), strict=True)
    ]
    (folder / "in.csv").write_text("\n".join(["time,latitude,longitude,depth_km,Mw", *rows]))
    first = read_catalogue(folder / "in.csv")
    write_catalogue(folder / f"out{suffix}", first, homogenise(first, preset_rules()), np.arange(6))
    back = read_catalogue(folder / f"out{suffix}")
    for name in ("times", "latitudes", "longitudes", "depths_km"):
        np.testing.assert_array_equal(getattr(back, name), getattr(first, name))
    assert back.listed() == pytest.approx(first.listed())


@settings(max_examples=4)
@given(st.sampled_from([".csv", ".xml", ".nordic"]), SEEDS, st.booleans())
def test_a_location_with_its_readings(tmp_path_factory, suffix, seed, fixed):
    folder, arrivals = tmp_path_factory.mktemp("out"), local_event(seed)[1]
    (folder / "in.csv").write_text(as_table(arrivals))
    study = import_files(Study(), [folder / "in.csv"])[0]
    location_settings = study.location_settings("event-1").changed(crust=CRUST)
    location_settings = location_settings.changed(
        settings=location_settings.settings.changed(depth_km=10 if fixed else None)
    )
    study = study.put("locations", "event-1", location_settings)
    result = locate_event(study, "event-1")
    export_location(study, result, folder / f"out{suffix}")
    (back,) = read_bulletins(folder / f"out{suffix}")
    assert [(arrival.station, arrival.phase[0]) for arrival in back.arrivals] == [
        (arrival.station, arrival.phase[0]) for arrival in arrivals
    ]
    assert all(abs((a.time - b.time).total_seconds()) < 0.011 for a, b in zip(back.arrivals, arrivals, strict=True))
    if suffix != ".csv":
        assert back.origins[0].position == pytest.approx(
            (result.location.latitude, result.location.longitude), abs=1e-3
        )


@settings(max_examples=12)
@given(SEEDS, st.integers(1, 8))
def test_a_model(tmp_path_factory, seed, count):
    path, rng = tmp_path_factory.mktemp("out") / "crust.txt", np.random.default_rng(seed)
    thicknesses, vp = np.r_[rng.uniform(0.5, 20, count - 1), 0], np.sort(rng.uniform(4, 8, count))
    layers = np.c_[thicknesses, vp, vp / 1.8, 0.3 * vp + 1, 100 * vp, 50 * vp].round(3).tolist()
    write_model(path, model := VelocityModel(name="crust", note="From 12 shots", layers=layers))
    assert read_model(path) == model


@settings(max_examples=12)
@given(SEEDS)
def test_a_curve(tmp_path_factory, seed):
    path, points = tmp_path_factory.mktemp("out") / "a.csv", np.random.default_rng(seed).uniform(-5, 48000, (30, 2))
    write_points(path, points)
    assert read_points(path) == pytest.approx(points, abs=0.001)


@settings(max_examples=12)
@given(st.sampled_from([instrument for instrument in shipped() if instrument.gain and instrument.damping]))
def test_a_response(tmp_path_factory, instrument):
    path = tmp_path_factory.mktemp("out") / "a.pz"
    path.write_text(format_pole_zero(instrument.response(), {"INPUT UNIT": "M", "OUTPUT UNIT": "MM"}))
    assert read_pole_zero(path).at([0.01, 0.1, 1]) == pytest.approx(instrument.response().at([0.01, 0.1, 1]), rel=1e-6)


@settings(max_examples=18)
@given(
    st.sampled_from([".sac", ".mseed", ".txt"]),
    st.sampled_from(["mm", "m"]),
    st.sampled_from(["unknown", "normal"]),
    st.integers(0, 80 * 365 * 86400),
    st.sampled_from([0.05, 0.25, 1.0]),
)
def test_a_waveform(tmp_path_factory, suffix, unit, polarity, seconds, delta):
    path, start = (
        tmp_path_factory.mktemp("out") / f"a{suffix}",
        datetime(1901, 1, 2, tzinfo=UTC) + timedelta(0, seconds),
    )
    waveform = Waveform(start, delta, np.sin(np.arange(200) / 5), unit)
    station, event = Station(code="ISK", latitude=41, longitude=29, elevation_m=132), Event(time=start, depth_km=12)
    sensor = Sensor(channel="BH1", azimuth_deg=45, polarity=polarity)
    headers = Headers(station, event, sensor, {"P": start + timedelta(0, 4)})
    export_waveform(path, waveform, headers)
    back = with_companion(read_waveforms(path)[0], path)
    assert (back.headers.event, back.headers.sensor, back.headers.picks) == (event, sensor, headers.picks)
    assert (back.waveform.start, back.waveform.delta_s, back.headers.station.position) == (start, delta, (41, 29))
    assert back.waveform.samples / (1e9 if back.waveform.unit == "nm" else 1) == pytest.approx(
        waveform.samples, abs=1e-6
    )
    path.with_name(path.name + ".json").unlink()
    if suffix != ".txt":
        assert with_companion(read_waveforms(path)[0], path).headers.sensor.polarity == polarity


@settings(max_examples=18)
@given(st.sampled_from([".csv", ".xml", ".meca"]), st.integers(0, 359), st.integers(1, 90), st.integers(-179, 180))
def test_a_mechanism(tmp_path_factory, suffix, strike, dip, rake):
    path = tmp_path_factory.mktemp("out") / f"a{suffix}"
    place = {"latitude": 40.7, "longitude": -29.1, "depth_km": 12, "magnitude": 6.3}
    focal = Focal(strike=strike, dip=dip, rake=rake, name="Ganos", time=datetime(1912, 8, 9, tzinfo=UTC), **place)
    write_mechanisms(path, [focal], [{}])
    assert read_mechanisms(path) == [focal.changed(time=None) if suffix == ".meca" else focal]


def test_a_teleseism_in_nordic_has_its_distance_letter_and_core_phases(run, tmp_path):
    rows = ["station,lat,lon,P"]
    for number, (latitude, longitude) in enumerate([(41, 30), (60, 10), (10, 40), (35, 100), (45, -70), (-41, 175)]):
        distance = obspy.geodetics.locations2degrees(40, 29, latitude, longitude)
        first = TauPyModel("ak135").get_travel_times(10, distance, ["p", "P", "PKIKP"])[0]
        rows.append(f"S{number},{latitude},{longitude},{obspy.UTCDateTime(1963, 9, 18, 10) + first.time}")
    (tmp_path / "a.csv").write_text("\n".join(rows))
    assert run("locate", tmp_path / "a.csv", "--depth", 10, "-o", tmp_path / "a.nordic")[0] == 0
    assert (tmp_path / "a.nordic").read_text()[21] == "D"
    assert [pick.phase_hint for pick in obspy.read_events(tmp_path / "a.nordic")[0].picks] == ["P"] * 5 + ["PKP"]


def test_a_pole_zero_file_says_that_it_lacks_the_fir_stages(tmp_path):
    obspy.read()[0].write(str(tmp_path / "a.mseed"), "MSEED")
    obspy.read_inventory().write(str(tmp_path / "a.xml"), "STATIONXML")
    study = import_files(Study(), [tmp_path / "a.mseed", tmp_path / "a.xml"])[0]
    assert "filters-not-written" in codes(export_record(study, "record-1", tmp_path / "b.sac").warnings)
    assert "FIR" in (tmp_path / "b.sac.pz").read_text()
