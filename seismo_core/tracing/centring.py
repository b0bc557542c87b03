"""From a path over grid cells to a smooth curve along the middle of the ink."""

import numpy as np
from scipy import linalg, ndimage, signal

from seismo_core.basics import Array
from seismo_core.tracing.paper import Paper
from seismo_core.tracing.piece import evenly

_SAMPLES_PER_WIDTH = 4
_STIFFNESS = 8.0
_ACROSS = np.arange(-14, 15) / 8  # a profile's sample positions, in line widths
_SHIFTS = np.arange(-5, 6) / 8


def centre_on_ink(paper: Paper, path_mm: Array, width_mm: float) -> Array:
    """Move each point sideways to the middle of the line. Crossings and gaps get a smooth bridge instead."""
    curve = evenly(path_mm, width_mm / _SAMPLES_PER_WIDTH)
    if len(curve) < 8:
        return curve
    for _ in range(2):
        tips, tip_points = _tips(paper, curve, width_mm)
        targets, trust = _middles(paper, curve, width_mm)
        for near in range(-3, 4):  # the two strokes into a tip overlap, which misleads a profile
            trust[np.clip(tips + near, 0, len(curve) - 1)] *= 0.1
        targets[tips], trust[tips] = tip_points, 20.0
        targets[[0, -1]], trust[[0, -1]] = path_mm[[0, -1]], 1e6
        curve = _smooth(targets, trust, tips)
    curve[[0, -1]] = path_mm[[0, -1]]
    return curve


def _middles(paper: Paper, curve: Array, width_mm: float) -> tuple[Array, Array]:
    """The middle of the ink beside each point, and how far to trust it."""
    tangent = ndimage.gaussian_filter1d(curve, 2.0, axis=0, order=1, mode="nearest")
    normal = tangent[:, ::-1] * [-1, 1] / np.maximum(np.hypot(*tangent.T), 1e-12)[:, None]
    profiles = paper.at(curve[:, None] + width_mm * _ACROSS[:, None] * normal[:, None])
    distance = (_ACROSS[:, None] - _SHIFTS) / 0.36
    hat = (1 - distance**2) * np.exp(-0.5 * distance**2)
    answers = ndimage.gaussian_filter1d(profiles @ (hat - hat.mean(axis=0)), 0.8, axis=0)
    best, each = np.clip(answers.argmax(axis=1), 1, len(_SHIFTS) - 2), np.arange(len(curve))
    before, peak, after = (answers[each, best + side] for side in (-1, 0, 1))
    found = (peak >= before) & (peak >= after) & (peak > 0)
    shift = _SHIFTS[best] + 0.5 * (before - after) / np.minimum(before - 2 * peak + after, -1e-9) / 8
    usual = np.maximum(ndimage.median_filter(peak, 25 * _SAMPLES_PER_WIDTH + 1, mode="reflect"), 1e-9)
    left, right = profiles[:, 4:8].mean(axis=1), profiles[:, -8:-4].mean(axis=1)
    contrast = np.maximum(profiles[:, 12:-12].max(axis=1) - np.minimum(left, right), 1e-9)
    lopsided = np.abs(left - right) / contrast  # another line lies on one side
    trust = found * np.clip(peak / usual * 2.5 - 0.75, 0, 1) * np.clip(1.4 - 2 * lopsided, 0.05, 1)
    return curve + (found * shift * width_mm)[:, None] * normal, np.maximum(trust, 0.002)


def _tips(paper: Paper, curve: Array, width_mm: float) -> tuple[Array, Array]:
    """The sharp peaks and troughs: their indices, and the points half a line width inside the ink's end."""
    indices, points = [], []
    reach = np.arange(-16, 17) / 8
    for outward in (-1, 1):
        height = outward * curve[:, 1]
        peaks = signal.find_peaks(height, prominence=width_mm)[0]
        before, after = (np.clip(peaks + side * 6, 0, len(curve) - 1) for side in (-1, 1))
        sharp = np.abs(curve[after, 0] - curve[before, 0]) < 1.5 * width_mm
        for index, middle in zip(peaks[sharp], (curve[before, 0] + curve[after, 0])[sharp] / 2, strict=True):
            x, y = np.meshgrid(
                middle + width_mm * np.array([-0.2, 0, 0.2]), curve[index, 1] + outward * width_mm * reach
            )
            profile = paper.at(np.dstack([x, y])).mean(axis=1)
            top = 8 + int(profile[8:19].argmax())
            level = (profile[top] + profile[top:].min()) / 2
            bare = top + int(np.argmax(profile[top:] < level))
            inside = 0.0
            if bare > top and profile[top] - level > 0.15 * np.ptp(profile):
                edge = reach[bare] - (level - profile[bare]) / (profile[bare - 1] - profile[bare]) / 8
                inside = float(np.clip(edge - 0.5, -1, 0.7))
            indices.append(index)
            points.append((middle, curve[index, 1] + outward * width_mm * inside))
    return np.array(indices, int), np.array(points).reshape(-1, 2)


def _smooth(targets: Array, trust: Array, corners: Array) -> Array:
    """Weighted least squares with a penalty on bending everywhere but at the corners (Whittaker 1923)."""
    stiffness = np.full(len(targets) - 2, _STIFFNESS)
    stiffness[np.clip(corners - 1, 0, len(stiffness) - 1)] = 0.02
    bands = np.zeros((3, len(targets)))
    bands[0, 2:] = stiffness
    bands[1, 1:] = np.convolve(stiffness, [-2, -2])
    bands[2] = np.convolve(stiffness, [1, 4, 1]) + trust
    return linalg.solveh_banded(bands, targets * trust[:, None])
