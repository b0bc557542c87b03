import json
import subprocess
import sys

import numpy as np
import obspy
import pytest
from PIL import Image

from seismo_core.formats import write_points
from support.data import correlation, shared, table

WIECHERT = "mechanical:period=9,damping=0.4,gain=200"


def test_help_needs_no_heavy_import():
    code = "import sys, smoketrace.cli.main; print({'numpy', 'PySide6', 'pydantic'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "set()\n"


def test_from_scan_to_ground_motion(run, tmp_path, demo):
    via = [f"--via={x:.0f},{y:.0f}" for x, y in demo.drawn.curve_px[[10, -10]]]
    assert run("trace", demo.study.sheets["sheet-1"].path, *via, "-o", tmp_path / "curve.csv")[0] == 0
    write_points(tmp_path / "marks.csv", demo.drawn.marks_px)
    code, out, _ = run(
        "correct",
        tmp_path / "curve.csv",
        "--dpi",
        600,
        "--marks",
        tmp_path / "marks.csv",
        "--first-mark",
        "1912-08-09T01:30:00",
        "--arm-length",
        "auto",
        "--arm-shift=auto",
        "--station",
        "DEMO",
        "--channel",
        "BHN",
        "--instrument",
        WIECHERT,
        "--ground",
        "-o",
        tmp_path / "a.sac",
        "--json",
    )
    assert code == 0
    assert json.loads(out)["arm_length_mm"] == pytest.approx(200, rel=0.1)
    (trace,) = obspy.read(tmp_path / "a.sac")
    truth_nm = 1e9 * np.interp(trace.times(reftime=obspy.UTCDateTime(1912, 8, 9, 1, 30)), demo.time_s, demo.ground_m)
    assert correlation(trace.data, truth_nm) > 0.99
    assert np.ptp(trace.data) == pytest.approx(np.ptp(truth_nm), rel=0.03)


def test_paper_speed_alone_on_teseos_polyline(run, tmp_path):
    folder = shared("data/real/pavia-1950")
    code, _, err = run(
        "correct",
        folder / "teseo-input.csv",
        "--dpi",
        1016,
        "--paper-speed",
        28.4,
        "--start",
        "1950-09-04T12:01:00.25",
        "--arm-length",
        200,
        "--drum-radius",
        60,
        "--arm-shift=-2.7",
        "--rest-line=0,478,100,478",
        "--delta",
        0.05,
        "-o",
        tmp_path / "a.sac",
    )
    assert (code, err.count("Warning")) == (0, 1)
    (trace,), teseo = obspy.read(tmp_path / "a.sac"), table(folder / "teseo-corrected.csv")
    assert trace.stats.starttime == obspy.UTCDateTime("1950-09-04T12:01:00.25")
    expected = np.interp(trace.times(), (teseo[:, 0] - 366) / 40 / 28.4 * 60, (478 - teseo[:, 1]) / 40)
    assert correlation(trace.data, expected) > 0.998


CURVE = ["correct", "curve.csv", "--dpi", "254", "-o", "out.sac"]
TIMED = [*CURVE, "--paper-speed", "30", "--start", "1912-08-09 01:29"]
TRACE = ["trace", "plain.png", "-o", "out.csv", "--via=1,1"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([*TRACE, "--via=30,30"], "plain.png: the file does not record its resolution"),
        ([*TRACE, "--dpi", "300"], "at least twice"),
        ([*TRACE, "--via=30;30"], "--via takes X,Y"),
        ([*TRACE, "--via=900,30", "--dpi", "300"], "outside plain.png"),
        ([*TRACE, "--via=30,30", "--dpi", "0"], "Resolution, x cannot be 0"),
        ([*TRACE, "--via=30,30", "--dpi", "300", "--arm-length", "nan"], "Arm length"),
        ([*TRACE, "--via=30,30", "--dpi", "300", "-o", "plain.png"], "one of the inputs"),
        (CURVE, "Give --marks"),
        ([*CURVE, "--marks", "curve.csv"], "go together"),
        ([*CURVE, "--marks", "absent.csv", "--first-mark", "1912-08-09"], "absent.csv"),
        ([*CURVE, "--paper-speed", "-3", "--start", "1912-08-09"], "Paper speed cannot be -3"),
        ([*CURVE, "--paper-speed", "30", "--start", "yesterday"], "four-digit year"),
        ([*TIMED, "--ground"], "needs --instrument"),
        ([*TIMED, "--arm-length", "auto"], "curve.csv: The swings are too small"),
        ([*TIMED, "--arm-shift=auto"], "without an arm length"),
        ([*TIMED, "--instrument", "mechanical:period=9,gain=200"], "lacks: Damping h"),
        ([*TIMED, "--instrument", "mechanical:period=9,dampng=1"], "unknown or repeated"),
        ([*TIMED, "--station", "İSK"], "Station code"),
        ([*TIMED, "--channel", "BHZ", "--azimuth", "10"], "vertical"),
        (["corect"], "nor a command"),
    ],
)
def test_bad_input_is_one_message_and_no_output(run, tmp_path, monkeypatch, arguments, cause):
    monkeypatch.chdir(tmp_path)
    Image.new("L", (60, 60), 200).save("plain.png")
    write_points("curve.csv", np.column_stack([np.arange(500), np.sin(np.arange(500) / 9)]))
    code, out, err = run(*arguments)
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert cause in err
    assert sorted(path.name for path in tmp_path.iterdir()) == ["curve.csv", "plain.png"]
