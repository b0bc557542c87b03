"""Reading focal mechanisms."""

import math
from contextlib import suppress
from datetime import UTC, datetime
from typing import Any

import numpy as np

from seismo_core.basics import InputError, about
from seismo_core.faults import MomentTensor
from seismo_core.formats.bulletins.bulletin import MAX_IN_A_FILE
from seismo_core.formats.bulletins.event_files import name_of
from seismo_core.formats.catalogues.building import times_of
from seismo_core.formats.coordinates import parse_degrees
from seismo_core.formats.input_file import InputFile
from seismo_core.formats.mechanisms.meca import TENSOR, meca_layout
from seismo_core.formats.mechanisms.polarities import MAX_EVENTS
from seismo_core.formats.tables.reading import Table, is_blank, parse_ordered_table, parse_table
from seismo_core.mechanisms import Focal
from seismo_core.times import parse_utc
from seismo_core.words import listed

_SMALLEST_EXPONENT = 10
"""The smallest exponent of a real moment in dyne cm. With a smaller one, the tensor was only scaled for drawing."""
_ANGLES = {"strike": ("strike", "str", "stk"), "dip": ("dip",), "rake": ("rake", "slip")}
PLANE_COLUMNS = {
    f"{name}{plane}": [f"{word}{plane}{unit}" for word in words for unit in ("", "_deg")]
    for name, words in _ANGLES.items()
    for plane in ("", "1")
}
PLANE_SIGNS = [[name, f"{name}1"] for name in _ANGLES]
_MORE_OF_PLANES = {
    "event": ["event_id", "id", "name"],
    "date": [],
    "time": ["origin_time", "datetime"],
    "latitude": ["lat", "lat_deg"],
    "longitude": ["lon", "long", "lon_deg"],
    "depth_km": ["depth"],
    "quality": ["grade"],
    "cluster": ["cluster_name", "group"],
    "magnitude": ["mag"],
    "mw": [],
    "ml": [],
    "md": [],
    "mantissa": [],
    "exponent": [],
    **dict.fromkeys(TENSOR, ()),
}
ALL_PLANE_COLUMNS = {**PLANE_COLUMNS, **_MORE_OF_PLANES}


def table_mechanisms(file: InputFile) -> list[Focal]:
    groups, twice = PLANE_SIGNS, PLANE_COLUMNS
    return _focals(
        parse_table(file.text(), file, {}, ALL_PLANE_COLUMNS, one_of=groups, repeatable=twice, max_rows=MAX_IN_A_FILE)
    )


def meca_mechanisms(file: InputFile) -> list[Focal]:
    meca = meca_layout(file.head)
    assert meca
    layout, option, meanings = meca
    table = parse_ordered_table(file.text(), file, layout, meanings, ALL_PLANE_COLUMNS, MAX_EVENTS)
    file.account.format = f"GMT meca {option}"
    file.account.assume("order-assumed", f"It is taken as GMT's meca {option}, with longitude before latitude.")
    return _focals(table)


def focals_of(events: list[Any], file: InputFile) -> list[Focal]:
    """The mechanisms of those ObsPy events that have one."""
    with about(file):
        if not (found := list(filter(None, map(focal_of, events)))):
            raise InputError("no event has a focal mechanism.")
    file.account.drop("no-mechanism", len(events) - len(found), "event", "without a mechanism")
    return found


