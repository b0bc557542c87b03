import errno
import json
import os
import subprocess
import sys
from pathlib import Path

from PySide6.QtCore import Qt

from seismo_core.study import load_study
from support.data import MARKUP_NAME, ROOT
from support.user import CONTROL, User


def test_save_and_reopen_from_the_recent_files(traced, saved):
    study, recent = traced.document.study, traced.window.recent
    assert not traced.window.isWindowModified()
    traced.key(Qt.Key.Key_N, CONTROL)
    assert traced.document.record is None
    recent.aboutToShow.emit()
    recent.actions()[0].trigger()
    traced.wait()
    assert traced.document.study == study
    assert traced.tab.view.scan.loaded


def test_a_value_that_was_typed_but_not_entered_is_saved(traced, saved):
    editor = traced.tab.amplitude_limit.editors["swing_mm"]
    traced.activate()
    traced.type(editor, "55", enter=False)
    traced.key(Qt.Key.Key_S, CONTROL, editor)
    assert load_study(saved).records["record-1"].swing_mm == 55


def test_closing_asks_about_unsaved_work(traced, saved):
    traced.key(Qt.Key.Key_Z, CONTROL)
    traced.window.close()
    traced.press("Cancel", traced.dialog)
    assert traced.window.isVisible()
    traced.window.close()
    traced.press("Save", traced.dialog)
    assert not traced.window.isVisible()
    assert len(load_study(saved).records["record-1"].lines[0].piece.clicks) == 2


def test_a_full_disk_loses_nothing(traced, saved, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    before = saved.read_bytes()
    traced.key(Qt.Key.Key_Z, CONTROL)
    monkeypatch.setattr(os, "fsync", full)
    traced.window.close()
    traced.press("Save", traced.dialog)
    assert "the disk is full" in traced.error
    assert traced.window.isVisible() and traced.document.modified
    assert saved.read_bytes() == before


def test_a_moved_scan_is_asked_for(traced, saved, scan_path, tmp_path):
    moved = scan_path.rename(tmp_path / "moved.tif")
    (tmp_path / "other.tif").write_bytes(moved.read_bytes() + b"\0")
    other = User()
    try:
        other.drop(saved)
        assert "no longer in" in other.tab.notice.text
        other.press("Find the scan…")
        other.name_file(tmp_path / "other.tif")
        assert "content differs" in other.error
        other.press("Find the scan…")
        other.name_file(moved)
        assert other.tab.view.scan.loaded
        assert other.document.record == traced.document.record
    finally:
        other.leave()


def test_a_truncated_study_leaves_the_open_one(traced, saved, tmp_path):
    (tmp_path / "cut.smoketrace").write_bytes(saved.read_bytes()[:-50])
    traced.drop(tmp_path / "cut.smoketrace")
    assert "cut.smoketrace is cut short" in traced.error
    assert traced.document.path == saved


def test_work_is_recovered_after_a_crash(user, scan_path):
    crash = """
import os, sys
from PySide6.QtWidgets import QApplication
from support.user import User
application, user = QApplication([]), User()
user.drop(sys.argv[1])
user.press("Polyline")
user.click((100, 100))
user.click((500, 200))
user.wait(lambda: any('"line"' in path.read_text() for path in user.workspace.recovery._folder.glob("*.smoketrace")))
os._exit(9)
"""
    assert subprocess.run([sys.executable, "-c", crash, scan_path], cwd=ROOT / "tests").returncode == 9
    user.window.files.offer_recovery()
    user.press("Recover")
    assert user.document.line.piece.clicks == ((100, 100), (500, 200))
    assert user.document.modified and user.tab.view.scan.loaded
    other = User()
    assert other.workspace.recovery.left_behind() == []  # a running window's autosave is not on offer
    other.leave()


def test_a_failed_autosave_is_tried_again_without_another_edit(user, scan_path):
    folder = user.workspace.recovery._folder
    folder.parent.mkdir(parents=True, exist_ok=True)
    folder.write_text("a file is in the folder's way")
    user.drop(scan_path)
    user.wait(lambda: user.workspace.recovery._warned)
    folder.unlink()
    user.wait(lambda: any(folder.glob("*.smoketrace")), seconds=30)
    assert user.document.modified


def test_the_tree_shows_states_and_switches_records(traced):
    tree = traced.window.tree
    traced.menu(tree.viewport(), tree.viewport().rect().center(), "Add a record on this sheet")
    station = tree.topLevelItem(0).child(0)
    assert [station.child(row).text(1) for row in (0, 1)] == ["not timed", "not traced"]
    assert station.child(0).text(0) == MARKUP_NAME
    traced.click_on(tree.viewport(), tree.visualItemRect(station.child(0)).center().toPointF())
    assert traced.document.record.traced
    traced.key(Qt.Key.Key_Delete, widget=tree)
    assert list(traced.document.study.records) == ["record-2"]


def test_an_old_study_says_that_its_defaults_changed_and_offers_the_old_ones(user, tmp_path):
    content = json.loads((Path(__file__).parents[1] / "study/samples/format-1.smoketrace").read_text())
    stored = tmp_path / "stored.smoketrace"
    stored.write_text(json.dumps(content))
    assert load_study(stored).magnitude_settings("event-1").mw_method == "spectra"
    assert load_study(stored).tensor_settings("event-1").method == "waveforms"
    (tmp_path / "bare.smoketrace").write_text(json.dumps(content | {"sizings": {}, "tensors": {}}))
    user.drop(tmp_path / "bare.smoketrace")
    assert user.document.magnitude_settings.medium.spreading == "auto"
    user.press("Use the old settings")
    assert (user.document.magnitude_settings.medium.spreading, user.document.study.from_format_1) == ("1/r", ())
    assert user.document.study.tensor_settings("event-1").method == "waveforms"
