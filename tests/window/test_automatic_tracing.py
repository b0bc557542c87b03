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
from support.figures import inked, on_paper


def flags(user):
    return review.queue([line.piece for line in user.document.record.lines])


def miss_px(user, truth):
    return KDTree(evenly(truth, 0.2)).query(evenly(user.document.line.piece.curve().points_px, 1))[0]


def test_flags_are_stepped_through_rerouted_and_confirmed(user, tmp_path):
    """The line forks twice, and nothing tells which way the pen went."""
    x = np.arange(20, 1180, 0.05)
    bulges = 25 * np.where(np.abs(np.abs(x - 600) - 250) < 60, np.cos((np.abs(x - 600) - 250) * np.pi / 120) ** 2, 0)
    ink = np.maximum(*(inked((1200, 200), np.column_stack([x, 100 + side * bulges])) for side in (-1, 1)))
    tifffile.imwrite(tmp_path / "a.tif", on_paper(ink), resolution=(600, 600))
    user.drop(tmp_path / "a.tif")
    user.click((30, 100))
    user.click((1170, 100))
    assert user.tab.review.count.text() == "2 parts are flagged."
    zoom = user.tab.view.camera.zoom
    user.key(Qt.Key.Key_D)
    assert user.tab.view.camera.zoom > zoom
    assert user.tab.review.count.text().startswith("Flag 1 of 2") and "dashed" in user.tab.review.count.text()
    rival = np.array(user.tab.review.current.flag.rival)
    assert KDTree(user.document.line.piece.curve().points_px).query(rival)[0].max() > 30
    user.key(Qt.Key.Key_O)
    assert KDTree(evenly(user.document.line.piece.curve().points_px, 0.5)).query(rival)[0].max() < 1
    user.key(Qt.Key.Key_K)
    assert len(flags(user)) == 1
    user.key(Qt.Key.Key_Z, Qt.KeyboardModifier.ControlModifier)
    assert len(flags(user)) == 2
    user.press("Next flag")
    for _ in range(2):
        user.key(Qt.Key.Key_K)
    assert user.tab.review.count.text() == "Nothing is flagged."


def test_marks_are_found_with_one_press(user):
    folder = shared("data/drawn/photo")
    user.drop(folder / "scan.tif")
    for point in table(folder / "reference.csv")[[0, -1], :2]:
        user.click(point)
    user.go("Correct")
    user.press("Find the marks")
    assert "8 gap marks" in user.error
    assert np.array(user.document.line.marks_px)[:, 0] == pytest.approx(table(folder / "marks.csv")[:, 0], abs=3)
    assert user.document.record.timing.mark_length_s == pytest.approx(1.5, abs=0.2)  # ink spreads into the gap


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
