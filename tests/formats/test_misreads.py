"""Each right value in the reference data's list of misread files."""

import json
from functools import partial
from pathlib import Path

import numpy as np
import obspy
import pytest

from seismo_core.faults import double_couples
from seismo_core.formats import read_catalogue, read_mechanisms, read_model, read_polarities
from seismo_core.scan import open_scan
from seismo_core.study import Study, import_files
from seismo_core.study.catalogue.run import gather_catalogue
from seismo_core.tensor.windows import fitting
from support.data import shared
from support.reading import codes, read_pole_zero, read_waveforms

W = "mechanical:period=9,damping=0.4,gain=200"
OBSPY = Path(obspy.__file__).parent / "io"


def misread(name):
    return shared(f"data/misreads/{name}")


def result(run, *arguments):
    code, out, err = run(*arguments, "--json")
    assert code == 0, err
    return json.loads(out), err


def test_pole_zero_units():
    from seismo_core.formats.instruments.spec import parse_instrument

    ours = parse_instrument(str(misread("pz-gain-1000/wiechert.pz"))).response()
    assert ours.at([0.03, 1]) == pytest.approx(parse_instrument(W).response().at([0.03, 1]), rel=1e-4)
    assert read_pole_zero(misread("sacpz-nanometres/nm.pz")).constant == pytest.approx(0.4e9)


def test_faulty_stages_give_way_to_the_stated_sensitivity(run):
    folder, expected = shared("data/byron-tensor"), {"QRDG": 3.8, "BUCR": 3.8, "RUSS": 4.2}
    files = [path for code in expected for part in ("raw", "stationxml") for path in (folder / part).glob(f"*{code}*")]
    found, err = result(
        run, "magnitude", *files, "--origin=2019-07-16T20:11:01.47,37.8187,-121.7568,12.38", "--t-star=0"
    )
    rows = [row for row in found["events"][0]["rows"] if (row["scale"], row["included"]) == ("ML", True)]
    for code, value in expected.items():
        assert np.mean([row["magnitude"] for row in rows if code in row["station"]]) == pytest.approx(value, abs=0.15)
    assert "FIR stages" in err


def test_directions_and_picks_in_headers():
    east = read_waveforms(misread("channel-SE/90010319.1320J90"))[2]
    assert east.headers.sensor.direction_deg == (90, 90)
    assert read_waveforms(misread("sac-downward-vertical/down.sac"))[0].headers.sensor.polarity == "reversed"
    picks = [read_waveforms(path)[0].headers.picks for path in misread("sac-pick-labels").glob("*.sac")]
    assert len(picks) == 4 and list(picks[0]) == ["P", "S"] and all(pick == picks[0] for pick in picks)


def test_commands_follow_the_orientation_tag(run, tmp_path):
    peaks = []
    for name in ("upright", "tag3"):
        timing = ("--start", "1960-01-01T00:00", "--paper-speed", 30, "--line-length", 100)
        result(run, "sheet", misread(f"orientation-cli/{name}.tif"), *timing, "-o", tmp_path / f"{name}.sac")
        trace = obspy.read(tmp_path / f"{name}.sac")[0]
        peaks.append((trace.data[np.abs(trace.data).argmax()], np.abs(trace.data).argmax() * trace.stats.delta))
    assert peaks[1] == pytest.approx(peaks[0], rel=0.05) and peaks[0] == pytest.approx((2.9, 31), rel=0.1)


def pixels(name):
    with open_scan(misread(name)) as scan:
        return scan.read(0, 0, scan.info.width, scan.info.height), scan.info


def test_scans(run, tmp_path):
    ink = pixels("g4-blank/testfax4.tiff")[0] < 128
    assert ink.mean() == pytest.approx(0.104, abs=0.001) and ink[3368].any()
    assert pixels("exif-resolution/exif600x300.jpg")[1].tagged_dpi == (600, 300)
    tiff, png = (pixels(f"blank-scan-no-doubts/overlay.{suffix}")[0].astype(int) for suffix in ("tif", "png"))
    assert np.abs(tiff - png).max() <= 1
    points = ("--dpi", 600, "--via", "100,119", "--via", "1000,179")
    code, _, err = run("trace", misread("blank-scan-no-doubts/blank.tif"), *points, "-o", tmp_path / "a.csv")
    assert code == 2 and "no pen line" in err


