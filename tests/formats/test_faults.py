"""Each right value in the reference data's faults of reading and writing files."""

import csv
import json
import shlex

import numpy as np
import obspy
import pytest

from seismo_core.faults import MomentTensor, Plane
from seismo_core.formats import FileChoices, read_bulletins, read_catalogue, read_file, read_mechanisms, read_model
from seismo_core.study import inspect_file
from seismo_core.tensor import kagan_angle_deg
from support.data import shared
from support.reading import codes, read_places, read_waveforms

PAPER = "--instrument mechanical:period=9,damping=0.4,gain=200,friction=0 --phase s --t-star 0"
NEAR = f"{PAPER} --window 190,240 --distance-km 90"
FAR = f"{PAPER} --window 135,200 --distance-km 400 --text-unit mm --text-start 1938-11-13T22:31"
GROUND = "--phase s --window 23,33 --distance-km 30 --t-star 0"


def fault(name):
    return shared(f"data/faults/{name}")


@pytest.fixture
def result(run, monkeypatch):
    def command(folder, line, *more):
        monkeypatch.chdir(fault(folder))
        code, out, err = run(*shlex.split(line), *more, "--json")
        assert code == 0, err
        return json.loads(out)

    return command


@pytest.mark.parametrize(
    ("folder", "files"),
    [
        ("hypo71-hypoinverse-phases", "hypo71.phs --stations sta.csv"),
        ("hypo71-hypoinverse-phases", "hypoinverse.arc --stations sta.csv"),
        ("nlloc-first-motion", "zero.obs --stations sta.csv"),
        ("nlloc-first-motion", "letters.obs --stations sta.csv"),
        ("nordic-type-4", "some.nor --stations sta.csv"),
        ("nordic-type-4", "all.nor --stations sta.csv"),
        ("station-epochs", "picks.csv --stations stations.xml"),
        ("station-epochs", "picks.csv --stations stations.txt"),
        ("station-epochs", "picks.xml --stations two-networks.xml"),
        ("station-list-forms", "picks.csv --stations hypoinverse.sta"),
        ("station-list-forms", "picks.csv --stations pyrocko.txt"),
        ("station-list-forms", "west.csv --stations blank-hemisphere.sta"),
        ("station0-integer-control", "picks.csv --stations STATION0.HYP --model STATION0.HYP"),
        ("velest-cnv-sta", "event.cnv --stations sta.csv"),
        ("velest-cnv-sta", "picks.csv --stations stations.sta"),
    ],
)
def test_one_earthquake_from_every_programs_files(result, folder, files):
    found = result(folder, f"locate {files} --set resamples=0")
    longitude = -89.1 if "west" in files else 29.1
    assert found["time"].startswith("1998-03-14T07:21:48.0") and found["depth_km"] == pytest.approx(10, abs=0.1)
    assert (found["latitude"], found["longitude"]) == pytest.approx((40.7, longitude), abs=0.001)
    assert [reading["weight"] > 0 for reading in found["readings"]] == [True] * 16
    assert not {"several-positions", "unread-rows"} & set(codes(found["notices"]))


@pytest.mark.parametrize(
    "name",
    ["crust.nd", "crust.tvel", "crust.fk", "ratio.fk", "layers.in", "crust.crh", "growclust.txt", "commented.mod"],
)
def test_one_crust_from_every_programs_model(name):
    model = read_model(fault(f"model-forms-2/{name}"))
    vs = [3.46, 3.85, 4.48] if name not in ("crust.crh", "growclust.txt") else np.array([5.8, 6.5, 8.04]) / 1.73
    assert model.tops_km[:3].tolist() == [0, 20, 35]
    assert model.table[:3, 1] == pytest.approx([5.8, 6.5, 8.04], abs=0.011)
    assert model.table[:3, 2] == pytest.approx(vs, abs=0.011)


