"""The pen arm's length, its shift and the skew, from the curve itself or from three points on one arc.

A steep stroke leans by dx/dy = (y - b) / R + tan β, with arm R, shift b and skew β. So a curve shows R and one
constant lean. No record can tell how that lean is shared between the shift and the skew.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import scipy

from seismo_core.basics import Array, InputError, Point
from seismo_core.correction.geometry import DrumLine, LineGeometry
from seismo_core.correction.settings import Geometry
from seismo_core.scan import Frame
from seismo_core.tracing.piece import evenly

_STEP_MM = 0.1
_LONGEST_MM = 3000
_MAX_RELATIVE_ERROR = 0.3
_MIN_STROKES = 4
_NO_ARC = "The swings are too small or too few to show the pen's arc"
_ARC_ADVICE = "Type the arm's constants, or use three points on the arc of a larger swing."


@dataclass(frozen=True)
class SkewEstimate:
    """The error is one standard deviation."""

    skew_deg: float
    skew_error_deg: float

    def applied_to(self, geometry: Geometry) -> Geometry:
        return geometry.changed(skew_deg=round(self.skew_deg, 2))

    def describe(self) -> str:
        return f"skew {self.skew_deg:z.2f} ± {self.skew_error_deg:.2f}°"


@dataclass(frozen=True)
class ArmEstimate:
    """Errors are one standard deviation."""

    arm_length_mm: float
    arm_length_error_mm: float
    arm_shift_mm: float
    arm_shift_error_mm: float
    pivot: Literal["right", "left"]
    strokes: int = 0
    correlation: float = 0.0
    """Between the errors of the length and the shift. It is near 1 or -1 if the swings are mostly on one side."""

    def as_skew(self, geometry: Geometry) -> "SkewEstimate":
        """The skew that leans the strokes as this shift does, if the shift stays as it is in the geometry."""
        shift = self.arm_shift_mm - (geometry.arm_shift_mm if geometry.model == "cadek" else 0)
        lean = shift / self.arm_length_mm * (-1 if self.pivot == "right" else 1)
        return _skew(geometry, lean, self.arm_shift_error_mm / self.arm_length_mm)

    def applied_to(self, geometry: Geometry) -> Geometry:
        """Samardjieva's model has no shift, so there it is added to the skew, which does the same."""
        length, shift = round(self.arm_length_mm, 1), round(self.arm_shift_mm, 2)
        geometry = geometry.changed(arm_length_mm=length, pivot=self.pivot)
        if geometry.model == "cadek":
            return geometry.changed(arm_shift_mm=shift)
        return self.as_skew(geometry).applied_to(geometry)

    def describe(self) -> str:
        shift = f"shift {self.arm_shift_mm:.1f} ± {self.arm_shift_error_mm:.1f} mm, pivot on the {self.pivot}"
        if not self.arm_length_error_mm:
            return f"{shift}, with the arm's length kept at {self.arm_length_mm:g} mm"
        return f"arm length {self.arm_length_mm:.0f} ± {self.arm_length_error_mm:.0f} mm, {shift}"


def estimate_arm(
    lines: Sequence[DrumLine], frame: Frame, geometry: Geometry, *, keep_length: bool = False
) -> ArmEstimate:
    """Fit dx = (y - b) dy / R + the paper's advance, over the steep strokes.

    Errors come from leaving out one stroke at a time. Raises `InputError` if the swings are too small to
    tell. With `keep_length` only the shift is estimated.
    """
    known = None
    if keep_length:
        if geometry.signed_arm_mm is None:
            text = "The shift cannot be estimated without an arm length."
            raise InputError(text, code="no-arm-length", setting="geometry")
        known = 1 / geometry.signed_arm_mm
    fit, left_out = _leans(lines, frame, geometry, known, _NO_ARC, _ARC_ADVICE)
    count = len(left_out)
    with np.errstate(divide="ignore", invalid="ignore"):
        draws = np.array([left_out[:, 0], left_out[:, 1] / left_out[:, 0]])
        spread = np.sqrt((count - 1) * np.var(draws, axis=1))
        correlation = 0.0 if known else float(np.sign(fit[0]) * np.corrcoef(draws)[0, 1])
    if not abs(fit[0]) > max(spread[0] / _MAX_RELATIVE_ERROR, 1 / _LONGEST_MM) and known is None:
        raise InputError(f"{_NO_ARC}, or the record has none. {_ARC_ADVICE}")
    length = 1 / abs(fit[0])
    pivot: Literal["right", "left"] = "right" if fit[0] > 0 else "left"
    shift = -fit[1] / fit[0]
    return ArmEstimate(
        float(length), float(spread[0] * length**2), float(shift), float(spread[1]), pivot, count, correlation
    )


def estimate_skew(lines: Sequence[DrumLine], frame: Frame, geometry: Geometry) -> SkewEstimate:
    """From the lean of the steep strokes, with the arm's length and shift as they are. There need be no arm.

    The error comes from leaving out one stroke at a time. Raises `InputError` if the swings are too small to tell.
    """
    curvature = 1 / geometry.signed_arm_mm if geometry.signed_arm_mm else 0.0
    cause = "The swings are too small or too few to show a skew"
    fit, left_out = _leans(lines, frame, geometry, curvature, cause, "Type it, if it is known.")
    shift = geometry.arm_shift_mm if geometry.model == "cadek" else 0.0
    return _skew(geometry, fit[1] + shift * curvature, np.sqrt((len(left_out) - 1) * left_out[:, 1].var()))


