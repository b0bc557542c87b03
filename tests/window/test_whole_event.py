"""From a batch of sheets to one study, picked corners and kept tensors."""

import obspy
import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLineEdit, QToolBar

from seismo_core.study import load_study
from seismo_core.tensor import MomentTensor, Plane, kagan_angle_deg
from support.events import archive_study, true_tensor
from support.samos_sheets import ORIGIN, batch_studies
from support.user import CONTROL, LEFT, on_plot

Key = Qt.Key


def keep(user, name):
    user.press("Keep…")
    user.type(user.dialog.fields["Name"], name)


def cell(table, row, heading):
    model = table.cells
    column = next(
        place for place in range(model.columnCount()) if model.headerData(place, Qt.Orientation.Horizontal) == heading
    )
    return model.index(row, column)


def click_cell(table, row, heading, modifier=Qt.KeyboardModifier.NoModifier):
    table.grid.scrollTo(index := cell(table, row, heading))
    QTest.mouseClick(table.grid.viewport(), LEFT, modifier, table.grid.visualRect(index).center())


def type_in_cell(user, table, text):
    QTest.keyClick(table.grid, Key.Key_F2)
    user.type(next(editor for editor in table.grid.findChildren(QLineEdit) if editor.isVisible()), text)


def test_eight_sheets_become_one_study_with_picked_corners_and_two_tensors(user, tmp_path):
    studies = batch_studies()
    user.drop(*studies[:5])
    user.from_menu("File", "Add studies…")
    user.name_file(" ".join(f'"{path}"' for path in studies[3:]))
    study = user.document.study
    assert [len(part) for part in (study.events, study.stations, study.sheets, study.records)] == [1, 4, 8, 8]
    assert user.document.path is None and all(record.traced for record in study.records.values())

    correct = user.go("Correct")
    user.press("Event", correct.panel)
    user.fill(correct.whose.event.form, **ORIGIN)
    user.press("Table…")
    table = user.window.table
    click_cell(table, 0, "Polarity")
    click_cell(table, 7, "Polarity", Qt.KeyboardModifier.ShiftModifier)
    QApplication.clipboard().setText("Normal\n")
    user.key(Key.Key_V, CONTROL, table.grid)
    assert {record.sensor.polarity for record in user.document.study.records.values()} == {"normal"}
    user.press("Close", table)
    user.activate()

    tab = user.go("Spectrum")
    for _ in range(4):
        fitted = tab.source.handle_hz
        user.key(Key.Key_Right, widget=tab.spectrum)
        assert tab.source.manual and tab.source.handle_hz == pytest.approx(1.02 * fitted, rel=0.01)
        user.key(Key.Key_Y)
    settings = user.document.magnitude_settings
    assert sum("S" in choices.corners for choices in settings.choices.values()) == sum(settings.included.values()) == 4

    tab = user.go("Tensor")
    keep(user, "With neighbours")
    user.fill(tab.windows, neighbours=False)
    keep(user, "Records alone")
    user.press("Compare…")
    results = user.window.results
    user.press("Type a published solution…", results)
    user.type(user.dialog.fields["Author"], "Global CMT", enter=False)
    for name, text in {"mw": "6,99", "mechanism": "276/34/-90"}.items():
        user.type(user.dialog.fields[""].editors[name], text, enter=False)
        user.key(Key.Key_Tab, widget=user.dialog.fields[""].editors[name])
    user.dialog.accept()
    user.click_row(results.table, 2)
    rows = [dict(zip(results.table.listing.columns, row, strict=True)) for row in results.table.listing.rows]
    assert [row["Name"] for row in rows] == ["With neighbours", "Records alone", "Global CMT"]
    assert abs(float(rows[0]["Δ Mw"])) <= 0.15 and int(rows[0]["Kagan angle (°)"]) <= 35
    user.tick(results.table, 0)
    assert user.document.study.results["result-1"].preferred
    user.click_row(results.table, 0, x=100)
    assert "neighbours: no" in results.table.listing.rows[1][-1].lower()
    user.press("Close", results)
    user.activate()

    user.from_menu("File", "Export the event…")
    user.name_file(tmp_path / "samos")
    (event,) = obspy.read_events(tmp_path / "samos/event.xml")
    plane = event.preferred_focal_mechanism().nodal_planes.nodal_plane_1
    exported = MomentTensor.of_plane(Plane(plane.strike, plane.dip, plane.rake))
    assert kagan_angle_deg(exported, user.document.study.results["result-1"].figures.tensor) < 2
    assert kagan_angle_deg(exported, true_tensor("samos2020")) < 35 and len(event.focal_mechanisms) == 3
    assert "Global CMT" in (tmp_path / "samos/report.html").read_text(encoding="utf-8")

    user.press("Compare…")
    user.press("Restore", results)
    assert user.document.study.tensor_settings(user.document.event_key).windows.neighbours
    results.close()
    user.activate()
    user.key(Key.Key_S, CONTROL)
    user.name_file(tmp_path / "samos-study")
    assert load_study(tmp_path / "samos-study.smoketrace") == user.document.study


