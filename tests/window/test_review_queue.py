import csv
import json

import obspy
import pytest

from seismo_core.archive import digitize_folder
from seismo_core.archive.outcomes import read_summary, reviewed_in
from seismo_core.study import load_study
from support.archive import FACTS, write_archive


def test_a_folder_is_digitized_and_reviewed_in_the_window(user, tmp_path):
    write_archive(tmp_path, ["a.tif", "b.tif"], [f"lost.tif;{FACTS}"])
    queue, output = user.window.queue, tmp_path / "digitized"
    user.from_menu("File", "Digitize a folder…")
    user.name_file(tmp_path / "metadata.csv")
    assert queue.isVisible() and [row[0] for row in queue.table.listing.rows] == ["lost.tif", "a.tif", "b.tif"]
    user.click_row(queue.table, 0)
    assert "lost.tif" in user.error
    user.click_row(queue.table, 1)
    assert user.tab.title == "Trace" and len(user.document.record.lines) == 10
    before, tab = obspy.read(output / "a.tif.sac")[0].stats.starttime, user.go("Correct")
    user.fill(tab.timing, clock_correction_s=3)
    user.press("Archive")
    user.fill(tab.whose.metadata, original_location="")
    assert "original_location" in tab.whose.lacking.text()
    user.fill(tab.whose.metadata, original_location="İzmir")
    user.press("Done, next")
    assert user.document.path.name == "b.tif.smoketrace" and reviewed_in(output) == {"a.tif"}
    assert obspy.read(output / "a.tif.sac")[0].stats.starttime - before == pytest.approx(3, abs=0.1)
    assert json.loads((output / "a.tif.sac.json").read_text("utf-8"))["folds"]["original_location"] == "İzmir"
    with (output / "folds.csv").open(encoding="utf-8-sig") as file:
        reviewed, other = csv.DictReader(file)
    assert (reviewed["original_location"], reviewed["time_correction_s"]) == ("İzmir", "3")
    assert other["original_location"] != "İzmir"
    assert {outcome.sheet: outcome.lines for outcome in read_summary(output / "summary.csv")}["a.tif"] == 10
    user.press("Close", queue)
    user.drop(output / "summary.csv")
    assert queue.isVisible() and "1 of 3 done" in queue.heading.text()


def test_done_exports_the_sheets_own_record_whichever_is_selected(user, tmp_path):
    output = write_archive(tmp_path, ["a.tif"]) / "digitized"
    digitize_folder(tmp_path, tmp_path / "metadata.csv", output, workers=1)
    other = obspy.read()[0]
    other.stats.starttime = obspy.UTCDateTime(1912, 8, 9, 1, 30)
    other.write(str(tmp_path / "other.sac"), "SAC")
    (before,) = obspy.read(output / "a.tif.sac")
    user.drop(output / "summary.csv")
    user.click_row(user.window.queue.table, 0)
    user.drop(tmp_path / "other.sac")
    assert user.document.record.digital
    user.press("Done, next")
    (after,) = obspy.read(output / "a.tif.sac")
    assert after.id == ".ISK..LHZ" and after.data.tolist() == before.data.tolist()
    assert "has been reviewed" in user.error and len(load_study(output / "a.tif.smoketrace").records) == 2
