"""The stages from traced drum lines to one evenly sampled paper waveform."""

import math
from collections.abc import Sequence
from datetime import datetime, timedelta

import numpy as np
import scipy
from numpy.typing import ArrayLike

from seismo_core.basics import Array, InputError
from seismo_core.correction.clock import build_clock
from seismo_core.correction.gaps import fill, fill_marks
from seismo_core.correction.geometry import DrumLine, LineGeometry
from seismo_core.correction.paper_shape import SHORTEST_SHAPE_MM, PaperShape, find_paper_shape
from seismo_core.correction.profile import Profile
from seismo_core.correction.resampling import resample
from seismo_core.correction.result import Correction
from seismo_core.correction.settings import Geometry, Timing
from seismo_core.notices import Notice
from seismo_core.scan import Frame
from seismo_core.times import to_millisecond
from seismo_core.waveform import Gap, SlowNoise, Waveform
from seismo_core.words import counted

MAX_SAMPLES = 2_000_000
_SHORTEST_WAVE_WIDTHS = 3.0
"""Waves shorter than this many line widths are traced with the wrong height: see docs/figures.md."""
_SHORTEST_WAVE_MM = 0.7
"""The shortest wave on the paper that is traced with the right height, if the line's width was not measured."""
_TIMED_WITHIN_MM = 2.0


