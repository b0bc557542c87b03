import shutil
import subprocess
import warnings
from pathlib import Path

import pytest
from PySide6.QtCore import QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDragMoveEvent, QDropEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLineEdit

from seismo_core import Notice
from smoketrace.window import application
from smoketrace.window.manual import PAGES
from smoketrace.window.theme import use_theme
from support.data import ROOT
from support.user import CONTROL, LEFT, PLAIN


def answer(user, text):
    user.type(user.dialog.findChild(QLineEdit), text)


def right_click_record(user, entry):
    tree = user.window.tree
    user.activate()
    user.menu(tree.viewport(), tree.visualItemRect(tree.currentItem()).center(), entry)


def test_the_start_page_opens_files_and_new_study_returns_to_it(user, scan_path, tmp_path):
    assert user.tab is user.pages.start and not user.pages.settings.isVisible()
    user.press("Open…")
    user.name_file(scan_path)
    assert user.tab is user.pages.trace and user.pages.settings.isVisible()
    (folder := tmp_path / "kept").mkdir()
    user.key(Qt.Key.Key_S, CONTROL)
    user.name_file(folder / "one")
    saved = user.document.study
    user.go("Locate")
    user.from_menu("File", "New study")
    assert user.tab is user.pages.start
    user.press("Open…")
    assert Path(user.dialog.directory().absolutePath()) == folder
    user.dialog.reject()
    recent = user.tab.recent
    QTest.mouseClick(recent.viewport(), LEFT, pos=recent.visualItemRect(recent.item(0)).center())
    user.wait()
    assert user.document.study == saved and user.tab is user.pages.trace


def test_a_new_study_begins_with_the_first_tool_and_no_old_hint(user, scan_path):
    user.drop(scan_path)
    tab = user.tab
    first = tab.pointer.tool
    user.press("Polyline")
    assert tab.pointer.tool is not first
    user.from_menu("File", "New study")
    user.press("Don't save", user.dialog)
    assert tab.pointer.tool is first and not user.window.statusBar().hint.text()


def test_events_are_added_and_renamed_and_records_copied_and_moved(user, scan_path, tmp_path):
    user.drop(scan_path, shutil.copy(scan_path, tmp_path / "second.tif"))
    tree, (first, second) = user.window.tree, user.document.study.records
    assert "its curve" in tree.lacking.text() and "its instrument" in tree.lacking.text()
    user.document.select(first)
    user.fill(user.go("Correct").arc.form, arm_length_mm=217)
    user.document.select(second)
    right_click_record(user, "Copy settings from another record…")
    user.press("OK", user.dialog)
    assert user.document.study.records[second].geometry.arm_length_mm == 217

    user.key(Qt.Key.Key_F2, widget=tree)
    answer(user, "Mürefte <1912>")
    user.from_menu("Edit", "Add an event…")
    answer(user, "Aftershock")
    user.document.select(second)
    tree.edits.destinations.popup(tree.mapToGlobal(tree.rect().center()))
    target = next(action for action in tree.edits.destinations.actions() if action.text() == "Aftershock")
    QTest.mouseClick(tree.edits.destinations, LEFT, pos=tree.edits.destinations.actionGeometry(target).center())
    user.wait()
    study = user.document.study
    assert study.events[study.records[second].event].name == "Aftershock"
    assert tree.currentItem().parent().parent().text(0) == "Aftershock"
    assert "Mürefte <1912>" in [event.name for event in study.events.values()]

    # Without a screen Qt starts no drag, so its events are sent as the platform would send them.
    other, data = tree.topLevelItem(0), tree.mimeData(tree.selectedItems())
    place = tree.visualItemRect(other).center()
    with warnings.catch_warnings(action="ignore"):  # the constructor that every PySide6 has is deprecated
        for kind in (QDragEnterEvent, QDragMoveEvent, QDropEvent):
            QApplication.sendEvent(tree.viewport(), kind(place, Qt.DropAction.MoveAction, data, LEFT, PLAIN))
    user.wait()
    assert user.document.study.records[second].event == next(iter(study.events)) != study.records[second].event
    assert tree.currentItem().parent().parent() is tree.topLevelItem(0)


@pytest.mark.parametrize("warm", [False, True])
def test_kernels_are_compiled_in_the_background_unless_that_is_done(monkeypatch, warm):
    monkeypatch.setattr(application, "is_warm", lambda: warm)
    process = application._compile_meanwhile()
    assert (process is None) == warm
    if process:
        with process:
            process.terminate()
        asked = subprocess.run([*process.args, "--help"], capture_output=True, text=True, check=True)
        assert "low priority" in asked.stdout


def test_help_follows_the_tab_and_lists_the_keys(opened):
    opened.key(Qt.Key.Key_4, CONTROL)
    assert opened.tab is opened.pages.spectrum
    opened.key(Qt.Key.Key_F1)
    manual = opened.window.manual
    assert manual.isVisible() and manual.browser.toPlainText().startswith("Spectra")
    manual.browser.anchorClicked.emit(QUrl("tensors.md#windows"))
    assert manual.page == "tensors" and manual.browser.verticalScrollBar().value() > 0
    opened.type(manual.search, "Shift-drag")
    assert manual.page == "section"
    opened.from_menu("Help", "Keys")
    assert all(words in manual.browser.toPlainText() for words in ("Ctrl+Shift+E", "Pick P", "Space, held"))
    assert {page.stem for page in (ROOT / "docs").glob("*.md")} - set(PAGES) == {"architecture"}


def test_the_view_menu_gives_room_and_changes_the_theme(opened):
    width = opened.tab.width()
    for key in (Qt.Key.Key_F9, Qt.Key.Key_F10):
        opened.key(key)
    assert opened.tab.width() > width + 450
    before = QApplication.palette()
    try:
        use_theme("Dark")
        opened.wait()
        assert opened.pages.section.plot.backgroundBrush().color().lightness() < 60
    finally:
        use_theme("As the system")
        QApplication.setPalette(before)


def test_holding_space_shows_the_bare_ink(traced):
    view = traced.tab.view
    view.setFocus()
    covered = view.grab().toImage()
    QTest.keyPress(view, Qt.Key.Key_Space)
    assert view.grab().toImage() != covered
    QTest.keyRelease(view, Qt.Key.Key_Space)
    assert view.grab().toImage() == covered


@pytest.mark.parametrize("line, tab", [(0, "Correct"), (1, "Trace")])
def test_each_warning_in_a_list_leads_to_its_cause(opened, line, tab):
    opened.go("Locate")
    notice = opened.window.message
    notice.tell(
        [Notice("flags", "Two parts.", setting="curve"), Notice("friction", "Not given.", "serious", "instrument")]
    )
    opened.wait()
    label = notice.label
    for x in range(label.width() // 2, 0, -8):  # the link ends the line
        opened.click_on(label, QPointF(x, label.height() * (0.25 + line / 2)))
    assert opened.tab.title == tab
