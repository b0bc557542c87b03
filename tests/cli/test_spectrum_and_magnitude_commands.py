import csv
import json

import numpy as np
import obspy
import pytest
import tifffile
from obspy.io.quakeml.core import _validate

from seismo_core.formats import write_points
from seismo_core.formats.instruments.spec import parse_instrument
from seismo_core.synthetic.drawing import Design, draw_sheet
from support.bulletin import STATION_TERMS, write_bulletin
from support.corinth import CLEAN, OPTIONS
from support.data import shared
from support.pulses import brune_record, true_mw

MECHANICAL = "mechanical:period=9,damping=0.4,gain=200"
GALVANOMETRIC = "galvanometric:period=12,damping=1,galvo_period=12,galvo_damping=1,gain=700"
FIT = ["--spreading", "1/r", "--phase", "S", "--distance-km", 200, "--json"]


def result_of(run, *arguments):
    code, out, err = run(*arguments)
    assert code == 0, err
    return json.loads(out)


def pulse_file(path, spec=MECHANICAL):
    obspy.Trace(brune_record(parse_instrument(spec), 1e-4, 0.15).samples, {"delta": 0.1}).write(str(path), format="SAC")
    return path


@pytest.mark.parametrize("spec", [MECHANICAL, GALVANOMETRIC])
def test_spectrum_of_a_pulse(run, tmp_path, spec):
    path = pulse_file(tmp_path / "a.sac", spec)
    found = result_of(run, "spectrum", path, "--instrument", spec, "--window=95,215", "--velocity-km-s", 3.2, *FIT)
    assert (found["omega0_m_s"], found["corner_hz"]) == pytest.approx((1e-4, 0.15), rel=0.03)
    assert found["mw"] == pytest.approx(true_mw(1e-4, 200, 3.2), abs=0.01)
    assert found["radius_km"] == pytest.approx(0.372 * 3.2 / found["corner_hz"])
    assert "Radius (km)" in run("spectrum", path, "--instrument", spec, "--window=95,215", *FIT[:-1])[1]


@pytest.mark.parametrize(
    ("spec", "level", "design"),
    [
        (MECHANICAL, 3e-4, Design(arm_length_mm=200, paper_speed_mm_min=30, first_mark_s=25)),
        (GALVANOMETRIC, 1e-4, Design(paper="photographic", paper_speed_mm_min=30, line_width_mm=0.25, seed=2)),
    ],
)
def test_the_whole_chain_from_a_drawn_sheet(run, tmp_path, spec, level, design):
    record = brune_record(parse_instrument(spec), level, 0.12, delta_s=0.04)
    drawn = draw_sheet(design, record.times_s, record.samples)
    tifffile.imwrite(tmp_path / "a.tif", drawn.image, resolution=(600, 600))
    write_points(tmp_path / "marks.csv", drawn.marks_px)
    arm = ["--arm-length", 200] * bool(design.arm_length_mm)
    clicks = drawn.curve_px[sorted([5, np.argmax(record.samples), np.argmin(record.samples), len(record.samples) - 5])]
    result_of(
        run,
        "trace",
        tmp_path / "a.tif",
        *(f"--via={x},{y}" for x, y in clicks),
        *arm,
        "-o",
        tmp_path / "c.csv",
        "--json",
    )
    timing = ["--marks", tmp_path / "marks.csv", "--first-mark", "1935-01-04 14:42", "--instrument", spec]
    result_of(run, "correct", tmp_path / "c.csv", "--dpi", 600, *timing, *arm, "-o", tmp_path / "a.sac", "--json")
    found = result_of(run, "spectrum", tmp_path / "a.sac", "--window=95,195", *FIT)
    assert found["mw"] == pytest.approx(true_mw(level, 200), abs=0.05)
    assert found["corner_hz"] == pytest.approx(0.12, rel=0.15)


def corinth(run, *more):
    folder = shared("data/corinth-spectra")
    files = [folder / "waveforms.mseed", folder / "event.xml", "--inventory", folder / "stations.xml"]
    return result_of(run, "magnitude", *files, *OPTIONS, "--json", *more)["events"][0]


