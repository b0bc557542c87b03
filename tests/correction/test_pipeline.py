from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from seismo_core import InputError
from seismo_core.correction import DrumLine, Geometry, Timing, correct
from seismo_core.correction.resampling import resample
from seismo_core.scan import Frame
from seismo_core.times import parse_utc
from seismo_core.tracing import Curve
from support.data import correlation, shared, sheet_facts, table

FRAME = Frame(dpi_x=254, dpi_y=254)  # 10 px to the mm
EPOCH = parse_utc("1895-04-14 22:17:00.123")
MARKED = Timing(first_mark=EPOCH)


def motion(time):
    return 5 * np.sin(2 * np.pi * time / 11)


def x_of(time):
    """30 mm/min, wandering by 2 %."""
    return 100 + 5 * (time + 0.02 * 80 * np.sin(time / 80))


def line(start=-10.0, end=310.0, minutes=range(6), left=0.0, level=500.0, height=motion):
    time = np.arange(start, end, 0.02)
    marks = [(x_of(60.0 * minute) - left, level) for minute in minutes]
    points = np.column_stack([x_of(time) - left, level - 10 * height(time)])
    return DrumLine(Curve(points), tuple(marks), ((0, level), (1000, level)))


def times(waveform, epoch=EPOCH):
    return waveform.times_s + (waveform.start - epoch).total_seconds()


def misfit(correction, truth=motion):
    return np.abs(correction.waveform.samples - truth(times(correction.waveform))).max()


@pytest.mark.parametrize("name", ["smoked", "short-arm", "photo", "mesh"])
@pytest.mark.parametrize("rest_line", [True, False])
def test_drawn_sheets(name, rest_line):
    folder = shared(f"data/drawn/{name}")
    facts, truth, marks = sheet_facts(folder), table(folder / "reference.csv"), table(folder / "marks.csv")
    geometry = Geometry(**{k: facts[k] for k in ("arm_length_mm", "drum_radius_mm", "arm_shift_mm") if facts[k]})
    drum_line = DrumLine(
        Curve(truth[:, :2]), tuple(map(tuple, marks[:, :2])), facts["rest_line_px"] if rest_line else None
    )
    waveform = correct([drum_line], Frame(dpi_x=facts["dpi"], dpi_y=facts["dpi"]), geometry, MARKED).waveform
    expected = np.interp(times(waveform) + marks[0, 2], truth[:, 3], truth[:, 4])
    assert correlation(waveform.samples, expected) >= 0.99
    assert np.ptp(waveform.samples) == pytest.approx(np.ptp(expected), rel=0.02)
    assert waveform.samples.std() == pytest.approx(expected.std(), rel=0.02)


def test_uneven_drum_speed_is_taken_out_and_reported():
    correction = correct([line()], FRAME, Geometry(), MARKED)
    assert misfit(correction) < 0.25
    at = np.array([70.0, 160.0, 250.0])
    assert correction.drum_speed_mm_min(at) == pytest.approx(30 * (1 + 0.02 * np.cos((at - 10) / 80)), rel=0.002)
    number, point = correction.place_at(130.0)
    assert (correction.time_at(number, point) - correction.waveform.start).total_seconds() == pytest.approx(
        130, abs=1e-4
    )


@pytest.mark.parametrize("minutes", [(0, 1, 3, 4, 5), (0, 1, 3, 5), (5, 0, 4, 1)])
def test_missing_marks_are_inferred_and_said(minutes):
    correction = correct([line(minutes=minutes)], FRAME, Geometry(), MARKED)
    assert misfit(correction) < 0.6
    assert f"{6 - len(minutes)} missing mark" in correction.waveform.warnings[0]


def test_a_paper_speed_counts_marks_that_are_all_far_apart():
    assert misfit(correct([line(minutes=(0, 2, 4, 6))], FRAME, Geometry(), MARKED.changed(paper_speed_mm_min=30))) < 1


@pytest.mark.parametrize("stray", [2.5, 2.0, 2.01, 1.3])
def test_a_stray_mark_is_refused(stray):
    with pytest.raises(InputError, match="no whole number"):
        correct([line(minutes=[*range(8), stray])], FRAME, Geometry(), MARKED)


def test_clock_correction_drift_and_parallax():
    def late(timing):
        correction = correct([line()], FRAME, Geometry(), timing)
        return (correction.time_at(0, (x_of(240.0), 500)) - EPOCH).total_seconds() - 240

    assert late(MARKED.changed(clock_correction_s=-2.5, clock_drift_s_day=360)) == pytest.approx(-1.5, abs=1e-3)
    # The stylus writes 1 mm ahead, so the pen reaches the place of a mark 2 s after it was made.
    assert late(MARKED.changed(mark_style="stylus", parallax_mm=1)) == pytest.approx(2, abs=0.05)


