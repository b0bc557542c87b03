import json
from dataclasses import replace
from datetime import timedelta

import numpy as np
import obspy
import pytest
from obspy.io.sac.sacpz import attach_paz

from seismo_core import InputError
from seismo_core.correction import Gap, Waveform
from seismo_core.formats import Event, Headers, Sensor, Station, export_waveform
from seismo_core.formats.instruments.spec import parse_instrument
from seismo_core.times import parse_utc
from support.reading import read_pole_zero

START = parse_utc("1912-08-09 01:29:03.123")
PAPER = Waveform(START, 0.1, np.sin(np.arange(3000) / 9), "mm", (Gap(3, 4, "time mark"),), ("A step.",))
RESPONSE = parse_instrument("mechanical:period=9,damping=0.4,gain=200").response()
HEADERS = Headers(
    Station(code="DBN", network="NL", name="De Bilt", latitude=52.1, longitude=5.18, elevation_m=3),
    Event(name="Şarköy-Mürefte", time=START - timedelta(seconds=3), latitude=40.7, longitude=27.2, depth_km=10),
    Sensor(channel="BH1", azimuth_deg=45, polarity="normal"),
    {"P": START + timedelta(seconds=20.5), "S": START + timedelta(seconds=200)},
)


@pytest.mark.parametrize("start", ["1885-12-31 23:59:59.999", "1895-04-14 22:17:00.001", "1912-08-09 01:29:03.123"])
@pytest.mark.parametrize("name", ["a.sac", "Çınarcık.mseed"])
def test_old_start_times_survive_to_the_millisecond(tmp_path, start, name):
    waveform = replace(PAPER, start=parse_utc(start), samples=PAPER.samples[:900])
    export_waveform(tmp_path / name, waveform, HEADERS)
    (trace,) = obspy.read(tmp_path / name)
    assert trace.stats.starttime.ns == obspy.UTCDateTime(start).ns
    assert trace.stats.delta == pytest.approx(0.1)
    assert trace.data == pytest.approx(waveform.samples, abs=1e-6)


def test_sac_headers_pole_zero_file_and_side_file(tmp_path):
    exported = export_waveform(tmp_path / "a.sac", PAPER, HEADERS, RESPONSE, {"scan": {"file": "İ.tif"}})
    (trace,) = obspy.read(tmp_path / "a.sac")
    sac = trace.stats.sac
    assert trace.id == "NL.DBN..BH1"
    assert [sac.stla, sac.stel, sac.evlo, sac.evdp, sac.cmpaz, sac.cmpinc] == pytest.approx([52.1, 3, 27.2, 10, 45, 90])
    assert [sac.b, sac.o, sac.a, sac.t0] == pytest.approx([0, -3, 20.5, 200])
    assert sac.gcarc == pytest.approx(obspy.geodetics.locations2degrees(52.1, 5.18, 40.7, 27.2), abs=0.1)
    assert (sac.ka, sac.kt0, sac.kevnm, sac.kuser0, sac.idep) == ("P", "S", "Sarkoy-Murefte", "mm", 5)
    assert "written as 'Sarkoy-Murefte'" in exported.warnings[0]
    attach_paz(trace, str(tmp_path / "a.sac.pz"))
    assert trace.stats.paz.gain == 200_000
    assert trace.stats.paz.poles == pytest.approx(list(RESPONSE.poles))
    side = json.loads((tmp_path / "a.sac.json").read_text("utf-8"))
    assert (side["scan"]["file"], side["steps"], side["gaps"][0]["cause"]) == ("İ.tif", ["A step."], "time mark")


def test_ground_displacement_is_nanometres_in_sac_with_a_flat_response(tmp_path):
    export_waveform(tmp_path / "a.sac", replace(PAPER, unit="m", samples=PAPER.samples * 2e-6), HEADERS, RESPONSE)
    (trace,) = obspy.read(tmp_path / "a.sac")
    assert (trace.stats.sac.idep, trace.data.max()) == (6, pytest.approx(2000, rel=1e-3))
    assert read_pole_zero(tmp_path / "a.sac.pz").at(0.1) == 1e9


def test_station_xml_is_valid_and_obspy_computes_the_same_response(tmp_path):
    export_waveform(tmp_path / "a.mseed", PAPER, HEADERS, RESPONSE)
    assert obspy.io.stationxml.core.validate_stationxml(str(tmp_path / "a.mseed.xml"))[0]
    inventory, when = obspy.read_inventory(tmp_path / "a.mseed.xml"), obspy.UTCDateTime(START)
    theirs = inventory.get_response("NL.DBN..BH1", when).get_evalresp_response_for_frequencies([0.03, 0.1, 2], "DISP")
    assert theirs == pytest.approx(RESPONSE.at([0.03, 0.1, 2]), rel=1e-5)
    assert inventory.get_orientation("NL.DBN..BH1", when) == {"azimuth": 45, "dip": 0}


def test_text(tmp_path):
    export_waveform(tmp_path / "a.txt", PAPER, HEADERS)
    assert "# start: 1912-08-09 01:29:03.123 UTC\ntime_s,amplitude_mm" in (tmp_path / "a.txt").read_text()
    assert np.loadtxt(tmp_path / "a.txt", delimiter=",", skiprows=4)[:, 1] == pytest.approx(PAPER.samples, abs=1e-6)


def test_a_refused_export_writes_nothing_and_an_old_response_does_not_linger(tmp_path):
    for name, headers, cause in (
        ("a.mseed", Headers(), "station code"),
        ("a.mseed", replace(HEADERS, station=Station(code="A")), "latitude"),
        ("a.doc", HEADERS, "format"),
        ("absent/a.sac", HEADERS, "no such file or folder"),
    ):
        with pytest.raises(InputError, match=cause):
            export_waveform(tmp_path / name, PAPER, headers, RESPONSE)
    assert list(tmp_path.iterdir()) == []
    export_waveform(tmp_path / "a.sac", PAPER, HEADERS, RESPONSE)
    assert "polarity is not known" in export_waveform(tmp_path / "a.sac", PAPER, Headers()).warnings[0]
    assert not (tmp_path / "a.sac.pz").exists()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("ZEROS 2\nPOLES 2\n-1 1\n-1 -1\n", "no CONSTANT"),
        ("ZEROS 2\nPOLES 2\n-1 1\nCONSTANT 5\n", "lacks some"),
        ("POLES 1\n-1 x\nCONSTANT 5\n", "line 2"),
        ("* INPUT UNIT : PA\nCONSTANT 5\n", "input unit"),
        ("ZEROS 1\nCONSTANT 5\nZEROS 1\n", "second response"),
    ],
)
def test_damaged_pole_zero_files(tmp_path, text, cause):
    (tmp_path / "a.pz").write_text(text)
    with pytest.raises(InputError, match=cause):
        parse_instrument(str(tmp_path / "a.pz"))


def test_zeros_that_are_not_listed_lie_at_the_origin(tmp_path):
    (tmp_path / "a.pz").write_text("zeros 3\n-2 0\npoles 1\n-1 0\nconstant 5e3\n")
    assert parse_instrument(str(tmp_path / "a.pz")).response().zeros == (-2, 0, 0)
