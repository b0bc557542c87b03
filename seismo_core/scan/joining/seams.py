"""Where one part of a sheet continues in the next. Points are (x, y) in a scan's stored pixels."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy

from seismo_core.basics import Array, InputError, Point
from seismo_core.scan.scan import Scan

_MAX_STRETCH, _CLICK_PX = 0.01, 3.0
"""Clicks are not exact, so pairs of points may disagree by this fraction of their distance plus this many pixels."""
_MIN_APART = 0.1
"""Pairs must be at least this fraction of a part's shorter side apart. Closer pairs do not determine its angle."""
_MAX_TURN_DEG = 45.0
"""If the pairs would rotate a part by more than this, their points were given in a different order on the two parts."""
_BESIDE = 0.2
"""A part that is shifted by less than this fraction of its size lies on top of the other, as the sides of a tear do."""
_INK_PERCENT = 0.5
"""At least this percentage of a seismogram's pixels is full ink."""
_TONE_PIXELS = 4_000_000


@dataclass(frozen=True)
class Seam:
    matrix: Array
    """The 3 x 3 matrix that takes points of the later part to the earlier one."""
    line_px: Array
    """The cut, as points of the earlier part."""
    axis: int
    way: int
    """`axis` is 0 for x and 1 for y.

    `way` is 1 if the later part lies towards larger values on it, and -1 otherwise.
    """
    tones: Array
    """For each plane of the scan, the gain and the offset that give the later part the earlier one's brightness."""
    misfit_px: float
    """The rms by which matched places still disagree."""
    likeness: float | None = None
    rival_likeness: float | None = None
    """The correlation of the overlap, and that at the best other place. A seam that was placed by hand has neither."""

    @property
    def turn_deg(self) -> float:
        return math.degrees(math.atan2(self.matrix[1, 0], self.matrix[0, 0]))

    def is_beyond(self, x: Array, y: Array) -> Array:
        """Whether points of the earlier part lie on the later part's side of the cut."""
        across, along = (x, y) if self.axis == 0 else (y, x)
        line = self.line_px[np.argsort(self.line_px[:, 1 - self.axis])]
        return self.way * (across - np.interp(along, line[:, 1 - self.axis], line[:, self.axis])) >= 0

    def summary(self) -> dict[str, Any]:
        return {
            "shift_px": np.round(self.matrix[:2, 2], 2).tolist(),
            "turn_deg": round(self.turn_deg, 3),
            "misfit_px": round(self.misfit_px, 2),
            "likeness": self.likeness and round(self.likeness, 2),
            "rival_likeness": self.rival_likeness and round(self.rival_likeness, 2),
        }

    def describe(self) -> str:
        turned = f"The second part is turned by {self.turn_deg:z.2f}°"
        if self.likeness is None:
            return f"Placed by hand. {turned}, and the pairs of points agree within {self.misfit_px:.1f} px."
        return (
            f"{turned}, and the overlap agrees within {self.misfit_px:.1f} px. It correlates at {self.likeness:.2f} "
            f"here, and at {self.rival_likeness:.2f} at the next best place, such as one line or one minute away."
        )


def moved(matrix: Array, points: Array) -> Array:
    return points @ matrix[:2, :2].T + matrix[:2, 2]


def size_of(scan: Scan) -> Array:
    return np.array([scan.info.width, scan.info.height], float)


def side_of(earlier: Scan, later: Scan, matrix: Array) -> tuple[int, int] | None:
    """The `axis` and the `way` of a seam. None if the two parts lie on each other."""
    shift = (moved(matrix, size_of(later) / 2) - size_of(earlier) / 2) / np.minimum(size_of(earlier), size_of(later))
    axis = int(np.abs(shift).argmax())
    return (axis, int(np.sign(shift[axis]))) if abs(shift[axis]) > _BESIDE else None


