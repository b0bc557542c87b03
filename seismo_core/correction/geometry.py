"""Taking the rest line and the pen's arc out of a curve.

x runs along the paper and y downward from the rest line, both in mm.
"""

import math
from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import ArrayLike

from seismo_core.basics import Array, InputError, Point
from seismo_core.correction.settings import Geometry
from seismo_core.scan import Frame
from seismo_core.tracing import Curve

_UNSEEN_WEIGHT = 1e-9
"""The weight of missing parts in the fit. It is not zero, so that a curve that is all missing still has a rest line."""
_USUAL_SLOPE = 0.005
_SURE_TILT_DEG = 2.0
"""A fitted slope above this is more than a drum's helix or the fit's own error, so the scan must be tilted."""


@dataclass(frozen=True)
class DrumLine:
    """What was read from one turn of the drum, with all points as (x, y) in scan pixels.

    Attributes
    ----------
    curve : Curve
        The traced path of the pen.
    marks_px : tuple of points
        Where each time mark begins.
    rest_line_px : pair of points, or None
        Two points at which the pen would lie at rest. Without them, the rest line is fitted to the curve.
    slips_px : tuple of points
        The places at which the baseline slips. Each point lies on the new rest level, where that level begins.
    hour_marks_px : tuple of pairs of points
        The beginning and the end of each mark that is longer than the others.
    helix_slope : float
        The part of the rest line's slope that is known to come from the drum's helix, and not from a tilt of the scan.
        It is in mm downward for each mm along the paper.
    neighbours_px : tuple of tuples of points
        The rough paths of nearby lines that are not part of the record. They are used to measure the paper's shape.
        `correct` takes them from the first line only.
    """

    curve: Curve
    marks_px: tuple[Point, ...] = ()
    rest_line_px: tuple[Point, Point] | None = None
    slips_px: tuple[Point, ...] = ()
    hour_marks_px: tuple[tuple[Point, Point], ...] = ()
    helix_slope: float = 0.0
    neighbours_px: tuple[tuple[Point, ...], ...] = ()


def arc_offset_mm(y_mm: Array, geometry: Geometry) -> Array:
    """How far ahead of its resting place the pen is at deflection y; NaN where it cannot reach.

    With arm R, drum radius r, axis distance a and shift b (Cadek 1987) it is f(y) - f(0), where

        f(y) = r asin((r² + a² - R² + (y - b)²) / (2 a r)),  or  -sqrt(R² - (y - b)²) on flat paper.

    The flat form with b = 0 is Samardjieva's R (1 - cos α).
    """
    arm = geometry.arm_length_mm
    if arm is None:
        return np.zeros_like(y_mm)
    cadek = geometry.model == "cadek"
    drum = geometry.drum_radius_mm if cadek else None
    sideways = np.append(y_mm, 0.0) - (geometry.arm_shift_mm if cadek else 0)
    with np.errstate(invalid="ignore"):
        if drum is None:
            ahead = -np.sqrt(arm**2 - sideways**2)
        else:
            axis = geometry.axis_distance_mm or math.hypot(arm, drum)
            ahead = drum * np.arcsin((drum**2 + axis**2 - arm**2 + sideways**2) / (2 * axis * drum))
    return (ahead[:-1] - ahead[-1]) * (1 if geometry.pivot == "right" else -1)


def straighten(points_mm: ArrayLike, geometry: Geometry) -> Array:
    """Remove the skew and the pen's arc from points, so that x depends on time alone.

    The skew β is removed first: x becomes x - y tan β, and y becomes y / cos β. Then the arc is removed from x.
    Samardjieva's model also measures the deflection along the arc, as R asin(y / R) for an arm of length R. Cadek's
    model leaves the deflection as it is.

    Parameters
    ----------
    points_mm : array_like
        The (n, 2) points in mm. x runs along the paper with time, and y runs downward from the rest line.
    geometry : Geometry
        The arm's constants and the skew.

    Returns
    -------
    ndarray
        The (n, 2) corrected points, in mm. y is still positive downward.

    Raises
    ------
    InputError
        If a point is further from the rest line than the arm can reach.

    References
    ----------
    Cadek (1987); Samardjieva et al. (1998).
    """
    x, y = np.asarray(points_mm, dtype=float).reshape(-1, 2).T
    skew = math.radians(geometry.skew_deg)
    x, y = x - y * math.tan(skew), y / math.cos(skew)
    offset = arc_offset_mm(y, geometry)
    if np.isnan(offset).any():
        raise InputError(
            f"An arm of {geometry.arm_length_mm:g} mm cannot reach a point {np.abs(y).max():.1f} mm from the rest "
            "line. Check the arm length and shift, the drum radius, the axis distance and the resolution.",
            code="arm-too-short",
            setting="geometry",
        )
    if geometry.model == "samardjieva" and geometry.arm_length_mm:
        y = geometry.arm_length_mm * np.arcsin(y / geometry.arm_length_mm)
    return np.column_stack([x - offset, y])


