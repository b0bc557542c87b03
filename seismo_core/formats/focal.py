"""First motions with their angles, and focal mechanisms, in and out."""

import io
import math
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from seismo_core.basics import InputError, about
from seismo_core.files import write_files
from seismo_core.formats.arrival_table import EVENT_COLUMN, MOTION_COLUMN
from seismo_core.formats.bulletin import MOST_IN_A_FILE, parse_motion
from seismo_core.formats.coordinates import parse_degrees
from seismo_core.formats.event_files import is_event_file, read_events
from seismo_core.formats.meca import TENSOR, meca_layout
from seismo_core.formats.table import LIMIT_MB, Table, columns_in, is_blank, parse_ordered_table, parse_table, write_csv
from seismo_core.formats.table_layout import NUMBER
from seismo_core.formats.text import parse_number, printable, read_text, to_ascii
from seismo_core.formats.understanding import listed, understood
from seismo_core.mechanisms import Focal, Polarity
from seismo_core.tensor import MomentTensor
from seismo_core.tensor.moment import normal_and_slip, plane_of
from seismo_core.times import format_utc, parse_utc

MOST_EVENTS = 5000
KINDS = {".csv": "Table", ".xml": "QuakeML", ".meca": "GMT meca"}
POLARITY_COLUMNS = {
    "azimuth": ["az", "azi", "azimuth_deg"], "takeoff": ["takeoff_deg", "takeoff_angle", "toa", "ain"], **MOTION_COLUMN,
    "takeoff_from_up": ["takeoff_up"], "distance_km": ["sr_dist_km", "dist_km", "distance", "dist"],
}  # fmt: skip
POLARITY_SIGNS = (["azimuth"], ["takeoff", "takeoff_from_up"], ["polarity"])
_MORE_OF_POLARITIES = {
    **EVENT_COLUMN, "station": ["sta", "code", "station_code", "sta_code"], "weight": [],
    "azimuth_sigma": ["azimuth_error", "azimuth_uncertainty"],
    "takeoff_sigma": ["takeoff_error", "takeoff_uncertainty"],
}  # fmt: skip
_ANGLES = {"strike": ("strike", "str", "stk"), "dip": ("dip",), "rake": ("rake", "slip")}
PLANE_COLUMNS = {
    f"{name}{plane}": [f"{word}{plane}{unit}" for word in words for unit in ("", "_deg")]
    for name, words in _ANGLES.items()
    for plane in ("", "1")
}
PLANE_SIGNS = [[name, f"{name}1"] for name in _ANGLES]
_MORE_OF_PLANES = {
    "event": ["event_id", "id", "name"], "date": [], "time": ["origin_time", "datetime"],
    "latitude": ["lat", "lat_deg"],
    "longitude": ["lon", "long", "lon_deg"], "depth_km": ["depth"], "quality": ["grade"],
    "magnitude": ["mag"], "mw": [], "ml": [], "md": [], "mantissa": [], "exponent": [],
    **dict.fromkeys(TENSOR, ()),
}  # fmt: skip


ALL_POLARITY_COLUMNS, ALL_PLANE_COLUMNS = (
    {**POLARITY_COLUMNS, **_MORE_OF_POLARITIES},
    {**PLANE_COLUMNS, **_MORE_OF_PLANES},
)


def _skhash(keys: list[str]) -> tuple[str, dict[int, str]] | None:
    if {"ppolarity", "takeoff"} <= set(keys) and {"eventid", "stacode", "srdistkm", "takeoffuncertainty"} & set(keys):
        return "SKHASH polarities", {keys.index("takeoff"): "takeoff_from_up"}
    return None


