"""GMT's meca tables, which have no header. The three usual layouts are told apart by what their numbers can be."""

from collections.abc import Sequence

import numpy as np

from seismo_core.faults import normal_and_slip
from seismo_core.formats.tables.layout import NUMBER, Layout, find_layout, head_of
from seismo_core.formats.text import parse_number

TENSOR = ("mrr", "mtt", "mpp", "mrt", "mrp", "mtp")
_PLACE = ("longitude", "latitude", "depth_km")
_PLANE = ("strike", "dip", "rake")


def meca_layout(text: str) -> tuple[Layout, str, Sequence[str]] | None:
    """The layout, GMT's option for it, and the columns' meanings."""
    head = head_of(text)
    layout = find_layout(head)
    if layout is None or (layout.header_line and not head[layout.header_line - 1].startswith("#")):
        return None
    count = min(next((n for n, cell in enumerate(row) if not NUMBER.fullmatch(cell)), len(row)) for row in layout.rows)
    if count < 7:
        return None
    values = np.array([[parse_number(cell) for cell in row[:count]] for row in layout.rows]).T
    bare = layout._replace(header=[f"#{n + 1}" for n in range(len(layout.header))])
    if np.any(np.abs(values[1]) > 90) or np.any(np.abs(values[0]) > 360) or np.any(values[2] > 800):
        return None
    if count >= 11 and np.all(np.abs(np.sum(_normals(values[3:6]) * _normals(values[6:9]), axis=-1)) < 0.2):
        return bare, "-Sc", (*_PLACE, *_PLANE, "ignore", "ignore", "ignore", "mantissa", "exponent")
    traceless = np.abs(values[3:6].sum(axis=0)) <= 0.3 * np.abs(values[3:9]).max(axis=0)
    if count >= 10 and traceless.all() and np.all((values[9] % 1 == 0) & (values[9] >= 10) & (values[9] <= 35)):
        return bare, "-Sm", (*_PLACE, *TENSOR, "exponent")
    if np.all((values[4] >= 0) & (values[4] <= 90) & (np.abs(values[6]) < 10)):
        return bare, "-Sa", (*_PLACE, *_PLANE, "magnitude", *(("ignore", "ignore") if count >= 9 else ()), "event")
    return None


def _normals(planes: np.ndarray) -> np.ndarray:
    return normal_and_slip(*planes)[0]