@pytest.mark.parametrize(("style", "offset", "gaps"), [("gap", None, 6), ("offset", None, 6), ("offset", 2.0, 12)])
def test_marks_are_mended_and_recorded(style, offset, gaps):
    spoilt = line(height=lambda time: motion(time) + 2.0 * (time % 60 > 0.03) * (time % 60 < 1.45))
    timing = MARKED.changed(mark_style=style, mark_length_s=1.5, mark_offset_mm=offset)
    correction = correct([spoilt], FRAME, Geometry(), timing)
    assert misfit(correction) < 0.3
    assert [gap.cause for gap in correction.waveform.gaps] == ["time mark"] * gaps


def test_a_missing_stretch_is_filled_and_recorded():
    whole = line()
    cut = replace(whole, curve=Curve(np.delete(whole.curve.points_px, slice(5001, 6000), axis=0), ((5000, 5001),)))
    (gap,) = correct([cut], FRAME, Geometry(), MARKED).waveform.gaps
    assert (gap.start_s, gap.end_s, gap.cause) == (
        pytest.approx(100, abs=0.2),
        pytest.approx(120, abs=0.2),
        "missing stretch",
    )


def test_a_baseline_slip_is_removed():
    slipped = replace(line(height=lambda time: motion(time) + 3 * (time > 100.01)), slips_px=((x_of(100.01), 470),))
    assert misfit(correct([slipped], FRAME, Geometry(), MARKED)) < 0.25


@pytest.mark.parametrize(("resumes", "length"), [(152, None), (147, None), (175, None), (235, 80.0)])
def test_successive_lines_join(resumes, length):
    first = line(end=150, minutes=(0, 1, 2))
    second = line(start=resumes, minutes=[m for m in (3, 4, 5) if 60 * m > resumes], left=800, level=600)
    correction = correct([first, second], FRAME, Geometry(), MARKED.changed(line_length_mm=length))
    waveform, time = correction.waveform, times(correction.waveform)
    read = (time < 148) | (time > max(resumes, 150) + 2)
    assert time[-1] == pytest.approx(310, abs=1.2)
    assert correlation(waveform.samples[read], motion(time[read])) > 0.93
    assert [gap.cause for gap in waveform.gaps] == ["between lines"] * (resumes > 150)


def test_a_line_that_cannot_follow_end_to_end_needs_the_line_length():
    with pytest.raises(InputError, match="line length"):
        correct([line(end=150, minutes=(0, 1)), line(start=200, minutes=(4, 5))], FRAME, Geometry(), MARKED)


def test_steps_back_are_mended_in_the_pens_order_and_counted():
    points = np.array([(0, 0), (100, 0), (103, -50), (100, -100), (200, -100)], dtype=float)
    timing = Timing(start=EPOCH, paper_speed_mm_min=60)
    correction = correct([DrumLine(Curve(points), rest_line_px=((0, 0), (1, 0)))], FRAME, Geometry(), timing)
    assert correction.reordered_points == 1
    assert correction.waveform.start == EPOCH
    assert correction.waveform.samples[[50, 150]] == pytest.approx([0, 10], abs=0.01)
    assert correction.waveform.samples[101:106].min() > 3  # sorting would dip back after the top


def test_reversal():
    assert misfit(correct([line()], FRAME, Geometry(), MARKED, reverse=True), lambda time: -motion(time)) < 0.25


@given(st.floats(0.02, 3.7), st.floats(5.0, 35), st.floats(0, 6))
def test_resampling_keeps_the_band_and_drops_what_would_alias(slow_hz, fast_hz, phase):
    time = np.cumsum(np.random.default_rng(0).uniform(0.0005, 0.002, 20000))
    wanted = np.sin(2 * np.pi * slow_hz * time + phase)
    samples = resample(time, wanted + np.sin(2 * np.pi * fast_hz * time), 1.0, 0.1, 220)
    assert samples[25:-25] == pytest.approx(np.interp(1 + 0.1 * np.arange(220), time, wanted)[25:-25], abs=0.012)


@pytest.mark.parametrize(
    ("minutes", "timing", "cause"),
    [
        ((0, 1), Timing(), "time of the first mark"),
        ((), Timing(paper_speed_mm_min=30), "curve starts"),
        ((0,), MARKED, "paper speed"),
        ((), Timing(start=EPOCH, paper_speed_mm_min=0.05, delta_s=0.001), "limit"),
    ],
)
def test_what_is_lacking_is_named(minutes, timing, cause):
    with pytest.raises(InputError, match=cause):
        correct([line(minutes=minutes)], FRAME, Geometry(), timing)
