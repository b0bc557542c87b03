"""Finding where two scans overlap.

Drum lines and their marks repeat, so a match that is one line or one minute off looks nearly right. Only features that
do not repeat show the right match: the small waves on the lines, the dirt and the paper's grain. So the lines
themselves are filtered out, and a match counts only if it is much better than the best one anywhere else.
"""

import math
import warnings
from collections.abc import Iterator
from itertools import product

import numpy as np
import scipy
from skimage.measure import ransac
from skimage.registration import phase_cross_correlation
from skimage.transform import EuclideanTransform

from seismo_core.basics import Array, InputError, Progress, no_progress, part_of
from seismo_core.scan.joining.seams import (
    Seam,
    level_within,
    matched_tones,
    moved,
    planes,
    resampled,
    shifted,
    side_of,
    size_of,
    whole,
)
from seismo_core.scan.scan import Scan

MAX_TURN_DEG = 4.0
_SEARCH_PIXELS = 5_000_000
"""The parts are reduced to at most this many pixels for the search. The lengths below are in those reduced pixels."""
_PATCH = 64
"""The side of a patch is so small that a rotation of a few degrees moves its corners by only a pixel or two."""
_FROM_THE_EDGE, _ALONG_THE_EDGE = (8, 48, 120, 280), 14
"""Patches are taken at these distances from an edge, and at this many places along it.

The first distance may lie in a blank margin, and the last beyond the overlap.
"""
_LINE_LENGTH = 21
"""A feature that stays the same over this many pixels along a row is a drum line, and is filtered out."""
_AGREE_PX, _MIN_AGREEING, _CANDIDATES, _TRIALS = 2.5, 4, 3, 1500
_CHECKED_WIDTH, _SAME_PLACE = 256, 6
_MIN_LIKENESS, _MAX_RIVAL = 0.2, 0.6
"""The overlap must correlate at least at the first value.

Any other place must correlate at less than the second value times the overlap's correlation.
"""
_NEVER_EXPLAINED = 0.02
"""Interpolation alone lowers the correlation by this much."""
_FINE_PATCH, _FINE_PATCHES, _FINE_AGREE_PX = 128, 30, 1.5
"""The match is refined in the scans' own pixels.

These are the side of a patch, the number of patches, and the distance within which they must agree.
"""


def find_seam(earlier: Scan, later: Scan, progress: Progress = no_progress) -> Seam:
    """Find the seam between two parts, which may meet on any side. Raises `InputError` unless one match stands out."""
    if earlier.fingerprint == later.fingerprint:
        text = f"Both parts are {earlier.path.name}. To mend a tear, place its second side by hand."
        raise InputError(text, code="no-overlap")
    level = min(
        max(level_within(scan, _SEARCH_PIXELS) for scan in (earlier, later)),
        earlier.level_count - 1,
        later.level_count - 1,
    )
    ours, theirs = (_detail(whole(scan, level)) for scan in (earlier, later))
    to_full = np.diag([2.0**level, 2.0**level, 1]) @ shifted(*[0.5 - 0.5 / 2**level] * 2)
    names = f"{earlier.path.name} and {later.path.name}"
    if min(*ours.shape, *theirs.shape) < 2 * _PATCH:
        raise InputError(f"{names} are too small to be matched.", code="no-overlap")
    search, repeats = _Search(ours), False
    for done, side in enumerate(((0, 1), (1, 1), (0, -1), (1, -1))):
        for rough in _candidates(search, theirs, *side, part_of(progress, done, 4)):
            matrix = to_full @ rough @ np.linalg.inv(to_full)
            if not (found := side_of(earlier, later, matrix)) or not (exact := _refined(earlier, later, matrix)):
                continue
            rough = np.linalg.inv(to_full) @ exact[0] @ to_full
            likeness, rival = _likeness(ours, theirs, rough)
            if likeness > _MIN_LIKENESS and _stands_out(likeness, rival):
                return _seam(earlier, later, level, rough, *exact, found, (likeness, rival))
            repeats |= likeness > _MIN_LIKENESS
    cause = (
        "match about as well at several places, such as one line or one minute apart"
        if repeats
        else "do not seem to overlap"
    )
    raise InputError(
        f"{names} {cause}. Give the parts in order, the same way up and within {MAX_TURN_DEG:g}° of each other, with "
        "an overlap of 3 cm or more. Or place the part by hand.",
        code="no-overlap",
    )


