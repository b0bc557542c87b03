"""Drawing a drum record. The pen geometry is built from the mechanism, not from the correction's formula."""

import io
from dataclasses import dataclass
from typing import Literal

import numpy as np
import scipy
from PIL import Image

from seismo_core.basics import Array
from seismo_core.synthetic.motion import band_noise

_MARGIN_MM = 3.0
_STYLUS_FADING = 0.1


@dataclass(frozen=True)
class Design:
    """How a sheet was recorded and scanned."""

    dpi: float = 600
    paper: Literal["smoked", "photographic"] = "smoked"
    paper_speed_mm_min: float = 20
    speed_wander: float = 0.015
    arm_length_mm: float | None = None
    drum_radius_mm: float = 60
    arm_shift_mm: float = 0
    skew_deg: float = 0
    line_width_mm: float = 0.14
    line_spacing_mm: float = 3.5
    helix_slope: float = 0.003
    mark_style: Literal["gap", "offset", "stylus"] = "gap"
    mark_length_s: float = 1.2
    mark_offset_mm: float = 0.8
    """How far up an offset mark pushes the pen, or how far above the rest line a separate stylus writes."""
    first_mark_s: float = 20
    hour_mark: int | None = None
    """The index, from 0, of a mark that is three times as long as the others. Every 60th mark after it is long too."""
    neighbour_mm: float = 0
    """The RMS amplitude of the next line, which the traced line then runs through."""
    microseisms_mm: float = 0.03
    """The RMS amplitude of the other lines."""
    exposure: float = 1
    """The exposure of photographic paper. With a high exposure, a slow light spot spreads into a thick line."""
    fading: float = 0.5
    """A light spot's ink falls with its speed to this power."""
    blur_mm: float = 0
    jpeg_quality: int | None = None
    noise: float = 7
    erasures: int = 0
    """The number of rubbed patches on the trace, where a fifth of the ink is left."""
    scribbles: int = 0
    seed: int = 0


@dataclass(frozen=True)
class DrawnSheet:
    image: Array
    curve_px: Array
    """Where the pen was at each time, without the marks' offset."""
    in_mark: Array
    marks_px: Array
    rest_line_px: Array


def draw_sheet(design: Design, time_s: Array, deflection_mm: Array) -> DrawnSheet:
    """Draw a deflection (up positive, from time 0) among neighbouring lines, on dirty paper."""
    rng = np.random.default_rng(design.seed)
    scale = design.dpi / 25.4
    middle = max(np.abs(deflection_mm).max(), 8) + _MARGIN_MM + 2
    length = time_s[-1] * design.paper_speed_mm_min / 60
    shape = (int(2 * middle * scale), int((length * 1.02 + 2 * _MARGIN_MM) * scale))
    lines = int((middle - 2) / design.line_spacing_mm)
    exposure = np.zeros(shape, np.float32)
    for line in range(-lines, lines + 1):
        quiet = (design.neighbour_mm if line == 1 else 0) * band_noise(time_s, 9, 18, rng)
        deflection = deflection_mm if line == 0 else quiet + design.microseisms_mm * band_noise(time_s, 4, 9, rng)
        first_mark = design.first_mark_s if line == 0 else rng.uniform(0, 60)
        marked = _marked(design, time_s, first_mark)
        wander = design.speed_wander * np.sin(2 * np.pi * time_s / rng.uniform(300, 500) + rng.uniform(0, 7))
        along = _MARGIN_MM + np.cumsum(np.diff(time_s, prepend=0) * (1 + wander)) * design.paper_speed_mm_min / 60
        rest = middle + line * design.line_spacing_mm + design.helix_slope * (along - along.mean())
        _write(exposure, design, along, rest, deflection, marked)
        if line == 0:
            curve = scale * _pen(design, along, rest, deflection)
            in_mark = marked
            rest_line = scale * np.column_stack([along, rest])[[0, -1]]
    mark_times = np.arange(design.first_mark_s, time_s[-1], 60)
    marks = np.column_stack([np.interp(mark_times, time_s, axis) for axis in curve.T])
    _wear(exposure, design, curve, rng)
    return DrawnSheet(_develop(design, exposure, rng), curve, in_mark, marks, rest_line)


def draw_drum(design: Design, time_s: Array, deflection_mm: Array, lines: int) -> DrawnSheet:
    """Draw a whole sheet: one record that winds down the drum in `lines` turns."""
    rng = np.random.default_rng(design.seed)
    scale = design.dpi / 25.4
    wander = design.speed_wander * np.sin(2 * np.pi * time_s / 700 + rng.uniform(0, 7))
    unrolled = np.cumsum(np.diff(time_s, prepend=0) * (1 + wander)) * design.paper_speed_mm_min / 60
    length = unrolled[-1] * 1.000001 / lines
    turn, along = np.divmod(unrolled, length)
    along, rest = along + _MARGIN_MM, 3 * _MARGIN_MM + design.line_spacing_mm * unrolled / length
    exposure = np.zeros((int((rest[-1] + 3 * _MARGIN_MM) * scale), int((length + 2 * _MARGIN_MM) * scale)), np.float32)
    marked = _marked(design, time_s, design.first_mark_s)
    for line in range(lines):
        on_line = turn == line
        _write(exposure, design, along[on_line], rest[on_line], deflection_mm[on_line], marked[on_line])
    curve = scale * _pen(design, along, rest, deflection_mm)
    marks = curve[np.searchsorted(time_s, np.arange(design.first_mark_s, time_s[-1], 60))]
    _wear(exposure, design, curve, rng)
    rest_line = scale * np.column_stack([along, rest])[turn == 0][[0, -1]]
    return DrawnSheet(_develop(design, exposure, rng), curve, marked, marks, rest_line)