def _skew(geometry: Geometry, lean: float, error: float) -> SkewEstimate:
    """`lean` is the dx/dy that is left when the geometry's own skew is taken out."""
    before = math.radians(geometry.skew_deg)
    skew = math.atan(math.tan(before) + lean / math.cos(before))
    return SkewEstimate(math.degrees(skew), math.degrees(error * math.cos(skew) ** 2))


def _leans(
    lines: Sequence[DrumLine], frame: Frame, geometry: Geometry, curvature: float | None, cause: str, advice: str
) -> tuple[Array, Array]:
    """As `_regress` gives them. The last two arguments are the words for a refusal."""
    unskewed = Geometry(skew_deg=geometry.skew_deg, slope_is=geometry.slope_is)
    rows = [_steep_steps(LineGeometry(line, frame, unskewed), line, index) for index, line in enumerate(lines)]
    dx, y, dy, stroke = np.hstack(rows)
    labels, strokes = np.unique(stroke, return_inverse=True)
    if len(labels) < _MIN_STROKES:
        raise InputError(f"{cause}: there are {len(labels)} steep strokes. {advice}")
    return _regress(dx, y, dy, strokes, curvature)


def _steep_steps(place: LineGeometry, line: DrumLine, number: int) -> Array:
    """Rows dx, y, dy and a stroke's label, for short steps along the strokes that are at least 1 mm high."""
    points = place.straightened(line.curve.points_px)
    edges = [0, *(index for pair in line.curve.missing for index in pair), len(points) - 1]
    found = [np.empty((4, 0))]
    for first, last in zip(edges[::2], edges[1::2], strict=True):
        if np.abs(np.diff(points[first : last + 1], axis=0)).sum() > 1e6:
            text = "The curve is over a kilometre long. Check the resolution."
            raise InputError(text, code="too-long", setting="curve")
        path = scipy.ndimage.gaussian_filter1d(evenly(points[first : last + 1], _STEP_MM), 1.0, axis=0, mode="nearest")
        dx, dy = np.diff(path, axis=0).T
        y = (path[1:, 1] + path[:-1, 1]) / 2
        stroke = np.r_[0, np.cumsum(np.diff(np.sign(dy)) != 0)]
        steep = np.abs(dx) < 0.6 * np.abs(dy)
        steep &= np.bincount(stroke, np.abs(dy) * steep)[stroke] > 1.0
        found.append(np.vstack([dx, y, dy, stroke + 1e6 * first + 1e13 * number])[:, steep])
    return np.hstack(found)


def _regress(dx: Array, y: Array, dy: Array, strokes: Array, known: float | None) -> tuple[Array, Array]:
    """The coefficients 1/R and -b/R, and the same with each stroke left out."""
    # Over a half cycle of a sine, the paper advances by 1 / sqrt(half height² - height²) per unit of dy.
    labels = np.arange(strokes.max() + 1)
    low = scipy.ndimage.minimum(y, strokes, labels)[strokes]
    high = scipy.ndimage.maximum(y, strokes, labels)[strokes]
    pen_speed = np.sqrt((y - low + 0.3) * (high - y + 0.3))
    design = np.column_stack([y * dy, dy, np.abs(dy), np.abs(dy) / pen_speed])
    target = dx
    if known is not None:
        design, target = design[:, 1:], dx - known * design[:, 0]
    steady = 1e-9 * np.eye(design.shape[1])
    robust = np.ones_like(dx)
    for _ in range(4):
        terms = design * robust[:, None]
        fit = np.linalg.solve(terms.T @ design + steady, terms.T @ target)
        misfit = np.abs(target - design @ fit)
        robust = 1 / np.maximum(misfit / max(4 * np.median(misfit), 1e-12), 1)
    normal, right = np.zeros((len(labels), *steady.shape)), np.zeros((len(labels), len(steady)))
    np.add.at(normal, strokes, terms[:, :, None] * design[:, None, :])
    np.add.at(right, strokes, terms * target[:, None])
    left_out = np.linalg.solve(normal.sum(0) - normal + steady, (right.sum(0) - right)[..., None])[..., 0]
    fits = np.vstack([fit, left_out])
    if known is not None:
        fits = np.column_stack([np.full(len(fits), known), fits])
    return fits[0, :2], fits[1:, :2]


def circle_through(points_px: Sequence[Point], line: DrumLine, frame: Frame, geometry: Geometry) -> ArmEstimate:
    """The arm as the radius of the circle through three points of one equal-time arc (Inoue and Matsumoto 1988).

    The errors are those of clicks that are each half a pixel off.
    """
    unskewed = Geometry(skew_deg=geometry.skew_deg, slope_is=geometry.slope_is)
    points = LineGeometry(line, frame, unskewed).straightened(points_px)

    def circle(corners: Array) -> Array:
        sides = corners[1:] - corners[0]
        centre = np.linalg.lstsq(2 * sides, np.sum(sides**2, axis=1), rcond=1e-12)[0]
        return np.array([np.hypot(*centre), corners[0, 1] + centre[1], centre[0]])

    length, shift, rightward = fit = circle(points)
    nudges = 1e-3 * frame.pixel_mm * np.eye(6).reshape(6, 3, 2)
    errors = 500 * np.sqrt(np.sum([(circle(points + nudge) - fit) ** 2 for nudge in nudges], axis=0))
    if not (10 <= length <= _LONGEST_MM and errors[0] < length / 2 and abs(rightward) > 0.7 * length):
        raise InputError("These three points do not fix an arc. Take the top, middle and bottom of a tall stroke.")
    return ArmEstimate(
        float(length), float(errors[0]), float(shift), float(errors[1]), "right" if rightward > 0 else "left"
    )
