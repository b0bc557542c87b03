"""A drawn drum with hour marks is spoiled as archives and users do. Each cure must give the true motion."""

import json
from datetime import UTC, datetime, timedelta
from functools import cache

import numpy as np
import pytest
import tifffile
from hypothesis import given
from hypothesis import strategies as st

from seismo_core.basics import InputError
from seismo_core.correction import Geometry, Timing
from seismo_core.correction.earthquake import STEP_MM, forward_log_odds
from seismo_core.correction.profile import Profile
from seismo_core.correction.tears import find_tear
from seismo_core.formats import Event, Station
from seismo_core.scan import open_scan
from seismo_core.study import correct_record, export_record, load_study
from seismo_core.study.document.sheets import sheet_of, study_of
from seismo_core.study.records.automatic import with_whole_sheet
from seismo_core.study.records.mishaps.checks import check_record
from seismo_core.study.records.mishaps.mishap import dismissal
from seismo_core.study.records.turning import mirrored, quarter_turned, with_frame
from seismo_core.synthetic.motion import band_noise
from seismo_core.tracing import Tracer
from support.data import correlation
from support.drum import FIRST_MARK, drum_with_hours

START = datetime.fromisoformat(FIRST_MARK).replace(tzinfo=UTC) - timedelta(seconds=20)
ORIGIN = START + timedelta(seconds=1750)
SPOILED = {
    "sound": np.asarray,
    "mirrored": np.fliplr,
    "upside down": lambda image: image[::-1, ::-1],
    "flipped": np.flipud,
}


@pytest.fixture(scope="module")
def traced(tmp_path_factory):
    @cache
    def study(how="sound", dpi=300, pivot="right", **timing):
        path = tmp_path_factory.mktemp("mishap") / "a.tif"
        tifffile.imwrite(path, SPOILED[how](drum_with_hours()[0].image), resolution=(dpi, dpi))
        with open_scan(path) as scan:
            sheet = sheet_of(scan)
            made, key = study_of(
                sheet,
                Station(latitude=41, longitude=29),
                Event(time=ORIGIN, latitude=38, longitude=27),
                timing=Timing(first_mark=FIRST_MARK, **timing),
                geometry=Geometry(arm_length_mm=100, pivot=pivot),
            )
            return made.put("records", key, with_whole_sheet(made.records[key], Tracer(scan, sheet.frame)).record), key

    return study


def checks(study, key):
    try:
        return check_record(study, key, correct_record(study, key))
    except InputError:
        return check_record(study, key, None)


def assert_right(study, key, sign=1):
    _, time, height = drum_with_hours()
    waveform = correct_record(study, key).waveform
    true = np.interp(waveform.times_s + (waveform.start - START).total_seconds(), time, height)
    assert sign * correlation(waveform.samples, true) > 0.99
    assert waveform.samples.std() == pytest.approx(true.std(), rel=0.03)
    assert not checks(study, key).mishaps


def cured(study, key, code, label):
    mishap = checks(study, key).mishaps[0]
    assert (mishap.notice.code, mishap.cures[0].label) == (code, label)
    return mishap.cures[0].apply(study)[0]


def test_a_sound_sheet_is_not_accused_and_shows_its_direction(traced):
    assert_right(*traced())
    assert checks(*traced()).direction_shown


@pytest.mark.parametrize(
    ("how", "label"), [("mirrored", "Mirror the sheet"), ("upside down", "Turn the sheet by 180°")]
)
def test_the_cure_for_a_backward_sheet_carries_curves_marks_and_pivot(traced, how, label):
    study, key = traced(how, pivot="left")
    study = cured(study, key, "wrong-direction", label)
    assert study.records[key].geometry.pivot == "right"
    assert_right(study, key)


def test_lines_in_the_wrong_order(traced):
    study, key = traced("flipped")
    assert_right(cured(study, key, "wrong-direction", "Reverse the order of the lines"), key, sign=-1)


@pytest.mark.parametrize(
    ("geometry", "code", "label"),
    [
        ({"pivot": "left"}, "wrong-pivot", "Put the pivot on the right"),
        ({"arm_length_mm": None}, "arc-not-removed", "Use the estimated arm"),
    ],
)
def test_an_arc_that_is_left_in_or_removed_the_wrong_way(traced, geometry, code, label):
    study, key = traced()
    record = study.records[key]
    study = study.put("records", key, record.changed(geometry=record.geometry.changed(**geometry)))
    assert_right(cured(study, key, code, label), key)


@pytest.mark.parametrize("dpi", [600, 150])
def test_a_wrong_resolution_tag(traced, dpi):
    study, key = traced(dpi=dpi, paper_speed_mm_min=20)
    assert_right(cured(study, key, "wrong-scale", "Use 300 dpi"), key)


@pytest.mark.parametrize("speed", [20, None])
def test_a_wrong_mark_interval(traced, speed):
    study, key = traced(mark_interval_s=120, paper_speed_mm_min=speed)
    assert_right(cured(study, key, "wrong-scale", "Use marks 60 s apart"), key)


@pytest.mark.parametrize(("hours", "label"), [(3, "3 h earlier"), (-1, "1 h later"), (5.5, "5.5 h earlier")])
def test_local_time(traced, hours, label):
    study, key = traced()
    record = study.records[key]
    timing = record.timing.changed(first_mark=record.timing.first_mark + timedelta(hours=hours))
    assert_right(
        cured(study.put("records", key, record.changed(timing=timing)), key, "wrong-time", f"Move the record {label}"),
        key,
    )