@pytest.fixture
def archive(user, tmp_path):
    user.document.replace(archive_study("samos2020", tmp_path, 1, depth_km=15), None)
    user.wait()
    return user


def gains(user):
    return [record.instrument.gain for record in user.document.study.records.values()]


def test_the_table_changes_many_records_in_one_step(archive, tmp_path):
    user, before = archive, archive.document.study
    user.key(Key.Key_T, CONTROL)
    table = user.window.table
    click_cell(table, 1, "Gain")
    click_cell(table, 3, "Gain", Qt.KeyboardModifier.ShiftModifier)
    type_in_cell(user, table, "12,5")
    assert gains(user)[1:4] == [12.5] * 3 and 12.5 not in gains(user)[4:] and "3 records" in table.status.text
    user.press("Undo", table)
    assert user.document.study == before

    click_cell(table, 0, "Gain")
    QApplication.clipboard().setText("100\t8,5\r\n200\tnine\r\n")
    user.key(Key.Key_V, CONTROL, table.grid)
    assert user.document.study == before and "nine" in table.status.text
    QApplication.clipboard().setText("100\t8,5\r\n200\t9\r\n")
    user.key(Key.Key_V, CONTROL, table.grid)
    assert gains(user)[:2] == [100, 200] and user.document.study.records["record-1"].instrument.period_s == 8.5

    edited = user.document.study
    user.press("Export…", table)
    user.name_file(tmp_path / "metadata.csv")
    user.press("Undo", table)
    user.press("Import…", table)
    user.name_file(tmp_path / "metadata.csv")
    assert user.document.study == edited


def test_the_panel_acts_on_every_selected_record(archive):
    user, tree = archive, archive.window.tree
    tab = user.go("Correct")
    for key, modifier in (
        ("record-1", Qt.KeyboardModifier.NoModifier),
        ("record-8", Qt.KeyboardModifier.ShiftModifier),
    ):
        QTest.mouseClick(tree.viewport(), LEFT, modifier, tree.visualItemRect(tree._items[key]).center())
    assert "8 records are selected" in tab.selection.text
    user.fill(tab.whose.sensor, polarity="Reversed")
    user.fill(tab.instrument.form, gain=77)
    records = list(user.document.study.records.values())
    assert [record.sensor.polarity == "reversed" for record in records] == [True] * 8 + [False] * 4
    assert gains(user).count(77) == 8 and len({record.sensor.channel for record in records[:8]}) == 2


def test_a_flip_in_the_tensor_tab_goes_when_the_polarity_is_corrected(archive):
    user = archive
    user.go("Tensor")
    user.key(Key.Key_F)
    user.fill(user.go("Correct").whose.sensor, polarity="Reversed")
    assert not user.document.study.tensor_settings("event-1").choice_of(user.document.key).flipped
    assert "flip" in user.error


