from itertools import combinations

import obspy
import pytest
from PySide6.QtCore import QEvent, QPointF, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from seismo_core.study import load_study
from support.byron import open_byron
from support.events import archive_study
from support.user import CONTROL, on_plot


@pytest.fixture
def byron(user):
    open_byron(user)
    tab = user.go("Tensor")
    user.choose(tab.model.choice, "gil7")
    user.fill(tab.settings, depths="8, 10, 12", published="233/66/-6")
    return user


def middle_of(tab, key, across=0.5):
    corner = tab.fits.corner(key)
    return on_plot(tab.fits, corner.x() + across, corner.y() - 0.5)


def test_flip_drop_and_drag(byron):
    tab = byron.tab
    start, plot = tab.solution, tab.fits.viewport()
    assert int(dict(tab.results.listing.rows)["Kagan angle"].split("°")[0]) < 20
    byron.mouse(QEvent.Type.MouseButtonDblClick, plot, middle_of(tab, "record-2"))
    byron.wait()
    assert "CMB BHN: It looks reversed" in tab.status.text
    byron.click_on(plot, middle_of(tab, "record-2"))
    byron.key(Qt.Key.Key_U)
    assert not tab.solution.fits[1].choice.used and "reversed" not in tab.status.text
    box = tab.records.visualRect(tab.records.model().index(1, 0))
    byron.click_on(tab.records.viewport(), QPointF(box.left() + 10, box.center().y()))
    byron.key(Qt.Key.Key_F)
    assert tab.solution.best == start.best
    byron.drag_on(plot, middle_of(tab, "record-2"), middle_of(tab, "record-2", 0.6))
    fit = tab.solution.fits[1]
    assert fit.shift_s - start.fits[1].shift_s == pytest.approx(
        -0.1 / 0.94 * (fit.record.times_s[-1] - fit.record.times_s[0]), abs=1
    )
    assert tab.solution.best.variance_reduction_percent < start.best.variance_reduction_percent - 10
    byron.press("Automatic shift")
    assert tab.solution.best == start.best


def test_the_model_editor_and_export(byron, tmp_path):
    tab, before = byron.tab, byron.tab.solution.best
    byron.press("Edit…")
    dialog = byron.dialog
    for text, refusal in (("7", "Layer 5: Vs (7)"), ("3,2", "")):
        dialog.table.setCurrentCell(4, 2)
        dialog.table.editItem(dialog.table.currentItem())
        byron.type(dialog.table.focusWidget() or QApplication.focusWidget(), text)
        QTest.qWait(10)
        assert dialog.notice.text.startswith(refusal)
    byron.press("Use this model", dialog)
    assert tab.model.choice.currentText() == "gil7 (edited)"
    assert tab.solution.best != before
    byron.press("Export…")
    byron.name_file(tmp_path / "byron")
    assert obspy.read_events(tmp_path / "byron.xml")[0].preferred_magnitude().mag == pytest.approx(tab.solution.best.mw)
    byron.key(Qt.Key.Key_S, CONTROL)
    byron.name_file(tmp_path / "byron")
    assert load_study(tmp_path / "byron.smoketrace") == byron.document.study


def test_a_large_earthquake_is_fitted_by_windows(user, tmp_path):
    user.document.replace(archive_study("samos2020", tmp_path, 1, depth_km=15), None)
    tab = user.go("Tensor")
    assert "windows, for a rough Mw" in tab.reason.text() and tab.waves.isVisible() and not tab.fits.isVisible()
    assert len(tab.waves.cells) == len(tab.solution.waves) > 12
    captions = [label.sceneBoundingRect().adjusted(1, 3, -1, -3) for label in tab.waves._captions]
    assert not any(one.intersects(other) for one, other in combinations(captions, 2))
    cell = next(cell for wave, cell in tab.waves.cells.items() if wave.records == (6, 7))
    user.click_on(tab.waves.viewport(), on_plot(tab.waves, cell.center().x(), cell.center().y()))
    assert user.document.key == "record-7"
    user.click_on(tab.waves.viewport(), on_plot(tab.waves, cell.center().x(), cell.center().y()))
    user.key(Qt.Key.Key_F)
    assert f"{tab.result.names['record-8']}: It looks reversed" in tab.status.text
    user.fill(tab.windows, reversed_percent=50)
    assert "rests partly on the other earthquakes" in tab.status.text
    user.fill(tab.windows, neighbours=False)
    assert "do not resolve" in tab.status.text and "Also possible" in dict(tab.results.listing.rows)
    user.fill(tab.method, method="Whole waveforms")
    assert tab.fits.isVisible() and not tab.windows.isVisible()


def test_the_magnitude_tab_leads_with_the_wave_train(user, tmp_path):
    user.document.replace(archive_study("samos2020", tmp_path, depth_km=15), None)
    tab = user.go("Magnitude")
    assert tab.headline.cards[0].value.text().startswith(("Mw 6.9", "Mw 7.0", "Mw 7.1"))
    assert "wave train" in tab.answer.text()
    assert tab.waves.isVisible() and {wave.station for wave in tab.waves.cells} == {tab.rows[0].station}
    user.tick(tab.stations, 0)
    assert tab.means.listing.rows[0][4] == 5
    user.fill(tab.settings.published, mw_method="Brune spectra")
    assert "from Brune spectra" in tab.answer.text()


def test_the_neighbours_are_shown_and_can_be_switched_off(user, tmp_path):
    user.document.replace(archive_study("masbate2020", tmp_path, 1), None)
    tab = user.go("Tensor")
    user.go("Depth", tab.views)
    assert tab.window_depths.isVisible() and tab.window_depths.plotItem.listDataItems()
    user.go("Neighbours", tab.views)
    assert len(tab.neighbours.listing.rows) == len(tab.solution.regional.neighbours) > 5
    assert "Records alone" in dict(tab.results.listing.rows)
    user.fill(tab.windows, neighbours=False)
    assert tab.solution.regional is None and "Records alone" not in dict(tab.results.listing.rows)


def test_a_great_earthquake_is_shown_as_a_lower_bound(user, tmp_path):
    user.document.replace(archive_study("sumatra2004", tmp_path, depth_km=15), None)
    assert user.go("Magnitude").headline.cards[0].value.text().endswith("or more")
    assert dict(user.go("Tensor").results.listing.rows)["Mw"].endswith("or more")
