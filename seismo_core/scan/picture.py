"""PNG, JPEG, JPEG 2000 and BMP files. Their decoders need the whole picture in memory at once."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from PIL import BmpImagePlugin, ExifTags, Image, ImageFile, Jpeg2KImagePlugin, JpegImagePlugin, PngImagePlugin

from seismo_core.basics import Array, InputError
from seismo_core.scan.source import MAX_PIXELS_AT_ONCE, ScanInfo, check_size, sampled_columns, valid_dpi

_READERS: dict[str, type[ImageFile.ImageFile]] = {
    "PNG": PngImagePlugin.PngImageFile,
    "JPEG": JpegImagePlugin.JpegImageFile,
    "JPEG 2000": Jpeg2KImagePlugin.Jpeg2KImageFile,
    "BMP": BmpImagePlugin.BmpImageFile,
}


class PictureSource:
    """A `Source` for a file of one picture."""

    plain_offset: int | None = None

    def __init__(self, path: Path, page: int, kind: str) -> None:
        if page:
            raise InputError(f"{path} has one page, so there is no page {page + 1}.")
        # Not `Image.open`, whose global size limit is below a real sheet's size.
        image = _READERS[kind](path)
        self._image: Image.Image = image
        try:
            check_size(path, *image.size, MAX_PIXELS_AT_ONCE)
        except InputError:
            image.close()
            raise
        dpi = image.info.get("dpi")
        exif = image.getexif()  # for a PNG this reads the whole file, since the tags may follow the pixels
        if kind == "JPEG" and not image.info.get("jfif_unit") and ExifTags.Base.XResolution in exif:
            # Pillow takes the resolution in x for both, and makes up 72 where EXIF has no unit.
            per_inch = {2: 1.0, 3: 2.54}.get(exif.get(ExifTags.Base.ResolutionUnit, 2), 0.0)
            across = exif[ExifTags.Base.XResolution]
            dpi = per_inch * float(across), per_inch * float(exif.get(ExifTags.Base.YResolution, across))
        self.info = ScanInfo(
            *image.size,
            bits=16 if image.mode.startswith("I") else 8,
            tagged_dpi=valid_dpi(float(dpi[0]), float(dpi[1])) if dpi else None,
            orientation=int(exif.get(ExifTags.Base.Orientation, 1)),
        )

    def _rows(self, top: int, count: int) -> Array:
        part = self._image.crop((0, top, self.info.width, min(top + count, self.info.height)))
        if self.info.bits == 16:
            return np.asarray(part).astype(np.uint16)[..., None]
        if part.has_transparency_data:
            part = Image.alpha_composite(Image.new("RGBA", part.size, "white"), part.convert("RGBA"))
        grey = self._image.mode in ("1", "L", "LA")
        return np.asarray(part.convert("L"))[..., None] if grey else np.asarray(part.convert("RGB"))

    def sample(self) -> Array:
        tops = np.unique((np.linspace(0.15, 0.85, 200) * self.info.height).astype(int))
        return np.vstack([self._rows(int(top), 1)[:, sampled_columns(self.info.width)] for top in tops])

    def bands(self) -> Iterator[Array]:
        count = max(1, 6_000_000 // self.info.width)
        for top in range(0, self.info.height, count):
            yield self._rows(top, count)

    def close(self) -> None:
        self._image.close()
