"""A command replaces its own earlier output, but never an input, and other work only with --overwrite."""

import json
import os
import shutil
from pathlib import Path

import numpy as np
import obspy
import pytest
from PIL import Image

from seismo_core import InputError
from seismo_core.files import portable_name
from seismo_core.formats import read_file
from seismo_core.formats.input_file import InputFile
from seismo_core.formats.instruments.spec import parse_instrument
from seismo_core.study import Study, export_event, export_record, import_files, load_study, save_study
from seismo_core.study.catalogue.run import add_catalogue
from seismo_core.synthetic.network import add_network_event
from support.data import shared

VIA = ["--via=80,650", "--via=900,647"]
TRACE = ["trace", "scan.tif", *VIA]
DIGITIZE = ["digitize", "scan.tif", *VIA, "--start", "1912-08-09T01:30", "--paper-speed", "24"]
CORRECT = ["correct", "curve.csv", "--dpi", "600", "--start", "1912-08-09T01:30", "--paper-speed", "24"]
INSTRUMENT = ["--instrument", "mechanical:period=9,damping=0.4,gain=200"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch, demo):
    monkeypatch.chdir(tmp_path)
    shutil.copy(demo.study.sheets["sheet-1"].path, "scan.tif")
    Path("curve.csv").write_text("x_px,y_px\n" + "".join(f"{x},{100 + x % 40}\n" for x in range(0, 2000, 5)))


@pytest.fixture
def refused(run):
    """Run a command that must be refused and change nothing; gives its message."""

    def contents():
        return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}

    def command(*arguments):
        before = contents()
        code, out, err = run(*arguments)
        assert (code, out) == (2, "") and contents() == before
        return err

    return command


def test_a_study_is_replaced_only_while_it_is_the_commands_own_and_unedited(run, refused):
    command = [*DIGITIZE, "-o", "a.sac", "--study", "s.smoketrace"]
    assert run(*command)[0] == run(*command, "--station", "ISK")[0] == 0
    study = load_study("s.smoketrace")
    assert study.stations["station-1"].code == "ISK"
    assert "may hold someone's work" in refused("sheet", "scan.tif", "--study", "s.smoketrace")
    save_study(study.put("events", "event-1", study.events["event-1"].changed(name="Ganos")), "s.smoketrace")
    assert "--overwrite" in refused(*command)
    assert run(*command, "--overwrite")[0] == 0 and load_study("s.smoketrace").events["event-1"].name == ""
    Path("s.smoketrace").write_bytes(Path("s.smoketrace").read_bytes().replace(b'"code":""', b'"code":"X"'))
    assert "--overwrite" in refused(*command)


@pytest.mark.parametrize(
    ("name", "make", "kind"),
    [
        ("other.tif", lambda path: shutil.copy("scan.tif", path), "an image"),
        ("s.smoketrace", lambda path: save_study(Study(), path), "a study"),
        ("stations.csv", lambda path: path.write_text("station,lat,lon\nISK,41,29\n"), "columns station, lat, lon"),
        ("notes.txt", lambda path: path.write_text("My notes\n"), "a text of another kind"),
    ],
)
def test_a_file_of_another_kind_needs_overwrite(run, refused, name, make, kind):
    make(Path(name))
    assert kind in refused(*TRACE, "-o", name)
    assert run(*TRACE, "-o", name, "--overwrite")[0] == run(*TRACE, "-o", name)[0] == 0


def test_an_overlay_does_not_replace_a_scan_and_outputs_need_names_of_their_own(refused):
    Image.new("L", (9, 9)).save("next.png")
    assert "an image" in refused("sheet", "scan.tif", "--overlay", "next.png")
    assert "same name" in refused(*DIGITIZE, "-o", "a.sac", "--study", "a.sac")


def test_an_input_is_never_replaced_under_any_name(run, refused):
    os.link("scan.tif", "link.csv")
    for name in ("scan.tif", "link.csv", Path("scan.tif").resolve()):
        assert "one of the inputs" in refused(*TRACE, "-o", name, "--overwrite")
    assert run(*CORRECT, *INSTRUMENT, "-o", "p.sac")[0] == 0
    assert "p.sac.pz is one of the inputs" in refused(
        *CORRECT, "--instrument", "p.sac.pz", "--ground", "-o", "p.sac", "--overwrite"
    )


def test_an_outdated_response_is_removed_only_if_we_wrote_it(run, refused):
    assert run(*CORRECT, *INSTRUMENT, "-o", "p.sac")[0] == run(*CORRECT, "-o", "p.sac")[0] == 0
    assert not Path("p.sac.pz").exists()
    Path("p.sac.pz").write_text("ZEROS 2\nPOLES 2\n-0.3 0.6\n-0.3 -0.6\nCONSTANT 200\n")
    assert "from another program" in refused(*CORRECT, "-o", "p.sac")


def test_the_files_of_a_study_are_inputs(refused):
    shutil.copy(shared("data/swiss-catalogue/catalogue.csv"), "events.csv")
    save_study(add_catalogue(Study(), InputFile("events.csv")), "s.smoketrace")
    err = refused("catalogue", "completeness", "s.smoketrace", "--method", "maxc", "--map", "events.csv", "--overwrite")
    assert "events.csv is one of the inputs" in err


