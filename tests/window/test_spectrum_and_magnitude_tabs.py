import base64
import re

import numpy as np
import pytest
from PySide6.QtCore import QEvent, QPointF, Qt
from PySide6.QtWidgets import QApplication

from seismo_core.study import load_study
from seismo_core.synthetic.demo import MW
from support.bulletin import write_bulletin
from support.data import shared
from support.user import CONTROL, on_plot


@pytest.fixture
def corrected(user):
    user.window.open_demo()
    user.wait()
    for step in ("Do it for me", "Go to Correct", "Do it for me", "Do it for me", "Close"):
        user.press(step)
    return user


@pytest.fixture
def corinth(user):
    folder = shared("data/corinth-spectra")
    user.drop(*(folder / name for name in ("stations.xml", "event.xml", "waveforms.mseed")))
    return user


def results(tab):
    return {row[0]: row[1] for row in tab.results.listing.rows}


def means(tab):
    return {row[0]: row for row in tab.means.listing.rows}


def click_cell(user, table, row, column=1, at=None):
    box = table.visualRect(table.model().index(row, column))
    user.click_on(table.viewport(), QPointF(box.left() + at, box.center().y()) if at else QPointF(box.center()))
    user.wait()


def test_the_demos_sheet_gives_its_magnitude(corrected):
    tab = corrected.go("Spectrum")
    assert results(tab)["Mw"] == pytest.approx(MW, abs=0.05)
    assert results(tab)["Corner (Hz)"] == pytest.approx(0.16, rel=0.15)
    assert tab.source.mw.low < MW < tab.source.mw.high
    assert "One component is taken as the whole motion" in tab.assumptions.text()
    corrected.key(Qt.Key.Key_P)
    assert results(tab)["Mw"] == pytest.approx(MW, abs=0.1)
    before = results(tab)["Mw"]
    corrected.fill(tab.settings.medium, density_kg_m3=5400)
    assert results(tab)["Mw"] - before == pytest.approx(np.log10(2) / 1.5)


def test_results_follow_the_corner_during_the_drag_and_the_pick_is_kept(corrected, tmp_path):
    tab = corrected.go("Spectrum")
    plot, automatic, at = tab.spectrum, results(tab), tab.spectrum.handle.pos()
    start, end = on_plot(plot, at.x(), at.y()), on_plot(plot, at.x() + 0.3, at.y() - 0.3)
    corrected.drag_on(plot.viewport(), start, end, release=False)
    assert results(tab)["Mw"] == pytest.approx(automatic["Mw"] - 0.2, abs=0.02)
    assert results(tab)["Radius (km)"] == pytest.approx(automatic["Radius (km)"] / 2, rel=0.03)
    corrected.mouse(QEvent.Type.MouseButtonRelease, plot.viewport(), end, held=Qt.MouseButton.NoButton)
    corrected.wait()
    assert "picked by hand" in tab.heading.text()
    corrected.key(Qt.Key.Key_S, CONTROL)
    corrected.name_file(tmp_path / "a")
    assert load_study(tmp_path / "a.smoketrace") == corrected.document.study
    assert "Picked by hand." in corrected.go("Magnitude").stations.listing.rows[1][-1]
    corrected.go("Spectrum")
    corrected.press("Automatic fit")
    assert results(tab) == automatic


def test_the_band_and_the_windows_are_dragged(corrected):
    tab = corrected.go("Spectrum")
    plot, height = tab.spectrum, np.mean(tab.spectrum.viewRange()[1])
    corrected.drag_on(plot.viewport(), on_plot(plot, plot.band.getRegion()[1], height), on_plot(plot, -0.95, height))
    assert results(tab)["Corner (Hz)"].startswith("≥") and results(tab)["Radius (km)"] == "not measured"
    assert "above the usable band" in tab.status.text
    corrected.key(Qt.Key.Key_A)
    plot, before = tab.waveform, tab.waveform.regions["S"].getRegion()
    corrected.drag_on(plot.viewport(), on_plot(plot, before[1], -0.3), on_plot(plot, before[1] - 10, -0.3))
    assert tab.group.phases["S"].spectrum.window_s == pytest.approx(before[1] - before[0] - 10, abs=1)
    middle = before[0] + 15
    corrected.drag_on(plot.viewport(), on_plot(plot, middle, -0.3), on_plot(plot, -20, -0.3))
    assert "outside the record" in tab.status.text
    assert not tab.results.isVisible()
    corrected.press("Automatic windows")
    assert plot.regions["S"].getRegion() == pytest.approx(before)


def test_a_record_without_origin_or_constants_says_what_it_needs(traced):
    assert "time marks" in traced.go("Spectrum").status.text
    traced.fill(traced.go("Correct").timing, paper_speed_mm_min=24, start="1912-08-09 01:29:48")
    tab = traced.go("Spectrum")
    traced.press("Place the S window")
    assert "instrument is not known" in tab.status.text


