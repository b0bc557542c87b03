"""Judging an event's records together, on an archive of the 2020 Samos earthquake."""

import re

import numpy as np
import obspy
import pytest
from PySide6.QtCore import QEvent, QPointF, Qt

from seismo_core.study import load_study
from support.events import archive_study, catalogued
from support.user import CONTROL, LEFT, on_plot

SHIFT = Qt.KeyboardModifier.ShiftModifier


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    return archive_study("samos2020", tmp_path_factory.mktemp("samos"), 1, depth_km=15)


@pytest.fixture
def samos(user, archive):
    user.document.replace(archive, None)
    user.wait()
    return user


def row_of(tab, key):
    return next(row for row in tab.plot.section.rows if row.records[0].key == key)


def test_a_minutes_error_and_a_wrong_gain_are_named_and_mended_in_the_section(samos, tmp_path):
    tab, plot = samos.tab, samos.pages.section.plot
    assert tab is samos.pages.section
    distances = [row.site.ray.distance_km for row in plot.section.rows]
    assert len(distances) == len(samos.document.study.records) and distances == sorted(distances)
    row = plot.section.rows[2]
    key, due_s = row.records[0].key, row.predicted_s["P"]
    samos.key(Qt.Key.Key_1)
    samos.click_on(plot.viewport(), on_plot(plot, due_s, row.place))
    samos.wait()
    assert samos.document.key == key
    assert row_of(tab, key).picks_s["P"] == pytest.approx(due_s, abs=3)

    samos.press("A minute later")
    assert f"{row.name}: Its picks are 1 min late" in tab.status.text
    start, end = (on_plot(plot, due_s + by_s, row.place) for by_s in (100, 40))
    samos.mouse(QEvent.Type.MouseButtonPress, plot.viewport(), start, SHIFT)
    samos.mouse(QEvent.Type.MouseMove, plot.viewport(), end, SHIFT, LEFT)
    samos.mouse(QEvent.Type.MouseButtonRelease, plot.viewport(), end, SHIFT)
    samos.wait()
    assert "min late" not in tab.status.text
    assert abs((row_of(tab, key).waveform.start - row.waveform.start).total_seconds()) < 3

    samos.fill(tab.gain, gain=samos.document.record.instrument.gain / 30)
    assert row_of(tab, key).peak == pytest.approx(30 * row.peak, rel=0.02)
    assert re.search(rf"{row.name}: It is \d+ times larger", tab.status.text)

    samos.fill(tab.settings, order="Azimuth", components="Transverse")
    azimuths = [row.site.ray.azimuth_deg for row in plot.section.rows]
    assert azimuths == sorted(azimuths) and {row.component for row in plot.section.rows} == {"T"}
    samos.key(Qt.Key.Key_S, CONTROL)
    samos.name_file(tmp_path / "samos")
    assert load_study(tmp_path / "samos.smoketrace") == samos.document.study


def test_a_double_click_in_the_section_shows_that_moment_on_the_scan(user, demo):
    user.window.open_demo()
    user.wait()
    for step in ("Do it for me", "Go to Correct", "Do it for me", "Do it for me", "Close"):
        user.press(step)
    tab = user.go("Section")
    user.fill(tab.settings, quantity="As recorded")
    (row,) = tab.plot.section.rows
    peak_s = row.seconds(row.waveform.start) + row.waveform.times_s[row.waveform.samples.argmax()]
    user.mouse(QEvent.Type.MouseButtonDblClick, tab.plot.viewport(), on_plot(tab.plot, peak_s, row.place))
    user.wait()
    assert user.tab is user.pages.correct
    view, drawn = user.tab.view, demo.drawn.curve_px
    assert (
        abs(view.to_screen(tuple(drawn[demo.deflection_mm.argmax()])).x() - view.area.center().x()) < view.width() / 8
    )


def test_corners_are_picked_by_asymptotes_and_for_the_whole_event(samos):
    tab = samos.go("Spectrum")
    plot, before = tab.spectrum, tab.source
    assert plot.width() * plot.height() > 0.25 * samos.window.width() * samos.window.height()
    x, y = plot.viewRange()[0][0] + 0.05, plot.plateau.pos().y()
    samos.drag_on(plot.viewport(), on_plot(plot, x, y), on_plot(plot, x, y + 0.4))
    assert np.log10(tab.source.level_m_s / before.level_m_s) == pytest.approx(0.4, abs=0.04)
    assert np.log10(tab.source.handle_hz / before.handle_hz) == pytest.approx(-0.2, abs=0.03)  # along the ω⁻² line
    picked_hz = tab.source.handle_hz

    samos.press("All stations")
    results = {name: span for name, _, span in tab.results.listing.rows}
    low, high = map(float, results["Mw"].split(" to "))
    assert low < catalogued("samos2020")["mw"] < high < low + 1.5
    assert " to " in results["Stress drop (MPa)"]
    plot, at = tab.sources, tab.sources.event_handle.pos()
    samos.drag_on(plot.viewport(), on_plot(plot, at.x(), at.y()), on_plot(plot, at.x() + 0.2, at.y()))
    corner_hz = samos.document.magnitude_settings.event_corners_hz["S"]
    assert np.log10(corner_hz) == pytest.approx(at.x() + 0.2, abs=0.02)
    corners = [source.handle_hz for _, source in tab.spectra.sources]
    assert sorted(corners) == pytest.approx(sorted([picked_hz, *[corner_hz] * (len(corners) - 1)]))
    at = plot.station_handle.pos()
    samos.drag_on(plot.viewport(), on_plot(plot, at.x(), at.y()), on_plot(plot, at.x() - 0.1, at.y() + 0.2))
    assert np.log10([tab.source.handle_hz, tab.source.plateau_nm]) == pytest.approx(
        [at.x() - 0.1, at.y() + 0.2], abs=0.03
    )
    assert samos.document.magnitude_settings.event_corners_hz["S"] == corner_hz
    samos.press("Automatic fit")
    assert not samos.document.magnitude_settings.event_corners_hz and "joint fit" in tab.heading.text()


def test_magnitudes_lead_with_the_answer_and_the_event_is_exported_whole(samos, tmp_path):
    tab = samos.go("Magnitude")
    mw, ms = (card.value.text().split() for card in tab.headline.cards if card.isVisible())
    assert (mw[0], ms[0]) == ("Mw", "Ms")
    assert float(mw[1]) == pytest.approx(catalogued("samos2020")["mw"], abs=0.2)
    assert tab.stations.horizontalScrollBar().maximum() == 0
    card = tab.headline.cards[1]
    samos.click_on(card, QPointF(card.rect().center()))
    samos.wait()
    for values, index in zip(tab.values, (-1, 0), strict=True):
        index = np.flatnonzero(np.isfinite(values.points.sum(axis=1)))[index]
        samos.click_on(values.viewport(), on_plot(values, *values.points[index]))
        assert tab.stations.current == index and tab.rows[index].scale == card.scale

    samos.from_menu("File", "Export the event…")
    samos.name_file(folder := tmp_path / "Sámos")
    assert samos.error.startswith("Wrote")
    count = len(samos.document.study.records)
    assert len(obspy.read(str(folder / "*.sac"))) == len(list(folder.glob("*.sac.pz"))) == count
    (event,) = obspy.read_events(folder / "event.xml")
    assert event.preferred_magnitude().mag == pytest.approx(float(mw[1]), abs=0.006)
    report = (folder / "report.html").read_text("utf-8")
    assert "Record section" in report and f"We used {count} records" in report and "Brune, J. N. (1970)" in report
