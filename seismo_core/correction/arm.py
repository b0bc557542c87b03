"""The pen arm's length, its shift and the skew, from the curve itself or from three points on one arc.

A steep stroke leans by dx/dy = (y - b) / R + tan β, with arm R, shift b and skew β. So a curve shows R and one
constant lean. No record can tell how that lean is shared between the shift and the skew.
"""

from collections.abc import Sequence
from typing import Literal

import numpy as np
import scipy

from seismo_core.basics import Array, InputError, Point
from seismo_core.correction.arm_estimate import ArmEstimate, SkewEstimate, skew_of
from seismo_core.correction.geometry import DrumLine, LineGeometry
from seismo_core.correction.settings import Geometry
from seismo_core.scan import Frame
from seismo_core.tracing.piece import evenly

_STEP_MM = 0.1
LONGEST_MM = 3000
_MAX_RELATIVE_ERROR = 0.3
_MIN_STROKES = 4
_NO_ARC = "The swings are too small or too few to show the pen's arc"
_ARC_ADVICE = "Type the arm's constants, or use three points on the arc of a larger swing."


def estimate_arm(
    lines: Sequence[DrumLine], frame: Frame, geometry: Geometry, *, keep_length: bool = False
) -> ArmEstimate:
    """Estimate the pen arm's length, pivot side and shift from the steep strokes of a curve.

    The fit is dx = (y - b) dy / R plus the paper's advance, with arm length R, shift b, and y downward from the rest
    line. The uncertainties come from a jackknife that leaves out one stroke at a time.

    Parameters
    ----------
    lines : sequence of DrumLine
        One or more traced lines of the same pen.
    frame : Frame
        The scan's resolution and rotation.
    geometry : Geometry
        Its skew and its `slope_is` are taken as known. Its arm length and pivot side are used only with `keep_length`.
    keep_length : bool, optional
        Hold the geometry's arm length fixed, and estimate only the shift.

    Returns
    -------
    ArmEstimate
        The arm's constants in mm, with their uncertainties.

    Raises
    ------
    InputError
        If the strokes are too small or too few to show an arc, or if `keep_length` is set and the geometry has no arm
        length.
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
    if not abs(fit[0]) > max(spread[0] / _MAX_RELATIVE_ERROR, 1 / LONGEST_MM) and known is None:
        raise InputError(f"{_NO_ARC}, or the record has none. {_ARC_ADVICE}")
    length = 1 / abs(fit[0])
    pivot: Literal["right", "left"] = "right" if fit[0] > 0 else "left"
    shift = -fit[1] / fit[0]
    return ArmEstimate(
        float(length), float(spread[0] * length**2), float(shift), float(spread[1]), pivot, count, correlation
    )


def estimate_skew(lines: Sequence[DrumLine], frame: Frame, geometry: Geometry) -> SkewEstimate:
    """Estimate the skew from the lean of the steep strokes of a curve.

    The uncertainty comes from a jackknife that leaves out one stroke at a time.

    Parameters
    ----------
    lines : sequence of DrumLine
        One or more traced lines of the same pen.
    frame : Frame
        The scan's resolution and rotation.
    geometry : Geometry
        Its arm length and shift are held fixed. It need not have an arm.

    Returns
    -------
    SkewEstimate
        The skew in degrees, with its uncertainty.

    Raises
    ------
    InputError
        If there are fewer than four steep strokes of at least 1 mm in height.
    """
    curvature = 1 / geometry.signed_arm_mm if geometry.signed_arm_mm else 0.0
    cause = "The swings are too small or too few to show a skew"
    fit, left_out = _leans(lines, frame, geometry, curvature, cause, "Type it, if it is known.")
    shift = geometry.arm_shift_mm if geometry.model == "cadek" else 0.0
    return skew_of(geometry, fit[1] + shift * curvature, np.sqrt((len(left_out) - 1) * left_out[:, 1].var()))


def _leans(
    lines: Sequence[DrumLine], frame: Frame, geometry: Geometry, curvature: float | None, cause: str, advice: str
) -> tuple[Array, Array]:
    """The results of `_regress` for the steep strokes of some lines. `cause` and `advice` make up the error message."""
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
    """Estimate the pen arm from the circle through three points on one equal-time arc.

    Parameters
    ----------
    points_px : sequence of (float, float)
        Three points in scan pixels, such as the top, the middle and the bottom of a tall stroke.
    line : DrumLine
        The line to which the stroke belongs. The shift is measured from its rest line.
    frame : Frame
        The scan's resolution and rotation.
    geometry : Geometry
        Only its skew and its `slope_is` are used.

    Returns
    -------
    ArmEstimate
        The circle's radius is the arm length, and its centre is the pivot. The uncertainties assume an error of half a
        pixel in each coordinate of the points.

    Raises
    ------
    InputError
        If the points do not define a plausible arc, for example because they lie almost on a straight line.

    References
    ----------
    Inoue and Matsumoto (1988).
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
    if not (10 <= length <= LONGEST_MM and errors[0] < length / 2 and abs(rightward) > 0.7 * length):
        raise InputError("These three points do not define an arc. Click the top, middle and bottom of a tall stroke.")
    return ArmEstimate(
        float(length), float(errors[0]), float(shift), float(errors[1]), "right" if rightward > 0 else "left"
    )
