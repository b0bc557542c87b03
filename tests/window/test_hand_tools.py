import numpy as np
import pytest
from PySide6.QtCore import QEvent, QPointF, Qt
from scipy.spatial import KDTree

from seismo_core.study import Study
from seismo_core.tracing.piece import evenly
from support.user import CONTROL, LEFT


def piece(user):
    return user.document.line.piece


def kinds(user):
    return [stretch.kind for stretch in piece(user).stretches]


def drag_along(user, points):
    view = user.tab.view
    user.mouse(QEvent.Type.MouseButtonPress, view, user.point_at(points[0]))
    for point in points[1:]:
        user.mouse(QEvent.Type.MouseMove, view, view.to_screen(tuple(point)), held=LEFT)
    user.mouse(QEvent.Type.MouseButtonRelease, view, view.to_screen(tuple(points[-1])))
    user.wait()


def polyline(user, *points):
    user.key(Qt.Key.Key_P)
    for point in points:
        user.click(point)


def test_delete_over_bare_paper_removes_nothing(traced):
    before = piece(traced)
    traced.point_at((30, 30))
    traced.key(Qt.Key.Key_Delete)
    assert piece(traced) == before


def test_the_arrow_keys_nudge_the_click_under_the_mouse(traced):
    x, y = piece(traced).clicks[1]
    traced.point_at((x, y))
    camera = traced.tab.view.camera
    for key in (Qt.Key.Key_Right, Qt.Key.Key_Right, Qt.Key.Key_Up):
        traced.key(key)
    assert piece(traced).clicks[1] == pytest.approx((x + 2, y - 1))
    assert traced.tab.view.camera == camera


@pytest.mark.parametrize(("key", "kind"), [(Qt.Key.Key_P, "line"), (Qt.Key.Key_B, "bezier"), (Qt.Key.Key_M, "missing")])
def test_a_click_inside_the_curve_makes_a_stretch_of_the_tools_kind(traced, demo, key, kind):
    traced.click(demo.drawn.curve_px[5000])
    after = piece(traced).stretches[-1].points
    traced.key(key)
    traced.click(after[len(after) // 2])
    assert kinds(traced) == ["ink", "ink", kind, "ink"]
    assert piece(traced).stretches[-1].points[2:] == after[-len(piece(traced).stretches[-1].points) + 2 :]


def test_a_stretch_that_becomes_bezier_keeps_its_shape(traced):
    before = piece(traced).curve().points_px
    traced.menu(traced.tab.view, traced.point_at(before[-100]), "Bézier")
    assert kinds(traced)[0] == "ink" and set(kinds(traced)[1:]) == {"bezier"}
    assert KDTree(evenly(piece(traced).curve().points_px, 0.2)).query(before)[0].max() < 3


def test_draw_erase_cut_join_and_reverse(opened):
    view = opened.tab.view
    x = np.arange(200, 1601, 20)
    drawn = np.c_[x, 400 + 200 * np.sin((x - 200) * np.pi / 200)]
    opened.key(Qt.Key.Key_H)
    drag_along(opened, drawn)
    assert piece(opened).curve().points_px == pytest.approx(drawn, abs=0.1)
    opened.key(Qt.Key.Key_E)
    opened.drag((600, 400), (800, 400))
    assert kinds(opened) == ["line", "missing", "line"]
    opened.key(Qt.Key.Key_T)
    opened.menu(view, opened.point_at((1200, 400)), "Cut it into two lines here")
    assert [line.piece.clicks[-1][0] for line in opened.document.record.lines] == pytest.approx([1200, 1600], abs=4)
    opened.menu(view, opened.point_at((1400, 400)), "Join it to line 1")
    assert len(opened.document.record.lines) == 1
    opened.menu(view, opened.point_at((400, 400)), "Delete the curve before here")
    opened.menu(view, opened.point_at((1400, 400)), "Reverse its direction")
    assert np.array(piece(opened).clicks)[[0, -1], 0] == pytest.approx([1600, 400], abs=4)


def test_one_click_exchanges_two_lines(opened):
    polyline(opened, (200, 200), (1000, 600))
    opened.key(Qt.Key.Key_N)
    polyline(opened, (200, 600), (1000, 200))
    opened.key(Qt.Key.Key_X)
    opened.click((300, 250))
    assert "Two lines" in opened.error
    opened.click((605, 395))
    upper, lower = (np.array(line.piece.clicks) for line in opened.document.record.lines)
    assert upper == pytest.approx(np.array([(200, 200), (600, 400), (1000, 200)]), abs=0.5)
    assert lower[-1] == pytest.approx((1000, 600))
    opened.key(Qt.Key.Key_Z, CONTROL)
    assert piece(opened).clicks == ((200, 600), (1000, 200))


def test_the_tracer_ignores_what_is_painted_out(opened, demo):
    spot = tuple(demo.drawn.curve_px[300])
    beside = (spot[0], spot[1] + 5)
    assert opened.workspace.tracing.tracer.snap(beside, 8) != beside
    opened.key(Qt.Key.Key_I)
    opened.drag((spot[0] - 60, spot[1]), (spot[0] + 60, spot[1]))
    assert opened.workspace.tracing.tracer.snap(beside, 8) == pytest.approx(beside)
    study = opened.document.study
    assert Study.model_validate_json(study.model_dump_json()).sheets == study.sheets
    opened.menu(opened.tab.view, opened.point_at(spot), "Remove this paint")
    assert opened.workspace.tracing.tracer.snap(beside, 8) != beside


def test_the_loupe_is_beside_the_cursor_and_within_the_view(opened):
    view = opened.tab.view
    for position in (QPointF(5, 5), view.area.center(), view.area.bottomRight() - QPointF(5, 5)):
        area = view.loupe_area(view.to_px(position))
        assert view.area.contains(area) and not area.contains(position)
        assert area.adjusted(-20, -20, 20, 20).contains(position)