@pytest.mark.parametrize("folder", ["skhash-takeoff", "skhash-weighted-polarity"])
def test_skhash_tables(run, folder):
    found, err = result(run, "mechanism", misread(f"{folder}/polinfo.csv"))
    ours = double_couples(*(np.array(found["events"][0][name]) for name in ("strike", "dip", "rake")))
    right = double_couples(*np.array([40, 70, -30]))
    assert ours @ right / np.linalg.norm(ours) / np.linalg.norm(right) > 0.93 and "upward vertical" in err


def test_weighted_polarity():
    first = read_polarities(misread("skhash-weighted-polarity/polinfo.csv"))["e1"][0]
    assert (first.up, first.weight) == (False, 0.6)


def test_mechanism_tables(run):
    planes = {
        name: read_mechanisms(misread(f"mechanism-table-forms/{name}.csv"))[0].plane
        for name in ("twice", "str1", "negative")
    }
    assert planes == {"twice": (182, 74, 3), "str1": (182, 74, 3), "negative": (350, 80, -170)}
    gem, plain = (
        result(run, "stress", misread(f"iscgem-ellipse-as-strike/{name}.csv"))[0] for name in ("gem", "planes")
    )
    assert gem["sigma1"] == plain["sigma1"]
    assert len(read_mechanisms(OBSPY / "ndk/tests/data/multiple_events.ndk")) == 6


@pytest.mark.parametrize(
    ("name", "time", "depth"),
    [("min", "1953-03-18T19:46:13.5", 12), ("mon", "1967-07-22T16:56:58", 12), ("short", "1964-10-06T14:31:23", 14)],
)
def test_catalogue_time_columns(name, time, depth):
    found = read_catalogue(misread(f"catalogue-time-columns/{name}.csv"))
    assert (found.times[0], found.depths_km[0]) == (np.datetime64(time), depth)


def test_catalogue_formats():
    study = import_files(Study(), [misread("iscgem-open-refused/gem.csv")])[0]
    assert gather_catalogue(study).catalogue.listed().tolist() == pytest.approx([7.20, 7.58])
    dotted, iso = (read_catalogue(misread(f"catalogue-before-1800/{name}.csv")) for name in ("dotted", "iso"))
    assert dotted.times.tolist() == iso.times.tolist() and dotted.times[0] == np.datetime64("1766-05-22")
    assert read_catalogue(misread("catalogue-nordic-ndk/six.out")).listed().tolist() == pytest.approx([3.3] * 6)
    assert len(read_catalogue(OBSPY / "ndk/tests/data/multiple_events.ndk")) == 6
    assert len(read_catalogue(OBSPY / "cmtsolution/tests/data/MULTIPLE_EVENTS")) == 4


@pytest.mark.parametrize(
    "files",
    [
        ["isc-arrivals-csv/iscarr.csv"],
        ["locate-hypodd/ev.pha", "locate-hypodd/sta.csv"],
        ["nordic-second-header/second.nordic", "nordic-second-header/sta.csv"],
        ["station0-hyp/ev.csv", "station0-hyp/STATION0.HYP"],
    ],
)
def test_readings_of_other_programs(run, files):
    readings, *stations = map(misread, files)
    found = result(run, "locate", readings, *(f"--stations={path}" for path in stations))[0]
    assert (found["latitude"], found["longitude"]) == pytest.approx((40.7, 29.1), abs=0.02)


def test_a_gse2_bulletin_keeps_its_events_apart(run):
    events = result(run, "locate", *(misread(f"gse2-bulletin-merged/{name}") for name in ("two.gse.txt", "sta.csv")))[0]
    places = [[event["latitude"], event["longitude"]] for event in events["events"]]
    assert np.array(places) == pytest.approx(np.array([[40.7, 29.1], [40.5, 28.8]]), abs=0.02)


