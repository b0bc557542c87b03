import json

import numpy as np
import obspy
import pytest
from obspy.io.quakeml.core import _validate

from seismo_core.formats import read_mechanisms
from support.data import shared
from support.faults import hash_solutions, kagan, with_first_motions
from support.local_network import local_event


def test_northridge_with_and_without_filters(run):
    path, theirs = shared("data/northridge-polarities/polarities.csv"), hash_solutions()
    events = json.loads(run("mechanism", path, "--json")[1])["events"]
    assert (
        np.median([kagan([event[k] for k in ("strike", "dip", "rake")], theirs[event["event"]][0]) for event in events])
        < 8
    )
    _, out, err = run("mechanism", path, "--json", "--max-misfits", 1, "--min-polarities", 30, "--method", "focmec")
    strict = json.loads(out)
    assert strict["events"] and len(strict["events"]) + len(strict["rejected"]) == 24 and "left out" in err


@pytest.mark.parametrize("suffix", [".csv", ".nordic", ".xml"])
def test_first_motions_from_readings(run, tmp_path, suffix):
    truth, arrivals = local_event(1, stations=40)
    (tmp_path / "in.csv").write_text(with_first_motions(truth, arrivals, (262, 37, -132)))
    assert run("locate", tmp_path / "in.csv", "-o", tmp_path / f"out{suffix}")[0] == 0
    (found,) = json.loads(run("mechanism", tmp_path / f"out{suffix}", "--json")[1])["events"]
    assert found["polarities"] == 40 and kagan([found[k] for k in ("strike", "dip", "rake")], (262, 37, -132)) < 25


def test_stress_and_its_exports(run, tmp_path):
    path = shared("data/mechanisms/ganos.csv")
    result = json.loads(run("stress", path, "--json", "-o", tmp_path / "a.xml")[1])
    assert result["sigma3"]["azimuth"] == pytest.approx(41, abs=6) and result["shape_ratio"] == pytest.approx(
        0.66, abs=0.05
    )
    first = obspy.read_events(tmp_path / "a.xml")[0]
    assert _validate(str(tmp_path / "a.xml")) and first.origins[0].time == obspy.UTCDateTime("2006-10-24T09:22")
    assert first.focal_mechanisms[0].nodal_planes.nodal_plane_1.strike == pytest.approx(result["faults"][0]["strike"])
    for name in ("a.csv", "a.meca"):
        run("stress", path, "-o", tmp_path / name)
    assert np.loadtxt(tmp_path / "a.meca", usecols=range(7))[0, :3].tolist() == [27.501, 40.776, 8]
    for name in ("a.csv", "a.xml"):
        assert len(read_mechanisms(tmp_path / name)) == len(result["faults"])
        again = json.loads(run("stress", tmp_path / name, "--json")[1])
        assert again["shape_ratio"] == pytest.approx(result["shape_ratio"], abs=1e-4)


def test_stress_from_first_motions_either_way(run):
    path = shared("data/northridge-polarities/polarities.csv")
    for method in ("michael", "horiuchi"):
        result = json.loads(run("stress", path, "--method", method, "--step", 10, "--json")[1])
        assert result["regime"] == "Thrust faulting" and 0 < result["shmax_deg"] < 50


@pytest.mark.parametrize(
    ("command", "text", "cause"),
    [
        ("mechanism", "azimuth,takeoff,polarity\n10,200,1\n", "line 2: The take-off"),
        ("mechanism", "azimuth,polarity\n10,1\n", "takeoff"),
        ("mechanism", "azimuth,takeoff,polarity\n10,20,1\n", "1 first motions"),
        ("stress", "strike,dip,rake\n10,95,0\n", "line 2: The dip"),
        ("stress", "strike,dip,rake\n10,45,0\n", "there are 1"),
    ],
)
def test_bad_input(run, tmp_path, command, text, cause):
    (tmp_path / "bad.csv").write_text(text)
    code, out, err = run(command, tmp_path / "bad.csv")
    assert (code, out) == (2, "") and cause in err and "bad.csv" in err
