import math

import numpy as np
import pytest
from PySide6.QtCore import QPointF, Qt

from support.user import CONTROL, on_plot


@pytest.fixture
def timed(traced, demo):
    tab = traced.go("Correct")
    for point in demo.drawn.marks_px[[0, 1, 3, 4]]:
        traced.click(point)
    traced.fill(tab.timing, first_mark="1912-08-09 01:30")
    return traced


def test_the_arc_can_be_judged_before_the_timing_and_follows_the_slider(traced):
    tab = traced.go("Correct")
    assert "Click the time marks" in tab.status.text
    assert not tab.export_button.isEnabled()
    before, slider = tab.plots.corrected.yData.copy(), tab.arc.form.sliders["arm_length_mm"]
    middle = QPointF(slider.rect().center())
    traced.drag_on(slider, QPointF(slider.width() - 6, middle.y()), middle)
    assert 400 < traced.document.record.geometry.arm_length_mm < 650
    assert np.abs(tab.plots.corrected.yData[:5000] - before[:5000]).max() > 1
    traced.key(Qt.Key.Key_Z, CONTROL)
    assert traced.document.record.geometry.arm_length_mm is None


def test_marks_are_inferred_plotted_moved_and_deleted(timed, demo):
    tab, marks = timed.tab, demo.drawn.marks_px
    assert "1 missing mark" in tab.status.text
    timed.point_at(marks[1] + [0, 150])
    assert "1912-08-09 01:3" in timed.window.status.position.text()
    timed.drag(marks[1], marks[1] + [280, 0])
    assert "no whole number" in tab.status.text
    assert not tab.export_button.isEnabled()
    timed.point_at(timed.document.line.marks_px[1])
    timed.key(Qt.Key.Key_Delete)
    assert len(timed.document.line.marks_px) == 3
    assert tab.export_button.isEnabled()


def test_a_bad_value_is_explained_and_not_left_in_its_field(timed):
    form = timed.tab.arc.form
    timed.fill(form, arm_length_mm=200)
    for text, cause in (("-5", "greater than or equal to 10"), ("long", "not a number")):
        timed.fill(form, arm_length_mm=text)
        assert cause in form.error.text
        assert form.editors["arm_length_mm"].text() == "200"


def test_three_points_rest_line_and_slip(timed, demo):
    timed.key(Qt.Key.Key_R)
    for point in demo.drawn.rest_line_px:
        timed.click(point)
    level, radius = demo.drawn.rest_line_px[:, 1].mean(), 200 * 600 / 25.4
    timed.key(Qt.Key.Key_C)
    for angle in (-0.08, 0, 0.08):
        timed.click((1400 + radius * (1 - math.cos(angle)), level + radius * math.sin(angle)))
    assert timed.document.record.geometry.arm_length_mm == pytest.approx(200, abs=1)
    before = timed.tab.plots.corrected.yData[-1]
    timed.key(Qt.Key.Key_S)
    timed.click(demo.drawn.rest_line_px[1] + [-300, 60])
    assert timed.tab.plots.corrected.yData[-1] - before == pytest.approx(60 / 600 * 25.4, abs=0.1)


def test_a_pick_is_made_and_dragged_on_the_waveform_and_follows_the_clock(timed):
    plots = timed.tab.plots
    timed.press("Pick S")
    timed.click_on(plots.waveform.viewport(), on_plot(plots.waveform, 85))
    timed.wait()
    assert plots.picks["S"].value() == pytest.approx(85, abs=0.6)
    timed.drag_on(plots.waveform.viewport(), on_plot(plots.waveform, 85), on_plot(plots.waveform, 120))
    timed.fill(timed.tab.timing, clock_correction_s=30)
    assert plots.picks["S"].value() == pytest.approx(120, abs=0.6)


def test_ground_displacement_waits_for_the_constants(timed, demo):
    tab = timed.tab
    timed.press("Estimate")
    timed.fill(tab.output, quantity="Ground displacement")
    assert "instrument is not known" in tab.status.text
    timed.press("Instrument")
    timed.fill(tab.instrument.form, kind="Mechanical", period_s=9, damping=0.4, gain=200)
    timed.go("Ground displacement", tab.plots)
    (curve,) = tab.plots.ground.listDataItems()
    assert np.ptp(curve.yData) == pytest.approx(np.ptp(demo.ground_m) * 1e6, rel=0.05)


@pytest.mark.parametrize(("suffix", "magic"), [(".png", b"\x89PNG"), (".svg", b"<?xml"), (".pdf", b"%PDF")])
def test_plots_save(timed, tmp_path, suffix, magic):
    plot = timed.tab.plots.waveform
    timed.menu(plot.viewport(), QPointF(200, 60), "Save figure…")
    timed.press("Save…")
    timed.name_file(tmp_path / f"plot{suffix}")
    content = (tmp_path / f"plot{suffix}").read_bytes()
    assert content.startswith(magic)
    assert len(content) > 10_000
