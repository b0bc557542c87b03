import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from seismo_core.formats import FileChoices
from seismo_core.stations import book
from smoketrace.cli.run import Run
from smoketrace.cli.studies import study_from
from support.modern import origins, write_modern, write_old


def test_a_place_is_typed_and_the_book_fills_in_the_record(user, tmp_path):
    paths, _ = write_old("samos2020", tmp_path)
    study = study_from(Run(FileChoices()), paths[:1], None, "1935-01-04T14:41,40.6,27.5", None)
    user.document.replace(study, None)
    settings = user.go("Correct").whose
    user.type(settings.station.form.editors["name"], "De Bilt", enter=False)
    matches = settings.matches
    assert matches.isVisible() and matches.item(0).text().startswith("DBN (52.10° N")
    QTest.mouseClick(
        matches.viewport(), Qt.MouseButton.LeftButton, pos=matches.visualItemRect(matches.item(0)).center()
    )
    user.wait()
    (station,) = user.document.study.stations.values()
    assert (station.code, station.position) == ("DBN", pytest.approx((52.10, 5.18), abs=0.01))
    assert user.document.record.instrument.name == "DBN Galitzin EW" and "station book gave" in user.error
    assert not matches.isVisible()

    user.from_menu("Edit", "Station book…")
    window = user.window.book
    user.type(window.search, "dbn galitzin ew", enter=False)
    user.click_row(window.entries, 0)
    user.fill(window.form, arm_length_mm=420, constants="mechanical:gain=x")
    assert "not a number" in window.form.error.text
    assert [entry.station for entry in book.own_book() if entry.arm_length_mm == 420] == ["DBN"]
    user.press("Add the selected records", window)
    assert sum(entry.position is not None for entry in book.own_book()) == 1
    user.press("Export…", window)
    user.name_file(tmp_path / "book.csv")
    assert (tmp_path / "book.csv").read_bytes() == book.book_path().read_bytes()
    user.document.undo()
    assert user.document.record.instrument.kind == "unknown"


def test_mw_against_a_modern_earthquake(user, tmp_path):
    paths, spec = write_old("samos2020", tmp_path / "old", reverse=True)
    modern = write_modern("samos2020", tmp_path / "modern", {path.name.split(".")[0] for path in paths})
    study = study_from(Run(FileChoices()), paths, None, origins("samos2020")[0] + ",15", spec)
    (event,) = study.events
    study = study.put("magnitudes", event, study.magnitude_settings(event).changed(mw_method="spectra"))
    user.document.replace(study, None)
    page = user.go("Magnitude").modern
    user.key(Qt.Key.Key_M)
    user.wait()
    assert page.answer.text() == "No Mw" and page.suggested.listing.rows[0][0] == "2020-10-30 11:51"
    user.press("List the records to request…")
    user.name_file(tmp_path / "request.csv")
    assert "maxradius" in (tmp_path / "request.csv").read_text("utf-8")

    user.press("Open modern records…")
    user.dialog.setDirectory(str(tmp_path / "modern"))
    user.name_file(" ".join(f'"{path.name}"' for path in modern))
    assert user.document.event_key == event and "Global CMT table gave Mw 6.99" in user.error
    assert page.shown.result.mw.value == pytest.approx(7.19, abs=0.1) and "reversed" in page.status.text
    user.press("Export…")
    user.name_file(tmp_path / "comparison.csv")
    assert f"event,,,,,,{page.shown.result.mw.value:.9g}" in (tmp_path / "comparison.csv").read_text("utf-8")
    user.tick(page.pairs, 0)
    assert not page.shown.result.pairs[0].included
    before = page.shown.result.mw.value
    user.fill(page.mw, published_mw=6.49)
    assert page.shown.result.mw.value == pytest.approx(before - 0.5, abs=0.03)
    user.key(Qt.Key.Key_E, widget=page.pairs)
    user.wait()
    assert user.tab.headline.isVisible() and user.tab.rows and not page.suggested.isVisible()
