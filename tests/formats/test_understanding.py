"""Readers say what they understood, and the user can correct them."""

import json
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
import tifffile
from PIL import Image

from seismo_core import InputError
from seismo_core.archive.jobs import read_jobs
from seismo_core.correction import Waveform
from seismo_core.formats import (
    Event,
    Headers,
    Sensor,
    Station,
    export_waveform,
    read_bulletins,
    read_catalogue,
    read_mechanisms,
    read_model,
)
from seismo_core.formats.file_choices import FileChoices
from seismo_core.formats.input_file import InputFile
from seismo_core.scan import open_scan
from seismo_core.study import Study, import_files, inspect_file, load_study, save_study
from seismo_core.study.catalogue import run as catalogue_run
from support.reading import read_places, read_waveforms

TURKISH = "Tarih;Enlem;Boylam;Derinlik;Büyüklük\n09.08.1912;40,7;27,2;16;7,3\n18.09.1963;40,8;29,1;15;6,3\n"
MEANINGS = {"Tarih": "date", "Enlem": "latitude", "Boylam": "longitude", "Derinlik": "depth_km", "Büyüklük": "Mw"}


@pytest.fixture
def file(tmp_path):
    def write(text, name="a.csv"):
        (tmp_path / name).write_text(text, "utf-8")
        return tmp_path / name

    return write


def test_columns_are_named_by_option_and_remembered_on_request(run, file):
    path, options = file(TURKISH), [f"--column={name}={meaning}" for name, meaning in MEANINGS.items()]
    (found,) = json.loads(run("inspect", path, "--json")[1])["files"]
    assert found["error"] and [column["name"] for column in found["columns"]] == list(MEANINGS)
    assert "catalogue" in run("inspect", path, *options)[1] and inspect_file(path).error
    run("inspect", path, *options, "--remember")
    assert read_catalogue(path).depths_km.tolist() == [16, 15]
    assert "cannot mean 'dpeth'" in inspect_file(path, FileChoices(columns={"Derinlik": "dpeth"})).error


def test_a_column_that_is_not_there_is_named(run, file):
    path = file("strike,dip,Kayma\n182,74,3\n")
    assert run("inspect", path, "--column=Kayma=rake")[2] == ""
    assert "No table has a column 'Slip'" in run("inspect", path, "--column=Slip=rake")[2]


def test_a_study_keeps_its_columns_meanings(file, tmp_path):
    path = file(TURKISH)
    save_study(
        import_files(Study(), [path], choices={path: FileChoices(columns=MEANINGS)})[0], tmp_path / "a.smoketrace"
    )
    catalogue_run._loaded.clear()
    assert catalogue_run.gather_catalogue(load_study(tmp_path / "a.smoketrace")).catalogue.listed().tolist() == [
        7.3,
        6.3,
    ]


def test_a_table_without_a_header_takes_meanings_by_place(file):
    path = file("10 182 74 3\n12 91 87 164\n", "a.txt")
    choices = FileChoices(columns={"#2": "strike", "#3": "dip", "#4": "rake"})
    study = import_files(Study(), [path], choices={path: choices})[0]
    assert [focal.plane for focal in study.stress.given] == [(182, 74, 3), (91, 87, 164)]


def test_nothing_that_matters_is_dropped_in_silence(file):
    warning, *_ = import_files(Study(), [file("date,lat,lon,Tiefe,Mw\n1912-08-09,40,27,16,7.3\n")])[1]
    assert "depth_km" in warning and "Tiefe" in warning
    with pytest.raises(InputError, match="understood as the month"):
        read_catalogue(file("year,Monat,day,Mw\n1912,8,9,7.3\n"))
    found = read_catalogue(file("date,hour,min,sec,Ms,Ms_n\n1912-08-09,1,29,3,7.3,8\n"))
    assert found.times[0] == np.datetime64("1912-08-09T01:29:03") and list(found.scale_names) == ["Ms"]


def test_events_that_no_column_separates(file):
    rows = [f"{code},P,1963-09-18T{hour}:00:1{n}" for hour in (10, 14) for n, code in enumerate("ABCD")]
    assert [len(bulletin.arrivals) for bulletin in read_bulletins(file("\n".join(["station,phase,time", *rows])))] == [
        4,
        4,
    ]


