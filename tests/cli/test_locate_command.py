import json

import obspy
import pytest
from obspy.io.quakeml.core import _validate

from seismo_core.earth.sphere import separation_km
from seismo_core.formats.velocity_models.as_text import write_model
from support.data import shared
from support.local_network import CRUST, ORIGIN, as_table, local_event


def position(result):
    return result["latitude"], result["longitude"]


def test_the_1963_table_as_it_is(run):
    code, out, err = run("locate", shared("data/bulletins/1963-09-18T1658.csv"), "--date", "1963-09-18", "--json")
    result = json.loads(out)
    assert code == 0 and result["time"].startswith("1963-09-18T16:58:") and result["rms_s"] < 4
    assert separation_km(position(result), (40.78, 29.18)) < 15
    assert all(word in err for word in ("Stuttgart", "Uppsala", "Cape hallett"))


def test_mends_are_applied_only_when_asked(run):
    path = shared("data/bulletins/1935-01-04T1441.csv")
    plain, (_, out, err) = json.loads(run("locate", path, "--json")[1]), run("locate", path, "--json", "--mend")
    assert json.loads(out)["rms_s"] < 0.6 * plain["rms_s"] and "Fixed. 91 of" in err and "--date" in err


@pytest.mark.parametrize("suffix", [".xml", ".nordic", ".csv"])
def test_exports_read_back(run, tmp_path, suffix):
    truth, arrivals = local_event(4)
    table, model, output = tmp_path / "İ.csv", tmp_path / "crust.txt", tmp_path / f"out{suffix}"
    table.write_text(as_table(arrivals, dated=False).replace("S01", "Çınarcık"), "utf-8")
    write_model(model, CRUST)
    code, _, err = run("locate", table, "--date", "1894-07-10", "--model", model, "-o", output)
    assert code == 0 and ("Çınarcık as Cinar" in err) == (suffix != ".csv")
    again = json.loads(run("locate", output, "--model", model, "--date", "1894-07-10", "--json")[1])
    assert separation_km(position(again), truth[:2]) < 1 and again["time"].startswith("1894-07-10T23:59:52")
    if suffix != ".csv":
        event = obspy.read_events(output)[0]
        assert abs(event.origins[0].time - obspy.UTCDateTime(ORIGIN)) < 0.2
        assert sorted(pick.time for pick in event.picks)[-1].day == 11
        assert suffix != ".xml" or _validate(str(output))


def test_picks_with_stations_from_another_file(run):
    folder = shared("data/corinth-spectra")
    code, _, err = run("locate", folder / "picks.csv")
    assert code == 2 and "no station position" in err and "do not fit" in err
    for name in ("picks.csv", "event.xml"):
        result = json.loads(run("locate", folder / name, "--stations", folder / "stations.xml", "--json")[1])
        assert separation_km(position(result), (38.4035, 21.9708)) < 10  # the network's own, in its own model
        assert "to one side" in result["warnings"][0]


def test_several_events_in_one_table(run, tmp_path):
    events = [local_event(seed) for seed in range(2)]
    rows = [f"E{n},{row}" for n, (_, arrivals) in enumerate(events) for row in as_table(arrivals).splitlines()[1:]]
    (tmp_path / "all.csv").write_text("\n".join(["event," + as_table([]).strip(), *rows]))
    found = json.loads(run("locate", tmp_path / "all.csv", "--json")[1])["events"]
    assert [event["event"] for event in found] == ["E0", "E1"]
    assert all(separation_km(position(event), truth[:2]) < 2 for event, (truth, _) in zip(found, events, strict=True))


@pytest.mark.parametrize(
    ("text", "cause"),
    [("station,lat,lon,P\nA,40,29,10:00:00\n", "Too few"), ("a,b\n1,2\n", "header"), ("station,P\nA,x\n", "'x'")],
)
def test_bad_input(run, tmp_path, text, cause):
    (tmp_path / "bad.csv").write_text(text)
    code, out, err = run("locate", tmp_path / "bad.csv", "--json")
    assert (code, out, err.count("\n")) == (2, "", 1) and cause in err and "bad.csv" in err


def test_nordic_marks_a_fixed_depth_and_a_distant_event(run, tmp_path):
    (tmp_path / "near.csv").write_text(as_table(local_event(4)[1]))
    places = {"A": (50, 0), "B": (-50, 0), "C": (0, 50), "D": (0, -50), "E": (35, 38)}
    rows = [f"{code},{lat},{lon},1935-01-04T10:08:54" for code, (lat, lon) in places.items()]
    (tmp_path / "far.csv").write_text("\n".join(["station,lat,lon,P", *rows]))
    for name, options, marks in (("near", [], "L "), ("far", ["--depth", 10], "DF")):
        assert run("locate", tmp_path / f"{name}.csv", *options, "-o", tmp_path / "a.nordic")[0] == 0
        first_line = (tmp_path / "a.nordic").read_text()
        assert first_line[21] + first_line[43] == marks
