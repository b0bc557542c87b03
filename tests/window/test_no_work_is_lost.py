import os
import shutil
import threading
import time

import pytest
import tifffile
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QLineEdit

from seismo_core.study import Study, load_study, save_study
from smoketrace.window.writing import Write
from support.user import CONTROL, LEFT, User


def limit_in(path):
    return load_study(path).records["record-1"].swing_mm


def set_limit(user, value):
    """An edit that does not wait for the background."""
    user.activate()
    editor = user.tab.amplitude_limit.editors["swing_mm"]
    user.type(editor, str(value), enter=False)
    QTest.keyClick(editor, Qt.Key.Key_Return)


def click(user, text):
    """A button of the dialog in front, without waiting for the background."""
    user.wait(lambda: user.dialog)
    QTest.mouseClick(next(b for b in user.dialog.findChildren(QAbstractButton) if b.text() == text), LEFT)


@pytest.fixture
def second(saved):
    other = User()
    other.drop(saved)
    yield other
    other.leave()


@pytest.fixture
def slow_export(traced, tmp_path):
    """An export that runs until the event is set, or it is cancelled."""
    ended = threading.Event()

    def work(path, progress):
        while not ended.wait(0.01):
            progress(0.5)
        path.write_text("done")

    yield lambda: Write(traced.window, work).to(tmp_path / "export.txt"), ended
    ended.set()


def test_the_second_of_two_windows_is_asked_and_can_save_a_copy(traced, saved, second):
    for user, limit in ((traced, 50), (traced, 51), (second, 60)):
        set_limit(user, limit)
        user.key(Qt.Key.Key_S, CONTROL)
    assert traced.dialog is None and "changed by another window" in second.dialog.text()
    second.press("Cancel", second.dialog)
    assert limit_in(saved) == 51 and second.document.modified
    second.key(Qt.Key.Key_S, CONTROL)
    second.press("Save a copy…", second.dialog)
    second.name_file(second.dialog.findChild(QLineEdit, "fileNameEdit").text())
    assert second.document.path.name == "Ganos 1912-2.smoketrace" and not second.document.modified
    assert (limit_in(saved), limit_in(second.document.path)) == (51, 60)


def test_a_study_that_was_saved_elsewhere_is_replaced_if_the_user_says_so(traced, saved):
    save_study(Study(), saved)
    set_limit(traced, 60)
    traced.window.close()
    traced.press("Save", traced.dialog)
    assert traced.window.isVisible()
    traced.press("Replace", traced.dialog)
    assert limit_in(saved) == 60 and not traced.window.isVisible()


def test_an_export_asks_once_about_another_file_and_never_replaces_an_input(traced, saved, tmp_path):
    def export(path):
        traced.press("Export…")
        traced.name_file(path)

    (tmp_path / "stations.csv").write_text("station,lat,lon\nISK,41,29\n")
    export(tmp_path / "stations.csv")
    assert "a table with the columns station, lat, lon" in traced.dialog.text()
    traced.press("Replace", traced.dialog)
    assert traced.dialog is None and (tmp_path / "stations.csv").read_text().startswith("x_px")
    os.link(traced.document.sheet.path, tmp_path / "scan.csv")
    os.link(saved, tmp_path / "study.csv")
    for name in ("scan.csv", "study.csv"):
        export(tmp_path / name)
        assert traced.dialog is None and f"{name} is one of the inputs" in traced.error


def test_an_old_autosave_shows_its_date_and_does_not_erase_newer_work(traced, saved):
    set_limit(traced, 40)
    traced.workspace.recovery.save_now()
    traced.wait()
    folder = traced.workspace.recovery._folder
    for path in [path for path in folder.iterdir() if path.suffix != ".lock"]:  # as a crash would leave them
        os.utime(shutil.copy(path, path.with_stem("crashed")), (1e9, 1e9))
    traced.window.files.offer_recovery()
    assert "from 2001-09-09 at 01:46 UTC" in traced.window.offer.text
    traced.press("Later")
    set_limit(traced, 70)
    traced.key(Qt.Key.Key_S, CONTROL)
    traced.window.files.offer_recovery()
    assert "was saved later" in traced.window.offer.text
    traced.press("Recover")
    traced.key(Qt.Key.Key_S, CONTROL)
    assert traced.document.record.swing_mm == 40 and limit_in(saved) == 70
    assert "Save a copy…" in [button.text() for button in traced.dialog.buttons()]


def test_recovered_work_that_is_the_newest_is_saved_without_a_question(traced, saved):
    set_limit(traced, 40)
    traced.workspace.recovery.save_now()
    traced.wait()
    for path in [path for path in traced.workspace.recovery._folder.iterdir() if path.suffix != ".lock"]:
        shutil.copy(path, path.with_stem("crashed"))
    traced.key(Qt.Key.Key_Z, CONTROL)
    traced.window.files.offer_recovery()
    traced.press("Recover")
    traced.key(Qt.Key.Key_S, CONTROL)
    assert traced.dialog is None and limit_in(saved) == 40


def test_an_edit_while_another_study_waits_behind_an_export_is_asked_about(traced, saved, slow_export, tmp_path):
    start, ended = slow_export
    save_study(Study(), tmp_path / "next.smoketrace")
    start()
    traced.window.files.open([tmp_path / "next.smoketrace"])
    set_limit(traced, 60)
    ended.set()
    traced.wait()
    assert traced.document.record.swing_mm == 60
    traced.press("Save", traced.dialog)
    assert limit_in(saved) == 60 and traced.document.path.name == "next.smoketrace"


def test_cancel_stops_an_export_but_never_a_save(traced, saved, slow_export, tmp_path):
    jobs = traced.workspace.jobs
    slow_export[0]()
    jobs.finally_run("save", lambda: time.sleep(1))  # a slow disk
    set_limit(traced, 60)
    traced.window.files.save()
    traced.wait(traced.window.status.cancel.isVisible)
    traced.press("Cancel", traced.window.status)
    assert limit_in(saved) == 60 and not traced.document.modified and not (tmp_path / "export.txt").exists()


def test_quit_asks_while_an_export_runs(traced, saved, slow_export, tmp_path):
    slow_export[0]()
    traced.window.close()
    assert "Writing export.txt has not finished" in traced.dialog.text()
    click(traced, "Let it finish")
    assert traced.window.isVisible()
    traced.window.close()
    click(traced, "Stop it and quit")
    assert not traced.window.isVisible() and not (tmp_path / "export.txt").exists()


def test_a_scan_that_changes_on_disk_is_noticed(traced, scan_path):
    record, pixels = traced.document.record, tifffile.imread(scan_path)
    tifffile.imwrite(scan_path, 255 - pixels, resolution=(600, 600))
    traced.wait(lambda: "content differs" in traced.tab.notice.text, 20)
    assert traced.tab.view.scan is None and "has changed on disk" in traced.error
    traced.press("Use the changed scan")
    assert traced.tab.view.scan.read(0, 0, 9, 9).tolist() == (255 - pixels[:9, :9]).tolist()
    assert traced.document.record == record and traced.tab.notice.text == ""