def _planes(table: Table) -> tuple[Table, list[dict[str, Any]]]:
    """The rows that have a mechanism, and their values.

    The three angles must belong to one plane. Beside `str1`, `dip1` and `rake1`, a single `strike` is not used.
    """
    account = table.file.account
    families = [[f"{name}{plane}" for name in _ANGLES] for plane in ("", "1")] + [list(TENSOR)]
    if (names := next((names for names in families if table.cells.keys() >= set(names)), None)) is None:
        names = [name if name in table.cells else f"{name}1" for name in _ANGLES]
        text = f"{listed(names)} are taken as one plane's, though they are named differently."
        account.question("mixed-planes", text)
    others = {name for family in families for name in family} - set(names)
    account.columns = [
        column._replace(meaning="") if column.meaning in others else column for column in account.columns
    ]
    rows = [row for row in range(len(table.lines)) if not all(is_blank(table.cell(row, name)) for name in names)]
    if not 0 < len(rows) <= MAX_EVENTS:
        raise InputError(f"{table.file} has {len(rows):,} mechanisms; the limit is 1 to {MAX_EVENTS:,} rows.")
    account.drop("no-mechanism", len(table.lines) - len(rows), "row", "without a mechanism")
    table = table.only(rows)
    numbers = np.column_stack([table.numbers(name) for name in names]).tolist()
    found = []
    for row, mantissa, power in zip(
        numbers, table.numbers_or_none("mantissa"), table.numbers_or_none("exponent"), strict=True
    ):
        if len(row) == len(TENSOR):
            mantissa = math.sqrt(sum(x**2 for x in row[:3]) / 2 + sum(x**2 for x in row[3:]))
            row = _plane_in(*row)
        values = {"strike": row[0] + 360 * (-360 <= row[0] < 0), "dip": row[1], "rake": row[2] + 360 * (row[2] < -180)}
        if mantissa and mantissa > 0 and power and power >= _SMALLEST_EXPONENT:
            values["magnitude"] = round((math.log10(mantissa) + power - 16.1) / 1.5, 2)
        found.append(values)
    return table, found


def _plane_in(rr: float, tt: float, pp: float, rt: float, rp: float, tp: float) -> Any:
    return MomentTensor((tt, pp, rr, -tp, rt, -rp)).planes[0]


def _times(table: Table, written: list[str]) -> list[datetime | None]:
    """The events' times. A time that cannot be read is None, and its text can then serve only as the event's name."""
    try:
        return [time and time.replace(tzinfo=UTC) for time in times_of(table, written).tolist()]
    except InputError as error:
        table.file.account.assume("unread-times", f"Some dates are left out. {error}")
    times: list[datetime | None] = [None] * len(written)
    for row, text in enumerate(written):
        with suppress(InputError):
            times[row] = parse_utc(text)
    return times


def _focals(table: Table) -> list[Focal]:
    table, planes = _planes(table)
    written = [" ".join(pair).strip() for pair in zip(table.texts("date"), table.texts("time"), strict=True)]
    times = _times(table, written)
    scale = next((name for name in ("magnitude", "mw", "ml", "md") if name in table.cells), "magnitude")
    depths = table.numbers_or_none("depth_km")
    sizes = table.numbers_or_none(scale)
    found = []
    for row, line in enumerate(table.lines):
        values: dict[str, Any] = {"magnitude": sizes[row], "time": times[row], **planes[row]}
        with about(f"{table.file}, line {line}"):
            for axis in ("latitude", "longitude"):
                values[axis] = None if is_blank(table.cell(row, axis)) else parse_degrees(table.cell(row, axis), axis)
            name = table.cell(row, "event") or written[row] or f"Line {line}"
            grade = table.cell(row, "quality").upper()
            values["cluster"] = table.cell(row, "cluster")[:100]
            found.append(Focal.checked(**values, name=name, depth_km=depths[row], quality=grade))
    return found


def focal_of(event: Any) -> Focal | None:
    """From an ObsPy event: its preferred plane, or else its tensor's best double couple."""
    if not event.focal_mechanisms:
        return None
    mechanism = event.preferred_focal_mechanism() or event.focal_mechanisms[0]
    planes = mechanism.nodal_planes
    tensor = mechanism.moment_tensor and mechanism.moment_tensor.tensor
    if plane := planes and (planes.nodal_plane_2 if planes.preferred_plane == 2 else planes.nodal_plane_1):
        values = {name: plane[name] for name in _ANGLES}
        values["strike"] = values["strike"] and values["strike"] % 360
    elif tensor:
        values = _plane_in(*(tensor[f"m_{name[1:]}"] for name in TENSOR))._asdict()
    else:
        return None
    if origin := event.preferred_origin() or next(iter(event.origins), None):
        values |= {
            "time": origin.time and origin.time.datetime,
            "latitude": origin.latitude,
            "longitude": origin.longitude,
        }
        values["depth_km"] = origin.depth and origin.depth / 1000
    size = event.preferred_magnitude() or next(iter(event.magnitudes), None)
    name = name_of(event) or (str(origin.time)[:19] if origin else "")
    return Focal.checked(**values, magnitude=size and size.mag, name=name)
