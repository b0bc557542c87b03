"""Red, green and blue, and the grey that they make."""

import numpy as np

from seismo_core.basics import Array

_LUMA = np.array([19595, 38470, 7471], np.uint32)
"""The weights of ITU-R BT.601, in 65536ths."""
_TINT = 0.035
"""If the colour channels differ by less than this fraction of the full range, the scan is grey but saved as colour."""


def grey_of(pixels: Array) -> Array:
    """The grey values of pixels whose last axis is red, green and blue."""
    red, green, blue = (weight * pixels[..., channel] for channel, weight in enumerate(_LUMA))
    return ((red + green + blue + 0x8000) >> 16).astype(pixels.dtype)


def has_colour(sample: Array) -> bool:
    """Whether a scan has real colour. `sample` has a row for each pixel, and one column or three."""
    tints = np.ptp(sample[:: len(sample) // 200_000 + 1], axis=1)
    return bool(np.percentile(tints, 99.9) > _TINT * np.iinfo(sample.dtype).max)
