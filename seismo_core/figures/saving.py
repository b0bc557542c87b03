"""Figures as files. PDF and SVG hold vectors, and their text stays text."""

import io
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from seismo_core.basics import InputError, version
from seismo_core.figures.style import styled
from seismo_core.files import write_files

FORMATS = ("pdf", "svg", "png")
USUAL_DPI, DPI_RANGE = 300, (50, 1200)
_MAX_PIXELS = 1e8


def check_format(kind: str, dpi: float) -> None:
    if kind not in FORMATS:
        raise InputError(f"A figure is saved as PDF, SVG or PNG, and not as {kind!r}.")
    if not DPI_RANGE[0] <= dpi <= DPI_RANGE[1]:
        raise InputError("A figure's resolution can be {} to {} dpi.".format(*DPI_RANGE))


def encode_figure(figure: Figure, kind: str, dpi: float = USUAL_DPI) -> bytes:
    """The files hold no date, so the same figure gives the same bytes. `kind` may also be `jpeg`."""
    if kind in ("png", "jpeg") and figure.get_size_inches().prod() * dpi**2 > _MAX_PIXELS:
        raise InputError(f"At {dpi:g} dpi this figure would have over 100 million pixels. Choose a lower resolution.")
    maker = f"Figure by Smoketrace {version()}"
    options: dict[str, dict[str, Any]] = {
        "pdf": {"metadata": {"Creator": maker, "CreationDate": None}},
        "svg": {"metadata": {"Creator": maker, "Date": None}},
        "png": {"metadata": {"Software": maker}},
        "jpeg": {"pil_kwargs": {"quality": 85}},
    }
    with styled():
        figure.savefig(content := io.BytesIO(), format=kind, dpi=dpi, **options[kind])
    return content.getvalue()


def save_figure(figure: Figure, path: str | Path, dpi: float = USUAL_DPI) -> None:
    """Save a figure as PDF, SVG or PNG.

    PDF and SVG hold vectors, and their text stays editable.

    Parameters
    ----------
    figure : matplotlib.figure.Figure
        The figure to save.
    path : str or pathlib.Path
        The file to write. Its ending, `.pdf`, `.svg` or `.png`, chooses the format.
    dpi : float, optional
        The resolution of a PNG, and of a scan within a PDF or SVG, from 50 to 1200 dots per inch. The default is 300.

    Raises
    ------
    InputError
        If the ending is not known, if the resolution is out of range, if a PNG would have over 100 million pixels, or
        if the file cannot be written.
    """
    kind = Path(path).suffix.lower().lstrip(".")
    check_format(kind, dpi)
    write_files({Path(path): encode_figure(figure, kind, dpi)})