def test_corinth_against_sourcespec_and_as_quakeml(run, tmp_path):
    event = corinth(run, "-o", tmp_path / "a.xml")
    with shared("data/corinth-spectra/sourcespec_stations.csv").open() as file:
        theirs = {row["station"].split(".")[1]: float(row["mw"]) for row in csv.DictReader(file)}
    ours = {row["station"]: row["magnitude"] for row in event["rows"] if row["phase"] == "S"}
    assert [ours[name] for name in CLEAN] == pytest.approx([theirs[name] for name in CLEAN], abs=0.1)
    assert _validate(str(tmp_path / "a.xml"))
    (back,) = obspy.read_events(tmp_path / "a.xml")
    assert (back.preferred_magnitude().magnitude_type, back.preferred_magnitude().mag) == (
        "Mw",
        pytest.approx(event["mw"]),
    )
    assert len(back.station_magnitudes) > 60


def test_one_corinth_station_by_the_spectrum_command(run):
    folder = shared("data/corinth-spectra")
    files = [folder / "waveforms.mseed", "--inventory", folder / "stations.xml"]
    begins = obspy.read(files[0], headonly=True).select(station="PSA")[0].stats.starttime
    with (folder / "picks.csv").open() as file:
        pick = next(row["time"] for row in csv.DictReader(file) if (row["station"], row["phase"]) == ("PSA", "S"))
    start = obspy.UTCDateTime(pick) - begins - 1
    options = ["--phase", "S", f"--window={start},{start + 5}", "--distance-km", 20.825, "--velocity-km-s", 3.36]
    found = result_of(run, "spectrum", *files, "--select", "CL.PSA.*", *options, "--t-star", "fit", "--json")
    assert found["mw"] == pytest.approx(3.06, abs=0.1)
    assert "--select" in run("spectrum", *files, *options)[2]


def test_one_typed_reading(run):
    code, out, err = run("magnitude", "--amplitude-um", 64.09, "--period", 20, "--distance-deg", 7.8957, "--json")
    event = json.loads(out)["events"][0]
    assert [event[key] for key in ("prague", "herak", "rezapour")] == pytest.approx([5.30, 5.92, 5.81], abs=0.006)
    assert code == 0 and "Ms ISC rests on readings outside" in err and "Herak" not in err and "Prague" not in err


def test_calibration_over_a_bulletin(run, tmp_path):
    path = write_bulletin(tmp_path / "b.csv", events=60)
    fits = result_of(run, "magnitude", path, "--json", "-o", tmp_path / "a.csv")["calibration"]
    assert fits["prague"]["trend"]["slope"] - fits["herak"]["trend"]["slope"] == pytest.approx(1.66 - 1.094)
    assert abs(fits["herak"]["trend"]["slope"]) < 2 * fits["herak"]["trend"]["slope_error"]
    assert fits["herak"]["against_mw"]["slope"] == pytest.approx(1, abs=0.01)
    corrections = {
        correction["station"]: -correction["correction"] for correction in fits["herak"]["station_corrections"]
    }
    assert corrections == pytest.approx(STATION_TERMS, abs=0.015)
    with (tmp_path / "a.csv").open(encoding="utf-8-sig") as file:
        assert {"'=UPP", "İST"} < {row["station"] for row in csv.DictReader(file)}


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        ([], "a.sac: the instrument is not known"),
        (["--instrument", "mechanical:period=9,gain=200"], "lacks: Damping h"),
        (["--instrument", MECHANICAL, "--window=200,900"], "a.sac: The window, 200 to 900 s, is outside the record"),
        (["--instrument", MECHANICAL, "--set", "colour=red"], "no setting 'colour'"),
        (["--instrument", MECHANICAL, "--set", "density_kg_m3=2.7"], "Density cannot be"),
        (["--instrument", MECHANICAL, "--spreading", "ray"], "between 10° and 95°"),
        (["--instrument", MECHANICAL, "--distance-km", "0"], "--distance-km cannot be 0"),
    ],
)
def test_bad_input(run, tmp_path, more, cause):
    code, out, err = run("spectrum", pulse_file(tmp_path / "a.sac"), "--window=95,215", *FIT, *more)
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert cause in err


def test_the_listings(run):
    assert "DBN Galitzin Z" in run("instruments", "galitzin", "dbn")[1]
    assert "radiation_s" in run("settings")[1]
