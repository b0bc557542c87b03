import numpy as np
import obspy
import pytest
import tifffile
from PySide6.QtCore import Qt
from scipy.spatial import KDTree

from seismo_core.study import load_study
from seismo_core.tracing.editing import review
from seismo_core.tracing.piece import evenly
from support.data import correlation, shared, table
from support.drum import drum


def doubts(user):
    return review.queue([line.piece for line in user.document.record.lines])


def miss_px(user, truth):
    return KDTree(evenly(truth, 0.2)).query(evenly(user.document.line.piece.curve().points_px, 1))[0]


def test_doubts_are_stepped_through_rerouted_and_confirmed(user):
    truth = table(shared("data/drawn/mesh/reference.csv"))[:, :2]
    user.drop(shared("data/drawn/mesh/scan.tif"))
    user.click(truth[0])
    user.click(truth[truth[:, 0] < 1130][-1])
    assert miss_px(user, truth).max() > 50  # it takes a neighbour's swing, between two places where they touch
    zoom = user.tab.view.camera.zoom
    user.key(Qt.Key.Key_D)
    assert user.tab.view.camera.zoom > zoom
    assert user.tab.review.count.text().startswith("Doubt 1 of")
    user.key(Qt.Key.Key_O)
    assert miss_px(user, truth).max() < 15
    count = len(doubts(user))
    user.key(Qt.Key.Key_K)
    assert len(doubts(user)) == count - 1
    user.key(Qt.Key.Key_Z, Qt.KeyboardModifier.ControlModifier)
    assert len(doubts(user)) == count
    for _ in range(count):
        user.press("Next doubt")
        user.key(Qt.Key.Key_K)
        if not doubts(user):
            break
    assert user.tab.review.count.text() == "Nothing is in doubt."


def test_marks_are_found_with_one_press(user):
    folder = shared("data/drawn/photo")
    user.drop(folder / "scan.tif")
    for point in table(folder / "reference.csv")[[0, -1], :2]:
        user.click(point)
    user.go("Correct")
    user.press("Find the marks")
    assert "8 gap marks" in user.error
    assert np.array(user.document.line.marks_px)[:, 0] == pytest.approx(table(folder / "marks.csv")[:, 0], abs=3)
    assert user.document.record.timing.mark_length_s == pytest.approx(1.5, abs=0.15)


def test_a_whole_sheet_that_runs_right_to_left(user, tmp_path):
    drawn, time, height = drum()
    tifffile.imwrite(tmp_path / "a.tif", drawn.image[:, ::-1], resolution=(400, 400))
    user.drop(tmp_path / "a.tif")
    user.press("Trace the whole sheet…")
    user.choose(user.dialog.fields["Time runs"], "Right to left")
    user.press("OK", user.dialog)
    assert "Found 10 lines" in user.error
    user.fill(user.go("Correct").timing, first_mark="1912-08-09 01:00:00")
    user.press("Export…")
    user.name_file(tmp_path / "a.sac")
    (trace,) = obspy.read(tmp_path / "a.sac")
    assert (
        correlation(trace.data, np.interp(trace.times(reftime=obspy.UTCDateTime(1912, 8, 9, 1)) + 20, time, height))
        > 0.98
    )
    user.key(Qt.Key.Key_S, Qt.KeyboardModifier.ControlModifier)
    user.name_file(tmp_path / "a.smoketrace")
    assert load_study(tmp_path / "a.smoketrace").records == user.document.study.records


def test_teseos_work_is_opened_exported_and_brought_back(user, tmp_path):
    user.drop(shared("data/real/pavia-1950/teseo.xcf.bz2"))
    user.choose(user.dialog.fields["Path"], "Path bezier")
    user.press("OK", user.dialog)
    record = user.document.record
    assert (record.geometry.arm_length_mm, record.geometry.arm_shift_mm, record.timing.paper_speed_mm_min) == (
        200,
        -2.7,
        28.4,
    )
    assert user.document.study.stations[record.station].latitude is None
    user.press("Export…")
    user.name_file(tmp_path / "a.svg")
    user.press("Remove this line")
    user.drop(tmp_path / "a.svg")
    assert miss_px(user, record.lines[0].piece.curve().points_px).max() < 0.2


def test_a_rough_curve_is_snapped_to_the_ink(user, tmp_path, demo):
    truth = demo.drawn.curve_px[~demo.drawn.in_mark]
    rough = evenly(truth, 12) + np.array([2.0, -2.0])
    np.savetxt(tmp_path / "a.csv", rough, delimiter=",", header="x_px,y_px", comments="")
    user.drop(demo.study.sheets["sheet-1"].path)
    user.press("Import…")
    user.name_file(tmp_path / "a.csv")
    assert np.median(miss_px(user, truth)) > 1
    user.press("Snap to the ink")
    assert np.median(miss_px(user, truth)) < 0.3
    assert np.percentile(miss_px(user, truth), 97) < 2