def _marked(design: Design, time_s: Array, first_mark_s: float) -> Array:
    number, since = np.divmod(time_s - first_mark_s, 60)
    return since < design.mark_length_s * np.where(number % 60 == design.hour_mark, 3, 1)


def _write(exposure: Array, design: Design, along: Array, rest: Array, deflection: Array, marked: Array) -> None:
    scale = design.dpi / 25.4
    fading = design.fading if design.paper == "photographic" else _STYLUS_FADING
    drawn = deflection + marked * design.mark_offset_mm * (design.mark_style == "offset")
    pen_down = ~marked[1:] & ~marked[:-1] if design.mark_style == "gap" else marked[1:] == marked[:-1]
    if design.mark_style == "stylus":
        _deposit(exposure, scale * np.column_stack([along, rest - design.mark_offset_mm]), marked[1:])
        pen_down[:] = True
    _deposit(exposure, scale * _pen(design, along, rest, drawn), pen_down, fading)


def _wear(exposure: Array, design: Design, curve_px: Array, rng: np.random.Generator) -> None:
    scale = design.dpi / 25.4
    for _ in range(design.erasures):
        x, y = curve_px[rng.integers(len(curve_px))].astype(int)
        reach = int(rng.uniform(0.4, 1.2) * scale)
        exposure[max(y - reach, 0) : y + reach, max(x - reach, 0) : x + reach] *= 0.2
    for _ in range(design.scribbles):
        stroke = np.arange(0, 8, 0.01)
        loops = np.column_stack([1.2 * stroke + 0.7 * band_noise(stroke, 0.8, 2, rng), band_noise(stroke, 0.8, 2, rng)])
        start = curve_px[rng.integers(len(curve_px))] + rng.normal(0, 2 * scale, 2)
        _deposit(exposure, start + scale * loops, np.ones(len(stroke) - 1, bool))


def _pen(design: Design, along_mm: Array, rest_mm: Array, up_mm: Array) -> Array:
    """The tip lies on the drum at one arm's length from a pivot, which stands to the right of it."""
    skew = np.radians(design.skew_deg)
    along_mm, rows_mm = along_mm - up_mm * np.sin(skew), rest_mm - up_mm * np.cos(skew)
    if design.arm_length_mm is None:
        return np.column_stack([along_mm, rows_mm])
    arm, drum = design.arm_length_mm, design.drum_radius_mm
    pivot_to_axis = np.hypot(arm, drum)

    def angle(sideways: Array | float) -> Array:  # the law of cosines, in the plane across the drum's axis
        reach_squared = arm**2 - (sideways - design.arm_shift_mm) ** 2
        return np.arccos((pivot_to_axis**2 + drum**2 - reach_squared) / (2 * pivot_to_axis * drum))

    return np.column_stack([along_mm + drum * (angle(0.0) - angle(-up_mm)), rows_mm])


def _deposit(exposure: Array, path_px: Array, pen_down: Array, fading: float = _STYLUS_FADING) -> None:
    """Spread ink along a path: evenly for a stylus, and thinner where a light spot moves fast."""
    steps = np.hypot(*np.diff(path_px, axis=0).T)
    run = np.r_[0, np.cumsum(steps)]
    at = np.arange(0, run[-1], 0.5)
    step = np.searchsorted(run, at, side="right") - 1
    amount = 0.5 * pen_down[step] * (np.percentile(steps, 5) / steps[step]) ** fading
    x, y = (np.interp(at, run, axis) for axis in path_px.T)
    for right, down in ((0, 0), (0, 1), (1, 0), (1, 1)):
        column, row = np.floor(x).astype(int) + right, np.floor(y).astype(int) + down
        inside = (row >= 0) & (row < exposure.shape[0]) & (column >= 0) & (column < exposure.shape[1])
        share = amount * (1 - np.abs(x - column)) * (1 - np.abs(y - row))
        np.add.at(exposure, (row[inside], column[inside]), share[inside])


def _develop(design: Design, exposure: Array, rng: np.random.Generator) -> Array:
    height, width = exposure.shape
    for _ in range(6):  # scratches
        start = rng.uniform((0, 0), (width, height))
        scratch = np.zeros_like(exposure)
        _deposit(scratch, np.array([start, start + rng.normal(0, design.dpi / 6, 2)]), np.array([True]))
        exposure += 0.1 * scratch
    specks = exposure.size // 6000
    exposure[rng.integers(0, height, specks), rng.integers(0, width, specks)] += rng.exponential(1.0, specks)
    sigma = design.line_width_mm * design.dpi / 25.4 / 3.2
    ink = 1 - np.exp(
        -2.5 * design.exposure * np.sqrt(2 * np.pi) * sigma * scipy.ndimage.gaussian_filter(exposure, sigma)
    )
    ink = scipy.ndimage.gaussian_filter(ink, design.blur_mm * design.dpi / 25.4)
    blotches = rng.normal(0, 9, (6, 16)).astype(np.float32)
    stains = scipy.ndimage.zoom(blotches, (height / 6, width / 16), order=1)[:height, :width]
    paper, trace = (62, 215) if design.paper == "smoked" else (215, 25)
    grey = (paper + stains) * (1 - ink) + trace * ink + design.noise * rng.standard_normal(ink.shape, np.float32)
    pixels = np.clip(grey, 0, 255).astype(np.uint8)
    if design.jpeg_quality is None:
        return pixels
    Image.fromarray(pixels).save(packed := io.BytesIO(), "JPEG", quality=design.jpeg_quality)
    return np.array(Image.open(packed))
