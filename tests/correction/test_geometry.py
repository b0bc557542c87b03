import json
import math

import numpy as np
import pytest
import scipy
import tifffile
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial import cKDTree

from seismo_core import InputError
from seismo_core.correction import (
    DrumLine,
    Geometry,
    Timing,
    circle_through,
    correct,
    estimate_arm,
    estimate_skew,
    straighten,
)
from seismo_core.correction.geometry import LineGeometry
from seismo_core.scan import Frame
from seismo_core.study.document.parts import Record
from seismo_core.study.records.pen_geometry import with_arm
from seismo_core.synthetic.drawing import Design, _pen, draw_sheet
from seismo_core.synthetic.motion import wave_train
from seismo_core.tracing import Curve
from support.data import shared, sheet_facts, table

FRAME = Frame(dpi_x=1016, dpi_y=1016)
LEVEL = DrumLine(Curve(np.array([(0.0, 0.0), (4000.0, 0.0)])), rest_line_px=((0, 0), (1, 0)))


def test_teseos_corrected_pavia_curve():
    folder = shared("data/real/pavia-1950")
    facts, given_px = sheet_facts(folder), table(folder / "teseo-input.csv")
    geometry = Geometry(
        **{k: facts[k] for k in ("arm_length_mm", "drum_radius_mm", "axis_distance_mm", "arm_shift_mm")}
    )
    level = given_px[0] * [0, 1]
    ours = straighten((given_px - level) / 40, geometry) * 40 + level
    assert cKDTree(ours).query(table(folder / "teseo-corrected.csv"))[0].max() < 0.01


@pytest.mark.parametrize("pivot", ["right", "left"])
def test_a_circle_about_the_pivot_is_one_instant(pivot):
    angle, side = np.linspace(-0.3, 0.3, 20), 1 if pivot == "right" else -1
    arc = np.column_stack([50 + side * (math.sqrt(150**2 - 4**2) - 150 * np.cos(angle)), 4 + 150 * np.sin(angle)])
    assert straighten(arc, Geometry(arm_length_mm=150, arm_shift_mm=4, pivot=pivot))[:, 0] == pytest.approx(50)


def test_samardjieva_by_hand():
    # 20 mm up, R 450, β 3°: Y = 20.0274, α = 0.044520, X = 10 + 1.04816 - 0.44589
    got = straighten([(10, -20)], Geometry(model="samardjieva", arm_length_mm=450, skew_deg=3))
    assert got[0] == pytest.approx([10.60227, -20.03406], abs=1e-4)


def test_a_scan_that_is_clearly_tilted_is_turned_without_a_given_rest_line():
    """Shearing would lean every wave, and shift its top by a sixth of its height."""
    along = np.arange(0, 8000.0, 2)
    level = np.column_stack([along, 200 * np.sin(2 * np.pi * along / 400)])
    cos, sin = math.cos(math.radians(9)), math.sin(math.radians(9))
    timing = Timing.checked(start="1954-01-01", paper_speed_mm_min=30)
    flat, tilted = (
        correct([DrumLine(Curve(points))], FRAME, Geometry(), timing).waveform
        for points in (level, level @ [[cos, sin], [-sin, cos]])
    )
    assert tilted.samples[:3900] == pytest.approx(flat.samples[:3900], abs=0.1)
    assert [[notice.code for notice in each.warnings] for each in (flat, tilted)] == [[], ["tilted-scan"]]


def test_tilt_turns_and_helix_shears():
    line = DrumLine(LEVEL.curve, rest_line_px=((0, 0), (4000, 400)))
    tilted = LineGeometry(line, FRAME, Geometry()).straightened([(2000, 200), (2040, -200)])
    sheared = LineGeometry(line, FRAME, Geometry(slope_is="helix")).straightened([(2000, 200), (2000, -200)])
    assert tilted[1] - tilted[0] == pytest.approx([0, -math.hypot(10, 1)])
    assert sheared[1] - sheared[0] == pytest.approx([0, -10])


