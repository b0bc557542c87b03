"""Real crops, from the scan to SAC, as a user does it."""

import numpy as np
import obspy
import pytest
import tifffile
from PySide6.QtCore import Qt

from support.crops import CLICKS, HARDER, Crop
from support.data import shared
from support.figures import inked, on_paper


def open_crop(user, name, **limit):
    crop = Crop(name)
    user.drop(crop.path)
    user.fill(user.tab.amplitude_limit, **limit)
    user.press("Type resolution…")
    user.type(user.dialog.fields["Across (x)"], f"{crop.tracer.frame.dpi_x:g}", enter=False)
    user.type(user.dialog.fields["Down (y)"], f"{crop.tracer.frame.dpi_y:g}", enter=False)
    user.press("OK", user.dialog)
    for point in crop.ends:
        user.click(point)
    return crop


@pytest.mark.parametrize("name", [*CLICKS, "uccle-1954-fast"])
def test_a_real_record_is_traced_and_exported(user, tmp_path, name):
    crop = open_crop(user, name)
    while not crop.is_right(curve := user.document.line.piece.curve().points_px):
        assert len(user.document.line.piece.clicks) < (CLICKS | HARDER)[name]
        user.click(crop.checkpoints[crop.misses(curve).argmax()], Qt.KeyboardModifier.ControlModifier)
    user.fill(user.go("Correct").timing, paper_speed_mm_min=30, start="1970-08-01 13:52:00")
    user.press("Export…")
    user.name_file(tmp_path / "a.sac")
    (trace,) = obspy.read(tmp_path / "a.sac")
    across, down = np.ptp(crop.tracer.frame.to_mm([*crop.ends, *crop.checkpoints]), axis=0)
    assert trace.stats.endtime - trace.stats.starttime == pytest.approx(2 * across, rel=0.01)
    assert np.ptp(trace.data) == pytest.approx(down, rel=0.2)


def test_the_preview_takes_in_the_neighbours_once_the_mouse_rests(user):
    crop = open_crop(user, "uccle-1954-middle")
    user.key(Qt.Key.Key_Z, Qt.KeyboardModifier.ControlModifier)
    user.point_at(crop.ends[1])
    user.wait()
    (preview,) = user.workspace.tracing.preview
    assert crop.is_right(preview)


def test_any_mark_of_the_film_chip_can_be_timed(user):
    crop = open_crop(user, "alq-1970-pulse")
    tab = user.go("Correct")
    user.press("Find the marks")
    marks = user.document.line.marks_px
    assert np.abs(np.array(marks)[:, 0] - np.array(crop.case["marks_x"])[:, None]).min(axis=1).max() < 6
    user.fill(tab.timing, first_mark="1970-08-01 13:52:00")
    assert "8 min too early" in tab.status.text  # that one is an hour's
    user.menu(tab.view, tab.view.to_screen(marks[-1]), "Give the time of this mark")
    assert tab.timing.editors["first_mark"].text() == "1970-08-01 13:58:00"
    user.fill(tab.timing, first_mark="1970-08-01 14:06:00", clock_notes="1970-08-01 12:00 = 1; 1970-08-01 16:00 = 3")
    correction = user.workspace.waveforms.current(user.document.key).correction
    assert correction.time_at(0, marks[0]).isoformat(timespec="milliseconds").startswith("1970-08-01T14:00:02.00")
    assert "too early" not in tab.status.text


def test_a_limit_is_named_when_it_is_reached(user):
    open_crop(user, "alq-1970-pulse", swing_mm=40)
    user.key(Qt.Key.Key_D)
    assert "largest amplitude" in user.tab.review.count.text()


def test_a_colour_scan_is_shown_in_colour(user):
    user.drop(shared("data/drums/ink/scan.jpg"))
    user.scroll((2200, 450), 12)
    image = user.tab.view.grab().toImage()
    colours = np.array([image.pixelColor(x, y).getRgb()[:3] for x in range(100, 300) for y in range(100, 300, 3)])
    assert (colours[:, 0] - colours[:, 1]).max() > 60 and (colours[:, 1] - colours[:, 0]).max() > 40


def test_a_top_is_marked_as_clipped_by_hand(user, tmp_path):
    x = np.arange(20, 880, 0.05)
    curve = np.column_stack([x, 150 + 80 * np.sin(x / 30)])
    tifffile.imwrite(tmp_path / "a.tif", on_paper(inked((900, 300), curve)), resolution=(600, 600))
    user.drop(tmp_path / "a.tif")
    for point in curve[[0, -1]]:
        user.click(point)
    for count in (1, 0):
        user.menu(user.tab.view, user.tab.view.to_screen((330, 70)), "Mark or unmark this top as clipped")
        assert len(user.document.line.piece.curve().clipped) == count


def test_a_blank_scan_is_refused(user, tmp_path):
    tifffile.imwrite(tmp_path / "a.tif", on_paper(np.zeros((300, 900))), resolution=(600, 600))
    user.drop(tmp_path / "a.tif")
    for point in ((50, 150), (800, 150)):
        user.click(point)
    assert "no pen line" in user.error and not user.document.line.piece.stretches