@pytest.mark.parametrize(
    ("folder", "arguments", "mw", "corner_hz", "code"),
    [
        (
            "digitizer-several-curves",
            f"two-datasets.csv --column '#1=time_s' --column '#2=amplitude_mm' {FAR}",
            5.66,
            0.2,
            "",
        ),
        ("digitizer-several-curves", f"two-datasets.csv {FAR}", 5.66, 0.2, "several-curves"),
        ("digitizer-several-curves", f"two-sections.csv {FAR}", 5.66, 0.2, "several-curves"),
        ("digitizer-several-curves", f"project.json {FAR}", 5.66, 0.2, ""),
        ("gse2-sixty-seconds", f"record.gse --inventory station.xml {GROUND}", 3.77, 1.5, ""),
        ("sac-paper-unit", f"cm.sac --text-unit cm {NEAR}", 5.28, 0.25, ""),
        ("sac-paper-unit", f"cm.sac {NEAR}", 4.61, 0.25, "paper-unit-assumed"),
        ("sac-uneven", f"uneven.sac {NEAR}", 5.28, 0.25, "resampled"),
        ("sac-velocity-acceleration", f"vel.sac {GROUND}", 3.77, 1.5, "unit-assumed"),
        ("sac-velocity-acceleration", f"acc.sac {GROUND}", 3.77, 1.5, "unit-assumed"),
        ("sac-version-7", f"v7.sac {NEAR}", 5.28, 0.25, ""),
        ("short-nan-hole", f"hole.sac {NEAR}", 5.28, 0.25, "holes"),
    ],
    ids=lambda value: str(value).split()[0] if value else "",
)
def test_spectra(result, folder, arguments, mw, corner_hz, code):
    found = result(folder, f"spectrum {arguments}")
    assert found["mw"] == pytest.approx(mw, abs=0.01) and found["corner_hz"] == pytest.approx(corner_hz, rel=0.02)
    assert not code or code in codes(found["notices"])


def test_another_curve_is_chosen_by_its_name():
    """The second curve is the first one turned over."""
    path = shared("data/faults/digitizer-several-curves/two-sections.csv")
    first, second = (read_file(path, choices=FileChoices(waveform={"channel": name})) for name in ("NS", "EW"))
    assert [read.value[0].waveform.samples[0] for read in (first, second)] == pytest.approx([0.00097, -0.00097])
    assert "several-curves" not in codes(second.notices)


def test_sac_headers():
    (channel,) = read_waveforms(fault("sac-bad-reference-time/usec.sac"))
    assert channel.headers.event.time.date().isoformat() == "1967-07-22"
    (channel,) = read_waveforms(fault("sac-zero-header/zeros.sac"))
    assert channel.headers.picks == {} and channel.headers.event.depth_km == 5
    assert "unit-assumed" in codes(inspect_file(fault("sac-paper-unit/cm.sac")).notices)
    assert read_waveforms(fault("gse2-sixty-seconds/record.gse"))[0].waveform.start.time().isoformat() == "07:22:00"


@pytest.mark.parametrize(
    ("name", "first"),
    [
        ("catalogue-time-position-names/rcmt-style.csv", ("2003-05-11T11:25:07.000", 40.11, 29.12, 12, 4.1)),
        ("catalogue-time-position-names/timestamp.csv", ("1985-03-10T01:00:00.000", 34.6, 135.2, 12, 2)),
        ("depth-in-metres/events.csv", ("2003-05-11T11:25:07.500", 40.11, 29.12, 8.4521, 1.4)),
        ("event-list-forms/hypoDD.reloc", ("1998-03-14T07:21:48.000", 40.7, 29.1, 8, 2)),
        ("event-list-forms/event.dat", ("1998-03-14T07:21:48.000", 40.7, 29.1, 8, 2)),
    ],
)
def test_catalogues(name, first):
    found = read_file(fault(name)).value
    assert str(found.times[0]) == first[0]
    assert [found.latitudes[0], found.longitudes[0], found.depths_km[0], found.listed()[0]] == pytest.approx(first[1:])


@pytest.mark.parametrize(
    ("folder", "name", "count", "b_value"),
    [("quakeml-deleted-events", "events.xml", 40, 0.76), ("zero-magnitudes", "events.csv", 400, 1.02)],
)
def test_entries_that_stand_for_nothing(result, folder, name, count, b_value):
    found = result(folder, f"catalogue completeness {name} --method maxc")
    assert (found["events"], found["mc"], found["b_value"]) == (count, 2, pytest.approx(b_value, abs=0.005))


