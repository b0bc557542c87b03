import numpy as np
import pytest

from seismo_core.formats.instruments.spec import parse_instrument
from seismo_core.study.catalogue.run import gather_catalogue
from seismo_core.study.records.processing import recording_of
from support.data import shared
from support.reading import codes


def test_a_table_in_any_language_opens_and_is_remembered(user, tmp_path):
    for name, size in (("a.csv", "7,3"), ("b.csv", "6,3")):
        (tmp_path / name).write_text(
            f"Tarih;Enlem;Boylam;Derinlik;Büyüklük\n09.08.1912;40,7;27,2;16000;{size}\n", "utf-8"
        )
    user.drop(tmp_path / "a.csv")
    preview = user.dialog
    user.choose(preview.content, "A catalogue")
    for box, label in zip(preview.meanings, ("Date", "Latitude", "Longitude", "Depth (m)", "Mw"), strict=True):
        user.choose(box, label)
    preview.grab().save(str(tmp_path / "preview.png"))
    user.press("Open", preview)
    assert gather_catalogue(user.document.study).catalogue.depths_km.tolist() == [16]
    user.drop(tmp_path / "b.csv")
    assert user.dialog is None and len(user.document.study.catalogue.files) == 2


def test_a_text_waveform_is_asked_its_unit_and_start(user, tmp_path):
    np.savetxt(tmp_path / "a.txt", np.c_[np.arange(100) / 2, np.cos(np.arange(100) / 5)])
    user.drop(tmp_path / "a.txt")
    preview = user.dialog
    user.fill(preview.waveform, unit="cm on paper")
    user.type(preview.waveform.editors["start"], "1912-08-09 01:29", enter=False)
    user.choose(preview.instrument, "Mainka")
    user.press("Open", preview)
    assert user.document.record.instrument.name == "Mainka"
    waveform = recording_of(user.document.study, "record-1").waveform
    assert (waveform.unit, waveform.samples[0], waveform.delta_s, waveform.start.year) == ("mm", 10, 0.5, 1912)


def test_station_positions_are_offered_again(user, tmp_path):
    (tmp_path / "a.csv").write_text("station,lat,lon,P\nISK,41.07,29.06,1963-09-18 16:58:15\n")
    (tmp_path / "b.csv").write_text("station,P\nISK,1964-10-06 14:31:40\n")
    user.drop(tmp_path / "a.csv")
    user.drop(tmp_path / "b.csv")
    user.press("Use them")
    assert user.document.study.location_settings("event-2").arrivals[0].position == (41.07, 29.06)


def test_a_model_in_any_language_and_what_it_lacks(user, tmp_path):
    (tmp_path / "a.csv").write_text("Tiefe;P-Welle\n0;5,8\n30;8,1\n")
    user.drop(readings(tmp_path))
    user.press("Edit…")
    editor = user.dialog
    user.press("Open a file…", editor)
    user.name_file(tmp_path / "a.csv")
    for box, label in zip(user.dialog.meanings, ("Top (km)", "Vp (km/s)"), strict=True):
        user.choose(box, label)
    user.press("Open", user.dialog)
    assert editor.model.table[:, :2].tolist() == [[30, 5.8], [0, 8.1]] and "It has no Vs" in editor.notice.text


def readings(folder):
    (folder / "times.csv").write_text("station,lat,lon,P\nISK,41.07,29.06,1963-09-18 16:58:15\n")
    return folder / "times.csv"


def test_a_guessed_code_page_is_shown_and_can_be_changed(user, tmp_path):
    (tmp_path / "a.csv").write_bytes("station,lat,lon,P\nAğrı,39.7,43.0,1963-09-18 16:58:15\n".encode("cp1254"))
    user.drop(tmp_path / "a.csv")
    preview = user.dialog
    user.choose(preview.encoding, "Windows-1252 (Western European)")
    assert preview.grid.item(1, 0).text() == "Aðrý"
    user.choose(preview.encoding, "Windows-1254 (Turkish)")
    user.press("Open", preview)
    assert user.document.study.location_settings("event-1").arrivals[0].station == "Ağrı"


def test_the_unit_of_a_sac_file_is_said_to_be_assumed_and_can_be_set(user):
    user.drop(shared("data/faults/sac-paper-unit/cm.sac"))
    user.document.edit_record(
        "Set the instrument", instrument=parse_instrument("mechanical:period=9,damping=0.4,gain=200")
    )
    tab = user.go("Correct")
    before = recording_of(user.document.study, "record-1").waveform.samples
    assert codes(tab.status.lines)[0] == "paper-unit-assumed"
    user.fill(tab.whose.file, unit="cm on paper")
    assert "paper-unit-assumed" not in codes(tab.status.lines)
    assert recording_of(user.document.study, "record-1").waveform.samples == pytest.approx(10 * before)
    user.fill(tab.whose.file, unit="µm of ground motion")
    assert user.document.record.instrument.response().at(0.1) == 1
