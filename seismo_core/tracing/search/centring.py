"""From a path over grid cells to a smooth curve along the middle of the ink."""

import numba
import numpy as np
import scipy

from seismo_core.basics import Array
from seismo_core.tracing.ink.paper import Surface
from seismo_core.tracing.piece import evenly, runs_of

_SAMPLES_PER_WIDTH = 4
_FLANK = 40
_STIFFNESS = 8.0
_ACROSS = np.arange(-14, 15) / 8  # a profile's sample positions, in line widths
_SHIFTS = np.arange(-5, 6) / 8


def centre_on_ink(paper: Surface, path_mm: Array, width_mm: float) -> Array:
    """Move each point sideways to the middle of the line. Crossings and gaps get a smooth bridge instead."""
    curve = evenly(path_mm, width_mm / _SAMPLES_PER_WIDTH)
    if len(curve) < 8:
        return curve
    curve = _without_spurs(paper, curve, width_mm)
    for _ in range(2):
        tips, tip_points = _tips(paper, curve, width_mm)
        targets, trust = _middles(paper, curve, width_mm)
        _bridge_crossings(curve, targets, trust, width_mm)
        for near in range(-3, 4):  # the two strokes into a tip overlap, which misleads a profile
            trust[np.clip(tips + near, 0, len(curve) - 1)] *= 0.1
        targets[tips], trust[tips] = tip_points, 20.0
        targets[[0, -1]], trust[[0, -1]] = path_mm[[0, -1]], 1e6
        curve = _smooth(targets, trust, tips)
    curve[[0, -1]] = path_mm[[0, -1]]
    return curve


def _bridge_crossings(curve: Array, targets: Array, trust: Array, width_mm: float) -> None:
    """Where a steep stroke merges with another, the ink's middle is neither's. The stroke's own course stands in."""
    unsure = scipy.ndimage.binary_closing(trust < 0.5, np.ones(6 * _SAMPLES_PER_WIDTH + 1))
    for first, last in runs_of(unsure):
        middle = (first + last) // 2
        if last - first <= 2 * _SAMPLES_PER_WIDTH or first < 1 or last >= len(curve):
            continue
        low, high = max(first - _FLANK, 0), min(last + _FLANK, len(curve) - 1)
        x, y = (curve[low:high] - curve[middle]).T
        falls = np.sign(curve[last, 1] - curve[first, 1]) * np.gradient(y) > 0.8 * width_mm / _SAMPLES_PER_WIDTH
        runs = scipy.ndimage.label(scipy.ndimage.binary_closing(falls, np.ones(9)))[0]
        stroke = np.flatnonzero((runs == runs[middle - low]) & (runs > 0))
        if len(stroke) < 24 or stroke[0] + low > first - 6 or stroke[-1] + low < last + 6:
            continue
        x, y, weight = targets[low + stroke, 0], y[stroke] / np.ptp(y[stroke]), trust[low + stroke]
        powers, sure = np.vander(y, 4), weight
        for limit in (0.4, 0.2, 0.15, 0.15):
            fitted = powers @ np.linalg.lstsq(powers * sure[:, None], x * sure)[0]
            sure = weight / (1 + ((x - fitted) / (limit * width_mm)) ** 2)
        inside = (low + stroke >= first - 10) & (low + stroke < last + 10)
        if np.abs(x - fitted)[inside].max() < 1.3 * width_mm:
            chosen = (low + stroke)[inside]
            targets[chosen], trust[chosen] = np.column_stack([fitted[inside], curve[chosen, 1]]), 0.5


def _without_spurs(paper: Surface, curve: Array, width_mm: float) -> Array:
    """A tip that ends on another line may have run on into it. It is cut back to where its flanks would meet."""
    keep = np.ones(len(curve), bool)
    for outward in (-1, 1):
        height = outward * curve[:, 1]
        peaks = _peaks(height, 5 * width_mm)
        if len(peaks) == 0:
            continue
        beside = paper.at(
            curve[peaks, None]
            + width_mm * np.array([(-2.5, 0), (-1.5, 0), (1.5, 0), (2.5, 0), (0, 0), (0, 2 * outward)])
        )
        on_a_line = beside[:, :4].min(axis=1) > 0.6 * beside[:, 4] + 0.4 * beside[:, 5]
        for peak in peaks[on_a_line & (beside[:, 4] > beside[:, 5])]:
            depths = width_mm * np.arange(2, 5.1, 0.5)
            flanks = (slice(peak, max(peak - 60, 0), -1), slice(peak, peak + 60))
            falls = [np.maximum.accumulate(height[peak] - height[flank]) for flank in flanks]
            if min(fall[-1] for fall in falls) < depths[-1]:
                continue
            left, right = (np.interp(depths, fall, curve[flank, 0]) for fall, flank in zip(falls, flanks, strict=True))
            growth, at_tip = np.polyfit(depths, (right - left) ** 2, 1)  # a parabola's width squared grows evenly
            if growth > 0.5 * width_mm and (excess := -at_tip / growth) > 0.7 * width_mm:
                near = slice(max(peak - 14, 1), min(peak + 15, len(curve) - 1))
                keep[near] &= height[near] < height[peak] - min(excess, 2.2 * width_mm)
    return curve if keep.all() else evenly(curve[keep], width_mm / _SAMPLES_PER_WIDTH)