def test_a_script_cannot_replace_the_files_of_its_study(tmp_path):
    study, _ = add_network_event(Study(), tmp_path)
    key, record = next(iter(study.records.items()))
    os.link(study.sheet_of(record).path, "link.sac")
    with pytest.raises(InputError, match="one of the inputs"):
        export_record(study, key, "link.sac")
    with pytest.raises(InputError, match="one of the inputs"):
        save_study(study, "link.sac")


PLACED = ["--station", "ISK", "--channel", "LHZ", "--site", "41,29"]
READING = ["magnitude", "--amplitude-um", "60", "--period", "20", "--distance-deg", "30"]
EVERY_OUTPUT = [
    ([*CORRECT, *INSTRUMENT, *PLACED], ".sac .mseed .txt .csv"),
    ([*CORRECT, *INSTRUMENT, "--ground"], ".sac"),
    (["curves", "curve.csv", "--scan", "scan.tif"], ".csv .svg .txt"),
    (READING, ".csv .html"),
    (["locate", "{data}/bulletins/1963-09-18T1658.csv", "--date", "1963-09-18", "--depth", "10"], ".xml .nordic .csv"),
    (["stress", "{data}/mechanisms/ganos.csv"], ".csv"),
    (["catalogue", "homogenise", "{data}/swiss-catalogue/catalogue.csv"], ".csv .xml"),
]


@pytest.mark.parametrize(("command", "endings"), EVERY_OUTPUT, ids=lambda value: value[0])
def test_every_kind_of_output_can_be_written_again(run, command, endings):
    words = [shared(word.format(data="data")) if "{data}" in word else word for word in command]
    for ending in endings.split() * 2:
        code, _, err = run(*words, "-o", f"out{ending}")
        assert code == 0, err


def test_an_event_is_exported_again_and_no_file_is_named_like_a_device(run, tmp_path):
    study, event = add_network_event(Study(), tmp_path)
    for key, code in zip(study.stations, ("CON", "PRN", "COM2"), strict=False):
        study = study.put("stations", key, study.stations[key].changed(code=code))
    names = {path.name.partition(".")[0] for path in export_event(study, event, "out").files}
    assert {"CON_", "PRN_", "COM2_"} <= names
    save_study(study, "s.smoketrace")
    assert run("export", "s.smoketrace", "-o", "out")[0] == 0
    assert [portable_name(name) for name in ("nul", "CONS.Z", "a/b:c")] == ["nul_", "CONS.Z", "a_b_c"]


def test_wildcards_are_expanded_in_paths_alone(run, refused):
    Path("[1912]").mkdir()
    for channel in ("LHZ", "LHN"):
        run(*CORRECT, *INSTRUMENT, "--station", "ISK", "--channel", channel, "-o", f"[1912]/{channel}.sac")
    files = json.loads(run("inspect", "[1912]/LH?.sac", "--json")[1])["files"]
    assert [Path(file["source"]).name for file in files] == ["LHN.sac", "LHZ.sac"]
    assert "No file matches *.mseed" in refused("tensor", "*.mseed")
    Path("one.LHZ").touch()
    spectrum = ["--select", "*.LHZ", "--phase", "S", "--window=20,120", "--distance-km", "500"]
    assert run("spectrum", "[1912]/*.sac", *spectrum)[0] == 0


@pytest.mark.parametrize(("name", "obspy_name"), [("e.xml", "QUAKEML"), ("e.nordic", "NORDIC")])
def test_another_programs_events_are_not_taken_for_an_earlier_output(run, refused, name, obspy_name):
    stations = {
        "A": (40.9, 29, 4.2),
        "B": (40.7, 29.4, 4.6),
        "C": (40.4, 29.2, 6),
        "D": (40.6, 28.7, 6.1),
        "E": (41, 29.4, 7),
    }
    rows = (f"{code},{north},{east},P,1998-03-14T07:21:0{late}\n" for code, (north, east, late) in stations.items())
    Path("p.csv").write_text("station,latitude,longitude,phase,time\n" + "".join(rows))
    assert run("locate", "p.csv", "-o", name)[0] == run("locate", "p.csv", "-o", name)[0] == 0
    assert len(obspy.read_events(name, obspy_name)[0].picks) == 5
    Path(name).write_bytes(Path(name).read_bytes().replace(b"Smoketrace", b"Some other"))
    assert "from another program" in refused("locate", "p.csv", "-o", name)


def test_an_export_passes_on_that_its_unit_was_a_guess(run):
    obspy.Trace(np.sin(np.arange(4000) / 9), {"delta": 0.1, "starttime": "1950-01-01"}).write("a.sac", "SAC")
    study, _ = import_files(Study(), [Path("a.sac")])
    ((key, record),) = study.records.items()
    study = study.put("records", key, record.changed(instrument=parse_instrument(INSTRUMENT[1])))
    export_record(study, key, "b.sac")
    assert "paper-unit-assumed" in [notice.code for notice in read_file("b.sac").value[0].waveform.warnings]