def _takeoffs(table: Table) -> list[float]:
    """From the downward vertical. Rays to far stations leave lower than those to near ones, which checks that."""
    file, from_up = understood(table.source), "takeoff_from_up" in table.cells
    angles = 180 - table.numbers("takeoff_from_up") if from_up else table.numbers("takeoff")
    note = f"Take-off angles are taken from the {'upward' if from_up else 'downward'} vertical."
    (file.assumed if table.format else file.used).append(note)
    with suppress(InputError):
        distances = table.numbers("distance_km", optional=True)
        known = np.isfinite(distances)
        ranks = np.argsort(np.argsort([distances[known], angles[known]]))
        varied = known.sum() >= 8 and np.ptp(angles[known]) and np.ptp(distances[known])
        if varied and np.atleast_2d(np.corrcoef(ranks))[0, 1] > 0.6:
            other = "takeoff" if from_up else "takeoff_from_up"
            file.questions.append(f"Its rays leave higher the further they go, so the column may mean {other}.")
    return angles.tolist()


def _motion(cell: str) -> tuple[str, float]:
    """A number between -1 and 1 is a first motion with its weight."""
    if NUMBER.fullmatch(cell) and 0 < abs(value := parse_number(cell)) <= 1:
        return "up" if value > 0 else "down", abs(value)
    return parse_motion(cell), 1.0


def _optional(table: Table, column: str) -> list[float | None]:
    return [None if math.isnan(value) else value for value in table.numbers(column, optional=True).tolist()]


def read_polarities(path: str | Path) -> dict[str, list[Polarity]]:
    """By event name, from a table of azimuth, takeoff (from the downward vertical) and polarity."""
    text = read_text(Path(path), LIMIT_MB)
    table = parse_table(
        text, str(path), {}, ALL_POLARITY_COLUMNS, one_of=POLARITY_SIGNS, dialect=_skhash, most_rows=MOST_IN_A_FILE
    )
    azimuths, takeoffs = table.numbers("azimuth").tolist(), _takeoffs(table)
    weights, turns, tilts = (_optional(table, name) for name in ("weight", "azimuth_sigma", "takeoff_sigma"))
    events: dict[str, list[Polarity]] = {}
    for row, line in enumerate(table.lines):
        with about(f"{path}, line {line}"):
            motion, clarity = _motion(table.cell(row, "polarity"))
            if motion != "unknown":
                weight = weights[row]
                polarity = Polarity.checked(
                    station=table.cell(row, "station"), azimuth_deg=azimuths[row] + 360 * (azimuths[row] < 0),
                    takeoff_deg=takeoffs[row], up=motion == "up", weight=clarity * (1 if weight is None else weight),
                    azimuth_error_deg=turns[row], takeoff_error_deg=tilts[row],
                )  # fmt: skip
                events.setdefault(table.cell(row, "event")[:200], []).append(polarity)
    if unsigned := len(table.lines) - sum(map(len, events.values())):
        understood(path).assumed.append(f"{unsigned} row(s) without a first motion are left out.")
    if "station" in table.cells and len(set(table.cells["station"])) < len(table.lines) / 2:
        table.question_missing(["event"])
    if not 0 < len(events) <= MOST_EVENTS:
        raise InputError(f"{path} has first motions of {len(events)} events; it must be 1 to {MOST_EVENTS}.")
    return events


def _plane_table(text: str, source: str) -> Table:
    titled = text.startswith("# gmt meca")  # as we write it, with a title that only looks like a header
    if (columns_in(text, PLANE_COLUMNS, PLANE_SIGNS) and not titled) or (meca := meca_layout(text)) is None:
        return parse_table(
            text, source, {}, ALL_PLANE_COLUMNS, one_of=PLANE_SIGNS, repeatable=PLANE_COLUMNS, most_rows=MOST_IN_A_FILE
        )
    table = parse_ordered_table(text, source, meca[0], meca[2], ALL_PLANE_COLUMNS, MOST_EVENTS)
    understood(source).format = f"GMT meca {meca[1]}"
    understood(source).assumed.append(f"It is taken as GMT's meca {meca[1]}, with longitude before latitude.")
    return table


