"""GMT's meca tables, which have no header. The three usual layouts are told apart by what their numbers can be."""

import re
from collections.abc import Sequence

import numpy as np

from seismo_core.faults import normal_and_slip
from seismo_core.formats.tables.layout import NUMBER, Layout, find_layout, head_of
from seismo_core.formats.text import parse_number

TENSOR = ("mrr", "mtt", "mpp", "mrt", "mrp", "mtp")
_PLACE = ("longitude", "latitude", "depth_km")
_PLANE = ("strike", "dip", "rake")
_COLUMNS = {
    "-Sa": (*_PLANE, "magnitude"),
    "-Sc": (*_PLANE, "ignore", "ignore", "ignore", "mantissa", "exponent"),
    "-Sm": (*TENSOR, "exponent"),
}
_LARGEST_MANTISSA, _LARGEST_EXPONENT = 10, 35


def meca_layout(text: str) -> tuple[Layout, str, Sequence[str]] | None:
    """The layout, GMT's option for it, and the columns' meanings. A title that names the option settles it."""
    head = head_of(text)
    layout = find_layout(head)
    if layout is None:
        return None
    title = "\n".join(head[: layout.start])
    without_depth = bool(re.search(r"(?m)^\W*lon lat (str1|mrr) ", title))  # the Global CMT's "psvelomeca"
    if layout.header_line and not head[layout.header_line - 1].startswith("#") and not without_depth:
        return None
    count = min(next((n for n, cell in enumerate(row) if not NUMBER.fullmatch(cell)), len(row)) for row in layout.rows)
    if count < 7:
        return None
    values = np.array([[parse_number(cell) for cell in row[:count]] for row in layout.rows]).T
    if without_depth:
        values = np.insert(values, 2, 0, axis=0)
    if np.any(np.abs(values[1]) > 90) or np.any(np.abs(values[0]) > 360) or np.any(values[2] > 800):
        return None
    titled = re.search(r"meca.* (-S[acm])\b", title)
    if not (option := titled[1] if titled else _option_for(values)):
        return None
    meanings = [*_PLACE[: 2 if without_depth else 3], *_COLUMNS[option]]
    width = max(map(len, layout.rows))
    if width > len(meanings) and (width > count or width == len(meanings) + 3):  # after x and y comes a name
        meanings += ["ignore", "ignore", "event"] if width >= len(meanings) + 3 else ["event"]
    return layout._replace(header=[f"#{n + 1}" for n in range(width)]), option, meanings


def _option_for(values: np.ndarray) -> str:
    """Guess GMT's option from the numbers.

    Angles are in degrees, so most dips are above 10, while a tensor's elements are mantissas below 10.
    """
    if len(values) >= 11 and np.all(np.abs(np.sum(_normals(values[3:6]) * _normals(values[6:9]), axis=-1)) < 0.2):
        return "-Sc"
    is_plane = np.all((values[4] >= 0) & (values[4] <= 90) & (np.abs(values[6]) < 10))
    has_exponent = len(values) >= 10 and np.all((values[9] % 1 == 0) & (np.abs(values[9]) <= _LARGEST_EXPONENT))
    if has_exponent and not (is_plane and np.median(values[4]) >= _LARGEST_MANTISSA):
        return "-Sm"
    return "-Sa" if is_plane and np.any(np.abs(values[3:6]) >= _LARGEST_MANTISSA) else ""


def _normals(planes: np.ndarray) -> np.ndarray:
    return normal_and_slip(*planes)[0]
