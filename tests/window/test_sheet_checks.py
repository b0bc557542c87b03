"""Mishaps, the paper's shape, the checklist and joined scans, as a user meets them."""

import json

import numpy as np
import pytest
import tifffile
from PySide6.QtCore import Qt

from seismo_core.scan.joining.seams import moved
from support.drum import FIRST_MARK, drum, drum_with_hours
from support.parts import torn, write_parts


def drop_sheet(user, folder, image, dpi=300):
    tifffile.imwrite(folder / "a.tif", image, resolution=(dpi, dpi))
    user.drop(folder / "a.tif")
    user.press("Trace the whole sheet…")
    user.press("OK", user.dialog)


def test_a_mirrored_sheet_is_named_before_the_export_and_cured_with_one_click(user, tmp_path):
    drop_sheet(user, tmp_path, np.fliplr(drum_with_hours()[0].image))
    tab = user.go("Correct")
    user.fill(tab.timing, first_mark=FIRST_MARK)
    assert "is mirrored" in tab.notice.text
    user.press("Export…")
    assert "is mirrored" in user.dialog.text()
    user.press("Cancel", user.dialog)
    user.press("Keep it as it is")
    assert "mirrored" not in tab.notice.text
    user.key(Qt.Key.Key_Z, Qt.KeyboardModifier.ControlModifier)
    user.press("Mirror the sheet")
    assert user.document.sheet.frame.mirror and "No arm is set" in tab.notice.text
    user.press("Estimate")
    assert user.document.record.geometry.pivot == "right" and not tab.notice.text
    user.press("Skew only")
    assert "Estimated skew" in tab.arc.result.text
    user.go("Paper's shape", tab.plots)
    assert len(tab.plots.paper_shape.removed.xData) > 200
    user.go("Checklist", tab.plots)
    rows = tab.plots.checklist.listing.rows
    assert ["Arm length", "measured"] in [row[:2] for row in rows]
    user.press("Export…")
    user.name_file(tmp_path / "a.sac")
    side = json.loads((tmp_path / "a.sac.json").read_text(encoding="utf-8"))
    assert [list(item.values()) for item in side["checklist"]] == rows
    assert "Assumed: " in user.error
    user.press("Paper's shape", tab.panel)
    user.toggle(tab.paper_shape.form.editors["remove_paper_shape"])
    assert user.workspace.waveforms.current(user.document.key).correction.paper_shape is None


def test_mirroring_a_traced_crop_keeps_its_curve_usable(traced):
    clicks = traced.document.line.piece.clicks
    traced.toggle(traced.tab.turn.editors["mirror"])
    assert traced.document.line.piece.clicks == clicks[::-1]
    assert traced.workspace.waveforms.current(traced.document.key).untimed


def test_a_sheet_on_its_side_is_turned_with_one_click(user, tmp_path):
    drop_sheet(user, tmp_path, np.rot90(drum_with_hours()[0].image))
    user.press("Turn it clockwise", user.dialog)
    user.press("OK", user.dialog)
    assert user.document.sheet.frame.rotation_deg == 90 and len(user.document.record.lines) == 6


def click_pairs(user, pairs):
    for pair in pairs:
        for view, point in zip(user.dialog.views, pair, strict=True):
            user.click_on(view, view.to_screen(tuple(point)))
            user.wait()


def test_parts_are_joined_and_one_is_placed_by_hand(user, tmp_path):
    image = drum()[0].image
    paths, matrices = write_parts(image, tmp_path, 400)
    user.from_menu("File", "Join scans…")
    user.dialog.setDirectory(str(tmp_path))
    user.name_file(" ".join(f'"{path.name}"' for path in paths[::-1]))
    dialog = user.dialog
    assert [dialog.seams.item(row).text() for row in range(2)] == [
        "part-1.tif and part-2.tif: placed",
        "part-2.tif and part-3.tif: placed",
    ]
    assert "correlates" in dialog.status.text and not dialog.picture.pixmap().isNull()
    ours = np.array([(760.0, 100), (760, 700)])
    pairs = list(zip(ours, moved(np.linalg.inv(matrices[1]), ours), strict=True))
    click_pairs(user, pairs[:1])
    assert not dialog.save.isEnabled()
    click_pairs(user, pairs[1:])
    assert "by hand" in dialog.status.text
    user.press("Save and open…", dialog)
    user.name_file(tmp_path / "whole")
    assert user.dialog is None and user.document.sheet.path.name == "whole.tif"
    assert user.workspace.scans.scan.info.width == pytest.approx(image.shape[1], abs=30)
    assert user.document.sheet.frame.dpi_x == 400


def test_a_torn_sheet_is_mended_from_the_refusal(user, tmp_path):
    drop_sheet(user, tmp_path, torn(drum()[0].image, 900, 30, 25), 400)
    user.press("Join the two sides…", user.dialog)
    click_pairs(user, [((899, row), (929, row + 25)) for row in (100, 700)])
    user.press("Save and open…", user.dialog)
    user.name_file(tmp_path / "whole")
    user.press("Trace the whole sheet…")
    user.press("OK", user.dialog)
    assert len(user.document.record.lines) == 10
