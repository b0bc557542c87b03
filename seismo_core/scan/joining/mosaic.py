"""The parts of a sheet as one picture. It keeps the pixels of the first part, and is never whole in memory."""

import json
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
import tifffile

from seismo_core.basics import Array, InputError, Progress, cores, no_progress, version
from seismo_core.file_kinds import JOINED_SCAN
from seismo_core.files import write_large_file
from seismo_core.scan.joining.seams import Seam, moved, planes, resampled, shifted, size_of
from seismo_core.scan.scan import Scan
from seismo_core.scan.source import MAX_PIXELS
from seismo_core.write_guard import protecting

MAX_PARTS = 24
_TILE = 512
_ORIENTATION_TAG = 274


def check_count(parts: int) -> None:
    if not 2 <= parts <= MAX_PARTS:
        raise InputError(f"Joining takes 2 to {MAX_PARTS} parts. For a torn sheet, give the same scan twice.")


def check_name(path: Path) -> None:
    if path.suffix.lower() not in (".tif", ".tiff"):
        raise InputError(f"The joined sheet is a TIFF, so end the name {path.name} with .tif.")


def check_parts(parts: Sequence[Scan]) -> None:
    """Raise `InputError` unless the scans can be parts of one picture."""
    for ours, theirs in pairwise(parts):
        dpis = [tuple(round(dpi) for dpi in scan.info.tagged_dpi or ()) for scan in (ours, theirs)]
        differences = {
            "resolutions": all(dpis) and dpis[0] != dpis[1],
            "depths of grey": ours.info.bits != theirs.info.bits,
            "orientation tags": ours.info.orientation != theirs.info.orientation,
        }
        for what, differs in differences.items():
            if differs:
                raise InputError(
                    f"{ours.path.name} and {theirs.path.name} have different {what}. Scan all parts alike."
                )


class Mosaic:
    """The parts of a sheet joined into one picture, with a seam between each part and the next."""

    def __init__(self, parts: Sequence[Scan], seams: Sequence[Seam]) -> None:
        self._parts, self._seams = parts, seams
        self._planes = [1, 2, 3] if planes(*parts) > 1 else [0]
        to_first, self._tones = [np.eye(3)], [np.tile([1.0, 0.0], (len(self._planes), 1))]
        for seam in seams:
            to_first.append(to_first[-1] @ seam.matrix)
            gains, offsets = self._tones[-1].T
            self._tones.append(
                np.column_stack([gains * seam.tones[self._planes, 0], offsets + gains * seam.tones[self._planes, 1]])
            )
        box = np.array([(0, 0), (1, 0), (0, 1), (1, 1)])
        corners = np.vstack(
            [moved(matrix, (size_of(part) - 1) * box) for part, matrix in zip(parts, to_first, strict=True)]
        )
        self.corner_px = np.floor(corners.min(axis=0) + 0.5)
        """The picture's top-left pixel, as a point of the first part."""
        self.width, self.height = (np.round(corners.max(axis=0)) - self.corner_px + 1).astype(int).tolist()
        if self.width * self.height > MAX_PIXELS:
            raise InputError(f"The joined sheet would have over {MAX_PIXELS:.0e} pixels, which is the limit.")
        self._to_part = [np.linalg.inv(matrix) @ shifted(*self.corner_px) for matrix in to_first]
        first = parts[0]
        self._paper = [np.median(_sample(first, plane)) for plane in self._planes]

    def tile(self, top: int, left: int) -> Array:
        """One tile of the picture, as [row, column, channel]. Where no part lies, it has the colour of the paper."""
        tile = np.tile(np.array(self._paper, np.float32), (_TILE, _TILE, 1))
        for number, part in enumerate(self._parts):
            to_part = self._to_part[number] @ shifted(left, top)
            values = np.dstack([resampled(part, to_part, (_TILE, _TILE), plane) for plane in self._planes])
            if not (shown := np.isfinite(values[..., 0])).any():
                continue
            if number:
                shown &= self._is_beyond(number - 1, top, left)
            if number < len(self._seams):
                shown &= ~self._is_beyond(number, top, left)
            gains, offsets = self._tones[number].T.astype(np.float32)
            np.copyto(tile, values * gains + offsets, where=shown[..., None])
        dtype = self._parts[0].info.dtype
        return np.clip(tile + 0.5, 0, np.iinfo(dtype).max).astype(dtype)

    def _is_beyond(self, seam: int, top: int, left: int) -> Array:
        """Which pixels of a tile lie beyond a cut.

        Most tiles lie wholly on one side, so their edges are tested first.
        """
        (a, b, c), (d, e, f), _ = self._to_part[seam] @ shifted(left, top)
        every, ends = np.arange(_TILE), np.array([0, _TILE - 1])

        def beyond(xs: Array, ys: Array) -> Array:
            return self._seams[seam].is_beyond(a * xs + b * ys[:, None] + c, d * xs + e * ys[:, None] + f)

        edges = np.r_[beyond(every, ends).ravel(), beyond(ends, every).ravel()]
        return edges[0] if edges.all() or not edges.any() else beyond(every, every)

    def write(self, path: Path, progress: Progress = no_progress) -> None:
        """Write the picture as a TIFF with the parts' resolution. Its description tag says how it was made."""
        check_name(path)
        with protecting(part.path for part in self._parts):
            write_large_file(path, partial(self._write_to, progress=progress), JOINED_SCAN)

    def summary(self) -> dict[str, Any]:
        return {
            "width": self.width,
            "height": self.height,
            "parts": [{"file": part.path.name, "fingerprint": part.fingerprint} for part in self._parts],
            "seams": [seam.summary() for seam in self._seams],
        }

    def _write_to(self, file: BinaryIO, progress: Progress) -> None:
        def tiles() -> Iterator[Array]:
            with ThreadPoolExecutor(cores()) as pool:
                for top in range(0, self.height, _TILE):
                    progress(top / self.height)
                    yield from pool.map(partial(self.tile, top), range(0, self.width, _TILE))

        info, colour = self._parts[0].info, len(self._planes) > 1
        dpi = info.tagged_dpi if all(part.info.tagged_dpi for part in self._parts) else None
        tifffile.imwrite(
            file,
            tiles(),
            shape=(self.height, self.width, *[3] * colour),
            dtype=info.dtype,
            tile=(_TILE, _TILE),
            photometric="rgb" if colour else "minisblack",
            resolution=dpi,
            resolutionunit="inch" if dpi else "none",
            description=f"Joined by Smoketrace {version()}: {json.dumps(self.summary())}",
            metadata=None,
            byteorder="<",
            extratags=[(_ORIENTATION_TAG, "H", 1, info.orientation, True)],
            bigtiff=self.width * self.height * len(self._planes) * info.dtype.itemsize > 2**31,
        )


def _sample(scan: Scan, plane: int) -> Array:
    """Some whole rows at full resolution. The pyramid's reduced copies would show too much ink."""
    rows = np.linspace(0, scan.info.height - 1, 32).astype(int).tolist()
    return np.vstack([scan.read(0, row, scan.info.width, row + 1, plane=plane) for row in rows])
