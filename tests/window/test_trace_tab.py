import numpy as np
import pytest
import tifffile
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QSpinBox
from scipy.spatial import cKDTree

from seismo_core.tracing.piece import evenly
from support.user import CONTROL


def kinds(user):
    return [stretch.kind for stretch in user.document.line.piece.stretches]


def grey_at(user, point):
    image = user.tab.view.grab().toImage().convertToFormat(QImage.Format.Format_Grayscale8)
    return image.pixelColor(user.tab.view.to_screen(point).toPoint()).red()


def test_the_preview_is_what_the_click_gives(opened, demo):
    curve = demo.drawn.curve_px
    opened.click(curve[20])
    opened.point_at(curve[3000])
    opened.wait()
    (preview,) = opened.workspace.tracing.preview
    assert np.percentile(cKDTree(evenly(curve, 0.2)).query(preview)[0], 80) < 0.6
    opened.click(curve[3000])
    assert np.array_equal(opened.document.line.piece.stretches[0].points, preview)
    assert "px" in opened.window.status.position.text()


def test_quick_clicks_are_all_kept(opened, demo):
    for point in demo.drawn.curve_px[100::1500]:
        opened.click(point, wait=False)
    opened.wait()
    assert np.array(opened.document.line.piece.clicks) == pytest.approx(demo.drawn.curve_px[100::1500], abs=2)


def test_insert_drag_delete_and_undo(traced, demo):
    curve, before = demo.drawn.curve_px, traced.document.line.piece
    traced.click(curve[5000])
    assert len(traced.document.line.piece.clicks) == 4
    traced.drag(curve[5000], curve[5500])
    assert traced.document.line.piece.clicks[2] == pytest.approx(curve[5500], abs=2)
    assert traced.document.line.piece.stretches[0] is before.stretches[0]
    traced.point_at(curve[5500])
    traced.key(Qt.Key.Key_Delete)
    assert traced.document.line.piece == before
    traced.key(Qt.Key.Key_Z, CONTROL)
    assert len(traced.document.line.piece.clicks) == 4
    traced.key(Qt.Key.Key_Z, CONTROL | Qt.KeyboardModifier.ShiftModifier)
    assert traced.document.line.piece == before


def test_stretches_by_hand_and_the_next_line(opened):
    opened.key(Qt.Key.Key_P)
    opened.click((200, 300))
    opened.click((600, 400))
    opened.key(Qt.Key.Key_B)
    opened.click((1200, 150))
    opened.press("Missing")
    opened.click((1600, 150))
    assert kinds(opened) == ["line", "bezier", "missing"]
    opened.drag(opened.document.line.piece.stretches[1].handles[0], (700, 700))
    assert opened.document.line.piece.stretches[1].handles[0] == (700, 700)
    opened.menu(opened.tab.view, opened.point_at((400, 350)), "Missing")
    assert kinds(opened)[0] == "missing"
    opened.key(Qt.Key.Key_N)
    opened.click((100, 800))
    assert [len(line.piece.clicks) for line in opened.document.record.lines] == [4, 1]
    opened.press("Remove this line")
    assert len(opened.document.record.lines) == 1


def test_zoom_pan_map_and_loupe(opened):
    view, point = opened.tab.view, (900.0, 400.0)
    before = view.to_screen(point)
    assert view.map_area().isEmpty()
    opened.scroll(point, 8)
    assert (view.to_screen(point) - before).manhattanLength() < 0.01
    opened.drag_on(view, before, before + QPointF(50, 30))
    assert (view.to_screen(point) - before).toTuple() == pytest.approx((50, 30))
    opened.click_on(view, view.map_area().center())
    assert view.camera.centre_px[0] == pytest.approx(view.scan.info.width / 2, abs=10)
    assert opened.document.line.piece.clicks == ()
    opened.point_at(view.camera.centre_px)
    plain = view.grab().toImage()
    opened.key(Qt.Key.Key_L)
    area = view.loupe_area(view.cursor_px).toRect()
    assert view.grab().toImage().copy(area) != plain.copy(area)
    opened.key(Qt.Key.Key_F)
    assert view.map_area().isEmpty()


def test_the_view_changes_and_the_scan_does_not(opened, scan_path):
    content, tab, paper = scan_path.read_bytes(), opened.tab, (35.0, 300.0)
    assert grey_at(opened, paper) < 90
    tab.shading.editors["invert"].click()
    assert grey_at(opened, paper) > 165
    opened.fill(tab.shading, black_percent=50)
    assert grey_at(opened, paper) == 255
    opened.press("Quarter turn")
    assert tab.view.to_screen((2000, 0)).y() > tab.view.to_screen((0, 0)).y() + 100
    opened.fill(tab.turn, rotation_deg=0)
    tab.turn.editors["mirror"].click()
    assert tab.view.to_screen((2000, 0)).x() < tab.view.to_screen((0, 0)).x()
    opened.key(Qt.Key.Key_C)
    opened.click((500, 200))
    opened.click((900, 500))
    assert tab.view.camera.centre_px == pytest.approx((700, 350))
    opened.press("Undo the crop")
    assert opened.document.sheet.display.crop_px is None
    assert scan_path.read_bytes() == content


def test_the_ruler(opened):
    opened.key(Qt.Key.Key_R)
    opened.click((100, 100))
    opened.click((700, 100))
    assert opened.tab.ruler.reading(*opened.tab.ruler.measured) == "25.40 mm, 600.0 px, 0.00°"


def test_a_doubtful_resolution_is_asked_for_then_typed_or_measured(user, demo, tmp_path):
    tifffile.imwrite(tmp_path / "a.tif", demo.drawn.image, resolution=(72, 72))
    user.drop(tmp_path / "a.tif")
    assert "72 dpi" in user.tab.notice.text
    user.click((100, 400))
    assert user.document.line.piece.clicks == ()
    user.press("Measure a known length")
    user.click((100, 100))
    user.click((1300, 100))
    user.type(user.dialog.fields["Length"], "lots")
    assert "not a number" in user.dialog.error.text
    user.type(user.dialog.fields["Length"], "50,8")
    assert (user.document.sheet.frame.dpi_y, user.document.sheet.dpi_source, user.tab.notice.text) == (
        600,
        "measured",
        "",
    )
    user.press("Type resolution…")
    user.choose(user.dialog.fields["Unit"], "pixels per centimetre")
    user.type(user.dialog.fields["Down (y)"], "200", enter=False)
    user.type(user.dialog.fields["Across (x)"], "400")
    assert "1016 x 508 dpi, as typed" in user.tab.about.text()


def test_the_page_is_asked_for(user, demo, tmp_path):
    with tifffile.TiffWriter(tmp_path / "a.tif") as file:
        for width in (300, 500):
            file.write(demo.drawn.image[:, :width], resolution=(600, 600))
    user.drop(tmp_path / "a.tif")
    user.dialog.findChild(QSpinBox).stepUp()
    user.press("OK", user.dialog)
    assert user.workspace.scans.scan.info.width == 500


def test_a_truncated_scan_is_a_message_and_the_study_stays(traced, scan_path, tmp_path):
    study = traced.document.study
    (tmp_path / "cut.tif").write_bytes(scan_path.read_bytes()[:100_000])
    traced.drop(tmp_path / "cut.tif")
    assert "cut.tif is cut short" in traced.error
    assert traced.document.study is study