def test_careful_picking(archive):
    user, tab = archive, archive.go("Spectrum")
    plot, fitted = tab.spectrum, tab.source
    assert "after the origin" in tab.waveform.getAxis("bottom").labelText
    x, y = plot.handle.pos()
    plot.setRange(xRange=(x - 0.1, x + 0.1), yRange=(y - 0.1, y + 0.1))
    view = plot.viewRange()
    user.drag_on(plot.viewport(), on_plot(plot, x, y), on_plot(plot, x + 0.05, y + 0.02))
    assert plot.viewRange() == view and tab.source.handle_hz == pytest.approx(fitted.handle_hz * 10**0.05, rel=0.01)
    assert tab.source.t_star_s.value > fitted.t_star_s.value and tab.source.misfit_decades > fitted.misfit_decades
    for side in ("left", "bottom"):
        axis = plot.getAxis(side)
        ticks = [value for _, values in axis.tickValues(*axis.range, 400) for value in values]
        assert len(set(filter(None, axis.tickStrings(ticks, 1, None)))) >= 3

    user.key(Key.Key_A)
    user.fill(tab.pick, corner_hz="0,05", t_star_s=1)
    assert (tab.source.handle_hz, tab.source.t_star_s.value) == (0.05, 1)
    assert tuple(tab.misfit.handle.pos()) == pytest.approx((-1.301, 1), abs=0.001)
    user.fill(tab.pick, bound="This or higher")
    assert {row[0]: row[1] for row in tab.results.listing.rows}["Corner (Hz)"] == "≥ 0.05"

    plot.setFocus()
    user.key(Key.Key_A)
    user.key(Key.Key_X)
    assert plot.gap.isVisible() and tab.source.misfit_decades < fitted.misfit_decades
    rejected = tab.group.key
    user.key(Key.Key_N)
    assert tab.group.key != rejected and user.document.magnitude_settings.included == {f"{rejected}/S": False}


def test_a_pick_and_a_window_follow_the_record(archive):
    user, tab = archive, archive.go("Spectrum")
    start, end = tab.waveform.regions["S"].getRegion()
    middle = (start + end) / 2
    user.drag_on(tab.waveform.viewport(), on_plot(tab.waveform, middle), on_plot(tab.waveform, middle + 5))
    user.key(Key.Key_Up, widget=tab.spectrum)
    picked, window = tab.source, tab.group.windows["S"]

    tree = user.window.tree
    user.click_on(tree.viewport(), tree.visualItemRect(tree._items["record-1"].parent()).center().toPointF())
    correct = user.go("Correct")
    user.fill(correct.instrument.form, gain=10 * gains(user)[0])
    user.fill(correct.timing, clock_correction_s=60)
    user.go("Spectrum")
    assert (tab.group.windows["S"][0] - window[0]).total_seconds() == pytest.approx(60)
    assert tab.source.level_m_s == pytest.approx(picked.level_m_s / 10, rel=0.01) and "picked" not in tab.status.text

    user.fill(user.go("Correct").instrument.form, period_s=30)
    user.go("Spectrum")
    assert "changed its shape" in tab.status.text
    user.press("Keep it as it is")
    assert "changed its shape" not in tab.status.text


def test_every_tool_has_an_icon_and_room_on_a_small_screen(archive):
    for tab in map(archive.pages.tab, archive.pages.titles):
        archive.go(tab.title)
        for bar in archive.window.findChildren(QToolBar):
            for action in filter(QAction.isVisible, bar.actions() if bar.isVisible() else ()):
                assert not action.text() or not action.icon().isNull(), action.text()
                assert action.isSeparator() or bar.widgetForAction(action).isVisible(), (tab.title, action.text())


def test_a_typed_corner_stays_with_its_station_when_a_tool_turns_to_the_next(archive):
    user, tab = archive, archive.go("Spectrum")
    first = tab.group.key
    user.type(tab.pick.editors["corner_hz"], "0.07", enter=False)
    user.press("Next")
    choices = user.document.magnitude_settings.choices
    assert tab.group.key != first and list(choices) == [first] and choices[first].corners["S"].corner_hz == 0.07


def test_another_studys_tensor_is_not_exported_with_this_one(archive):
    tab = archive.go("Tensor")
    assert tab.result
    archive.go("Section")
    archive.document.replace(archive.document.study.changed(), None)
    assert tab.result is None
