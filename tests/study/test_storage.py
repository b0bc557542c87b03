import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from seismo_core import InputError
from seismo_core.formats import Event
from seismo_core.study import Study, correct_record, load_study, save_study
from seismo_core.study.document.history import History
from seismo_core.study.document.model import FORMAT_VERSION
from seismo_core.study.document.sheets import check_file, relocated
from seismo_core.study.location.run import origin_state

SAMPLES = Path(__file__).parent / "samples"


def contains(new, old):
    if isinstance(old, dict):
        return all(key in new and contains(new[key], value) for key, value in old.items())
    if isinstance(old, list):
        return len(new) == len(old) and all(map(contains, new, old))
    return new == old


def as_migrated(value):
    """What the present format has in place of format 1's."""
    if isinstance(value, list):
        return [as_migrated(item) for item in value]
    if not isinstance(value, dict):
        return value
    new = {key: as_migrated(item) for key, item in value.items()}
    if "doubts" in new:
        new["flags"] = [{"first": first, "last": last} for first, last in new.pop("doubts")]
    if "corners" in new:
        pairs = {phase: pick for phase, pick in new["corners"].items() if isinstance(pick, list)}
        new["corners"] |= {phase: {"level_m_s": level, "corner_hz": corner} for phase, (level, corner) in pairs.items()}
    if new.get("attenuation", "t-star") != "t-star":
        new |= {name: None for name, old in (("t_star_p_s", 1), ("t_star_s_s", 4)) if new[name] == old}
    if new.get("swing_mm") == 40:
        new["swing_mm"] = None
    return new | ({"format_version": FORMAT_VERSION} if "format_version" in new else {})


def test_format_1_keeps_its_flags_and_a_limit_that_the_user_set(tmp_path):
    content = json.loads((SAMPLES / "format-1.smoketrace").read_text())
    record = content["records"]["record-1"]
    record["swing_mm"], record["lines"][0]["piece"]["stretches"][0]["doubts"] = 55, [[0, 1]]
    (tmp_path / "a.smoketrace").write_text(json.dumps(content))
    opened = load_study(tmp_path / "a.smoketrace").records["record-1"]
    assert (opened.swing_mm, opened.lines[0].piece.curve().doubts[0]) == (55, (0, 1))


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_every_format_version_opens_whole(tmp_path, version):
    path = Path(shutil.copy(SAMPLES / f"format-{version}.smoketrace", tmp_path))
    old, study = json.loads(path.read_text()), load_study(path)
    old.pop("written_by", None)  # a command's seal is no part of the study
    save_study(study, path)
    assert load_study(path) == study
    assert contains(json.loads(path.read_text()), as_migrated(old))
    waveform = correct_record(study, "record-1").waveform
    assert waveform.start.isoformat() == "1895-04-14T22:16:52.500000+00:00"
    assert waveform.samples.max() == pytest.approx(10, rel=0.02)


def test_an_origin_accepted_in_format_1_is_not_stale():
    study = load_study(SAMPLES / "format-1-accepted-origin.smoketrace")
    assert sum(bool(arrival.fix_note) for arrival in study.location_settings("event-1").arrivals) == 1
    assert origin_state(study, "event-1") == "accepted"


def test_a_folder_with_study_and_scan_can_move(tmp_path, demo):
    (tmp_path / "before/scans").mkdir(parents=True)
    scan = Path(shutil.copy(demo.study.sheets["sheet-1"].path, tmp_path / "before/scans/İstanbul.tif"))
    save_study(relocated(demo.study, demo.study.sheets["sheet-1"], scan), tmp_path / "before/a.smoketrace")
    (tmp_path / "before").rename(tmp_path / "after")
    sheet = load_study(tmp_path / "after/a.smoketrace").sheets["sheet-1"]
    assert sheet.path == tmp_path / "after/scans/İstanbul.tif"
    check_file(sheet, sheet.path)
    sheet.path.write_bytes(sheet.path.read_bytes()[:-1] + b"?")
    with pytest.raises(InputError, match="content differs"):
        check_file(sheet, sheet.path)


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda text: text[: len(text) // 2], "cut short"),
        (lambda text: "", "empty"),
        (lambda text: "[1]", "not a Smoketrace study"),
        (lambda text: text.replace(f'"format_version":{FORMAT_VERSION}', '"format_version":99'), "newer Smoketrace"),
        (lambda text: text.replace('"dpi_x":600.0', '"dpi_x":-1'), "sheets > sheet-1 > frame > dpi_x"),
        (lambda text: text.replace('"sheet":"sheet-1"', '"sheet":"gone"'), "not there"),
    ],
)
def test_a_bad_study_is_refused_untouched(tmp_path, demo, damage, cause):
    path = tmp_path / "a.smoketrace"
    save_study(demo.study, path)
    path.write_text(text := damage(path.read_text()))
    with pytest.raises(InputError, match=cause):
        load_study(path)
    assert path.read_text() == text


def saving(path, sabotage):
    code = f"""
import os, signal, sys
from seismo_core.study import load_study, save_study
from seismo_core.formats import Event
study = load_study(sys.argv[1]).add("events", Event(name="x" * 200))[0]
{sabotage}
save_study(study, sys.argv[1])
"""
    return subprocess.run([sys.executable, "-c", code, path], capture_output=True, text=True)


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and limits")
def test_a_kill_during_a_save_and_a_disk_that_fills_lose_nothing(tmp_path, demo):
    path = tmp_path / "a.smoketrace"
    save_study(demo.study, path)
    full = saving(path, "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (500, 500))")
    assert "InputError: Cannot write" in full.stderr
    assert list(tmp_path.iterdir()) == [path]
    assert saving(path, "os.fsync = lambda _: os.kill(os.getpid(), signal.SIGKILL)").returncode == -9
    assert load_study(path) == demo.study


def test_history_merges_a_gesture_and_forgets_a_branch():
    studies = [Study(events={"e": Event(name=name)}) for name in "abcd"]
    history = History(Study())
    history.commit(studies[0], "first")
    history.commit(studies[1], "slide", gesture=1)
    history.commit(studies[2], "slide", gesture=1)
    history.undo()
    assert (history.study, history.redo_label) == (studies[0], "slide")
    history.redo()
    assert history.study == studies[2]
    history.undo()
    history.commit(studies[3], "other", gesture=1)
    assert history.redo_label is None
    history.undo()
    assert history.study == studies[0]


def test_an_older_study_keeps_the_papers_shape_in_its_records():
    for version in (1, 2):
        study = load_study(Path(__file__).parent / f"samples/format-{version}.smoketrace")
        traced = [record for record in study.records.values() if record.sheet]
        assert traced and not any(record.geometry.remove_paper_shape for record in traced)