def test_magnitudes_under_a_prefix():
    catalogue = read_catalogue(fault("magnitude-prefix-columns/events.csv"))
    assert np.polyfit(catalogue.on_scale("ML"), catalogue.on_scale("Mw"), 1) == pytest.approx([0.9, 0.4], abs=0.1)


@pytest.mark.parametrize(
    ("name", "plane"),
    [
        ("gcmt-psvelomeca/search.txt", (90, 45, -90)),
        ("meca-isotropic/iso.meca", (254, 70, -8)),
        ("meca-small-exponent/tensors.meca", (79, 72, 169)),
    ],
)
def test_meca(name, plane):
    found = read_file(fault(name)).value[0]
    assert kagan_angle_deg(MomentTensor.of_plane(found.plane), MomentTensor.of_plane(Plane(*plane))) < 1.5
    assert (found.latitude, found.magnitude is None) == (40.7, "small" in name)


def test_the_dates_of_mechanisms_are_kept():
    assert read_mechanisms(fault("mechanism-dates-dropped/m.csv"))[0].time.date().isoformat() == "2011-01-02"


def test_station_tables():
    assert [place["elevation_m"] for place in read_places(fault("thousands-separator/stations.csv")).values()] == [
        50,
        1320,
        1850,
    ]
    found = read_file(fault("western-names/stations.csv"))
    assert "København" in [row[1] for row in found.account.rows] and "code-page-guessed" in codes(found.notices)


@pytest.mark.parametrize(("name", "column"), [("phases.csv", "phase"), ("on-paper.csv", "gain")])
def test_a_phase_and_a_gain_are_used(name, column):
    account = read_file(fault(f"amplitude-phase-and-gain/{name}")).account
    assert column in [each.meaning for each in account.columns] and not account.weighty_columns


@pytest.mark.parametrize(
    ("folder", "scan"),
    [
        ("pdf-scan", "scan.pdf --via 25,149 --via 1155,150"),
        ("png-late-orientation", "late.png --via 149,1155 --via 150,25"),
        ("png-late-orientation", "text-profile.png --via 149,1155 --via 150,25"),
    ],
)
def test_scans(result, tmp_path, folder, scan):
    result(folder, f"digitize {scan} --start 1950-01-01 --paper-speed 60 -o", tmp_path / "a.sac")
    (trace,) = obspy.read(tmp_path / "a.sac")
    assert (trace.data.max(), trace.times()[trace.data.argmax()]) == pytest.approx((5.3, 29.65), abs=0.15)


def test_nordic_out_and_in(result, tmp_path):
    found = result("nordic-out-and-in", "locate picks.csv --stations sta.csv -o", tmp_path / "a.nordic")
    first, precise = (tmp_path / "a.nordic").read_text().splitlines()[:2]
    assert (first[16:20], float(precise[16:22])) == ("48.1", pytest.approx(float(found["time"][17:-1]), abs=0.0011))
    assert len({bulletin.name for bulletin in read_bulletins(fault("nordic-out-and-in/two.nordic"))}) == 2


def test_weight_9_uses_only_s_minus_p(result, tmp_path):
    """Three stations have clocks that are seconds off, which is too little for the robust fit to drop them."""
    lines = fault("nordic-type-4/control.nor").read_text().splitlines()
    for n, line in enumerate(lines):
        if late_s := {"ALFA": 1.5, "BRAV": -2.0, "HOTL": 0.8}.get(line[1:5]):
            code = "9" if line[10] == "P" else line[14]
            lines[n] = f"{line[:14]}{code}{line[15:22]}{float(line[22:28]) + late_s:6.2f}{line[28:]}"
    (tmp_path / "a.nor").write_text("\n".join(lines))
    for source, target in (("a.nor", "b.nordic"), ("b.nordic", "c.csv"), ("c.csv", "d.csv")):
        found = result("nordic-type-4", "locate --stations sta.csv", tmp_path / source, "-o", tmp_path / target)
        assert (found["latitude"], found["longitude"]) == pytest.approx((40.7, 29.1), abs=0.001)
        assert found["rms_s"] < 0.02 and all(reading["weight"] > 0 for reading in found["readings"])
    with (tmp_path / "d.csv").open(encoding="utf-8-sig") as file:
        assert next(csv.DictReader(file))["time"].startswith("1998-03-14T07:21:53.05")