def correct(
    lines: Sequence[DrumLine], frame: Frame, geometry: Geometry, timing: Timing, *, reverse: bool = False
) -> Correction:
    """Turn successive traced drum lines into one evenly sampled waveform, in mm on the paper and in UTC.

    Each line is levelled on its rest line, and its skew and arc are removed. The time marks or the paper speed then
    give each point its time, and the clock correction is added. Gaps are bridged, and the curve is low-pass filtered
    and resampled. The instrument's response is not removed.

    Parameters
    ----------
    lines : sequence of DrumLine
        Successive turns of the drum, in order of time.
    frame : Frame
        The scan's resolution, and the rotation that makes time run to the right.
    geometry : Geometry
        The pen arm's constants and the skew.
    timing : Timing
        The time of one mark or of the curve's start, the paper speed, the clock correction and the sample interval.
    reverse : bool, optional
        By default, positive is up on the paper. With True, positive is down.

    Returns
    -------
    Correction
        Its `waveform` has the samples, the processing steps and the warnings.

    Raises
    ------
    InputError
        If there is no curve, if a curve runs from right to left, or if the arm cannot reach a point. Also if the time
        or the paper speed is missing, if the marks or the lines do not fit together, or if the waveform would have
        fewer than 2 or more than 2 million samples.

    Examples
    --------
    >>> from seismo_core.correction import DrumLine, Geometry, Timing, correct
    >>> from seismo_core.scan import Frame, open_scan
    >>> from seismo_core.tracing import Curve, Tracer
    >>> frame = Frame(dpi_x=600, dpi_y=600)
    >>> with open_scan("synthetic-sheet.tif") as scan:
    ...     line = DrumLine(Curve(Tracer(scan, frame).trace([(80, 650), (2750, 638)])))
    >>> timing = Timing.checked(start="1912-08-09 01:29:49", paper_speed_mm_min=24)
    >>> waveform = correct([line], frame, Geometry(arm_length_mm=200), timing).waveform
    >>> print(waveform.start, waveform.delta_s, waveform.unit, round(abs(waveform.samples).max()))
    1912-08-09 01:29:49+00:00 0.1 mm 23
    """
    if not lines:
        raise InputError("There is no curve to correct. Trace the record first.", code="not-traced", setting="curve")
    places = [LineGeometry(line, frame, geometry) for line in lines]
    curves = [place.straightened(line.curve.points_px) for place, line in zip(places, lines, strict=True)]
    profiles = profiles_of(lines, places, timing)
    spans = [(float(profile.along_mm[0]), float(profile.along_mm[-1])) for profile in profiles]
    marks = [_marks_mm(place, line.marks_px, timing) for place, line in zip(places, lines, strict=True)]
    hours = [
        _marks_mm(place, line.hour_marks_px, timing).reshape(-1, 2) for place, line in zip(places, lines, strict=True)
    ]
    timed = _timed_mark(lines, marks, frame, timing)
    clock = build_clock(spans, marks, timing, [ends[:, 0] for ends in hours], timed)
    shape = find_paper_shape(profiles + _neighbours(lines[0], places[0])) if geometry.remove_paper_shape else None

    times: list[Array] = []
    heights, raw, gaps, clipped = [], [], [], []
    for line, place, profile, offset in zip(lines, places, profiles, clock.offsets_mm, strict=True):
        time = clock.seconds(profile.along_mm + offset)
        height = profile.height_mm - (shape.of_line(len(times), profile.along_mm) if shape else 0)
        gaps += [Gap(float(time[first]), float(time[last]), "missing stretch") for first, last in line.curve.missing]
        clipped += [(float(time[first]), float(time[last])) for first, last in line.curve.clipped]
        drawn = place.levelled(line.curve.points_px)
        raw.append(np.column_stack([clock.seconds(drawn[:, 0] + offset), -drawn[:, 1]]))
        new = time > times[-1][-1] if times else np.ones(len(time), bool)  # a sheet's two ends may overlap
        if not new.any():
            text = f"Line {len(times) + 1} ends before the line before it does. Check the line length."
            raise InputError(text, code="wrong-line-length", setting="timing")
        if times and time[new][0] - times[-1][-1] > timing.delta_s:
            gaps.append(Gap(float(times[-1][-1]), float(time[new][0]), "between lines"))
        times.append(time[new])
        heights.append(height[new])
    time, height = np.concatenate(times), np.concatenate(heights)
    hours_s = np.vstack([clock.seconds(ends + offset) for ends, offset in zip(hours, clock.offsets_mm, strict=True)])
    height, mark_gaps = fill_marks(time, height, np.r_[clock.marks_s, clock.inferred_s], timing, hours_s)
    gaps = sorted((gap for gap in gaps + mark_gaps if gap.end_s > gap.start_s), key=lambda gap: gap.start_s)
    start, first_s, count = _sample_grid(clock.epoch, time[0], time[-1], timing.delta_s)
    samples = resample(*fill(time, height, gaps), first_s, timing.delta_s, count)

    moved = np.abs(
        np.concatenate([profile.along_mm - curve[:, 0] for profile, curve in zip(profiles, curves, strict=True)])
    )
    reordered_points = sum(int(np.sum(np.diff(curve[:, 0]) < 0)) for curve in curves)
    steps = [place.rest_line_step for place in places] + [_arc_step(geometry), *_shape_steps(shape), *clock.steps]
    if slips := sum(len(line.slips_px) for line in lines):
        steps.append(f"{counted(slips, 'baseline slip')} removed.")
    steps.append(
        f"{reordered_points} of {len(moved)} points stepped back in time; put in order by isotonic regression."
    )
    if gaps:
        steps.append(f"{counted(len(gaps), 'gap')} filled.")
    if reverse:
        steps.append("Polarity reversed.")
    widths = [line.curve.line_width_mm for line in lines if line.curve.line_width_mm]
    shortest_mm = _SHORTEST_WAVE_WIDTHS * max(widths) if widths else _SHORTEST_WAVE_MM
    speed_mm_s = float(clock.speed_mm_min(clock.knots_mm).mean()) / 60
    resolved_hz = speed_mm_s / shortest_mm
    steps.append(f"Waves of under {1 / resolved_hz:.2g} s run together on the paper, so their amplitudes are unsure.")
    steps.append(f"Low-passed and sampled every {timing.delta_s:g} s.")
    warnings = list(clock.warnings)
    if flags := sum(len(line.curve.doubts) for line in lines):
        text = f"Flagged parts of the curve have not been reviewed: {flags}."
        warnings.append(Notice("unreviewed-flags", text, setting="curve"))
    if tilt_deg := max(abs(place.fitted_tilt_deg) for place in places):
        text = (
            f"The fitted rest line slopes by {tilt_deg:.1f}°. That is taken as a tilt of the scan, and the curve is "
            "rotated. Check that the rest line is parallel to the quiet lines."
        )
        warnings.append(Notice("tilted-scan", text, setting="geometry"))
    if clipped:
        text = f"The pen was at its stop or off the paper, so amplitudes are too low. Places: {len(clipped)}."
        warnings.append(Notice("clipped", text, "serious", setting="curve"))
    if moved.max() > max(0.15, 3 * frame.pixel_mm):
        text = (
            f"The curve still steps back in time, by up to {2 * moved.max():.2f} mm. Check the arm length, "
            "its pivot side and shift, and the skew."
        )
        warnings.append(Notice("steps-back", text, setting="geometry"))
    waveform = Waveform(
        start,
        timing.delta_s,
        -samples if reverse else samples,
        "mm",
        tuple(Gap(gap.start_s - first_s, gap.end_s - first_s, gap.cause) for gap in gaps),
        tuple(steps),
        tuple(warnings),
        resolved_hz,
        timing.speed_error_percent / 100,
        tuple((start - first_s, end - first_s) for start, end in clipped),
        slow_noise=SlowNoise(shape.noise_mm, speed_mm_s / SHORTEST_SHAPE_MM) if shape else None,
    )
    shown = np.vstack(raw) - np.array([first_s, 0])
    return Correction(
        waveform, shown, reordered_points, tuple(places), tuple(spans), clock, first_s, timed, shape, tuple(profiles)
    )


