import json

import numpy as np
import obspy
import pytest
import tifffile
from PIL import Image

from seismo_core.study import correct_record, load_study
from support.data import correlation, shared, sheet_facts, table
from support.drum import drum

EPOCH = "1899-12-31T23:58:00"


def motion(path, first_mark_s, time_s, height_mm):
    (trace,) = obspy.read(path)
    return trace.data, np.interp(trace.times(reftime=obspy.UTCDateTime(EPOCH)) + first_mark_s, time_s, height_mm)


@pytest.mark.parametrize("name", ["photo", "short-arm"])
def test_digitize(run, tmp_path, name):
    folder = shared(f"data/drawn/{name}")
    reference, arm = table(folder / "reference.csv"), sheet_facts(folder)["arm_length_mm"]
    code, out, _ = run(
        "digitize",
        folder / "scan.tif",
        *(f"--via={x:.1f},{y:.1f}" for x, y in reference[[0, -1], :2]),
        "--first-mark",
        EPOCH,
        *(["--arm-length", arm, "--drum-radius", 60] if arm else []),
        "-o",
        tmp_path / "a.sac",
        "--study",
        tmp_path / "a.smoketrace",
        "--json",
    )
    assert code == 0
    assert json.loads(out)["marks"] == 8
    ours, truth = motion(tmp_path / "a.sac", table(folder / "marks.csv")[0, 2], *reference[:, 3:5].T)
    assert correlation(ours, truth) > 0.99
    assert np.ptp(ours) == pytest.approx(np.ptp(truth), rel=0.03)
    again = correct_record(load_study(tmp_path / "a.smoketrace"), "record-1")
    assert again.waveform.samples == pytest.approx(ours, abs=1e-4)


@pytest.mark.parametrize(
    ("change", "options"),
    [
        (lambda image: image, []),
        (lambda image: image[:, ::-1], ["--mirror"]),
        (lambda image: image[::-1], ["--lines", "up", "--polarity", "reversed"]),
        (
            lambda image: np.pad(
                np.asarray(Image.fromarray(image).rotate(1.2, 3, True, fillcolor=62)), 60, constant_values=255
            ),
            [],
        ),
    ],
    ids=["plain", "right to left", "upward", "tilted with a border"],
)
def test_a_whole_sheet_gives_one_record(run, tmp_path, change, options):
    drawn, time, height = drum()
    tifffile.imwrite(tmp_path / "a.tif", change(drawn.image), resolution=(400, 400))
    code, out, _ = run("sheet", tmp_path / "a.tif", "--first-mark", EPOCH, "-o", tmp_path / "a.sac", "--json", *options)
    assert code == 0
    result = json.loads(out)
    assert (result["lines"], result["traced_percent"]) == (10, 100)
    assert result["flagged_percent"] < 5
    ours, truth = motion(tmp_path / "a.sac", 20, time, height)
    assert len(ours) == pytest.approx(10 * time[-1], abs=50)
    assert correlation(ours, truth) > 0.98
    assert np.ptp(ours) == pytest.approx(np.ptp(truth), rel=0.03)


def test_a_wwssn_film_chip(run, tmp_path):
    """WWSSN long-period paper ran at 15 mm a minute, an hour to a line, 10 mm from line to line."""
    scan = shared("data/real/wwssn-1974/scan.png")
    assert "72 dpi" in run("sheet", scan)[2]
    code, out, _ = run("sheet", scan, "--dpi", 100, "--overlay", tmp_path / "a.png", "--json")
    result = json.loads(out)
    assert (code, result["lines"]) == (0, 25)
    assert result["line_length_mm"] == pytest.approx(900, rel=0.03)
    assert result["marks"] > 0.85 * 24.5 * 60
    assert result["traced_percent"] > 95
    assert Image.open(tmp_path / "a.png").size == Image.open(scan).size


def test_uccles_minute_nicks_are_not_passed_over_for_its_longer_marks(run):
    """Its lines show 14 nicks each."""
    result = json.loads(run("sheet", shared("data/real/uccle/scan.jpg"), "--json")[1])
    assert result["marks"] == pytest.approx(14 * result["lines"], rel=0.12)


def test_a_mesh_that_cannot_be_followed_is_left_out_and_named(run, tmp_path):
    image = drum()[0].image.copy()
    image[330:520, 500:1500] = np.random.default_rng(0).choice([60, 215], (38, 200)).repeat(5, 0).repeat(5, 1)
    tifffile.imwrite(tmp_path / "a.tif", image, resolution=(400, 400))
    code, out, err = run("sheet", tmp_path / "a.tif", "--json")
    assert code == 0
    assert "too tangled" in err
    assert 50 < json.loads(out)["traced_percent"] < 95


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["sheet", "a.tif"], "No evenly spaced drum lines"),
        (["sheet", "blank.tif"], "no pen line"),
        (["sheet", "a.tif", "-o", "a.sac"], "needs either --first-mark"),
        (["sheet", "a.tif", "--start", EPOCH], "--paper-speed"),
        (
            ["digitize", "a.tif", "--via=5,50", "--via=590,50", "--first-mark", EPOCH, "-o", "a.sac"],
            "No regular time marks",
        ),
        (["digitize", "a.tif", "--via=5,50", "--first-mark", EPOCH, "-o", "a.sac"], "at least twice"),
    ],
)
def test_refusals(run, tmp_path, monkeypatch, arguments, cause):
    monkeypatch.chdir(tmp_path)
    image = np.random.default_rng(0).integers(190, 210, (400, 600), np.uint8)
    tifffile.imwrite("blank.tif", image, resolution=(400, 400))
    image[49:52] = 40
    tifffile.imwrite("a.tif", image, resolution=(400, 400))
    code, out, err = run(*arguments)
    assert (code, out) == (2, "")
    assert cause in err
    assert not (tmp_path / "a.sac").exists()


def test_curves_lists_converts_and_snaps(run, tmp_path):
    folder = shared("data/real/arti-1976")
    assert "Manual" in json.loads(run("curves", folder / "teseo.xcf.gz", "--json")[1])["paths"]
    assert "--path" in run("curves", folder / "teseo.xcf.gz", "-o", tmp_path / "a.txt")[2]
    assert run("curves", folder / "teseo.xcf.gz", "--path", "Manual", "-o", tmp_path / "a.txt")[0] == 0
    assert "--scan" in run("curves", tmp_path / "a.txt")[2]
    assert run("curves", tmp_path / "a.txt", "--scan", folder / "scan.tif", "--snap", "-o", tmp_path / "a.csv")[0] == 0
    assert table(tmp_path / "a.csv")[[0, -1]] == pytest.approx(table(folder / "reference.csv")[[0, -1], :2], abs=3)


def test_a_crop_without_marks_of_its_own_is_timed_by_its_neighbours(run, tmp_path):
    folder = shared("data/real/pavia-1950")
    ends = [f"--via={x},{y}" for x, y in table(folder / "reference.csv")[[0, -1], :2]]
    common = ("digitize", next(folder.glob("scan.*")), *ends, "--dpi", 1016, "-o", tmp_path / "out.sac")
    code, _, said = run(*common, "--first-mark", "1950-09-05T04:09")
    assert code == 2 and "28." in said and "--start" in said
    assert run(*common, "--start", "1950-09-05T04:09")[0] == 0
    assert "speed of 28." in (tmp_path / "out.sac.json").read_text()