def test_nonlinloc_and_hypodd_files(file):
    pick = "{} ? ? ? {} {} 19630918 1659 {} GAU 2.00e-02 -1.00e+00 -1.00e+00 -1.00e+00\n"
    first, second = read_bulletins(
        file(pick.format("ISK", "P", "U", "61.5") + "\n" + pick.format("KAS", "S", "?", "3.0"))
    )
    assert (first.arrivals[0].time, first.arrivals[0].motion) == (datetime(1963, 9, 18, 17, 0, 1, 500000, UTC), "up")
    assert second.arrivals[0].phase == "S"
    place = {"ISK": {"latitude": 41.07, "longitude": 29.06, "elevation_m": 132}}
    assert (
        read_places(file("GTSRCE ISK LATLON 41.07 29.06 0 0.132\n"))
        == place
        == read_places(file("ISK 41.07 29.06 132\n"))
    )


def test_no_station_line_is_dropped_in_silence(file):
    (place,) = read_places(file("LOCSRCE ISK LATLONDM 41 4.2 N 29 3.6 W 0 0.132\n")).values()
    assert list(place.values()) == pytest.approx([41.07, -29.06, 132])
    assert "station KAS: it needs a position" in inspect_file(file("GTSRCE KAS XYZ 3 4 0 0\n", "a.txt")).error
    lines = "  ISK 4104.20N 2903.60E 132\n KAS 4122.30N 3346.00E 800\n  IST 4102.70N 2859.70E  50\n"
    assert "KAS" in inspect_file(file(lines, "STATION0.HYP")).assumed[0]


def test_velest_model(file):
    rows = " 5.00       -2.00    1.00\n 6.00        5.00    1.00\n 8.00       30.00    1.00\n"
    model = read_model(file(f"A crust\n 3        vel,depth,vdamp,phase (f5.2,5x,f7.2,2x,f7.3,3x,a1)\n{rows}"))
    assert model.table[:, :2].tolist() == [[5, 5], [25, 6], [0, 8]]


def test_a_title_that_begins_with_model_does_not_make_a_model(file):
    assert inspect_file(file("Model A results\nstrike,dip,rake\n182,74,3\n")).content == "mechanisms"


def test_meca_tensor(file):
    (focal,) = read_mechanisms(file("29.1 40.7 12 0 0 0 0 0 -1.26 25 0 0 name\n", "a.txt"))
    assert (focal.longitude, focal.magnitude, focal.dip) == pytest.approx((29.1, 6.0, 90), abs=0.01)


def test_uneven_points_out_of_order(file):
    rng = np.random.default_rng(1)
    times = rng.permutation(np.r_[0, np.cumsum(rng.uniform(0.2, 0.8, 300))])
    rows = "".join(f"{time:.4f} {np.sin(time / 2):.4f}\n" for time in times)
    (channel,) = read_waveforms(file(f"# start: 1912-08-09 01:29\n# unit: cm\n{rows}", "a.txt"))
    assert channel.waveform.samples == pytest.approx(10 * np.sin(channel.waveform.times_s / 2), abs=0.2)
    assert not channel.lacks and "runs back" in " ".join(channel.waveform.warnings)


def test_a_wrong_unit_is_questioned(file):
    from seismo_core.formats.instruments.spec import parse_instrument

    (channel,) = read_waveforms(file("".join(f"{n} {np.sin(n) / 500}\n" for n in range(50)), "a.txt"))
    assert (
        "Check that the record is in mm"
        in channel.with_instrument(parse_instrument("Wood-Anderson")).waveform.warnings[-1]
    )


def test_model96_gives_q_or_its_inverse(file):
    head = ["MODEL.01", "A crust", "ISOTROPIC", "KGS", "FLAT EARTH", "1-D", "CONSTANT VELOCITY", *["LINE"] * 4, "H VP"]
    rows = ["30 6.0 3.5 2.7 0.002 0.004 0 0 1 1", "40 8.0 4.6 3.3 900 400 0 0 1 1"]
    assert read_model(file("\n".join(head + rows))).table[:, [0, 4, 5]].tolist() == [[30, 500, 250], [0, 900, 400]]