def normals(curve: Array, sigma: float = 2.0) -> Array:
    tangent = scipy.ndimage.gaussian_filter1d(curve, sigma, axis=0, order=1, mode="nearest")
    return tangent[:, ::-1] * [-1, 1] / np.maximum(np.hypot(*tangent.T), 1e-12)[:, None]


def across_profiles(paper: Surface, curve: Array, width_mm: float, sigma: float = 2.0) -> Array:
    """The ink across the curve at each of its points."""
    return paper.at(_combs(curve, width_mm * normals(curve, sigma), _ACROSS))


@numba.njit(cache=True, nogil=True)
def _combs(middles: Array, steps: Array, counts: Array) -> Array:
    points = np.empty((len(middles), len(counts), 2))
    for index in range(len(middles)):
        for tooth in range(len(counts)):
            for axis in range(2):
                points[index, tooth, axis] = middles[index, axis] + counts[tooth] * steps[index, axis]
    return points


def ridge_answers(profiles: Array) -> Array:
    """How strongly each profile shows a line, at each of some small shifts from its middle."""
    distance = (_ACROSS[:, None] - _SHIFTS) / 0.36
    hat = (1 - distance**2) * np.exp(-0.5 * distance**2)
    return np.einsum("ij,jk->ik", profiles, (hat - hat.mean(axis=0)).astype(np.float32))


def _middles(paper: Surface, curve: Array, width_mm: float) -> tuple[Array, Array]:
    """The middle of the ink beside each point, and how far to trust it."""
    normal, profiles = normals(curve), across_profiles(paper, curve, width_mm)
    answers = scipy.ndimage.gaussian_filter1d(ridge_answers(profiles), 0.8, axis=0)
    best, each = np.clip(answers.argmax(axis=1), 1, len(_SHIFTS) - 2), np.arange(len(curve))
    before, peak, after = (answers[each, best + side] for side in (-1, 0, 1))
    found = (peak >= before) & (peak >= after) & (peak > 0)
    shift = _SHIFTS[best] + 0.5 * (before - after) / np.minimum(before - 2 * peak + after, -1e-9) / 8
    usual = np.maximum(scipy.ndimage.median_filter(peak, 25 * _SAMPLES_PER_WIDTH + 1, mode="reflect"), 1e-9)
    left, right = profiles[:, 4:8].mean(axis=1), profiles[:, -8:-4].mean(axis=1)
    contrast = np.maximum(profiles[:, 12:-12].max(axis=1) - np.minimum(left, right), 1e-9)
    lopsided = np.abs(left - right) / contrast  # another line lies on one side
    trust = found * np.clip(peak / usual * 2.5 - 0.75, 0, 1) * np.clip(1.4 - 2 * lopsided, 0.05, 1)
    return curve + (found * shift * width_mm)[:, None] * normal, np.maximum(trust, 0.002)


def _peaks(height: Array, prominence: float) -> Array:
    """The window keeps the time linear. It must outreach any flat top, and a flat top that long is no tip."""
    return scipy.signal.find_peaks(height, plateau_size=(1, 200), prominence=prominence, wlen=801)[0]


def _tips(paper: Surface, curve: Array, width_mm: float) -> tuple[Array, Array]:
    """The sharp peaks and troughs: their indices, and the points half a line width inside the ink's end."""
    found = [_peaks(way * curve[:, 1], width_mm) for way in (-1, 1)]
    peaks, outward = np.concatenate(found), np.repeat([-1, 1], [len(one) for one in found])
    before, after = (curve[np.clip(peaks + side * 6, 0, len(curve) - 1), 0] for side in (-1, 1))
    chosen = np.flatnonzero(np.abs(after - before) < 1.5 * width_mm)
    chosen = chosen[np.argsort(peaks[chosen])]
    peaks, outward, middles = peaks[chosen], outward[chosen], (before + after)[chosen] / 2
    if len(peaks) == 0:
        return peaks, np.empty((0, 2))
    reach = np.arange(-16, 17) / 8
    x = middles[:, None, None] + width_mm * np.array([-0.2, 0, 0.2])
    y = curve[peaks, 1, None, None] + (outward[:, None] * width_mm * reach)[:, :, None]
    profiles = paper.at(np.stack(np.broadcast_arrays(x, y), axis=-1).reshape(len(peaks), -1, 2))
    inside = np.zeros(len(peaks))
    for index, profile in enumerate(profiles.reshape(len(peaks), -1, 3).mean(axis=2)):
        top = 8 + int(profile[8:19].argmax())
        level = (profile[top] + profile[top:].min()) / 2
        bare = top + int(np.argmax(profile[top:] < level))
        if bare > top and profile[top] - level > 0.15 * np.ptp(profile):
            edge = reach[bare] - (level - profile[bare]) / (profile[bare - 1] - profile[bare]) / 8
            inside[index] = min(max(edge - 0.5, -1), 0.7)
    return peaks, np.column_stack([middles, curve[peaks, 1] + outward * width_mm * inside])


def _smooth(targets: Array, trust: Array, corners: Array) -> Array:
    """Weighted least squares with a penalty on bending everywhere but at the corners (Whittaker 1923)."""
    stiffness = np.full(len(targets) - 2, _STIFFNESS)
    stiffness[np.clip(corners - 1, 0, len(stiffness) - 1)] = 0.02
    bands = np.zeros((3, len(targets)))
    bands[0, 2:] = stiffness
    bands[1, 1:] = np.convolve(stiffness, [-2, -2])
    bands[2] = np.convolve(stiffness, [1, 4, 1]) + trust
    return scipy.linalg.solveh_banded(bands, targets * trust[:, None])