def seam_by_hand(earlier: Scan, later: Scan, pairs: Sequence[tuple[Point, Point]]) -> Seam:
    """Each pair is one place of the sheet, in the earlier part and in the later one. The cut runs through them.

    The parts need not overlap. For a tear they are the same scan, and the later one is the right or the lower side.
    """
    from skimage.transform import estimate_transform

    if len(pairs) < 2:
        raise InputError("Placing a part by hand takes at least two pairs of points.")
    ours, theirs = np.array(pairs, float).transpose(1, 0, 2)
    for scan, points in ((earlier, ours), (later, theirs)):
        if np.any((points < -1) | (points > size_of(scan))):
            raise InputError(
                f"A point lies outside {scan.path.name}, which is {scan.info.width} x {scan.info.height} pixels."
            )
    apart = min(math.hypot(*np.ptp(points, axis=0)) for points in (ours, theirs))
    if apart < _MIN_APART * size_of(earlier).min():
        raise InputError("The pairs of points are too close together. Take one near each end of the seam.")
    matrix = estimate_transform("euclidean", theirs, ours).params
    misses = np.hypot(*(moved(matrix, theirs) - ours).T)
    if misses.max() > _MAX_STRETCH * apart / 2 + _CLICK_PX:
        raise InputError(
            f"The pairs of points disagree by up to {2 * misses.max():.0f} px. One of them may be on the wrong line, "
            "or the parts may have different resolutions."
        )
    if abs(turn := math.degrees(math.atan2(matrix[1, 0], matrix[0, 0]))) > _MAX_TURN_DEG:
        raise InputError(
            f"These points would turn the second part by {abs(turn):.0f}°. Click them in the same order on both "
            "scans, and scan all parts the same way up."
        )
    axis, way = side_of(earlier, later, matrix) or (int(np.ptp(ours, axis=0).argmin()), 1)
    if earlier.fingerprint == later.fingerprint and np.mean((ours - theirs)[:, axis]) * way > _CLICK_PX:
        first, second = ("left", "right") if axis == 0 else ("upper", "lower")
        raise InputError(
            f"The sides of the tear are exchanged. The first point of each pair must be on the {first} side, and the "
            f"second point on the {second} side."
        )
    level = max(level_within(scan, _TONE_PIXELS) for scan in (earlier, later))
    tones = matched_tones(
        *([whole(scan, level, plane) for plane in range(planes(earlier, later))] for scan in (earlier, later))
    )
    return Seam(matrix, ours, axis, way, tones, float(np.sqrt(np.mean(misses**2))))


def planes(*scans: Scan) -> int:
    """The number of planes that the scans share: 4 (grey, red, green and blue) if all are in colour, or else 1."""
    return 4 if all(scan.colour for scan in scans) else 1


def level_within(scan: Scan, pixels: float) -> int:
    """The finest level of the pyramid that has at most this many pixels."""
    levels = range(scan.level_count)
    return next((level for level in levels if math.prod(scan.ready_size(level)) <= pixels), levels[-1])


def whole(scan: Scan, level: int, plane: int = 0) -> Array:
    level = min(level, scan.level_count - 1)
    return scan.read(0, 0, *scan.ready_size(level), level, plane=plane)


def matched_tones(ours: Sequence[Array], theirs: Sequence[Array]) -> Array:
    """The `tones` of a seam, from comparable samples of each plane.

    They give both parts the same paper and full ink.
    """
    rows = []
    for samples in zip(ours, theirs, strict=True):
        (low, paper, high), (their_low, their_paper, their_high) = (
            np.nanpercentile(values, (_INK_PERCENT, 50, 100 - _INK_PERCENT)) for values in samples
        )
        light = high - paper > paper - low
        contrast, their_contrast = (
            (high - paper, their_high - their_paper) if light else (paper - low, their_paper - their_low)
        )
        gain = (contrast + 1) / (their_contrast + 1)
        rows.append((gain, paper - gain * their_paper))
    return np.array(rows)


def resampled(scan: Scan, matrix: Array, shape: tuple[int, int], plane: int = 0, level: int = 0) -> Array:
    """The pixel at (x, y) shows the point of a level to which the matrix takes it. Off the scan it is NaN."""
    rows, columns = shape
    corners = moved(matrix, np.array([(0, 0), (columns, 0), (0, rows), (columns, rows)], float))
    low = np.maximum(np.floor(corners.min(axis=0)) - 1, 0).astype(int)
    high = np.minimum(np.ceil(corners.max(axis=0)) + 2, scan.ready_size(level)).astype(int)
    if np.any(high <= low):
        return np.full(shape, np.nan, np.float32)
    window = scan.read(int(low[0]), int(low[1]), int(high[0]), int(high[1]), level, plane=plane)
    turn, offset = matrix[1::-1, 1::-1], (matrix[:2, 2] - low)[::-1]
    return scipy.ndimage.affine_transform(window, turn, offset, shape, np.float32, order=1, cval=np.nan)


def shifted(x: float, y: float) -> Array:
    """The matrix that shifts points by x and y."""
    return np.array([[1, 0, x], [0, 1, y], [0, 0, 1]], float)