def _planes(table: Table) -> tuple[Table, list[dict[str, Any]]]:
    """The rows that have a mechanism, and their values.

    The three angles are of one plane: beside `str1`, `dip1` and `rake1`, a lone `strike` is something else's.
    """
    file = understood(table.source)
    families = [[f"{name}{plane}" for name in _ANGLES] for plane in ("", "1")] + [list(TENSOR)]
    if (names := next((names for names in families if table.cells.keys() >= set(names)), None)) is None:
        names = [name if name in table.cells else f"{name}1" for name in _ANGLES]
        file.questions.append(f"{listed(names)} are taken as one plane's, though they are named differently.")
    others = {name for family in families for name in family} - set(names)
    file.columns = [column._replace(meaning="") if column.meaning in others else column for column in file.columns]
    rows = [row for row in range(len(table.lines)) if not all(is_blank(table.cell(row, name)) for name in names)]
    if not 0 < len(rows) <= MOST_EVENTS:
        raise InputError(f"{table.source} has {len(rows):,} mechanisms; the limit is 1 to {MOST_EVENTS:,} rows.")
    if len(rows) < len(table.lines):
        file.assumed.append(f"{len(table.lines) - len(rows)} row(s) without a mechanism are left out.")
    table = table.only(rows)
    numbers, found = np.column_stack([table.numbers(name) for name in names]).tolist(), []
    for row, mantissa, power in zip(numbers, _optional(table, "mantissa"), _optional(table, "exponent"), strict=True):
        if len(row) == len(TENSOR):
            mantissa = math.sqrt(sum(x**2 for x in row[:3]) / 2 + sum(x**2 for x in row[3:]))
            row = _plane_in(*row)
        values = {"strike": row[0] + 360 * (-360 <= row[0] < 0), "dip": row[1], "rake": row[2] + 360 * (row[2] < -180)}
        if mantissa and mantissa > 0 and power:  # in dyne cm
            values["magnitude"] = round((math.log10(mantissa) + power - 16.1) / 1.5, 2)
        found.append(values)
    return table, found


def _plane_in(rr: float, tt: float, pp: float, rt: float, rp: float, tp: float) -> Any:
    return MomentTensor((tt, pp, rr, -tp, rt, -rp)).planes[0]


def read_mechanisms(path: str | Path) -> list[Focal]:
    """From a table of strike, dip and rake, GMT meca, ndk, CMTSOLUTION, Nordic or QuakeML."""
    if is_event_file(Path(path)):
        events = read_events(Path(path))
        with about(path):
            if not (found := list(filter(None, map(focal_of, events)))):
                raise InputError("no event has a focal mechanism.")
        return found
    table, planes = _planes(_plane_table(read_text(Path(path), LIMIT_MB), str(path)))
    scale = next((name for name in ("magnitude", "mw", "ml", "md") if name in table.cells), "magnitude")
    depths, sizes, found = _optional(table, "depth_km"), _optional(table, scale), []
    for row, line in enumerate(table.lines):
        when = f"{table.cell(row, 'date')} {table.cell(row, 'time')}".strip()
        values: dict[str, Any] = {"magnitude": sizes[row], **planes[row]}
        with suppress(InputError):  # it then serves only as the name
            values["time"] = parse_utc(when)
        with about(f"{path}, line {line}"):
            for axis in ("latitude", "longitude"):
                values[axis] = None if is_blank(table.cell(row, axis)) else parse_degrees(table.cell(row, axis), axis)
            name, grade = table.cell(row, "event") or when or f"Line {line}", table.cell(row, "quality").upper()
            found.append(Focal.checked(**values, name=name, depth_km=depths[row], quality=grade))
    return found


def focal_of(event: Any) -> Focal | None:
    """From an ObsPy event: its preferred plane, or else its tensor's best double couple."""
    if not event.focal_mechanisms:
        return None
    mechanism = event.preferred_focal_mechanism() or event.focal_mechanisms[0]
    planes, tensor = mechanism.nodal_planes, mechanism.moment_tensor and mechanism.moment_tensor.tensor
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
    name = event.event_descriptions[0].text if event.event_descriptions else str(origin.time)[:19] if origin else ""
    return Focal.checked(**values, magnitude=size and size.mag, name=name or "")


def other_plane(focal: Focal) -> Any:
    return plane_of(*normal_and_slip(*map(np.array, focal.plane))[::-1])


