"""Which reader a scan's file needs, and a reader's errors in the user's words."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from seismo_core.basics import Cancelled, InputError, cause_of, is_our_fault
from seismo_core.scan.source import Source
from seismo_core.scan.xcf_file import is_xcf

_TIFF = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_PICTURES = {
    b"\x89PNG": "PNG",
    b"\xff\xd8": "JPEG",
    b"\0\0\0\x0cjP  ": "JPEG 2000",
    b"\xff\x4f\xff\x51": "JPEG 2000",
    b"BM": "BMP",
}
_UNSUPPORTED = {b"GIF8": "GIF", b"8BPS": "Photoshop", b"AT&TFORM": "DjVu"}
SCAN_SUFFIXES = (
    ".tif",
    ".tiff",
    ".png",
    ".jpg",
    ".jpeg",
    ".jp2",
    ".j2k",
    ".bmp",
    ".xcf",
    ".pdf",
    ".gif",
    ".psd",
    ".djvu",
)


def is_scan(path: Path) -> bool:
    """Whether a file is named or begins like an image."""
    with suppress(OSError), path.open("rb") as file:
        if file.read(8).startswith((*_TIFF, *(magic for magic in _PICTURES if len(magic) > 2), b"\xff\xd8\xff")):
            return True
    return path.suffix.lower() in SCAN_SUFFIXES or is_xcf(path)


def open_source(path: Path, page: int) -> Source:
    with path.open("rb") as file:
        magic = file.read(8)
    if magic.startswith(_TIFF):
        from seismo_core.scan.tiff import TiffSource

        return TiffSource(path, page)
    if kind := next((kind for start, kind in _PICTURES.items() if magic.startswith(start)), ""):
        from seismo_core.scan.picture import PictureSource

        return PictureSource(path, page, kind)
    if magic.startswith(b"%PDF"):
        from seismo_core.scan.pdf import PdfSource

        return PdfSource(path, page)
    if is_xcf(path):
        from seismo_core.scan.xcf import XcfSource

        return XcfSource(path, page)
    if kind := next((kind for start, kind in _UNSUPPORTED.items() if magic.startswith(start)), ""):
        raise InputError(f"{path} is a {kind} file, which is not supported. Save the scan as TIFF or PNG.")
    raise InputError(
        f"{path} is not a TIFF, PNG or JPEG image, nor JPEG 2000, BMP, PDF or GIMP's XCF."
        if magic
        else f"{path} is empty."
    )


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Turn any error of a decoder into an `InputError`. Decoders raise errors of every type on a damaged file."""
    try:
        yield
    except (InputError, Cancelled):
        raise
    except MemoryError:
        raise InputError(f"There is not enough memory to decode {path}; save it as a tiled TIFF.") from None
    except NotImplementedError as error:
        raise InputError(f"{path} has an encoding that is not supported ({error}). Save it as a plain TIFF.") from None
    except Exception as error:
        if is_our_fault(error):
            raise
        if isinstance(error, OSError) and error.errno:
            raise InputError(f"Cannot read {path}: {cause_of(error)}.") from None
        raise InputError(f"{path} is cut short or damaged ({error}). Copy it again.") from error