def profiles_of(lines: Sequence[DrumLine], places: Sequence[LineGeometry], timing: Timing) -> list[Profile]:
    """The lines straightened, with their points in order.

    Of the timing, only the marks' style and parallax are used.
    """
    found = []
    for number, (line, place) in enumerate(zip(lines, places, strict=True), 1):
        curve = place.straightened(line.curve.points_px)
        along = _keep_order(curve[:, 0], number)
        height = _slip_levels(place, line, along) - curve[:, 1]
        marks, hours = np.sort(_marks_mm(place, line.marks_px, timing)), _marks_mm(place, line.hour_marks_px, timing)
        found.append(Profile(along, height, place.level_mm, line.curve.missing, marks, hours[::2]))
    return found


def _neighbours(line: DrumLine, place: LineGeometry) -> list[Profile]:
    """The profiles of a line's neighbours.

    They are levelled as the line is, so they also show any error in the slope of its rest line.
    """
    found = []
    for along, down in (place.levelled(points).T for points in line.neighbours_px):
        level = float(np.median(down))
        order = np.argsort(along)
        found.append(Profile(along[order], level - down[order], place.level_mm + level))
    return found


def _keep_order(along_mm: Array, number: int) -> Array:
    """The nearest positions that never step back. Sorting instead would scramble the steep strokes."""
    ordered = scipy.optimize.isotonic_regression(along_mm).x
    if ordered[-1] <= ordered[0]:
        raise InputError(f"Line {number} runs from right to left. Mirror or turn the sheet.")
    return ordered


def _marks_mm(place: LineGeometry, marks_px: ArrayLike, timing: Timing) -> Array:
    if timing.mark_style == "stylus":  # a fixed stylus does not swing on the pen's arc
        return place.levelled(marks_px)[:, 0] - timing.parallax_mm
    return place.straightened(marks_px)[:, 0]


def _timed_mark(lines: Sequence[DrumLine], marks_mm: list[Array], frame: Frame, timing: Timing) -> int:
    """Which mark the user has timed, counted in order from 0."""
    if timing.timed_mark_px is None or not any(map(len, marks_mm)):
        return 0
    places = [line.marks_px[index] for line, along in zip(lines, marks_mm, strict=True) for index in np.argsort(along)]
    away = np.hypot(*(frame.to_mm(places) - frame.to_mm(timing.timed_mark_px)).T)
    if away.min() > _TIMED_WITHIN_MM:
        x, y = timing.timed_mark_px
        text = f"There is no time mark at {x:g},{y:g}, whose time was given. Choose the timed mark again."
        raise InputError(text, code="timed-mark-gone", setting="timing")
    return int(away.argmin())


def _slip_levels(place: LineGeometry, line: DrumLine, along_mm: Array) -> Array:
    """The rest level at each point. The pivot does not slip, so the arc is removed before this."""
    levels = np.zeros_like(along_mm)
    for x, y in sorted(place.straightened(line.slips_px).tolist()):
        levels[along_mm >= x] = y
    return levels


def _sample_grid(epoch: datetime, first_s: float, last_s: float, delta_s: float) -> tuple[datetime, float, int]:
    """The first sample's time, on a whole millisecond; the same in s after the epoch; and the sample count."""
    if not (last_s - first_s) / delta_s < MAX_SAMPLES or abs(first_s) > 1e7:
        raise InputError(
            f"The record would last {last_s - first_s:.0f} s, over the limit of {MAX_SAMPLES} samples. "
            "Check the paper speed, the resolution and the sample interval.",
            code="too-long",
            setting="timing",
        )
    start = to_millisecond(epoch + timedelta(seconds=math.ceil(first_s / delta_s - 1e-6) * delta_s))
    start_s = (start - epoch).total_seconds()
    count = math.floor((last_s - start_s) / delta_s + 1e-6) + 1
    if count < 2:
        raise InputError(f"The curve lasts {last_s - first_s:.3g} s, which is less than two samples.")
    return start, start_s, count


def _shape_steps(shape: PaperShape | None) -> list[str]:
    if shape is None:
        return []
    return [
        f"The paper's shape, {shape.size_mm:.2f} mm rms, was measured on {len(shape.lines_mm)} lines and removed. "
        f"The quiet lines still wander by {shape.noise_mm:.2f} mm, which counts as noise at long periods."
    ]


def _arc_step(geometry: Geometry) -> str:
    skew = f"skew {geometry.skew_deg:g}°"
    if geometry.arm_length_mm is None:
        return f"No pen arc; {skew}."
    arm = f"arm {geometry.arm_length_mm:g} mm, pivot on the {geometry.pivot}, {skew}"
    if geometry.model == "samardjieva":
        return f"Pen arc removed after Samardjieva: {arm}."
    drum = f"drum radius {geometry.drum_radius_mm:g} mm" if geometry.drum_radius_mm else "flat paper"
    return f"Pen arc removed after Cadek: {arm}, shift {geometry.arm_shift_mm:g} mm, {drum}."