@pytest.mark.parametrize("turns", [[mirrored] * 2, [quarter_turned] * 4, [quarter_turned, mirrored] * 2])
def test_turning_a_sheet_back_gives_the_same_record(traced, turns):
    study, key = traced()
    record = study.records[key]
    study = study.put("records", key, record.changed(geometry=record.geometry.changed(arm_shift_mm=1, skew_deg=0.5)))
    before = correct_record(study, key).waveform
    for turn in turns:
        study = with_frame(study, record.sheet, turn(study.sheets[record.sheet].frame))[0]
    assert study.records[key].geometry == record.geometry.changed(arm_shift_mm=1, skew_deg=0.5)
    assert correct_record(study, key).waveform.samples == pytest.approx(before.samples, abs=0.15)


def test_a_mirrored_sheet_gives_the_samples_backwards(traced):
    """So the signs of the shift and the skew go with it."""
    study, key = traced()
    record = study.records[key]
    geometry = record.geometry.changed(arm_shift_mm=3, skew_deg=2)
    study = study.put("records", key, record.changed(lines=record.lines[2:3], geometry=geometry))
    (before,) = correct_record(study, key).profiles
    for turn, sign in ((mirrored, 1), (lambda frame: quarter_turned(frame, 2), -1)):
        turned = with_frame(study, record.sheet, turn(study.sheets[record.sheet].frame))[0]
        (after,) = correct_record(turned, key).profiles
        assert after.height_mm[::-1] == pytest.approx(sign * before.height_mm, abs=1e-6)
        assert np.ptp(after.along_mm[::-1] + before.along_mm) < 1e-6


def test_the_side_file_lists_an_open_mishap_and_then_the_answer_to_it(traced, tmp_path):
    study, key = traced("mirrored", pivot="left")

    def listed(study):
        exported = export_record(study, key, tmp_path / "a.sac")
        items = json.loads((tmp_path / "a.sac.json").read_text(encoding="utf-8"))["checklist"]
        assert items == list(exported.checklist)
        return {item["topic"]: item["basis"] for item in items}, {notice.code for notice in exported.warnings}

    bases, codes = listed(study)
    assert "wrong-direction" in codes
    assert (
        bases.items()
        > {
            "Suspected mishap": "unreviewed",
            "Polarity": "assumed",
            "Gain": "assumed",
            "Time": "typed",
            "Paper speed": "measured",
            "Arm length": "typed",
            "Line length": "assumed",  # the hour marks of a mirrored sheet do not confirm it
        }.items()
    )
    bases, codes = listed(dismissal(key, checks(study, key).mishaps[0]).apply(study)[0])
    assert bases["Suspected mishap"] == "typed" and "wrong-direction" not in codes


def test_a_line_length_counts_as_measured_only_if_hour_marks_confirm_it(traced, tmp_path):
    study, key = traced()
    record = study.records[key]
    without_hours = record.changed(lines=tuple(line.changed(hour_marks_px=()) for line in record.lines))
    for each, basis in ((record, "measured"), (without_hours, "assumed")):
        items = export_record(study.put("records", key, each), key, tmp_path / f"{basis}.sac").checklist
        assert next(item["basis"] for item in items if item["topic"] == "Line length") == basis


def test_the_command_names_the_options_that_cure_and_refuses_a_sheet_on_its_side(run, tmp_path):
    image = drum_with_hours()[0].image
    for name, spoiled in (("mirrored", np.fliplr(image)), ("sideways", np.rot90(image))):
        tifffile.imwrite(tmp_path / f"{name}.tif", spoiled, resolution=(300, 300))
    options = ["--first-mark", FIRST_MARK, "-o", tmp_path / "a.sac", "--study", tmp_path / "a.smoketrace"]
    code, printed, said = run("sheet", tmp_path / "mirrored.tif", *options)
    assert code == 0 and "is mirrored" in said and "--mirror" in said and "unreviewed" in printed
    assert load_study(tmp_path / "a.smoketrace").records["record-1"].measurement("line_length_mm")
    code, _, said = run("sheet", tmp_path / "sideways.tif", *options)
    assert code == 2 and "--rotate 90" in said


@given(st.integers(0, 2**32 - 1))
def test_the_earthquakes_shape_says_the_opposite_backwards_and_nothing_of_noise(seed):
    rng = np.random.default_rng(seed)
    along = np.arange(0, 600, STEP_MM)
    noise = 0.05 * band_noise(along, 1, 3, rng)
    heights = noise + 10 * band_noise(along, 3, 9, rng) * np.exp(-np.abs(along - 250) / np.where(along < 250, 5, 40))
    assert forward_log_odds(heights[::-1]) == pytest.approx(-forward_log_odds(heights), abs=1e-3)
    assert forward_log_odds(noise) == 0


@pytest.mark.parametrize(("jumping", "found"), [(6, True), (2, False), (0, False)])
def test_lines_that_all_jump_at_one_place_are_torn(jumping, found):
    along, rng = np.arange(0, 400, 0.1), np.random.default_rng(0)
    lines = [
        Profile(along, 0.1 * band_noise(along, 1, 3, rng) + 2 * (along > 150 + line) * (line < jumping))
        for line in range(6)
    ]
    assert find_tear(lines) == (pytest.approx(152, abs=8) if found else None)
