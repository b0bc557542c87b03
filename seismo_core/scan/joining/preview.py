"""A picture by which a person can judge a seam."""

import io
from collections.abc import Sequence

import numpy as np
from PIL import Image
from PIL.PngImagePlugin import PngInfo

from seismo_core.basics import Array
from seismo_core.scan.joining.seams import Seam, resampled, shifted
from seismo_core.scan.scan import Scan

_WIDTH, _LENGTH = 360, 1200
"""The preview's width across the seam and its greatest length along the seam, in its own pixels."""
_GAP = 12
_EARLIER_INK, _LATER_INK = np.array([0.1, 0.45, 1.0]), np.array([0.9, 0.55, 0.0])
"""The red, green and blue that each part's ink subtracts from white.

Alone the inks look orange and blue, and together they look black.
"""


def seam_picture(earlier: Scan, later: Scan, seam: Seam) -> Array:
    """The paper around the cut as [row, column, RGB], with the earlier part's ink in orange and the later's in blue.

    Where they agree the ink is black. Beside a seam that was placed by hand, each part shows only on its own side.
    """
    length = (earlier.info.width, earlier.info.height)[1 - seam.axis]
    level = min(int(np.ceil(np.log2(max(length / _LENGTH, 1)))), earlier.level_count - 1, later.level_count - 1)
    scale = 2**level
    across = _WIDTH + int(np.ptp(seam.line_px[:, seam.axis])) // scale
    corner = np.zeros(2)
    corner[seam.axis] = (seam.line_px[:, seam.axis].min() - _WIDTH * scale / 2) // scale
    shape = (length // scale, across) if seam.axis == 0 else (across, length // scale)
    to_full = np.diag([scale, scale, 1.0]) @ shifted(*[0.5 - 0.5 / scale] * 2)
    ours = resampled(earlier, shifted(*corner), shape, level=level)
    theirs = resampled(later, np.linalg.inv(seam.matrix @ to_full) @ to_full @ shifted(*corner), shape, level=level)
    theirs = theirs * seam.tones[0, 0] + seam.tones[0, 1]
    inks = np.array([ours, theirs]) * (1 if earlier.tones.light_ink else -1)
    paper, full = np.nanpercentile(inks, (60, 99.5))
    inks = np.nan_to_num(np.clip((inks - paper) / max(full - paper, 1), 0, 1))
    if seam.likeness is None:
        rows, columns = np.indices(shape)
        beyond = seam.is_beyond((columns + corner[0]) * scale, (rows + corner[1]) * scale)
        inks *= [~beyond, beyond]
    return (255 * (1 - inks[0, ..., None] * _EARLIER_INK - inks[1, ..., None] * _LATER_INK)).astype(np.uint8)


def side_by_side(pictures: Sequence[Array]) -> bytes:
    """The pictures next to each other, encoded as a PNG."""
    height = max(len(picture) for picture in pictures)
    padded = [
        np.pad(picture, ((0, height - len(picture)), (0, _GAP), (0, 0)), constant_values=128) for picture in pictures
    ]
    maker = PngInfo()
    maker.add_text("Software", "Smoketrace")
    Image.fromarray(np.hstack(padded)[:, :-_GAP]).save(packed := io.BytesIO(), "PNG", pnginfo=maker)
    return packed.getvalue()
