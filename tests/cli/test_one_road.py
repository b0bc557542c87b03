"""A command, its study in the window's export, and a batch all write the same files."""

import json
import shutil
from pathlib import Path

import numpy as np
import obspy
import pytest

from seismo_core.formats import write_points
from seismo_core.study import export_record, load_study
from support.archive import write_archive

PEN = "mechanical:period=9,damping_ratio=4,gain=200,gain_period=5"
WHOSE = ["--station", "ISK", "--channel", "LHZ", "--location", "10", "--site", "41,29", "--instrument", PEN]


def written(name):
    return {
        path.name.removeprefix(name): path.read_bytes()
        for path in Path().glob(f"{name}.*")
        if path.suffix != ".smoketrace"
    }


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    ("more", "ending"), [(["--arm-length", "auto"], "sac"), (["--ground", "--band", "0.05,1"], "sac"), ([], "mseed")]
)
@pytest.mark.parametrize("command", ["digitize", "sheet"])
def test_a_commands_study_exports_the_commands_files(run, demo, command, more, ending):
    shutil.copy(demo.study.sheets["sheet-1"].path, "scan.tif")
    clicks = [f"--via={x:.0f},{y:.0f}" for x, y in demo.drawn.curve_px[[20, -20]]] if command == "digitize" else []
    timed = ["--start", "1912-08-09T01:30", "--paper-speed", "24"]
    code, _, err = run(
        command, "scan.tif", *clicks, *timed, *WHOSE, *more, "-o", f"a.{ending}", "--study", "a.smoketrace"
    )
    assert code == 0, err
    export_record(load_study("a.smoketrace"), "record-1", f"b.{ending}")
    ours, theirs = written("a"), written("b")
    assert ours.keys() == theirs.keys() and len(ours) == 3
    assert all(ours[name] == theirs[name] for name in ours if not name.endswith(".xml"))  # it has the time of writing
    assert obspy.read(f"a.{ending}")[0].id == ".ISK.10.LHZ"
    folds = json.loads(ours[f".{ending}.json"])["folds"]
    assert (folds["network_code"], folds["gain_period_s"]) == ("SS", 5)
    assert folds["damping"] == pytest.approx(np.log(4) / np.hypot(np.pi, np.log(4)))


def test_a_batch_a_sheet_and_its_curve_give_the_same_samples(run, tmp_path):
    write_archive(tmp_path, ["a.tif"])
    Path("metadata.csv").write_text(
        f'file,start,paper_speed,station,channel,instrument\na.tif,1912-08-09 01:00,30,ISK,LHZ,"{PEN}"\n'
    )
    options = [
        "--start",
        "1912-08-09T01:00",
        "--paper-speed",
        "30",
        "--station",
        "ISK",
        "--channel",
        "LHZ",
        "--instrument",
        PEN,
    ]
    assert run("batch", ".")[0] == run("sheet", "a.tif", *options, "-o", "s.sac")[0] == 0
    assert all(Path(f"digitized/a.tif{ending}").read_bytes() == content for ending, content in written("s").items())
    options.append("--keep-paper-shape")  # a curve alone has no neighbours to show it
    assert run("digitize", "a.tif", *first_line_clicks(), *options, "-o", "d.sac", "--study", "d.smoketrace")[0] == 0
    write_points("d.csv", load_study("d.smoketrace").records["record-1"].lines[0].piece.curve().points_px)
    assert run("correct", "d.csv", "--dpi", "400", *options, "-o", "c.sac")[0] == 0
    assert obspy.read("c.sac")[0].data == pytest.approx(obspy.read("d.sac")[0].data, abs=1e-3)
    side, other = (json.loads(Path(f"{name}.sac.json").read_bytes()) for name in "cd")
    assert side.keys() ^ other.keys() == {"curve", "scan"} and written("c")[".sac.pz"] == written("d")[".sac.pz"]


def first_line_clicks():
    clicks = load_study("digitized/a.tif.smoketrace").records["record-1"].lines[0].piece.clicks
    return [f"--via={x:.0f},{y:.0f}" for x, y in (clicks[0], clicks[-1])]
