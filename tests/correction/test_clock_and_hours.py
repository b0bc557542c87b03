from datetime import timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from seismo_core import InputError
from seismo_core.correction import DrumLine, Geometry, Timing, correct
from seismo_core.correction.hours import extra_intervals
from seismo_core.scan import Frame
from seismo_core.times import parse_utc
from seismo_core.tracing import Curve

FRAME = Frame(dpi_x=25.4, dpi_y=25.4)
X = np.arange(0, 330, 0.25)
MARKS = tuple((15.0 + 30 * number, 0.0) for number in range(11))
FIRST = parse_utc("1895-04-14 22:57:00")


def corrected(heights=0 * X, hours=(), **timing):
    line = DrumLine(Curve(np.column_stack([X, heights])), MARKS, ((0, 0), (1, 0)), hour_marks_px=hours)
    return correct([line], FRAME, Geometry(), Timing.checked(**timing))


@given(st.integers(0, 10))
def test_any_mark_may_be_timed(number):
    result = corrected(first_mark=FIRST + timedelta(minutes=number), timed_mark_px=np.add(MARKS[number], 0.4).tolist())
    assert result.waveform.start == FIRST - timedelta(seconds=30)
    assert result.timed_mark == FIRST + timedelta(minutes=number)


def test_a_timed_mark_that_is_gone_is_named():
    with pytest.raises(InputError, match="no time mark at 30,0"):
        corrected(first_mark=FIRST, timed_mark_px=(30, 0))


def test_clock_notes_are_interpolated():
    notes = "1895-04-14 22:00 = +3,0 s; 1895-04-15 00:00 = −2; 1895-04-14 23:00 = 9"
    result = corrected(first_mark=FIRST, clock_notes=notes)
    for minutes, correction in ((0, 3 + 6 * 57 / 60), (3, 9), (10, 9 - 11 * 7 / 60)):
        since = result.time_at(0, MARKS[minutes]) - FIRST
        assert since.total_seconds() == pytest.approx(60 * minutes + correction, abs=0.002)
    far = corrected(first_mark=FIRST, clock_notes="1896-04-14 22:00 = 3; 1896-04-15 22:00 = 3.1")
    assert "Check their dates" in far.waveform.warnings[0]


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({"clock_notes": "1895-04-14 22:00 = 3"}, "two or more"),
        ({"clock_notes": "1895-04-14 22:00 3; 1895-04-15 22:00 4"}, "Write it like"),
        ({"clock_notes": "1895-04-14 22:00 = 3; 1895-04-14 22:00 = 4"}, "more than a clock drifts"),
        ({"clock_notes": "1895-04-14 22:00 = 3; 1895-04-15 22:00 = 4", "clock_correction_s": 1}, "not both"),
    ],
)
def test_bad_clock_notes(values, cause):
    with pytest.raises(InputError, match=cause):
        Timing.checked(**values)


def test_an_hour_mark_is_taken_out_and_checks_the_typed_time():
    heights, hours = 4.0 * ((X > 105) & (X < 107.9)), (((105, 0), (108, 0)),)
    right = corrected(heights, hours, first_mark=FIRST, mark_length_s=2).waveform
    assert np.abs(right.samples).max() < 0.01 and not right.warnings
    wrong = corrected(heights, hours, first_mark=FIRST + timedelta(minutes=10), mark_length_s=2).waveform
    assert "falls at 23:10:00" in wrong.warnings[0] and "10 min too late" in wrong.warnings[0]


@given(st.floats(14, 62), st.integers(-1, 2), st.integers(0, 59))
def test_hour_marks_tell_the_length_of_a_line(minutes, lost, phase):
    line, along = np.divmod(15.0 * (phase + 60 * np.arange(6)), 15 * minutes)
    hours = [along[line == number] for number in range(int(line[-1]) + 1)]
    assert extra_intervals(hours, 15 * (minutes - lost), 15, 60) == lost


def test_the_helix_leaves_the_swings_upright():
    curve = np.column_stack([X, 0.02 * X + 40 * np.sin(X / 3)])
    line = DrumLine(Curve(curve), rest_line_px=((0, 0), (100, 2)), helix_slope=0.02)
    waveform = correct([line], FRAME, Geometry(), Timing(start=FIRST, paper_speed_mm_min=60)).waveform
    assert waveform.samples[50:-50] == pytest.approx(-40 * np.sin(waveform.times_s[50:-50] / 3), abs=0.1)


@pytest.mark.parametrize("wander", [0, 0.3])
def test_a_long_gap_between_marks_on_an_uneven_drum_is_named(wander):
    places = 5 + 10 * np.arange(32) + wander * np.sin(np.arange(32))
    marks = tuple((x, 0.0) for x in np.delete(places, range(12, 20)).tolist())
    line = DrumLine(Curve(np.column_stack([X, 0 * X])), marks, ((0, 0), (1, 0)))
    warnings = correct([line], FRAME, Geometry(), Timing(first_mark=FIRST)).waveform.warnings
    assert any("From 11 to 20 min" in warning for warning in warnings) == bool(wander)


@pytest.mark.parametrize(("line_count", "extra"), [(4, -1), (25, None)])
def test_two_long_marks_do_not_set_the_line_length_of_a_whole_day(line_count, extra):
    hours = [np.array([300.0]), np.array([315.0]), *[np.empty(0)] * (line_count - 2)]
    assert extra_intervals(hours, 900, 15, 60) == extra
