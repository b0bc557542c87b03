import re

from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QLineEdit

from seismo_core.study import load_study, save_study
from support.byron import byron_bounds, open_byron
from support.crusts import sequence, write_sequence


def type_in_cell(user, table, row, column, text):
    QTest.mouseClick(
        table.viewport(), Qt.MouseButton.LeftButton, pos=table.visualItemRect(table.item(row, column)).center()
    )
    QTest.keyClick(table, Qt.Key.Key_F2)
    user.type(next(editor for editor in table.findChildren(QLineEdit) if editor.isVisible()), text)


def test_a_search_on_waveforms_ends_in_the_tensor_tab(user, tmp_path, monkeypatch):
    open_byron(user)
    user.go("Crust")
    page = user.page("From waveforms")
    assert "known mechanism" in page.status.text and not page.search_button.isEnabled()
    user.fill(page.known, mechanism="233/66/-6", depth_km=10)
    user.fill(page.settings, low_hz=0.02, high_hz=0.05)
    type_in_cell(user, page.bounds.table, 0, 2, "4:3")
    assert "lower bound" in page.bounds.error.text and page.bounds.table.item(0, 2).text() == "3.1:3.8"
    for row, column, text in ((0, 2, "2.5:3.6"), (1, 1, "6.5"), (2, 1, "8"), (2, 2, "4.5")):
        type_in_cell(user, page.bounds.table, row, column, text)
    QTest.mouseClick(page.search_button, Qt.MouseButton.LeftButton)
    user.wait(lambda: "best model so far" in page.status.text)
    user.press("Cancel")
    assert page.status.text.startswith("Stopped") and "unfinished" in page.model.name
    user.press("More", page.panel)
    user.fill(page.more, evaluations=150)
    user.press("Search", page.toolbar)
    found = user.document.study.crust.found
    assert found.correlation > 0.7 and [fit.name[-1] for fit in page.result.fits[:3]] == ["Z", "R", "T"]
    user.press("Use in Tensor")
    save_study(user.document.study, tmp_path / "a.smoketrace")
    assert load_study(tmp_path / "a.smoketrace") == user.document.study and "stale" not in page.status.text
    assert user.document.study.tensor_settings("event-1").model == found.model
    user.fill(page.known, depth_km=12)
    assert "stale" in page.status.text and page.model is None
    user.fill(page.settings, method="Grid: P, then S")
    user.fill(page.more, step_km_s=0.01)
    for row in (1, 2):
        type_in_cell(user, page.bounds.table, row, 1, "6.5:8")
    monkeypatch.setenv("SMOKETRACE_THREADS", "1")  # so that it is long on any machine
    user.press("Search", page.toolbar)
    assert re.search(r"2,766,802 models and may take \d+ (minutes|hours)", user.dialog.text())


def test_travel_times_end_in_the_locate_tab(user, tmp_path):
    user.go("Crust")
    user.go("From travel times", user.pages.crust)
    page = user.page("From travel times")
    assert "Open the P and S times" in page.status.text
    user.press("Open…")
    user.name_file(write_sequence(tmp_path / "all.csv", sequence(events=14, stations=12)[0]))
    user.choose(page.start.choice, "ozalaybey")
    assert len(page.result.runs) == 3 and len(page.tables["Events"].listing.rows) == 14
    user.fill(page.selection, max_gap_deg=100)
    assert page.result.left_out and "left out" in page.status.text
    user.fill(page.selection, max_gap_deg=300)
    user.press("Use in Locate")
    tab = user.go("Locate")
    assert tab.crust.choice.currentText() == "From travel times" and tab.result.location.rms_s < 0.1


def test_a_model_is_kept_for_each_path(user, tmp_path):
    from seismo_core.formats import read_bounds

    open_byron(user)
    study, event = user.document.study, user.document.event_key
    settings = study.tensor_settings(event)
    study = study.put(
        "tensors", event, settings.changed(known=settings.known.changed(mechanism="233/66/-6", depth_km=10))
    )
    fit = study.crust.fit.changed(low_hz=0.02, high_hz=0.05, evaluations=100)
    crust = study.crust.changed(fit=fit, bounds=read_bounds(byron_bounds(tmp_path)))
    user.document.commit(study.changed(crust=crust), "Set up")
    user.go("Crust")
    page = user.page("From waveforms")
    for station in ("CMB", "SAO"):
        user.choose(
            page.path,
            next(text for text in map(page.path.itemText, range(page.path.count())) if text.endswith(station)),
        )
        assert page.model is None
        user.press("Search", page.toolbar)
        assert {wave.name.split()[0] for wave in page.result.fits} == {station}
        user.press("Keep this model…")
        user.dialog.accept()
        user.wait()
    first, second = user.document.study.crust.kept
    assert (
        first.name.endswith("to CMB")
        and first.layers != second.layers
        and "Good models have Vs of layer 5" in second.note
    )
    assert len(page.kept.listing.rows) == 2 * len(first.layers)
    user.click_row(page.kept, 0)
    user.press("Remove the selected model")
    assert user.document.study.crust.kept == (second,)