def _stands_out(likeness: float, rival: float) -> bool:
    """Whether a match is clearly better than the next best.

    On ruled paper every position correlates well, so the unexplained parts, 1 minus the correlation, are compared too.
    """
    return rival < _MAX_RIVAL * likeness or 1 - likeness + _NEVER_EXPLAINED < _MAX_RIVAL * (1 - rival)


def _detail(grey: Array) -> Array:
    """The picture without its horizontal lines, and with faint detail made nearly as strong as bold detail."""
    grey = np.where(np.isnan(grey), np.nanmedian(grey), grey).astype(np.float32)
    smooth = scipy.ndimage.gaussian_filter(grey, 1)
    detail = smooth - scipy.ndimage.uniform_filter1d(smooth, _LINE_LENGTH, axis=1)
    power = scipy.ndimage.uniform_filter(detail**2, _LINE_LENGTH)
    return detail / np.sqrt(np.abs(power) + np.mean(power) + 1e-3)


class _Search:
    """Correlates many patches with one picture, whose transform is kept."""

    def __init__(self, picture: Array) -> None:
        self._padded = [scipy.fft.next_fast_len(side, real=True) for side in picture.shape]
        self._spectrum = scipy.fft.rfft2(picture, self._padded)
        half = _PATCH // 2
        power = scipy.ndimage.uniform_filter(picture**2, _PATCH)[half:-half, half:-half]
        self._norms = np.sqrt(np.abs(power) + 0.1 * power.mean() + 1e-9)

    def best_corner(self, patch: Array) -> tuple[int, int]:
        spectrum = scipy.fft.fft(scipy.fft.rfft(patch, self._padded[1]), self._padded[0], axis=0)
        rows, columns = self._norms.shape
        sums = scipy.fft.irfft2(self._spectrum * spectrum.conj(), self._padded)[:rows, :columns]
        row, column = divmod(int(np.argmax(sums / self._norms)), columns)
        return column, row


def _candidates(search: _Search, theirs: Array, axis: int, way: int, progress: Progress) -> Iterator[Array]:
    """Matrices on which several patches from one edge of the later part agree, the best supported first."""
    room = np.array(theirs.shape[::-1]) - _PATCH
    acrosses = [away if way > 0 else room[axis] - away for away in _FROM_THE_EDGE if away < room[axis]]
    alongs = np.linspace(0, room[1 - axis], _ALONG_THE_EDGE + 2)[1:-1].astype(int)
    corners = np.array([place[:: 1 - 2 * axis] for place in product(acrosses, alongs)])
    found: list[tuple[int, int]] = []
    for x, y in corners.tolist():
        progress(len(found) / len(corners))
        found.append(search.best_corner(theirs[y : y + _PATCH, x : x + _PATCH]))
    sources, targets = corners + _PATCH / 2, np.array(found) + _PATCH / 2
    for _ in range(_CANDIDATES):
        if not (fit := _agreeing(sources, targets, _AGREE_PX)):
            return
        yield fit[0]
        sources, targets = sources[~fit[1]], targets[~fit[1]]


def _agreeing(sources: Array, targets: Array, within_px: float) -> tuple[Array, Array] | None:
    """The rotation and shift on which most pairs of points agree, and a mask of those pairs (RANSAC)."""
    if len(sources) < _MIN_AGREEING:
        return None

    def is_slight_turn(ours: Array, theirs: Array) -> bool:
        before, after = (complex(*(pair[1] - pair[0])) for pair in (ours, theirs))
        return before != 0 and abs(after - before) < math.radians(MAX_TURN_DEG) * abs(before) + within_px

    with warnings.catch_warnings(action="ignore"):  # it warns where no pairs agree
        model, inliers = ransac(
            (sources, targets), EuclideanTransform, 2, within_px, is_slight_turn, max_trials=_TRIALS, rng=0
        )
    return (model.params, inliers) if model and inliers.sum() >= _MIN_AGREEING else None