@pytest.mark.parametrize("name", ["cps", "tops", "three"])
def test_model_forms(name):
    layers = read_model(misread(f"velocity-model-forms/{name}.mod")).table
    assert layers[:, :3].tolist() == [[5, 5, 2.9], [25, 6, 3.5], [0, 8, 4.6]]


def test_seisans_station_file_is_a_model_too():
    model = read_model(misread("station0-hyp/STATION0.HYP"))
    assert model.tops_km.tolist() == [0, 20, 35]
    assert model.table[:, 2] == pytest.approx(np.array([5.8, 6.5, 8.0]) / 1.73)


def test_text_waveforms(run):
    (channel,) = read_waveforms(misread("two-column-waveform/Batol1.txt"))
    assert channel.waveform.start.isoformat() == "1980-11-01T13:04:34.870000+00:00"
    assert (channel.waveform.delta_s, channel.waveform.samples[0]) == pytest.approx((0.01, 48.9))
    (channel,) = read_waveforms(misread("two-column-waveform/wave.txt"))
    assert (channel.waveform.delta_s, channel.lacks) == (0.2, ("unit", "start"))
    window = ("--phase", "S", "--window=2,38", "--distance-km", 100)
    found, err = result(run, "spectrum", misread("two-column-waveform/wave.txt"), "--instrument", W, *window)
    assert "paper-unit-assumed" in codes(found["notices"]) and "--unit" in err and "mw" in found


def test_many_events_without_picks_open_as_a_catalogue():
    study = import_files(Study(), [OBSPY / "ndk/tests/data/multiple_events.ndk"])[0]
    assert len(gather_catalogue(study).catalogue) == len(study.stress.given) == 6


def test_a_record_that_is_cut_short_bounds_ms(run):
    cut, whole = (
        result(run, "magnitude", misread(f"truncated-ms/{name}.sac"), "--instrument", W, "--mw-method=spectra")[0]
        for name in ("cut", "whole")
    )
    assert whole["events"][0]["ms_bb"] == pytest.approx(7.30, abs=0.02)
    assert "ms_bb" not in cut["events"][0] and cut["events"][0]["ms_bb_at_least"] < 7.3


@pytest.mark.parametrize("name", ["wa1.25", "wa3"])
def test_a_wood_anderson_has_its_measured_constants(run, name):
    found = result(
        run, "magnitude", misread(f"wood-anderson/{name}.sac"), "--instrument", "Wood-Anderson", "--mw-method=spectra"
    )[0]
    assert found["events"][0]["ml"] == pytest.approx(3.0, abs=0.02)


def test_friction_is_undone_or_widens_the_interval(run):
    def size(name, friction=""):
        found, err = result(run, "magnitude", misread(f"friction/r{name}.sac"), "--instrument", W + friction)
        return found["events"][0], err

    (none, quiet), (usual, _), (heavy, _) = (size(name, f",friction={name}") for name in ("0", "0.005", "0.01"))
    assert np.ptp([event["mw"] for event in (none, usual, heavy)]) < 0.2 and "friction" not in quiet
    assert [usual["prague"], heavy["prague"]] == pytest.approx([none["prague"]] * 2, abs=0.02)
    unknown, said = size("0.01")
    assert "friction is not given" in said and unknown["mw_low"] < none["mw"] < none["mw_high"] < unknown["mw_high"]
    assert unknown["mw_high"] - unknown["mw_low"] > 1.5 * (none["mw_high"] - none["mw_low"])


def test_a_weak_record_does_not_raise_the_guess_with_every_fit(run, monkeypatch):
    """With this seed of the sampler, following the larger half of the sources ends a whole unit too high."""
    monkeypatch.setattr(fitting, "sample", partial(fitting.sample, seed=1))
    (event,) = result(run, "magnitude", misread("friction/r0.01.sac"), "--instrument", W)[0]["events"]
    assert event["mw_low"] < 5.69 < event["mw_high"] and event["mw"] < 6.2  # the record without friction gives 5.69