def test_the_catalogue(traced):
    tab = traced.go("Correct")
    traced.press("Instrument")
    traced.press("Catalogue…")
    dialog = traced.dialog
    traced.type(dialog.search, "galitzin dbn z", enter=False)
    traced.click_on(dialog.names.viewport(), QPointF(dialog.names.visualItemRect(dialog.names.item(0)).center()))
    assert dialog.plots.curves[0].yData.max() == pytest.approx(727, rel=0.01)
    traced.fill(dialog.constants.form, name="Mine", gain_as="k, A and l", transfer_k=87.5, lever_mm=1380, length_mm=406)
    traced.type(dialog.constants.form.uncertainties["transfer_k"], "10%")
    assert dialog.plots.curves[0].yData.max() == pytest.approx(369, rel=0.01)
    traced.press("Keep as mine", dialog)
    traced.type(dialog.search, "mine", enter=False)
    assert dialog.names.item(0).text() == "Mine, 1935 (mine)"
    traced.press("Use for this record", dialog)
    assert traced.document.record.instrument.errors == {"transfer_k": 8.75}
    traced.fill(tab.instrument.form, damping=0.05)
    assert "undamped" in tab.instrument.constants.notice.text


def test_an_amplitude_is_adjusted_on_its_waveform(corrected):
    tab = corrected.go("Magnitude")
    click_cell(corrected, tab.means, list(means(tab)).index("Ms Prague"))
    (row,) = tab.rows
    assert row.reading.amplitude_um == pytest.approx(130, rel=0.15)
    assert not row.out_of_range and "times √2" in tab.status.text
    first, second = tab.plot.markers.getRegion()
    corrected.drag_on(
        tab.plot.viewport(), on_plot(tab.plot, (first + second) / 2), on_plot(tab.plot, (first + second) / 2 + 26)
    )
    assert tab.rows[0].manual and tab.rows[0].magnitude.value < row.magnitude.value
    corrected.press("Automatic amplitude")
    assert tab.rows[0].magnitude == row.magnitude


def test_digital_records_from_drop_to_report(corinth, tmp_path):
    assert corinth.tab.title == "Section"
    tab = corinth.go("Spectrum")
    assert (tab.title, tab.group.components) == ("Spectrum", "EHE+EHN+EHZ")
    assert "EHN: This component is far weaker" in tab.status.text
    corinth.key(Qt.Key.Key_PageDown)
    corinth.press("Use EHZ")
    assert (tab.group.site.name, tab.group.components) == ("AIO", "EHE+EHN")
    corinth.press("Combine perpendicular components")
    assert tab.group.components == "EHE"
    assert corinth.go("Correct").plots.corrected.yData.size > 1000
    tab = corinth.go("Magnitude")
    before, number = means(tab)["Mw"][1], next(n for n, row in enumerate(tab.rows) if row.included)
    click_cell(corinth, tab.stations, number, 0, at=10)
    assert not tab.rows[number].included and means(tab)["Mw"][1] != before
    corinth.key(Qt.Key.Key_C, CONTROL, tab.stations)
    assert QApplication.clipboard().text().startswith("Used\tStation\t")
    corinth.fill(tab.settings.event, name="<b>Κόρινθος</b>")
    corinth.document.commit(
        corinth.document.study.without_records(set(list(corinth.document.study.records)[3:])), "Fewer"
    )
    corinth.wait()
    corinth.press("Export…")
    corinth.name_file(tmp_path / "report")
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "&lt;b&gt;Κόρινθος" in page and "Density: 2700 kg/m³" in page and "http" not in page
    assert b"<svg" in base64.b64decode(re.search(r'base64,([^"]+)', page)[1])


def test_a_typed_reading_and_the_calibration(user, tmp_path):
    tab = user.go("Magnitude")
    user.press("Type a reading…")
    for label, text in {"Station": "ISP", "Amplitude (µm)": "64,09", "Period (s)": "20"}.items():
        user.type(user.dialog.fields[label], text, enter=False)
    user.press("OK", user.dialog)
    assert "Distance is missing" in user.dialog.error.text
    user.type(user.dialog.fields["Distance (°)"], "7.8957")
    assert means(tab)["Ms Herak and Herak"][1] == pytest.approx(5.92, abs=0.006)
    user.fill(tab.settings.reading, amplitude_um=640.9)
    assert means(tab)["Ms Herak and Herak"][1] == pytest.approx(6.92, abs=0.006)
    user.press("Import a table…")
    user.name_file(write_bulletin(tmp_path / "b.csv"))
    assert user.window.tree.topLevelItemCount() == 13
    user.press("Calibration")
    assert len(tab.calibration.residuals.xData) == 60
    assert "for a tenfold distance" in tab.status.text
    user.menu(tab.calibration.corrections.viewport(), QPointF(20, 20), "Save as CSV…")
    user.name_file(tmp_path / "corrections")
    assert "'=UPP" in (tmp_path / "corrections.csv").read_text("utf-8-sig")