@given(
    st.floats(80, 900),
    st.floats(-8, 8),
    st.floats(-8, 8),
    st.sampled_from([None, 60]),
    st.sampled_from(["cadek", "samardjieva"]),
    st.floats(-180, 180),
    st.booleans(),
)
def test_the_overlay_inverts_the_correction(arm, shift, skew, drum, model, rotation, mirror):
    frame = Frame(dpi_x=600, dpi_y=800, rotation_deg=rotation, mirror=mirror)
    ends = frame.to_px([(0, 0), (100, 2)])
    geometry = Geometry(arm_length_mm=arm, arm_shift_mm=shift, skew_deg=skew, drum_radius_mm=drum, model=model)
    place = LineGeometry(DrumLine(Curve(ends), rest_line_px=tuple(map(tuple, ends))), frame, geometry)
    points = np.array([(5.0, -20.0), (70.0, 15.0)])
    assert place.straightened(place.to_px(points)) == pytest.approx(points)


def test_an_arm_too_short_for_the_swing_is_refused():
    with pytest.raises(InputError, match="cannot reach"):
        straighten([(0, 30)], Geometry(arm_length_mm=20))


@pytest.mark.parametrize("name", ["drawn/smoked", "drawn/short-arm", "real/pavia-1950"])
def test_the_arm_is_found_within_15_percent(name):
    folder = shared(f"data/{name}")
    found = estimate_arm([DrumLine(Curve(table(folder / "reference.csv")[:, :2]))], FRAME, Geometry())
    assert found.arm_length_mm == pytest.approx(sheet_facts(folder)["arm_length_mm"], rel=0.15)
    assert found.pivot == "right"


def drawn(seed, swing_mm, arm=250):
    time = np.arange(0, 400, 0.04)
    swing = swing_mm * wave_train(time, np.random.default_rng(seed))
    return _pen(Design(arm_length_mm=arm, arm_shift_mm=3), time / 3, 0 * time, swing) * 40


def test_stated_errors_cover_the_truth():
    found = [estimate_arm([DrumLine(Curve(drawn(seed, 18)))], FRAME, Geometry()) for seed in range(20)]
    assert sum(abs(estimate.arm_length_mm - 250) < 2 * estimate.arm_length_error_mm for estimate in found) >= 18
    assert sum(abs(estimate.arm_shift_mm - 3) < 2 * estimate.arm_shift_error_mm for estimate in found) >= 18


def test_the_pivot_side_and_the_shift_alone():
    mirrored = DrumLine(Curve(drawn(1, 18)[::-1] * [-1, 1]))
    found = estimate_arm([mirrored], FRAME, Geometry())
    assert (found.pivot, found.arm_shift_mm) == ("left", pytest.approx(3, abs=1))
    kept = estimate_arm([mirrored], FRAME, Geometry(arm_length_mm=250, pivot="left"), keep_length=True)
    assert (kept.arm_length_mm, kept.arm_shift_mm) == (pytest.approx(250), pytest.approx(3, abs=1))


@pytest.mark.parametrize(("swing", "arm"), [(0.5, 250), (2.5, 250), (18, None)])
def test_small_swings_and_straight_strokes_give_no_arm(swing, arm):
    with pytest.raises(InputError, match="too small"):
        estimate_arm([DrumLine(Curve(drawn(2, swing, arm)))], FRAME, Geometry())


def test_three_point_circle():
    points = [(40 * (250 - 200 * math.cos(a)), 40 * (-2 + 200 * math.sin(a))) for a in (-0.1, 0.01, 0.09)]
    found = circle_through(points, LEVEL, FRAME, Geometry())
    assert (found.arm_length_mm, found.arm_shift_mm, found.pivot) == (pytest.approx(200), pytest.approx(-2), "right")
    assert 1 < found.arm_length_error_mm < 10
    with pytest.raises(InputError, match="do not define an arc"):
        circle_through([(10, 0), (10, 100), (10, 200)], LEVEL, FRAME, Geometry())