def _overlap(ours: Array, theirs: Array, matrix: Array) -> tuple[Array, Array]:
    """The corners of an upright box in the earlier part that the later part covers. The sizes are (x, y)."""
    xs, ys = np.sort(moved(matrix, theirs * np.array([(0, 0), (1, 0), (0, 1), (1, 1)])), axis=0).T
    return np.ceil(np.maximum((xs[1], ys[1]), 0)) + 1, np.floor(np.minimum((xs[2], ys[2]), ours)) - 2


def _refined(earlier: Scan, later: Scan, matrix: Array) -> tuple[Array, float] | None:
    """The matrix to a fraction of a pixel, and the rms by which the patches disagree with it."""
    low, high = _overlap(size_of(earlier), size_of(later), matrix)
    if (side := int(min(_FINE_PATCH, *(high - low)))) < _PATCH // 2:
        return None
    back, taper = np.linalg.inv(matrix), np.outer(*[scipy.signal.windows.tukey(side)] * 2)
    corners = np.round(low + scipy.stats.qmc.Halton(2, scramble=False).random(_FINE_PATCHES) * (high - low - side))
    sources, targets = [], []
    for corner in corners:
        ours, theirs = (
            taper * _detail(resampled(scan, to_scan @ shifted(*corner), (side, side)))
            for scan, to_scan in ((earlier, np.eye(3)), (later, back))
        )
        if ours.any() and theirs.any():
            shift = phase_cross_correlation(ours, theirs, upsample_factor=20, normalization=None)[0]
            sources.append(moved(back, corner + side / 2))
            targets.append(corner + side / 2 + shift[::-1])
    if not (fit := _agreeing(np.array(sources), np.array(targets), _FINE_AGREE_PX)):
        return None
    misses = (moved(fit[0], np.array(sources)) - targets)[fit[1]]
    return fit[0], float(np.sqrt(np.mean(np.sum(misses**2, axis=1))))


def _likeness(ours: Array, theirs: Array, matrix: Array) -> tuple[float, float]:
    """The correlation of a strip of the overlap, where the matrix puts it and at the best other place."""
    low, high = _overlap(np.array(ours.shape[::-1]), np.array(theirs.shape[::-1]), matrix)
    narrow = int(np.argmin(high - low))
    spare = max(high[narrow] - low[narrow] - _CHECKED_WIDTH, 0) // 2
    low[narrow], high[narrow] = low[narrow] + spare, high[narrow] - spare
    (left, top), (columns, rows) = low.astype(int), (high - low).astype(int)
    if min(columns, rows) < _SAME_PLACE:
        return 0.0, 0.0
    back = np.linalg.inv(matrix) @ shifted(left, top)
    strip = scipy.ndimage.affine_transform(theirs, back[1::-1, 1::-1], back[1::-1, 2], (rows, columns), order=1)
    energies = scipy.signal.fftconvolve(ours**2, np.ones_like(strip))
    here = (top + rows - 1, left + columns - 1)
    alike = scipy.signal.correlate(ours, strip, method="fft")
    alike /= np.sqrt(np.maximum(energies, 0.5 * energies[here]) * np.sum(strip**2) + 1e-9)
    likeness = float(alike[here])
    alike[tuple(slice(max(at - _SAME_PLACE, 0), at + _SAME_PLACE + 1) for at in here)] = 0
    return likeness, float(alike.max())


def _seam(
    earlier: Scan,
    later: Scan,
    level: int,
    at_level: Array,
    matrix: Array,
    misfit_px: float,
    side: tuple[int, int],
    likeness: tuple[float, float],
) -> Seam:
    """Build the seam for a match. The cut runs down the middle of the overlap."""
    low, high = _overlap(np.array(earlier.ready_size(level)), np.array(later.ready_size(level)), at_level)
    columns, rows = (high - low).astype(int).tolist()
    tones = matched_tones(
        *(
            [
                resampled(scan, to_scan @ shifted(*low), (rows, columns), plane, level)
                for plane in range(planes(earlier, later))
            ]
            for scan, to_scan in ((earlier, np.eye(3)), (later, np.linalg.inv(at_level)))
        )
    )
    line = np.array(_overlap(size_of(earlier), size_of(later), matrix))
    line[:, side[0]] = line[:, side[0]].mean()
    return Seam(matrix, line, *side, tones, misfit_px, *likeness)