def test_a_model_copied_from_a_web_page(file):
    assert read_model(file("5\u00a05.0\u00a02.9\n0\u00a08.0\u00a04.6\n")).table[:, 1].tolist() == [5, 8]


def test_a_bad_cell_in_a_waveform_is_named(file):
    rows = [f"{n} {'1.2.3' if n == 4 else n % 3}" for n in range(40)]
    assert "line 5, column amplitude: '1.2.3'" in inspect_file(file("\n".join(rows), "a.txt")).error


def test_files_that_disagree_are_named(file, tmp_path):
    start, paths = datetime(1935, 1, 4, 14, 41, tzinfo=UTC), [tmp_path / "n.sac", tmp_path / "e.sac"]
    for path, channel, slip in zip(paths, "NE", (0, 1), strict=True):
        event = Event(time=start + timedelta(minutes=slip), latitude=40.4 + slip, longitude=27.5)
        headers = Headers(Station(code="ISK", latitude=41 + slip, longitude=29), event, Sensor(channel=channel))
        export_waveform(path, Waveform(start, 1.0, np.sin(np.arange(99)), "mm"), headers)
    study, warnings = import_files(Study(), paths)
    assert [text.split()[:3] for text in warnings] == [
        ["e.sac:", "It", "puts"],
        ["e.sac:", "Its", "epicentre"],
        ["e.sac:", "Its", "origin"],
    ]
    study, (warning,) = import_files(study, [file("station,lat,lon\nISK,41.07,29.06\n")])
    assert study.stations["station-1"].position == (41.07, 29.06) and "ISK: It is moved by 9 km" in warning


def test_a_text_waveform_is_placed_by_options(run, file):
    times = np.arange(0, 1500, 0.5)
    swing = 10 * np.sin(times * np.pi / 10) * np.exp(-(((times - 730) / 80) ** 2))
    path = file("".join(f"{time} {value:.4f}\n" for time, value in zip(times, swing, strict=True)), "a.txt")
    options = ["--text-unit=mm", "--text-start=1935-01-04 14:41", "--text-station=EQU,0,20", "--text-channel=Z"]
    options += ["--origin=1935-01-04T14:41,0,0,10", "--instrument=mechanical:period=1000,damping=0.7,gain=100"]
    (event,) = json.loads(run("magnitude", path, *options, "--mw-method=spectra", "--json")[1])["events"]
    assert event["prague"] == pytest.approx(np.log10(100 / 20) + 1.66 * np.log10(20) + 3.3, abs=0.03)


def test_a_batch_names_the_columns_that_it_leaves_out(file, tmp_path):
    table = InputFile(file("file,Papiervorschub\na.tif,15\n"))
    read_jobs(tmp_path, table, tmp_path / "out", ".sac")
    assert "Papiervorschub" in table.account.notices[0]


def test_more_kinds_of_scan(tmp_path):
    grey = np.tile(np.arange(256, dtype=np.uint8), (40, 1))
    for name in ("a.bmp", "a.jp2"):
        Image.fromarray(grey).save(tmp_path / name)
    tifffile.imwrite(tmp_path / "float.tif", grey / np.float32(255))
    tifffile.imwrite(tmp_path / "cmyk.tif", np.dstack([0 * grey] * 3 + [255 - grey]), photometric="separated")
    for path in tmp_path.iterdir():
        with open_scan(path) as scan:
            assert scan.read(0, 0, 256, 40) / (2**scan.info.bits - 1) == pytest.approx(grey / 255, abs=0.005)
    Image.fromarray(grey).save(tmp_path / "a.gif")
    with pytest.raises(InputError, match="GIF file, which is not supported"):
        open_scan(tmp_path / "a.gif")


def test_a_broken_install_is_not_blamed_on_the_file(tmp_path, monkeypatch):
    def broken(*_):
        raise ImportError("no decoder")

    Image.new("L", (9, 9)).save(tmp_path / "a.png")
    monkeypatch.setattr("seismo_core.scan.scan.open_source", broken)
    with pytest.raises(ImportError):
        open_scan(tmp_path / "a.png")