class LineGeometry:
    """The map between scan pixels and one drum line's straightened coordinates."""

    def __init__(self, line: DrumLine, frame: Frame, geometry: Geometry) -> None:
        self._frame, self._geometry = frame, geometry
        points = frame.to_mm(line.curve.points_px)
        if len(points) < 2 or np.ptp(points[:, 0]) == 0:
            raise InputError("The curve has no length along the paper. Trace at least one stretch.")
        if line.rest_line_px is None:
            slips = frame.to_mm(line.slips_px)[:, 0] if line.slips_px else np.array([np.inf])
            slope, level = _fit_rest_line(points, slips.min(), line.curve.missing)
        else:
            (x1, y1), (x2, y2) = frame.to_mm(line.rest_line_px)
            if abs(y2 - y1) >= abs(x2 - x1):
                raise InputError("The rest line's two points must lie apart along the paper, not across it.")
            slope = (y2 - y1) / (x2 - x1)
            level = y1 - slope * x1
        angle = math.atan(slope)
        is_given = line.rest_line_px is not None
        # A small fitted slope is too uncertain to rotate the curve by, so the curve is sheared instead.
        turned = geometry.slope_is == "tilt" and (is_given or abs(math.degrees(angle)) > _SURE_TILT_DEG)
        self.fitted_tilt_deg = math.degrees(angle) if turned and not is_given else 0.0
        """The slope of a fitted rest line, if it is taken as a tilt of the scan."""
        tilt = angle - math.atan(line.helix_slope) if turned else 0.0
        cos = math.cos(tilt)
        sin = math.sin(tilt)
        self.level_mm = float(level)
        self._origin = np.array([0.0, level])
        self._level = np.array([[1, 0], [-math.tan(angle - tilt), 1]]) @ np.array([[cos, sin], [-sin, cos]])
        self.rest_line_step = (
            f"Rest line {'given' if line.rest_line_px else 'fitted to the curve'}, sloping "
            f"{math.degrees(angle):.3f}°; {'turned' if turned else 'sheared'} level"
            + (f", but for the helix's {math.degrees(angle - tilt):.3f}°." if turned and line.helix_slope else ".")
        )

    def levelled(self, points_px: ArrayLike) -> Array:
        """Millimetres along and below the rest line, with the arc still in."""
        return (self._frame.to_mm(np.reshape(points_px, (-1, 2))) - self._origin) @ self._level.T

    def straightened(self, points_px: ArrayLike) -> Array:
        return straighten(self.levelled(points_px), self._geometry)

    def to_px(self, straight_mm: ArrayLike) -> Array:
        """The inverse of `straightened`; NaN where the pen cannot reach."""
        geometry = self._geometry
        x, y = np.asarray(straight_mm, dtype=float).reshape(-1, 2).T
        if geometry.model == "samardjieva" and geometry.arm_length_mm:
            y = geometry.arm_length_mm * np.sin(y / geometry.arm_length_mm)
        skew = math.radians(geometry.skew_deg)
        levelled = np.column_stack([x + arc_offset_mm(y, geometry) + y * math.sin(skew), y * math.cos(skew)])
        return self._frame.to_px(levelled @ np.linalg.inv(self._level).T + self._origin)


def _fit_rest_line(points_mm: Array, before_x: float, missing: tuple[tuple[int, int], ...]) -> tuple[float, float]:
    """A line through the quiet parts. The ends are tapered, so that a half cycle there does not tip it.

    The straight line across a missing part would look quiet, and is left out.
    """
    x = (np.maximum.accumulate(points_mm[:, 0]) + np.minimum.accumulate(points_mm[::-1, 0])[::-1]) / 2
    if x[-1] <= x[0]:
        raise InputError(
            "The curve runs from right to left. Mirror or turn the sheet so that time runs rightwards. "
            "If it does already, reverse the curve."
        )
    grid = np.linspace(x[0], before_x if x[0] < before_x < x[-1] else x[-1], 4000)
    y = np.interp(grid, x, points_mm[:, 1])
    seen = np.ones(len(grid))
    for first, last in missing:
        seen[(grid > x[first]) & (grid < x[last])] = _UNSEEN_WEIGHT

    def smoothed(values: Array) -> Array:
        both = np.array([seen * values, seen])
        mirrored = np.fft.rfft(np.hstack([both, both[:, ::-1]]))  # so wide a filter is much faster by FFT
        blurred = scipy.ndimage.fourier_gaussian(mirrored, (0, len(grid) / 30), n=2 * len(grid))
        total, count = np.fft.irfft(blurred)[:, : len(grid)]
        return total / count

    taper = seen * np.hanning(len(grid) + 2)[1:-1]
    fit = np.polyfit(grid, y, 1, w=np.sqrt(taper))
    for _ in range(4):
        unrest = smoothed((y - np.polyval(fit, grid)) ** 2)
        weight = taper / (unrest + 0.02**2)
        fit = np.polyfit(grid, y, 1, w=np.sqrt(weight))
    # On a short curve with large waves the slope is mostly chance, so it is shrunk towards zero by its error.
    middle = np.average(grid, weights=weight)
    wander = smoothed(y - np.polyval(fit, grid))
    variance = np.average(wander**2, weights=weight) / (5 * np.average((grid - middle) ** 2, weights=weight))
    slope = fit[0] / (1 + variance / max(_USUAL_SLOPE**2, fit[0] ** 2 - 4 * variance))
    return float(slope), float(np.polyval(fit, middle) - slope * middle)
