"""The inks of a colour scan, and for each the mix of red, green and blue that shows it and hides the others."""

import numpy as np
import scipy

from seismo_core.basics import Array
from seismo_core.scan import Scan

_SIDE = 160
_SAME_INK = np.cos(np.radians(22))
"""Tints within this angle of each other, given as its cosine, are the same ink, only lighter or darker."""
_MAX_INKS, _MIN_SHARE = 4, 0.04
_NOISE = 0.02
"""The regularization of a mix.

Hiding an ink of similar colour amplifies noise, and this sets the cost of that noise.
"""


def ink_mixes(scan: Scan) -> list[Array]:
    """One mix of red, green and blue for each ink, the commonest first.

    A grey scan has none. Each mix is scaled so that its own ink gives the length of that ink's colour vector.
    """
    if not scan.colour:
        return []
    shares = (0.15, 0.38, 0.62, 0.85)
    places = [(x * scan.info.width, y * scan.info.height) for x in shares for y in shares]
    tints = np.vstack([tints_around(scan, place, _SIDE // 2) for place in places])
    strengths = np.linalg.norm(tints, axis=1)
    inked = np.flatnonzero(strengths > max(0.3 * np.percentile(strengths, 99.7), 4 * np.median(strengths), 1))
    inked = inked[:: len(inked) // 1500 + 1]
    hues = tints[inked] / strengths[inked, None]
    inks: list[Array] = []
    left = hues[hues.sum(axis=1) > 0.3]
    while len(left) > _MIN_SHARE * len(hues) and len(inks) < _MAX_INKS:
        members = (alike := left @ left.T > np.cos(np.radians(9)))[alike.sum(axis=1).argmax()]
        if members.sum() < _MIN_SHARE * len(hues):
            break
        ink = left[members].mean(axis=0)
        inks.append(ink / np.linalg.norm(ink))
        left = left[left @ inks[-1] < _SAME_INK]
    mixes = []
    for number, ink in enumerate(inks):
        others = np.delete(inks, number, axis=0)
        mix = np.linalg.solve(others.T @ others + _NOISE * np.eye(3), ink)
        mixes.append(mix / (mix @ ink))
    return mixes


def tints_around(scan: Scan, point: tuple[float, float], reach: int) -> Array:
    """By how much each pixel near a point is inkier than the paper around it, in red, green and blue."""
    size = np.array([scan.info.width, scan.info.height])
    (left, top), (right, bottom) = (np.clip(np.round(point).astype(int) + way * reach, 0, size - 1) for way in (-1, 1))
    pixels = scan.read_colour(left, top, right + 1, bottom + 1).astype(np.float32) * (1 if scan.tones.light_ink else -1)
    paper = scipy.ndimage.percentile_filter(pixels[::8, ::8], 30, (5, 5, 1)).repeat(8, axis=0).repeat(8, axis=1)
    return (pixels - paper[: pixels.shape[0], : pixels.shape[1]]).reshape(-1, 3)