def write_mechanisms(
    path: Path, focals: Sequence[Focal], more: Sequence[dict[str, Any]], note: str = "", first_is_fault: bool = False
) -> list[str]:
    """As a table (`.csv`), QuakeML (`.xml`) or GMT meca (`.meca`). `more` adds to each row. Returns warnings."""
    suffix = path.suffix.lower()
    if suffix not in KINDS or not focals:
        raise InputError(
            f"Cannot tell the format of {path}: end its name with {', '.join(KINDS)}."
            if focals
            else "There is no mechanism to write."
        )
    if suffix == ".meca":
        return _write_meca(path, focals, note)
    if suffix == ".xml":
        write_files({path: _quakeml(focals, more, note, first_is_fault)})
        return []
    rows = [
        {
            "event": one.name, "time": one.time and format_utc(one.time),
            **one.model_dump(include={"latitude", "longitude", "depth_km", "magnitude"}), **one.plane._asdict(),
            **{f"other_{name}": value for name, value in other_plane(one)._asdict().items()}, "quality": one.quality,
            **extra,
        }
        for one, extra in zip(focals, more, strict=True)
    ]  # fmt: skip
    write_csv(path, [*[[f"# {note}"]] * bool(note), list(rows[0]), *(list(row.values()) for row in rows)])
    return []


def _write_meca(path: Path, focals: Sequence[Focal], note: str) -> list[str]:
    placed = [one for one in focals if one.latitude is not None and one.longitude is not None]
    if not placed:
        raise InputError("GMT meca needs epicentres, and these mechanisms have none. Export a table.")
    lines = ["# gmt meca -Sa: lon lat depth strike dip rake magnitude x y name", *[f"# {to_ascii(note)}"] * bool(note)]
    lines += [
        f"{one.longitude:.4f} {one.latitude:.4f} {one.depth_km or 0:g} {one.strike:.1f} {one.dip:.1f} {one.rake:.1f} "
        f"{5 if one.magnitude is None else one.magnitude:g} 0 0 {to_ascii(one.name)}"
        for one in placed
    ]
    write_files({path: "\n".join([*lines, ""]).encode()})
    counts = {
        "have no epicentre, and are left out": len(focals) - len(placed),
        "have no magnitude, and are given GMT's reference size, 5": sum(one.magnitude is None for one in placed),
        "have no depth, and are put at 0": sum(one.depth_km is None for one in placed),
        "have names that were respelt in ASCII": sum(to_ascii(one.name) != one.name for one in placed),
    }
    return [f"{count} event(s) {what}." for what, count in counts.items() if count]


def _quakeml(focals: Sequence[Focal], more: Sequence[dict[str, Any]], note: str, first_is_fault: bool) -> bytes:
    from obspy import UTCDateTime  # slow to import
    from obspy.core import event as qml

    catalogue = qml.Catalog(comments=[qml.Comment(text=printable(note))] * bool(note))
    for one, extra in zip(focals, more, strict=True):
        planes = (qml.NodalPlane(**plane._asdict()) for plane in (one.plane, other_plane(one)))
        remarks = ", ".join(
            f"{name} {value:.3g}" if isinstance(value, float) else f"{name} {value}"
            for name, value in {"quality": one.quality, **extra}.items()
            if value not in (None, "")
        )
        mechanism = qml.FocalMechanism(
            nodal_planes=qml.NodalPlanes(*planes, preferred_plane=1 if first_is_fault else None),
            station_polarity_count=extra.get("polarities"), comments=[qml.Comment(text=printable(remarks))],
        )  # fmt: skip
        event = qml.Event(focal_mechanisms=[mechanism], preferred_focal_mechanism_id=mechanism.resource_id)
        event.event_descriptions.append(qml.EventDescription(printable(one.name), "earthquake name"))
        if one.time and one.latitude is not None and one.longitude is not None:
            depth = one.depth_km and 1000 * one.depth_km
            event.origins.append(
                qml.Origin(time=UTCDateTime(one.time), latitude=one.latitude, longitude=one.longitude, depth=depth)
            )
        event.magnitudes += [qml.Magnitude(mag=one.magnitude)] * (one.magnitude is not None)
        catalogue.append(event)
    catalogue.write(content := io.BytesIO(), format="QUAKEML")
    return content.getvalue()