def leaning_line(seed, skew_deg, arm_mm=None, shift_mm=0.0):
    """An earthquake in mm, built from the mechanism: a circle about the pivot, turned by the skew."""
    rng = np.random.default_rng(seed)
    time = np.arange(0, 400, 0.05)
    down = 20 * wave_train(time, rng)
    ahead = np.sqrt(arm_mm**2 - shift_mm**2) - np.sqrt(arm_mm**2 - (down - shift_mm) ** 2) if arm_mm else 0
    skew = np.radians(skew_deg)
    points = np.c_[time / 4 + ahead + down * np.sin(skew), down * np.cos(skew)]
    errors = scipy.ndimage.gaussian_filter1d(rng.normal(0, 0.05, points.shape), 5, axis=0)
    return [DrumLine(Curve(points + errors), rest_line_px=((0, 0), (100, 0)))]


@pytest.mark.parametrize(("arm_mm", "shift_mm"), [(None, 0), (200, 0), (150, 6)])
def test_the_skew_is_within_its_interval_at_the_stated_rate(arm_mm, shift_mm):
    frame, geometry = Frame(dpi_x=25.4, dpi_y=25.4), Geometry(arm_length_mm=arm_mm, arm_shift_mm=shift_mm)
    skews = np.linspace(-4, 4, 30)
    found = [
        estimate_skew(leaning_line(seed, skew, arm_mm, shift_mm), frame, geometry) for seed, skew in enumerate(skews)
    ]
    misses, errors = np.array([(each.skew_deg, each.skew_error_deg) for each in found]).T - (skews, 0 * skews)
    assert np.median(errors) < 0.5
    assert np.mean(np.abs(misses) < 1.645 * errors) >= 0.8


def test_a_skew_shows_as_a_shift_and_the_estimate_says_so():
    frame, lines = Frame(dpi_x=25.4, dpi_y=25.4), leaning_line(1, 2.0, 200)
    estimate = estimate_arm(lines, frame, Geometry())
    assert estimate.arm_shift_mm == pytest.approx(-200 * np.tan(np.radians(2)), abs=3 * estimate.arm_shift_error_mm)
    for model, skew in (("cadek", 0), ("samardjieva", 2)):
        record, (notice,) = with_arm(Record(event="", station="", sheet="", geometry=Geometry(model=model)), estimate)
        assert record.geometry.skew_deg == pytest.approx(skew, abs=0.5)
        assert notice.code == "shift-or-skew" and f"skew {estimate.as_skew(Geometry()).skew_deg:.2f}" in notice


@pytest.mark.parametrize("skew_deg", [-3, 1.5])
def test_the_skew_of_a_drawn_sheet_is_found_from_its_traced_curve(run, tmp_path, skew_deg):
    time = np.arange(0, 300, 0.02)
    design = Design(dpi=400, line_width_mm=0.2, arm_length_mm=250, skew_deg=skew_deg, helix_slope=0)
    drawn = draw_sheet(design, time, 14 * wave_train(time, np.random.default_rng(2)))
    tifffile.imwrite(tmp_path / "a.tif", drawn.image, resolution=(400, 400))
    clicks = [f"--via={x},{y}" for x, y in drawn.curve_px[[30, -30]]]
    options = ["--first-mark=1950-01-01T00:00", "--arm-length=250", "--skew=auto", "--json"]
    result = json.loads(run("digitize", tmp_path / "a.tif", *clicks, *options, "-o", tmp_path / "a.sac")[1])
    assert abs(result["skew_deg"] - skew_deg) < 2.5 * result["skew_error_deg"] < 1.2
    assert {"topic": "Skew", "basis": "measured"}.items() < next(
        item for item in result["checklist"] if item["topic"] == "Skew"
    ).items()
