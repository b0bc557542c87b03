"""The whole job, as a user does it."""

import json

import numpy as np
import obspy
import pytest
from PySide6.QtCore import Qt

from seismo_core.earth.sphere import separation_km
from seismo_core.synthetic import network, sequence
from seismo_core.tensor import MomentTensor, kagan_angle_deg
from support.data import correlation, shared, table
from support.faults import axis_errors_deg
from support.user import CONTROL


def test_pavia_from_scan_to_sac(user, tmp_path):
    folder = shared("data/real/pavia-1950")
    reference = table(folder / "reference.csv")[:, :2]
    user.key(Qt.Key.Key_O, CONTROL)
    user.name_file(folder / "scan.tif")
    for point in reference[[0, -1]]:
        user.click(point)
    tab = user.go("Correct")
    user.fill(tab.arc.form, arm_length_mm=200, drum_radius_mm=60, arm_shift_mm="-2,7", skew_deg=0.1)
    user.click((366, 478))
    user.fill(tab.timing, first_mark="4 Sep 1950 12:01", paper_speed_mm_min=28.4, mark_style="Offset")
    user.key(Qt.Key.Key_R)
    user.click((366, 478))
    user.click((1480, 478))
    for section in ("Instrument", "Station and sensor", "Event"):
        user.press(section)
    user.fill(tab.instrument.form, kind="Mechanical", period_s=5, damping=0.4, gain=80)
    user.fill(tab.whose.station.form, code="PAV", latitude=45.18, longitude=9.17)
    user.fill(tab.whose.sensor, channel="BHZ", polarity="Normal")
    user.fill(tab.whose.event.form, time="1950-09-04 12:00", latitude=42.5, longitude=13.3)
    user.key(Qt.Key.Key_1)
    user.click((600, 478))
    user.key(Qt.Key.Key_E, CONTROL)
    user.name_file(tmp_path / "pavia")

    assert "Wrote pavia.sac" in user.error
    (trace,) = obspy.read(tmp_path / "pavia.sac")
    x, y = ((reference - [366, 478]) / 40).T  # Teseo's own path, corrected to second order
    x -= ((y + 2.7) ** 2 - 2.7**2) / (2 * 200)
    seconds = trace.times(reftime=obspy.UTCDateTime(1950, 9, 4, 12, 1))
    expected = np.interp(seconds, np.maximum.accumulate(x) / 28.4 * 60, -y)
    assert correlation(trace.data, expected) > 0.98
    assert [trace.data.max(), trace.data.min()] == pytest.approx([-y.min(), -y.max()], rel=0.03)
    assert trace.id == ".PAV..BHZ"
    assert seconds[0] + trace.stats.sac.a == pytest.approx(234 / 40 / 28.4 * 60, abs=0.01)
    assert "CONSTANT 8.0" in (tmp_path / "pavia.sac.pz").read_text()
    side = json.loads((tmp_path / "pavia.sac.json").read_text("utf-8"))
    assert (side["scan"]["file"], side["geometry"]["arm_shift_mm"]) == ("scan.tif", -2.7)


def test_a_newcomers_first_hour(user, demo, tmp_path):
    user.from_menu("Help", "Demo")
    guide = user.window.guide
    assert guide.text.startswith("Synthetic demo, step 1")
    for point in demo.drawn.curve_px[[20, -20]]:
        user.click(point)
    user.press("Go to Correct")
    for point in demo.drawn.marks_px:
        user.click(point)
    user.press("Estimate")
    assert "±" in user.tab.arc.result.text
    user.press("Do it for me")
    user.name_file(tmp_path / "demo.sac")
    for step in ("Go to Spectrum", "Do it for me", "Go to Magnitude", "Do it for me"):
        user.press(step)
    user.name_file(tmp_path / "demo.html")
    user.press("Do it for me")
    user.press("Go to Locate")
    assert [blunder.station for blunder in user.tab.result.blunders] == [sequence.LATE]
    for step in ("See them", "Fix all", "Fix at 10 km", "Accept the origin", "Go to Tensor"):
        user.press(step)
    assert separation_km(user.document.study.events["event-2"].position, network.EVENT.position) < 3
    assert "SYN3 NE: It looks reversed" in user.tab.status.text
    user.press("Do it for me")
    best = user.tab.solution.best
    assert kagan_angle_deg(best.tensor, MomentTensor.of_plane(network.MECHANISM)) < 10
    assert (best.mw, best.depth_km) == (pytest.approx(network.MW, abs=0.05), pytest.approx(network.DEPTH_KM, abs=2))
    user.from_menu("File", "Export the event…")
    user.name_file(second := tmp_path / "second")
    report = (second / "report.html").read_text("utf-8")
    assert all(f"<h3>{part}</h3>" in report for part in ("Location", "Moment tensor", "Methods"))
    assert len(obspy.read(str(second / "*.sac"))) == len(user.go("Section").plot.section.rows)
    assert obspy.read_events(second / "event.xml")[0].focal_mechanisms
    user.go("Tensor")

    user.press("Do it for me")
    user.press("Go to Mechanisms")
    assert sum(bool(result.solution) for result in user.tab.results) == 24
    user.press("Next")
    user.press("Go to Stress")
    stress = user.tab.result.solution.stress
    assert axis_errors_deg(stress.vectors, sequence.STRESS.vectors).max() < 15
    user.press("Next")
    user.press("Go to Crust")
    user.go("From travel times", user.tab)
    assert user.page("From travel times").model.table[:2, 1] == pytest.approx(sequence.SPEEDS_KM_S, abs=0.1)
    user.press("Next")
    user.press("Go to Catalogue")
    user.go("Completeness", user.tab)
    user.fill(user.page("Completeness").periods, periods="1964, 1990")
    assert [row[6] for row in user.page("Completeness").table.listing.rows[-2:]] == pytest.approx([4.2, 3.5], abs=0.21)
    user.press("Next")
    assert "whole job" in guide.text

    user.key(Qt.Key.Key_S, CONTROL)
    user.name_file(tmp_path / "Çınarcık")
    saved = user.document.study
    user.from_menu("File", "New study")
    user.drop(tmp_path / "Çınarcık.smoketrace")
    assert user.document.study == saved
    assert user.go("Stress").result.solution.stress.axes == stress.axes
    assert "synthetic sheets" in (tmp_path / "demo.html").read_text("utf-8")
    (trace,) = obspy.read(tmp_path / "demo.sac")
    truth = np.interp(trace.times(reftime=obspy.UTCDateTime(1912, 8, 9, 1, 30)), demo.time_s, demo.deflection_mm)
    assert correlation(trace.data, truth) > 0.995
    assert np.ptp(trace.data) == pytest.approx(np.ptp(truth), rel=0.02)
    assert user.window.minimumSizeHint().width() <= 1200
    assert user.window.minimumSizeHint().height() <= 650
